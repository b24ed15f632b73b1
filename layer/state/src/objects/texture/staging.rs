//! The slow half of a large upload: converting, compressing or decoding it into staging
//! memory. It needs no context, so it runs with the share group unlocked.

use std::sync::Arc;

use verglas_formats::{Aspect, ClientLayout, TexelFormat, Transfer, unpack};
use verglas_vulkan::{Device, Image, Region, Upload};

use super::{Surface, vk_aspect};
use crate::objects::pixel_store::zeroed;
use crate::prelude::*;

/// Less than this is converted in about the time that it takes to hand the lock over and back.
pub(super) const LEAST_BYTES: usize = 256 << 10;
/// The same, where a codec must run, which is far slower.
pub(super) const LEAST_CODED_BYTES: usize = 4 << 10;

/// What the texels are for.
pub(super) struct Stager {
    device: Arc<Device>,
    image: Image,
    format: TexelFormat,
    region: Region,
}

pub(super) struct Staged {
    uploads: Vec<Upload>,
    /// The blocks of an image that holds them decoded.
    blocks: Option<Vec<u8>>,
}

impl Stager {
    pub fn new(ctx: &Context, surface: &Surface, region: Region) -> Self {
        Self { device: ctx.device.clone(), image: surface.image.clone(), format: surface.format, region }
    }

    fn upload(&self, aspect: Aspect, fill: impl FnOnce(&mut [u8])) -> Result<Upload> {
        Ok(Upload::new(&self.device, &self.image, vk_aspect(aspect), &self.region, fill)?)
    }

    pub fn pixels(&self, layout: &ClientLayout, bytes: &[u8], transfer: Transfer) -> Result<Staged> {
        if self.format.internal.codec.is_none() {
            let aspects =
                layout.pixels.aspects().iter().filter(|aspect| self.format.base().aspects().contains(aspect));
            let uploads = aspects.map(|&aspect| {
                self.upload(aspect, |texels| unpack(layout, bytes, self.format, aspect, transfer, texels))
            });
            return Ok(Staged { uploads: uploads.collect::<Result<_>>()?, blocks: None });
        }
        let decoded = self.format.decoded();
        let mut texels = zeroed(decoded.image_bytes(Aspect::Color, layout.size()))?;
        unpack(layout, bytes, decoded, Aspect::Color, transfer, &mut texels);
        self.texels(Aspect::Color, &texels)
    }

    /// Tightly packed texels in the decoded format.
    pub fn texels(&self, aspect: Aspect, texels: &[u8]) -> Result<Staged> {
        let Some(codec) = self.format.internal.codec else {
            let upload = self.upload(aspect, |target| target.copy_from_slice(texels))?;
            return Ok(Staged { uploads: vec![upload], blocks: None });
        };
        let mut blocks = zeroed(codec.image_bytes(self.region.extent))?;
        codec.encode(texels, self.region.extent, &mut blocks);
        self.blocks(&blocks)
    }

    pub fn blocks(&self, blocks: &[u8]) -> Result<Staged> {
        let codec = self.format.internal.codec.filter(|_| self.format.is_decoded());
        let upload = self.upload(Aspect::Color, |target| match codec {
            Some(codec) => codec.decode(blocks, self.region.extent, target),
            None => target.copy_from_slice(blocks),
        })?;
        Ok(Staged { uploads: vec![upload], blocks: codec.map(|_| blocks.to_vec()) })
    }
}

impl Staged {
    pub fn store(self, ctx: &mut Context, surface: &Surface, region: &Region) -> Result<()> {
        if let Some(blocks) = &self.blocks {
            surface.keep_blocks(region, blocks)?;
        }
        for upload in self.uploads {
            ctx.gpu.finish_upload(upload, &surface.image, region)?;
        }
        Ok(())
    }
}
