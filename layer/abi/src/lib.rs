//! OpenGL's C interface as Rust types: its enums, commands and extensions, generated from `gl.xml`, and the
//! pointers that an application passes.
//!
//! Nothing here knows any GL state.

mod callback;
mod gates;
mod memory;
mod registry;
mod scalar;
mod stack;

pub use callback::DebugCallback;
pub use gates::{Flavor, Gates, Version};
pub use memory::{Address, AddressMut, BadPointer, In, Kept, Opaque, Out};
pub use registry::{Command, EnumName, Extension, gl};
pub use scalar::{Boolean, Fixed};
