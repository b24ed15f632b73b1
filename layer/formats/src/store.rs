//! Where the pixels of an image lie in the application's memory. No size here can overflow.

use crate::{Codec, PixelFormat, Size};
use std::ops::Range;

/// The `glPixelStore` modes of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelStore {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub alignment: u32,
    pub row_length: u32,
    pub image_height: u32,
    /// Pixels, rows and images to skip.
    pub skip: [u32; 3],
    pub compressed_block: Size,
    pub compressed_block_bytes: u32,
    /// Rows lie top first, as `GL_MESA_pack_invert` allows.
    pub invert: bool,
}

impl Default for PixelStore {
    fn default() -> Self {
        Self { alignment: 4, ..Self::TIGHT }
    }
}

/// The places of an image's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Rows {
    offset: usize,
    row_bytes: usize,
    row_stride: usize,
    image_stride: usize,
    rows: usize,
    images: usize,
    invert: bool,
}

impl Rows {
    /// One past the last byte, or 0 for an empty image.
    fn end(&self) -> Option<usize> {
        if self.row_bytes == 0 || self.rows == 0 || self.images == 0 {
            return Some(0);
        }
        let last_image = self.image_stride.checked_mul(self.images - 1)?;
        let last_row = self.row_stride.checked_mul(self.rows - 1)?;
        let end = self.offset.checked_add(last_image)?.checked_add(last_row)?.checked_add(self.row_bytes)?;
        isize::try_from(end).is_ok().then_some(end)
    }

    fn iter(self) -> impl Iterator<Item = Range<usize>> {
        let images = if self.row_bytes == 0 { 0 } else { self.images };
        (0..images).flat_map(move |image| {
            (0..self.rows).map(move |row| {
                let row = if self.invert { self.rows - 1 - row } else { row };
                let start = self.offset + image * self.image_stride + row * self.row_stride;
                start..start + self.row_bytes
            })
        })
    }

    /// The offset of a byte in a row of an image.
    fn locate(&self, byte: usize, row: usize, image: usize) -> Option<usize> {
        self.image_stride
            .checked_mul(image)?
            .checked_add(self.row_stride.checked_mul(row)?)?
            .checked_add(byte)
    }
}

/// An uncompressed image's place in client memory, as offsets from the pointer that the application gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientLayout {
    pub pixels: PixelFormat,
    size: Size,
    rows: Rows,
    /// For bitmaps, how many bits of a row's first byte are skipped.
    pub(crate) first_bit: usize,
    pub(crate) swap_bytes: bool,
    pub(crate) lsb_first: bool,
}

/// A compressed image's place in client memory.
#[derive(Clone, Copy, Debug)]
pub struct BlockLayout(Rows);

fn or_else(mode: u32, default: u32) -> u32 {
    if mode == 0 { default } else { mode }
}

impl PixelStore {
    /// No padding and no skips.
    pub const TIGHT: Self = Self {
        swap_bytes: false,
        lsb_first: false,
        alignment: 1,
        row_length: 0,
        image_height: 0,
        skip: [0; 3],
        compressed_block: [0; 3],
        compressed_block_bytes: 0,
        invert: false,
    };

    /// Places an image for a command with that many `dimensions`. `None` if no address space holds it.
    pub fn layout(&self, pixels: PixelFormat, size: Size, dimensions: u32) -> Option<ClientLayout> {
        let [width, height, depth] = size;
        let bits = |count: u32| (count as usize).checked_mul(pixels.bits());
        let row_stride = bits(or_else(self.row_length, width))?.div_ceil(8);
        let row_stride = row_stride.checked_next_multiple_of(self.alignment as usize)?;
        let (image_height, skip_images) =
            if dimensions == 3 { (or_else(self.image_height, height), self.skip[2]) } else { (height, 0) };
        let skipped_bits = bits(self.skip[0])?;
        let first_bit = skipped_bits % 8;
        let mut rows = Rows {
            offset: 0,
            row_bytes: if width == 0 { 0 } else { bits(width)?.checked_add(first_bit)?.div_ceil(8) },
            row_stride,
            image_stride: row_stride.checked_mul(image_height as usize)?,
            rows: height as usize,
            images: depth as usize,
            invert: self.invert,
        };
        rows.offset = rows.locate(skipped_bits / 8, self.skip[1] as usize, skip_images as usize)?;
        rows.end()?;
        let swap_bytes = self.swap_bytes && pixels.word_bytes() > 1;
        Some(ClientLayout { pixels, size, rows, first_bit, swap_bytes, lsb_first: self.lsb_first })
    }

