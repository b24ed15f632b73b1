//! One draw from vertex arrays.

use std::ops::Range;

use verglas_translator::Usage;
use verglas_vulkan::PrimitiveTopology;

use super::assemble::{Rules, assemble};
use super::indices::{self, Indices};
use super::{IndexType, Instances, Mode, fetch, lines, outline, quads};
use crate::prelude::*;
use crate::vertex::Slot;
use crate::{immediate, selection, transform_feedback};

#[derive(Clone, Copy, Debug)]
pub(super) struct Draw {
    pub mode: Mode,
    pub count: u32,
    /// The first vertex, or with indices, what is added to each.
    pub base: i32,
    pub indices: Option<Indices>,
    pub instances: Instances,
}

impl Draw {
    #[inline]
    fn kind(&self) -> (Mode, Option<IndexType>) {
        (self.mode, self.indices.map(|indices| indices.ty))
    }

    /// Draws from the recorder's index buffer, if there are indices.
    #[inline(always)]
    fn issue(&self, ctx: &mut Context, first_index: Option<u32>) -> Result<()> {
        let Instances { count: instances, first } = self.instances;
        Ok(match first_index {
            Some(first_index) => ctx.gpu.draw_indexed(self.count, instances, first_index, self.base, first),
            None => ctx.gpu.draw(self.count, instances, self.base as u32, first),
        }?)
    }

    /// Draws from the element array buffer, which the recorder has from its start.
    #[inline(always)]
    fn issue_in_place(&self, ctx: &mut Context) -> Result<()> {
        let first_index = |indices: Indices| {
            u32::try_from(indices.start.offset() >> indices.ty.shift()).unwrap_or(u32::MAX)
        };
        self.issue(ctx, self.indices.map(first_index))
    }
}

#[inline(always)]
pub(super) fn submit(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let is_like_last = ctx.draw.ready == Some(draw.kind())
        && ctx.pending.is_empty()
        && draw.indices.is_none_or(Indices::is_aligned);
    if is_like_last && (ctx.dirty.is_empty() || stays_direct(ctx, draw.kind())?) {
        return draw.issue_in_place(ctx);
    }
    route(ctx, *draw)
}

/// Follows the changes since a direct draw of the same kind, and says whether this one is direct too.
#[inline(never)]
fn stays_direct(ctx: &mut Context, (mode, ty): (Mode, Option<IndexType>)) -> Result<bool> {
    const INPUTS: Dirty = fetch::ARRAYS.union(Dirty::CURRENT_VALUES);
    const ASSEMBLY: Dirty = Dirty::RASTER.union(Dirty::RESTART).union(Dirty::VARIANT);

    let ready = ctx.draw.ready.take();
    if ctx.dirty.intersects(Dirty::FEEDBACK | Dirty::DRAW_RULES) || !ctx.render.polygon.is_filled() {
        return Ok(false);
    }
    super::flush(ctx)?;
    if !ctx.draw.has_executable {
        return Ok(false);
    }
    let stale = ctx.draw.stale;
    if stale.intersects(Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER) {
        check(ctx, mode, ty.is_some())?;
        if ty.is_some_and(|ty| !bind_index_buffer(ctx, ty)) {
            return Ok(false);
        }
    }
    if stale.intersects(INPUTS) {
        fetch::bind_arrays(ctx)?;
        if ctx.draw.plan.is_streaming || ctx.draw.plan.lacks_position {
            return Ok(false);
        }
    }
    if stale.intersects(ASSEMBLY) {
        let Some((topology, restarts)) = native(ctx, mode, ty).filter(|_| !lines::is_lacking(ctx)) else {
            return Ok(false);
        };
        ctx.gpu.set_topology(topology, restarts);
    }
    (ctx.draw.ready, ctx.draw.stale) = (ready, Dirty::empty());
    Ok(true)
}

