//! Which program runs each stage: that of `glUseProgram`, else those of the bound pipeline.

use std::rc::Rc;

use verglas_reflect::PerStage;
use verglas_translator::Stage;

use super::linked::Linked;
use super::object::{Program, find_after_link};
use super::subroutine;
use crate::names::is_same;
use crate::prelude::*;

/// The linked code at each stage.
pub(crate) type Installed = PerStage<Option<Rc<Linked>>>;

/// What transform feedback forbids of programs while it is active (GL 4.6, section 13.3.2).
#[derive(Default)]
pub(crate) struct Captures {
    /// The bound object is active and not paused, so the programs in use must stay.
    pub is_running: bool,
    /// The program of each object that is active, paused or not. These cannot be linked again.
    pub sources: Vec<Rc<Linked>>,
}

/// Looks again at the current program and the pipeline, after either changed or was linked anew.
pub(super) fn refresh(ctx: &mut Context) {
    let state = &mut ctx.program;
    (state.stages, state.uniform_target) = match (&state.current, &state.pipeline) {
        (Some(program), _) => {
            let linked = program.borrow_mut().executable();
            let at = |stage| linked.as_ref().filter(|linked| linked.code.stages.contains(stage)).cloned();
            (PerStage(Stage::ALL.map(at)), linked)
        }
        (None, Some(pipeline)) => {
            let pipeline = pipeline.borrow();
            (
                pipeline.installed(),
                pipeline.active.as_ref().and_then(|program| program.borrow_mut().executable()),
            )
        }
        (None, None) => Default::default(),
    };
    subroutine::reset(state);
    ctx.dirty |= Dirty::PROGRAM | Dirty::UNIFORMS;
}

pub(super) fn is_in_use(ctx: &Context, program: &Object<Program>) -> bool {
    match (&ctx.program.current, &ctx.program.pipeline) {
        (Some(current), _) => Rc::ptr_eq(current, program),
        (None, pipeline) => pipeline.as_ref().is_some_and(|pipeline| pipeline.borrow().holds(program)),
    }
}

pub(super) fn ensure_not_capturing(ctx: &Context) -> Result<()> {
    ensure!(
        !ctx.program.captures.is_running,
        InvalidOperation,
        "transform feedback is active and not paused"
    );
    Ok(())
}

/// The program called `name`, which must be linked, or `None` for zero.
pub(super) fn find_usable(ctx: &Context, name: u32) -> Result<Option<Object<Program>>> {
    if name == 0 {
        return Ok(None);
    }
    let program = find_after_link(ctx, name)?;
    program.borrow_mut().linked()?;
    Ok(Some(program))
}

pub fn use_program(ctx: &mut Context, name: u32) -> Result<()> {
    ensure_not_capturing(ctx)?;
    let program = find_usable(ctx, name)?;
    // Using the same program again only resets its subroutines, or shows a link in another context.
    let is_plain =
        || ctx.program.subroutines.0.iter().all(Vec::is_empty) && Rc::strong_count(&ctx.shared) == 1;
    if !(is_same(&ctx.program.current, &program) && is_plain()) {
        ctx.program.current = program;
        refresh(ctx);
    }
    Ok(())
}

/// The code of the last stage before the rasterizer, whose outputs transform feedback records.
pub(crate) fn feedback_source(ctx: &Context) -> Option<&Rc<Linked>> {
    let stages = [Stage::Geometry, Stage::TessEvaluation, Stage::TessControl, Stage::Vertex];
    stages.into_iter().find_map(|stage| ctx.program.stages[stage].as_ref())
}
