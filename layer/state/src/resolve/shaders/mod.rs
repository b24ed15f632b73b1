//! Gives the back end the shaders of a draw and everything that they read.
//!
//! The steps run in order, each only if its dirty bits are set: `select` the programs, bind their
//! `resources`, write their `uniforms`, and choose the `variant`. A new executable sets every bit. Once a
//! combination has been seen, no step allocates.

mod destination;
mod resources;
mod select;
mod uniforms;
mod variant;

use std::rc::Rc;

use verglas_translator::{BuiltIns, Stage, Usage, VertexInput};

use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::program::Linked;
use crate::objects::program::executable::{self, Executable, Selection};
use crate::objects::program::install::Installed;
use crate::objects::texture::{self, Emulation};
use crate::objects::topology::Topology;
use crate::objects::{assembly, transform_feedback};
use crate::prelude::*;
use crate::resolve::overrides::Purpose;

/// How a draw numbers its vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Indexing {
    #[default]
    Direct,
    Indexed,
}

/// What the last draw ran.
#[derive(Default)]
pub(super) struct State {
    selection: Option<Rc<Selection>>,
    /// Whether the vertex stage is the application's, as GLSL or assembly.
    has_own_vertex_stage: bool,
    has_own_fragment_stage: bool,
    input: Topology,
    indexing: Indexing,
    /// What reaches the rasterizer: points, lines or triangles.
    output: Topology,
    /// The groups of state that the selection's steps look at.
    reads: Dirty,
    /// What each of the selection's textures needed of the shaders when it was last bound.
    emulations: Vec<Emulation>,
    variant: variant::Chosen,
}

impl State {
    fn set_selection(&mut self, selection: Selection) {
        match self.selection.as_mut().and_then(Rc::get_mut) {
            Some(place) => *place = selection,
            None => self.selection = Some(Rc::new(selection)),
        }
    }
}

/// Says what kind of draw comes next.
#[inline]
pub(super) fn set_input(ctx: &mut Context, topology: Topology, indexing: Indexing) {
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.resolve.shaders.input, topology);
    if std::mem::replace(&mut ctx.resolve.shaders.indexing, indexing) != indexing {
        let reads_base_vertex = usage(ctx).contains(Usage::READS_BASE_VERTEX);
        if reads_base_vertex || transform_feedback::is_capturing(ctx) {
            ctx.dirty |= Dirty::VARIANT;
        }
    }
}

/// Whether [`for_draw`] has anything to do.
#[inline]
pub(super) fn is_stale(ctx: &Context) -> bool {
    ctx.dirty.intersects(ctx.resolve.shaders.reads | Dirty::EXECUTABLE)
        || ctx.dirty.contains(Dirty::BLEND) && ctx.render.blend.advanced().is_some()
}

/// The groups of state that can concern `executable`, until its variant is next chosen.
fn reads(ctx: &Context, executable: &Executable) -> Dirty {
    const NEVER: Dirty = Dirty::DEPTH_STENCIL
        .union(Dirty::RASTER)
        .union(Dirty::SCISSOR)
        .union(Dirty::INDEX_BUFFER)
        .union(Dirty::SOME_ARRAYS)
        .union(Dirty::ASSEMBLY)
        .union(Dirty::DRAW_RULES);
    let (state, uniforms) = (&ctx.resolve.shaders, executable.blocks.dependencies);
    let mut reads = NEVER.complement();
    reads.set(Dirty::BLEND, state.variant.blends());
    reads.set(Dirty::VIEWPORT, uniforms.contains(Dirty::TARGET));
    reads.set(Dirty::VERTEX_ARRAYS, ctx.flavor == Flavor::Es1);
    reads.set(Dirty::CURRENT_VALUES, state.has_own_vertex_stage && uniforms.contains(Dirty::TRACKED_COLOR));
    reads
}

/// Marks the fixed-function state that follows from other groups.
#[inline]
fn mark_derived_state(ctx: &mut Context) {
    // A generated stage reads the colour that the material follows as an attribute.
    let reads_tracked_color = ctx.fixed.lighting.tracking.enabled && ctx.resolve.shaders.has_own_vertex_stage;
    if ctx.dirty.contains(Dirty::CURRENT_VALUES) && reads_tracked_color {
        ctx.dirty |= Dirty::TRACKED_COLOR;
    }
    // The point size array is part of the key.
    if ctx.dirty.contains(Dirty::VERTEX_ARRAYS) && ctx.flavor == Flavor::Es1 {
        ctx.dirty |= Dirty::VERTEX_KEY;
    }
    if ctx.dirty.intersects(Dirty::VIEWPORT | Dirty::FRAMEBUFFER | Dirty::VARIANT) {
        ctx.dirty |= Dirty::TARGET;
    }
}

/// Marks all that an executable reads, since the recorder has none of it.
fn start_afresh(ctx: &mut Context) {
    ctx.dirty |= Dirty::EXECUTABLE
        | Dirty::PROGRAM
        | Dirty::VARIANT
        | Dirty::UNIFORMS
        | Dirty::TEXTURES
        | Dirty::IMAGES
        | Dirty::SHADER_BUFFERS
        | Dirty::FIXED_FUNCTION;
    ctx.resolve.shaders.variant.forget();
}

