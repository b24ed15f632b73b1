//! Reading and writing the texels of one level, compressed or not.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use verglas_formats::{Aspect, Codec, Size, TexelFormat};
use verglas_vulkan::{Image, ImageAspectFlags, Region};

use crate::objects::pixel_store::{Download, Source, zeroed};
use crate::prelude::*;

/// The application's blocks of an image that holds them decoded, level by level. A level that was never
/// written is empty.
type KeptBlocks = Rc<RefCell<Vec<Vec<u8>>>>;

/// An image, with what must be kept beside it.
#[derive(Clone)]
pub(super) struct Backing {
    pub image: Image,
    blocks: Option<KeptBlocks>,
}

impl Backing {
    pub fn new(image: Image, format: TexelFormat) -> Self {
        let blocks = format.is_decoded().then(|| new_object(vec![Vec::new(); image.desc().levels as usize]));
        Self { image, blocks }
    }
}

impl PartialEq for Backing {
    fn eq(&self, other: &Self) -> bool {
        self.image == other.image
    }
}

/// Where the texels of one level lie.
#[derive(Clone)]
pub(crate) struct Surface {
    pub image: Image,
    pub level: u32,
    /// The first of the image's layers that belongs to it.
    pub layer: u32,
    /// The format that the texels are seen in. For a view, it is not the image's own.
    pub format: TexelFormat,
    pub size: Size,
    blocks: Option<KeptBlocks>,
}

const COLOR: ImageAspectFlags = ImageAspectFlags::COLOR;

/// The bytes of each row of a box within a tightly packed array of elements.
fn rows_within(whole: Size, offset: Size, extent: Size, bytes: usize) -> impl Iterator<Item = Range<usize>> {
    let [[width, height, _], [x, y, z], extent] =
        [whole, offset, extent].map(|size| size.map(|side| side as usize));
    (z..z + extent[2]).flat_map(move |z| {
        (y..y + extent[1]).map(move |y| {
            let start = ((z * height + y) * width + x) * bytes;
            start..start + extent[0] * bytes
        })
    })
}

/// Copies a box out of a tightly packed array of elements that are `bytes` long.
pub(super) fn cut(array: &[u8], whole: Size, offset: Size, extent: Size, bytes: usize) -> Vec<u8> {
    rows_within(whole, offset, extent, bytes).map(|row| &array[row]).collect::<Vec<_>>().concat()
}

/// The inverse of [`cut`].
pub(crate) fn paste(part: &[u8], extent: Size, array: &mut [u8], whole: Size, offset: Size, bytes: usize) {
    for (row, source) in
        rows_within(whole, offset, extent, bytes).zip(part.chunks(extent[0] as usize * bytes))
    {
        array[row].copy_from_slice(source);
    }
}

impl Surface {
    /// One layer of an image that is not compressed.
    pub(crate) fn flat(
        image: Image,
        level: u32,
        layer: u32,
        format: TexelFormat,
        [width, height]: [u32; 2],
    ) -> Self {
        Self { image, level, layer, format, size: [width, height, 1], blocks: None }
    }

    pub(super) fn new(backing: &Backing, level: u32, layer: u32, format: TexelFormat, size: Size) -> Self {
        Self { image: backing.image.clone(), level, layer, format, size, blocks: backing.blocks.clone() }
    }

    pub(super) fn backing(&self) -> Backing {
        Backing { image: self.image.clone(), blocks: self.blocks.clone() }
    }

    /// A box of the surface, in the image's coordinates.
    pub(crate) fn region(&self, [x, y, z]: Size, extent: Size) -> Region {
        Region { level: self.level, offset: [x, y, self.layer + z], extent }
    }

    pub(super) fn all(&self) -> Region {
        self.region([0; 3], self.size)
    }

    /// Moves every texel to a surface of the same format and size.
    pub(super) fn move_whole(&self, ctx: &mut Context, to: &Self) -> Result<()> {
        if self.blocks.is_some() {
            to.keep_blocks(&to.all(), &self.read_blocks(ctx, &self.all())?.into_vec()?)?;
        }
        Ok(ctx.gpu.move_image(&self.image, &self.all(), &to.image, to.level, to.all().offset[2])?)
    }

