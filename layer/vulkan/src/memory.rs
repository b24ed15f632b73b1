//! Device memory.
//!
//! A resource names a [`Placement`], and `types` ranks the memory types for it. Each type has `pool`s of
//! large blocks, from which `slabs` are cut for small resources. `spares` keeps storage for reuse.
//!
//! Time is counted in *epochs* of a few submissions. What has lain unused for a whole epoch is released.

mod allowance;
mod pool;
mod report;
mod slabs;
mod spares;
mod types;

use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ash::vk;
use gpu_allocator::vulkan::AllocationScheme as Scheme;
use parking_lot::Mutex;

pub(crate) use self::allowance::{Allowance, Charge};
use self::pool::{Kind, PoolKey, Pools, Source};
pub use self::report::{MemoryReport, Room};
pub(crate) use self::spares::{Spares, Stock};
pub(crate) use self::types::Placement;
use self::types::Types;
use crate::{Adapter, Device, Error, Result};

const SUBMISSIONS_IN_EPOCH: u64 = 32;
/// For how long memory that was found full is taken to stay so, unless much of it is freed.
const FULL_EPOCHS: u64 = 8;
/// GL promises this alignment of mapped pointers (OpenGL 4.6, section 6.3).
pub(crate) const MAP_ALIGNMENT: u64 = 64;
/// A smaller resource gets an allocation of its own only if it must, since each takes whole pages.
const LEAST_DEDICATED: u64 = 512 << 10;
/// The bytes of shadows that are kept in case they are read: at first, and after many stalls for want of one.
const SPECULATIVE_SHADOWS: std::ops::Range<u64> = 8 << 20..128 << 20;

pub(crate) struct Memory {
    pub shadows: Allowance,
    pub stock: Stock,
    types: Types,
    pools: Mutex<Pools>,
    allocations: AtomicU64,
    shortages: AtomicU64,
    /// The resources that found no room in video memory, and their bytes.
    displaced: AtomicU64,
    displaced_bytes: AtomicU64,
    full: Mutex<Option<Full>>,
    /// The epoch in which unused memory was last looked for.
    swept: AtomicU64,
}

/// When waiting for the GPU last failed to make room.
struct Full {
    epoch: u64,
    video_bytes: u64,
}

/// The memory of one resource. Give it back to [`Device::free`].
#[derive(Default)]
pub(crate) struct Allocation {
    memory: vk::DeviceMemory,
    offset: u64,
    /// What may be invalidated: whole atoms, or all the rest of a dedicated allocation.
    extent: u64,
    pub mapped: Option<NonNull<u8>>,
    pub flags: vk::MemoryPropertyFlags,
    source: Option<Source>,
}

// SAFETY: the pointer is to mapped memory, which any thread may use.
unsafe impl Send for Allocation {}
// SAFETY: as above.
unsafe impl Sync for Allocation {}

/// What a resource asks of its memory.
struct Request {
    needs: vk::MemoryRequirements,
    placement: Placement,
    /// How to give it an allocation of its own.
    own: Scheme,
    dedication: Dedication,
}

#[derive(Clone, Copy)]
enum Dedication {
    Needless,
    /// NVK, for one, compresses only images that have an allocation to themselves.
    Preferred,
    Required,
}

impl Request {
    fn new(placement: Placement, own: Scheme, query: impl FnOnce(&mut vk::MemoryRequirements2)) -> Self {
        let mut dedicated = vk::MemoryDedicatedRequirements::default();
        let mut all = vk::MemoryRequirements2::default().push_next(&mut dedicated);
        query(&mut all);
        let needs = all.memory_requirements;
        let dedication = if dedicated.requires_dedicated_allocation == vk::TRUE {
            Dedication::Required
        } else if dedicated.prefers_dedicated_allocation == vk::TRUE {
            Dedication::Preferred
        } else {
            Dedication::Needless
        };
        Self { needs, placement, own, dedication }
    }
}

