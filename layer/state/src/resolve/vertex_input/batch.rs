//! Feeds the vertex stage from vertices that were collected on the CPU.

use verglas_vulkan::Buffer;

use super::plan::{GROUPS, WORDS, bind_constants, slot_of, words_format};
use crate::objects::vertex::{Slot, Vertices};
use crate::prelude::*;
use crate::resolve::shaders;

/// Feeds the inputs from a batch, whose vertices are somewhere in `buffer`.
#[inline]
pub(crate) fn bind_batch(ctx: &mut Context, vertices: &Vertices, buffer: &Buffer) -> Result<()> {
    if ctx.dirty.contains(Dirty::VERTEX_ARRAYS) || ctx.resolve.plan.batch_slots != Some(vertices.slots()) {
        plan_batch(ctx, vertices);
        ctx.dirty |= Dirty::CURRENT_VALUES;
    }
    if ctx.dirty.contains(Dirty::CURRENT_VALUES) {
        bind_constants(ctx)?;
    }
    ctx.dirty.clear(GROUPS);
    ctx.gpu.set_vertex_buffer(0, buffer, 0);
    Ok(())
}

fn plan_batch(ctx: &mut Context, vertices: &Vertices) {
    ctx.resolve.plan.restart(Some(vertices.slots()));
    let binding = ctx.resolve.plan.layout.add_binding(vertices.stride(), 0);
    for number in 0..shaders::vertex_inputs(ctx).len() {
        let input = shaders::vertex_inputs(ctx)[number];
        let slot = slot_of(ctx, input.attribute);
        let carried = match slot.generic_index() {
            Some(0) => Slot::POSITION,
            Some(index) if vertices.carries(Slot::material(index)) => Slot::material(index),
            _ => slot,
        };
        let plan = &mut ctx.resolve.plan;
        if vertices.carries(carried) && !input.upper_half {
            let offset = vertices.column(carried) as u32 * WORDS;
            plan.layout.add_attribute(&input, binding, words_format(&input), offset);
        } else {
            plan.constants.push((input, slot));
        }
    }
    ctx.resolve.plan.finish(&mut ctx.gpu);
}
