//! Generates Rust from Khronos's `gl.xml`, for other crates' build scripts.
//!
//! - [`abi::generate`] writes the enum constants, the lists of commands and extensions, and which version
//!   or extension provides what.
//! - [`entry_points::generate`] writes the C entry points from tables of [`bindings`].
//!
//! So nobody types a GL signature or an enum's value.

#![forbid(unsafe_code)]

pub mod abi;
pub mod bindings;
mod c_type;
pub mod entry_points;
mod model;
mod recording;

pub use c_type::{CType, Pointer};
pub use model::{Command, Enum, Extension, Flavor, Param, Provision, Registry};
