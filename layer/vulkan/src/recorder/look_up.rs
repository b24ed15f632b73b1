//! Filling an image from indices that are on the device already, and a palette.
//!
//! It happens between draws, so the dispatch is made to go before the open pass, as a transfer does. It takes its
//! parameters from a buffer and not from push constants, and so disturbs nothing that the pass has set.

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::Recorder;
use super::kernel::Kernel;
use crate::access::Access;
use crate::batch::{Command, End, Span};
use crate::pipeline::Key;
use crate::shaders::Descriptor;
use crate::{Buffer, BufferLayout, Error, Image, Result};

/// As in `shaders/look_up.wgsl`.
const GROUP: u32 = 64;
/// Every device can dispatch this many groups along an axis.
const ROW_OF_GROUPS: u32 = 1 << 15;

impl Recorder {
    /// Fills an image of four-byte texels with colours from `palette`, whose length is a power of two that
    /// indices can reach. `indices` holds `index_bytes`, 1 or 2, for each texel, level by level and layer by
    /// layer, padded to a word. Only the palette is uploaded.
    pub fn look_up_image(
        &mut self,
        image: &Image,
        indices: &Buffer,
        index_bytes: u32,
        palette: &[u32],
    ) -> Result<()> {
        let levels = || (0..image.desc().levels).map(|level| image.desc().level(level));
        let block = image.block(Aspect::COLOR);
        let bytes: u64 = levels().map(|level| block.size_of(level.extent)).sum();
        let is_reachable = bytes <= self.device.limits().core.max_storage_buffer_range.min(1 << 30).into();
        let has_palette = palette.len().is_power_of_two() && palette.len().ilog2() <= 8 * index_bytes;
        if block.bytes != 4 || !matches!(index_bytes, 1 | 2) || !has_palette || !is_reachable {
            return Err(Error::Unsupported("looking up this image"));
        }
        let texels = (bytes / 4) as u32;
        let read = indices.range(0, u64::from(texels * index_bytes).next_multiple_of(4))?;

        self.limit_batch()?;
        let shaders = self.kernel_shaders(Kernel::LookUp)?;
        let pipeline = shaders.pipeline(&Key::default(), &mut self.counters.pipelines)?;
        let colors = self.scratch(bytes)?;
        let header = [texels, 8 * index_bytes, palette.len() as u32 - 1];
        let table = self.stream(bytemuck::cast_slice(&[&header, palette].concat()))?;
        self.uploaded += table.size;

        let bound = [
            (&table.buffer, table.offset..table.offset + table.size, Access::STORAGE_READ),
            (&colors.buffer, 0..bytes, Access::STORAGE),
            (indices, read, Access::STORAGE_READ),
        ];
        let mut descriptors = Vec::new();
        let ends = bound.map(|(buffer, bytes, access)| {
            let (slot, buffer) = self.batch.hold_buffer(buffer);
            let (offset, range) = (bytes.start, bytes.end - bytes.start);
            descriptors.push(Descriptor { buffer: vk::DescriptorBufferInfo { buffer, offset, range } });
            (End::Bytes(slot, bytes), access | Access::IN_COMPUTE)
        });
        self.batch.hold(&shaders.0);
        let operands = &mut self.batch.operands;
        let span = Span::of(&mut operands.descriptors, &descriptors);
        let groups = texels.div_ceil(GROUP);
        let commands = [
            Command::Pipeline(vk::PipelineBindPoint::COMPUTE, pipeline),
            Command::Descriptors { layout: operands.layout(&shaders.0.layout), span },
            Command::Dispatch([groups.min(ROW_OF_GROUPS), groups.div_ceil(ROW_OF_GROUPS), 1]),
        ];
        self.counters.commands += commands.len() as u64;
        self.batch.dispatch_early(commands, ends);

        let mut layout = BufferLayout::default();
        for level in levels() {
            self.copy_buffer_to_image(&colors.buffer, layout, image, Aspect::COLOR, &level)?;
            layout.offset += block.size_of(level.extent);
        }
        Ok(())
    }
}