/// The rules on the vertex array object that a draw from arrays obeys.
#[inline]
pub(super) fn check(ctx: &Context, mode: Mode, indexed: bool) -> Result<()> {
    mode.check(ctx)?;
    let array = &ctx.vertex.array;
    ensure!(array.name != 0 || !ctx.is_core(), InvalidOperation, "no vertex array object is bound");
    if indexed {
        let is_mapped = array.index_buffer.as_ref().is_some_and(|buffer| buffer.borrow().is_in_use_by_map());
        ensure!(!is_mapped, InvalidOperation, "the element array buffer is mapped");
        let is_refused =
            ctx.is_es() && !ctx.has_enum(gl::GEOMETRY_SHADER) && transform_feedback::is_capturing(ctx);
        ensure!(!is_refused, InvalidOperation, "transform feedback cannot capture an indexed draw");
    }
    Ok(())
}

pub(super) fn needs_outline(ctx: &Context, mode: Mode) -> bool {
    outline::is_needed(ctx, mode, ctx.vertex.array.is_enabled(Slot::EDGE_FLAG))
}

/// Whether the draw makes lines that only a batch can give their width or their pattern.
fn needs_styling(ctx: &mut Context, draw: &Draw, is_outlined: bool) -> Result<bool> {
    let mode = if is_outlined { outline::mode(ctx) } else { draw.mode };
    Ok(draw.instances.count == 1 && draw.instances.first == 0 && lines::is_needed(ctx, mode)?)
}

/// The topology and restart switch with which the device reads the draw's own indices, if it can.
#[inline]
pub(super) fn native(ctx: &Context, mode: Mode, ty: Option<IndexType>) -> Option<(PrimitiveTopology, bool)> {
    let rules = Rules::of(ctx);
    let topology = mode.native(rules)?;
    let Some(ty) = ty else { return Some((topology, false)) };
    let restart = ctx.vertex.restart.index(ty.highest());
    let can_restart = || match mode {
        Mode::Patches => ctx.can(Capability::PatchRestart),
        _ => mode.list_size(rules).is_none() || ctx.can(Capability::ListRestart),
    };
    let is_readable = ty != IndexType::Byte || ctx.can(Capability::IndexUint8);
    (is_readable && restart.is_none_or(|index| index == ty.highest() && can_restart()))
        .then_some((topology, restart.is_some()))
}

/// Gives the recorder the element array buffer. Returns whether there is one with storage.
pub(super) fn bind_index_buffer(ctx: &mut Context, ty: IndexType) -> bool {
    let buffer = ctx.vertex.array.index_buffer.as_ref().map(|buffer| buffer.borrow());
    let storage = buffer.as_ref().and_then(|buffer| buffer.storage.as_ref());
    storage.map(|storage| ctx.gpu.set_index_buffer(storage, 0, ty.into())).is_some()
}

#[inline(never)]
fn route(ctx: &mut Context, draw: Draw) -> Result<()> {
    let draw = &draw;
    ctx.draw.ready = None;
    if !ctx.is_compiling() {
        ctx.settle()?;
    }
    check(ctx, draw.mode, draw.indices.is_some())?;
    let is_outlined = needs_outline(ctx, draw.mode);
    let is_flat_outline = is_outlined && ctx.fixed.lighting.is_flat() && draw.instances.count == 1;
    if ctx.is_compiling()
        || selection::is_active(ctx)
        || is_flat_outline
        || needs_styling(ctx, draw, is_outlined)?
    {
        return through_batch(ctx, draw);
    }
    if super::has_two_modes(ctx, draw.mode) {
        return super::each_face(ctx, |ctx| route(ctx, *draw));
    }
    let mode = if is_outlined { outline::mode(ctx) } else { draw.mode };
    if !super::should_draw(ctx, mode, draw.indices.is_some())? {
        return Ok(());
    }
    fetch::bind_arrays(ctx)?;
    if draw.count == 0 || draw.instances.count == 0 || ctx.draw.plan.lacks_position {
        return Ok(());
    }
    let is_capturing = transform_feedback::is_capturing(ctx);
    if is_capturing {
        let primitives = draw.mode.primitives(draw.count, Rules::of(ctx));
        transform_feedback::reserve(ctx, u64::from(primitives) * u64::from(draw.instances.count))?;
    }
    let Some(rebased) = stream_arrays(ctx, draw)? else { return Ok(()) };

    if is_outlined {
        return draw_outlines(ctx, &rebased, draw.base);
    }
    let has_buffer = ctx.vertex.array.index_buffer.is_some();
    let is_usable = draw.indices.is_none_or(|indices| !has_buffer || indices.is_aligned());
    let Some((topology, restarts)) = native(ctx, draw.mode, draw.kind().1).filter(|_| is_usable) else {
        return draw_assembled(ctx, &rebased);
    };
    ctx.gpu.set_topology(topology, restarts);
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
    let is_repeatable = !ctx.draw.plan.is_streaming && !is_capturing && ctx.render.polygon.is_filled();
    ctx.draw.ready = is_repeatable.then(|| draw.kind());
    rebased.issue_in_place(ctx)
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
    if !ctx.draw.plan.is_streaming {
        return Ok(Some(*draw));
    }
    let vertices = vertex_range(ctx, draw)?;
    if vertices.is_empty() {
        return Ok(None);
    }
    // The copies start at the first vertex that is read, unless a shader could tell.
    let rebase =
        if super::uses(ctx, Usage::READS_VERTEX_ID | Usage::READS_BASE_VERTEX) { 0 } else { vertices.start };
    let Instances { count, first } = draw.instances;
    fetch::stream(ctx, vertices, first..first.saturating_add(count), rebase)?;
    Ok(Some(Draw { base: draw.base.wrapping_sub_unsigned(rebase), ..*draw }))
}

