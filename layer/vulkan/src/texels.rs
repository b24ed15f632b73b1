//! Part of a buffer, seen as texels.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use crate::usage::{Usage, resource};
use crate::{Buffer, Device, Error, Result, Slice, format};

/// A Vulkan view. It does not keep its storage alive, so a batch that uses it must hold both.
#[derive(Debug)]
pub(crate) struct TexelView {
    pub raw: vk::BufferView,
    usage: Usage,
    format: vk::Format,
    range: Range<u64>,
    device: Arc<Device>,
}

resource!(TexelView);

impl TexelView {
    /// `range` is of whole texels within `buffer`.
    pub fn new(
        device: &Arc<Device>,
        buffer: vk::Buffer,
        format: vk::Format,
        range: Range<u64>,
    ) -> Result<Self> {
        let info = vk::BufferViewCreateInfo::default()
            .buffer(buffer)
            .format(format)
            .offset(range.start)
            .range(range.end - range.start);
        // SAFETY: the caller has cut the range to whole texels within the buffer.
        let raw = unsafe { device.raw.create_buffer_view(&info, None) }?;
        Ok(Self { raw, usage: Usage::default(), format, range, device: device.clone() })
    }

    pub fn shows(&self, format: vk::Format, range: &Range<u64>) -> bool {
        self.format == format && self.range == *range
    }
}

impl Drop for TexelView {
    fn drop(&mut self) {
        // SAFETY: batches hold what they use until the GPU is done.
        unsafe { self.device.raw.destroy_buffer_view(self.raw, None) };
    }
}

/// Keep it and bind it again: it remembers its Vulkan view for as long as the buffer keeps its storage.
#[derive(Clone, Debug)]
pub struct Texels {
    /// Whole texels, at least one, within the buffer and the device's limit.
    slice: Slice,
    format: vk::Format,
    view: Option<Arc<TexelView>>,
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
        Ok(Self { slice, format, view: None, renames: u64::MAX })
    }

    pub(crate) fn slice(&self) -> &Slice {
        &self.slice
    }

    #[inline]
    pub fn buffer(&self) -> &Buffer {
        &self.slice.buffer
    }

    /// The view of the buffer's current storage. A batch that uses it must hold it.
    #[inline]
    pub(crate) fn view(&mut self) -> Result<&Arc<TexelView>> {
        if self.renames != self.slice.buffer.renames() {
            self.follow_storage()?;
        }
        Ok(self.view.as_ref().expect("the view follows the storage"))
    }

    #[cold]
    fn follow_storage(&mut self) -> Result<()> {
        let Slice { buffer, offset, size } = &self.slice;
        let renames = buffer.renames();
        self.view = Some(buffer.storage().texel_view(self.format, *offset..offset + size)?);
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
