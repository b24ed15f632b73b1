//! An image that the application asks for.

use arrayvec::ArrayVec;
use verglas_formats::{
    Aspect, ClientLayout, IndexFormat, Numeric, PackOptions, PixelFormat, PixelKind, Size, TexelFormat,
    Transfer, convert, pack, pack_bitmap,
};
use verglas_vulkan::{Image, Recorder, Region};

use super::source::{as_texels, place};
use super::{Download, Output, OwnedTransfer, on_device, vk_aspect, zeroed};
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
        readback: Readback,
    ) -> Result<()> {
        let layout = self.layout.crop(origin, region.extent);
        self.read(ctx, image, format, region, layout, Some(readback))
    }

    /// Reads a region of an uncompressed texture into all the pixels, with no pixel transfer.
    pub fn read_texture(
        &self,
        ctx: &mut Context,
        image: &Image,
        format: TexelFormat,
        region: &Region,
    ) -> Result<()> {
        self.read(ctx, image, format, region, self.layout, None)
    }

    /// Without a `readback` there is no pixel transfer.
    fn read(
        &self,
        ctx: &mut Context,
        image: &Image,
        format: TexelFormat,
        region: &Region,
        layout: ClientLayout,
        readback: Option<Readback>,
    ) -> Result<()> {
        if self.output.is_absent() || region.extent.contains(&0) {
            return Ok(());
        }
        let is_wanted = tail::is_wanted(ctx);
        let Readback { clamp, sum_luminance } = readback.unwrap_or_default();
        let transfer = if readback.is_some() { ctx.pixel_store.transfer() } else { Transfer::NONE };
        let options = PackOptions { transfer, clamp, sum_luminance };
        let on_cpu = self.pack_on_device(&mut ctx.gpu, image, format, region, &layout, options)?;
        if !is_wanted || on_cpu.is_empty() {
            return on_cpu.into_iter().try_for_each(|aspect| {
                let store =
                    |texels: &[u8], client: &mut [u8]| pack(texels, format, aspect, options, &layout, client);
                if self.output.buffer.is_some() {
                    let texels = ctx.gpu.download(image, vk_aspect(aspect), region, <[u8]>::to_vec)?;
                    return self.output.write(&mut ctx.gpu, |client| store(&texels, client));
                }
                let read = |texels: &[u8]| self.output.write_client(|client| store(texels, client));
                ctx.gpu.download(image, vk_aspect(aspect), region, read)?
            });
        }
        let transfer = OwnedTransfer::of(transfer);
        let begin = |aspect| Ok((aspect, Download::begin(ctx, image, aspect, region)?));
        let downloads: Vec<_> = on_cpu.into_iter().map(begin).collect::<Result<_>>()?;
        self.output.write_unlocked(ctx, move |client| {
            let options = PackOptions { transfer: transfer.get(), clamp, sum_luminance };
            downloads.into_iter().try_for_each(|(aspect, download)| {
                download.read(|texels| pack(texels, format, aspect, options, &layout, client))
            })
        })
    }

    /// Has the device write what it can into a pixel buffer. Returns the aspects that are left to the CPU.
    fn pack_on_device(
        &self,
        gpu: &mut Recorder,
        image: &Image,
        format: TexelFormat,
        region: &Region,
        layout: &ClientLayout,
        options: PackOptions,
    ) -> Result<ArrayVec<Aspect, 2>> {
        let aspects =
            layout.pixels.aspects().iter().copied().filter(|aspect| format.base().aspects().contains(aspect));
        let Some(slice) = &self.output.buffer else { return Ok(aspects.collect()) };
        let mut left = ArrayVec::new();
        let clamps = options.clamp && matches!(format.storage.numeric(), Numeric::Snorm | Numeric::Float);
        if !clamps
            && !options.transfer.changes_color()
            && let Some(layout) = as_texels(layout, slice, format)
        {
            gpu.copy_image_to_buffer(image, vk_aspect(Aspect::Color), region, &slice.buffer, layout)?;
            return Ok(left);
        }
        for aspect in aspects {
            let plan = on_device::packing(format, aspect, options, layout).zip(on_device::rows(
                layout,
                region,
                slice.offset,
            ));
            let pack = |(packing, rows)| {
                gpu.pack_image(image, vk_aspect(aspect), region, &packing, &slice.buffer, rows)
            };
            match plan.map(pack) {
                None | Some(Err(verglas_vulkan::Error::Unsupported(_))) => left.push(aspect),
                Some(packed) => packed?,
            }
        }
        Ok(left)
    }

    /// Converts the tightly packed colours that `texels` gives into all the pixels, with no pixel transfer. It must
    /// be the last thing that a handler does.
    pub fn write_texels(
        &self,
        ctx: &mut Context,
        texels: impl FnOnce() -> Result<Vec<u8>> + Send + 'static,
        format: TexelFormat,
    ) -> Result<()> {
        let layout = self.layout;
        self.output.write_unlocked(ctx, move |client| {
            pack(&texels()?, format, Aspect::Color, PackOptions::default(), &layout, client);
            Ok(())
        })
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
