//! The passes that turn a stage's inputs and outputs into what Vulkan passes between stages.
//!
//! Every declared variable is taken apart into [`Leaf`]s, which are scalars and vectors. A leaf that
//! the next stage reads, or that transform feedback captures, gets a channel of 32-bit wires, and the
//! wires are the only `Input` and `Output` variables left besides Vulkan's built-in ones. So matching
//! by name, packing, capturing one element, and reading what nobody writes all come to the same thing.

pub mod attributes;
pub mod control_outputs;
pub mod inputs;
mod leaf;
pub mod outputs;
pub mod pass_through;
mod wire;
mod wiring;

pub use leaf::{Leaf, is_varying, output_name};
pub use wiring::{Outputs, Wiring};
