//! Part of a buffer, seen as texels.

use ash::vk;

use crate::{Buffer, Device, Error, Result, Slice, format};

/// Keep it and bind it again: it remembers its Vulkan view for as long as the buffer keeps its storage.
#[derive(Clone, Debug)]
pub struct Texels {
    /// Whole texels, at least one, within the buffer and the device's limit.
    slice: Slice,
    format: vk::Format,
    view: vk::BufferView,
    /// How often the buffer had been renamed when the view was made.
    renames: u64,
}

impl Texels {
    /// Fails unless `slice` has a whole texel.
    pub fn new(device: &Device, slice: Slice, format: vk::Format) -> Result<Self> {
        let texel = u64::from(format::block(format).ok_or(Error::Unsupported("this format"))?.bytes);
        let count = (slice.available() / texel).min(device.limits().core.max_texel_buffer_elements.into());
        if count == 0 {
            return Err(Error::OutOfBounds);
        }
        let slice = Slice { size: count * texel, ..slice };
        Ok(Self { slice, format, view: vk::BufferView::null(), renames: u64::MAX })
    }

    #[inline]
    pub fn buffer(&self) -> &Buffer {
        &self.slice.buffer
    }

    /// The view of the buffer's current storage.
    #[inline]
    pub(crate) fn view(&mut self) -> Result<vk::BufferView> {
        if self.renames != self.slice.buffer.renames() {
            self.follow_storage()?;
        }
        Ok(self.view)
    }

    #[cold]
    fn follow_storage(&mut self) -> Result<()> {
        let Slice { buffer, offset, size } = &self.slice;
        let renames = buffer.renames();
        self.view = buffer.storage().texel_view(self.format, *offset..offset + size)?;
        self.renames = renames;
        Ok(())
    }
}

impl PartialEq for Texels {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (&self.slice, self.format, self.renames) == (&other.slice, other.format, other.renames)
    }
}
