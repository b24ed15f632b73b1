//! Turns the draw framebuffer into the recorder's target.

use crate::objects::framebuffer;
use crate::prelude::*;

/// Gives the recorder its target, if that may have changed, or fails if the framebuffer is incomplete (GL 4.6,
/// section 9.4.4).
#[inline]
pub(crate) fn target(ctx: &mut Context) -> Result<()> {
    if ctx.dirty.contains(Dirty::FRAMEBUFFER) { set_target(ctx) } else { Ok(()) }
}

fn set_target(ctx: &mut Context) -> Result<()> {
    let planes = framebuffer::draw_planes(ctx)?;
    ctx.gpu.set_target(&planes.target(ctx.framebuffer.srgb)?);
    let dependants = Dirty::VARIANT
        | Dirty::UNIFORMS
        | Dirty::BLEND
        | Dirty::DEPTH_STENCIL
        | Dirty::RASTER
        | Dirty::MULTISAMPLE
        | Dirty::VIEWPORT
        | Dirty::SCISSOR;
    ctx.dirty.store(dependants, &mut ctx.framebuffer.targets, planes.info());
    Ok(())
}
