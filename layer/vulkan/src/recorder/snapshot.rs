//! Copies of an image that another thread reads once they are ready.

use std::sync::Arc;
use std::time::Duration;

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::buffer::Storage;
use crate::memory::Placement;
use crate::{Buffer, BufferLayout, Fence, Image, Result};

/// The texels of an image's first level, tightly packed, on their way to the CPU.
pub struct Snapshot {
    storage: Arc<Storage>,
    size: [u32; 2],
    bytes: u64,
    fence: Fence,
}

impl Snapshot {
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Waits for the copy.
    pub fn read<R>(&mut self, read: impl FnOnce(&[u8]) -> R) -> R {
        self.fence.wait(Duration::MAX);
        self.storage.read(0..self.bytes, read)
    }
}

impl Recorder {
    /// Flushes, and logs the frame's counts, as presenting does.
    pub fn end_frame(&mut self, _image: &Image) -> Result<Fence> {
        let fence = self.fence()?;
        self.log_frame();
        Ok(fence)
    }

    /// Flushes. The memory of a `spare` that this recorder made is used again.
    pub fn snapshot(&mut self, image: &Image, spare: Option<Snapshot>) -> Result<Snapshot> {
        let region = image.desc().level(0);
        let bytes = image.block(Aspect::COLOR).size_of(region.extent);
        let storage = match spare.filter(|spare| spare.bytes == bytes) {
            Some(spare) => spare.storage,
            None => self.allocate(|device| Storage::new(device, bytes, Placement::Download))?,
        };
        let buffer = Buffer::new(storage.clone(), bytes, Placement::Download);
        self.copy_image_to_buffer(image, Aspect::COLOR, &region, &buffer, BufferLayout::default())?;
        Ok(Snapshot { storage, size: [region.extent[0], region.extent[1]], bytes, fence: self.fence()? })
    }
}
