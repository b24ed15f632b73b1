//! Compute dispatches and memory barriers.

use verglas_translator::Stage;

use crate::objects::program::validate;
use crate::objects::{buffer, query};
use crate::prelude::*;
use crate::resolve;

/// The size of the three counts in an indirect buffer.
const COMMAND_BYTES: u64 = 12;

/// Binds the compute stage, and says whether conditional rendering lets it run.
fn prepare(ctx: &mut Context) -> Result<bool> {
    let linked = ctx.program.stages[Stage::Compute].clone();
    let linked =
        linked.ok_or_else(|| error!(InvalidOperation, "no program with a compute stage is in use"))?;
    validate::samplers([&linked])?;
    resolve::for_dispatch(ctx, linked)?;
    if tail::is_wanted(ctx)
        && let Some(pipeline) = ctx.gpu.missing_dispatch_pipeline()
    {
        return Err(tail::retry_after(ctx, || Ok(pipeline.build()?)));
    }
    Ok(query::allows_rendering(ctx))
}

pub fn dispatch(ctx: &mut Context, groups: [u32; 3]) -> Result<()> {
    for (count, most) in groups.into_iter().zip(ctx.program.limits().work_group_count) {
        ensure!(count <= most, InvalidValue, "{count} work groups are asked for, and an axis allows {most}");
    }
    if prepare(ctx)? && !groups.contains(&0) {
        ctx.gpu.dispatch(groups)?;
    }
    Ok(())
}

pub fn dispatch_indirect(ctx: &mut Context, offset: isize) -> Result<()> {
    ensure!(!ctx.is_compiling(), InvalidOperation, "an indirect dispatch cannot go into a display list");
    let offset: u64 = non_negative("indirect", offset)?;
    ensure!(offset.is_multiple_of(4), InvalidValue, "indirect is {offset}, which is not a multiple of 4");
    let Some(buffer) = buffer::bound(ctx, buffer::Target::DispatchIndirect).map(|buffer| buffer.borrow())
    else {
        bail!(InvalidOperation, "no buffer is bound to GL_DISPATCH_INDIRECT_BUFFER");
    };
    ensure!(!buffer.is_in_use_by_map(), InvalidOperation, "the indirect buffer is mapped");
    let commands = buffer.storage.clone().filter(|_| offset + COMMAND_BYTES <= buffer.size);
    let commands =
        commands.ok_or_else(|| error!(InvalidOperation, "the counts lie past the end of the buffer"))?;
    drop(buffer);
    if prepare(ctx)? {
        ctx.gpu.dispatch_indirect(&commands, offset)?;
    }
    Ok(())
}

/// The barriers that concern only what fragment shaders read.
const BY_REGION: u32 = gl::ATOMIC_COUNTER_BARRIER_BIT
    | gl::FRAMEBUFFER_BARRIER_BIT
    | gl::SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl::SHADER_STORAGE_BARRIER_BIT
    | gl::TEXTURE_FETCH_BARRIER_BIT
    | gl::UNIFORM_BARRIER_BIT;

const EVERY_BARRIER: u32 = BY_REGION
    | gl::BUFFER_UPDATE_BARRIER_BIT
    | gl::CLIENT_MAPPED_BUFFER_BARRIER_BIT
    | gl::COMMAND_BARRIER_BIT
    | gl::ELEMENT_ARRAY_BARRIER_BIT
    | gl::PIXEL_BUFFER_BARRIER_BIT
    | gl::QUERY_BUFFER_BARRIER_BIT
    | gl::TEXTURE_UPDATE_BARRIER_BIT
    | gl::TRANSFORM_FEEDBACK_BARRIER_BIT
    | gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT;

fn barrier(ctx: &mut Context, bits: u32, known: u32) -> Result<()> {
    let is_known = bits == gl::ALL_BARRIER_BITS || bits & !known == 0;
    ensure!(is_known, InvalidValue, "barriers is {bits:#x}, which has a bit that this command does not take");
    if bits != 0 {
        ctx.gpu.memory_barrier();
    }
    Ok(())
}

pub fn memory_barrier(ctx: &mut Context, bits: u32) -> Result<()> {
    barrier(ctx, bits, EVERY_BARRIER)
}

pub fn memory_barrier_by_region(ctx: &mut Context, bits: u32) -> Result<()> {
    barrier(ctx, bits, BY_REGION)
}
