//! The top floor: the commands that draw, clear, copy or wait, and those that concern several topics at once.
//!
//! They may use `resolve` and the objects. Among themselves they build in one direction. `primitive` draws vertices
//! as they are, and `batch` adds the styles and render modes. `pending` and `compilation` put work off, for later
//! or for a display list. `immediate`, `draw`, `raster`, `evaluator` and `list` stand on those.

pub mod attrib_stack;
pub(crate) mod batch;
pub(crate) mod blit;
pub(crate) mod clear;
pub(crate) mod compilation;
pub mod compute;
pub(crate) mod copy_image;
pub(crate) mod copy_to_texture;
pub(crate) mod delete;
pub mod draw;
pub mod enable;
pub mod evaluator;
pub mod get;
pub mod immediate;
pub(crate) mod inquiry;
pub(crate) mod label;
pub mod list;
pub(crate) mod pending;
pub(crate) mod pixel_quads;
pub(crate) mod primitive;
pub mod raster;
pub mod selection;
pub(crate) mod shade;
pub mod sync;
pub(crate) mod topics;
pub mod version;
pub(crate) mod window;
