//! Completes each program's default block with GL state and subroutine choices, and sends it if it changed.

use verglas_translator::{DescriptorKind, Executable, Part, Stage, StateBinding, StateVariable};

use super::Selection;
use crate::assembly;
use crate::fixed::{self, Changes};
use crate::prelude::*;
use crate::program::linked::Values;
use crate::program::subroutine;

/// The size of a matrix.
const LARGEST_VARIABLE: usize = 64;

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

/// Where the shaders read a default block.
#[derive(Clone, Copy)]
enum Home {
    Pushed { offset: u32, size: usize },
    Buffer { binding: u32 },
}

/// An executable's default blocks, and the parts of them that come from the context.
#[derive(Default)]
pub(super) struct DefaultBlocks {
    /// This and the rest each come with the index of their part.
    homes: Vec<(usize, Home)>,
    variables: Vec<(usize, StateBinding, Causes)>,
    any: Causes,
    /// The stages that have subroutine uniforms.
    subroutines: Vec<(usize, Stage)>,
}

impl DefaultBlocks {
    pub fn new(code: &Executable) -> Self {
        let mut blocks = Self::default();
        let pushed = code.layout().push_constants.iter();
        blocks
            .homes
            .extend(pushed.map(|it| (it.part, Home::Pushed { offset: it.offset, size: it.size as usize })));
        let buffers = code.layout().descriptors.iter().filter(|it| it.kind == DescriptorKind::DefaultBlock);
        blocks.homes.extend(buffers.map(|it| (it.part, Home::Buffer { binding: it.binding })));
        for (index, Part { program, stages }) in code.parts().iter().enumerate() {
            for &binding in &program.state {
                let causes = Causes::of(binding.variable);
                blocks.any.fixed |= causes.fixed;
                blocks.any.other |= causes.other;
                blocks.variables.push((index, binding, causes));
            }
            let choosing =
                stages.iter().filter(|&stage| !program.tables.subroutines[stage].uniforms.is_empty());
            blocks.subroutines.extend(choosing.map(|stage| (index, stage)));
        }
        blocks
    }

    /// The fixed-function state that they hold.
    pub fn dependencies(&self) -> Changes {
        self.any.fixed
    }
}

fn store(ctx: &Context, values: &mut Values, StateBinding { variable, offset }: StateBinding) {
    let offset = offset as usize;
    let parameter = match variable {
        StateVariable::ProgramEnv(stage, index) => assembly::parameters::env(ctx, stage, index.into()),
        StateVariable::ProgramLocal(stage, index) => assembly::parameters::local(ctx, stage, index.into()),
        _ => {
            let end = values.block().len().min(offset + LARGEST_VARIABLE);
            return fixed::write_state(ctx, variable, values.rewrite(offset..end));
        }
    };
    values.store(offset, bytemuck::bytes_of(&parameter));
}

/// With `is_new`, the back end has nothing of the blocks yet.
#[inline]
pub(super) fn write(ctx: &mut Context, selection: &Selection, is_new: bool) -> Result<()> {
    let blocks = &selection.executable.blocks;
    if blocks.any.apply(ctx) {
        for (part, binding, _) in blocks.variables.iter().filter(|(.., causes)| causes.apply(ctx)) {
            store(ctx, &mut selection.parts[*part].values.borrow_mut(), *binding);
        }
    } else if !ctx.dirty.contains(Dirty::UNIFORMS) {
        return Ok(());
    }
    for &(part, stage) in &blocks.subroutines {
        subroutine::store(&ctx.program, stage, &selection.parts[part]);
    }
    for &(part, home) in &blocks.homes {
        let mut values = selection.parts[part].values.borrow_mut();
        let (block, unsent, receipt) = values.take_unsent(is_new);
        match home {
            Home::Pushed { offset, size } if unsent.start < unsent.end.min(size) => {
                ctx.gpu.set_push_constants(
                    offset + unsent.start as u32,
                    &block[unsent.start..unsent.end.min(size)],
                );
            }
            Home::Buffer { binding } if !unsent.is_empty() => {
                ctx.gpu.bind_data_again(binding, 0, block, receipt)?
            }
            _ => {}
        }
    }
    Ok(())
}
