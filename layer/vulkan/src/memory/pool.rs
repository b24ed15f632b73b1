//! Blocks of memory, which gpu-allocator manages.
//!
//! Each memory type has an allocator for each [`Kind`] of contents. So blocks are sized to their heap, only
//! those that the CPU uses are mapped, and an unused type can give back its last block.

use std::ffi::c_void;
use std::ptr::NonNull;

use ash::vk;
use gpu_allocator::vulkan::{
    Allocation as Piece, AllocationCreateDesc, AllocationScheme as Scheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings, MemoryLocation};
use rustc_hash::FxHashMap;

use super::Allocation;
use super::slabs::{Class, Slabs, Slot};
use super::types::Types;
use crate::Adapter;

/// The least that gpu-allocator allows.
const SMALLEST_BLOCK: u64 = 4 << 20;
const FIRST_BLOCK: u64 = 16 << 20;
/// A 32-bit process has little room to map blocks in.
const LARGEST_BLOCK: u64 = if usize::BITS < 64 { 16 << 20 } else { 128 << 20 };
const BLOCKS_IN_HEAP: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Images,
    UnmappedBuffers,
    MappedBuffers,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PoolKey {
    /// Of the memory type.
    pub index: u32,
    pub kind: Kind,
}

/// Where an allocation must go back to.
pub(super) struct Source {
    pool: PoolKey,
    part: Part,
}

enum Part {
    Slot(Slot),
    Piece(Box<Piece>),
}

/// One allocator, and what it has handed out.
struct Blocks {
    allocator: Allocator,
    key: PoolKey,
    bytes: u64,
}

impl Blocks {
    fn allocate(&mut self, needs: vk::MemoryRequirements, allocation_scheme: Scheme) -> Option<Piece> {
        let desc = AllocationCreateDesc {
            name: "",
            requirements: needs.memory_type_bits(1 << self.key.index),
            location: MemoryLocation::Unknown,
            linear: self.key.kind != Kind::Images,
            allocation_scheme,
        };
        let piece = self.allocator.allocate(&desc);
        let piece =
            piece.inspect_err(|error| tracing::debug!("memory type {}: {error}", self.key.index)).ok()?;
        self.bytes += piece.size();
        Some(piece)
    }

    fn free(&mut self, piece: Piece) {
        self.bytes -= piece.size();
        if let Err(error) = self.allocator.free(piece) {
            tracing::error!("cannot free memory: {error}");
        }
    }
}

struct Pool {
    blocks: Blocks,
    slabs: Slabs<Piece>,
    /// The epoch in which something last came back.
    used: u64,
}

pub(super) struct Pools {
    pools: FxHashMap<PoolKey, Pool>,
    dedicated: u64,
    instance: ash::Instance,
    adapter: vk::PhysicalDevice,
    device: ash::Device,
}

impl Pools {
    pub fn new(adapter: &Adapter, device: &ash::Device) -> Self {
        let (instance, device) = (adapter.instance.raw.clone(), device.clone());
        Self { pools: FxHashMap::default(), dedicated: 0, instance, adapter: adapter.raw, device }
    }

    fn pool(&mut self, types: &Types, key: PoolKey) -> Option<&mut Pool> {
        if !self.pools.contains_key(&key) {
            let blocks =
                Blocks { allocator: self.allocator(key.kind, types.heap_bytes(key.index))?, key, bytes: 0 };
            self.pools.insert(key, Pool { blocks, slabs: Slabs::new(), used: 0 });
        }
        self.pools.get_mut(&key)
    }

    fn allocator(&self, kind: Kind, heap_bytes: u64) -> Option<Allocator> {
        let largest = 1 << (heap_bytes / BLOCKS_IN_HEAP).clamp(SMALLEST_BLOCK, LARGEST_BLOCK).ilog2();
        let first = FIRST_BLOCK.min(largest);
        let mut debug_settings = AllocatorDebugSettings::default();
        debug_settings.log_leaks_on_shutdown = false;
        let desc = AllocatorCreateDesc {
            instance: self.instance.clone(),
            device: if kind == Kind::MappedBuffers {
                self.device.clone()
            } else {
                never_mapping(&self.device)
            },
            physical_device: self.adapter,
            debug_settings,
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(first, first)
                .with_max_device_memblock_size(largest)
                .with_max_host_memblock_size(largest),
        };
        Allocator::new(&desc).ok()
    }

