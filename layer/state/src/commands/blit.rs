//! `glBlitFramebuffer`.

use verglas_formats::{Aspect, Component, Numeric};
use verglas_vulkan::{Blit, Filter, ImageAspectFlags};

use crate::objects::framebuffer::{DrawPlanes, Plane, Point, Which};
use crate::objects::{query, texture};
use crate::prelude::*;

gl_enum! {
    pub enum BlitFilter: "a blit filter" => Filter {
        Nearest = NEAREST => NEAREST,
        Linear = LINEAR => LINEAR,
        FastestResolve = SCALED_RESOLVE_FASTEST_EXT => LINEAR,
        NicestResolve = SCALED_RESOLVE_NICEST_EXT => LINEAR,
    }
}

fn check_samples(
    ctx: &Context,
    [read, draw]: [u32; 2],
    from: [i32; 4],
    to: [i32; 4],
    filter: BlitFilter,
) -> Result<()> {
    let size = |[x0, y0, x1, y1]: [i32; 4]| [x0.abs_diff(x1), y0.abs_diff(y1)];
    if let BlitFilter::FastestResolve | BlitFilter::NicestResolve = filter {
        ensure!(read > 0 && draw == 0, InvalidOperation, "this filter is for resolves alone");
    } else if ctx.is_es() {
        ensure!(draw == 0, InvalidOperation, "the draw framebuffer is multisampled");
        ensure!(read == 0 || from == to, InvalidOperation, "a resolve needs identical rectangles");
    } else if read > 0 || draw > 0 {
        ensure!(read == 0 || draw == 0 || read == draw, InvalidOperation, "the sample counts differ");
        ensure!(size(from) == size(to), InvalidOperation, "a multisampled blit cannot scale");
    }
    Ok(())
}

fn check_formats(ctx: &Context, aspect: Aspect, from: &Plane, to: &Plane, filter: BlitFilter) -> Result<()> {
    let (read, draw) = (from.format.internal, to.format.internal);
    ensure!(!ctx.is_es() || from != to, InvalidOperation, "the source and the destination are one image");
    match aspect {
        Aspect::Color => {
            let integer = |numeric: Numeric| numeric.is_integer().then_some(numeric);
            let agree = integer(read.numeric()) == integer(draw.numeric());
            ensure!(agree, InvalidOperation, "an integer buffer needs another of the same signedness");
            let can_filter = filter == BlitFilter::Nearest || !read.is_integer();
            ensure!(can_filter, InvalidOperation, "integer colours cannot be filtered");
            let converts = (read.base, read.storage.linear()) != (draw.base, draw.storage.linear());
            let resolves = from.image.desc().samples > 1;
            ensure!(!(ctx.is_es() && resolves && converts), InvalidOperation, "a resolve cannot convert");
        }
        Aspect::Depth | Aspect::Stencil => {
            let has_depth = |plane: &Plane| plane.format.base().has(Component::Depth);
            let [read, draw] = [read, draw].map(|format| (format.bits(Component::Depth), format.numeric()));
            let agree = read == draw || !has_depth(from) || !has_depth(to);
            ensure!(agree, InvalidOperation, "the depth and stencil formats differ");
        }
    }
    Ok(())
}

/// The corners are x0, y0, x1 and y1.
pub fn blit(
    ctx: &mut Context,
    read: Which,
    draw: Which,
    from: [i32; 4],
    to: [i32; 4],
    mask: u32,
    filter: BlitFilter,
) -> Result<()> {
    let (read, draw) = (read.find_for_reading(ctx)?, draw.find(ctx)?);
    let (read, draw) = (read.borrow(), draw.borrow());
    let depth_stencil = gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;
    ensure!(
        mask & !(gl::COLOR_BUFFER_BIT | depth_stencil) == 0,
        InvalidValue,
        "mask {mask:#x} has other bits"
    );
    let can_filter = filter == BlitFilter::Nearest || mask & depth_stencil == 0;
    ensure!(can_filter, InvalidOperation, "depth and stencil cannot be filtered");
    let read_samples = read.check(ctx)?.samples;
    let planes = DrawPlanes::of(ctx, &draw)?;
    check_samples(ctx, [read_samples, planes.extent.samples], from, to, filter)?;

    let mut copies: Vec<(ImageAspectFlags, Plane, &Plane)> = Vec::new();
    for (bit, point, destinations) in [
        (gl::COLOR_BUFFER_BIT, read.read_point(), &planes.colors[..]),
        (gl::DEPTH_BUFFER_BIT, Some(Point::DEPTH), std::slice::from_ref(&planes.depth)),
        (gl::STENCIL_BUFFER_BIT, Some(Point::STENCIL), std::slice::from_ref(&planes.stencil)),
    ] {
        let point = point.filter(|_| mask & bit != 0);
        let Some((point, source)) = point.zip(read.plane(ctx, point)?) else { continue };
        for destination in destinations.iter().flatten() {
            check_formats(ctx, point.aspect(), &source, destination, filter)?;
            let aspect = texture::vk_aspect(point.aspect());
            match copies.last_mut() {
                Some((aspects, last, to)) if *last == source && *to == destination => *aspects |= aspect,
                _ => copies.push((aspect, source.clone(), destination)),
            }
        }
    }
    if !query::allows_rendering(ctx) {
        return Ok(());
    }
    let scissor = Some(ctx.render.scissor.rect(0).intersect(planes.bounds()));
    let srgb = ctx.framebuffer.srgb;
    for (aspects, source, destination) in copies {
        let (src, dst) = (source.blit_side(from, srgb), destination.blit_side(to, srgb));
        let swizzle = source.swizzle_towards(destination);
        ctx.gpu.blit_conditionally(&Blit { src, dst, aspects, filter: filter.into(), swizzle, scissor })?;
    }
    Ok(())
}
