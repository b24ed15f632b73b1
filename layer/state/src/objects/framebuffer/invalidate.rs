//! `glInvalidateFramebuffer`: a hint that spares tiling GPUs from loading and storing attachments.

use verglas_vulkan::Rect;

use super::attachment::Point;
use super::{Framebuffer, Which};
use crate::objects::texture;
use crate::prelude::*;

fn points(ctx: &Context, framebuffer: &Framebuffer, token: u32) -> Result<[Option<Point>; 2]> {
    if !framebuffer.is_default() {
        return Ok(Point::named(ctx, token)?.map(Some));
    }
    let point = match token {
        gl::DEPTH => Some(Point::DEPTH),
        gl::STENCIL => Some(Point::STENCIL),
        // The front buffer is on show, so it is never given up.
        gl::COLOR => Some(Point::BACK),
        gl::BACK_LEFT if !ctx.is_es() => Some(Point::BACK),
        gl::FRONT_LEFT | gl::FRONT_RIGHT | gl::BACK_RIGHT if !ctx.is_es() => None,
        gl::ACCUM | gl::AUX0..=gl::AUX3 if ctx.is_compatibility() => None,
        _ => bail!(InvalidEnum, "{} is not a buffer of the default framebuffer", EnumName(token)),
    };
    Ok([point; 2])
}

/// `area` is x, y, width and height; `None` means all.
pub fn invalidate(
    ctx: &mut Context,
    which: Which,
    count: i32,
    tokens: In<u32>,
    area: Option<[i32; 4]>,
) -> Result<()> {
    let object = which.find(ctx)?;
    let framebuffer = object.borrow();
    let [x, y, width, height] = area.unwrap_or([0, 0, i32::MAX, i32::MAX]);
    let area = Rect { x, y, width: non_negative("width", width)?, height: non_negative("height", height)? };
    let mut is_listed = [false; Point::COUNT];
    for &token in tokens.read(non_negative("numAttachments", count)?)?.iter() {
        for point in points(ctx, &framebuffer, token)?.into_iter().flatten() {
            is_listed[point.0] = true;
        }
    }
    // An incomplete framebuffer may have attachments with no image.
    if framebuffer.check(ctx).is_err() || verglas_settings::workarounds().keep_invalidated {
        return Ok(());
    }
    for point in (0..Point::COUNT).filter(|&index| is_listed[index]).map(Point) {
        let Some(plane) = framebuffer.plane(ctx, Some(point))? else { continue };
        let mut region = plane.region(plane.bounds().intersect(area));
        region.extent[2] = plane.layers;
        ctx.gpu.invalidate_image(&plane.image, texture::vk_aspect(point.aspect()), &region);
    }
    Ok(())
}