impl Memory {
    pub fn new(adapter: &Adapter, device: &ash::Device) -> Self {
        Self {
            shadows: Allowance::new(SPECULATIVE_SHADOWS.start),
            stock: Stock::default(),
            types: Types::of(adapter),
            pools: Mutex::new(Pools::new(adapter, device)),
            allocations: AtomicU64::new(0),
            shortages: AtomicU64::new(0),
            displaced: AtomicU64::new(0),
            displaced_bytes: AtomicU64::new(0),
            full: Mutex::default(),
            swept: AtomicU64::new(0),
        }
    }

    /// Frees the blocks, which must happen before the device is destroyed.
    pub fn release(&mut self) {
        self.pools.get_mut().clear();
    }

    pub fn has_cached_type(&self) -> bool {
        self.types.has_cached()
    }

    /// How often the memory that suited a resource best had no room.
    pub fn shortages(&self) -> u64 {
        self.shortages.load(Relaxed)
    }

    /// A program has waited for want of a shadow, and so may well read other buffers too.
    pub fn allow_more_shadows(&self) {
        self.shadows.double_up_to(SPECULATIVE_SHADOWS.end);
    }

    fn video_bytes(&self) -> u64 {
        self.pools.lock().bytes(|index| self.types.is_video(index))
    }
}

impl Device {
    /// Allocates and binds the memory of a new buffer.
    pub(crate) fn back_buffer(&self, buffer: vk::Buffer, placement: Placement) -> Result<Allocation> {
        let info = vk::BufferMemoryRequirementsInfo2::default().buffer(buffer);
        // SAFETY: the caller has just made the buffer.
        let query = |out: &mut vk::MemoryRequirements2| unsafe {
            self.raw.get_buffer_memory_requirements2(&info, out)
        };
        let mut request = Request::new(placement, Scheme::DedicatedBuffer(buffer), query);
        request.needs.alignment = request.needs.alignment.max(MAP_ALIGNMENT);
        let allocation = self.allocate(&request)?;
        // SAFETY: the allocation meets the buffer's requirements.
        let bound = unsafe { self.raw.bind_buffer_memory(buffer, allocation.memory, allocation.offset) };
        self.keep_if(bound, allocation)
    }

    /// Allocates and binds the memory of a new image with optimal tiling.
    pub(crate) fn back_image(&self, image: vk::Image) -> Result<Allocation> {
        let info = vk::ImageMemoryRequirementsInfo2::default().image(image);
        // SAFETY: the caller has just made the image.
        let query = |out: &mut vk::MemoryRequirements2| unsafe {
            self.raw.get_image_memory_requirements2(&info, out)
        };
        let allocation =
            self.allocate(&Request::new(Placement::Image, Scheme::DedicatedImage(image), query))?;
        // SAFETY: the allocation meets the image's requirements.
        let bound = unsafe { self.raw.bind_image_memory(image, allocation.memory, allocation.offset) };
        self.keep_if(bound, allocation)
    }

    fn keep_if(&self, bound: ash::prelude::VkResult<()>, allocation: Allocation) -> Result<Allocation> {
        if let Err(error) = bound {
            self.free(allocation);
            return Err(error.into());
        }
        Ok(allocation)
    }

    /// Tries each memory type that will do, best first.
    fn allocate(&self, request: &Request) -> Result<Allocation> {
        let (adapter, memory, size) = (self.adapter(), &self.memory, request.needs.size);
        let number = memory.allocations.fetch_add(1, Relaxed) + 1;
        assert!(adapter.profile.panic != Some(number), "the settings ask for a panic at allocation {number}");
        if adapter.profile.fail_allocation == Some(number) || size > adapter.details.max_allocation {
            return Err(Error::OutOfMemory);
        }
        let mut pools = memory.pools.lock();
        let mut video_is_full = false;
        for index in memory.types.ranked(request.placement, request.needs.memory_type_bits) {
            // Drivers let the window overflow, and then move memory in and out of it at each submission.
            let window = memory.types.window(index);
            let heap = |other| memory.types.share_heap(index, other);
            if window.is_some_and(|window| size > window / 8 || pools.bytes(heap) + size > window / 2) {
                continue;
            }
            match self.allocate_from(&mut pools, index, request) {
                Some(allocation) => {
                    if video_is_full && !memory.types.is_video(index) {
                        memory.displaced.fetch_add(1, Relaxed);
                        memory.displaced_bytes.fetch_add(size, Relaxed);
                    }
                    return Ok(allocation);
                }
                None if window.is_none() => {
                    memory.shortages.fetch_add(1, Relaxed);
                    video_is_full |= memory.types.is_video(index);
                }
                None => {}
            }
        }
        tracing::warn!("no memory type has room for {size} bytes");
        Err(Error::OutOfMemory)
    }

