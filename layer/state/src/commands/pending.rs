//! Draws that are put off, so that many become one: `glBegin` primitives, and bitmaps.
//!
//! They are drawn with the state that they were given under, so every command that changes state or reads pixels
//! first calls [`Context::settle`]. The generated entry points do that.

use super::batch;
use super::pixel_quads::{self, Quad};
use super::primitive::Run;
use crate::objects::vertex::Vertices;
use crate::prelude::*;

bitflags::bitflags! {
    /// Work that must end before most commands may run.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Pending: u8 {
        /// Between `glBegin` and `glEnd`.
        const PRIMITIVE = 1;
        /// Finished primitives are waiting to be drawn together.
        const VERTICES = 1 << 1;
        /// Bitmaps are waiting to be drawn together.
        const BITMAPS = 1 << 2;
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub work: Pending,
    pub primitives: Primitives,
    pub bitmaps: Vec<Quad>,
}

#[derive(Default)]
pub(crate) struct Primitives {
    pub vertices: Vertices,
    /// The last one is open while [`Pending::PRIMITIVE`] is set.
    pub runs: Vec<Run>,
}

/// Whether the context is between `glBegin` and `glEnd`.
#[inline]
pub(crate) fn is_in_primitive(ctx: &Context) -> bool {
    ctx.pending.work.contains(Pending::PRIMITIVE)
}

/// Draws the finished primitives, unless another is open.
pub(crate) fn draw_primitives(ctx: &mut Context) -> Result<()> {
    if !ctx.pending.work.contains(Pending::VERTICES) || is_in_primitive(ctx) {
        return Ok(());
    }
    ctx.pending.work.remove(Pending::VERTICES);
    let mut primitives = std::mem::take(&mut ctx.pending.primitives);
    let result = batch::draw(ctx, &primitives.vertices, &primitives.runs, None);
    primitives.vertices.clear();
    primitives.runs.clear();
    ctx.pending.primitives = primitives;
    result
}

fn draw_bitmaps(ctx: &mut Context) -> Result<()> {
    ctx.pending.work.remove(Pending::BITMAPS);
    let mut quads = std::mem::take(&mut ctx.pending.bitmaps);
    let result = pixel_quads::draw_quads(ctx, &quads);
    quads.clear();
    ctx.pending.bitmaps = quads;
    result
}

fn draw_all(ctx: &mut Context) -> Result<()> {
    ensure!(!is_in_primitive(ctx), InvalidOperation, "not allowed after glBegin");
    if ctx.pending.work.contains(Pending::BITMAPS) {
        draw_bitmaps(ctx)?;
    }
    draw_primitives(ctx)
}

impl Context {
    /// Draws what has been batched, so that the state it was batched under may change.
    /// It fails between `glBegin` and `glEnd` (GL 4.6 compatibility, section 10.7.5).
    #[inline]
    pub fn settle(&mut self) -> Result<()> {
        if self.pending.work.is_empty() { Ok(()) } else { draw_all(self) }
    }
}