    /// Part of a block, or of a slab if it is small.
    pub fn carve(
        &mut self,
        types: &Types,
        key: PoolKey,
        needs: vk::MemoryRequirements,
    ) -> Option<Allocation> {
        let Pool { blocks, slabs, .. } = self.pool(types, key)?;
        let Some(class) = Class::of(needs.size, needs.alignment) else {
            return Some(whole(key, blocks.allocate(needs, Scheme::GpuAllocatorManaged)?, needs.size));
        };
        let slot = slabs
            .take(class, || blocks.allocate(needs.size(class.slab_bytes()), Scheme::GpuAllocatorManaged))?;
        let (slab, offset) = slabs.locate(slot);
        let source = Some(Source { pool: key, part: Part::Slot(slot) });
        Some(Allocation { source, ..within(key, slab, offset, needs.size) })
    }

    /// A Vulkan allocation for the one resource that `own` names.
    pub fn dedicate(
        &mut self,
        types: &Types,
        key: PoolKey,
        needs: vk::MemoryRequirements,
        own: Scheme,
    ) -> Option<Allocation> {
        let piece = self.pool(types, key)?.blocks.allocate(needs, own)?;
        self.dedicated += 1;
        tracing::trace!("dedicated {} bytes of memory type {}", needs.size, key.index);
        Some(whole(key, piece, vk::WHOLE_SIZE))
    }

    pub fn free(&mut self, source: Source, epoch: u64) {
        let Some(pool) = self.pools.get_mut(&source.pool) else { return };
        pool.used = epoch;
        let piece = match source.part {
            Part::Slot(slot) => pool.slabs.give_back(slot, epoch),
            Part::Piece(piece) => Some(*piece),
        };
        if let Some(piece) = piece {
            self.dedicated -= u64::from(piece.is_dedicated());
            pool.blocks.free(piece);
        }
    }

    /// Frees the slabs and blocks that have been empty since before `epoch`.
    pub fn release_before(&mut self, epoch: u64) {
        self.pools.retain(|_, pool| {
            pool.slabs.release_before(epoch).into_iter().for_each(|slab| pool.blocks.free(slab));
            pool.blocks.bytes > 0 || pool.used >= epoch
        });
    }

    pub fn clear(&mut self) {
        self.pools.clear();
    }

    /// How many dedicated allocations there are.
    pub fn dedicated(&self) -> u64 {
        self.dedicated
    }

    /// How much has been handed out of the memory types that are `counted`.
    pub fn bytes(&self, counted: impl Fn(u32) -> bool) -> u64 {
        self.pools.iter().filter(|(key, _)| counted(key.index)).map(|(_, pool)| pool.blocks.bytes).sum()
    }

    /// The size of the blocks of those types.
    pub fn capacity(&self, counted: impl Fn(u32) -> bool) -> u64 {
        let pools = self.pools.iter().filter(|(key, _)| counted(key.index));
        pools.map(|(_, pool)| pool.blocks.allocator.capacity()).sum()
    }
}

fn whole(key: PoolKey, piece: Piece, extent: u64) -> Allocation {
    let allocation = within(key, &piece, 0, extent);
    Allocation { source: Some(Source { pool: key, part: Part::Piece(Box::new(piece)) }), ..allocation }
}

fn within(key: PoolKey, piece: &Piece, offset: u64, extent: u64) -> Allocation {
    let mapped = piece.mapped_ptr().filter(|_| key.kind == Kind::MappedBuffers);
    Allocation {
        // SAFETY: only gpu-allocator frees or maps it.
        memory: unsafe { piece.memory() },
        offset: piece.offset() + offset,
        extent,
        // SAFETY: all of the piece is mapped, and the offset lies within it.
        mapped: mapped.map(|start| unsafe { start.cast().add(offset as usize) }),
        flags: piece.memory_properties(),
        source: None,
    }
}

/// gpu-allocator maps every block that can be mapped. On an integrated GPU that takes address space for all
/// images, which a 32-bit program cannot spare. Given this device, it only believes that it does.
fn never_mapping(device: &ash::Device) -> ash::Device {
    unsafe extern "system" fn map(
        _: vk::Device,
        _: vk::DeviceMemory,
        _: vk::DeviceSize,
        _: vk::DeviceSize,
        _: vk::MemoryMapFlags,
        mapped: *mut *mut c_void,
    ) -> vk::Result {
        // SAFETY: the caller passes a place for the pointer, which `within` then ignores.
        unsafe { mapped.write(NonNull::dangling().as_ptr()) };
        vk::Result::SUCCESS
    }
    unsafe extern "system" fn unmap(_: vk::Device, _: vk::DeviceMemory) {}

    let core = ash::DeviceFnV1_0 { map_memory: map, unmap_memory: unmap, ..device.fp_v1_0().clone() };
    let later = (device.fp_v1_1().clone(), device.fp_v1_2().clone(), device.fp_v1_3().clone());
    ash::Device::from_parts_1_3(device.handle(), core, later.0, later.1, later.2)
}