/// Prepares a draw. Without a vertex stage there is nothing to draw, which is no error, and it returns false.
#[inline]
pub(super) fn for_draw(ctx: &mut Context) -> Result<bool> {
    mark_derived_state(ctx);
    if select::is_stale(ctx) {
        select::update(ctx)?;
    }
    let Some(selection) = ctx.resolve.shaders.selection.clone() else { return Ok(false) };
    // A step that fails may have taken uniforms that it did not send.
    bind(ctx, &selection).inspect_err(|_| ctx.dirty |= Dirty::EXECUTABLE)?;
    Ok(true)
}

#[inline]
fn bind(ctx: &mut Context, selection: &Selection) -> Result<()> {
    if ctx.dirty.contains(Dirty::EXECUTABLE) {
        start_afresh(ctx);
    }
    if ctx.dirty.intersects(Dirty::PROGRAM | Dirty::VARIANT | Dirty::FEEDBACK) {
        let output = ctx.resolve.shaders.input.after(&selection.executable.modes)?;
        ctx.dirty.store(Dirty::RASTER, &mut ctx.resolve.shaders.output, output);
        follow_feedback(ctx, output)?;
    }
    resources::bind(ctx, selection)?;
    uniforms::write(ctx, selection)?;
    if variant::is_stale(ctx) {
        variant::update(ctx, &selection.executable)?;
        ctx.resolve.shaders.reads = reads(ctx, &selection.executable);
    }
    Ok(())
}

/// Has the back end record the coming draw, which makes `output`, if it is to be captured.
fn follow_feedback(ctx: &mut Context, output: Topology) -> Result<()> {
    if !transform_feedback::is_capturing(ctx) || ctx.resolve.overrides.purpose == Purpose::Pixels {
        transform_feedback::stop_recording(ctx);
        return Ok(());
    }
    let is_refused =
        ctx.resolve.shaders.indexing == Indexing::Indexed && transform_feedback::is_restricted(ctx);
    ensure!(!is_refused, InvalidOperation, "ES 3.0 cannot capture an indexed draw");
    transform_feedback::record(ctx, output)
}

/// Prepares a dispatch of `linked`. Compute and graphics share the back end's bindings, so all of them stay
/// dirty for the next draw.
pub(crate) fn for_dispatch(ctx: &mut Context, linked: Rc<Linked>) -> Result<()> {
    let mut stages = Installed::default();
    stages[Stage::Compute] = Some(linked);
    let selection = executable::select(ctx, &stages)?;
    start_afresh(ctx);
    resources::bind(ctx, &selection)?;
    uniforms::write(ctx, &selection)?;
    variant::update_for_compute(ctx, &selection.executable)
}

/// Marks what the shaders of the last draw use and is newer than `seen`.
pub(super) fn mark_changes_since(ctx: &mut Context, seen: Generation) {
    if assembly::generation(ctx) > seen {
        ctx.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
    }
    for unit in 0..MAX_TEXTURE_COORDS {
        if texture::fixed_function_generation(ctx, unit) > seen {
            ctx.dirty.mark_unit(UnitKind::Texture, unit);
        }
    }
    let Some(selection) = ctx.resolve.shaders.selection.clone() else { return };
    if selection.parts.iter().any(|linked| linked.generation.get() > seen) {
        ctx.dirty |= Dirty::PROGRAM | Dirty::EXECUTABLE;
    }
    resources::mark_changes_since(ctx, &selection.executable.resources, seen);
}

#[inline]
fn executable(ctx: &Context) -> Option<&Executable> {
    ctx.resolve.shaders.selection.as_ref().map(|selection| &*selection.executable)
}

/// The attributes that the resolved vertex stage reads.
pub(crate) fn vertex_inputs(ctx: &Context) -> &[VertexInput] {
    executable(ctx).map_or(&[], |executable| &executable.code.layout().vertex_inputs)
}

/// What the resolved stages do with the built-in variables, all together.
pub(crate) fn usage(ctx: &Context) -> Usage {
    executable(ctx).map_or(Usage::empty(), |executable| executable.usage)
}

#[inline]
pub(super) fn last_vertex_stage(ctx: &Context) -> BuiltIns {
    executable(ctx).map(|executable| executable.last_vertex_stage).unwrap_or_default()
}

#[inline]
pub(super) fn fragment_stage(ctx: &Context) -> BuiltIns {
    executable(ctx).map(|executable| executable.fragment_stage).unwrap_or_default()
}

/// Sets `gl_DrawID` for the next draw of a multi-draw, once its state is resolved.
pub(crate) fn set_draw_id(ctx: &mut Context, id: u32) -> Result<()> {
    match executable(ctx).filter(|executable| executable.usage.contains(Usage::READS_DRAW_ID)) {
        Some(executable) => variant::set_draw_id(ctx, executable.code.layout().variant_binding(), id),
        None => Ok(()),
    }
}
