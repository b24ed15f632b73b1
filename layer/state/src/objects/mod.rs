//! The ground floor: GL's objects and state, topic by topic.
//!
//! A topic keeps its `State` in the context, its shared `Objects` in the share group, and a `TOPIC` table with its
//! `glGet` values, `glEnable` switches and extensions. It may use only the topics before it in this order:
//!
//! `comparison`, `topology`, `hint`, `debug`, `identity`, `memory_info`, `buffer`, `pixel_store`, `texture`,
//! `vertex`, `framebuffer`, `render`, `fixed`, `program`, `assembly`, `transform_feedback`, `buffer_points`, `query`,
//! `aliases`.

pub(crate) mod aliases;
pub mod assembly;
pub mod buffer;
pub(crate) mod buffer_points;
pub(crate) mod comparison;
pub mod debug;
pub mod fixed;
pub mod framebuffer;
pub mod hint;
pub mod identity;
pub(crate) mod memory_info;
pub mod pixel_store;
pub mod program;
pub mod query;
pub mod render;
pub mod texture;
pub(crate) mod topology;
pub mod transform_feedback;
pub mod vertex;
