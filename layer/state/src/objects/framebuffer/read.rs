//! `glReadPixels`, and the source of every other command that reads the framebuffer.

use verglas_formats::{Aspect, Base, InternalFormat, Numeric, PixelFormat, PixelKind};
use verglas_vulkan::Rect;

use super::Framebuffer;
use super::attachment::{Plane, Point};
use crate::objects::pixel_store::{self, Destination, Readback};
use crate::prelude::*;

/// The read framebuffer's image of `aspect`. Only a window's can be multisampled.
pub(crate) fn read_plane(ctx: &mut Context, aspect: Aspect) -> Result<Plane> {
    let framebuffer = ctx.framebuffer.read.clone();
    let framebuffer = framebuffer.borrow();
    let is_resolved = framebuffer.check(ctx)?.samples == 0 || framebuffer.is_default();
    ensure!(is_resolved, InvalidOperation, "the read framebuffer is multisampled");
    plane_to_read(ctx, &framebuffer, aspect)
}

/// The same for a copy to a texture, which a setting lets resolve any framebuffer.
pub(crate) fn copied_plane(ctx: &mut Context, aspect: Aspect) -> Result<Plane> {
    if !verglas_settings::workarounds().resolve_copies {
        return read_plane(ctx, aspect);
    }
    let framebuffer = ctx.framebuffer.read.clone();
    let framebuffer = framebuffer.borrow();
    framebuffer.check(ctx)?;
    plane_to_read(ctx, &framebuffer, aspect)
}

fn plane_to_read(ctx: &mut Context, framebuffer: &Framebuffer, aspect: Aspect) -> Result<Plane> {
    let (point, name) = match aspect {
        Aspect::Color => (framebuffer.read_point(), "colour"),
        Aspect::Depth => (Some(Point::DEPTH), "depth"),
        Aspect::Stencil => (Some(Point::STENCIL), "stencil"),
    };
    framebuffer
        .plane(ctx, point)?
        .ok_or_else(|| error!(InvalidOperation, "there is no {name} buffer to read"))
}

/// The image that holds every one of `aspects`.
pub(crate) fn read_plane_of(ctx: &mut Context, aspects: &[Aspect]) -> Result<Plane> {
    for &aspect in &aspects[1..] {
        read_plane(ctx, aspect)?;
    }
    read_plane(ctx, aspects[0])
}

/// The format and type that read `format` with the least conversion.
fn preferred_pixels(format: &InternalFormat) -> (u32, u32) {
    let natural = format.natural_pixels();
    match (format.base, natural.ty) {
        (Base::Rgb, gl::UNSIGNED_SHORT_5_6_5 | gl::UNSIGNED_INT_10F_11F_11F_REV)
        | (Base::Red | Base::Rg | Base::Rgba, _) => (natural.format, natural.ty),
        _ => (if format.is_integer() { gl::RGBA_INTEGER } else { gl::RGBA }, natural.ty),
    }
}

impl Framebuffer {
    /// `GL_IMPLEMENTATION_COLOR_READ_FORMAT` and `GL_IMPLEMENTATION_COLOR_READ_TYPE`.
    pub(super) fn preferred_read(&self, ctx: &Context) -> Result<(u32, u32)> {
        let shape = self.read_point().and_then(|point| self[point].as_ref()?.shape());
        let shape = shape.filter(|_| self.check(ctx).is_ok());
        let shape = shape.ok_or_else(|| error!(InvalidOperation, "there is no colour buffer to read"))?;
        Ok(preferred_pixels(shape.format.internal))
    }
}

/// ES reads each kind of buffer in one fixed way, and in the one that the implementation prefers.
fn es_allows(format: &InternalFormat, pixels: &PixelFormat) -> bool {
    let ty = if pixels.ty == gl::HALF_FLOAT_OES { gl::HALF_FLOAT } else { pixels.ty };
    match (format.numeric(), pixels.format, ty) {
        (numeric, gl::DEPTH_COMPONENT | gl::DEPTH_STENCIL, _) => match ty {
            gl::FLOAT | gl::FLOAT_32_UNSIGNED_INT_24_8_REV => numeric == Numeric::Float,
            gl::UNSIGNED_SHORT | gl::UNSIGNED_INT | gl::UNSIGNED_INT_24_8 => numeric != Numeric::Float,
            _ => false,
        },
        (_, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE)
        | (Numeric::Unorm, gl::RGBA | gl::BGRA, gl::UNSIGNED_BYTE)
        | (Numeric::Unorm, gl::BGRA, gl::UNSIGNED_SHORT_4_4_4_4_REV | gl::UNSIGNED_SHORT_1_5_5_5_REV)
        | (Numeric::Float, gl::RGBA, gl::FLOAT)
        | (Numeric::Sint, gl::RGBA_INTEGER, gl::INT)
        | (Numeric::Uint, gl::RGBA_INTEGER, gl::UNSIGNED_INT) => true,
        (_, gl::RGBA, _) if ty == format.natural_pixels().ty => true,
        _ => (pixels.format, ty) == preferred_pixels(format),
    }
}

/// `limit` is the `bufSize` of `glReadnPixels`.
pub fn read_pixels(
    ctx: &mut Context,
    [x, y, width, height]: [i32; 4],
    format: u32,
    ty: u32,
    limit: Option<i32>,
    data: AddressMut,
) -> Result<()> {
    let area = Rect { x, y, width: non_negative("width", width)?, height: non_negative("height", height)? };
    ctx.framebuffer.read.borrow().check(ctx)?;
    // `GL_NV_read_depth` takes the packed type for depth alone, and leaves its low bits undefined.
    let is_padded_depth = ctx.is_es() && (format, ty) == (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT_24_8);
    let pixels = pixel_store::pixel_format(ctx, format, if is_padded_depth { gl::UNSIGNED_INT } else { ty })?;
    ensure!(
        pixels.kind != PixelKind::ColorIndex,
        InvalidOperation,
        "the framebuffer holds no colour indices"
    );
    let plane = read_plane_of(ctx, pixels.aspects())?;
    let internal = plane.format.internal;
    let agree = internal.is_integer() == (pixels.kind == PixelKind::Integer);
    ensure!(agree, InvalidOperation, "only one of format and the read buffer is integer");
    ensure!(
        !ctx.is_es() || es_allows(internal, &pixels),
        InvalidOperation,
        "{} cannot be read as {} and {}",
        EnumName(internal.gl),
        EnumName(format),
        EnumName(ty)
    );
    let destination = Destination::new(ctx, pixels, [area.width, area.height, 1], 2, data, limit)?;
    let inside = area.intersect(plane.bounds());
    if inside.is_empty() {
        return Ok(());
    }
    let origin = [inside.x.abs_diff(x), inside.y.abs_diff(y), 0];
    let clamp = !ctx.is_es() && ctx.framebuffer.clamp.read.applies(internal.numeric() == Numeric::Float);
    let readback = Readback { clamp, sum_luminance: true };
    destination.read_image(ctx, &plane.image, plane.format, &plane.region(inside), origin, readback)
}
