//! `glBegin`, `glEnd` and the commands that set vertex attributes.
//!
//! Primitives collect in a batch until some other command needs them drawn. The batch carries only the
//! attributes that changed while it was open: when one first changes, the vertices so far get its old value.

mod element;
pub(crate) mod material;
mod values;

use verglas_abi::Command;

use super::compilation::{self, Step};
use super::pending::{self, Pending, is_in_primitive};
use super::primitive::{self, Mode, Run};
use super::selection;
use crate::objects::fixed::material::Assignment;
use crate::objects::vertex::{Slot, Words};
use crate::prelude::*;
use crate::resolve::{Indexing, Overrides};
pub use element::array_element;

pub use values::{doubles, floats, halves, integers, many_halves, normalized, packed, rectangle};

/// A batch is drawn at the first `glEnd` after it has grown to this, so that it stays in the cache.
const FULL_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(crate) struct State {
    /// The `glMaterial` calls that wait for `glEnd`.
    deferred_materials: Vec<Assignment>,
}

/// `glBegin`. A bad mode is compiled like any other error, to be raised when the list runs.
pub fn begin_checked(ctx: &mut Context, mode: u32) -> Result<()> {
    match ctx.decode("mode", mode).and_then(|mode: Mode| mode.check(ctx).map(|()| mode)) {
        Ok(mode) => begin(ctx, mode),
        Err(error) => compilation::record(ctx, Command::Begin, Box::new(move |_| Err(error.clone()))),
    }
}

pub(crate) fn begin(ctx: &mut Context, mode: Mode) -> Result<()> {
    if ctx.is_compiling() {
        return compilation::record_steps(ctx, [Step::Begin(mode)], |ctx| begin(ctx, mode));
    }
    let previous = ctx.pending.primitives.runs.last().map(|run| run.mode);
    if ctx.pending.work != Pending::VERTICES || !previous.is_some_and(|previous| previous.merges_with(mode)) {
        ctx.settle()?;
    }
    // A draw's errors belong to `glBegin`. No state has changed since an open batch's were looked for.
    if (ctx.pending.work.is_empty() || previous != Some(mode)) && !selection::is_active(ctx) {
        primitive::prepare(ctx, mode, Indexing::Direct, Overrides::NONE)?;
    }
    let state = &mut ctx.pending.primitives;
    state.runs.push(Run { mode, first: state.vertices.len(), count: 0 });
    ctx.pending.work |= Pending::PRIMITIVE | Pending::VERTICES;
    Ok(())
}

pub fn end(ctx: &mut Context) -> Result<()> {
    if ctx.is_compiling() {
        return compilation::record_steps(ctx, [Step::End], end);
    }
    ensure!(is_in_primitive(ctx), InvalidOperation, "there is no glBegin to end");
    ctx.pending.work.remove(Pending::PRIMITIVE);
    let state = &mut ctx.pending.primitives;
    if let Some(run) = state.runs.last_mut() {
        run.count = state.vertices.len() - run.first;
    }
    if state.vertices.bytes().len() >= FULL_BYTES {
        pending::draw_primitives(ctx)?;
    }
    material::finish_primitive(ctx)
}

/// `glPrimitiveRestartNV`
pub fn restart(ctx: &mut Context) -> Result<()> {
    let open = ctx.pending.primitives.runs.last().filter(|_| is_in_primitive(ctx));
    let mode = open.ok_or_else(|| error!(InvalidOperation, "only allowed after glBegin"))?.mode;
    end(ctx)?;
    begin(ctx, mode)
}

#[cold]
fn record_attribute(ctx: &mut Context, slot: Slot, words: Words) -> Result<()> {
    compilation::record_steps(ctx, [Step::Attribute(slot, words)], |ctx| set_words(ctx, slot, words))
}

/// Stores all four words at once. The processor would stall at reading four separate stores as one.
#[inline(always)]
fn store(place: &mut Words, words: Words) {
    glam::Vec4::from_array(words.map(f32::from_bits)).write_to_slice(bytemuck::cast_slice_mut(place));
}

/// Adds a vertex with the current values.
#[inline(always)]
fn emit(ctx: &mut Context) {
    ctx.pending.primitives.vertices.push(|slot| ctx.vertex.current.words[slot.index()]);
}

/// Sets an attribute. Between `glBegin` and `glEnd` the position, or generic attribute 0, adds a vertex.
#[inline(always)]
pub(crate) fn set_words(ctx: &mut Context, slot: Slot, words: Words) -> Result<()> {
    if ctx.is_compiling() {
        return record_attribute(ctx, slot, words);
    }
    let (inside, current, vertices) =
        (is_in_primitive(ctx), &mut ctx.vertex.current.words, &mut ctx.pending.primitives.vertices);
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

/// Adds a vertex that has the `given` attributes, the position among them. The current values stay as they are.
pub(crate) fn emit_with(ctx: &mut Context, given: &[(Slot, [f32; 4])]) {
    if !is_in_primitive(ctx) {
        return;
    }
    let (current, vertices) = (&ctx.vertex.current.words, &mut ctx.pending.primitives.vertices);
    for &(slot, _) in given {
        if !vertices.carries(slot) {
            vertices.widen(slot, current[slot.index()]);
        }
    }
    let value = |slot| given.iter().find(|(own, _)| *own == slot).map(|(_, value)| value.map(f32::to_bits));
    vertices.push(|slot| value(slot).unwrap_or(current[slot.index()]));
}
