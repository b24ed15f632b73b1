//! Contents that are no longer needed. A pass need not store them, nor the next one load them, which spares a
//! tiling GPU the traffic.

use ash::vk::ImageAspectFlags as Aspect;

use super::{Dirty, Recorder};
use crate::access::Access;
use crate::batch::{AttachmentSet, End, Pass, aspect_of};
use crate::{Image, MAX_COLOR_ATTACHMENTS, Region, View};

impl View {
    /// The texels of an attachment.
    pub(super) fn region(&self) -> Region {
        let mut region = self.image().desc().level(self.desc().base_level);
        (region.offset[2], region.extent[2]) = (self.desc().base_layer, self.desc().layers);
        region
    }
}

/// The attachments of a pass that lie within some aspects of some whole layers.
fn within(pass: &Pass, image: &Image, aspects: Aspect, region: &Region) -> AttachmentSet {
    pass.select(|attachment| {
        let own = attachment.view.region();
        (attachment.view.image(), own.level) == (image, region.level)
            && aspects.contains(attachment.aspect())
            && own.offset[2] >= region.offset[2]
            && own.offset[2] + own.extent[2] <= region.offset[2] + region.extent[2]
    })
}

impl Recorder {
    /// A hint that these attachments of the target (a bit for each colour) are no longer needed.
    pub fn invalidate_target(&mut self, colors: u8, depth_stencil: Aspect) {
        for (number, view) in self.target.views.clone().attachments() {
            let is_named = match number {
                ..MAX_COLOR_ATTACHMENTS => colors >> number & 1 != 0,
                _ => depth_stencil.contains(aspect_of(number)),
            };
            if is_named {
                self.invalidate_image(view.image(), aspect_of(number), &view.region());
            }
        }
    }

    /// A hint that some texels are no longer needed, before or after the draws to them. Only whole layers count.
    pub fn invalidate_image(&mut self, image: &Image, aspects: Aspect, region: &Region) {
        let whole = image.desc().level(region.level).extent;
        if image.clip(region) != Ok(*region) || region.extent[..2] != whole[..2] || region.extent[2] == 0 {
            return;
        }
        let access = self.batch.pass_access(&End::Texels(image, aspects, region));
        if let Some(pass) = self.batch.pass.as_mut().filter(|_| access != Access::empty()) {
            pass.discarded |= within(pass, image, aspects, region);
            // A later draw in the pass takes the hint back.
            self.dirty |= Dirty::PASS;
            return;
        }
        self.spare_store(image, aspects, region);
        if image.is_filled_by(region) {
            self.batch.discard(image, aspects, region);
        }
    }

    /// Tells a finished pass that nothing will read what it left in some whole layers, if nothing has yet.
    pub(super) fn spare_store(&mut self, image: &Image, aspects: Aspect, region: &Region) {
        if let Some(pass) = self.batch.last_pass(image) {
            pass.discarded |= within(pass, image, aspects, region);
        }
    }
}
