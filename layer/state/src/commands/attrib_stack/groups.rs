//! What each bit of `glPushAttrib` saves, from the specification's state tables.

use super::{Group, Restore};
use crate::commands::enable;
use crate::objects::fixed::material;
use crate::objects::{framebuffer, texture};
use crate::prelude::*;

/// Saves fields of the context. Restoring them marks the given state as changed.
macro_rules! fields {
    ($ctx:ident, $dirty:expr; $($($field:ident).+),+) => {{
        let restore: Restore = Box::new(move |ctx| ctx.dirty |= $dirty);
        $(
            let saved = Clone::clone(&$ctx.$($field).+);
            let restore = then(Box::new(move |ctx| ctx.$($field).+ = saved), restore);
        )+
        restore
    }};
}

fn then(first: Restore, second: Restore) -> Restore {
    Box::new(|ctx| {
        first(ctx);
        second(ctx);
    })
}

const NONE: Dirty = Dirty::empty();
const RASTER: Dirty = Dirty::RASTER.union(Dirty::VARIANT);
/// The keys of the generated stages, and the variant.
const SHADERS: Dirty = Dirty::VERTEX_KEY.union(Dirty::FRAGMENT_KEY).union(Dirty::VARIANT);

/// In the order of restoring. Switches come first, so that a material that stops following the colour is
/// then overwritten by the saved one.
pub(super) static SERVER: &[Group] = &[
    (gl::ENABLE_BIT, enables),
    (gl::CURRENT_BIT, |ctx| fields!(ctx, Dirty::CURRENT_VALUES; vertex.current, fixed.raster_position)),
    (gl::POINT_BIT, |ctx| fields!(ctx, SHADERS | Dirty::POINT; fixed.point, render.point_smooth)),
    (gl::LINE_BIT, |ctx| fields!(ctx, RASTER; render.line)),
    (gl::POLYGON_BIT, |ctx| fields!(ctx, RASTER | Dirty::DRAW_RULES; render.polygon)),
    (gl::POLYGON_STIPPLE_BIT, |ctx| fields!(ctx, Dirty::VARIANT; render.stipple)),
    (gl::PIXEL_MODE_BIT, pixel_mode),
    (gl::LIGHTING_BIT, lighting),
    (gl::FOG_BIT, |ctx| fields!(ctx, SHADERS | Dirty::FOG; fixed.fog)),
    (gl::DEPTH_BUFFER_BIT, |ctx| fields!(ctx, Dirty::DEPTH_STENCIL; render.depth, framebuffer.clear.depth)),
    (gl::ACCUM_BUFFER_BIT, |ctx| fields!(ctx, NONE; framebuffer.clear.accum)),
    (
        gl::STENCIL_BUFFER_BIT,
        |ctx| fields!(ctx, Dirty::DEPTH_STENCIL; render.stencil, framebuffer.clear.stencil),
    ),
    (gl::VIEWPORT_BIT, |ctx| fields!(ctx, Dirty::VIEWPORT; render.viewports)),
    (gl::TRANSFORM_BIT, transform),
    (gl::COLOR_BUFFER_BIT, color_buffer),
    (gl::HINT_BIT, |ctx| fields!(ctx, NONE; hint)),
    (gl::EVAL_BIT, |ctx| fields!(ctx, NONE; evaluator.settings)),
    (gl::LIST_BIT, |ctx| fields!(ctx, NONE; list.base)),
    (gl::TEXTURE_BIT, textures),
    (gl::SCISSOR_BIT, |ctx| fields!(ctx, Dirty::SCISSOR; render.scissor)),
    (gl::MULTISAMPLE_BIT, |ctx| fields!(ctx, Dirty::MULTISAMPLE | RASTER; render.multisample)),
];

