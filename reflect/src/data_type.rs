//! The types that a table entry can have: everything but structures and arrays.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scalar {
    Float,
    Double,
    Int,
    Uint,
    Int64,
    Uint64,
    /// Stored as 32 bits, zero or one.
    Bool,
}

impl Scalar {
    pub fn bytes(self) -> u32 {
        if self.is_wide() { 8 } else { 4 }
    }

    /// Whether a component takes 64 bits.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Double | Self::Int64 | Self::Uint64)
    }

    /// The scalar's name in GLSL, and the prefix of the vectors and samplers made from it.
    fn spelling(self) -> (&'static str, &'static str) {
        match self {
            Self::Float => ("float", ""),
            Self::Double => ("double", "d"),
            Self::Int => ("int", "i"),
            Self::Uint => ("uint", "u"),
            Self::Int64 => ("int64_t", "i64"),
            Self::Uint64 => ("uint64_t", "u64"),
            Self::Bool => ("bool", "b"),
        }
    }
}

/// A scalar (1 by 1), a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Numeric {
    pub scalar: Scalar,
    pub columns: u8,
    pub rows: u8,
}

impl Numeric {
    pub const fn vector(scalar: Scalar, rows: u8) -> Self {
        Self { scalar, columns: 1, rows }
    }

    pub fn is_matrix(self) -> bool {
        self.columns > 1
    }

    /// The type of one column.
    pub fn column(self) -> Self {
        Self { columns: 1, ..self }
    }

    pub fn components(self) -> u32 {
        u32::from(self.columns) * u32::from(self.rows)
    }

    /// The size with no padding.
    pub fn bytes(self) -> u32 {
        self.components() * self.scalar.bytes()
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, prefix) = self.scalar.spelling();
        match (self.columns, self.rows) {
            (1, 1) => f.write_str(name),
            (1, rows) => write!(f, "{prefix}vec{rows}"),
            (columns, rows) if columns == rows => write!(f, "{prefix}mat{columns}"),
            (columns, rows) => write!(f, "{prefix}mat{columns}x{rows}"),
        }
    }
}

/// The shape of what a sampler or image reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Dimension {
    D1,
    D2,
    D3,
    Cube,
    /// Lowered modules take an ordinary 2D view and a sampler with normalized coordinates.
    Rectangle,
    Buffer,
}

/// What tells one sampler or image type from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Texture {
    /// `Float`, `Int` or `Uint`.
    pub scalar: Scalar,
    pub dimension: Dimension,
    pub arrayed: bool,
    pub multisampled: bool,
    pub shadow: bool,
    /// `samplerExternalOES`, which is otherwise a 2D sampler.
    pub external: bool,
}

impl Texture {
    fn write(self, kind: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dimension = match self.dimension {
            Dimension::D2 if self.external => "ExternalOES",
            Dimension::D1 => "1D",
            Dimension::D2 => "2D",
            Dimension::D3 => "3D",
            Dimension::Cube => "Cube",
            Dimension::Rectangle => "2DRect",
            Dimension::Buffer => "Buffer",
        };
        write!(f, "{}{kind}{dimension}", self.scalar.spelling().1)?;
        let suffixes = [(self.multisampled, "MS"), (self.arrayed, "Array"), (self.shadow, "Shadow")];
        suffixes.iter().filter(|(present, _)| *present).try_for_each(|(_, suffix)| f.write_str(suffix))
    }
}

/// The type of a table entry. It displays as GLSL spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DataType {
    Numeric(Numeric),
    Sampler(Texture),
    Image(Texture),
    AtomicCounter,
}

impl DataType {
    pub fn numeric(self) -> Option<Numeric> {
        match self {
            Self::Numeric(numeric) => Some(numeric),
            _ => None,
        }
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numeric(numeric) => numeric.fmt(f),
            Self::Sampler(texture) => texture.write("sampler", f),
            Self::Image(texture) => texture.write("image", f),
            Self::AtomicCounter => f.write_str("atomic_uint"),
        }
    }
}
