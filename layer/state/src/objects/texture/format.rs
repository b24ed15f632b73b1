//! Which internal formats a context has, and what the device makes of them.

use verglas_formats::{
    Base, Codec, Component, InternalFormat, PixelFormat, PixelKind, Storage, Support, Swizzle, TexelFormat,
    Traits,
};
use verglas_vulkan::{ComponentSwizzle, Device, Format, FormatFeatureFlags};

use super::Target;
use crate::prelude::*;

pub(crate) fn vk_format(storage: Storage) -> Format {
    Format::from_raw(storage as i32)
}

pub(crate) fn vk_swizzle(swizzle: Swizzle) -> ComponentSwizzle {
    use ComponentSwizzle as Vk;
    swizzle.select([Vk::R, Vk::G, Vk::B, Vk::A], Vk::ZERO, Vk::ONE)
}

/// A swizzle for each channel, spelled so that the back end sees when it changes nothing.
pub(crate) fn vk_swizzles(swizzle: [Swizzle; 4]) -> [ComponentSwizzle; 4] {
    if swizzle == Swizzle::IDENTITY { verglas_vulkan::IDENTITY_SWIZZLE } else { swizzle.map(vk_swizzle) }
}

/// The format that `token` names, if the context has it.
pub(crate) fn internal_format(ctx: &Context, token: u32) -> Option<&'static InternalFormat> {
    let token = match token {
        // GL 1.0 gave a number of components.
        1..=4 if ctx.is_compatibility() => {
            [gl::LUMINANCE, gl::LUMINANCE_ALPHA, gl::RGB, gl::RGBA][token as usize - 1]
        }
        _ => token,
    };
    InternalFormat::from_gl(token).filter(|format| {
        let is_removed = ctx.is_core() && format.base.is_legacy();
        ctx.has_enum(token) && !is_removed && (ctx.is_es() || !format.is(Traits::ES_ONLY))
    })
}

pub(crate) fn unknown_format(code: crate::ErrorCode, token: u32) -> crate::Error {
    crate::Error::new(
        code,
        format_args!("the internal format is {}, which the command does not take", EnumName(token)),
    )
}

/// Whether the device can do all of `features` with images of `storage`.
pub(super) fn supports(ctx: &Context, storage: Storage, features: FormatFeatureFlags) -> bool {
    ctx.device.format(vk_format(storage)).image.contains(features)
}

pub(crate) fn support(device: &Device, storage: Storage) -> Support {
    let features = device.format(vk_format(storage)).image;
    let attachments = FormatFeatureFlags::COLOR_ATTACHMENT | FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT;
    match features.contains(FormatFeatureFlags::SAMPLED_IMAGE) {
        true if features.intersects(attachments) => Support::Render,
        true => Support::Sample,
        false => Support::None,
    }
}

pub(super) fn can_render(ctx: &Context, storage: Storage) -> bool {
    support(&ctx.device, storage) == Support::Render
}

/// Chooses the storage for images of a format.
pub(crate) fn texel_format(ctx: &Context, internal: &'static InternalFormat) -> Result<TexelFormat> {
    TexelFormat::choose(internal, |storage| support(&ctx.device, storage))
        .ok_or_else(|| error!(OutOfMemory, "the device cannot store {}", EnumName(internal.gl)))
}

/// The sample counts above one that images of a format can have, highest first.
pub(crate) fn sample_counts(ctx: &Context, format: TexelFormat) -> Vec<u32> {
    let counts = ctx.device.format(vk_format(format.storage)).samples.as_raw();
    let is_renderable = format.internal.is_renderable() && can_render(ctx, format.storage);
    [64, 32, 16, 8, 4, 2].into_iter().filter(|count| is_renderable && counts & count != 0).collect()
}

/// Checks that textures of `target` can have a format, and chooses its storage.
pub(crate) fn format_for(
    ctx: &Context,
    target: Target,
    internal: &'static InternalFormat,
) -> Result<TexelFormat> {
    let (name, target_name) = (EnumName(internal.gl), EnumName(target.to_gl()));
    let takes = match (internal.codec, target) {
        (None, _) => internal.base.is_color() || target != Target::D3,
        (Some(codec), Target::D3) => matches!(codec, Codec::Bptc | Codec::BptcFloat { .. } | Codec::Astc(..)),
        (Some(_), Target::D2Array | Target::CubeArray) => internal.gl != gl::ETC1_RGB8_OES,
        (Some(_), Target::D2 | Target::Cube) => true,
        (Some(_), _) => bail!(InvalidEnum, "a {target_name} texture cannot be compressed"),
    };
    ensure!(takes, InvalidOperation, "a {target_name} texture cannot have the format {name}");
    let format = texel_format(ctx, internal)?;
    // Vulkan does not promise compressed 3D images.
    Ok(if target == Target::D3 { format.decoded() } else { format })
}

/// Checks that pixels are of the kind that an image of `internal` can be filled from.
pub(super) fn check_source(internal: &InternalFormat, pixels: &PixelFormat) -> Result<()> {
    let matches = match pixels.kind {
        PixelKind::Color | PixelKind::ColorIndex => internal.base.is_color() && !internal.is_integer(),
        PixelKind::Integer => internal.is_integer(),
        PixelKind::Depth | PixelKind::DepthStencil => internal.base.has(Component::Depth),
        PixelKind::Stencil => internal.base == Base::Stencil,
    };
    let (format, name) = (EnumName(pixels.format), EnumName(internal.gl));
    ensure!(matches, InvalidOperation, "format is {format}, which does not go with an image of {name}");
    Ok(())
}

/// Checks that an image of `internal` can be made from uncompressed texels.
pub(crate) fn check_encodable(internal: &InternalFormat) -> Result<()> {
    let can_encode = internal.codec.is_none_or(Codec::can_encode);
    ensure!(can_encode, InvalidOperation, "{} takes only compressed data", EnumName(internal.gl));
    Ok(())
}

/// The compressed formats that are fit for any picture, which are those that `glGet` lists.
pub(super) fn general_purpose_formats(ctx: &Context) -> Vec<u32> {
    let is_general = |format: &&InternalFormat| match format.codec {
        None => false,
        Some(_) if ctx.is_es() => true,
        Some(Codec::Dxt1 | Codec::Dxt3 | Codec::Dxt5) => !format.is_srgb(),
        Some(Codec::Astc(..)) => false,
        Some(codec) => !codec.can_encode(),
    };
    let blocks = InternalFormat::all().iter().filter(is_general).map(|format| format.gl);
    let paletted = verglas_formats::Paletted::TOKENS.filter(|&token| ctx.has_enum(token));
    blocks.filter(|&token| internal_format(ctx, token).is_some()).chain(paletted).collect()
}

/// Whether the context's API counts `format` as renderable.
pub(crate) fn is_renderable(ctx: &Context, format: &InternalFormat) -> bool {
    match ctx.flavor {
        Flavor::Es1 | Flavor::Es2 => format.is(Traits::RENDER) || format.gl == gl::RGB16F,
        Flavor::Core if format.base.is_legacy() => false,
        Flavor::Core | Flavor::Compatibility => format.is_renderable(),
    }
}
