//! `glGetTexImage` and `glGetCompressedTexImage`.

use verglas_formats::{Base, Component, InternalFormat, PixelFormat, PixelKind};

use super::part::{Part, selected_image};
use super::target::{Selector, checked_size};
use super::update::place_blocks;
use super::{Which, limits};
use crate::objects::pixel_store::{self, Destination, Output};
use crate::prelude::*;

/// The offset and size that the commands for sub-images give.
type Bounds = Option<([i32; 3], [i32; 3])>;

/// The texels that a command asks for, and its number of dimensions. `None` for an undefined image.
fn select(ctx: &Context, which: Which, level: i32, bounds: Bounds) -> Result<Option<(Part, usize)>> {
    let (texture, selector) =
        which.resolve(ctx, |selector: Selector| selector.pixel_dimensions().is_some())?;
    let level = limits::checked_level(ctx, selector.target, level)?;
    let image = selected_image(&texture.borrow(), selector, level)?;
    let whole = image.map(|image| Part::whole(texture, selector, level, &image));
    let part = match (whole, bounds) {
        (Some(whole), Some((offset, size))) => Some(whole.narrow(&offset, checked_size(&size)?)?),
        (None, Some((offset, size))) => {
            let is_nothing = offset == [0; 3] && checked_size(&size)?.contains(&0);
            ensure!(
                is_nothing,
                InvalidValue,
                "level {level} has not been defined, so no region lies within it"
            );
            None
        }
        (whole, None) => whole,
    };
    Ok(part.zip(selector.pixel_dimensions()))
}

fn can_read(internal: &InternalFormat, pixels: &PixelFormat) -> bool {
    match pixels.kind {
        PixelKind::Color | PixelKind::ColorIndex => internal.base.is_color() && !internal.is_integer(),
        PixelKind::Integer => internal.is_integer(),
        PixelKind::Depth => internal.base.has(Component::Depth),
        PixelKind::Stencil => internal.base.has(Component::Stencil),
        PixelKind::DepthStencil => internal.base == Base::DepthStencil,
    }
}

/// `limit` is the robust commands' `bufSize`.
pub fn get_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    bounds: Bounds,
    (format, ty): (u32, u32),
    limit: Option<i32>,
    address: AddressMut,
) -> Result<()> {
    let selected = select(ctx, which, level, bounds)?;
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    let paletted = selected.as_ref().and_then(|(part, _)| part.format.index_format());
    let has_kind = pixels.kind != PixelKind::ColorIndex || (paletted.is_some() && ty != gl::BITMAP);
    ensure!(has_kind, InvalidEnum, "the image cannot be read as colour indices of this type");
    let Some((part, dimensions)) = selected else { return Ok(()) };
    let (format, own) = (EnumName(format), EnumName(part.format.internal.gl));
    ensure!(
        can_read(part.format.internal, &pixels),
        InvalidOperation,
        "an image of {own} cannot be read as {format}"
    );
    let destination = Destination::new(ctx, pixels, part.outer_size, dimensions as u32, address, limit)?;
    let destination = destination.crop(part.inset, part.inner_size());
    if let Some(format) = paletted {
        return part.read_indices(ctx, format, &destination);
    }
    match part.locate(ctx)? {
        Some((surface, region)) if surface.format.storage.is_compressed() => {
            let texels = surface.read_texels(ctx, &region)?;
            destination.write_texels(ctx, texels, surface.format.decoded())
        }
        Some((surface, region)) => destination.read_texture(ctx, &surface.image, surface.format, &region),
        None => Ok(()),
    }
}

pub fn get_compressed_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    bounds: Bounds,
    limit: Option<i32>,
    address: AddressMut,
) -> Result<()> {
    let selected = select(ctx, which, level, bounds)?;
    let codec = selected.as_ref().and_then(|(part, _)| part.format.internal.codec);
    let Some(((part, dimensions), codec)) = selected.zip(codec) else {
        bail!(InvalidOperation, "the image is not compressed");
    };
    part.check_blocks().map_err(|problem| error!(InvalidValue, "{problem}"))?;
    let layout = place_blocks(&ctx.pixel_store.pack, codec, part.outer_size, dimensions)?;
    let output = Output::new(ctx, address, layout.bytes(), 1, limit)?;
    let Some((surface, region)) = part.locate(ctx)? else { return Ok(()) };
    let blocks = surface.read_blocks(ctx, &region)?;
    output.write_unlocked(ctx, move |client| blocks.read(|blocks| layout.scatter(blocks, client)))
}
