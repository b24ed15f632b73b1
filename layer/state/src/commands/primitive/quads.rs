//! The indices that make triangles of quads in a row. They are the same for every such draw, so are kept.

use verglas_vulkan::{self as vulkan, Buffer, BufferUsage};

use super::Mode;
use super::assemble::{Rules, assemble};
use crate::prelude::*;

/// Short indices reach this far, without the one that some devices take for a restart.
const MOST_VERTICES: u32 = (1 << 16) - 4;
const LEAST_VERTICES: u32 = 1 << 10;

pub(super) struct Indices {
    rules: Rules,
    vertices: u32,
    buffer: Buffer,
}

/// Readies the recorder to draw `vertices` as quads. Returns how many indices that takes, from the first, or
/// `None` if there are too many.
pub(crate) fn bind(ctx: &mut Context, vertices: u32, rules: Rules) -> Result<Option<u32>> {
    if vertices > MOST_VERTICES {
        return Ok(None);
    }
    let kept =
        match ctx.primitive.quads.take().filter(|kept| kept.rules == rules && kept.vertices >= vertices) {
            Some(kept) => kept,
            None => make(ctx, vertices.next_power_of_two().clamp(LEAST_VERTICES, MOST_VERTICES), rules)?,
        };
    Mode::Quads.assembled(rules).apply(ctx);
    ctx.gpu.set_index_buffer(&ctx.primitive.quads.insert(kept).buffer, 0, vulkan::IndexType::UINT16);
    Ok(Some(Mode::Quads.primitives(vertices, rules) * 3))
}

#[cold]
fn make(ctx: &mut Context, vertices: u32, rules: Rules) -> Result<Indices> {
    let mut indices = Vec::new();
    assemble(Mode::Quads, vertices, rules, |position| position, &mut indices);
    let short: Vec<_> = indices.into_iter().map(|index| index as u16).collect();
    let buffer = ctx.gpu.create_buffer_with(bytemuck::cast_slice(&short), BufferUsage::Static)?;
    Ok(Indices { rules, vertices, buffer })
}
