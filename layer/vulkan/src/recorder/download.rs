//! Reading images back.
//!
//! Programs that probe an image pixel by pixel would wait for the GPU each time. So once one layer has been
//! read a few times with no other work in between, all of it is fetched, and later reads are cut from that.

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::buffer::Storage;
use crate::memory::Placement;
use crate::{Buffer, BufferLayout, Image, Region, Result};

const READS_BEFORE_SNAPSHOT: u32 = 4;
const LARGEST_SNAPSHOT: u64 = 64 << 20;

/// A run of reads from one layer. Any submission ends it.
pub(super) struct Probing {
    source: (Image, Aspect, Region),
    reads: u32,
    snapshot: Option<Vec<u8>>,
}

impl Recorder {
    /// Waits. A multisampled image is resolved first.
    pub fn download<R>(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let (region, block) = (image.clip(region)?, image.block(aspect));
        if block.size_of(region.extent) == 0 {
            return Ok(read(&[]));
        }
        let ([x, y, z], [width, height, _]) = (region.offset, region.extent);
        let [row_length, rows, _] = image.desc().level(region.level).extent;
        let layer = Region { level: region.level, offset: [0, 0, z], extent: [row_length, rows, 1] };
        let is_huge = block.size_of(layer.extent) > LARGEST_SNAPSHOT;
        if region == layer || is_huge || region.extent[2] > 1 || block.is_compressed() {
            return self.fetch(image, aspect, &region, read);
        }

        self.end_pass();
        let source = (image.clone(), aspect, layer);
        let is_idle = self.batch.is_empty() && self.device.last_submit() == self.last_submit;
        let earlier = self.probing.take().filter(|probing| is_idle && probing.source == source);
        let mut probing = earlier.unwrap_or(Probing { source, reads: 0, snapshot: None });
        if probing.snapshot.is_none() {
            probing.reads += 1;
            if probing.reads > READS_BEFORE_SNAPSHOT {
                probing.snapshot = Some(self.fetch(image, aspect, &layer, <[u8]>::to_vec)?);
            }
        }
        let result = match &probing.snapshot {
            None => self.fetch(image, aspect, &region, read)?,
            Some(texels) => {
                let bytes = |texels: u32| texels as usize * block.bytes as usize;
                let rows = texels.chunks_exact(bytes(row_length)).skip(y as usize).take(height as usize);
                read(&rows.map(|row| &row[bytes(x)..bytes(x + width)]).collect::<Vec<_>>().concat())
            }
        };
        self.probing = Some(probing);
        Ok(result)
    }

    fn fetch<R>(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let size = image.block(aspect).size_of(region.extent);
        let storage = self.allocate_or_submit(|device| Storage::new(device, size, Placement::Download))?;
        let buffer = Buffer::new(storage.clone(), size, Placement::Download);
        self.copy_image_to_buffer(image, aspect, region, &buffer, BufferLayout::default())?;
        self.wait_for_writes(&storage)?;
        Ok(storage.read(0..size, read))
    }
}
