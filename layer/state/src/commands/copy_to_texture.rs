//! `glCopyTexImage` and `glCopyTexSubImage`.

use verglas_formats::{Aspect, Component, InternalFormat, Numeric, Swizzle, TexelFormat};
use verglas_vulkan::Error::Unsupported;
use verglas_vulkan::{Blit, BlitSide, Filter, Region};

use crate::ErrorCode;
use crate::objects::framebuffer::{self, Plane};
use crate::objects::pixel_store;
use crate::objects::texture::define::Definition;
use crate::objects::texture::format::{check_encodable, format_for, unknown_format, vk_swizzles};
use crate::objects::texture::part::Part;
use crate::objects::texture::surface::paste;
use crate::objects::texture::target::{checked_size, padded};
use crate::objects::texture::{Surface, Which, internal_format, limits, vk_aspect, vk_format};
use crate::prelude::*;

/// The framebuffer's images that an image of `internal` is copied from.
fn sources(ctx: &mut Context, internal: &InternalFormat) -> Result<Vec<(Aspect, Plane)>> {
    check_encodable(internal)?;
    let planes =
        internal.base.aspects().iter().map(|&aspect| Ok((aspect, framebuffer::copied_plane(ctx, aspect)?)));
    let planes: Vec<_> = planes.collect::<Result<_>>()?;
    let source = planes[0].1.format.internal;
    let is_allowed =
        if ctx.is_es() { es_allows(source, internal) } else { source.is_integer() == internal.is_integer() };
    let (from, to) = (EnumName(source.gl), EnumName(internal.gl));
    ensure!(is_allowed, InvalidOperation, "a buffer of {from} cannot be copied into an image of {to}");
    Ok(planes)
}

/// ES drops channels, but neither makes them up nor changes their type.
fn es_allows(source: &InternalFormat, target: &InternalFormat) -> bool {
    let has_channels =
        source.base.channels().iter().zip(target.base.channels()).all(|(&has, needs)| has || !needs);
    target.base.is_color()
        && target.codec.is_none()
        && has_channels
        && source.numeric() == target.numeric()
        && source.is_srgb() == target.is_srgb()
        && target.numeric() != Numeric::Snorm
        && target.gl != gl::RGB9_E5
}

pub fn copy_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    requested: u32,
    corner: [i32; 2],
    size: &[i32],
    border: i32,
) -> Result<()> {
    which.resolve(ctx, |selector| !selector.is_proxy)?;
    let definition = Definition::new(ctx, which, level, size, border)?;
    let internal = internal_format(ctx, requested).filter(|_| requested > 4);
    let internal = internal.ok_or_else(|| unknown_format(ErrorCode::InvalidEnum, requested))?;
    let format = format_for(ctx, definition.selector.target, internal)?;
    let Some(image) = definition.describe(ctx, format, requested)? else { return Ok(()) };
    let planes = sources(ctx, internal)?;
    if ctx.is_es() && internal.is_sized() {
        let source = planes[0].1.format.internal;
        let agrees = |component| [0, source.bits(component)].contains(&internal.bits(component));
        let agree =
            [Component::Red, Component::Green, Component::Blue, Component::Alpha].into_iter().all(agrees);
        ensure!(
            agree,
            InvalidOperation,
            "the components of {} differ in size from the buffer's",
            EnumName(requested)
        );
    }
    let part = definition.commit(ctx, image);
    copy(ctx, &planes, corner, &part)
}

pub fn copy_sub_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    offset: &[i32],
    corner: [i32; 2],
    size: &[i32],
) -> Result<()> {
    let (texture, mut selector) =
        which.resolve(ctx, |selector| selector.pixel_dimensions() == Some(offset.len()))?;
    let level = limits::checked_level(ctx, selector.target, level)?;
    let mut offset = padded(offset, 0);
    if selector.is_whole_cube() {
        let face = std::mem::take(&mut offset[2]);
        ensure!((0..6).contains(&face), InvalidValue, "zoffset is {face}, and a cube map has six faces");
        selector.face = Some(face as u32);
    }
    let part = Part::existing(texture, selector, level)?.narrow(&offset, checked_size(size)?)?;
    part.check_blocks()?;
    let planes = sources(ctx, part.format.internal)?;
    copy(ctx, &planes, corner, &part)
}