    /// Stores the application's pixels, compressing them if the format asks for that.
    pub(super) fn write_pixels(&self, ctx: &mut Context, region: &Region, source: &Source) -> Result<()> {
        if self.format.internal.codec.is_none() {
            return source.upload(ctx, &self.image, self.format, region);
        }
        let texels = source.texels(ctx, self.format.decoded(), Aspect::Color)?;
        self.write_texels(ctx, region, Aspect::Color, &texels)
    }

    /// Stores tightly packed texels in the decoded format.
    pub(crate) fn write_texels(
        &self,
        ctx: &mut Context,
        region: &Region,
        aspect: Aspect,
        texels: &[u8],
    ) -> Result<()> {
        let Some(codec) = self.format.internal.codec else {
            let fill = |target: &mut [u8]| target.copy_from_slice(texels);
            return Ok(ctx.gpu.upload(&self.image, super::vk_aspect(aspect), region, fill)?);
        };
        let mut blocks = zeroed(codec.image_bytes(region.extent))?;
        codec.encode(texels, region.extent, &mut blocks);
        self.write_blocks(ctx, region, &blocks)
    }

    /// Starts to read colours or depths. The function that it returns needs no context, and gives them as tightly
    /// packed texels in the decoded format. The region may cut blocks.
    pub(crate) fn read_texels(
        &self,
        ctx: &mut Context,
        region: &Region,
    ) -> Result<impl FnOnce() -> Result<Vec<u8>> + Send + use<>> {
        let codec = self.format.internal.codec.filter(|_| self.format.storage.is_compressed());
        let Region { offset: [x, y, z], extent, .. } = *region;
        let layers = Region { offset: [0, 0, z], extent: [self.size[0], self.size[1], extent[2]], ..*region };
        let (aspect, decoded) = (self.format.base().aspects()[0], self.format.decoded().storage);
        let download =
            Download::begin(ctx, &self.image, aspect, if codec.is_some() { &layers } else { region })?;
        Ok(move || {
            let Some(codec) = codec else { return download.into_vec() };
            let mut texels = zeroed(decoded.image_bytes(Aspect::Color, layers.extent))?;
            download.read(|blocks| codec.decode(blocks, layers.extent, &mut texels))?;
            Ok(cut(&texels, layers.extent, [x, y, 0], extent, decoded.block_bytes(Aspect::Color)))
        })
    }

    /// Stores colour data as the application knows it: blocks if the format is compressed, else texels.
    pub(crate) fn write_blocks(&self, ctx: &mut Context, region: &Region, blocks: &[u8]) -> Result<()> {
        self.keep_blocks(region, blocks)?;
        Ok(ctx.gpu.upload(&self.image, COLOR, region, |target| match self.format.internal.codec {
            Some(codec) if self.format.is_decoded() => codec.decode(blocks, region.extent, target),
            _ => target.copy_from_slice(blocks),
        })?)
    }

    /// The inverse of [`Self::write_blocks`].
    pub(crate) fn read_blocks(&self, ctx: &mut Context, region: &Region) -> Result<Download> {
        let (Some(kept), Some(codec)) = (&self.blocks, self.format.internal.codec) else {
            return Download::begin(ctx, &self.image, Aspect::Color, region);
        };
        let [whole, offset, extent] = self.in_blocks(codec, region);
        Ok(Download::Arrived(match &kept.borrow()[region.level as usize][..] {
            [] => zeroed(codec.image_bytes(region.extent))?,
            level => cut(level, whole, offset, extent, codec.block_bytes()),
        }))
    }

    pub(super) fn keep_blocks(&self, region: &Region, blocks: &[u8]) -> Result<()> {
        let (Some(kept), Some(codec)) = (&self.blocks, self.format.internal.codec) else { return Ok(()) };
        let level = &mut kept.borrow_mut()[region.level as usize];
        if level.is_empty() {
            *level = zeroed(codec.image_bytes(self.image.desc().level(region.level).extent))?;
        }
        let [whole, offset, extent] = self.in_blocks(codec, region);
        paste(blocks, extent, level, whole, offset, codec.block_bytes());
        Ok(())
    }

    /// The size of the image's level, and the region's offset and extent, counted in blocks.
    fn in_blocks(&self, codec: Codec, region: &Region) -> [Size; 3] {
        [self.image.desc().level(region.level).extent, region.offset, region.extent]
            .map(|size| codec.blocks(size))
    }
}
