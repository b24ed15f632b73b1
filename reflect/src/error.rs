//! Why modules have no tables.

/// A module that cannot be read, or stages whose declarations do not agree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the module is not valid SPIR-V: {0}")]
    Malformed(String),
    #[error("the module has no such entry point")]
    NoEntryPoint,
    #[error("`{0}` has a type that OpenGL does not allow there")]
    UnsupportedType(String),
    #[error("`{name}` is past the limit of {limit} {unit}")]
    TooLarge { name: String, limit: u32, unit: &'static str },
    #[error("`{name}` is declared with a different {what} in two stages")]
    Mismatch { name: String, what: &'static str },
    #[error("`{name}` takes location {location}, which another uniform has")]
    LocationTaken { name: String, location: u32 },
    #[error("atomic counter `{0}` overlaps another")]
    CountersOverlap(String),
}
