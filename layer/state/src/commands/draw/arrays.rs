//! One draw from vertex arrays.

use std::ops::Range;

use verglas_translator::Usage;

use super::indices::{self, Indices};
use super::request::{Draw, Instances, indexing};
use super::{collected, rewritten};
use crate::commands::batch::{self, lines, outline};
use crate::commands::primitive::assemble::{InputAssembly, Rules};
use crate::commands::primitive::{self, IndexType, Mode};
use crate::commands::{compilation, selection};
use crate::objects::render::rasterizer::{Polygon, PolygonMode};
use crate::objects::{buffer, transform_feedback, vertex};
use crate::prelude::*;
use crate::resolve::{self, Indexing, Overrides, vertex_input};

#[inline(always)]
fn is_like_previous(ctx: &Context, draw: &Draw) -> bool {
    ctx.primitive.previous == Some(draw.kind())
        && ctx.pending.work.is_empty()
        && draw.indices.is_none_or(Indices::is_aligned)
}

/// The whole of a command that makes one draw.
#[inline(always)]
pub(super) fn submit(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let follow_alone = |ctx: &mut Context| -> Result<bool> {
        Ok(!tail::is_wanted(ctx) && stays_direct(ctx, draw.mode, draw.index_type())?)
    };
    if is_like_previous(ctx, draw) && (ctx.dirty.is_empty() || follow_alone(ctx)?) {
        return draw.record(ctx, draw.first_index());
    }
    submit_or_wait(ctx, *draw)
}

#[inline(never)]
fn submit_or_wait(ctx: &mut Context, draw: Draw) -> Result<()> {
    attempt(ctx, &draw).or_else(|error| tail::run_again(ctx, error, move |ctx| submit(ctx, &draw)))
}

/// Makes a draw, or gives up to wait for its pipeline.
#[inline]
pub(super) fn attempt(ctx: &mut Context, draw: &Draw) -> Result<()> {
    if is_like_previous(ctx, draw)
        && (ctx.dirty.is_empty() || stays_direct(ctx, draw.mode, draw.index_type())?)
    {
        return draw.issue(ctx, draw.first_index());
    }
    route(ctx, draw)
}

/// Follows the changes since a direct draw of the same kind, and says whether this one is direct too.
#[inline(never)]
fn stays_direct(ctx: &mut Context, mode: Mode, index_type: Option<IndexType>) -> Result<bool> {
    let previous = ctx.primitive.previous.take();
    let needs_routing =
        ctx.dirty.intersects(Dirty::FEEDBACK | Dirty::DRAW_RULES) || !ctx.render.polygon.is_filled();
    if needs_routing || !resolve::for_same_draw(ctx)? {
        return Ok(false);
    }
    let dirty = ctx.dirty.groups();
    if dirty.intersects(Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER) {
        check(ctx, mode, indexing(index_type))?;
        if index_type.is_some_and(|ty| !bind_index_buffer(ctx, ty)) {
            return Ok(false);
        }
    }
    if dirty.intersects(vertex_input::INPUTS) {
        vertex_input::bind_arrays(ctx)?;
        if vertex_input::is_streaming(ctx) || vertex_input::lacks_position(ctx) {
            return Ok(false);
        }
    }
    if dirty.contains(Dirty::ASSEMBLY) {
        let Some(assembly) = native(ctx, mode, index_type).filter(|_| !lines::is_lacking(ctx)) else {
            return Ok(false);
        };
        assembly.apply(ctx);
    }
    ctx.dirty.clear(Dirty::INDEX_BUFFER | Dirty::ASSEMBLY);
    ctx.primitive.previous = previous;
    Ok(true)
}

/// The rules on the vertex array object that a draw from arrays obeys (GL 4.6, sections 6.3.2 and 10.3.1).
#[inline]
pub(super) fn check(ctx: &Context, mode: Mode, indexing: Indexing) -> Result<()> {
    mode.check(ctx)?;
    ensure!(
        ctx.vertex.array.name != 0 || !ctx.is_core(),
        InvalidOperation,
        "no vertex array object is bound"
    );
    if indexing == Indexing::Indexed {
        let is_mapped = vertex::index_buffer(ctx).is_some_and(|buffer| buffer.borrow().is_in_use_by_map());
        ensure!(!is_mapped, InvalidOperation, "the element array buffer is mapped");
        let is_refused =
            ctx.is_es() && !ctx.has_enum(gl::GEOMETRY_SHADER) && transform_feedback::is_capturing(ctx);
        ensure!(!is_refused, InvalidOperation, "transform feedback cannot capture an indexed draw");
    }
    Ok(())
}

#[inline]
pub(super) fn needs_outline(ctx: &Context, polygon: &Polygon, mode: Mode) -> bool {
    outline::is_needed(ctx, polygon, mode, ctx.vertex.array.enabled.into())
}

/// How the device reads the draw's own indices, if it can.
#[inline]
pub(super) fn native(ctx: &Context, mode: Mode, ty: Option<IndexType>) -> Option<InputAssembly> {
    let rules = Rules::of(ctx);
    let topology = mode.native(rules)?;
    let Some(ty) = ty else { return Some(InputAssembly::unbroken(topology)) };
    let restart = ctx.vertex.restart.index(ty.highest());
    let can_restart = || match mode {
        Mode::Patches => ctx.can(Capability::PatchRestart),
        _ => mode.list_size(rules).is_none() || ctx.can(Capability::ListRestart),
    };
    let is_readable = ty != IndexType::Byte || ctx.can(Capability::IndexUint8);
    (is_readable && restart.is_none_or(|index| index == ty.highest() && can_restart()))
        .then_some(InputAssembly { topology, restarts: restart.is_some() })
}

