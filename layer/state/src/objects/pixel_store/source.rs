//! An image that the application hands over.

use verglas_formats::{
    Aspect, ClientLayout, PixelFormat, PixelStore, Size, TexelFormat, unpack, unpack_bitmap,
};
use verglas_vulkan::{BufferLayout, Image, Region, Slice};

use super::{Input, vk_aspect, zeroed};
use crate::prelude::*;

#[derive(Clone)]
pub(crate) struct Source {
    pub layout: ClientLayout,
    pub input: Input,
}

pub(super) fn place(
    store: &PixelStore,
    pixels: PixelFormat,
    size: Size,
    dimensions: u32,
) -> Result<ClientLayout> {
    store
        .layout(pixels, size, dimensions)
        .ok_or_else(|| error!(InvalidOperation, "the pixel storage modes make the image larger than memory"))
}

/// Where the device finds the pixels in `slice`, if they are texels of `format` as they stand.
pub(super) fn as_texels(layout: &ClientLayout, slice: &Slice, format: TexelFormat) -> Option<BufferLayout> {
    let (row_length, image_height) = layout.as_texels(format)?;
    let offset = slice.offset + layout.strides().0 as u64;
    let is_aligned = offset.is_multiple_of(format.storage.block_bytes(Aspect::Color) as u64);
    // The rows of a 1D array are its layers, and so lie a row apart.
    let image_height = if layout.size()[2] > 1 { image_height } else { 0 };
    is_aligned.then_some(BufferLayout { offset, row_length, image_height })
}

impl Source {
    /// Applies the unpack modes to the arguments of a command with that many `dimensions`.
    pub fn new(
        ctx: &Context,
        pixels: PixelFormat,
        size: Size,
        dimensions: u32,
        address: Address,
    ) -> Result<Self> {
        let layout = place(&ctx.pixel_store.unpack, pixels, size, dimensions)?;
        Ok(Self { layout, input: Input::new(ctx, address, layout.bytes(), pixels.word_bytes())? })
    }

    /// Whether there are no pixels: the image is empty, or the client pointer is null.
    pub fn is_absent(&self) -> bool {
        self.input.is_absent() || self.layout.size().contains(&0)
    }

    /// The part of the image that starts at `origin`.
    #[must_use]
    pub fn crop(self, origin: Size, size: Size) -> Self {
        Self { layout: self.layout.crop(origin, size), ..self }
    }

    /// Where the device can copy the pixels from, if they lie in a buffer as texels of `format`.
    pub fn for_device(&self, ctx: &Context, format: TexelFormat) -> Option<(&Slice, BufferLayout)> {
        let slice = self.input.buffer.as_ref().filter(|_| !ctx.pixel_store.transfer().changes_color())?;
        Some((slice, as_texels(&self.layout, slice, format)?))
    }

    /// Converts the pixels into an uncompressed image, with pixel transfer. `region` has as many texels.
    pub fn upload(
        &self,
        ctx: &mut Context,
        image: &Image,
        format: TexelFormat,
        region: &Region,
    ) -> Result<()> {
        if self.is_absent() {
            return Ok(());
        }
        if let Some((slice, layout)) = self.for_device(ctx, format) {
            let aspect = vk_aspect(Aspect::Color);
            return Ok(ctx.gpu.copy_buffer_to_image(&slice.buffer, layout, image, aspect, region)?);
        }
        let bytes = self.input.read(ctx)?;
        let transfer = ctx.pixel_store.transfer();
        for &aspect in self.layout.pixels.aspects() {
            if format.base().aspects().contains(&aspect) {
                let fill = |texels: &mut [u8]| unpack(&self.layout, &bytes, format, aspect, transfer, texels);
                ctx.gpu.upload(image, vk_aspect(aspect), region, fill)?;
            }
        }
        Ok(())
    }

    /// One aspect of the pixels as tightly packed texels of an uncompressed format, with pixel transfer.
    pub fn texels(&self, ctx: &mut Context, format: TexelFormat, aspect: Aspect) -> Result<Vec<u8>> {
        let bytes = self.input.read(ctx)?;
        let mut texels = zeroed(format.image_bytes(aspect, self.layout.size()))?;
        unpack(&self.layout, &bytes, format, aspect, ctx.pixel_store.transfer(), &mut texels);
        Ok(texels)
    }

    /// A bitmap's pixels, a byte each: 255 where the bit is set, else 0.
    pub fn bitmap(&self, ctx: &mut Context) -> Result<Vec<u8>> {
        Ok(unpack_bitmap(&self.layout, &self.input.read(ctx)?))
    }
}
