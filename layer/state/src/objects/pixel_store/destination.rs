//! An image that the application asks for.

use verglas_formats::{
    Aspect, ClientLayout, IndexFormat, Numeric, PackOptions, PixelFormat, PixelKind, Size, TexelFormat,
    Transfer, convert, pack, pack_bitmap,
};
use verglas_vulkan::{Download, Image, Recorder, Region};

use super::source::{as_texels, place};
use super::{Output, OwnedTransfer, on_device, vk_aspect, zeroed};
use crate::prelude::*;

/// How `glReadPixels` treats colours.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Readback {
    /// Clamp them to [0, 1], whatever the type can hold.
    pub clamp: bool,
    /// Luminance is the sum of red, green and blue.
    pub sum_luminance: bool,
}

pub(crate) struct Destination {
    layout: ClientLayout,
    output: Output,
}

impl Destination {
    /// Applies the pack modes to the arguments of a command. `limit` is the robust commands' `bufSize`.
    pub fn new(
        ctx: &Context,
        pixels: PixelFormat,
        size: Size,
        dimensions: u32,
        address: AddressMut,
        limit: Option<i32>,
    ) -> Result<Self> {
        let layout = place(&ctx.pixel_store.pack, pixels, size, dimensions)?;
        Ok(Self { layout, output: Output::new(ctx, address, layout.bytes(), pixels.word_bytes(), limit)? })
    }

    /// The part of the image that starts at `origin`.
    #[must_use]
    pub fn crop(self, origin: Size, size: Size) -> Self {
        Self { layout: self.layout.crop(origin, size), ..self }
    }

    /// Reads a region of a framebuffer's image into the pixels from `origin` on, with pixel transfer.
    /// Aspects that the image or the pixels lack are left out.
    pub fn read_image(
        &self,
        ctx: &mut Context,
        image: &Image,
        format: TexelFormat,
        region: &Region,
        origin: Size,
        Readback { clamp, sum_luminance }: Readback,
    ) -> Result<()> {
        let layout = self.layout.crop(origin, region.extent);
        let is_left = self.is_left_for_later(ctx);
        let options = PackOptions { transfer: ctx.pixel_store.transfer(), clamp, sum_luminance };
        if is_left && let Some(work) = self.begin(&mut ctx.gpu, image, format, region, layout, options)? {
            return tail::leave(ctx, work, |_, done| done);
        }
        self.download(&mut ctx.gpu, image, format, region, &layout, options)
    }

    /// Reads a region of an uncompressed texture into all the pixels, with no pixel transfer.
    pub fn read_texture(
        &self,
        ctx: &mut Context,
        image: &Image,
        format: TexelFormat,
        region: &Region,
    ) -> Result<()> {
        let options = PackOptions::default();
        if self.is_left_for_later(ctx)
            && let Some(work) = self.begin(&mut ctx.gpu, image, format, region, self.layout, options)?
        {
            return tail::leave(ctx, work, |_, done| done);
        }
        self.download(&mut ctx.gpu, image, format, region, &self.layout, options)
    }

    fn is_left_for_later(&self, ctx: &Context) -> bool {
        tail::is_wanted(ctx) && self.output.buffer.is_none() && !self.output.is_absent()
    }

    /// Starts a read into client memory and returns the rest of it, unless all of it would be quick.
    fn begin(
        &self,
        gpu: &mut Recorder,
        image: &Image,
        format: TexelFormat,
        region: &Region,
        layout: ClientLayout,
        options: PackOptions,
    ) -> Result<Option<impl FnOnce() -> Result<()> + Send + use<>>> {
        let mut downloads: Vec<(Aspect, Download)> = Vec::new();
        for &aspect in
            layout.pixels.aspects().iter().filter(|aspect| format.base().aspects().contains(aspect))
        {
            let Some(download) = gpu.begin_download(image, vk_aspect(aspect), region)? else {
                return Ok(None);
            };
            downloads.push((aspect, download));
        }
        let PackOptions { transfer, clamp, sum_luminance } = options;
        let (output, transfer) = (self.output.clone(), OwnedTransfer::of(transfer));
        Ok(Some(move || {
            let options = PackOptions { transfer: transfer.get(), clamp, sum_luminance };
            downloads.into_iter().try_for_each(|(aspect, download)| {
                download.read(|texels| {
                    output.write_client(|client| pack(texels, format, aspect, options, &layout, client))
                })?
            })
        }))
    }

