//! Pixel rectangles, bitmaps and the accumulation buffer.
//!
//! Pixels and bitmaps become coloured quads that take the one draw path, so that texturing, fog, fragment
//! programs and the per-fragment operations apply to them. Where none of those would change a colour, the
//! image is copied instead.

mod accumulation;
mod bitmap;
mod direct;
mod fragments;
pub(crate) mod position;
mod rectangle;
mod zoom;

pub use accumulation::*;
pub use bitmap::*;
pub use rectangle::*;

use crate::objects::framebuffer::Plane;
use crate::prelude::*;

pub(crate) struct State {
    pub zoom: [f32; 2],

    /// The image that pixels last passed through, since the next are likely to have its size.
    scratch: Option<Plane>,
}

impl Default for State {
    fn default() -> Self {
        Self { zoom: [1.0; 2], scratch: None }
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[Offer::new(Extension::NV_copy_depth_to_color, Apis::COMPAT, 2001)],
    value: |ctx, name| {
        Ok(match name {
            gl::ZOOM_X => Some(ctx.raster.zoom[0].into()),
            gl::ZOOM_Y => Some(ctx.raster.zoom[1].into()),
            _ => None,
        })
    },
    ..Topic::EMPTY
};

pub fn set_zoom(ctx: &mut Context, zoom: [f32; 2]) -> Result<()> {
    ctx.raster.zoom = zoom;
    Ok(())
}

/// Whether a command that feedback reports as `token` makes fragments.
fn is_rasterized(ctx: &mut Context, token: u32) -> bool {
    let is_intercepted = crate::commands::selection::intercepts_pixels(ctx, token);
    let is_wanted = !is_intercepted && !ctx.render.discard && ctx.fixed.raster_position.valid;
    is_wanted && crate::objects::query::allows_rendering(ctx)
}
