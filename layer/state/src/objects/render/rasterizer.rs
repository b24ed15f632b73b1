//! How lines and polygons are rasterized.

use verglas_formats::PixelFormat;
use verglas_vulkan::{self as vulkan, CullModeFlags, FrontFace};

use super::viewport::{Clip, DepthMode, Origin};
use super::{Face, RASTER_VARIANT, multisample};
use crate::limits::WIDEST_EMULATED_LINE;
use crate::objects::pixel_store::{Destination, Source};
use crate::prelude::*;

gl_enum! {
    #[derive(Default)]
    pub enum PolygonMode: "a polygon mode" => vulkan::PolygonMode {
        Point = POINT => POINT,
        Line = LINE => LINE,
        #[default]
        Fill = FILL => FILL,
    }
}

gl_enum! {
    pub enum Winding: "a winding" {
        Clockwise = CW,
        CounterClockwise = CCW,
    }
}

gl_enum! {
    #[derive(Default)]
    pub enum ProvokingVertex: "a provoking vertex convention" {
        First = FIRST_VERTEX_CONVENTION,
        #[default]
        Last = LAST_VERTEX_CONVENTION,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Polygon {
    pub cull: bool,
    pub culled: Face,
    pub front: Winding,
    /// Front and back.
    pub modes: [PolygonMode; 2],
    pub smooth: bool,
    pub stipple: bool,
    pub offset_fill: bool,
    pub offset_line: bool,
    pub offset_point: bool,
    pub offset: vulkan::DepthBias,
}

impl Default for Polygon {
    fn default() -> Self {
        Self {
            cull: false,
            culled: Face::Back,
            front: Winding::CounterClockwise,
            modes: Default::default(),
            smooth: false,
            stipple: false,
            offset_fill: false,
            offset_line: false,
            offset_point: false,
            offset: Default::default(),
        }
    }
}

impl Polygon {
    #[inline]
    pub fn is_filled(&self) -> bool {
        self.modes == [PolygonMode::Fill; 2]
    }

    /// What a change to culling makes dirty. It can decide which of the two modes is drawn.
    #[inline]
    pub(super) fn culling_bits(&self) -> Dirty {
        if self.is_filled() { Dirty::RASTER } else { RASTER_VARIANT }
    }

    /// The modes of front and back faces, or `None` for one that is culled.
    pub fn visible_modes(&self) -> [Option<PolygonMode>; 2] {
        let mut modes = self.modes.map(Some);
        if self.cull {
            self.culled.select(&mut modes).fill(None);
        }
        modes
    }

    /// The mode of the faces that are drawn, or of the front ones if the two differ.
    #[inline]
    pub fn mode(&self) -> PolygonMode {
        if self.is_filled() {
            return PolygonMode::Fill;
        }
        self.visible_modes().into_iter().flatten().next().unwrap_or_default()
    }

    pub fn is_offset(&self, mode: PolygonMode) -> bool {
        match mode {
            PolygonMode::Point => self.offset_point,
            PolygonMode::Line => self.offset_line,
            PolygonMode::Fill => self.offset_fill,
        }
    }
}

/// The polygon stipple's rows from the bottom, with the leftmost pixel in the highest bit.
#[derive(Clone, PartialEq)]
pub(crate) struct Stipple(pub [u32; 32]);

impl Default for Stipple {
    fn default() -> Self {
        Self([!0; 32])
    }
}

#[derive(Clone)]
pub(crate) struct Line {
    width: f32,
    /// Rounded, as aliased lines have it.
    whole_width: f32,
    pub smooth: bool,
    pub stipple: bool,
    pattern: vulkan::LineStipple,
}

impl Default for Line {
    fn default() -> Self {
        let pattern = vulkan::LineStipple { factor: 1, pattern: !0 };
        Self { width: 1.0, whole_width: 1.0, smooth: false, stipple: false, pattern }
    }
}

impl Line {
    /// Whether it is wide or stippled.
    #[inline]
    pub fn is_styled(&self) -> bool {
        self.stipple || self.whole_width > 1.0
    }

    #[inline]
    pub fn pattern(&self) -> Option<vulkan::LineStipple> {
        self.stipple.then_some(self.pattern)
    }
}

pub fn set_culled_face(ctx: &mut Context, face: Face) -> Result<()> {
    ctx.dirty.store(ctx.render.polygon.culling_bits(), &mut ctx.render.polygon.culled, face);
    Ok(())
}

pub fn set_front_face(ctx: &mut Context, winding: Winding) -> Result<()> {
    ctx.dirty.store(Dirty::RASTER, &mut ctx.render.polygon.front, winding);
    Ok(())
}

pub fn set_polygon_mode(ctx: &mut Context, face: Face, mode: PolygonMode) -> Result<()> {
    ensure!(face == Face::Both || ctx.is_compatibility(), InvalidEnum, "face must be GL_FRONT_AND_BACK");
    for slot in face.select(&mut ctx.render.polygon.modes) {
        ctx.dirty.store(RASTER_VARIANT, slot, mode);
    }
    Ok(())
}

pub fn set_polygon_offset(ctx: &mut Context, slope: f32, constant: f32, clamp: f32) -> Result<()> {
    ctx.dirty.store(
        Dirty::RASTER,
        &mut ctx.render.polygon.offset,
        vulkan::DepthBias { constant, slope, clamp },
    );
    Ok(())
}

pub fn set_polygon_stipple(ctx: &mut Context, pixels: Address) -> Result<()> {
    let bits = Source::new(ctx, PixelFormat::BITMAP, [32, 32, 1], 2, pixels)?.bitmap(ctx)?;
    let mut rows = ctx.render.stipple.0;
    for (row, bits) in rows.iter_mut().zip(bits.chunks_exact(32)) {
        *row = bits.iter().fold(0, |row, &bit| row << 1 | u32::from(bit != 0));
    }
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.render.stipple, Stipple(rows));
    Ok(())
}

/// `limit` is the `bufSize` of the robust form.
pub fn polygon_stipple(ctx: &mut Context, limit: Option<i32>, pixels: AddressMut) -> Result<()> {
    let bits_of = |row: u32| (0..32).rev().map(move |column| (row >> column & 1) as u8);
    let bits: Vec<u8> = ctx.render.stipple.0.into_iter().flat_map(bits_of).collect();
    Destination::new(ctx, PixelFormat::BITMAP, [32, 32, 1], 2, pixels, limit)?.write_bitmap(ctx, &bits)
}

pub fn set_line_width(ctx: &mut Context, width: f32) -> Result<()> {
    ensure!(width > 0.0, InvalidValue, "width is {width}, and must be positive");
    let is_removed = width > 1.0 && ctx.is_core() && ctx.request.forward_compatible;
    ensure!(!is_removed, InvalidValue, "a forward-compatible context has no wide lines");
    ctx.dirty.store(Dirty::RASTER, &mut ctx.render.line.width, width);
    ctx.render.line.whole_width = width.round();
    Ok(())
}

pub fn set_line_stipple(ctx: &mut Context, factor: i32, pattern: u16) -> Result<()> {
    let stipple = vulkan::LineStipple { factor: factor.clamp(1, 256) as u32, pattern };
    ctx.dirty.store(Dirty::RASTER, &mut ctx.render.line.pattern, stipple);
    Ok(())
}

pub fn set_provoking_vertex(ctx: &mut Context, convention: ProvokingVertex) -> Result<()> {
    ctx.dirty.store(Dirty::RASTER, &mut ctx.render.provoking_vertex, convention);
    Ok(())
}

fn line_width_range(ctx: &Context) -> [f32; 2] {
    let is_emulated = !ctx.can(Capability::WideLines) && ctx.has_fixed_function();
    [1.0, if is_emulated { WIDEST_EMULATED_LINE } else { ctx.device.limits().core.line_width_range[1] }]
}

/// The width in pixels of a line that is not smoothed.
pub(crate) fn aliased_line_width(ctx: &Context) -> f32 {
    let [narrowest, widest] = line_width_range(ctx);
    ctx.render.line.whole_width.clamp(narrowest, widest)
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let (polygon, line) = (&ctx.render.polygon, &ctx.render.line);
    Some(match name {
        gl::CULL_FACE_MODE => polygon.culled.into(),
        gl::FRONT_FACE => polygon.front.into(),
        gl::POLYGON_MODE => Value::tokens(polygon.modes.map(Token::to_gl)),
        gl::POLYGON_OFFSET_FACTOR => polygon.offset.slope.into(),
        gl::POLYGON_OFFSET_UNITS => polygon.offset.constant.into(),
        gl::POLYGON_OFFSET_CLAMP => polygon.offset.clamp.into(),
        gl::LINE_WIDTH => line.width.into(),
        gl::LINE_STIPPLE_PATTERN => line.pattern.pattern.into(),
        gl::LINE_STIPPLE_REPEAT => line.pattern.factor.into(),
        gl::LINE_WIDTH_RANGE | gl::ALIASED_LINE_WIDTH_RANGE | gl::MULTISAMPLE_LINE_WIDTH_RANGE => {
            line_width_range(ctx).into()
        }
        gl::LINE_WIDTH_GRANULARITY | gl::MULTISAMPLE_LINE_WIDTH_GRANULARITY => {
            let device = ctx.device.limits().core.line_width_granularity;
            if ctx.can(Capability::WideLines) { device } else { 1.0 }.into()
        }
        gl::PROVOKING_VERTEX => ctx.render.provoking_vertex.into(),
        gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION if ctx.is_compatibility() => true.into(),
        gl::SUBPIXEL_BITS => ctx.device.limits().core.sub_pixel_precision_bits.into(),
        _ => return None,
    })
}

/// Whether the device applies the line stipple. Its aliased lines, which every device that has a stipple can
/// fall back on, do not go together with some of the operations on samples.
pub(crate) fn device_stipples(ctx: &Context) -> bool {
    let state = &ctx.render.multisample;
    let forbids_aliased =
        state.enabled && (state.alpha_to_coverage || state.alpha_to_one || state.shading_enabled);
    ctx.can(Capability::StippledLines)
        && (!forbids_aliased || ctx.device.adapter().stipples_multisampled_lines())
}

/// The rasterizer's state, with `polygon` and `clip` in place of the context's own.
#[inline]
pub(crate) fn for_back_end(ctx: &Context, polygon: &Polygon, clip: &Clip) -> vulkan::Raster {
    let line = &ctx.render.line;
    // Images keep GL's row order, so a winding looks mirrored to Vulkan, unless the viewport is flipped.
    let is_clockwise = (polygon.front == Winding::CounterClockwise) == (clip.origin == Origin::LowerLeft);
    let is_multisampled = multisample::is_active(ctx);
    let [min_width, max_width] = line_width_range(ctx);
    let width = if line.smooth || is_multisampled { line.width } else { line.whole_width };
    let mode = polygon.mode();
    vulkan::Raster {
        discard: ctx.render.discard,
        cull: match polygon.culled {
            _ if !polygon.cull => CullModeFlags::NONE,
            Face::Front => CullModeFlags::FRONT,
            Face::Back => CullModeFlags::BACK,
            Face::Both => CullModeFlags::FRONT_AND_BACK,
        },
        front_face: if is_clockwise { FrontFace::CLOCKWISE } else { FrontFace::COUNTER_CLOCKWISE },
        polygon_mode: mode.into(),
        depth_clamp: clip.depth_clamp,
        negative_one_to_one: clip.depth_mode == DepthMode::NegativeOneToOne,
        provoking_vertex_last: ctx.render.provoking_vertex == ProvokingVertex::Last,
        depth_bias: polygon.is_offset(mode).then_some(polygon.offset),
        line_width: width.clamp(min_width, max_width),
        line_smooth: line.smooth && !is_multisampled,
        line_stipple: line.pattern().filter(|_| device_stipples(ctx)),
    }
}
