//! Buffers. A [`Buffer`] is a name for a [`Storage`], which is swapped for another ("renamed") when the
//! CPU wants to write what the GPU has yet to read.

use std::collections::VecDeque;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering};

use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;
use parking_lot::{Mutex, MutexGuard};

use crate::texels::TexelView;
use crate::usage::{Usage, handle, resource};
use crate::{BufferUsage, Capability, Device, Error, Result};

/// GL promises this alignment of mapped pointers.
const MAP_ALIGNMENT: u64 = 64;
/// How much former storage one buffer may keep for reuse.
const SPARE_BYTES: u64 = 8 << 20;
const SPARE_COUNT: u64 = 8192;

pub(crate) struct Storage {
    pub raw: vk::Buffer,
    pub usage: Usage,
    /// The buffer's size, rounded up to whole words.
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
    pub fn new(device: &Arc<Device>, size: u64, placement: BufferUsage) -> Result<Arc<Self>> {
        use vk::BufferUsageFlags as Use;
        if size > device.adapter().details.max_allocation.min(isize::MAX as u64) {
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
        let adapter = device.adapter();
        let hidden = placement == BufferUsage::Static && adapter.profile.unmappable_video_memory;
        let location = match placement {
            BufferUsage::Static if adapter.kind == vk::PhysicalDeviceType::DISCRETE_GPU => {
                MemoryLocation::GpuOnly
            }
            BufferUsage::Static | BufferUsage::Dynamic => MemoryLocation::CpuToGpu,
            BufferUsage::Readback => MemoryLocation::GpuToCpu,
        };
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
        // SAFETY: the buffer was just made.
        let mut requirements = unsafe { device.raw.get_buffer_memory_requirements(storage.raw) };
        requirements.alignment = requirements.alignment.max(MAP_ALIGNMENT);
        storage.allocation = device.allocate(requirements, location, true)?;
        let memory = &storage.allocation;
        // SAFETY: the allocation meets the buffer's requirements and is freed after it.
        unsafe { device.raw.bind_buffer_memory(storage.raw, memory.memory(), memory.offset()) }?;
        storage.mappable =
            !hidden && memory.memory_properties().contains(vk::MemoryPropertyFlags::HOST_COHERENT);
        Ok(Arc::new(storage))
    }

    pub fn is_mappable(&self) -> bool {
        self.mappable
    }

    /// Whether the CPU reads it at full speed.
    pub fn is_cached(&self) -> bool {
        self.mappable && self.allocation.memory_properties().contains(vk::MemoryPropertyFlags::HOST_CACHED)
    }

    /// # Panics
    /// If the storage is not mappable or the range is not inside it.
    #[inline]
    pub fn bytes(&self, range: Range<u64>) -> NonNull<[u8]> {
        assert!(range.start <= range.end && range.end <= self.size);
        let start = self.allocation.mapped_ptr().filter(|_| self.mappable).expect("mappable storage");
        // SAFETY: the whole allocation is mapped, and the offset lies within it.
        let start = unsafe { start.cast::<u8>().add(range.start as usize) };
        NonNull::slice_from_raw_parts(start, (range.end - range.start) as usize)
    }

    /// Lends out mapped bytes. The caller has seen to it that the GPU is not using them.
    #[inline]
    pub fn with_bytes<R>(&self, range: Range<u64>, access: impl FnOnce(&mut [u8]) -> R) -> R {
        // SAFETY: the memory is mapped while `self` lives, and any bit pattern is a valid byte. Callers lend
        // a range either under its buffer's lock, or from storage that belongs to their recorder alone.
        access(unsafe { self.bytes(range).as_mut() })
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
        // SAFETY: batches hold what they use until the GPU is done, so nothing refers to these.
        unsafe {
            self.device.raw.destroy_buffer(self.raw, None);
        }
        self.device.free(std::mem::take(&mut self.allocation));
    }
}

/// Bindings follow a buffer when it is renamed, so callers never notice.
#[derive(Clone)]
pub struct Buffer(pub(crate) Arc<Shared>);

handle!(Buffer);

pub(crate) struct Shared {
    size: u64,
    pub placement: BufferUsage,
    contents: Mutex<Contents>,
    /// The address of the current storage and a hint of its slot: with these a batch that already holds
    /// the storage finds it without the lock.
    pub current: AtomicUsize,
    pub slot: AtomicU32,
    /// Changes only under the lock.
    renames: AtomicU64,
    version: AtomicU64,
    /// Shaders, transform feedback or a persistent map may write it without the recorder's knowledge.
    volatile: AtomicBool,
}

pub(crate) struct Contents {
    pub storage: Arc<Storage>,
    /// Nothing outside this range has been written, so no command can depend on it.
    pub defined: Range<u64>,
    /// Former storage, oldest first.
    spares: VecDeque<Arc<Storage>>,
    /// A buffer cannot be renamed while the application has a pointer into it.
    pub maps: u32,
    /// A copy of unmappable storage that the CPU has had to read, with the version that it shows.
    pub shadow: Option<(u64, Arc<[u8]>)>,
}

impl Contents {
    pub fn define(&mut self, range: Range<u64>) {
        self.defined = match self.defined.is_empty() {
            true => range,
            false => self.defined.start.min(range.start)..self.defined.end.max(range.end),
        };
    }

