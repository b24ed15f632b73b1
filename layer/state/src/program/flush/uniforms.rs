//! Completes each program's default block with GL state and subroutine choices, and sends it if it changed.

use verglas_translator::{DescriptorKind, Part, Stage, StateBinding, StateVariable};

use super::Selection;
use crate::assembly;
use crate::fixed::{self, Changes};
use crate::prelude::*;
use crate::program::linked::Values;
use crate::program::subroutine;

/// What makes a state uniform's value stale.
#[derive(Clone, Copy, Default)]
struct Causes {
    fixed: Changes,
    other: Dirty,
}

impl Causes {
    fn of(variable: StateVariable) -> Self {
        let is_parameter =
            matches!(variable, StateVariable::ProgramEnv(..) | StateVariable::ProgramLocal(..));
        Self {
            fixed: fixed::dependencies(variable),
            other: if is_parameter { Dirty::UNIFORMS } else { Dirty::empty() },
        }
    }

    #[inline]
    fn apply(self, ctx: &Context) -> bool {
        ctx.program.active.changes.intersects(self.fixed) || ctx.dirty.intersects(self.other)
    }
}

/// The parts of an executable's default blocks that come from the context.
#[derive(Default)]
pub(super) struct StateUniforms {
    /// With the index of their part.
    variables: Vec<(usize, StateBinding, Causes)>,
    any: Causes,
    /// The stages that have subroutine uniforms, and their parts.
    subroutines: Vec<(usize, Stage)>,
}

impl StateUniforms {
    pub fn new(parts: &[Part]) -> Self {
        let mut state = Self::default();
        for (index, Part { program, stages }) in parts.iter().enumerate() {
            for &binding in &program.state {
                let causes = Causes::of(binding.variable);
                state.any.fixed |= causes.fixed;
                state.any.other |= causes.other;
                state.variables.push((index, binding, causes));
            }
            let choosing =
                stages.iter().filter(|&stage| !program.tables.subroutines[stage].uniforms.is_empty());
            state.subroutines.extend(choosing.map(|stage| (index, stage)));
        }
        state
    }
}

fn store(ctx: &Context, values: &mut Values, StateBinding { variable, offset }: StateBinding) {
    let parameter = match variable {
        StateVariable::ProgramEnv(stage, index) => assembly::parameters::env(ctx, stage, index.into()),
        StateVariable::ProgramLocal(stage, index) => assembly::parameters::local(ctx, stage, index.into()),
        _ => {
            values.revision += 1;
            return fixed::write_state(ctx, variable, &mut values.block[offset as usize..]);
        }
    };
    values.store(offset as usize, bytemuck::bytes_of(&parameter));
}

#[inline]
pub(super) fn write(ctx: &mut Context, selection: &Selection) -> Result<()> {
    let (state, layout) = (&selection.executable.state, selection.executable.code.layout());
    if state.any.apply(ctx) {
        for (part, binding, _) in state.variables.iter().filter(|(.., causes)| causes.apply(ctx)) {
            store(ctx, &mut selection.parts[*part].values.borrow_mut(), *binding);
        }
    } else if !ctx.dirty.contains(Dirty::UNIFORMS) {
        return Ok(());
    }
    for &(part, stage) in &state.subroutines {
        subroutine::store(&ctx.program, stage, &selection.parts[part]);
    }
    for (part, linked) in selection.parts.iter().enumerate() {
        let values = linked.values.borrow();
        if std::mem::replace(&mut ctx.program.active.revisions[part], values.revision) == values.revision {
            continue;
        }
        if let Some(pushed) = layout.push_constants.iter().find(|pushed| pushed.part == part) {
            ctx.gpu.set_push_constants(pushed.offset, &values.block[..pushed.size as usize]);
        } else if let Some(descriptor) = layout
            .descriptors
            .iter()
            .find(|each| each.kind == DescriptorKind::DefaultBlock && each.part == part)
        {
            ctx.gpu.bind_data(descriptor.binding, 0, &values.block)?;
        }
    }
    Ok(())
}
