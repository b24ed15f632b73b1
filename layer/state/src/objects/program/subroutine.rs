//! Choosing subroutines. A choice is a number in the default block, so changing it costs what a uniform does.
//!
//! Choices belong to the context, not to the program; a draw copies them into the block.

use verglas_reflect::{Location, Subroutines};
use verglas_translator::Stage;

use super::State;
use super::linked::Linked;
use crate::prelude::*;

/// Gives every subroutine uniform its first compatible function, as any change of program must.
pub(super) fn reset(state: &mut State) {
    for (stage, linked) in state.stages.iter() {
        let choices = &mut state.subroutines[stage];
        choices.clear();
        let Some(table) = linked.as_ref().map(|linked| &linked.tables().subroutines[stage]) else { continue };
        choices.extend(table.locations.iter().map(|location| match *location {
            Location::Active { index, .. } => {
                table.uniforms[index as usize].compatible.first().map_or(0, |&first| first)
            }
            Location::Unused | Location::Inactive => 0,
        }));
    }
}

/// Writes the choices for `stage` into the default block of `linked`, which runs it.
pub(crate) fn store(state: &State, stage: Stage, linked: &Linked) {
    let table = &linked.tables().subroutines[stage];
    for (location, choice) in table.locations.iter().zip(&state.subroutines[stage]) {
        if let Location::Active { index, element } = *location {
            let placement = table.uniforms[index as usize].placement;
            let offset = placement.offset + element * placement.array_stride;
            linked.values.borrow_mut().store(offset as usize, &choice.to_ne_bytes());
        }
    }
}

fn current_table(ctx: &Context, stage: Stage) -> Result<&Subroutines> {
    let table = ctx.program.stages[stage].as_ref().map(|linked| &linked.tables().subroutines[stage]);
    table.ok_or_else(|| error!(InvalidOperation, "no program runs the {stage} stage"))
}

pub fn choose(ctx: &mut Context, stage: Stage, count: i32, indices: In<u32>) -> Result<()> {
    let table = current_table(ctx, stage)?;
    let locations = table.locations.len();
    ensure!(
        usize::try_from(count) == Ok(locations),
        InvalidValue,
        "count is {count}, and must be {locations}"
    );
    let choices = indices.read(locations)?;
    for (location, &choice) in table.locations.iter().zip(choices.iter()) {
        let Location::Active { index, .. } = *location else { continue };
        let uniform = &table.uniforms[index as usize];
        ensure!(table.function(choice).is_some(), InvalidValue, "no subroutine has index {choice}");
        let is_compatible = uniform.compatible.contains(&choice);
        ensure!(
            is_compatible,
            InvalidOperation,
            "subroutine {choice} does not have the type of {}",
            uniform.name
        );
    }
    ctx.program.subroutines[stage].copy_from_slice(&choices);
    ctx.dirty |= Dirty::UNIFORMS;
    Ok(())
}

pub fn chosen(ctx: &mut Context, stage: Stage, location: i32, out: Out<u32>) -> Result<()> {
    current_table(ctx, stage)?;
    let choice = ctx.program.subroutines[stage].get(non_negative::<usize, _>("location", location)?);
    out.set(*choice.ok_or_else(|| error!(InvalidValue, "location is {location}, past the last one"))?);
    Ok(())
}
