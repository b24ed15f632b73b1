//! Turns an image into the quads that draw it.

use verglas_vulkan::Rect;

use super::zoom::Placement;
use crate::commands::pixel_quads::{Fragment, QUADS_PER_DRAW, Quad, draw_quads};
use crate::prelude::*;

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
