//! Device memory, carved from large blocks. All that is mapped is coherent: Vulkan promises such a type.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings, MemoryLocation};
use parking_lot::Mutex;

use crate::{Adapter, Device, Error, Result};

const FIRST_BLOCK: u64 = 16 << 20;
const LARGEST_BLOCK: u64 = 128 << 20;

pub(crate) struct Memory {
    allocator: Mutex<Option<Allocator>>,
    allocations: AtomicU64,
}

impl Memory {
    pub fn new(adapter: &Adapter, device: &ash::Device) -> Self {
        let mut debug_settings = AllocatorDebugSettings::default();
        debug_settings.log_leaks_on_shutdown = false;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: adapter.instance.raw.clone(),
            device: device.clone(),
            physical_device: adapter.raw,
            debug_settings,
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(FIRST_BLOCK, FIRST_BLOCK)
                .with_max_device_memblock_size(LARGEST_BLOCK)
                .with_max_host_memblock_size(LARGEST_BLOCK),
        });
        Self { allocator: Mutex::new(allocator.ok()), allocations: AtomicU64::new(0) }
    }

    /// Frees the blocks, which must happen before the device is destroyed.
    pub fn release(&mut self) {
        *self.allocator.get_mut() = None;
    }
}

impl Device {
    pub(crate) fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Allocation> {
        let adapter = self.adapter();
        let number = self.memory.allocations.fetch_add(1, Ordering::Relaxed) + 1;
        assert!(adapter.profile.panic != Some(number), "the settings ask for a panic at allocation {number}");
        if adapter.profile.fail_allocation == Some(number)
            || requirements.size > adapter.details.max_allocation
        {
            return Err(Error::OutOfMemory);
        }
        let mut allocator = self.memory.allocator.lock();
        let allocator = allocator.as_mut().ok_or(Error::OutOfMemory)?;
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let mut attempt = |location| {
            allocator.allocate(&AllocationCreateDesc {
                name: "",
                requirements,
                location,
                linear,
                allocation_scheme,
            })
        };
        // When video memory is full, system memory is slow but better than nothing.
        attempt(location).or_else(|_| attempt(MemoryLocation::GpuToCpu)).map_err(|error| {
            tracing::warn!("cannot allocate {} bytes: {error}", requirements.size);
            Error::OutOfMemory
        })
    }

    pub(crate) fn free(&self, allocation: Allocation) {
        if let Some(Err(error)) = self.memory.allocator.lock().as_mut().map(|blocks| blocks.free(allocation))
        {
            tracing::error!("cannot free memory: {error}");
        }
    }
}
