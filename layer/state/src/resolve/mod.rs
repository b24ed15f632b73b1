//! The middle floor: turns the context's state into what the recorder needs for a draw or a dispatch.
//!
//! In order, that is a `target`, the `shaders` with all that they read, the `render_state`, and the
//! `vertex_input`. Each step looks only at its own dirty bits. It may use the objects, and knows no command: one
//! that draws differently says so with [`Overrides`].

mod overrides;
mod render_state;
mod shaders;
mod target;
pub(crate) mod vertex_input;

pub(crate) use overrides::{Overrides, Purpose};
pub(crate) use shaders::{Indexing, for_dispatch, set_draw_id, usage, vertex_inputs};
pub(crate) use target::target;

use crate::objects::topology::Topology;
use crate::objects::{framebuffer, render, vertex};
use crate::prelude::*;

/// What the recorder was last given.
#[derive(Default)]
pub(crate) struct State {
    overrides: Overrides,
    /// Whether the programs in use draw anything.
    has_executable: bool,
    shaders: shaders::State,
    plan: vertex_input::Plan,
}

/// Checks the rules that every draw obeys, and hands the recorder all dirty state but the vertex input.
/// Returns whether there is anything to draw with.
#[inline]
pub(crate) fn for_draw(
    ctx: &mut Context,
    topology: Topology,
    indexing: Indexing,
    overrides: Overrides,
) -> Result<bool> {
    if overrides != Overrides::NONE || ctx.resolve.overrides != Overrides::NONE {
        set_overrides(ctx, overrides);
    }
    shaders::set_input(ctx, topology, indexing);
    if ctx.dirty.is_empty() { Ok(ctx.resolve.has_executable) } else { for_same_draw(ctx) }
}

#[cold]
fn set_overrides(ctx: &mut Context, overrides: Overrides) {
    ctx.dirty |= std::mem::replace(&mut ctx.resolve.overrides, overrides).difference(overrides);
    // The raster position has no dirty bit, since only these draws read it.
    if overrides.purpose == Purpose::Pixels {
        ctx.dirty |= Dirty::CURRENT_VALUES;
    }
}

/// As [`for_draw`], with the arguments that it last had.
#[inline(never)]
pub(crate) fn for_same_draw(ctx: &mut Context) -> Result<bool> {
    if shaders::is_stale(ctx) {
        target(ctx)?;
        ctx.resolve.has_executable = shaders::for_draw(ctx)?;
        // Gathering a texture's levels for sampling can move one that is attached.
        target(ctx)?;
    }
    if ctx.dirty.intersects(Dirty::BLEND | Dirty::FRAMEBUFFER) {
        render::blend::check(ctx)?;
    }
    if ctx.resolve.has_executable {
        render_state::follow(ctx);
        // These hold the provoking vertex, flat shading and the line's style.
        if ctx.dirty.intersects(Dirty::RASTER | Dirty::VARIANT) {
            ctx.dirty |= Dirty::ASSEMBLY;
        }
        ctx.dirty.clear(vertex_input::GROUPS.complement());
    }
    Ok(ctx.resolve.has_executable)
}

/// Marks the shared objects that the context's draws use and that are newer than `seen`.
pub(crate) fn mark_changes_since(ctx: &mut Context, seen: Generation) {
    framebuffer::follow_window(ctx);
    if framebuffer::draw_generation(ctx) > seen {
        ctx.dirty |= Dirty::FRAMEBUFFER;
    }
    if vertex::generation(ctx) > seen {
        ctx.dirty |= Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER;
    }
    shaders::mark_changes_since(ctx, seen);
}
