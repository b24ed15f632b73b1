//! `glClampColor`: whether colours are held to [0, 1] after lighting, after shading and when read.

use verglas_formats::Numeric;

use crate::prelude::*;

gl_enum! {
    pub enum Clamp: "a clamping mode" { Never = FALSE, Always = TRUE, FixedOnly = FIXED_ONLY }
}

gl_enum! {
    pub enum ClampTarget: "a clamping target" {
        Vertex = CLAMP_VERTEX_COLOR,
        Fragment = CLAMP_FRAGMENT_COLOR,
        Read = CLAMP_READ_COLOR,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clamping {
    pub vertex: Clamp,
    pub fragment: Clamp,
    pub read: Clamp,
}

impl Default for Clamping {
    fn default() -> Self {
        Self { vertex: Clamp::Always, fragment: Clamp::FixedOnly, read: Clamp::FixedOnly }
    }
}

impl Clamp {
    pub(super) fn applies(self, is_float: bool) -> bool {
        self == Self::Always || (self == Self::FixedOnly && !is_float)
    }
}

pub fn set_clamp(ctx: &mut Context, target: ClampTarget, mode: Clamp) -> Result<()> {
    let state = &mut ctx.framebuffer.clamp;
    let slot = match target {
        ClampTarget::Vertex => &mut state.vertex,
        ClampTarget::Fragment => &mut state.fragment,
        ClampTarget::Read => &mut state.read,
    };
    ctx.dirty.store(Dirty::VARIANT | Dirty::UNIFORMS | Dirty::BLEND, slot, mode);
    Ok(())
}

fn draws_to_float(ctx: &Context) -> bool {
    if !ctx.dirty.contains(Dirty::FRAMEBUFFER) {
        return ctx.framebuffer.targets.float != 0;
    }
    let framebuffer = ctx.framebuffer.draw.borrow();
    let attachments = framebuffer.draw_points().into_iter().filter_map(|point| framebuffer[point?].as_ref());
    attachments
        .filter_map(|attachment| attachment.shape())
        .any(|shape| shape.format.internal.numeric() == Numeric::Float)
}

pub(crate) fn clamps_vertex_color(ctx: &Context) -> bool {
    ctx.framebuffer.clamp.vertex.applies(draws_to_float(ctx))
}

pub(crate) fn clamps_fragment_color(ctx: &Context) -> bool {
    ctx.framebuffer.clamp.fragment.applies(draws_to_float(ctx))
}
