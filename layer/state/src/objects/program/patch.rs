//! The shape of patches, and the tessellation levels that apply without a control shader.

use crate::prelude::*;

pub(crate) struct Patch {
    pub vertices: u32,
    pub outer_levels: [f32; 4],
    pub inner_levels: [f32; 2],
}

impl Default for Patch {
    fn default() -> Self {
        Self { vertices: 3, outer_levels: [1.0; 4], inner_levels: [1.0; 2] }
    }
}

impl Patch {
    pub fn value(&self, name: u32) -> Option<Value> {
        Some(match name {
            gl::PATCH_VERTICES => self.vertices.into(),
            gl::PATCH_DEFAULT_OUTER_LEVEL => self.outer_levels.into(),
            gl::PATCH_DEFAULT_INNER_LEVEL => self.inner_levels.into(),
            _ => return None,
        })
    }
}

pub fn set_vertices(ctx: &mut Context, name: u32, count: i32) -> Result<()> {
    ensure!(name == gl::PATCH_VERTICES, InvalidEnum, "pname is {}, not GL_PATCH_VERTICES", EnumName(name));
    let most = ctx.program.limits().patch_vertices;
    ensure!(
        (1..=most as i32).contains(&count),
        InvalidValue,
        "value is {count}, and must be from 1 to {most}"
    );
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.program.patch.vertices, count as u32);
    Ok(())
}

pub fn set_levels(ctx: &mut Context, name: u32, levels: In<f32>) -> Result<()> {
    let patch = &mut ctx.program.patch;
    match name {
        gl::PATCH_DEFAULT_OUTER_LEVEL => {
            ctx.dirty.store(Dirty::VARIANT, &mut patch.outer_levels, levels.array()?)
        }
        gl::PATCH_DEFAULT_INNER_LEVEL => {
            ctx.dirty.store(Dirty::VARIANT, &mut patch.inner_levels, levels.array()?)
        }
        _ => bail!(InvalidEnum, "pname is {}, which is not a tessellation level", EnumName(name)),
    }
    Ok(())
}
