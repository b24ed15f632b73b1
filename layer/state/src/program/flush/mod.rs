//! Gives the back end the shaders of a draw and everything that they read.
//!
//! The steps run in order, each only if its dirty bits are set: `select` the programs, bind their
//! `resources`, write their `uniforms`, and choose the `variant`. A new executable sets every bit. Once a
//! combination has been seen, no step allocates.

mod destination;
mod executable;
mod resources;
mod select;
mod topology;
mod uniforms;
mod variant;

use std::rc::Rc;

use arrayvec::ArrayVec;
pub use destination::blend_barrier;
use executable::Executable;
pub(super) use executable::Executables;
pub(super) use select::{Generated, varyings};
pub(crate) use topology::Topology;
pub(super) use variant::usual_variant;
use verglas_translator::{BuiltIns, Stage, Usage, VertexInput};

use super::install::Installed;
use super::linked::Linked;
use crate::fixed::{self, Changes};
use crate::prelude::*;
use crate::transform_feedback;

/// Programs that run together. The executable cannot hold them, since one of them holds it.
struct Selection {
    executable: Rc<Executable>,
    /// In the order of the executable's parts.
    parts: ArrayVec<Rc<Linked>, 6>,
}

/// What the last draw ran.
#[derive(Default)]
pub(super) struct Active {
    selection: Option<Rc<Selection>>,
    /// Whether the back end has the selection's resources. A dispatch or a failed draw leaves it without.
    is_bound: bool,
    /// Whether the vertex stage is the application's, as GLSL or assembly.
    has_own_vertex_stage: bool,
    has_own_fragment_stage: bool,
    /// The fixed-function state that changed since a draw last succeeded.
    changes: Changes,
    input: Topology,
    is_indexed: bool,
    /// What reaches the rasterizer: points, lines or triangles.
    output: Topology,
    /// The dirty bits that do not concern the bound selection.
    ignored: Dirty,
    variant: variant::Chosen,
}

/// Everything that a new executable needs.
const ALL_RESOURCES: Dirty = Dirty::PROGRAM
    .union(Dirty::VARIANT)
    .union(Dirty::UNIFORMS)
    .union(Dirty::TEXTURES)
    .union(Dirty::IMAGES)
    .union(Dirty::SHADER_BUFFERS);

/// Says what kind of draw comes next.
#[inline]
pub(crate) fn set_input(ctx: &mut Context, topology: Topology, is_indexed: bool) {
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.program.active.input, topology);
    if std::mem::replace(&mut ctx.program.active.is_indexed, is_indexed) != is_indexed {
        let reads_base_vertex = usage(ctx).contains(Usage::READS_BASE_VERTEX);
        if reads_base_vertex || transform_feedback::is_capturing(ctx) {
            ctx.dirty |= Dirty::VARIANT;
        }
    }
}

/// Whether [`flush`] has anything to do.
#[inline]
pub(crate) fn is_stale(ctx: &Context) -> bool {
    !ctx.program.active.ignored.contains(ctx.dirty)
        || ctx.dirty.contains(Dirty::BLEND) && ctx.render.blend.advanced().is_some()
}

/// The dirty bits that cannot concern `executable`, until its variant is next chosen.
fn ignored(ctx: &Context, executable: &Executable) -> Dirty {
    let state = executable.blocks.dependencies();
    let mut ignored = Dirty::DEPTH_STENCIL
        | Dirty::RASTER
        | Dirty::SCISSOR
        | Dirty::INDEX_BUFFER
        | Dirty::POINTERS
        | Dirty::RESTART
        | Dirty::DRAW_RULES;
    ignored.set(Dirty::BLEND, !ctx.program.active.variant.blends());
    ignored.set(Dirty::VIEWPORT, !state.contains(Changes::TARGET));
    ignored.set(Dirty::VERTEX_ARRAYS, ctx.flavor != Flavor::Es1);
    let tracks_color = ctx.program.active.has_own_vertex_stage && state.contains(Changes::TRACKED_COLOR);
    ignored.set(Dirty::CURRENT_VALUES, !tracks_color);
    ignored
}

