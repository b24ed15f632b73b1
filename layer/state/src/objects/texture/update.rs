//! `glTexSubImage` and `glCompressedTexSubImage`.

use verglas_formats::{BlockLayout, Codec, InternalFormat, Paletted, PixelStore, Size, Traits};

use super::define::es_format;
use super::format::{check_encodable, check_source, unknown_format};
use super::part::Part;
use super::target::checked_size;
use super::{Which, internal_format, limits, paletted};
use crate::ErrorCode;
use crate::objects::pixel_store::{self, Input, Source};
use crate::prelude::*;

/// Applies pixel storage modes to a compressed image.
pub(super) fn place_blocks(
    store: &PixelStore,
    codec: Codec,
    size: Size,
    dimensions: usize,
) -> Result<BlockLayout> {
    let dimensions = dimensions as u32;
    ensure!(
        store.skips_whole_blocks(dimensions),
        InvalidOperation,
        "the pixel storage modes skip part of a block"
    );
    let layout = store.block_layout(codec, size, dimensions);
    layout
        .ok_or_else(|| error!(InvalidOperation, "the pixel storage modes make the image larger than memory"))
}

/// Compressed data that the application hands over.
#[derive(Clone)]
pub(super) struct CompressedSource {
    pub layout: BlockLayout,
    pub input: Input,
}

impl CompressedSource {
    pub fn new(
        ctx: &Context,
        codec: Codec,
        size: Size,
        dimensions: usize,
        bytes: i32,
        address: Address,
    ) -> Result<Self> {
        let layout = place_blocks(&ctx.pixel_store.unpack, codec, size, dimensions)?;
        let needed = codec.image_bytes(size);
        ensure!(
            usize::try_from(bytes) == Ok(needed),
            InvalidValue,
            "imageSize is {bytes}, and should be {needed}"
        );
        Ok(Self { layout, input: Input::new(ctx, address, layout.bytes(), 1)? })
    }
}

/// The whole image that a command with that many dimensions is about to change part of.
pub(super) fn image_to_update(ctx: &Context, which: Which, level: i32, dimensions: usize) -> Result<Part> {
    let (texture, selector) =
        which.resolve(ctx, |selector| selector.pixel_dimensions() == Some(dimensions))?;
    Part::existing(texture, selector, limits::checked_level(ctx, selector.target, level)?)
}

pub fn update_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    offset: &[i32],
    size: &[i32],
    (format, ty, address): (u32, u32, Address),
) -> Result<()> {
    let image = image_to_update(ctx, which, level, size.len())?;
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    let part = image.narrow(offset, checked_size(size)?)?;
    let internal = part.format.internal;
    if ctx.is_es() && !verglas_formats::es::accepts(internal, &pixels) {
        es_format(InternalFormat::from_gl(part.requested).unwrap_or(internal), &pixels)?;
    }
    if part.format.index_format().is_some() {
        paletted::check_pixels(&pixels)?;
    }
    check_source(internal, &pixels)?;
    check_encodable(internal)?;
    part.check_blocks()?;
    let source = Source::new(ctx, pixels, part.outer_size, size.len() as u32, address)?;
    part.write_pixels(ctx, source)
}

pub fn update_compressed(
    ctx: &mut Context,
    which: Which,
    level: i32,
    offset: &[i32],
    size: &[i32],
    (token, bytes, address): (u32, i32, Address),
) -> Result<()> {
    let image = image_to_update(ctx, which, level, size.len())?;
    let is_whole_only = Paletted::TOKENS.contains(&token);
    ensure!(!is_whole_only, InvalidOperation, "an image of {} can only be replaced whole", EnumName(token));
    let internal = internal_format(ctx, token);
    if internal.is_none_or(|internal| internal.is(Traits::GENERIC)) {
        return Err(unknown_format(ErrorCode::InvalidEnum, token));
    }
    let Some(codec) = image.format.internal.codec.filter(|_| internal == Some(image.format.internal)) else {
        bail!(InvalidOperation, "format is {}, and the image is not compressed that way", EnumName(token));
    };
    let part = image.narrow(offset, checked_size(size)?)?;
    let source = CompressedSource::new(ctx, codec, part.outer_size, size.len(), bytes, address)?;
    part.check_blocks()?;
    part.write_blocks(ctx, &source)
}
