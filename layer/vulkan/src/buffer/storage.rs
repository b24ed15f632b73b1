//! One Vulkan buffer and its memory.
//!
//! Even the smallest has a `VkBuffer` to itself, because that is what bounds robust access.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk::{self, MemoryPropertyFlags as Flags};
use parking_lot::Mutex;

use crate::memory::{Allocation, Placement};
use crate::quirk::Quirk;
use crate::texels::TexelView;
use crate::usage::{Usage, resource};
use crate::{Capability, Device, Error, Result};

/// Fewer bytes are quicker to write than to fault in again.
const LEAST_DISCARD: u64 = 1 << 20;
/// A multiple of every size of page.
const PAGE: usize = 64 << 10;

pub(crate) struct Storage {
    pub raw: vk::Buffer,
    pub usage: Usage,
    /// The buffer's size with any padding, in whole words.
    pub size: u64,
    allocation: Allocation,
    mappable: bool,
    /// Kept so that a buffer which is renamed in a cycle needs no new views.
    last_view: Mutex<Option<Arc<TexelView>>>,
    device: Arc<Device>,
}

resource!(Storage);

impl Storage {
    /// The contents are whatever the memory held before.
    pub fn new(device: &Arc<Device>, size: u64, placement: impl Into<Placement>) -> Result<Arc<Self>> {
        use vk::BufferUsageFlags as Use;
        let (adapter, placement) = (device.adapter(), placement.into());
        let padding = match adapter.has_quirk(Quirk::WholeStrideBounds) {
            true => adapter.limits.core.max_vertex_input_binding_stride.into(),
            false => 0,
        };
        let size = size.saturating_add(padding);
        if size > adapter.details.max_allocation.min(isize::MAX as u64) {
            return Err(Error::OutOfMemory);
        }
        let size = size.max(1).next_multiple_of(4);
        let mut usage = Use::TRANSFER_SRC
            | Use::TRANSFER_DST
            | Use::UNIFORM_TEXEL_BUFFER
            | Use::STORAGE_TEXEL_BUFFER
            | Use::UNIFORM_BUFFER
            | Use::STORAGE_BUFFER
            | Use::INDEX_BUFFER
            | Use::VERTEX_BUFFER
            | Use::INDIRECT_BUFFER;
        if device.has(Capability::NativeFeedback) {
            usage |= Use::TRANSFORM_FEEDBACK_BUFFER_EXT | Use::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT;
        }
        if device.has_conditions() {
            usage |= Use::CONDITIONAL_RENDERING_EXT;
        }
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        let mut storage = Self {
            // SAFETY: the size is within the device's limit and not 0.
            raw: unsafe { device.raw.create_buffer(&info, None) }?,
            usage: Usage::default(),
            size,
            allocation: Allocation::default(),
            mappable: false,
            last_view: Mutex::default(),
            device: device.clone(),
        };
        storage.allocation = device.back_buffer(storage.raw, placement)?;
        let hidden = placement == Placement::Static && adapter.profile.unmappable_video_memory;
        storage.mappable = !hidden && storage.allocation.mapped.is_some();
        Ok(Arc::new(storage))
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    pub fn is_mappable(&self) -> bool {
        self.mappable
    }

    /// Whether the CPU reads it at full speed.
    pub fn is_cached(&self) -> bool {
        self.mappable && self.allocation.flags.contains(Flags::HOST_CACHED)
    }

    /// Whether the CPU may read it: it is cached, or no copy of it could be.
    pub fn is_readable(&self) -> bool {
        self.is_cached() || (self.mappable && !self.device.memory.has_cached_type())
    }

    pub fn is_busy(&self) -> bool {
        self.usage.is_busy(&self.device)
    }

    pub fn is_being_written(&self) -> bool {
        self.usage.is_being_written(&self.device)
    }

    /// # Panics
    /// If the storage is not mappable or the range is not inside it.
    #[inline]
    pub fn pointer(&self, range: Range<u64>) -> NonNull<[u8]> {
        assert!(range.start <= range.end && range.end <= self.size);
        let start = self.allocation.mapped.filter(|_| self.mappable).expect("mappable storage");
        // SAFETY: the whole allocation is mapped, and the offset lies within it.
        let start = unsafe { start.add(range.start as usize) };
        NonNull::slice_from_raw_parts(start, (range.end - range.start) as usize)
    }

    /// Lends out bytes that `fill` must not read. The caller has seen to it that the GPU is not using them.
    #[inline]
    pub fn write<R>(&self, range: Range<u64>, fill: impl FnOnce(&mut [u8]) -> R) -> R {
        // SAFETY: the memory is mapped while `self` lives, and any bit pattern is a valid byte. Callers lend
        // a range either under its buffer's lock, or from storage that belongs to their recorder alone.
        fill(unsafe { self.pointer(range).as_mut() })
    }

    /// Lends out bytes that the GPU has finished writing.
    ///
    /// # Panics
    /// Unless the storage [is readable](Self::is_readable).
    #[inline]
    pub fn read<R>(&self, range: Range<u64>, read: impl FnOnce(&[u8]) -> R) -> R {
        assert!(self.is_readable(), "the CPU must not read uncached memory");
        self.device.invalidate(&self.allocation);
        // SAFETY: as in `write`.
        read(unsafe { self.pointer(range).as_ref() })
    }

    /// Zeroes mappable bytes that the GPU is not using.
    pub fn zero(&self, range: Range<u64>) {
        if !range.is_empty() && !self.discard_pages(range.clone()) {
            self.write(range, |bytes| bytes.fill(0));
        }
    }

    /// A software device's memory is the process's own. So a large range of it, which the device must not be
    /// using, is zeroed by giving its pages back to the kernel. Returns whether that was done.
    pub fn discard_pages(&self, range: Range<u64>) -> bool {
        let adapter = self.device.adapter();
        let applies = range.end - range.start >= LEAST_DISCARD
            && adapter.kind == vk::PhysicalDeviceType::CPU
            && adapter.has_quirk(Quirk::ProcessMemory);
        let Some(start) = self.allocation.mapped.filter(|_| applies && range.end <= self.size) else {
            return false;
        };
        // SAFETY: the range lies in the mapped allocation, and is the caller's to write.
        let bytes = unsafe {
            std::slice::from_raw_parts_mut(
                start.add(range.start as usize).as_ptr(),
                (range.end - range.start) as usize,
            )
        };
        let (head, rest) = bytes.split_at_mut(bytes.as_ptr().addr().wrapping_neg() % PAGE);
        let (pages, tail) = rest.split_at_mut(rest.len() / PAGE * PAGE);
        // SAFETY: these are whole pages that nothing else refers to, and either advice only zeroes them.
        let mut advise =
            |advice| unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), advice) == 0 };
        // The first is for shared memory. The second is for private memory, and would leave shared memory as it is.
        let is_private = || std::io::Error::last_os_error().raw_os_error() == Some(libc::EINVAL);
        let is_done = advise(libc::MADV_REMOVE) || (is_private() && advise(libc::MADV_DONTNEED));
        if is_done {
            head.fill(0);
            tail.fill(0);
        }
        is_done
    }

    pub fn texel_view(&self, format: vk::Format, range: Range<u64>) -> Result<Arc<TexelView>> {
        match &mut *self.last_view.lock() {
            Some(view) if view.shows(format, &range) => Ok(view.clone()),
            last => Ok(last.insert(Arc::new(TexelView::new(&self.device, self.raw, format, range)?)).clone()),
        }
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        *self.last_view.get_mut() = None;
        // SAFETY: batches hold what they use until the GPU is done, so nothing refers to it.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
        self.device.free(std::mem::take(&mut self.allocation));
    }
}