/// Gives the recorder the element array buffer. Returns whether there is one with storage.
pub(super) fn bind_index_buffer(ctx: &mut Context, ty: IndexType) -> bool {
    let buffer = ctx.buffer.bound(buffer::Target::ElementArray).map(|buffer| buffer.borrow());
    let storage = buffer.as_ref().and_then(|buffer| buffer.storage.as_ref());
    storage.map(|storage| ctx.gpu.set_index_buffer(storage, 0, ty.into())).is_some()
}

fn route(ctx: &mut Context, draw: &Draw) -> Result<()> {
    ctx.primitive.previous = None;
    if ctx.is_compiling() {
        check(ctx, draw.mode, indexing(draw.index_type()))?;
        let steps = collected::steps(ctx, draw)?;
        let result = compilation::record_steps(ctx, steps, |ctx| route(ctx, draw));
        // If the list's mode has drawn it too, the next draw must still come here.
        ctx.primitive.previous = None;
        return result;
    }
    ctx.settle()?;
    check(ctx, draw.mode, indexing(draw.index_type()))?;
    if needs_collecting(ctx, draw)? {
        collected::draw(ctx, draw)
    } else if batch::has_two_modes(ctx, draw.mode) {
        tail::nested(ctx, |ctx| batch::EACH_FACE.into_iter().try_for_each(|face| on_device(ctx, draw, face)))
    } else {
        on_device(ctx, draw, Overrides::NONE)
    }
}

/// Whether the CPU must see the vertices: for the render mode, for the colours of flat outlines, or to give lines
/// their width or their pattern.
#[inline]
fn needs_collecting(ctx: &mut Context, draw: &Draw) -> Result<bool> {
    let polygon = &ctx.render.polygon;
    let is_outlined = needs_outline(ctx, polygon, draw.mode);
    let is_flat_outline = is_outlined && ctx.fixed.lighting.is_flat() && draw.instances.count == 1;
    let has_line_edges = is_outlined && polygon.visible_modes().contains(&Some(PolygonMode::Line));
    let mode = if has_line_edges { Mode::Lines } else { draw.mode };
    Ok(selection::is_active(ctx) || is_flat_outline || !draw.is_instanced() && lines::is_needed(ctx, mode)?)
}

#[inline]
fn on_device(ctx: &mut Context, draw: &Draw, overrides: Overrides) -> Result<()> {
    let polygon = overrides.polygon(ctx);
    let is_outlined = needs_outline(ctx, &polygon, draw.mode);
    let mode = if is_outlined { outline::mode(&polygon) } else { draw.mode };
    if !primitive::should_draw(ctx, mode, indexing(draw.index_type()), overrides)? {
        return Ok(());
    }
    vertex_input::bind_arrays(ctx)?;
    if draw.count == 0 || draw.instances.count == 0 || vertex_input::lacks_position(ctx) {
        return Ok(());
    }
    let is_capturing = transform_feedback::is_capturing(ctx);
    if is_capturing {
        let primitives = draw.mode.primitives(draw.count, Rules::of(ctx));
        transform_feedback::reserve(ctx, u64::from(primitives) * u64::from(draw.instances.count))?;
    }
    let Some(rebased) = stream_arrays(ctx, draw)? else { return Ok(()) };

    if is_outlined {
        return rewritten::draw_outlines(ctx, &polygon, &rebased, draw.base);
    }
    let has_buffer = vertex::index_buffer(ctx).is_some();
    let is_usable = draw.indices.is_none_or(|indices| !has_buffer || indices.is_aligned());
    let Some(assembly) = native(ctx, draw.mode, draw.index_type()).filter(|_| is_usable) else {
        return rewritten::draw_assembled(ctx, &rebased);
    };
    assembly.apply(ctx);
    if let Some(indices) = draw.indices {
        if !has_buffer {
            let bytes = indices.start.bytes(indices.bytes(draw.count))?;
            let first = indices::stream(ctx, bytes, indices.ty)?;
            return rebased.issue(ctx, Some(first));
        }
        if !bind_index_buffer(ctx, indices.ty) {
            return Ok(());
        }
    }
    let is_repeatable = !vertex_input::is_streaming(ctx) && !is_capturing && ctx.render.polygon.is_filled();
    ctx.primitive.previous = is_repeatable.then(|| draw.kind());
    rebased.issue(ctx, rebased.first_index())
}

/// The vertices that a draw reads.
fn vertex_range(ctx: &mut Context, draw: &Draw) -> Result<Range<u32>> {
    let (lowest, highest) = match draw.indices {
        Some(indices) => indices.bounds(ctx, draw.count)?.into_inner(),
        None => (0, draw.count - 1),
    };
    Ok(lowest.saturating_add_signed(draw.base)..highest.saturating_add(1).saturating_add_signed(draw.base))
}

/// Copies the arrays that need it, and returns the draw as it must then be made, if it reads any vertex.
fn stream_arrays(ctx: &mut Context, draw: &Draw) -> Result<Option<Draw>> {
    if !vertex_input::is_streaming(ctx) {
        return Ok(Some(*draw));
    }
    let vertices = vertex_range(ctx, draw)?;
    if vertices.is_empty() {
        return Ok(None);
    }
    // The copies start at the first vertex that is read, unless a shader could tell.
    let rebase = if primitive::uses(ctx, Usage::READS_VERTEX_ID | Usage::READS_BASE_VERTEX) {
        0
    } else {
        vertices.start
    };
    let Instances { count, first } = draw.instances;
    vertex_input::stream(ctx, vertices, first..first.saturating_add(count), rebase)?;
    Ok(Some(Draw { base: draw.base.wrapping_sub_unsigned(rebase), ..*draw }))
}
