//! Draws pixels as quads that carry the raster position's attributes.

use std::ops::Range;

use super::primitive::{Mode, runs};
use crate::objects::vertex::{Slot, Vertices};
use crate::prelude::*;
use crate::resolve::{self, Overrides, Purpose};

/// How many quads one draw takes, which bounds the memory that a large image needs.
pub(crate) const QUADS_PER_DRAW: usize = 1 << 14;

/// What varies from pixel to pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fragment {
    pub color: [f32; 4],
    pub depth: f32,
}

impl Fragment {
    pub fn at_raster_position(ctx: &Context) -> Self {
        let position = &ctx.fixed.raster_position;
        Self { color: position.color, depth: position.window[2] }
    }
}

/// Window pixels that all get the same fragment.
#[derive(Clone, Debug)]
pub(crate) struct Quad {
    pub x: Range<i32>,
    pub y: Range<i32>,
    pub fragment: Fragment,
}

pub(crate) fn draw_quads(ctx: &mut Context, quads: &[Quad]) -> Result<()> {
    if quads.is_empty() {
        return Ok(());
    }
    resolve::target(ctx)?;
    let targets = ctx.framebuffer.targets;
    let to_clip = |window: i32, size: u32| window as f32 * 2.0 / size as f32 - 1.0;
    let mut vertices = Vertices::new(Slot::COLOR.bit());
    for Quad { x, y, fragment } in quads {
        let [left, right] = [x.start, x.end].map(|x| to_clip(x, targets.width));
        let [bottom, top] = [y.start, y.end].map(|y| to_clip(y, targets.height));
        for [x, y] in [[left, bottom], [right, bottom], [right, top], [left, top]] {
            let position = [x, y, fragment.depth * 2.0 - 1.0, 1.0];
            vertices.push(|slot| {
                if slot == Slot::POSITION { position } else { fragment.color }.map(f32::to_bits)
            });
        }
    }
    runs::draw_all(ctx, Mode::Quads, &vertices, Overrides { purpose: Purpose::Pixels, ..Overrides::NONE })
}
