//! Gives the recorder its blend, depth, stencil, sample, raster and viewport state.

use verglas_translator::Usage;

use super::overrides::{Overrides, Purpose};
use super::shaders;
use crate::objects::render::{blend, depth_stencil, multisample, rasterizer, viewport};
use crate::prelude::*;

/// Follows each group that is dirty. All of them depend on the target.
#[inline]
pub(super) fn follow(ctx: &mut Context) {
    let dirty = ctx.dirty.groups();
    let is_dirty = |groups: Dirty| dirty.intersects(groups | Dirty::FRAMEBUFFER);
    if is_dirty(Dirty::BLEND | Dirty::PROGRAM) {
        set_blend(ctx);
    }
    if is_dirty(Dirty::DEPTH_STENCIL) {
        ctx.gpu.set_depth_stencil(&depth_stencil::for_back_end(ctx));
    }
    if is_dirty(Dirty::MULTISAMPLE) {
        ctx.gpu.set_multisample(&multisample::for_back_end(ctx));
    }
    if is_dirty(Dirty::RASTER) {
        set_raster(ctx);
    }
    if is_dirty(Dirty::VIEWPORT | Dirty::SCISSOR | Dirty::PROGRAM) {
        set_viewports(ctx);
    }
}

fn set_blend(ctx: &mut Context) {
    ctx.gpu.set_blend(&blend::for_back_end(ctx, shaders::fragment_stage(ctx)));
}

fn set_raster(ctx: &mut Context) {
    let overrides = ctx.resolve.overrides;
    if overrides == Overrides::NONE {
        return ctx.gpu.set_raster(&rasterizer::for_back_end(ctx, &ctx.render.polygon, &ctx.render.clip));
    }
    let mut raster = rasterizer::for_back_end(ctx, &overrides.polygon(ctx), &overrides.clip(ctx));
    raster.discard |= overrides.purpose == Purpose::Probe;
    ctx.gpu.set_raster(&raster);
}

fn set_viewports(ctx: &mut Context) {
    let chooses = shaders::last_vertex_stage(ctx).usage.contains(Usage::VIEWPORT_INDEX);
    let used = if chooses { viewport::count(ctx) } else { 1 };
    let (state, overrides) = (&ctx.render, ctx.resolve.overrides);
    if overrides != Overrides::NONE {
        let (first, origin) = (overrides.first_viewport(ctx), overrides.clip(ctx).origin);
        let viewports = std::iter::once(&first).chain(&state.viewports[1..used]).enumerate();
        return ctx.gpu.set_viewports(
            viewports.map(|(index, it)| (it.for_back_end(origin), state.scissor.rect(index))),
        );
    }
    let viewports = state.viewports[..used].iter().enumerate();
    ctx.gpu.set_viewports(
        viewports.map(|(index, it)| (it.for_back_end(state.clip.origin), state.scissor.rect(index))),
    );
}
