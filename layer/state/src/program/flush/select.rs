//! Fills the stages of a draw: GLSL first, then an enabled assembly program, then fixed function.

use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use verglas_translator::fixed::{FragmentKey, Varyings, VertexKey};
use verglas_translator::{BuiltIns, Stage, Usage};

use super::executable;
use super::{Topology, variant, vertex_inputs};
use crate::assembly;
use crate::dirty::Units;
use crate::fixed::{self, Changes};
use crate::prelude::*;
use crate::program::code::Code;
use crate::program::install::Installed;
use crate::program::linked::Linked;
use crate::program::{remembered, validate};

/// The stages made from fixed-function state so far.
#[derive(Default)]
pub(in crate::program) struct Generated {
    vertex: Cache<VertexKey>,
    fragment: Cache<FragmentKey>,
}

struct Cache<K> {
    /// Most changes of state leave the key as it was, and comparing is cheaper than hashing.
    last: Option<(K, Rc<Linked>)>,
    all: FxHashMap<K, Rc<Linked>>,
}

impl<K> Default for Cache<K> {
    fn default() -> Self {
        Self { last: None, all: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + Hash> Cache<K> {
    fn get(&mut self, key: &K, generate: impl FnOnce() -> Result<Arc<Code>>) -> Result<Rc<Linked>> {
        if let Some((_, linked)) = self.last.as_ref().filter(|(last, _)| last == key) {
            return Ok(linked.clone());
        }
        let linked = match self.all.get(key) {
            Some(linked) => linked.clone(),
            None => {
                let linked = Linked::new(generate()?);
                self.all.entry(*key).or_insert(linked).clone()
            }
        };
        self.last = Some((*key, linked.clone()));
        Ok(linked)
    }
}

#[inline]
pub(super) fn is_stale(ctx: &Context) -> bool {
    let active = &ctx.program.active;
    if ctx.dirty.contains(Dirty::PROGRAM) {
        return true;
    }
    if active.has_own_vertex_stage && active.has_own_fragment_stage {
        return false;
    }
    active.changes.intersects(Changes::VERTEX_KEY | Changes::FRAGMENT_KEY)
        || ctx.dirty.intersects(Dirty::FRAMEBUFFER | Dirty::VARIANT)
        || ctx.dirty.intersects(Dirty::TEXTURES | Dirty::REBOUND)
            && !active.has_own_fragment_stage
            && textures_matter(ctx)
}

/// Binding a texture is the commonest change, and seldom alters the shape of the fragment stage.
fn textures_matter(ctx: &Context) -> bool {
    let Some((key, _)) = &ctx.program.generated.fragment.last else { return true };
    let units = if ctx.dirty.contains(Dirty::TEXTURES) { Units::ALL } else { ctx.rebound.texture_units };
    (0..key.stages.len())
        .any(|unit| units.contains(unit) && key.stages[unit] != fixed::texture_stage(ctx, unit))
}

pub(in crate::program) fn varyings(BuiltIns { usage, tex_coords, .. }: BuiltIns) -> Varyings {
    Varyings {
        color: usage.contains(Usage::READS_COLOR),
        secondary_color: usage.contains(Usage::READS_SECONDARY_COLOR),
        fog: usage.contains(Usage::READS_FOG_COORD),
        tex_coords,
    }
}

/// Adds the vertex and fragment stages that GLSL leaves open.
fn fill_legacy_stages(ctx: &mut Context, stages: &mut Installed) -> Result<()> {
    let is_raster = ctx.raster.is_drawing;
    if stages[Stage::Fragment].is_none() {
        stages[Stage::Fragment] = assembly::enabled(ctx, assembly::Target::Fragment)?;
    }
    if is_raster {
        stages.0[..Stage::Fragment as usize].fill(None);
    } else if stages[Stage::Vertex].is_none() {
        stages[Stage::Vertex] = assembly::enabled(ctx, assembly::Target::Vertex)?;
    }
    ctx.program.active.has_own_vertex_stage = stages[Stage::Vertex].is_some();
    ctx.program.active.has_own_fragment_stage = stages[Stage::Fragment].is_some();
    if stages[Stage::Fragment].is_none() {
        let key = fixed::fragment_key(ctx);
        let generate =
            || remembered::fixed_stage(ctx.program.remembered.as_deref(), Stage::Fragment, &key.glsl());
        stages[Stage::Fragment] = Some(ctx.program.generated.fragment.get(&key, generate)?);
    }
    if stages[Stage::Vertex].is_none() {
        let reader = stages.iter().find_map(|(stage, linked)| Some(linked.as_ref()?.code.interface(stage)));
        let makes_points = variant::rasterized(ctx, ctx.program.active.input) == Topology::Points;
        let key = fixed::vertex_key(ctx, varyings(reader.unwrap_or_default()), makes_points);
        let generate =
            || remembered::fixed_stage(ctx.program.remembered.as_deref(), Stage::Vertex, &key.glsl());
        stages[Stage::Vertex] = Some(ctx.program.generated.vertex.get(&key, generate)?);
    }
    Ok(())
}

#[inline(never)]
pub(super) fn update(ctx: &mut Context) -> Result<()> {
    // The next draw must choose again, whatever this attempt has noted.
    choose(ctx).inspect_err(|_| ctx.dirty |= Dirty::PROGRAM)
}

fn choose(ctx: &mut Context) -> Result<()> {
    let state = &ctx.program;
    if ctx.dirty.contains(Dirty::PROGRAM) {
        match &state.uniform_target {
            _ if state.current.is_none() && state.pipeline.is_some() => {
                validate::pipeline(ctx, &state.stages)?
            }
            Some(linked) if linked.code.samplers.len() > 1 => validate::samplers([linked])?,
            _ => {}
        }
    }
    let mut stages = state.stages.clone();
    stages[Stage::Compute] = None;
    if ctx.has_fixed_function() {
        fill_legacy_stages(ctx, &mut stages)?;
    } else {
        (ctx.program.active.has_own_vertex_stage, ctx.program.active.has_own_fragment_stage) = (true, true);
    }
    if stages[Stage::Vertex].is_none() {
        ctx.program.active.selection = None;
    } else if super::executable(ctx).is_none_or(|current| current.key != executable::key(&stages)) {
        let selection = executable::select(ctx, &stages)?;
        if selection.executable.code.layout().vertex_inputs != vertex_inputs(ctx) {
            ctx.dirty |= Dirty::VERTEX_ARRAYS;
        }
        ctx.program.active.set_selection(selection);
    }
    Ok(())
}
