//! The images that draws, clears and blits write, and what draws need to know of them.

use verglas_formats::{Base, Component, Numeric};
use verglas_vulkan::{Rect, Target};

use super::Framebuffer;
use super::attachment::{Plane, Point};
use super::completeness::Extent;
use crate::limits::MAX_DRAW_BUFFERS;
use crate::prelude::*;

/// What draws need to know of their target. The masks have a bit for each draw buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TargetInfo {
    pub width: u32,
    pub height: u32,
    /// 0 if the target is not layered.
    pub layers: u32,
    /// 0 if the target is not multisampled.
    pub samples: u32,
    pub is_window: bool,
    pub depth_bits: u32,
    pub depth_is_float: bool,
    pub stencil_bits: u32,
    /// Draw buffer 0 names both the front and the back buffer, which take the first two slots.
    pub broadcast: bool,
    /// Those that have an image.
    pub present: u8,
    /// Those whose alpha is 1, whatever their storage holds.
    pub no_alpha: u8,
    /// Those whose alpha is their red.
    pub intensity: u8,
    pub integer: u8,
    /// Those that hold values outside [0, 1]: floating-point and signed normalized ones.
    pub unclamped: u8,
    pub float: u8,
}

/// The images that a write to a complete framebuffer reaches.
#[derive(Default)]
pub(crate) struct DrawPlanes {
    pub colors: [Option<Plane>; MAX_DRAW_BUFFERS],
    pub depth: Option<Plane>,
    pub stencil: Option<Plane>,
    pub extent: Extent,
    is_window: bool,
    broadcast: bool,
}

impl DrawPlanes {
    pub(crate) fn of(ctx: &mut Context, framebuffer: &Framebuffer) -> Result<Self> {
        let mut planes =
            Self { extent: framebuffer.check(ctx)?, is_window: framebuffer.is_default(), ..Self::default() };
        let points = framebuffer.draw_points();
        for (plane, point) in planes.colors.iter_mut().zip(points) {
            *plane = framebuffer.plane(ctx, point)?;
        }
        planes.depth = framebuffer.plane(ctx, Some(Point::DEPTH))?;
        planes.stencil = framebuffer.plane(ctx, Some(Point::STENCIL))?;
        if framebuffer.is_default() {
            planes.broadcast = points[1].is_some() && framebuffer.draw_buffers[1] == gl::NONE;
            ctx.framebuffer.default.is_front_stale |= points.contains(&Some(Point::FRONT));
        }
        Ok(planes)
    }

    pub fn bounds(&self) -> Rect {
        Rect::sized(self.extent.size[0], self.extent.size[1])
    }

    /// The draw buffer whose state, such as its write mask, governs `slot`.
    pub fn draw_buffer_of(&self, slot: usize) -> usize {
        if self.broadcast { 0 } else { slot }
    }

    pub(crate) fn target(&self, srgb: bool) -> Result<Target> {
        self.target_with_layers(srgb, self.extent.layers.unwrap_or(1))
    }

    /// The layer counts of the images that have more layers than the framebuffer as a whole.
    pub(crate) fn surplus_layers(&self) -> impl Iterator<Item = u32> {
        let planes = self.colors.iter().chain([&self.depth, &self.stencil]).flatten();
        planes.map(|plane| plane.layers).filter(|&layers| layers > self.extent.layers.unwrap_or(1))
    }

    /// Leaves out the images that have fewer.
    pub(crate) fn target_with_layers(&self, srgb: bool, layers: u32) -> Result<Target> {
        let Extent { size: [width, height], samples, .. } = self.extent;
        let view = |plane: &Option<Plane>| {
            let view = |plane: &Plane| {
                plane.image.attachment(plane.view_format(srgb), plane.level, plane.layer, layers)
            };
            plane.as_ref().filter(|plane| plane.layers >= layers).map(view).transpose()
        };
        let (depth, stencil) = (view(&self.depth)?, view(&self.stencil)?);
        let mut target = Target { depth, stencil, width, height, layers, samples, ..Target::default() };
        for (color, plane) in target.colors.iter_mut().zip(&self.colors) {
            *color = view(plane)?;
        }
        Ok(target)
    }

    pub fn info(&self) -> TargetInfo {
        let Extent { size: [width, height], layers, samples } = self.extent;
        let slots = |test: fn(Base, Numeric) -> bool| {
            let passes = |plane: &Plane| test(plane.format.base(), plane.format.internal.numeric());
            let bits = self.colors.iter().map(|plane| u8::from(plane.as_ref().is_some_and(passes)));
            bits.rfold(0, |mask, bit| mask << 1 | bit)
        };
        let depth = self.depth.as_ref().map(|plane| plane.format.internal);
        TargetInfo {
            width,
            height,
            layers: layers.unwrap_or(0),
            samples,
            is_window: self.is_window,
            depth_bits: depth.map_or(0, |format| format.bits(Component::Depth)),
            depth_is_float: depth.is_some_and(|format| format.numeric() == Numeric::Float),
            stencil_bits: self.stencil.as_ref().map_or(0, |plane| plane.format.storage.stencil_bits()),
            broadcast: self.broadcast,
            present: slots(|_, _| true),
            no_alpha: slots(|base, _| !base.has(Component::Alpha) && base != Base::Intensity),
            intensity: slots(|base, _| base == Base::Intensity),
            integer: slots(|_, numeric| numeric.is_integer()),
            unclamped: slots(|_, numeric| matches!(numeric, Numeric::Float | Numeric::Snorm)),
            float: slots(|_, numeric| numeric == Numeric::Float),
        }
    }
}

impl Framebuffer {
    /// The image at `point`, if there is such a point and something is attached to it.
    pub(crate) fn plane(&self, ctx: &mut Context, point: Option<Point>) -> Result<Option<Plane>> {
        point.and_then(|point| self[point].as_ref()).map(|attachment| attachment.plane(ctx)).transpose()
    }
}

/// The images of the draw framebuffer, for a command that is about to write them.
pub(crate) fn draw_planes(ctx: &mut Context) -> Result<DrawPlanes> {
    let framebuffer = ctx.framebuffer.draw.clone();
    DrawPlanes::of(ctx, &framebuffer.borrow())
}
