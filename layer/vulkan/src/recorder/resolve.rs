//! Resolves. One that follows the pass which drew its source becomes part of that pass, so that a tiling GPU
//! need not write the samples to memory and read them again.

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::Recorder;
use crate::batch::Attachment;
use crate::{Blit, BlitSide, IDENTITY_SWIZZLE, Image, Rect, Region, Result};

/// The one layer of an image that a resolve reads or writes.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub image: &'a Image,
    pub region: &'a Region,
}

impl Recorder {
    /// Resolves in the pass that last drew to `src`, if the regions are that pass's whole area and it sees the
    /// image in a format that `accepts`. Returns false if it cannot.
    pub(super) fn resolve_in_pass(
        &mut self,
        src: Layer,
        dst: Layer,
        aspects: Aspect,
        accepts: impl Fn(vk::Format) -> bool,
    ) -> bool {
        self.end_pass();
        let [width, height, _] = src.region.extent;
        let is_plain = aspects == src.image.0.aspects
            && dst.image.desc().kind == vk::ImageType::TYPE_2D
            && [src.region, dst.region].iter().all(|region| region.offset[..2] == [0, 0] && region.extent[2] == 1)
            // The resolve moves back to the end of that pass.
            && self.batch.last_step(dst.image) < self.batch.last_step(src.image);
        let Some(pass) = self.batch.last_pass(src.image).filter(|_| is_plain) else { return false };
        let is_source = |attachment: &Attachment| {
            let (view, desc) = (&attachment.view, attachment.view.desc());
            (view.image(), desc.base_layer) == (src.image, src.region.offset[2])
                && attachment.resolve.is_none()
                && accepts(desc.format)
        };
        let sources = || pass.attachments.iter().filter(|attachment| is_source(attachment));
        let fits = (pass.area, pass.layers) == (Rect::sized(width, height), 1)
            && sources().count() == aspects.as_raw().count_ones() as usize;
        let Some(format) = sources().next().filter(|_| fits).map(|source| source.view.desc().format) else {
            return false;
        };
        let attachments = pass.select(is_source);
        let view = dst.image.attachment(format, dst.region.level, dst.region.offset[2], 1);
        view.map(|view| self.batch.resolve(src.image, attachments, &view)).is_ok()
    }

    /// Resolves a region into `dst`, which is of its size. An sRGB image is averaged as the last pass saw it.
    pub(super) fn resolve_as_drawn(
        &mut self,
        image: &Image,
        aspects: Aspect,
        region: &Region,
        dst: &Image,
    ) -> Result<()> {
        let (src, whole) = (Layer { image, region }, dst.desc().level(0));
        if self.resolve_in_pass(src, Layer { image: dst, region: &whole }, aspects, |_| true) {
            return Ok(());
        }
        self.resolve_region(image, aspects, region, dst)
    }

    /// Resolves a region into `dst`, which is of its size and can be seen in its format.
    pub(super) fn resolve_region(
        &mut self,
        image: &Image,
        aspects: Aspect,
        region: &Region,
        dst: &Image,
    ) -> Result<()> {
        let ([x, y, first], [width, height, layers]) = (region.offset, region.extent);
        let (format, filter) = (image.desc().format, vk::Filter::NEAREST);
        let corners = |x, y| [x, y, x + width, y + height].map(|edge| edge as i32);
        (0..layers).try_for_each(|layer| {
            let src =
                BlitSide { image, format, level: region.level, layer: first + layer, corners: corners(x, y) };
            let dst = BlitSide { image: dst, format, level: 0, layer, corners: corners(0, 0) };
            self.blit(&Blit { src, dst, aspects, filter, swizzle: IDENTITY_SWIZZLE, scissor: None })
        })
    }
}
