//! How much memory there is, and how much of it is free.

use std::sync::atomic::Ordering::Relaxed;

use ash::vk;

use crate::Device;
use crate::capability::Technique;

/// Bytes of one kind of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Room {
    pub total: u64,
    pub free: u64,
    /// The most that one resource could take.
    pub largest_free: u64,
}

/// The state of a device's memory at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryReport {
    pub video: Room,
    /// What the device can reach beside its own.
    pub system: Room,
    /// How many resources have ever gone to system memory because video memory was full, and their bytes.
    pub displaced: u64,
    pub displaced_bytes: u64,
}

impl Device {
    /// What is free is what our resources leave. It is less where the driver says that others use some too.
    pub fn memory_report(&self) -> MemoryReport {
        let (adapter, memory) = (self.adapter(), &self.memory);
        let has_budget = adapter.uses(Technique::MemoryBudget);
        let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut all = vk::PhysicalDeviceMemoryProperties2::default();
        if has_budget {
            all = all.push_next(&mut budget);
        }
        let pools = memory.pools.lock();
        // SAFETY: the adapter's instance is alive, and the device has the extension if its structure is chained.
        unsafe { adapter.instance.raw.get_physical_device_memory_properties2(adapter.raw, &mut all) };
        let properties = all.memory_properties;

        let mut report = MemoryReport {
            displaced: memory.displaced.load(Relaxed),
            displaced_bytes: memory.displaced_bytes.load(Relaxed),
            ..MemoryReport::default()
        };
        for (number, heap) in properties.memory_heaps_as_slice().iter().enumerate() {
            let is_in_heap = |index| memory.types.heap(index) == number;
            let used = pools.bytes(is_in_heap);
            let mut free = heap.size.saturating_sub(used);
            if has_budget {
                // A GPU's driver counts whole blocks as used, and ours still have room. On a CPU, pages count
                // only once they are touched.
                let is_cpu = adapter.kind == vk::PhysicalDeviceType::CPU;
                let slack = if is_cpu { 0 } else { pools.capacity(is_in_heap).saturating_sub(used) };
                free = free.min(budget.heap_budget[number].saturating_sub(budget.heap_usage[number]) + slack);
            }
            let is_video = heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL);
            let room = if is_video { &mut report.video } else { &mut report.system };
            room.total += heap.size;
            room.free += free;
            room.largest_free = room.largest_free.max(free.min(adapter.details.max_allocation));
        }
        report
    }
}
