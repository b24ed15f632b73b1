//! What `glClear` writes (GL 4.6, section 17.4.3).

use verglas_vulkan::Color;

use crate::prelude::*;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ClearValues {
    pub color: Color,
    pub index: f32,
    pub depth: f64,
    pub stencil: i32,
    pub accum: [f32; 4],
}

impl Default for ClearValues {
    fn default() -> Self {
        Self { color: Color::default(), index: 0.0, depth: 1.0, stencil: 0, accum: [0.0; 4] }
    }
}

pub fn set_clear_color(ctx: &mut Context, color: [impl Number; 4]) -> Result<()> {
    ctx.framebuffer.clear.color = color.map(Number::to_f32).into();
    Ok(())
}

pub fn set_integer_clear_color(ctx: &mut Context, color: [u32; 4]) -> Result<()> {
    ctx.framebuffer.clear.color = Color(color);
    Ok(())
}

pub fn set_clear_index(ctx: &mut Context, index: f32) -> Result<()> {
    ctx.framebuffer.clear.index = index;
    Ok(())
}

pub fn set_clear_depth(ctx: &mut Context, depth: impl Number) -> Result<()> {
    ctx.framebuffer.clear.depth = depth.to_f64().clamp(0.0, 1.0);
    Ok(())
}

pub fn set_clear_stencil(ctx: &mut Context, stencil: i32) -> Result<()> {
    ctx.framebuffer.clear.stencil = stencil;
    Ok(())
}

pub fn set_clear_accum(ctx: &mut Context, color: [f32; 4]) -> Result<()> {
    ctx.framebuffer.clear.accum = color.map(|value| value.clamp(-1.0, 1.0));
    Ok(())
}
