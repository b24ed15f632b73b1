//! `glMaterial`, which is allowed between `glBegin` and `glEnd` too (GL 4.6 compatibility, section 10.7.5).

use crate::commands::pending::is_in_primitive;
use crate::objects::assembly;
use crate::objects::fixed::material::{self, Faces, property};
use crate::objects::vertex::Slot;
use crate::prelude::*;

pub fn set(ctx: &mut Context, faces: Faces, name: u32, parameter: Parameter) -> Result<()> {
    let new = material::decode(ctx, faces, name, parameter)?;
    if !is_in_primitive(ctx) {
        if new.set.iter().any(|(face, changed)| property(ctx, face, changed) != new.value) {
            ctx.settle()?;
        }
    } else if assembly::has_vertex_program(ctx) {
        ctx.immediate.deferred_materials.retain(|earlier| earlier.set != new.set);
        ctx.immediate.deferred_materials.push(new);
        return Ok(());
    } else {
        // The batch carries the property as an attribute, and the vertices so far have its old value.
        for (face, changed) in new.set.iter() {
            let slot = Slot::material(changed.attribute(face) as usize);
            ctx.vertex.current.words[slot.index()] = property(ctx, face, changed).map(f32::to_bits);
            super::set(ctx, slot, new.value)?;
        }
    }
    material::assign(ctx, new);
    Ok(())
}

/// Called after `glEnd`. An application's vertex program reads the material as a uniform, which changes only
/// once the primitive is drawn.
#[inline]
pub(super) fn finish_primitive(ctx: &mut Context) -> Result<()> {
    if !ctx.immediate.deferred_materials.is_empty() {
        let drawn = ctx.settle();
        for assignment in std::mem::take(&mut ctx.immediate.deferred_materials) {
            material::assign(ctx, assignment);
        }
        drawn?;
    }
    Ok(())
}