    fn download(
        &self,
        gpu: &mut Recorder,
        image: &Image,
        format: TexelFormat,
        region: &Region,
        layout: &ClientLayout,
        options: PackOptions,
    ) -> Result<()> {
        if self.output.is_absent() || region.extent.contains(&0) {
            return Ok(());
        }
        let clamps = options.clamp && matches!(format.storage.numeric(), Numeric::Snorm | Numeric::Float);
        let is_plain = !clamps && !options.transfer.changes_color();
        if let Some(slice) = self.output.buffer.as_ref().filter(|_| is_plain)
            && let Some(layout) = as_texels(layout, slice, format)
        {
            return Ok(gpu.copy_image_to_buffer(
                image,
                vk_aspect(Aspect::Color),
                region,
                &slice.buffer,
                layout,
            )?);
        }
        for &aspect in
            layout.pixels.aspects().iter().filter(|aspect| format.base().aspects().contains(aspect))
        {
            if let Some(slice) = &self.output.buffer
                && let Some(packing) = on_device::packing(format, aspect, options, layout)
                && let Some(rows) = on_device::rows(layout, region, slice.offset)
            {
                match gpu.pack_image(image, vk_aspect(aspect), region, &packing, &slice.buffer, rows) {
                    Ok(()) => continue,
                    Err(verglas_vulkan::Error::Unsupported(_)) => {}
                    Err(error) => return Err(error.into()),
                }
            }
            let store =
                |texels: &[u8], client: &mut [u8]| pack(texels, format, aspect, options, layout, client);
            if self.output.buffer.is_some() {
                let texels = gpu.download(image, vk_aspect(aspect), region, <[u8]>::to_vec)?;
                self.output.write(gpu, |client| store(&texels, client))?;
            } else {
                let read = |texels: &[u8]| self.output.write_client(|client| store(texels, client));
                gpu.download(image, vk_aspect(aspect), region, read)??;
            }
        }
        Ok(())
    }

    /// Converts tightly packed colour texels into all the pixels, with no pixel transfer.
    pub fn write_texels(&self, ctx: &mut Context, texels: &[u8], format: TexelFormat) -> Result<()> {
        let options = PackOptions::default();
        self.output
            .write(&mut ctx.gpu, |client| pack(texels, format, Aspect::Color, options, &self.layout, client))
    }

    pub fn holds_indices(&self) -> bool {
        self.layout.pixels.kind == PixelKind::ColorIndex
    }

    /// Converts tightly packed colour indices into all the pixels, with no pixel transfer.
    pub fn write_indices(&self, ctx: &mut Context, indices: &[u8], format: IndexFormat) -> Result<()> {
        self.output.write(&mut ctx.gpu, |client| format.pack(indices, &self.layout, client))
    }

    /// Packs a bitmap from a byte for each pixel.
    pub fn write_bitmap(&self, ctx: &mut Context, coverage: &[u8]) -> Result<()> {
        self.output.write(&mut ctx.gpu, |client| pack_bitmap(coverage, &self.layout, client))
    }
}

/// Reads one aspect of a region as tightly packed texels of the uncompressed `to`, with pixel transfer.
pub(crate) fn transferred(
    ctx: &mut Context,
    image: &Image,
    from: TexelFormat,
    region: &Region,
    aspect: Aspect,
    to: TexelFormat,
) -> Result<Vec<u8>> {
    let mut texels = zeroed(to.image_bytes(aspect, region.extent))?;
    let transfer: Transfer = ctx.pixel_store.transfer();
    ctx.gpu.download(image, vk_aspect(aspect), region, |source| {
        convert((source, from), (&mut texels, to), aspect, region.extent[0], transfer);
    })?;
    Ok(texels)
}
