//! From GL's SPIR-V to Vulkan's, in small passes.
//!
//! | when | passes | what they do |
//! |---|---|---|
//! | before reflection | [`prepare`] | put the module in a form whose accesses can be read off |
//! | at the link | [`resources`] | give uniforms, samplers, blocks and counters Vulkan's storage |
//! | for a variant | [`interface`] | turn inputs and outputs into plain vectors at matched locations |
//! | for a variant | [`variant`] | add the GL state that Vulkan lacks, and finish the module |
//!
//! A pass may leave unused variables and types behind; the last one prunes them.

mod code;
pub mod interface;
pub mod prepare;
pub mod resources;
mod sampling;
pub mod variant;