/// Prepares a draw. Without a vertex stage there is nothing to draw, which is no error, and it returns false.
#[inline]
pub(crate) fn flush(ctx: &mut Context) -> Result<bool> {
    let changes = fixed::take_changes(ctx);
    let active = &mut ctx.program.active;
    active.changes |= changes;
    if !active.has_own_vertex_stage {
        // A generated stage reads the colour that the material follows as an attribute.
        active.changes.remove(Changes::TRACKED_COLOR);
    }
    if select::is_stale(ctx) {
        select::update(ctx)?;
    }
    let Some(selection) = ctx.program.active.selection.clone() else { return Ok(false) };
    // With everything dirty, another context may have written its own state into the programs' blocks.
    let is_new = !std::mem::take(&mut ctx.program.active.is_bound) || ctx.dirty.is_all();
    if is_new {
        ctx.dirty |= ALL_RESOURCES;
        ctx.program.active.forget_bindings();
    }
    if ctx.dirty.intersects(Dirty::PROGRAM | Dirty::VARIANT | Dirty::FEEDBACK) {
        let output = ctx.program.active.input.after(&selection.executable.modes)?;
        ctx.dirty.store(Dirty::RASTER, &mut ctx.program.active.output, output);
        transform_feedback::flush(ctx, output, ctx.program.active.is_indexed)?;
    }
    resources::bind(ctx, &selection)?;
    uniforms::write(ctx, &selection, is_new)?;
    if variant::is_stale(ctx) {
        variant::update(ctx, &selection.executable)?;
        ctx.program.active.ignored = ignored(ctx, &selection.executable);
    }
    ctx.program.active.changes = Changes::empty();
    ctx.program.active.is_bound = true;
    Ok(true)
}

/// Prepares a dispatch of `linked`. Compute and graphics share the back end's bindings.
pub(super) fn compute(ctx: &mut Context, linked: Rc<Linked>) -> Result<()> {
    let mut stages = Installed::default();
    stages[Stage::Compute] = Some(linked);
    let selection = executable::select(ctx, &stages)?;
    ctx.dirty |= ALL_RESOURCES;
    ctx.program.active.is_bound = false;
    ctx.program.active.forget_bindings();
    resources::bind(ctx, &selection)?;
    uniforms::write(ctx, &selection, true)?;
    variant::update_for_compute(ctx, &selection.executable)
}

impl Active {
    fn set_selection(&mut self, selection: Selection) {
        self.is_bound = false;
        match self.selection.as_mut().and_then(Rc::get_mut) {
            Some(place) => *place = selection,
            None => self.selection = Some(Rc::new(selection)),
        }
    }

    fn forget_bindings(&mut self) {
        self.changes = Changes::all();
        self.ignored = Dirty::empty();
        self.variant.forget();
    }
}

#[inline]
fn executable(ctx: &Context) -> Option<&Executable> {
    ctx.program.active.selection.as_ref().map(|selection| &*selection.executable)
}

/// The attributes that the flushed vertex stage reads.
pub(crate) fn vertex_inputs(ctx: &Context) -> &[VertexInput] {
    executable(ctx).map_or(&[], |executable| &executable.code.layout().vertex_inputs)
}

/// What the flushed stages do with the built-in variables, all together.
pub(crate) fn usage(ctx: &Context) -> Usage {
    executable(ctx).map_or(Usage::empty(), |executable| executable.usage)
}

#[inline]
pub(crate) fn last_vertex_stage(ctx: &Context) -> BuiltIns {
    executable(ctx).map(|executable| executable.last_vertex_stage).unwrap_or_default()
}

#[inline]
pub(crate) fn fragment_stage(ctx: &Context) -> BuiltIns {
    executable(ctx).map(|executable| executable.fragment_stage).unwrap_or_default()
}

/// Sets `gl_DrawID` for the next draw of a multi-draw, after the flush.
pub(crate) fn set_draw_id(ctx: &mut Context, id: u32) -> Result<()> {
    match executable(ctx).filter(|executable| executable.usage.contains(Usage::READS_DRAW_ID)) {
        Some(executable) => variant::set_draw_id(ctx, executable.code.layout().variant_binding(), id),
        None => Ok(()),
    }
}
