//! Copies of an image that another thread reads once they are ready.

use std::sync::Arc;
use std::time::Duration;

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::buffer::Storage;
use crate::{Buffer, BufferLayout, BufferUsage, Fence, Image, Result};

/// The texels of an image's first level, tightly packed, on their way to the CPU.
pub struct Snapshot {
    storage: Arc<Storage>,
    size: u64,
    fence: Fence,
}

impl Snapshot {
    /// Waits for the copy.
    pub fn read<R>(&mut self, read: impl FnOnce(&[u8]) -> R) -> R {
        self.fence.wait(Duration::MAX);
        self.storage.with_bytes(0..self.size, |bytes| read(bytes))
    }
}

impl Recorder {
    /// Ends the frame, as presenting does. The memory of a `spare` that has been read is used again.
    pub fn snapshot(&mut self, image: &Image, spare: Option<Snapshot>) -> Result<Snapshot> {
        let region = image.desc().level(0);
        let size = image.block(Aspect::COLOR).size_of(region.extent);
        let fits = |spare: &Snapshot| spare.size == size && Arc::ptr_eq(&spare.fence.device, &self.device);
        let storage = match spare.filter(fits) {
            Some(spare) => spare.storage,
            None => self.allocate(|device| Storage::new(device, size, BufferUsage::Readback))?,
        };
        let buffer = Buffer::new(storage.clone(), size, BufferUsage::Readback);
        self.copy_image_to_buffer(image, Aspect::COLOR, &region, &buffer, BufferLayout::default())?;
        let fence = self.fence()?;
        self.log_frame();
        Ok(Snapshot { storage, size, fence })
    }
}
