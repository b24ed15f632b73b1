//! Fills the stages of a draw: GLSL first, then an enabled assembly program or ATI shader, then fixed function.

use verglas_translator::Stage;
use verglas_translator::fixed::VertexKey;

use super::{variant, vertex_inputs};
use crate::dirty::Units;
use crate::objects::program::install::Installed;
use crate::objects::program::{executable, generated, validate};
use crate::objects::{assembly, fixed};
use crate::prelude::*;
use crate::resolve::overrides::Purpose;

#[inline]
pub(super) fn is_stale(ctx: &Context) -> bool {
    let active = &ctx.resolve.shaders;
    if ctx.dirty.contains(Dirty::PROGRAM) {
        return true;
    }
    if active.has_own_vertex_stage && active.has_own_fragment_stage {
        return false;
    }
    ctx.dirty.intersects(Dirty::VERTEX_KEY | Dirty::FRAGMENT_KEY | Dirty::FRAMEBUFFER | Dirty::VARIANT)
        || ctx.dirty.intersects(Dirty::TEXTURES | Dirty::SOME_UNITS)
            && !active.has_own_fragment_stage
            && textures_matter(ctx)
}

/// Binding a texture is the commonest change, and seldom alters the shape of the fragment stage.
fn textures_matter(ctx: &Context) -> bool {
    let last = generated::last_fragment_key(ctx).filter(|_| !ctx.assembly.ati.is_enabled());
    let Some(key) = last else { return true };
    let units =
        if ctx.dirty.contains(Dirty::TEXTURES) { Units::ALL } else { ctx.dirty.units(UnitKind::Texture) };
    (0..key.stages.len())
        .any(|unit| units.contains(unit) && key.stages[unit] != fixed::texture_stage(ctx, unit))
}

/// Adds the vertex and fragment stages that GLSL leaves open.
fn fill_legacy_stages(ctx: &mut Context, stages: &mut Installed) -> Result<()> {
    let overrides = ctx.resolve.overrides;
    let is_pixels = overrides.purpose == Purpose::Pixels;
    if stages[Stage::Fragment].is_none() {
        stages[Stage::Fragment] = assembly::enabled(ctx, assembly::Target::Fragment)?;
    }
    if is_pixels {
        stages.0[..Stage::Fragment as usize].fill(None);
    } else if stages[Stage::Vertex].is_none() {
        stages[Stage::Vertex] = assembly::enabled(ctx, assembly::Target::Vertex)?;
    }
    ctx.resolve.shaders.has_own_vertex_stage = stages[Stage::Vertex].is_some();
    ctx.resolve.shaders.has_own_fragment_stage = stages[Stage::Fragment].is_some();
    if stages[Stage::Fragment].is_none() {
        let key = fixed::fragment_key(ctx);
        stages[Stage::Fragment] = Some(match assembly::ati::stage(ctx, &key)? {
            Some(linked) => linked,
            None => generated::fragment_stage(ctx, &key)?,
        });
    }
    if stages[Stage::Vertex].is_none() {
        let reader = stages.iter().find_map(|(stage, linked)| Some(linked.as_ref()?.code.interface(stage)));
        let outputs = generated::varyings(reader.unwrap_or_default());
        let key = if is_pixels {
            VertexKey::pass_through(outputs)
        } else {
            let makes = variant::rasterized(ctx, ctx.resolve.shaders.input);
            fixed::vertex_key(ctx, outputs, overrides.materials, makes)
        };
        stages[Stage::Vertex] = Some(generated::vertex_stage(ctx, &key)?);
    }
    Ok(())
}

#[inline(never)]
pub(super) fn update(ctx: &mut Context) -> Result<()> {
    // The next draw must choose again, whatever this attempt has noted.
    choose(ctx).inspect_err(|_| ctx.dirty |= Dirty::PROGRAM)
}

fn choose(ctx: &mut Context) -> Result<()> {
    if ctx.dirty.contains(Dirty::PROGRAM) {
        validate::for_draw(ctx)?;
    }
    let mut stages = ctx.program.stages.clone();
    stages[Stage::Compute] = None;
    if ctx.has_fixed_function() {
        fill_legacy_stages(ctx, &mut stages)?;
    } else {
        (ctx.resolve.shaders.has_own_vertex_stage, ctx.resolve.shaders.has_own_fragment_stage) = (true, true);
    }
    if stages[Stage::Vertex].is_none() {
        ctx.resolve.shaders.selection = None;
    } else if super::executable(ctx).is_none_or(|current| current.key != executable::key(&stages)) {
        let selection = executable::select(ctx, &stages)?;
        if selection.executable.code.layout().vertex_inputs != vertex_inputs(ctx) {
            ctx.dirty |= Dirty::VERTEX_ARRAYS;
        }
        ctx.resolve.shaders.set_selection(selection);
        ctx.dirty |= Dirty::EXECUTABLE;
    }
    Ok(())
}