    pub fn is_defined(&self, range: &Range<u64>) -> bool {
        self.defined.start < range.end && range.start < self.defined.end
    }

    pub fn forget_spares(&mut self) {
        self.spares.clear();
    }

    pub fn take_idle_spare(&mut self, device: &Device) -> Option<Arc<Storage>> {
        let spare = self.spares.front()?;
        let idle = !spare.usage.is_busy(device);
        idle.then(|| self.spares.pop_front()).flatten()
    }
}

impl Buffer {
    pub(crate) fn new(storage: Arc<Storage>, size: u64, placement: BufferUsage) -> Self {
        Self(Arc::new(Shared {
            size,
            placement,
            current: AtomicUsize::new(Arc::as_ptr(&storage).addr()),
            slot: AtomicU32::new(0),
            contents: Mutex::new(Contents {
                storage,
                defined: 0..0,
                spares: VecDeque::new(),
                maps: 0,
                shadow: None,
            }),
            renames: AtomicU64::new(0),
            version: AtomicU64::new(0),
            volatile: AtomicBool::new(false),
        }))
    }

    #[inline]
    pub fn size(&self) -> u64 {
        self.0.size
    }

    #[inline]
    pub fn slice(&self, offset: u64, size: u64) -> Slice {
        Slice { buffer: self.clone(), offset, size }
    }

    /// Changes whenever the contents may have: for caching index ranges and converted vertices.
    /// `None` once it cannot be known, because the buffer was mapped persistently or bound for writing.
    pub fn version(&self) -> Option<u64> {
        (!self.is_volatile()).then(|| self.0.version.load(Ordering::Relaxed))
    }

    pub fn set_label(&self, label: &str) {
        let storage = self.storage();
        storage.device.set_label(storage.raw, label);
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Contents> {
        self.0.contents.lock()
    }

    pub(crate) fn storage(&self) -> Arc<Storage> {
        self.lock().storage.clone()
    }

    /// Changes when the buffer is renamed.
    #[inline]
    pub(crate) fn storage_address(&self) -> usize {
        self.0.current.load(Ordering::Relaxed)
    }

    #[inline]
    pub(crate) fn renames(&self) -> u64 {
        self.0.renames.load(Ordering::Relaxed)
    }

    /// Checks that a range lies inside the buffer.
    pub(crate) fn range(&self, offset: u64, size: u64) -> Result<Range<u64>> {
        let end = offset.checked_add(size).filter(|&end| end <= self.size());
        Ok(offset..end.ok_or(Error::OutOfBounds)?)
    }

    pub(crate) fn touch(&self) {
        self.0.version.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn is_volatile(&self) -> bool {
        self.0.volatile.load(Ordering::Relaxed)
    }

    pub(crate) fn make_volatile(&self) {
        self.0.volatile.store(true, Ordering::Relaxed);
    }

    pub(crate) fn replace_storage(&self, contents: &mut Contents, storage: Arc<Storage>) {
        self.0.current.store(Arc::as_ptr(&storage).addr(), Ordering::Relaxed);
        self.0.renames.store(self.renames() + 1, Ordering::Relaxed);
        let old = std::mem::replace(&mut contents.storage, storage);
        if (contents.spares.len() as u64) < (SPARE_BYTES / old.size).clamp(2, SPARE_COUNT) {
            contents.spares.push_back(old);
        }
    }
}

/// Part of a buffer. What lies past the buffer's end is cut off where it is bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    pub buffer: Buffer,
    pub offset: u64,
    pub size: u64,
}

impl Slice {
    /// The size once cut off.
    #[inline]
    pub(crate) fn available(&self) -> u64 {
        self.size.min(self.buffer.size().saturating_sub(self.offset))
    }
}
