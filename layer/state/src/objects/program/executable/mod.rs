//! Combinations of programs, and the back end's shaders for each of their variants.

mod blocks;
mod resources;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use arrayvec::ArrayVec;
pub(crate) use blocks::{DefaultBlocks, Home, OfPart};
pub(crate) use resources::{Resource, Resources};
use rustc_hash::FxHashMap;
use verglas_reflect::Modes;
use verglas_translator::{self as translator, BuiltIns, Usage, Variant};

use super::install::Installed;
use super::translation::{Build, Translation};
use super::{Linked, code, validate};
use crate::prelude::*;

/// The id of the program at each stage, or zero.
pub(crate) type Key = [u64; 6];

/// The combinations in which a program is the newest, so that they go when it does.
#[derive(Default)]
pub(super) struct Executables(RefCell<FxHashMap<Key, Rc<Executable>>>);

pub(crate) struct Executable {
    pub key: Key,
    pub code: Arc<translator::Executable>,
    pub modes: Modes,
    pub usage: Usage,
    pub last_vertex_stage: BuiltIns,
    pub fragment_stage: BuiltIns,
    pub blocks: DefaultBlocks,
    pub resources: Resources,
    translation: Arc<Translation>,
    /// The variants that have been drawn with. They are few enough to search.
    builds: RefCell<Vec<(Variant, Rc<Build>)>>,
}

/// Programs that run together. The executable cannot hold them, since one of them holds it.
pub(crate) struct Selection {
    pub executable: Rc<Executable>,
    /// In the order of the executable's parts.
    pub parts: ArrayVec<Rc<Linked>, 6>,
}

pub(crate) fn key(stages: &Installed) -> Key {
    stages.0.each_ref().map(|linked| linked.as_ref().map_or(0, |linked| linked.id))
}

/// The executable for `stages`, of which there is at least one.
pub(crate) fn select(ctx: &Context, stages: &Installed) -> Result<Selection> {
    let (key, programs) = (key(stages), validate::programs(stages));
    let newest = programs.iter().map(|(linked, _)| linked).max_by_key(|linked| linked.id);
    let mut known =
        newest.ok_or_else(|| error!(InvalidOperation, "no stage has a program"))?.executables.0.borrow_mut();
    let executable = match known.get(&key) {
        Some(executable) => executable.clone(),
        None => {
            validate::interfaces(ctx, stages)?;
            let translation = Translation::of(&code::of_installed(stages), &ctx.program.target)?;
            known.entry(key).or_insert(Rc::new(Executable::new(key, translation))).clone()
        }
    };
    drop(known);
    Ok(Selection { executable, parts: programs.into_iter().map(|(linked, _)| linked).collect() })
}

impl Executable {
    fn new(key: Key, translation: Arc<Translation>) -> Self {
        let code = &translation.code;
        let usage = code
            .parts()
            .iter()
            .flat_map(|part| part.stages.iter().map(|stage| part.program.interface(stage).usage))
            .collect();
        Self {
            key,
            modes: translation.modes(),
            usage,
            last_vertex_stage: code.last_vertex_stage(),
            fragment_stage: code.fragment_stage(),
            blocks: DefaultBlocks::new(code),
            resources: Resources::new(code),
            builds: RefCell::default(),
            code: code.clone(),
            translation,
        }
    }

    pub fn build(&self, ctx: &Context, variant: &Variant) -> Result<Rc<Build>> {
        let known =
            self.builds.borrow().iter().find(|known| known.0 == *variant).map(|known| known.1.clone());
        known.map_or_else(|| self.first_build(ctx, variant), Ok)
    }

    #[cold]
    fn first_build(&self, ctx: &Context, variant: &Variant) -> Result<Rc<Build>> {
        if let (Some(remembered), Some(drawn)) = (&ctx.program.remembered, self.translation.drawn(variant)) {
            remembered.note(drawn);
        }
        let build = Rc::new(self.translation.build(&ctx.device, variant)?);
        self.builds.borrow_mut().push((*variant, build.clone()));
        Ok(build)
    }
}
