//! Clearing and invalidating texture images.

use verglas_formats::{
    Aspect, Base, PixelFormat, PixelKind, PixelStore, Storage, TexelFormat, Transfer, convert, unpack,
};
use verglas_vulkan::{ClearValue, Color, Region};

use super::format::{can_render, check_source};
use super::part::Part;
use super::target::checked_size;
use super::{Kind, Surface, Target, Which, limits, lookup, vk_aspect};
use crate::objects::pixel_store;
use crate::prelude::*;

/// The offset and size that the commands for sub-images give.
type Bounds = Option<([i32; 3], [i32; 3])>;

pub fn clear(
    ctx: &mut Context,
    name: u32,
    level: i32,
    bounds: Bounds,
    (format, ty, data): (u32, u32, Address),
) -> Result<()> {
    let (texture, selector) =
        Which::Named(name).resolve(ctx, |selector| selector.target != Target::Buffer)?;
    let mut part = Part::existing(texture, selector, limits::checked_level(ctx, selector.target, level)?)?;
    let internal = part.format.internal;
    ensure!(internal.codec.is_none(), InvalidOperation, "a compressed image cannot be cleared");
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    check_source(internal, &pixels)?;
    let has_both = (internal.base == Base::DepthStencil) == (pixels.kind == PixelKind::DepthStencil);
    ensure!(has_both, InvalidOperation, "depth and stencil are cleared together, where the image has both");
    if let Some((offset, size)) = bounds {
        part = part
            .narrow(&offset, checked_size(&size)?)
            .map_err(|problem| error!(InvalidOperation, "{problem}"))?;
    }
    let Some((surface, region)) = part.locate(ctx)? else { return Ok(()) };
    for &aspect in internal.base.aspects() {
        fill(ctx, &surface, &region, aspect, &texel(pixels, data, surface.format, aspect)?)?;
    }
    Ok(())
}

/// Converts one pixel, to which no modes apply. A null pointer gives zeros.
pub(super) fn texel(
    pixels: PixelFormat,
    data: Address,
    format: TexelFormat,
    aspect: Aspect,
) -> Result<Vec<u8>> {
    let mut texel = vec![0; format.storage.block_bytes(aspect)];
    if let Some(layout) = PixelStore::TIGHT.layout(pixels, [1; 3], 1).filter(|_| !data.is_null()) {
        unpack(&layout, data.bytes(layout.bytes())?, format, aspect, Transfer::NONE, &mut texel);
    }
    Ok(texel)
}

/// The value that makes the device write `texel` to an image of `storage`.
fn clear_value(storage: Storage, aspect: Aspect, texel: &[u8]) -> Option<ClearValue> {
    let wide = match (aspect, Kind::of(storage.numeric())) {
        (Aspect::Stencil, _) => return Some(ClearValue::DepthStencil(None, Some(texel[0].into()))),
        (Aspect::Depth, _) => Storage::D32Float,
        (_, Kind::Float) => Storage::Rgba32Float,
        (_, Kind::Int) => Storage::Rgba32Sint,
        (_, Kind::Uint) => Storage::Rgba32Uint,
    };
    let mut words = [0u32; 4];
    let target = (bytemuck::bytes_of_mut(&mut words), TexelFormat::of_storage(wide)?);
    convert((texel, TexelFormat::of_storage(storage)?), target, aspect, 1, Transfer::NONE);
    if storage.is_srgb() {
        words[..3]
            .iter_mut()
            .for_each(|word| *word = verglas_formats::srgb_to_linear(f32::from_bits(*word)).to_bits());
    }
    Some(match aspect {
        Aspect::Depth => ClearValue::DepthStencil(Some(f32::from_bits(words[0])), None),
        _ => ClearValue::Color(Color(words)),
    })
}

fn fill(ctx: &mut Context, surface: &Surface, region: &Region, aspect: Aspect, texel: &[u8]) -> Result<()> {
    let desc = surface.image.desc();
    let own = Storage::from_raw(desc.format.as_raw()).unwrap_or(surface.format.storage);
    // A clear goes through the image's own format, which need not keep the bits of a view's texel.
    let is_exact = own == surface.format.storage && !own.is_srgb() && can_render(ctx, own);
    if let Some(value) = clear_value(own, aspect, texel).filter(|_| is_exact || desc.samples > 1) {
        return Ok(ctx.gpu.clear_image(&surface.image, region, value)?);
    }
    let repeat =
        |texels: &mut [u8]| texels.chunks_exact_mut(texel.len()).for_each(|each| each.copy_from_slice(texel));
    Ok(ctx.gpu.upload(&surface.image, vk_aspect(aspect), region, repeat)?)
}

/// Checks the arguments. Keeping the texels is as good a result as any.
pub fn invalidate(ctx: &mut Context, name: u32, level: i32, bounds: Bounds) -> Result<()> {
    ensure!(lookup(ctx, name).is_some(), InvalidValue, "{name} is not the name of a texture");
    let (texture, selector) = Which::Named(name).resolve(ctx, |_| true)?;
    let level = limits::checked_level(ctx, selector.target, level)?;
    if let (Ok(whole), Some((offset, size))) = (Part::existing(texture, selector, level), bounds) {
        whole.narrow(&offset, checked_size(&size)?)?;
    }
    Ok(())
}
