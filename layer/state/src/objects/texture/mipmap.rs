//! Mipmap generation.

use std::ops::Range;

use verglas_formats::{Codec, Component, TexelFormat, Traits, downsample};
use verglas_vulkan::Error::Unsupported;

use super::sampling::SrgbDecode;
use super::{Target, Texture, Which, vk_format};
use crate::prelude::*;

/// Whether texels of a format can be averaged, and the result stored.
pub(super) fn can_reduce(format: TexelFormat) -> bool {
    let internal = format.internal;
    !internal.is_integer()
        && !internal.base.has(Component::Stencil)
        && internal.codec.is_none_or(Codec::can_encode)
}

pub fn generate_mipmap(ctx: &mut Context, which: Which) -> Result<()> {
    let (texture, selector) =
        which.resolve(ctx, |selector| selector.is_texture() && selector.target.has_mipmaps())?;
    let mut texture = texture.borrow_mut();
    let (base, max) = texture.level_limits();
    if base >= max {
        return Ok(());
    }
    let Some(first) = texture.whole_level(base) else {
        ensure!(selector.target != Target::Cube, InvalidOperation, "the cube map's faces do not agree");
        return Ok(());
    };
    let internal = first.format.internal;
    let es_allows = internal.base.is_color()
        && (internal.is(Traits::RENDER) || first.requested != internal.gl || !internal.is_sized());
    let is_allowed = can_reduce(first.format) && (!ctx.is_es() || es_allows);
    ensure!(is_allowed, InvalidOperation, "mipmaps of {} cannot be generated", EnumName(internal.gl));
    generate(ctx, &mut texture, 0..selector.target.faces())
}

/// Defines and fills the levels below the base level, for faces that agree with each other.
pub(super) fn generate(ctx: &mut Context, texture: &mut Texture, faces: Range<u32>) -> Result<()> {
    let target = texture.target;
    let (base, max) = texture.level_limits();
    let Some(top) = texture.level(faces.start, base).map(|top| top.reduced(target, 0)) else { return Ok(()) };
    let levels = base..1 + max.min(base + target.full_levels(top.size) - 1);
    if levels.len() < 2 {
        return Ok(());
    }
    for (level, face) in levels.clone().skip(1).flat_map(|level| faces.clone().map(move |face| (level, face)))
    {
        let wanted = top.reduced(target, level - base);
        if texture
            .level(face, level)
            .is_none_or(|old| old.size != wanted.size || old.format != wanted.format || !old.is_like(&wanted))
        {
            texture.define(&mut ctx.dirty, face, level, wanted);
        }
    }

    if top.format.index_format().is_some() {
        return faces.into_iter().try_for_each(|face| texture.reduce_indices(ctx, face, levels.clone()));
    }
    let surface = texture.gather(ctx, faces.clone(), levels.clone())?;
    let skips_decoding = texture.sampling.srgb_decode == SrgbDecode::Skip;
    let storage = top.format.decoded().storage;
    let storage = if skips_decoding { storage.linear() } else { storage };
    // Vulkan can neither render to blocks nor filter depth as it reduces.
    if top.format.internal.codec.is_none() && top.format.base().is_color() {
        let layers = if target == Target::D3 { 1 } else { top.size[2] * faces.len() as u32 };
        let own_levels = surface.level..surface.level + levels.len() as u32;
        match ctx.gpu.generate_mipmaps(
            &surface.image,
            vk_format(storage),
            own_levels,
            surface.layer..surface.layer + layers,
        ) {
            Err(Unsupported(_)) => {}
            outcome => return Ok(outcome?),
        }
    }

    for face in faces {
        let mut above = texture.surface(ctx, face, base)?;
        let mut texels = above.read_texels(ctx, &above.all())?;
        for level in levels.clone().skip(1) {
            let below = texture.surface(ctx, face, level)?;
            texels = downsample(storage, &texels, above.size, below.size);
            below.write_texels(ctx, &below.all(), top.format.base().aspects()[0], &texels)?;
            above = below;
        }
    }
    Ok(())
}
