//! Mipmap generation.

use std::ops::Range;

use verglas_formats::{Codec, Component, Size, Storage, TexelFormat, Traits, downsample};
use verglas_vulkan::Error::Unsupported;

use super::object::Level;
use super::sampling::SrgbDecode;
use super::staging::{Staged, Stager};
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
    let (object, selector) =
        which.resolve(ctx, |selector| selector.is_texture() && selector.target.has_mipmaps())?;
    let texture = object.borrow();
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
    drop(texture);
    generate(ctx, &object, 0..selector.target.faces())
}

/// Defines and fills the levels below the base level, for faces that agree with each other. It must be the last
/// thing that a handler does.
pub(super) fn generate(ctx: &mut Context, object: &Object<Texture>, faces: Range<u32>) -> Result<()> {
    let mut texture = object.borrow_mut();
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

    drop(texture);
    reduce_on_cpu(ctx, object, &top, storage, faces, levels)
}

/// One image that the CPU makes.
#[derive(Clone, Copy)]
struct Reduced {
    face: u32,
    level: u32,
    size: Size,
}

/// Reads the first of `levels`, which is like `top`, and makes the others from it without the share group's lock.
fn reduce_on_cpu(
    ctx: &mut Context,
    object: &Object<Texture>,
    top: &Level,
    storage: Storage,
    faces: Range<u32>,
    levels: Range<u32>,
) -> Result<()> {
    let mut chains = Vec::new();
    for face in faces {
        let mut texture = object.borrow_mut();
        let base = texture.surface(ctx, face, levels.start)?;
        let mut below = Vec::new();
        for level in levels.clone().skip(1) {
            let surface = texture.surface(ctx, face, level)?;
            below.push((
                Reduced { face, level, size: surface.size },
                Stager::new(ctx, &surface, surface.all()),
            ));
        }
        chains.push((base.read_texels(ctx, &base.all())?, below));
    }
    let (object, format, top_size) = (object.clone(), top.format, top.size);
    let reduce = move || -> Result<Vec<(Reduced, Staged)>> {
        let mut made = Vec::new();
        for (read_base, below) in chains {
            let (mut texels, mut size) = (read_base()?, top_size);
            for (image, stager) in below {
                (texels, size) = (downsample(storage, &texels, size, image.size), image.size);
                made.push((image, stager.texels(format.base().aspects()[0], &texels)?));
            }
        }
        Ok(made)
    };
    tail::leave(ctx, reduce, move |ctx, made| {
        let mut texture = object.borrow_mut();
        for (Reduced { face, level, size }, staged) in made? {
            // If another context has replaced the image, that counts as having happened afterwards.
            if texture.level(face, level).is_some_and(|now| (now.format, now.size) == (format, size)) {
                let surface = texture.surface(ctx, face, level)?;
                staged.store(ctx, &surface, &surface.all())?;
            }
        }
        Ok(())
    })
}
