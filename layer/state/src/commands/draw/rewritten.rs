//! Draws from arrays whose indices the CPU writes anew: quads, loops, odd restart indices and outlines.

use verglas_vulkan::PrimitiveTopology;

use super::indices;
use super::request::{Draw, each_run};
use crate::commands::batch::outline;
use crate::commands::primitive::assemble::{InputAssembly, Rules, assemble};
use crate::commands::primitive::{IndexType, Mode, quads};
use crate::objects::render::rasterizer::Polygon;
use crate::prelude::*;

pub(super) fn draw_assembled(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let rules = Rules::of(ctx);
    if draw.mode == Mode::Quads
        && draw.indices.is_none()
        && let Some(count) = quads::bind(ctx, draw.count, rules)?
    {
        return Draw { count, ..*draw }.issue(ctx, Some(0));
    }
    let mut source = std::mem::take(&mut ctx.primitive.read);
    let mut assembled = std::mem::take(&mut ctx.primitive.assembled);
    assembled.clear();
    if let Some(indices) = draw.indices {
        let restart = indices.restart(ctx);
        indices.read(ctx, draw.count, &mut source)?;
        for run in source.split(|&index| Some(index) == restart) {
            assemble(draw.mode, run.len() as u32, rules, |position| run[position as usize], &mut assembled);
        }
    } else {
        assembled.try_reserve((draw.count as usize).saturating_mul(3))?;
        assemble(draw.mode, draw.count, rules, |position| position, &mut assembled);
    }
    let result = issue_list(ctx, draw, draw.mode.assembled(rules), &assembled);
    (ctx.primitive.read, ctx.primitive.assembled) = (source, assembled);
    result
}

/// `array_base` is the draw's base as the arrays have it, before any rebasing.
pub(super) fn draw_outlines(
    ctx: &mut Context,
    polygon: &Polygon,
    draw: &Draw,
    array_base: i32,
) -> Result<()> {
    let mut indices = Vec::new();
    each_run(ctx, draw, |ctx, run| {
        outline::of_elements(ctx, polygon, draw.mode, run, array_base, &mut indices)
    })?;
    let is_points = outline::mode(polygon) == Mode::Points;
    let topology = if is_points { PrimitiveTopology::POINT_LIST } else { PrimitiveTopology::LINE_LIST };
    issue_list(ctx, draw, InputAssembly::unbroken(topology), &indices)
}

/// Draws `indices` in place of the draw's own.
fn issue_list(ctx: &mut Context, draw: &Draw, assembly: InputAssembly, indices: &[u32]) -> Result<()> {
    let first = indices::stream(ctx, bytemuck::cast_slice(indices), IndexType::Int)?;
    assembly.apply(ctx);
    Draw { count: indices.len() as u32, ..*draw }.issue(ctx, Some(first))
}