/// The switches that are one flag each, apart from the numbered lights and clip planes.
const SWITCHES: &[u32] = &[
    gl::ALPHA_TEST,
    gl::COLOR_LOGIC_OP,
    gl::COLOR_MATERIAL,
    gl::COLOR_SUM,
    gl::CULL_FACE,
    gl::DEPTH_BOUNDS_TEST_EXT,
    gl::DEPTH_CLAMP,
    gl::DEPTH_TEST,
    gl::DITHER,
    gl::FOG,
    gl::FRAGMENT_PROGRAM_ARB,
    gl::FRAGMENT_SHADER_ATI,
    gl::FRAMEBUFFER_SRGB,
    gl::INDEX_LOGIC_OP,
    gl::LIGHTING,
    gl::LINE_SMOOTH,
    gl::LINE_STIPPLE,
    gl::MULTISAMPLE,
    gl::NORMALIZE,
    gl::POINT_SMOOTH,
    gl::POINT_SPRITE,
    gl::POLYGON_OFFSET_FILL,
    gl::POLYGON_OFFSET_LINE,
    gl::POLYGON_OFFSET_POINT,
    gl::POLYGON_SMOOTH,
    gl::POLYGON_STIPPLE,
    gl::PROGRAM_POINT_SIZE,
    gl::RASTER_POSITION_UNCLIPPED_IBM,
    gl::RESCALE_NORMAL,
    gl::SAMPLE_ALPHA_TO_COVERAGE,
    gl::SAMPLE_ALPHA_TO_ONE,
    gl::SAMPLE_COVERAGE,
    gl::SAMPLE_SHADING,
    gl::STENCIL_TEST,
    gl::STENCIL_TEST_TWO_SIDE_EXT,
    gl::VERTEX_PROGRAM_ARB,
    gl::VERTEX_PROGRAM_TWO_SIDE,
];

/// A switch's state, or `None` if the context lacks it.
fn switch(ctx: &mut Context, name: u32, set: Option<bool>) -> Option<bool> {
    enable::switch(ctx, Switch { name, set }, None).ok().flatten()
}

fn enables(ctx: &mut Context) -> Restore {
    let numbered = (gl::LIGHT0..=gl::LIGHT7).chain(gl::CLIP_DISTANCE0..=gl::CLIP_DISTANCE7);
    let names = SWITCHES.iter().copied().chain(numbered);
    let switches: Vec<_> = names.map(|name| (name, switch(ctx, name, None))).collect();
    let generators = ctx.fixed.generators.each_ref().map(|unit| unit.0.map(|generator| generator.enabled));
    let flags: Restore = Box::new(move |ctx| {
        for (name, on) in switches {
            switch(ctx, name, on);
        }
        let all = ctx.fixed.generators.iter_mut().flat_map(|unit| &mut unit.0);
        all.zip(generators.as_flattened()).for_each(|(generator, &on)| generator.enabled = on);
    });
    let sets = fields!(ctx, Dirty::BLEND | Dirty::SCISSOR | Dirty::TEXTURES | Dirty::VERTEX_KEY;
        render.blend.enabled, render.scissor.enabled, texture.enables, evaluator.settings.enables);
    then(flags, sets)
}

fn pixel_mode(ctx: &mut Context) -> Restore {
    let buffer = framebuffer::read_buffer(ctx);
    let modes = fields!(ctx, NONE; pixel_store.modes, raster.zoom);
    then(modes, Box::new(move |ctx| framebuffer::restore_read_buffer(ctx, buffer)))
}

fn lighting(ctx: &mut Context) -> Restore {
    material::latch(ctx);
    fields!(ctx, RASTER | SHADERS | Dirty::LIGHTS | Dirty::MATERIAL;
        fixed.lighting, render.provoking_vertex, framebuffer.clamp.vertex)
}

fn transform(ctx: &mut Context) -> Restore {
    fields!(ctx, RASTER | Dirty::VIEWPORT | SHADERS | Dirty::PLANES; fixed.transform, render.clip)
}

fn color_buffer(ctx: &mut Context) -> Restore {
    let (buffers, srgb) = (framebuffer::draw_buffers(ctx), switch(ctx, gl::FRAMEBUFFER_SRGB, None));
    let targets: Restore = Box::new(move |ctx| {
        framebuffer::restore_draw_buffers(ctx, buffers);
        switch(ctx, gl::FRAMEBUFFER_SRGB, srgb);
    });
    let operations = fields!(ctx, Dirty::BLEND | SHADERS;
        fixed.alpha_test, render.blend, framebuffer.clear.color, framebuffer.clear.index,
        framebuffer.clamp.fragment, framebuffer.clamp.read);
    then(targets, operations)
}

fn textures(ctx: &mut Context) -> Restore {
    let saved = texture::save(ctx);
    let changes = SHADERS | Dirty::ENVIRONMENT_COLOR | Dirty::PLANES;
    let units = fields!(ctx, changes; fixed.environments, fixed.generators);
    then(units, Box::new(|ctx| texture::restore(ctx, saved)))
}
