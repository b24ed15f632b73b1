//! Transfers whose slow half needs no recorder, so that the caller can do it while it holds no lock.

use std::sync::Arc;
use std::time::Duration;

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::buffer::Storage;
use crate::memory::Placement;
use crate::{Buffer, BufferLayout, Device, Error, Fence, Image, Region, Result};

/// Less than this is read too quickly to matter, if the GPU is idle.
const LEAST_SLOW_DOWNLOAD: u64 = 256 << 10;

/// Texels in staging memory of their own, for [`Recorder::finish_upload`].
pub struct Upload {
    storage: Arc<Storage>,
    size: u64,
    aspect: Aspect,
}

impl Upload {
    /// `fill` writes what it would for [`Recorder::upload`].
    pub fn new(
        device: &Arc<Device>,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<Self> {
        let size = image.block(aspect).size_of(image.clip(region)?.extent);
        let storage = Storage::new(device, size, Placement::Staging)?;
        storage.write(0..size, fill);
        Ok(Self { storage, size, aspect })
    }
}

/// Texels that the GPU has been told to copy out of an image.
pub struct Download {
    device: Arc<Device>,
    storage: Arc<Storage>,
    size: u64,
}

impl Download {
    /// Waits, and lends what [`Recorder::download`] would.
    pub fn read<R>(self, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let has_arrived = self.device.wait_for(self.storage.usage.last_write(), Duration::MAX);
        if self.device.is_lost() {
            return Err(Error::DeviceLost);
        }
        has_arrived.then(|| self.storage.read(0..self.size, read)).ok_or(Error::OutOfMemory)
    }
}

impl Recorder {
    /// The image and the region must be like those that `upload` was made for.
    pub fn finish_upload(&mut self, upload: Upload, image: &Image, region: &Region) -> Result<()> {
        self.limit_batch()?;
        self.batch.bytes = self.batch.bytes.saturating_add(upload.size);
        self.uploaded += upload.size;
        let buffer = Buffer::new(upload.storage, upload.size, Placement::Staging);
        buffer.make_volatile();
        buffer.contents().shadowing.is_ruled_out = true;
        self.copy_buffer_to_image(&buffer, BufferLayout::default(), image, upload.aspect, region)
    }

    /// Submits the copy of a region, unless [`Self::download`] would be quick.
    pub fn begin_download(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
    ) -> Result<Option<Download>> {
        let region = image.clip(region)?;
        let size = image.block(aspect).size_of(region.extent);
        self.end_pass();
        let is_idle = self.batch.is_empty() && self.device.has_reached(self.device.last_submit());
        if size == 0 || (is_idle && size < LEAST_SLOW_DOWNLOAD) {
            return Ok(None);
        }
        let storage = self.allocate_or_submit(|device| Storage::new(device, size, Placement::Download))?;
        let buffer = Buffer::new(storage.clone(), size, Placement::Download);
        self.copy_image_to_buffer(image, aspect, &region, &buffer, BufferLayout::default())?;
        self.flush()?;
        self.counters.stalls += 1;
        Ok(Some(Download { device: self.device.clone(), storage, size }))
    }

    /// Submits this recorder's writes to `buffer`, and says what a read of it would wait for.
    pub fn pending_write(&mut self, buffer: &Buffer) -> Result<Option<Fence>> {
        let mut contents = buffer.contents();
        if contents.shadow(buffer).is_some() {
            return Ok(None);
        }
        let storage = contents.storage.clone();
        drop(contents);
        if self.batch.find(&storage).is_some_and(|slot| self.batch.is_written(slot)) {
            self.flush()?;
        }
        let fence = Some(Fence::submitted(&self.device, storage.usage.last_write()));
        let fence = fence.filter(|fence| !fence.is_signaled());
        if fence.is_some() {
            self.counters.stalls += 1;
        }
        Ok(fence)
    }
}
