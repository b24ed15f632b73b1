//! Reading an image into a buffer in another format, with no help from the CPU.
//!
//! The texels are copied out as they are, which any image allows, and a shader converts them.

use ash::vk::ImageAspectFlags as Aspect;
use bytemuck::{Pod, Zeroable};

use super::Recorder;
use super::kernel::{Kernel, Run};
use crate::{Buffer, BufferLayout, Error, Field, Image, Packing, PixelRows, Region, Result};

/// The words of a row that one workgroup makes.
const GROUP_WORDS: u32 = 64;

/// As `shaders/pack.wgsl` declares and explains them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Parameters {
    texel: [u32; 4],
    pixel: [u32; 4],
    opaque: u32,
    texel_bytes: u32,
    pixel_bytes: u32,
    width: u32,
    height: u32,
    first_row: u32,
    row_stride: u32,
    image_stride: u32,
    swapped_bytes: u32,
    clamps: u32,
    sums: u32,
    is_color: u32,
}

fn word(field: Option<Field>) -> u32 {
    field.map_or(0, |Field { offset, bits, number }| offset | bits << 8 | (number as u32) << 16)
}

/// From the first of `count` things to the last.
fn span(stride: i64, count: u32) -> i64 {
    stride.saturating_mul((count - 1).into())
}

/// The simplest shader that does the job.
fn kernel(packing: &Packing, parameters: &Parameters) -> Kernel {
    let Parameters { texel_bytes, pixel_bytes, first_row, row_stride, image_stride, .. } = *parameters;
    let bits: u32 = packing.pixel.iter().flatten().map(|field| field.bits).sum();
    let has_words = (texel_bytes, pixel_bytes, bits, packing.swapped_bytes) == (4, 4, 32, 1);
    if packing.converts() {
        Kernel::PackConverted
    } else if has_words && (first_row | row_stride | image_stride).is_multiple_of(4) {
        Kernel::PackWords
    } else {
        Kernel::PackMoved
    }
}

impl Recorder {
    /// Never waits. A multisampled image is resolved first. [`Error::Unsupported`] for compressed images, and
    /// for more bytes than a shader can reach.
    pub fn pack_image(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        packing: &Packing,
        buffer: &Buffer,
        rows: PixelRows,
    ) -> Result<()> {
        let (region, block) = (image.clip(region)?, image.block(aspect));
        let [width, height, depth] = region.extent;
        if region.extent.contains(&0) {
            return Ok(());
        }
        let row_bytes = width * packing.pixel_bytes;
        let (down, deep) = (span(rows.row_stride, height), span(rows.image_stride, depth));
        let lowest = rows.offset.checked_add_signed(down.min(0).saturating_add(deep.min(0)));
        let bytes = down.unsigned_abs().saturating_add(deep.unsigned_abs()).saturating_add(row_bytes.into());
        let written = buffer.range(lowest.ok_or(Error::OutOfBounds)?, bytes)?;
        let (window, size) = (self.window(&written), block.size_of(region.extent));
        let reach = self.device.limits().core.max_storage_buffer_range;
        if block.is_compressed() || size.max(window.end - window.start) > reach.into() {
            return Err(Error::Unsupported("packing this image"));
        }
        let parameters = Parameters {
            texel: packing.texel.map(word),
            pixel: packing.pixel.map(word),
            opaque: packing.pixel[3].map_or(0, Field::one),
            texel_bytes: block.bytes,
            pixel_bytes: packing.pixel_bytes,
            width,
            height,
            first_row: (rows.offset - window.start) as u32,
            row_stride: rows.row_stride as u32,
            image_stride: rows.image_stride as u32,
            swapped_bytes: packing.swapped_bytes,
            clamps: packing.clamps.into(),
            sums: packing.sums.into(),
            is_color: (aspect == Aspect::COLOR).into(),
        };
        let texels = self.scratch(size)?;
        self.copy_image_to_buffer(image, aspect, &region, &texels.buffer, BufferLayout::default())?;
        self.run_kernel(Run {
            kernel: kernel(packing, &parameters),
            parameters: bytemuck::bytes_of(&parameters),
            input: texels,
            output: buffer,
            written,
            // A row may start up to three bytes into a word.
            groups: [(row_bytes + 3).div_ceil(4 * GROUP_WORDS), height, depth],
        })
    }
}
