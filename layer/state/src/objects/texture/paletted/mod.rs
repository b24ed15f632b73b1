//! EXT_paletted_texture and EXT_shared_texture_palette.
//!
//! A paletted level has no home in an image. Its `indices` are kept on the CPU, and from its first draw on in a
//! buffer too. A draw samples an `expansion`: an ordinary image that the GPU has filled from that buffer and a
//! `palette`. So filtering follows the look-up, shaders know nothing, and a new palette uploads only itself.

mod expansion;
mod indices;
mod palette;

pub(super) use expansion::{Budget, expand};
pub(super) use indices::{Indices, check_pixels, format_for, requested_format};
pub(super) use palette::Palette;
pub use palette::{get_palette, get_palette_parameter, set_palette, update_palette};