fn copy(ctx: &mut Context, planes: &[(Aspect, Plane)], corner: [i32; 2], part: &Part) -> Result<()> {
    let [width, height, _] = part.inner_size();
    let corner = [0, 1].map(|axis| i64::from(corner[axis]) + i64::from(part.inset[axis]));
    part.write(ctx, |ctx, surface, region| {
        // The rows of the rectangle go to the layers of a 1D array one by one.
        let rows = region.extent[1];
        for (aspect, plane) in planes {
            for layer in 0..height / rows {
                let [x, y, z] = region.offset;
                let target = Region { offset: [x, y, z + layer], extent: [width, rows, 1], ..*region };
                copy_rectangle(
                    ctx,
                    *aspect,
                    plane,
                    [corner[0], corner[1] + i64::from(layer)],
                    surface,
                    target,
                )?;
            }
        }
        Ok(())
    })
}

/// Copies as much of a rectangle as lies within the framebuffer.
fn copy_rectangle(
    ctx: &mut Context,
    aspect: Aspect,
    plane: &Plane,
    corner: [i64; 2],
    surface: &Surface,
    whole: Region,
) -> Result<()> {
    let mut from = Region { level: plane.level, offset: [0, 0, plane.layer], extent: [1; 3] };
    let mut to = whole;
    for (axis, corner) in corner.into_iter().enumerate() {
        let start = corner.max(0);
        let end = (corner + i64::from(whole.extent[axis])).min(plane.size[axis].into());
        if start >= end {
            return Ok(());
        }
        (from.offset[axis], from.extent[axis]) = (start as u32, (end - start) as u32);
        to.offset[axis] += (start - corner) as u32;
    }
    to.extent = from.extent;

    let transfer = ctx.pixel_store.transfer();
    let is_transferred = match aspect {
        Aspect::Color => transfer.changes_color() && !surface.format.internal.is_integer(),
        Aspect::Depth => transfer.changes_depth(),
        Aspect::Stencil => transfer.changes_stencil(),
    };
    let changes_sign = plane.format.internal.is_integer()
        && plane.format.internal.numeric() != surface.format.internal.numeric();
    let is_compressed = surface.format.internal.codec.is_some();
    if !is_transferred && !changes_sign && !is_compressed {
        match ctx.gpu.blit(&blit(aspect, plane, &from, surface, &to)) {
            Err(Unsupported(_)) => {}
            outcome => return Ok(outcome?),
        }
    }
    let format = surface.format.decoded();
    let texels = pixel_store::transferred(ctx, &plane.image, plane.format, &from, aspect, format)?;
    if !is_compressed || to == whole {
        return surface.write_texels(ctx, &to, aspect, &texels);
    }
    // Clipping has cut through blocks, so the texels around the rectangle are encoded again with it.
    let mut all = surface.read_texels(ctx, &whole)?()?;
    let inset = [to.offset[0] - whole.offset[0], to.offset[1] - whole.offset[1], 0];
    paste(&texels, to.extent, &mut all, whole.extent, inset, format.storage.block_bytes(aspect));
    surface.write_texels(ctx, &whole, aspect, &all)
}

fn blit<'a>(aspect: Aspect, plane: &'a Plane, from: &Region, surface: &'a Surface, to: &Region) -> Blit<'a> {
    // Encoded values are copied as they are.
    let side = |image, format: TexelFormat, region: &Region| {
        let ([x, y, layer], [width, height, _]) = (region.offset, region.extent);
        let corners = [x, y, x + width, y + height].map(u32::cast_signed);
        BlitSide { image, format: vk_format(format.storage.linear()), level: region.level, layer, corners }
    };
    let (has, needs) = (plane.format.base().channels(), surface.format.base().channels());
    let swizzle =
        std::array::from_fn(|channel| match aspect == Aspect::Color && needs[channel] && !has[channel] {
            true if channel == 3 => Swizzle::One,
            true => Swizzle::Zero,
            false => Swizzle::IDENTITY[channel],
        });
    Blit {
        src: side(&plane.image, plane.format, from),
        dst: side(&surface.image, surface.format, to),
        aspects: vk_aspect(aspect),
        filter: Filter::NEAREST,
        swizzle: vk_swizzles(swizzle),
        scissor: None,
    }
}
