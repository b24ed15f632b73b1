//! Whether programs can run as they are set up. `glValidateProgram` reports what a draw would refuse.

use std::rc::Rc;

use arrayvec::ArrayVec;
use verglas_reflect::Texture;
use verglas_translator::{self as translator, Part, Stage, Stages};

use super::install::Installed;
use super::linked::Linked;
use super::object::find_after_link;
use crate::prelude::*;

/// Each program among `stages` once, with the stages that it runs.
pub(super) fn programs(stages: &Installed) -> ArrayVec<(Rc<Linked>, Stages), 6> {
    let mut programs = ArrayVec::<(Rc<Linked>, Stages), 6>::new();
    for (stage, linked) in stages.iter().filter_map(|(stage, linked)| Some((stage, linked.as_ref()?))) {
        match programs.iter_mut().find(|(known, _)| known.id == linked.id) {
            Some((_, stages)) => *stages |= stage.into(),
            None => programs.push((linked.clone(), stage.into())),
        }
    }
    programs
}

/// No unit may be sampled as two kinds of texture. Samplers with no `binding` are let off on unit 0: they
/// start out there, and games leave the ones that a material does not use.
pub(crate) fn samplers<'a>(programs: impl IntoIterator<Item = &'a Rc<Linked>>) -> Result<()> {
    let target =
        |texture: Texture| (texture.dimension, texture.arrayed, texture.multisampled, texture.external);
    let mut targets = [None; crate::objects::texture::MAX_UNITS];
    for linked in programs {
        let values = linked.values.borrow();
        let slots = linked.code.samplers.iter().zip(&values.texture_units);
        let placed = slots.filter(|(slot, unit)| **unit != 0 || slot.has_binding);
        for (slot, &unit) in placed.filter(|(slot, _)| !slot.stages.is_empty()) {
            let Some(first) = targets.get_mut(unit as usize) else { continue };
            let agrees = *first.get_or_insert(target(slot.texture)) == target(slot.texture);
            ensure!(agrees, InvalidOperation, "samplers of different types use texture unit {unit}");
        }
    }
    Ok(())
}

/// The rules for the programs of a pipeline object (GL 4.6, section 11.1.3.11).
pub(super) fn pipeline(ctx: &Context, installed: &Installed) -> Result<()> {
    let programs = programs(installed);
    let all: Stages = programs.iter().flat_map(|(_, stages)| stages.iter()).collect();
    ensure!(!all.is_empty(), InvalidOperation, "the pipeline has no programs");
    for (linked, stages) in &programs {
        ensure!(linked.code.separable, InvalidOperation, "a program was linked again as not separable");
        ensure!(*stages == linked.code.stages, InvalidOperation, "a program runs only some of its stages");
        let (first, last) = (stages.iter().next(), stages.iter().next_back());
        let is_between = |stage| first < Some(stage) && Some(stage) < last;
        let is_split = all.without(*stages).iter().any(is_between);
        ensure!(!is_split, InvalidOperation, "one program's stage lies between two stages of another");
    }
    let needs_vertex =
        [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].map(|stage| all.contains(stage));
    let has_vertex = all.contains(Stage::Vertex);
    ensure!(
        has_vertex || !needs_vertex.contains(&true),
        InvalidOperation,
        "the pipeline has no vertex stage"
    );
    let is_whole = has_vertex == all.contains(Stage::Fragment);
    ensure!(!ctx.is_es() || is_whole, InvalidOperation, "the pipeline needs a vertex and a fragment stage");
    samplers(programs.iter().map(|(linked, _)| linked))
}

/// ES wants the outputs and inputs of a pipeline's programs to match exactly.
pub(super) fn interfaces(ctx: &Context, installed: &Installed) -> Result<()> {
    let mut graphics = installed.clone();
    graphics[Stage::Compute] = None;
    let programs = programs(&graphics);
    if !ctx.is_es() || programs.len() < 2 {
        return Ok(());
    }
    let parts = programs
        .iter()
        .map(|(linked, stages)| Part { program: linked.code.program.clone(), stages: *stages });
    translator::Executable::new(parts.collect(), &ctx.program.target)
        .and_then(|executable| executable.validate_interfaces())
        .map_err(|log| error!(InvalidOperation, "{log}"))
}

/// What a draw checks of the current program or the bound pipeline (GL 4.6, section 11.1.3.11).
#[inline]
pub(crate) fn for_draw(ctx: &Context) -> Result<()> {
    let state = &ctx.program;
    match &state.uniform_target {
        _ if state.current.is_none() && state.pipeline.is_some() => pipeline(ctx, &state.stages),
        Some(linked) if linked.code.samplers.len() > 1 => samplers([linked]),
        _ => Ok(()),
    }
}

pub fn program(ctx: &mut Context, name: u32) -> Result<()> {
    let program = find_after_link(ctx, name)?;
    let mut program = program.borrow_mut();
    let verdict = program.linked().and_then(|linked| samplers([&linked]));
    let status = program.status();
    status.is_valid = verdict.is_ok();
    // A failed link's log says more than that the link failed.
    if status.is_linked {
        status.log = verdict.err().map(|cause| format!("error: {cause}\n")).unwrap_or_default();
    }
    Ok(())
}
