//! What every command that draws primitives builds on: their modes, their assembly, and the draw of vertices
//! that were collected on the CPU.
//!
//! What Vulkan cannot draw as it stands (quads, loops, odd restart indices) is rewritten by `assemble` as a list
//! of indices.

pub(crate) mod assemble;
mod index_type;
mod mode;
pub(crate) mod quads;
pub(crate) mod runs;

pub use index_type::IndexType;
pub use mode::Mode;
pub(crate) use runs::{Mesh, Resident, Run};
use verglas_translator::Usage;

use crate::objects::{query, transform_feedback};
use crate::prelude::*;
use crate::resolve::{self, Indexing, Overrides};

/// What a draw must have in common with the one before, to use the recorder's input as that left it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DrawKind {
    Arrays { mode: Mode, index_type: Option<IndexType> },
    Mesh { mode: Mode, slots: u64 },
}

#[derive(Default)]
pub(crate) struct State {
    /// The last draw, if the device could read it where it was. While nothing is dirty, another of the same
    /// kind needs only its own call to the recorder.
    pub previous: Option<DrawKind>,
    quads: Option<quads::Indices>,
    /// Indices as they were read, and as they were assembled. They are kept to save allocations.
    pub read: Vec<u32>,
    pub assembled: Vec<u32>,
}

/// Resolves all state but the vertex input. Returns whether there is anything to draw with.
#[inline]
pub(crate) fn prepare(
    ctx: &mut Context,
    mode: Mode,
    indexing: Indexing,
    overrides: Overrides,
) -> Result<bool> {
    ctx.primitive.previous = None;
    resolve::for_draw(ctx, mode.topology(), indexing, overrides)
}

/// As [`prepare`], and obeying conditional rendering (GL 4.6, section 10.9).
#[inline]
pub(crate) fn should_draw(
    ctx: &mut Context,
    mode: Mode,
    indexing: Indexing,
    overrides: Overrides,
) -> Result<bool> {
    Ok(prepare(ctx, mode, indexing, overrides)? && query::allows_rendering(ctx))
}

/// Whether any stage of the prepared programs does any of `usage`.
pub(crate) fn uses(ctx: &Context, usage: Usage) -> bool {
    resolve::usage(ctx).intersects(usage)
}

/// Makes a draw that has everything bound give up until the driver has compiled its pipeline, if that would hold up
/// other contexts. A captured draw has counted its primitives by now, and so cannot be made again.
#[inline]
pub(crate) fn await_pipeline(ctx: &mut Context) -> Result<()> {
    if tail::is_wanted(ctx)
        && !transform_feedback::is_capturing(ctx)
        && let Some(pipeline) = ctx.gpu.missing_draw_pipeline()?
    {
        return Err(tail::retry_after(ctx, || Ok(pipeline.build()?)));
    }
    Ok(())
}
