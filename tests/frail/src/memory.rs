//! The memory of a discrete GPU, at its least convenient: video memory cannot be mapped, the only cached
//! memory is not coherent, and there are 4,096 allocations. Beneath, all of it is the real driver's first type.

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::sync::Mutex;

use ash::vk::{self, MemoryPropertyFlags as Flags};

use crate::Pointer;

const MAX_ALLOCATIONS: u32 = 4096;
const HEAP_BYTES: u64 = 2 << 30;
const TYPES: [Flags; 3] = [
    Flags::DEVICE_LOCAL,
    Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_CACHED.as_raw()),
    Flags::from_raw(Flags::HOST_VISIBLE.as_raw() | Flags::HOST_COHERENT.as_raw()),
];
const EVERY_TYPE: u32 = (1 << TYPES.len()) - 1;

static ALLOCATIONS: Mutex<BTreeMap<u64, Flags>> = Mutex::new(BTreeMap::new());

fn describe_device(properties: &mut vk::PhysicalDeviceProperties) {
    properties.device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
    properties.limits.max_memory_allocation_count = MAX_ALLOCATIONS;
}

fn memory_properties() -> vk::PhysicalDeviceMemoryProperties {
    let heaps = [vk::MemoryHeapFlags::DEVICE_LOCAL, vk::MemoryHeapFlags::empty()];
    let types = TYPES.map(|flags| vk::MemoryType {
        property_flags: flags,
        heap_index: (flags != Flags::DEVICE_LOCAL).into(),
    });
    vk::PhysicalDeviceMemoryProperties::default()
        .memory_heaps(&heaps.map(|flags| vk::MemoryHeap { size: HEAP_BYTES, flags }))
        .memory_types(&types)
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
    fn vkGetBufferMemoryRequirements(device: Pointer, buffer: u64, out: *mut vk::MemoryRequirements) {
        real(device, buffer, out);
        (*out).memory_type_bits = EVERY_TYPE;
    }
    fn vkGetImageMemoryRequirements(device: Pointer, image: u64, out: *mut vk::MemoryRequirements) {
        real(device, image, out);
        (*out).memory_type_bits = EVERY_TYPE;
    }
    fn vkAllocateMemory(
        device: Pointer,
        info: *const vk::MemoryAllocateInfo<'static>,
        allocator: Pointer,
        made: *mut u64
    ) -> vk::Result {
        let mut allocations = ALLOCATIONS.lock().unwrap();
        if allocations.len() == MAX_ALLOCATIONS as usize {
            return vk::Result::ERROR_TOO_MANY_OBJECTS;
        }
        let result = real(device, &(*info).memory_type_index(0), allocator, made);
        if result == vk::Result::SUCCESS {
            allocations.insert(*made, TYPES[(*info).memory_type_index as usize]);
        }
        result
    }
    fn vkFreeMemory(device: Pointer, memory: u64, allocator: Pointer) {
        ALLOCATIONS.lock().unwrap().remove(&memory);
        real(device, memory, allocator);
    }
    fn vkMapMemory(device: Pointer, memory: u64, offset: u64, size: u64, flags: u32, mapped: *mut *mut c_void) -> vk::Result {
        let is_coherent = ALLOCATIONS.lock().unwrap()[&memory].contains(Flags::HOST_COHERENT);
        assert!(is_coherent, "verglas neither flushes nor invalidates, so it may map only coherent memory");
        real(device, memory, offset, size, flags, mapped)
    }
}
