//! Carries the library inside the `verglas` command, because `cargo install` copies only executables.
//!
//! Cargo cannot make an executable depend on a shared library, so the build script runs a second cargo
//! for it. That happens only if the library is no part of the first build: `verglas-driver` depends on
//! this crate for the sole purpose of turning on its `empty` feature.

#![forbid(unsafe_code)]

/// The files that the command carries.
pub struct Load {
    /// A hash of the files, fit for the name of a directory.
    pub digest: &'static str,
    /// Each file's name and contents.
    pub files: &'static [(&'static str, &'static [u8])],
}

/// What is carried, if anything.
pub static CARRIED: Option<Load> = include!(concat!(env!("OUT_DIR"), "/load.rs"));
