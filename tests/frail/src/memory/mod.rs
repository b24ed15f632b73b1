//! The memory of a discrete GPU, at its least convenient: video memory cannot be mapped, write-combined memory
//! must not be read, and there are 4,096 allocations. Cached memory is coherent, unless `TEST_ON_FRAIL_DRIVER` is
//! `non-coherent`. Beneath, all of it is the real driver's first type.

mod guard;
mod host;

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex};

use ash::vk::{self, MemoryPropertyFlags as Flags};

use self::host::HostMemory;
use crate::{Pointer, counts, slice};

const MAX_ALLOCATIONS: u32 = 4096;
const HEAP_BYTES: u64 = 2 << 30;
const HEAPS: [vk::MemoryHeapFlags; 2] = [vk::MemoryHeapFlags::DEVICE_LOCAL, vk::MemoryHeapFlags::empty()];
const VIDEO_HEAP: usize = 0;
const EVERY_TYPE: u32 = 0b111;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Video,
    WriteCombined,
    Cached,
    /// The host sees the device's writes only after invalidating, and the reverse only after flushing.
    NonCoherent,
}

impl Kind {
    fn flags(self) -> Flags {
        match self {
            Self::Video => Flags::DEVICE_LOCAL,
            Self::WriteCombined => Flags::HOST_VISIBLE | Flags::HOST_COHERENT,
            Self::Cached => Flags::HOST_VISIBLE | Flags::HOST_COHERENT | Flags::HOST_CACHED,
            Self::NonCoherent => Flags::HOST_VISIBLE | Flags::HOST_CACHED,
        }
    }

    fn heap(self) -> usize {
        (self != Self::Video).into()
    }
}

static TYPES: LazyLock<[Kind; 3]> =
    LazyLock::new(|| match std::env::var("TEST_ON_FRAIL_DRIVER").as_deref() {
        Ok("non-coherent") => [Kind::Video, Kind::NonCoherent, Kind::WriteCombined],
        _ => [Kind::Video, Kind::WriteCombined, Kind::Cached],
    });

struct Allocation {
    heap: usize,
    size: u64,
    host: Option<HostMemory>,
}

type Allocations = BTreeMap<vk::DeviceMemory, Allocation>;

static ALLOCATIONS: Mutex<Allocations> = Mutex::new(BTreeMap::new());
static VIDEO_LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);

/// Makes allocations fail that would take the video heap past `bytes`. Its reported size stays, as it does when
/// other programs have filled a heap.
#[unsafe(no_mangle)]
extern "C" fn frail_limit_video_heap(bytes: u64) {
    VIDEO_LIMIT.store(bytes, Ordering::Relaxed);
}

fn limit(heap: usize) -> u64 {
    if heap == VIDEO_HEAP { VIDEO_LIMIT.load(Ordering::Relaxed) } else { u64::MAX }
}

fn used(allocations: &Allocations, heap: usize) -> u64 {
    allocations.values().filter(|each| each.heap == heap).map(|each| each.size).sum()
}

fn describe_device(properties: &mut vk::PhysicalDeviceProperties) {
    properties.device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
    properties.limits.max_memory_allocation_count = MAX_ALLOCATIONS;
}

fn memory_properties() -> vk::PhysicalDeviceMemoryProperties {
    let types =
        TYPES.map(|kind| vk::MemoryType { property_flags: kind.flags(), heap_index: kind.heap() as u32 });
    vk::PhysicalDeviceMemoryProperties::default()
        .memory_heaps(&HEAPS.map(|flags| vk::MemoryHeap { size: HEAP_BYTES, flags }))
        .memory_types(&types)
}

fn describe_budget(budget: &mut vk::PhysicalDeviceMemoryBudgetPropertiesEXT) {
    for heap in 0..HEAPS.len() {
        budget.heap_budget[heap] = limit(heap).min(HEAP_BYTES);
        budget.heap_usage[heap] = used(&ALLOCATIONS.lock().unwrap(), heap);
    }
}

fn for_each_range(ranges: &[vk::MappedMemoryRange], action: fn(&HostMemory, u64, u64)) -> vk::Result {
    let allocations = ALLOCATIONS.lock().unwrap();
    for range in ranges {
        action(allocations[&range.memory].host.as_ref().expect("it is mapped"), range.offset, range.size);
    }
    vk::Result::SUCCESS
}

