//! The state that turns primitives into pixels: viewports, rasterization and the per-fragment operations.
//!
//! Each file has one group of state, with its setters, its queries and its translation for the back end.

pub mod blend;
pub mod depth_stencil;
pub mod multisample;
pub mod rasterizer;
pub mod viewport;

use crate::prelude::*;
pub(crate) use viewport::fit_first_window;

gl_enum! {
    pub enum Face: "a face" {
        Front = FRONT,
        Back = BACK,
        Both = FRONT_AND_BACK,
    }
}

impl Face {
    /// The elements that this selects from a pair of front and back.
    fn select<T>(self, pair: &mut [T; 2]) -> &mut [T] {
        match self {
            Self::Front => &mut pair[..1],
            Self::Back => &mut pair[1..],
            Self::Both => pair,
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct State {
    pub blend: blend::Blend,
    pub depth: depth_stencil::Depth,
    pub stencil: depth_stencil::Stencil,
    pub multisample: multisample::Multisample,
    pub polygon: rasterizer::Polygon,
    pub stipple: rasterizer::Stipple,
    pub line: rasterizer::Line,
    pub point_smooth: bool,
    pub discard: bool,
    pub provoking_vertex: rasterizer::ProvokingVertex,
    pub clip: viewport::Clip,
    pub viewports: viewport::Viewports,
    pub scissor: viewport::Scissor,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: OFFERS,
    value: |ctx, name| {
        let groups =
            [blend::value, depth_stencil::value, multisample::value, rasterizer::value, viewport::value];
        Ok(groups.iter().find_map(|value| value(ctx, name)))
    },
    indexed_value: |ctx, name, index| {
        let groups = [blend::indexed_value, multisample::indexed_value, viewport::indexed_value];
        groups.iter().find_map(|value| value(ctx, name, index).transpose()).transpose()
    },
    switch: |ctx, request| Ok(switch(ctx, request)),
    indexed_switch,
    ..Topic::EMPTY
};

const OFFERS: &[Offer] = &[
    Offer::new(Extension::ARB_multisample, Apis::COMPAT, 1994),
    Offer::new(Extension::EXT_blend_color, Apis::COMPAT, 1995),
    Offer::new(Extension::EXT_blend_minmax, Apis::COMPAT.union(Apis::ES), 1995),
    Offer::new(Extension::EXT_blend_subtract, Apis::COMPAT, 1995),
    Offer::new(Extension::EXT_blend_func_separate, Apis::COMPAT, 1999),
    Offer::new(Extension::INGR_blend_func_separate, Apis::COMPAT, 1999),
    Offer::new(Extension::NV_blend_square, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_stencil_two_side, Apis::COMPAT, 2001),
    Offer::new(Extension::NV_depth_clamp, Apis::DESKTOP, 2001).needs(&[Capability::DepthClamp]),
    Offer::new(Extension::EXT_depth_bounds_test, Apis::DESKTOP, 2002).needs(&[Capability::DepthBounds]),
    Offer::new(Extension::EXT_stencil_wrap, Apis::COMPAT, 2002),
    Offer::new(Extension::OES_stencil_wrap, Apis::ES1, 2002),
    Offer::new(Extension::ARB_depth_clamp, Apis::DESKTOP, 2003).needs(&[Capability::DepthClamp]),
    Offer::new(Extension::EXT_blend_equation_separate, Apis::DESKTOP, 2003),
    Offer::new(Extension::ATI_separate_stencil, Apis::COMPAT, 2006),
    Offer::new(Extension::EXT_draw_buffers2, Apis::DESKTOP, 2006).needs(&[Capability::IndependentBlend]),
    Offer::new(Extension::ARB_blend_func_extended, Apis::DESKTOP, 2009).needs(&[Capability::DualSourceBlend]),
    Offer::new(Extension::ARB_draw_buffers_blend, Apis::DESKTOP, 2009).needs(&[Capability::IndependentBlend]),
    Offer::new(Extension::ARB_provoking_vertex, Apis::DESKTOP, 2009),
    Offer::new(Extension::ARB_sample_shading, Apis::DESKTOP, 2009).needs(&[Capability::SampleRateShading]),
    Offer::new(Extension::EXT_provoking_vertex, Apis::DESKTOP, 2009),
    Offer::new(Extension::OES_blend_equation_separate, Apis::ES1, 2009),
    Offer::new(Extension::OES_blend_func_separate, Apis::ES1, 2009),
    Offer::new(Extension::OES_blend_subtract, Apis::ES1, 2009),
    Offer::new(Extension::ARB_viewport_array, Apis::DESKTOP, 2010).needs(VIEWPORT_ARRAY).since(32),
    Offer::new(Extension::ARB_clip_control, Apis::DESKTOP, 2014),
    Offer::new(Extension::EXT_draw_buffers_indexed, Apis::ES2, 2014)
        .needs(&[Capability::IndependentBlend])
        .since(30),
    Offer::new(Extension::EXT_polygon_offset_clamp, Apis::DESKTOP_ES2, 2014)
        .needs(&[Capability::DepthBiasClamp]),
    Offer::new(Extension::OES_draw_buffers_indexed, Apis::ES2, 2014)
        .needs(&[Capability::IndependentBlend])
        .since(30),
    Offer::new(Extension::OES_primitive_bounding_box, Apis::ES2, 2014).since(31),
    Offer::new(Extension::OES_sample_shading, Apis::ES2, 2014)
        .needs(&[Capability::SampleRateShading])
        .since(30),
    Offer::new(Extension::EXT_blend_func_extended, Apis::ES2, 2015).needs(&[Capability::DualSourceBlend]),
    Offer::new(Extension::OES_viewport_array, Apis::ES2, 2016).needs(VIEWPORT_ARRAY).since(31),
    Offer::new(Extension::ARB_polygon_offset_clamp, Apis::DESKTOP, 2017).needs(&[Capability::DepthBiasClamp]),
    Offer::new(Extension::EXT_clip_control, Apis::ES2, 2017),
];

const VIEWPORT_ARRAY: &[Capability] = &[Capability::MultiViewport, Capability::GeometryShader];

/// State that also chooses a variant of the shaders.
const RASTER_VARIANT: Dirty = Dirty::RASTER.union(Dirty::VARIANT);

#[inline]
fn switch(ctx: &mut Context, request: Switch) -> Option<bool> {
    let Context { render: state, dirty, framebuffer, .. } = ctx;
    // A change to a target with samples marks all of this dirty by itself.
    let if_multisampled = |bits| if framebuffer.targets.samples > 1 { bits } else { Dirty::empty() };
    let samples = if_multisampled(Dirty::MULTISAMPLE);
    // These also decide who stipples lines.
    let shading = samples | if state.line.stipple { Dirty::RASTER } else { Dirty::empty() };
    let (flag, bits) = match request.name {
        gl::BLEND => return Some(request.apply_bits(&mut state.blend.enabled, !0, dirty, Dirty::BLEND)),
        gl::SCISSOR_TEST => {
            return Some(request.apply_bits(&mut state.scissor.enabled, !0, dirty, Dirty::SCISSOR));
        }
        gl::COLOR_LOGIC_OP => (&mut state.blend.logic_op_enabled, Dirty::BLEND),
        gl::INDEX_LOGIC_OP => (&mut state.blend.index_logic_op, Dirty::empty()),
        gl::DITHER => (&mut state.blend.dither, Dirty::empty()),
        gl::DEPTH_TEST => (&mut state.depth.test, Dirty::DEPTH_STENCIL),
        gl::DEPTH_BOUNDS_TEST_EXT => (&mut state.depth.bounds_test, Dirty::DEPTH_STENCIL),
        gl::STENCIL_TEST => (&mut state.stencil.test, Dirty::DEPTH_STENCIL),
        gl::STENCIL_TEST_TWO_SIDE_EXT => (&mut state.stencil.two_side, Dirty::DEPTH_STENCIL),
        gl::MULTISAMPLE => (&mut state.multisample.enabled, shading | if_multisampled(RASTER_VARIANT)),
        gl::SAMPLE_ALPHA_TO_COVERAGE => (&mut state.multisample.alpha_to_coverage, shading),
        gl::SAMPLE_ALPHA_TO_ONE => (&mut state.multisample.alpha_to_one, shading),
        gl::SAMPLE_COVERAGE => (&mut state.multisample.coverage_enabled, samples),
        gl::SAMPLE_MASK => (&mut state.multisample.mask_enabled, samples),
        gl::SAMPLE_SHADING => (&mut state.multisample.shading_enabled, shading),
        gl::CULL_FACE => {
            let bits = state.polygon.culling_bits();
            (&mut state.polygon.cull, bits)
        }
        gl::POLYGON_SMOOTH => (&mut state.polygon.smooth, Dirty::empty()),
        gl::POLYGON_STIPPLE => (&mut state.polygon.stipple, Dirty::VARIANT),
        gl::POLYGON_OFFSET_FILL => (&mut state.polygon.offset_fill, Dirty::RASTER),
        gl::POLYGON_OFFSET_LINE => (&mut state.polygon.offset_line, Dirty::RASTER),
        gl::POLYGON_OFFSET_POINT => (&mut state.polygon.offset_point, Dirty::RASTER),
        gl::LINE_SMOOTH => (&mut state.line.smooth, Dirty::RASTER),
        gl::LINE_STIPPLE => (&mut state.line.stipple, Dirty::RASTER),
        gl::POINT_SMOOTH => (&mut state.point_smooth, Dirty::VARIANT),
        gl::RASTERIZER_DISCARD => (&mut state.discard, Dirty::RASTER),
        gl::DEPTH_CLAMP => (&mut state.clip.depth_clamp, Dirty::RASTER),
        _ => return None,
    };
    Some(request.apply(flag, dirty, bits))
}

fn indexed_switch(ctx: &mut Context, request: Switch, index: u32) -> Result<Option<bool>> {
    let (index, flags, bits) = match request.name {
        gl::BLEND => (blend::draw_buffer(index)?, &mut ctx.render.blend.enabled, Dirty::BLEND),
        gl::SCISSOR_TEST => (viewport::index(ctx, index)?, &mut ctx.render.scissor.enabled, Dirty::SCISSOR),
        _ => return Ok(None),
    };
    Ok(Some(request.apply_bits(flags, 1 << index, &mut ctx.dirty, bits)))
}
