//! Draws pixels as quads that carry the raster position's attributes.

use std::ops::Range;

use verglas_vulkan::Rect;

use super::zoom::Placement;
use crate::prelude::*;
use crate::vertex::Slot;
use crate::{draw, framebuffer};

/// How many quads one draw takes, which bounds the memory that a large image needs.
pub(super) const QUADS_PER_DRAW: usize = 1 << 14;

/// What varies from pixel to pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fragment {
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
pub(super) struct Quad {
    pub x: Range<i32>,
    pub y: Range<i32>,
    pub fragment: Fragment,
}

/// Draws the `visible` part of an image. `fragment` gives each pixel by its index, bottom row first.
pub(super) fn draw_image(
    ctx: &mut Context,
    placement: &Placement,
    visible: Rect,
    fragment: impl Fn(usize) -> Fragment,
) -> Result<()> {
    let [columns, rows] = placement.spans(visible);
    let mut quads = Vec::new();
    for (row, y) in rows {
        let at = |column: usize| fragment(row * placement.size[0] as usize + column);
        for run in columns.chunk_by(|(a, _), (b, _)| at(*a) == at(*b)) {
            let ((column, first), (_, last)) = (&run[0], &run[run.len() - 1]);
            let x = first.start.min(last.start)..first.end.max(last.end);
            quads.push(Quad { x, y: y.clone(), fragment: at(*column) });
        }
        if quads.len() >= QUADS_PER_DRAW {
            draw_quads(ctx, &quads)?;
            quads.clear();
        }
    }
    draw_quads(ctx, &quads)
}

pub(super) fn draw_quads(ctx: &mut Context, quads: &[Quad]) -> Result<()> {
    if quads.is_empty() {
        return Ok(());
    }
    framebuffer::flush(ctx)?;
    let targets = ctx.framebuffer.targets;
    let to_clip = |window: i32, size: u32| window as f32 * 2.0 / size as f32 - 1.0;
    let mut vertices = draw::Vertices::new(Slot::COLOR.bit());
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
    with_raster_state(ctx, |ctx| draw::window_polygons(ctx, draw::Mode::Quads, &vertices))
}

/// Runs `draw` with the raster position's attributes as the current ones, and no vertex processing.
fn with_raster_state(ctx: &mut Context, draw: impl FnOnce(&mut Context) -> Result<()>) -> Result<()> {
    let changed = Dirty::PROGRAM | Dirty::VARIANT | Dirty::FEEDBACK | Dirty::CURRENT_VALUES;
    let (current, clamp) = (ctx.vertex.current.clone(), ctx.framebuffer.clamp);
    let position = ctx.fixed.raster_position.clone();
    let mut set =
        |slot: Slot, value: [f32; 4]| ctx.vertex.current.words[slot.index()] = value.map(f32::to_bits);
    set(Slot::SECONDARY_COLOR, position.secondary_color);
    set(Slot::FOG_COORD, [position.distance, 0.0, 0.0, 1.0]);
    for (unit, coordinates) in position.tex_coords.into_iter().enumerate() {
        set(Slot::tex_coord(unit), coordinates);
    }
    // Pixels are clamped by the rule for fragments, though they travel as vertex colours.
    ctx.framebuffer.clamp.vertex = clamp.fragment;
    ctx.raster.is_drawing = true;
    ctx.dirty |= changed;
    let result = draw(ctx);
    (ctx.vertex.current, ctx.framebuffer.clamp) = (current, clamp);
    ctx.raster.is_drawing = false;
    ctx.dirty |= changed;
    result
}
