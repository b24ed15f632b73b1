//! Completes each program's default block with GL state and subroutine choices, and sends it if it changed.

use verglas_translator::{StateBinding, StateVariable};

use crate::objects::program::executable::{Home, OfPart, Selection};
use crate::objects::program::{Unsent, Values, subroutine};
use crate::objects::{assembly, fixed};
use crate::prelude::*;

/// The size of a matrix.
const LARGEST_VARIABLE: usize = 64;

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

#[inline]
pub(super) fn write(ctx: &mut Context, selection: &Selection) -> Result<()> {
    let (blocks, dirty) = (&selection.executable.blocks, ctx.dirty.groups());
    if dirty.intersects(blocks.dependencies) {
        for uniform in blocks.state.iter().filter(|uniform| dirty.intersects(uniform.dependencies)) {
            store(ctx, &mut selection.parts[uniform.part].values.borrow_mut(), uniform.binding);
        }
    } else if !dirty.contains(Dirty::UNIFORMS) {
        return Ok(());
    }
    for &OfPart { part, item: stage } in &blocks.subroutines {
        subroutine::store(&ctx.program, stage, &selection.parts[part]);
    }
    for &OfPart { part, item: home } in &blocks.homes {
        let linked = &selection.parts[part];
        let mut values = linked.values.borrow_mut();
        let Unsent { block, range, receipt } = values.take_unsent();
        if !range.is_empty() {
            // No other context can learn from the block any more that these bytes have changed.
            linked.generation.set(ctx.dirty.now());
        }
        let unsent = if dirty.contains(Dirty::EXECUTABLE) { 0..block.len() } else { range };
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
