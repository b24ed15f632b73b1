//! The stages that are generated from fixed-function state.

use std::hash::Hash;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use verglas_translator::fixed::{FragmentKey, Varyings, VertexKey};
use verglas_translator::{BuiltIns, Stage, Usage};

use super::code::Code;
use super::linked::Linked;
use super::remembered;
use crate::prelude::*;

/// The stages made from fixed-function state so far.
#[derive(Default)]
pub(super) struct Generated {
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

/// What a generated vertex stage must write for a later stage that reads this.
pub(crate) fn varyings(BuiltIns { usage, tex_coords, .. }: BuiltIns) -> Varyings {
    Varyings {
        color: usage.contains(Usage::READS_COLOR),
        secondary_color: usage.contains(Usage::READS_SECONDARY_COLOR),
        fog: usage.contains(Usage::READS_FOG_COORD),
        tex_coords,
    }
}

#[inline]
pub(crate) fn vertex_stage(ctx: &mut Context, key: &VertexKey) -> Result<Rc<Linked>> {
    let generate = || remembered::fixed_stage(ctx.program.remembered.as_deref(), Stage::Vertex, &key.glsl());
    ctx.program.generated.vertex.get(key, generate)
}

#[inline]
pub(crate) fn fragment_stage(ctx: &mut Context, key: &FragmentKey) -> Result<Rc<Linked>> {
    let generate =
        || remembered::fixed_stage(ctx.program.remembered.as_deref(), Stage::Fragment, &key.glsl());
    ctx.program.generated.fragment.get(key, generate)
}

/// The key that [`fragment_stage`] was last asked for.
#[inline]
pub(crate) fn last_fragment_key(ctx: &Context) -> Option<&FragmentKey> {
    ctx.program.generated.fragment.last.as_ref().map(|(key, _)| key)
}

/// A stage that a draw needs now, and that its caller keeps.
pub(crate) fn uncached_stage(ctx: &Context, stage: Stage, glsl: &str) -> Result<Rc<Linked>> {
    remembered::assembly_stage(ctx.program.remembered.as_deref(), stage, glsl).map(Linked::new)
}
