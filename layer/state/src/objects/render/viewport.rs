//! Viewports, depth ranges, scissors and the conventions of clip space.

use std::ops::Range;

use verglas_vulkan::{self as vulkan, Rect};

use super::RASTER_VARIANT;
use crate::limits::MAX_VIEWPORTS;
use crate::objects::framebuffer;
use crate::prelude::*;

gl_enum! {
    #[derive(Default)]
    pub enum Origin: "an origin" {
        #[default]
        LowerLeft = LOWER_LEFT,
        UpperLeft = UPPER_LEFT,
    }
}

gl_enum! {
    #[derive(Default)]
    pub enum DepthMode: "a clip depth mode" {
        #[default]
        NegativeOneToOne = NEGATIVE_ONE_TO_ONE,
        ZeroToOne = ZERO_TO_ONE,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Clip {
    pub origin: Origin,
    pub depth_mode: DepthMode,
    pub depth_clamp: bool,
    /// A hint for tiling GPUs, which Vulkan has no use for.
    bounding_box: [f32; 8],
}

impl Clip {
    /// Whether the device takes clip depths as they are, so that the shaders need not convert them.
    pub fn keeps_depth(&self, ctx: &Context) -> bool {
        self.depth_mode == DepthMode::ZeroToOne || ctx.can(Capability::DepthClipControl)
    }
}

impl Default for Clip {
    fn default() -> Self {
        Self {
            origin: Origin::default(),
            depth_mode: DepthMode::default(),
            depth_clamp: false,
            bounding_box: [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Viewport {
    /// x, y, width and height.
    pub rect: [f32; 4],
    /// Near and far.
    pub depth_range: [f64; 2],
}

impl Default for Viewport {
    fn default() -> Self {
        Self { rect: [0.0; 4], depth_range: [0.0, 1.0] }
    }
}

impl Viewport {
    #[inline]
    pub fn for_back_end(&self, origin: Origin) -> vulkan::Viewport {
        let [x, y, width, height] = self.rect;
        let [near, far] = self.depth_range.map(|end| end as f32);
        let (y, height) = if origin == Origin::UpperLeft { (y + height, -height) } else { (y, height) };
        vulkan::Viewport { x, y, width, height, near, far }
    }
}

pub(crate) type Viewports = [Viewport; MAX_VIEWPORTS];

#[derive(Clone, Default)]
pub(crate) struct Scissor {
    /// A bit for each viewport.
    pub enabled: u32,
    rects: [Rect; MAX_VIEWPORTS],
}

impl Scissor {
    /// The pixels that may be written through viewport `index`.
    pub fn rect(&self, index: usize) -> Rect {
        if self.enabled >> index & 1 != 0 { self.rects[index] } else { Rect::EVERYTHING }
    }
}

#[inline]
pub(crate) fn count(ctx: &Context) -> usize {
    if ctx.has_enum(gl::MAX_VIEWPORTS) { MAX_VIEWPORTS } else { 1 }
}

/// The viewports from `first` on, which must exist.
fn span(ctx: &Context, first: u32, length: i32) -> Result<Range<usize>> {
    let end = (first as usize).saturating_add(non_negative("count", length)?);
    ensure!(end <= count(ctx), InvalidValue, "there are only {} viewports", count(ctx));
    Ok(first as usize..end)
}

pub(super) fn index(ctx: &Context, index: u32) -> Result<usize> {
    Ok(span(ctx, index, 1)?.start)
}

/// Viewport `index`, or all of them.
#[inline]
fn selected(ctx: &Context, index: Option<u32>) -> Result<Range<usize>> {
    index.map_or(Ok(0..count(ctx)), |index| span(ctx, index, 1))
}

/// Sets the first viewports and scissors of a context, to the size of its first window.
pub(crate) fn fit_first_window(ctx: &mut Context, width: u32, height: u32) {
    ctx.render.scissor.rects.fill(Rect::sized(width, height));
    for viewport in &mut ctx.render.viewports {
        viewport.rect = [0.0, 0.0, width as f32, height as f32];
    }
    ctx.dirty |= Dirty::VIEWPORT | Dirty::SCISSOR;
}

/// As [`DirtySet::store`] for a field of each of `all`, comparing no further than the first that differs.
#[inline]
fn store_all<E, T: Copy + PartialEq>(
    dirty: &mut DirtySet,
    bits: Dirty,
    all: &mut [E],
    field: impl Fn(&mut E) -> &mut T,
    value: T,
) {
    if all.iter_mut().any(|each| *field(each) != value) {
        all.iter_mut().for_each(|each| *field(each) = value);
        *dirty |= bits;
    }
}

#[inline]
pub fn set_rect(ctx: &mut Context, index: Option<u32>, rect: [impl Number; 4]) -> Result<()> {
    let [x, y, width, height] = rect.map(Number::to_f32);
    let range = selected(ctx, index)?;
    ensure!(width >= 0.0 && height >= 0.0, InvalidValue, "the size is {width} by {height}");
    let limits = &ctx.device.limits().core;
    let ([low, high], [max_width, max_height]) =
        (limits.viewport_bounds_range, limits.max_viewport_dimensions);
    let rect =
        [x.clamp(low, high), y.clamp(low, high), width.min(max_width as f32), height.min(max_height as f32)];
    store_all(&mut ctx.dirty, Dirty::VIEWPORT, &mut ctx.render.viewports[range], |it| &mut it.rect, rect);
    if index.is_none() {
        framebuffer::notice_viewport(ctx, [width as u32, height as u32])?;
    }
    Ok(())
}

pub fn set_depth_range(ctx: &mut Context, index: Option<u32>, range: [impl Number; 2]) -> Result<()> {
    let depth_range = range.map(|end| end.to_f64().clamp(0.0, 1.0));
    let range = selected(ctx, index)?;
    let viewports = &mut ctx.render.viewports[range];
    store_all(&mut ctx.dirty, Dirty::VIEWPORT, viewports, |it| &mut it.depth_range, depth_range);
    Ok(())
}

#[inline]
pub fn set_scissor(ctx: &mut Context, index: Option<u32>, [x, y, width, height]: [i32; 4]) -> Result<()> {
    let range = selected(ctx, index)?;
    let rect = Rect { x, y, width: non_negative("width", width)?, height: non_negative("height", height)? };
    store_all(&mut ctx.dirty, Dirty::SCISSOR, &mut ctx.render.scissor.rects[range], |it| it, rect);
    Ok(())
}

/// The array form of one of the three setters above.
pub fn set_each<T: Number, const N: usize>(
    ctx: &mut Context,
    setter: fn(&mut Context, Option<u32>, [T; N]) -> Result<()>,
    first: u32,
    length: i32,
    values: In<T>,
) -> Result<()> {
    let range = span(ctx, first, length)?;
    let values = values.read(range.len() * N)?;
    let (elements, _) = values.as_chunks::<N>();
    let is_sized = |element: &[T; N]| element[2..].iter().all(|size| size.to_f64() >= 0.0);
    ensure!(elements.iter().all(is_sized), InvalidValue, "a width or height is negative");
    range.zip(elements).try_for_each(|(index, &element)| setter(ctx, Some(index as u32), element))
}

pub fn set_clip_control(ctx: &mut Context, origin: Origin, depth_mode: DepthMode) -> Result<()> {
    ctx.dirty.store(RASTER_VARIANT | Dirty::VIEWPORT, &mut ctx.render.clip.origin, origin);
    ctx.dirty.store(RASTER_VARIANT, &mut ctx.render.clip.depth_mode, depth_mode);
    Ok(())
}

pub fn set_bounding_box(ctx: &mut Context, corners: [f32; 8]) -> Result<()> {
    ctx.render.clip.bounding_box = corners;
    Ok(())
}

fn viewport_value(ctx: &Context, name: u32, index: usize) -> Option<Value> {
    let Rect { x, y, width, height } = ctx.render.scissor.rects[index];
    Some(match name {
        gl::VIEWPORT => ctx.render.viewports[index].rect.into(),
        gl::DEPTH_RANGE => Value::normalized(ctx.render.viewports[index].depth_range),
        gl::SCISSOR_BOX => [x, y, width as i32, height as i32].into(),
        _ => return None,
    })
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let limits = &ctx.device.limits().core;
    Some(match name {
        gl::CLIP_ORIGIN => ctx.render.clip.origin.into(),
        gl::CLIP_DEPTH_MODE => ctx.render.clip.depth_mode.into(),
        gl::PRIMITIVE_BOUNDING_BOX => ctx.render.clip.bounding_box.into(),
        gl::MAX_VIEWPORTS => count(ctx).into(),
        gl::MAX_VIEWPORT_DIMS => limits.max_viewport_dimensions.into(),
        gl::VIEWPORT_BOUNDS_RANGE => limits.viewport_bounds_range.into(),
        gl::VIEWPORT_SUBPIXEL_BITS => limits.viewport_sub_pixel_bits.into(),
        gl::LAYER_PROVOKING_VERTEX | gl::VIEWPORT_INDEX_PROVOKING_VERTEX => {
            Value::token(gl::UNDEFINED_VERTEX)
        }
        _ => return viewport_value(ctx, name, 0),
    })
}

pub(super) fn indexed_value(ctx: &Context, name: u32, viewport: u32) -> Result<Option<Value>> {
    match viewport_value(ctx, name, 0) {
        Some(_) => Ok(viewport_value(ctx, name, index(ctx, viewport)?)),
        None => Ok(None),
    }
}