    /// Whether the skips are whole blocks, as `GL_ARB_compressed_texture_pixel_storage` demands.
    pub fn skips_whole_blocks(&self, dimensions: u32) -> bool {
        let whole = |axis: usize| self.skip[axis].checked_rem(self.compressed_block[axis]).unwrap_or(0) == 0;
        self.compressed_block_bytes == 0 || (0..dimensions as usize).all(whole)
    }

    /// Places a compressed image. The modes of an axis count only once its block size is given.
    pub fn block_layout(&self, codec: Codec, size: Size, dimensions: u32) -> Option<BlockLayout> {
        let given = |axis: usize| {
            axis < dimensions as usize && self.compressed_block_bytes != 0 && self.compressed_block[axis] != 0
        };
        let block = [codec.block_size()[0], codec.block_size()[1], 1];
        let blocks = |axis: usize, texels: u32| texels.div_ceil(block[axis]) as usize;
        let span =
            |axis, mode| blocks(axis, if given(axis) { or_else(mode, size[axis]) } else { size[axis] });
        let skip = |axis| if given(axis) { blocks(axis, self.skip[axis]) } else { 0 };
        let row_stride = span(0, self.row_length).checked_mul(codec.block_bytes())?;
        let mut rows = Rows {
            offset: 0,
            row_bytes: blocks(0, size[0]).checked_mul(codec.block_bytes())?,
            row_stride,
            image_stride: row_stride.checked_mul(span(1, self.image_height))?,
            rows: blocks(1, size[1]),
            images: size[2] as usize,
            invert: false,
        };
        rows.offset = rows.locate(skip(0).checked_mul(codec.block_bytes())?, skip(1), skip(2))?;
        rows.end().map(|_| BlockLayout(rows))
    }
}

impl ClientLayout {
    pub fn size(&self) -> Size {
        self.size
    }

    /// How many bytes from the application's pointer on the image reaches.
    pub fn bytes(&self) -> usize {
        self.rows.end().unwrap_or(0)
    }

    /// The offset of the first pixel, and the bytes from row to row and from image to image.
    pub fn strides(&self) -> (usize, usize, usize) {
        (self.rows.offset, self.rows.row_stride, self.rows.image_stride)
    }

    pub(crate) fn is_inverted(&self) -> bool {
        self.rows.invert
    }

    /// The part of the image that starts at `origin`. What lies outside the image is cut off.
    pub fn crop(&self, origin: Size, size: Size) -> Self {
        let origin: Size = std::array::from_fn(|axis| origin[axis].min(self.size[axis]));
        let size: Size = std::array::from_fn(|axis| size[axis].min(self.size[axis] - origin[axis]));
        let skipped_bits = self.first_bit + origin[0] as usize * self.pixels.bits();
        let first_bit = skipped_bits % 8;
        let row = if self.rows.invert { self.size[1] - origin[1] - size[1] } else { origin[1] };
        let skipped = self.rows.locate(skipped_bits / 8, row as usize, origin[2] as usize).unwrap_or(0);
        let row_bits = size[0] as usize * self.pixels.bits();
        let rows = Rows {
            offset: self.rows.offset.saturating_add(skipped),
            row_bytes: if row_bits == 0 { 0 } else { (first_bit + row_bits).div_ceil(8) },
            rows: size[1] as usize,
            images: size[2] as usize,
            ..self.rows
        };
        Self { size, rows, first_bit, ..*self }
    }

    /// The bytes of each row, bottom first and image by image.
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        self.rows.iter()
    }

    /// Copies the image out of `bytes`, leaving behind what is skipped.
    pub fn gather(&self, bytes: &[u8]) -> Vec<u8> {
        gather(self.rows, bytes)
    }
}

fn gather(rows: Rows, bytes: &[u8]) -> Vec<u8> {
    rows.iter().map(|row| &bytes[row]).collect::<Vec<_>>().concat()
}

impl BlockLayout {
    /// How many bytes from the application's pointer on the image reaches.
    pub fn bytes(&self) -> usize {
        self.0.end().unwrap_or(0)
    }

    /// The image's blocks, tightly packed.
    pub fn gather<'a>(&self, client: &'a [u8]) -> std::borrow::Cow<'a, [u8]> {
        let Rows { offset, row_bytes, row_stride, image_stride, rows, .. } = self.0;
        if offset == 0 && row_stride == row_bytes && image_stride == row_stride * rows {
            client[..self.bytes()].into()
        } else {
            gather(self.0, client).into()
        }
    }

    /// Spreads tightly packed blocks over their places.
    pub fn scatter(&self, blocks: &[u8], client: &mut [u8]) {
        for (row, source) in self.0.iter().zip(blocks.chunks_exact(self.0.row_bytes.max(1))) {
            client[row].copy_from_slice(source);
        }
    }
}
