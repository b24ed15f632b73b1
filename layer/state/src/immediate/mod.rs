//! `glBegin`, `glEnd` and the commands that set vertex attributes.
//!
//! Primitives collect in a batch until some other command needs them drawn. The batch carries only the
//! attributes that changed while it was open: when one first changes, the vertices so far get its old value.

mod element;
mod values;

use verglas_abi::Command;

use crate::context::Pending;
use crate::draw::{self, Mode, Run, Vertices};
use crate::list::{self, Step};
use crate::prelude::*;
use crate::vertex::{Slot, Words};
use crate::{fixed, selection};
pub use element::array_element;
pub(crate) use element::{emit_element, read_element};
pub use values::{doubles, floats, integers, normalized, packed, rectangle};

/// A batch is drawn at the first `glEnd` after it has grown to this, so that it stays in the cache.
const FULL_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(crate) struct State {
    vertices: Vertices,
    /// The last one is open while [`Pending::PRIMITIVE`] is set.
    runs: Vec<Run>,
}

#[inline]
fn is_inside(ctx: &Context) -> bool {
    ctx.pending.contains(Pending::PRIMITIVE)
}

/// Draws the finished primitives.
pub(crate) fn flush(ctx: &mut Context) -> Result<()> {
    if !ctx.pending.contains(Pending::VERTICES) || is_inside(ctx) {
        return Ok(());
    }
    ctx.pending.remove(Pending::VERTICES);
    let mut batch = std::mem::take(&mut ctx.immediate);
    let result = draw::draw_batch(ctx, &batch.vertices, &batch.runs, None);
    batch.vertices.clear();
    batch.runs.clear();
    ctx.immediate = batch;
    result
}

/// `glBegin`. A bad mode is compiled like any other error, to be raised when the list runs.
pub fn begin_checked(ctx: &mut Context, mode: u32) -> Result<()> {
    match ctx.decode("mode", mode).and_then(|mode: Mode| mode.check(ctx).map(|()| mode)) {
        Ok(mode) => begin(ctx, mode),
        Err(error) => list::record(ctx, Command::Begin, Box::new(move |_| Err(error.clone()))),
    }
}

pub(crate) fn begin(ctx: &mut Context, mode: Mode) -> Result<()> {
    if ctx.is_compiling() {
        return list::record_step(ctx, Step::Begin(mode));
    }
    let previous = ctx.immediate.runs.last().map(|run| run.mode);
    if ctx.pending != Pending::VERTICES || !previous.is_some_and(|previous| previous.merges_with(mode)) {
        ctx.settle()?;
    }
    // A draw's errors belong to `glBegin`. No state has changed since an open batch's were looked for.
    if (ctx.pending.is_empty() || previous != Some(mode)) && !selection::is_active(ctx) {
        draw::prepare(ctx, mode, false)?;
    }
    let state = &mut ctx.immediate;
    state.runs.push(Run { mode, first: state.vertices.len(), count: 0 });
    ctx.pending |= Pending::PRIMITIVE | Pending::VERTICES;
    Ok(())
}

pub fn end(ctx: &mut Context) -> Result<()> {
    if ctx.is_compiling() {
        return list::record_step(ctx, Step::End);
    }
    ensure!(is_inside(ctx), InvalidOperation, "there is no glBegin to end");
    ctx.pending.remove(Pending::PRIMITIVE);
    let state = &mut ctx.immediate;
    if let Some(run) = state.runs.last_mut() {
        run.count = state.vertices.len() - run.first;
    }
    if state.vertices.bytes().len() >= FULL_BYTES {
        flush(ctx)?;
    }
    fixed::material::finish_primitive(ctx)
}

/// `glPrimitiveRestartNV`
pub fn restart(ctx: &mut Context) -> Result<()> {
    let open = ctx.immediate.runs.last().filter(|_| is_inside(ctx));
    let mode = open.ok_or_else(|| error!(InvalidOperation, "only allowed after glBegin"))?.mode;
    end(ctx)?;
    begin(ctx, mode)
}

#[cold]
fn record_attribute(ctx: &mut Context, slot: Slot, words: Words) -> Result<()> {
    list::record_step(ctx, Step::Attribute(slot, words))
}

/// Stores all four words at once. The processor would stall at reading four separate stores as one.
#[inline(always)]
fn store(place: &mut Words, words: Words) {
    glam::Vec4::from_array(words.map(f32::from_bits)).write_to_slice(bytemuck::cast_slice_mut(place));
}

/// Adds a vertex with the current values.
#[inline(always)]
fn emit(ctx: &mut Context) {
    ctx.immediate.vertices.push(|slot| ctx.vertex.current.words[slot.index()]);
}

/// Sets an attribute. Between `glBegin` and `glEnd` the position, or generic attribute 0, adds a vertex.
#[inline(always)]
pub(crate) fn set_words(ctx: &mut Context, slot: Slot, words: Words) -> Result<()> {
    if ctx.is_compiling() {
        return record_attribute(ctx, slot, words);
    }
    let (inside, current, vertices) =
        (is_inside(ctx), &mut ctx.vertex.current.words, &mut ctx.immediate.vertices);
    if slot == Slot::POSITION || inside && slot == Slot::generic(0) {
        if inside {
            store(&mut current[Slot::POSITION.index()], words);
            emit(ctx);
        }
    } else if vertices.carries(slot) {
        store(&mut current[slot.index()], words);
        ctx.dirty |= Dirty::CURRENT_VALUES;
    } else if current[slot.index()] != words {
        if !vertices.is_empty() {
            vertices.widen(slot, current[slot.index()]);
        }
        store(&mut current[slot.index()], words);
        ctx.dirty |= Dirty::CURRENT_VALUES;
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn set(ctx: &mut Context, slot: Slot, value: [f32; 4]) -> Result<()> {
    set_words(ctx, slot, value.map(f32::to_bits))
}

/// Notes that a material property changed between `glBegin` and `glEnd`, so that the batch carries it in
/// generic attribute `attribute`.
pub(crate) fn material(ctx: &mut Context, attribute: usize, old: [f32; 4], new: [f32; 4]) -> Result<()> {
    let slot = Slot::material(attribute);
    ctx.vertex.current.words[slot.index()] = old.map(f32::to_bits);
    set(ctx, slot, new)
}