fn draw_assembled(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let rules = Rules::of(ctx);
    if draw.kind() == (Mode::Quads, None)
        && let Some(count) = quads::bind(ctx, draw.count, rules)?
    {
        return Draw { count, ..*draw }.issue(ctx, Some(0));
    }
    let [mut source, mut assembled] = std::mem::take(&mut ctx.draw.scratch);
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
    ctx.draw.scratch = [source, assembled];
    result
}

/// Draws `indices` in place of the draw's own.
fn issue_list(
    ctx: &mut Context,
    draw: &Draw,
    (topology, restarts): (PrimitiveTopology, bool),
    indices: &[u32],
) -> Result<()> {
    let first = indices::stream(ctx, bytemuck::cast_slice(indices), IndexType::Int)?;
    ctx.gpu.set_topology(topology, restarts);
    Draw { count: indices.len() as u32, ..*draw }.issue(ctx, Some(first))
}

/// Calls `visit` with the elements of each run between restarts. The draw's base is yet to be added to them.
fn each_run(
    ctx: &mut Context,
    draw: &Draw,
    mut visit: impl FnMut(&mut Context, &[u32]) -> Result<()>,
) -> Result<()> {
    let mut elements = Vec::new();
    match draw.indices {
        Some(indices) => indices.read(ctx, draw.count, &mut elements)?,
        None => {
            elements.try_reserve(draw.count as usize)?;
            elements.extend(0..draw.count);
        }
    }
    let restart = draw.indices.and_then(|indices| indices.restart(ctx));
    elements.split(|&index| Some(index) == restart).try_for_each(|run| visit(ctx, run))
}

/// `array_base` is the draw's base as the arrays have it, before any rebasing.
fn draw_outlines(ctx: &mut Context, draw: &Draw, array_base: i32) -> Result<()> {
    let mut indices = Vec::new();
    each_run(ctx, draw, |ctx, run| outline::of_elements(ctx, draw.mode, run, array_base, &mut indices))?;
    let is_points = outline::mode(ctx) == Mode::Points;
    let topology = if is_points { PrimitiveTopology::POINT_LIST } else { PrimitiveTopology::LINE_LIST };
    issue_list(ctx, draw, (topology, false), &indices)
}

/// Draws, or compiles into a list, as `glBegin`, `glArrayElement` and `glEnd` would.
fn through_batch(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let is_instanced = draw.instances.count != 1 || draw.instances.first != 0;
    ensure!(
        !(is_instanced && ctx.is_compiling()),
        InvalidOperation,
        "an instanced draw cannot be compiled into a list"
    );
    let current = ctx.vertex.current.clone();
    each_run(ctx, draw, |ctx, run| {
        immediate::begin(ctx, draw.mode)?;
        let emitted = run
            .iter()
            .try_for_each(|index| immediate::emit_element(ctx, index.wrapping_add_signed(draw.base)));
        immediate::end(ctx).and(emitted)
    })?;
    ctx.settle()?;
    ctx.vertex.current = current;
    ctx.dirty |= Dirty::CURRENT_VALUES;
    Ok(())
}
