//! Transfers, and the zeroing of what nothing has written.

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout};

use super::Encoder;
use super::layout::Claim;
use crate::access::Access;
use crate::batch::{BufferUse, Slot, Transfer};
use crate::buffer::Storage;
use crate::hazard::Area;
use crate::memory::Placement;
use crate::subresource::Part;
use crate::usage::Blank;
use crate::{Device, Image, Region, Result};

/// A transfer with the layouts of its images.
pub(super) struct Waiting {
    transfer: Transfer,
    from: Layout,
    to: Layout,
}

impl Waiting {
    pub fn new(transfer: Transfer, claims: &[Claim]) -> Self {
        let layout = |access| {
            claims.iter().find(|claim| claim.access.contains(access)).map_or(Layout::UNDEFINED, Claim::layout)
        };
        Self { transfer, from: layout(Access::TRANSFER_READ), to: layout(Access::TRANSFER_WRITE) }
    }

    pub fn record(self, device: &Device, commands: vk::CommandBuffer) {
        let (Self { transfer, from, to }, device) = (self, &device.raw);
        // SAFETY: the command buffer is recording outside a pass. The recorder has checked the regions, the
        // batch holds the resources, and the barrier before this has given the images these layouts.
        unsafe {
            match transfer {
                Transfer::CopyBuffer { src, dst, copy } => {
                    device.cmd_copy_buffer(commands, src, dst, &[copy])
                }
                Transfer::FillBuffer { dst, offset, size, word } => {
                    device.cmd_fill_buffer(commands, dst, offset, size, word);
                }
                Transfer::Upload { src, dst, copy } => {
                    device.cmd_copy_buffer_to_image(commands, src, dst, to, &[copy]);
                }
                Transfer::Download { src, dst, copy } => {
                    device.cmd_copy_image_to_buffer(commands, src, from, dst, &[copy]);
                }
                Transfer::CopyImage { src, dst, copy } => {
                    device.cmd_copy_image(commands, src, from, dst, to, &[copy]);
                }
                Transfer::Resolve { src, dst, resolve } => {
                    device.cmd_resolve_image(commands, src, from, dst, to, &[resolve]);
                }
                Transfer::Blit { src, dst, blit, filter } => {
                    device.cmd_blit_image(commands, src, from, dst, to, &[blit], filter);
                }
                Transfer::CopyQuery { pool, index, dst, offset, size, flags } => {
                    device.cmd_copy_query_pool_results(commands, pool, index, 1, dst, offset, size, flags);
                }
                Transfer::Clear { dst, range, value } if range.aspect_mask == Aspect::COLOR => {
                    device.cmd_clear_color_image(commands, dst, to, &value.color, &[range]);
                }
                Transfer::Clear { dst, range, value } => {
                    device.cmd_clear_depth_stencil_image(commands, dst, to, &value.depth_stencil, &[range]);
                }
            }
        }
    }
}

impl Encoder<'_> {
    pub(super) fn zero_blank_bytes(&mut self, slot: Slot) {
        let Some(Blank { buffer, bytes }) = self.barriers.take_blank(self.batch, slot) else { return };
        self.order(&[BufferUse { slot, access: Access::TRANSFER_WRITE, area: Area::of_bytes(&bytes) }], &[]);
        let fill =
            Transfer::FillBuffer { dst: buffer, offset: bytes.start, size: bytes.end - bytes.start, word: 0 };
        self.waiting.push(Waiting::new(fill, &[]));
    }

    pub(super) fn zero_blanks(&mut self, claim: &Claim) -> Result<()> {
        let (image, mut blanks) = (claim.image, Vec::new());
        image.0.states.lock().visit(&claim.part, |part, state| blanks.extend(state.is_blank.then_some(part)));
        for part in blanks {
            let transfers = self.zeroing(image, &part)?;
            let claim = [Claim { image, part, access: Access::TRANSFER_WRITE, area: Area::EVERYTHING }];
            self.order(&[], &claim);
            self.waiting.extend(transfers.into_iter().map(|transfer| Waiting::new(transfer, &claim)));
        }
        Ok(())
    }

    fn zeroing(&mut self, image: &Image, part: &Part) -> Result<Vec<Transfer>> {
        let (dst, block) = (image.0.raw, image.block(image.0.aspects));
        if !block.is_compressed() {
            let range = image.range(image.0.aspects, part);
            return Ok(vec![Transfer::Clear { dst, range, value: vk::ClearValue::default() }]);
        }
        // Vulkan cannot clear compressed images. One layer or slice of zeros is copied to each.
        let mut transfers = Vec::new();
        for level in part.levels.clone() {
            let [width, height, slices] = image.desc().level(level).extent;
            let extent = [width, height, 1];
            let src = self.zeros(block.size_of(extent))?;
            for layer in if image.is_3d() { 0..slices } else { part.layers.clone() } {
                let (image_subresource, image_offset, image_extent) =
                    image.locate(Aspect::COLOR, &Region { level, offset: [0, 0, layer], extent });
                let copy = vk::BufferImageCopy {
                    image_subresource,
                    image_offset,
                    image_extent,
                    ..Default::default()
                };
                transfers.push(Transfer::Upload { src, dst, copy });
            }
        }
        Ok(transfers)
    }

    fn zeros(&mut self, size: u64) -> Result<vk::Buffer> {
        if let Some(zeros) = self.buffer.zeros.as_ref().filter(|zeros| zeros.size >= size) {
            return Ok(zeros.raw);
        }
        let zeros = Storage::new(self.device, size, Placement::Staging)?;
        zeros.zero(0..zeros.size);
        let raw = zeros.raw;
        self.buffer.outgrown_zeros.extend(self.buffer.zeros.replace(zeros));
        Ok(raw)
    }
}