    fn allocate_from(&self, pools: &mut Pools, index: u32, request: &Request) -> Option<Allocation> {
        let (types, limits) = (&self.memory.types, &self.limits().core);
        let flags = types.flags(index);
        let is_coherent = flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT);
        let kind = match request.placement {
            Placement::Image => Kind::Images,
            Placement::Static if !is_coherent => Kind::UnmappedBuffers,
            _ => Kind::MappedBuffers,
        };
        let mut shared = request.needs;
        if kind == Kind::MappedBuffers && !is_coherent {
            shared.alignment = shared.alignment.max(limits.non_coherent_atom_size);
            shared.size = shared.size.next_multiple_of(limits.non_coherent_atom_size);
        }
        // Half of the allocations that the device allows are left for blocks.
        let may_dedicate = request.needs.size >= LEAST_DEDICATED
            && pools.dedicated() < u64::from(limits.max_memory_allocation_count / 2);
        let key = PoolKey { index, kind };
        let dedicate = |pools: &mut Pools| pools.dedicate(types, key, request.needs, request.own);
        match request.dedication {
            Dedication::Required => dedicate(pools),
            Dedication::Preferred if may_dedicate => {
                dedicate(pools).or_else(|| pools.carve(types, key, shared))
            }
            // A heap that has no room for another block may still have room for the resource.
            _ => pools.carve(types, key, shared).or_else(|| may_dedicate.then(|| dedicate(pools))?),
        }
    }

    pub(crate) fn free(&self, allocation: Allocation) {
        if let Some(source) = allocation.source {
            self.memory.pools.lock().free(source, self.epoch());
        }
    }

    /// Lets the CPU see what the GPU has finished writing.
    pub(crate) fn invalidate(&self, allocation: &Allocation) {
        if allocation.flags.contains(vk::MemoryPropertyFlags::HOST_COHERENT) {
            return;
        }
        let range = vk::MappedMemoryRange::default().memory(allocation.memory).offset(allocation.offset);
        let ranges = [range.size(allocation.extent)];
        // SAFETY: the memory is mapped, and was allocated in whole atoms.
        if let Err(error) = unsafe { self.raw.invalidate_mapped_memory_ranges(&ranges) } {
            tracing::error!("cannot invalidate mapped memory: {error}");
        }
    }

    fn epoch(&self) -> u64 {
        self.last_submit() / SUBMISSIONS_IN_EPOCH
    }

    /// Releases what has long lain unused. It is cheap enough to call at each submission.
    pub(crate) fn age_memory(&self) {
        let epoch = self.epoch();
        if self.memory.swept.fetch_max(epoch, Relaxed) < epoch {
            self.release_unused_before(epoch - 1);
        }
    }

    /// Releases all that is kept only for reuse.
    pub(crate) fn release_spare_memory(&self) {
        self.release_unused_before(u64::MAX);
    }

    fn release_unused_before(&self, epoch: u64) {
        self.memory.stock.release_before(epoch);
        self.memory.pools.lock().release_before(epoch);
    }

    /// Remembers that memory was short even with the GPU idle.
    pub(crate) fn note_memory_full(&self) {
        let full = Full { epoch: self.epoch(), video_bytes: self.memory.video_bytes() };
        *self.memory.full.lock() = Some(full);
    }

    pub(crate) fn is_memory_known_full(&self) -> bool {
        let video_bytes = self.memory.video_bytes();
        let holds =
            |full: &Full| self.epoch() < full.epoch + FULL_EPOCHS && video_bytes >= full.video_bytes / 4 * 3;
        self.memory.full.lock().as_ref().is_some_and(holds)
    }
}