wrappers! { real:
    fn vkGetPhysicalDeviceProperties(adapter: Pointer, out: *mut vk::PhysicalDeviceProperties) {
        real(adapter, out);
        describe_device(&mut *out);
    }
    fn vkGetPhysicalDeviceProperties2(adapter: Pointer, out: *mut vk::PhysicalDeviceProperties2<'static>) {
        real(adapter, out);
        describe_device(&mut (*out).properties);
    }
    fn vkGetPhysicalDeviceMemoryProperties(adapter: Pointer, out: *mut vk::PhysicalDeviceMemoryProperties) {
        real(adapter, out);
        *out = memory_properties();
    }
    fn vkGetPhysicalDeviceMemoryProperties2(adapter: Pointer, out: *mut vk::PhysicalDeviceMemoryProperties2<'static>) {
        real(adapter, out);
        (*out).memory_properties = memory_properties();
        // The budget is the only structure that extends this one.
        if let Some(budget) = (*out).p_next.cast::<vk::PhysicalDeviceMemoryBudgetPropertiesEXT>().as_mut() {
            describe_budget(budget);
        }
    }
    fn vkGetBufferMemoryRequirements(device: Pointer, buffer: u64, out: *mut vk::MemoryRequirements) {
        real(device, buffer, out);
        (*out).memory_type_bits = EVERY_TYPE;
    }
    fn vkGetImageMemoryRequirements(device: Pointer, image: u64, out: *mut vk::MemoryRequirements) {
        real(device, image, out);
        (*out).memory_type_bits = EVERY_TYPE;
    }
    fn vkGetBufferMemoryRequirements2(device: Pointer, info: Pointer, out: *mut vk::MemoryRequirements2<'static>) {
        real(device, info, out);
        (*out).memory_requirements.memory_type_bits = EVERY_TYPE;
    }
    fn vkGetImageMemoryRequirements2(device: Pointer, info: Pointer, out: *mut vk::MemoryRequirements2<'static>) {
        real(device, info, out);
        (*out).memory_requirements.memory_type_bits = EVERY_TYPE;
    }
    fn vkGetDeviceBufferMemoryRequirements(device: Pointer, info: Pointer, out: *mut vk::MemoryRequirements2<'static>) {
        real(device, info, out);
        (*out).memory_requirements.memory_type_bits = EVERY_TYPE;
    }
    fn vkCreateDevice(adapter: Pointer, info: *const vk::DeviceCreateInfo<'static>, allocator: Pointer, made: Pointer) -> vk::Result {
        let mut extensions = slice((*info).pp_enabled_extension_names, (*info).enabled_extension_count).to_vec();
        extensions.push(vk::EXT_EXTERNAL_MEMORY_HOST_NAME.as_ptr());
        let info: vk::DeviceCreateInfo = *info;
        real(adapter, std::ptr::from_ref(&info.enabled_extension_names(&extensions)).cast(), allocator, made)
    }
    fn vkAllocateMemory(
        device: Pointer,
        info: *const vk::MemoryAllocateInfo<'static>,
        allocator: Pointer,
        made: *mut vk::DeviceMemory
    ) -> vk::Result {
        let (kind, size) = (TYPES[(*info).memory_type_index as usize], (*info).allocation_size);
        let heap = kind.heap();
        let mut allocations = ALLOCATIONS.lock().unwrap();
        if allocations.len() == MAX_ALLOCATIONS as usize {
            return vk::Result::ERROR_TOO_MANY_OBJECTS;
        }
        if used(&allocations, heap).saturating_add(size) > limit(heap) {
            return vk::Result::ERROR_OUT_OF_DEVICE_MEMORY;
        }
        let Ok(host) = (kind != Kind::Video).then(|| HostMemory::new(kind, size)).transpose() else {
            return vk::Result::ERROR_OUT_OF_DEVICE_MEMORY;
        };
        let mut import = vk::ImportMemoryHostPointerInfoEXT::default()
            .handle_type(vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT);
        let mut info: vk::MemoryAllocateInfo = (*info).memory_type_index(0);
        if let Some(host) = &host {
            import.p_host_pointer = host.device.at(0).cast();
            info = info.allocation_size(host.device.size as u64).push_next(&mut import);
        }
        let result = real(device, std::ptr::from_ref(&info).cast(), allocator, made);
        if result == vk::Result::SUCCESS {
            allocations.insert(*made, Allocation { heap, size, host });
            counts::add(&format!("heap {heap}"), size as i64);
        }
        result
    }
    fn vkFreeMemory(device: Pointer, memory: vk::DeviceMemory, allocator: Pointer) {
        let allocation = ALLOCATIONS.lock().unwrap().remove(&memory);
        real(device, memory, allocator);
        if let Some(Allocation { heap, size, .. }) = allocation {
            counts::add(&format!("heap {heap}"), -(size as i64));
        }
    }
    fn vkQueueSubmit2(queue: Pointer, count: u32, infos: Pointer, fence: u64) -> vk::Result {
        guard::close_pages();
        real(queue, count, infos, fence)
    }
}

/// The application's mappings are this module's own, so the real driver hears nothing of them.
pub mod mapping {
    use super::*;

    wrappers! { _real:
        fn vkMapMemory(
            _device: Pointer, memory: vk::DeviceMemory, offset: u64, _size: u64, _flags: u32, mapped: *mut *mut c_void
        ) -> vk::Result {
            let allocations = ALLOCATIONS.lock().unwrap();
            let host = allocations[&memory].host.as_ref().expect("video memory cannot be mapped");
            *mapped = host.application.at(offset as usize).cast();
            vk::Result::SUCCESS
        }
        fn vkUnmapMemory(_device: Pointer, _memory: u64) {}
        fn vkFlushMappedMemoryRanges(_device: Pointer, count: u32, ranges: *const vk::MappedMemoryRange<'static>) -> vk::Result {
            for_each_range(slice(ranges, count), HostMemory::flush)
        }
        fn vkInvalidateMappedMemoryRanges(_device: Pointer, count: u32, ranges: *const vk::MappedMemoryRange<'static>) -> vk::Result {
            for_each_range(slice(ranges, count), HostMemory::invalidate)
        }
    }
}
