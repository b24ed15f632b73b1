//! What shaders get in place of a texture or image that is missing, incomplete or of the wrong type.

use verglas_formats::{Storage, Swizzle};
use verglas_vulkan::{
    Buffer, BufferUsage, ClearValue, Color, CompareOp, IDENTITY_SWIZZLE, ImageDesc, Sampler, SamplerDesc,
    Texels, View, ViewDesc, ViewUsage,
};

use super::format::vk_swizzles;
use super::{Kind, Target, Usage, vk_aspect, vk_format};
use crate::prelude::*;

/// Each is made on first use.
#[derive(Default)]
pub(super) struct Fallbacks {
    textures: Vec<(Usage, View, Sampler)>,
    images: Vec<((Target, Storage), View)>,
    /// One that stays zero, and one that shaders may store to.
    buffers: [Option<Buffer>; 2],
}

pub(super) fn plain_storage(kind: Kind) -> Storage {
    match kind {
        Kind::Float => Storage::Rgba8Unorm,
        Kind::Int => Storage::Rgba8Sint,
        Kind::Uint => Storage::Rgba8Uint,
    }
}

/// A view of one zeroed texel.
fn one_texel(ctx: &mut Context, target: Target, storage: Storage, usage: ViewUsage) -> Result<View> {
    let format = vk_format(storage);
    let layers = if target.is_cube() { 6 } else { 1 };
    let image = ctx.gpu.create_image(&ImageDesc {
        kind: target.image_type(),
        layers,
        samples: if target.is_multisample() { 4 } else { 1 },
        mutable: usage == ViewUsage::Storage,
        ..ImageDesc::flat(format, 1, 1)
    })?;
    let is_opaque = usage == ViewUsage::Sampled && storage.depth_bits() == 0;
    Ok(image.view(&ViewDesc {
        usage,
        kind: target.view_type(),
        format,
        aspect: vk_aspect(storage.aspects()[0]),
        swizzle: if is_opaque {
            vk_swizzles([Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::One])
        } else {
            IDENTITY_SWIZZLE
        },
        base_level: 0,
        levels: 1,
        base_layer: 0,
        layers,
    })?)
}

/// Binds opaque black.
pub(super) fn bind_texture(ctx: &mut Context, usage: Usage, binding: u32, element: u32) -> Result<()> {
    if !ctx.texture.fallbacks.textures.iter().any(|(known, ..)| *known == usage) {
        let storage = if usage.shadow { Storage::D16Unorm } else { plain_storage(usage.kind) };
        let view = one_texel(ctx, usage.target, storage, ViewUsage::Sampled)?;
        let compare = usage.shadow.then_some(CompareOp::NEVER);
        let sampler = ctx.device.sampler(&SamplerDesc { compare, ..SamplerDesc::default() })?;
        ctx.texture.fallbacks.textures.push((usage, view, sampler));
    }
    if let Some((_, view, sampler)) =
        ctx.texture.fallbacks.textures.iter().find(|(known, ..)| *known == usage)
    {
        ctx.gpu.bind_texture(binding, element, view, sampler);
    }
    Ok(())
}

/// Binds an image of one texel, cleared of whatever earlier draws stored there.
pub(super) fn bind_image(
    ctx: &mut Context,
    target: Target,
    storage: Storage,
    binding: u32,
    element: u32,
) -> Result<()> {
    if target == Target::Buffer {
        return bind_buffer(ctx, storage, true, binding, element);
    }
    let key = (target, storage);
    let view = match ctx.texture.fallbacks.images.iter().find(|(known, _)| *known == key) {
        Some((_, view)) => view.clone(),
        None => {
            let view = one_texel(ctx, target, storage, ViewUsage::Storage)?;
            ctx.texture.fallbacks.images.push((key, view.clone()));
            view
        }
    };
    ctx.gpu.clear_image(view.image(), &view.image().desc().level(0), ClearValue::Color(Color::default()))?;
    ctx.gpu.bind_storage_image(binding, element, &view);
    Ok(())
}

/// Binds a texel buffer of zeros.
pub(super) fn bind_buffer(
    ctx: &mut Context,
    storage: Storage,
    is_written: bool,
    binding: u32,
    element: u32,
) -> Result<()> {
    const LARGEST_TEXEL: u64 = 16;
    let buffer = match &mut ctx.texture.fallbacks.buffers[usize::from(is_written)] {
        Some(buffer) => buffer,
        empty => empty.insert(ctx.gpu.create_buffer(LARGEST_TEXEL, BufferUsage::Static)?),
    };
    let texel = storage.block_bytes(verglas_formats::Aspect::Color) as u64;
    if is_written {
        ctx.gpu.fill_buffer(buffer, 0, LARGEST_TEXEL, &[0])?;
    }
    let mut texels = Texels::new(&ctx.device, buffer.slice(0, texel), vk_format(storage))?;
    Ok(ctx.gpu.bind_texels(binding, element, &mut texels)?)
}
