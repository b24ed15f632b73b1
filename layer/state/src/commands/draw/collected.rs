//! Draws from arrays whose vertices are read on the CPU, as `glArrayElement` would read them.

use super::request::{Draw, each_run};
use crate::commands::batch;
use crate::commands::compilation::Step;
use crate::commands::primitive::Run;
use crate::objects::vertex::{self, Slot, Vertices};
use crate::prelude::*;

pub(super) fn draw(ctx: &mut Context, draw: &Draw) -> Result<()> {
    let mut vertices = Vertices::new(ctx.vertex.array.slots_besides_position());
    let (mut runs, mut values) = (Vec::new(), [[0; 4]; Slot::COUNT]);
    each_run(ctx, draw, |ctx, elements| {
        let first = vertices.len();
        for element in elements {
            vertex::each_attribute(ctx, element.wrapping_add_signed(draw.base), |_, slot, words| {
                values[slot.index()] = words;
                if slot == Slot::POSITION {
                    vertices.push(|slot| values[slot.index()]);
                }
                Ok(())
            })?;
        }
        runs.push(Run { mode: draw.mode, first, count: vertices.len() - first });
        Ok(())
    })?;
    batch::draw(ctx, &vertices, &runs, None)
}

/// The steps of a display list that make the same draw. A list keeps the arrays' contents as they are now
/// (GL 4.6 compatibility, section 21.4).
pub(super) fn steps(ctx: &mut Context, draw: &Draw) -> Result<Vec<Step>> {
    ensure!(!draw.is_instanced(), InvalidOperation, "an instanced draw cannot be compiled into a list");
    let mut steps = Vec::new();
    each_run(ctx, draw, |ctx, elements| {
        steps.push(Step::Begin(draw.mode));
        for element in elements {
            vertex::each_attribute(ctx, element.wrapping_add_signed(draw.base), |_, slot, words| {
                steps.push(Step::Attribute(slot, words));
                Ok(())
            })?;
        }
        steps.push(Step::End);
        Ok(())
    })?;
    Ok(steps)
}
