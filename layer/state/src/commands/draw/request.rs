//! What one draw from vertex arrays asks for.

use super::indices::Indices;
use crate::commands::primitive::{self, DrawKind, IndexType, Mode};
use crate::prelude::*;
use crate::resolve::Indexing;

#[derive(Clone, Copy, Debug)]
pub struct Instances {
    pub(super) count: u32,
    pub(super) first: u32,
}

impl Instances {
    pub const ONE: Self = Self { count: 1, first: 0 };

    #[inline]
    pub fn new(count: i32, first: u32) -> Result<Self> {
        Ok(Self { count: non_negative("instancecount", count)?, first })
    }
}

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
    pub fn index_type(&self) -> Option<IndexType> {
        self.indices.map(|indices| indices.ty)
    }

    #[inline]
    pub fn kind(&self) -> DrawKind {
        DrawKind::Arrays { mode: self.mode, index_type: self.index_type() }
    }

    pub fn is_instanced(&self) -> bool {
        self.instances.count != 1 || self.instances.first != 0
    }

    /// Draws from the recorder's index buffer, if there are indices. It may give up to wait for its pipeline.
    #[inline(always)]
    pub fn issue(&self, ctx: &mut Context, first_index: Option<u32>) -> Result<()> {
        primitive::await_pipeline(ctx)?;
        self.record(ctx, first_index)
    }

    /// As [`Self::issue`], with the pipeline of the draw before.
    #[inline(always)]
    pub fn record(&self, ctx: &mut Context, first_index: Option<u32>) -> Result<()> {
        let Instances { count: instances, first } = self.instances;
        Ok(match first_index {
            Some(first_index) => ctx.gpu.draw_indexed(self.count, instances, first_index, self.base, first),
            None => ctx.gpu.draw(self.count, instances, self.base as u32, first),
        }?)
    }

    /// Where the indices start in the element array buffer, which the recorder has from its start.
    #[inline(always)]
    pub fn first_index(&self) -> Option<u32> {
        self.indices
            .map(|indices| u32::try_from(indices.start.offset() >> indices.ty.shift()).unwrap_or(u32::MAX))
    }
}

/// Calls `visit` with the elements of each run between restarts. The draw's base is yet to be added to them.
pub(super) fn each_run(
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

#[inline]
pub(super) fn indexing(index_type: Option<IndexType>) -> Indexing {
    if index_type.is_some() { Indexing::Indexed } else { Indexing::Direct }
}
