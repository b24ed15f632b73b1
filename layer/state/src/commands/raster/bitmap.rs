//! `glBitmap`. Consecutive bitmaps, such as the glyphs of a string, are drawn together.

use verglas_formats::PixelFormat;

use crate::commands::pending::Pending;
use crate::commands::pixel_quads::{Fragment, QUADS_PER_DRAW, Quad};
use crate::objects::pixel_store::Source;
use crate::prelude::*;
use crate::resolve;

/// Keeps a raster position that rounding has left just below a whole number on that number.
const NUDGE: f32 = 1.0 / 1024.0;

/// Adds a quad for each run of set pixels. A row like the one below it only makes that row's quads taller.
fn add_runs(
    quads: &mut Vec<Quad>,
    coverage: &[u8],
    width: usize,
    [left, bottom]: [i32; 2],
    fragment: Fragment,
) {
    let rows: Vec<&[u8]> = coverage.chunks_exact(width).collect();
    let mut y = bottom;
    for alike in rows.chunk_by(|a, b| a == b) {
        let (mut x, top) = (left, y.saturating_add(alike.len() as i32));
        for run in alike[0].chunk_by(|a, b| a == b) {
            let right = x.saturating_add(run.len() as i32);
            if run[0] != 0 {
                quads.push(Quad { x: x..right, y: y..top, fragment });
            }
            x = right;
        }
        y = top;
    }
}

pub fn bitmap(
    ctx: &mut Context,
    [width, height]: [i32; 2],
    origin: [f32; 2],
    advance: [f32; 2],
    data: Address,
) -> Result<()> {
    if ctx.pending.work != Pending::BITMAPS {
        ctx.settle()?;
    }
    let size = [non_negative("width", width)?, non_negative("height", height)?, 1];
    if !ctx.fixed.raster_position.valid {
        return Ok(());
    }
    resolve::target(ctx)?;
    let source = Source::new(ctx, PixelFormat::BITMAP, size, 2, data)?;
    if super::is_rasterized(ctx, gl::BITMAP_TOKEN) && !size.contains(&0) && !source.is_absent() {
        let window = ctx.fixed.raster_position.window;
        let corner = [0, 1].map(|axis| (window[axis] - origin[axis] + NUDGE).floor() as i32);
        let (coverage, fragment) = (source.bitmap(ctx)?, Fragment::at_raster_position(ctx));
        add_runs(&mut ctx.pending.bitmaps, &coverage, size[0] as usize, corner, fragment);
        ctx.pending.work |= Pending::BITMAPS;
        if ctx.pending.bitmaps.len() >= QUADS_PER_DRAW {
            ctx.settle()?;
        }
    }
    let window = &mut ctx.fixed.raster_position.window;
    window[0] += advance[0];
    window[1] += advance[1];
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_rows_share_their_quads() {
        let mut quads = Vec::new();
        let fragment = Fragment { color: [1.0; 4], depth: 0.0 };
        add_runs(&mut quads, &[1, 1, 1, 1, 0, 1, 1, 0, 1], 3, [10, 20], fragment);
        let areas: Vec<_> = quads.into_iter().map(|quad| (quad.x, quad.y)).collect();
        assert_eq!(areas, [(10..13, 20..21), (10..11, 21..23), (12..13, 21..23)]);
    }
}
