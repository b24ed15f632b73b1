//! A batch: the commands of one submission, the resources that they use, and the hazards between them.
//!
//! There are two command buffers. The *prelude* runs first and takes each transfer that does not depend on
//! the *main* one, so that uploads seldom break a render pass. In each, the commands between two barriers
//! form an epoch, and a transfer needs a barrier if a resource of its own was written (or, for a write, read)
//! in the current epoch. Both end with a barrier, so nothing is tracked from one batch to the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use arrayvec::ArrayVec;
use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::descriptor_pool::DescriptorPools;
use crate::queue::PresentSync;
use crate::usage::Resource;
use crate::{Buffer, Device, Image, Result};

/// A resource's place in the batch's list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lane {
    Prelude,
    Main,
}

struct Use {
    resource: Arc<dyn Resource>,
    /// Null unless it is a buffer's storage.
    buffer: vk::Buffer,
    /// By lane, the epochs of the last read and write; 0 for none.
    read: [u32; 2],
    written: [u32; 2],
}

impl Use {
    #[inline]
    fn address(&self) -> usize {
        Arc::as_ptr(&self.resource).addr()
    }
}

#[derive(Default)]
pub(super) struct Commands {
    pub raw: vk::CommandBuffer,
    epoch: u32,
    /// The stages of the commands in the current epoch.
    stages: Stages,
}

pub(super) struct Batch {
    pub main: Commands,
    prelude: Commands,
    prelude_used: bool,
    main_used: bool,
    uses: Vec<Use>,
    /// The images that the batch gives a layout or zeros, with the bits that said that they lacked them.
    pub initialized: Vec<(Image, u32)>,
    pub descriptors: DescriptorPools,
    /// For a swapchain image to signal. It is free again when the batch has finished.
    pub acquired: vk::Semaphore,
    /// The timeline value that says the batch has finished.
    pub value: u64,
    /// Memory that cannot be reused until then.
    pub bytes: u64,
    pub first_draw: u64,
    pub barriers: u64,
    pool: vk::CommandPool,
    device: Arc<Device>,
}

impl Batch {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.adapter().details.queue_family);
        let mut batch = Self {
            main: Commands::default(),
            prelude: Commands::default(),
            prelude_used: false,
            main_used: false,
            uses: Vec::new(),
            initialized: Vec::new(),
            descriptors: DescriptorPools::new(device),
            acquired: vk::Semaphore::null(),
            value: 0,
            bytes: 0,
            first_draw: 0,
            barriers: 0,
            // SAFETY: the family is the device's own.
            pool: unsafe { device.raw.create_command_pool(&info, None) }?,
            device: device.clone(),
        };
        let info = vk::CommandBufferAllocateInfo::default().command_pool(batch.pool).command_buffer_count(2);
        // SAFETY: the pool was just made.
        let buffers = unsafe { device.raw.allocate_command_buffers(&info) }?;
        (batch.main.raw, batch.prelude.raw) = (buffers[0], buffers[1]);
        // SAFETY: a plain binary semaphore.
        batch.acquired = unsafe { device.raw.create_semaphore(&Default::default(), None) }?;
        Ok(batch)
    }

    pub fn begin(&mut self, first_draw: u64) -> Result<()> {
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the batch is new or has finished.
        unsafe { self.device.raw.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty()) }?;
        for commands in [&mut self.prelude, &mut self.main] {
            // SAFETY: its pool was just reset.
            unsafe { self.device.raw.begin_command_buffer(commands.raw, &info) }?;
            (commands.epoch, commands.stages) = (1, Stages::NONE);
        }
        self.descriptors.reset();
        (self.prelude_used, self.main_used) = (false, false);
        (self.value, self.bytes, self.barriers, self.first_draw) = (0, 0, 0, first_draw);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        !self.prelude_used && !self.main_used && self.uses.is_empty()
    }

    pub fn submit(&mut self, present: Option<PresentSync>) -> Result<()> {
        let lanes = [(Lane::Prelude, self.prelude_used), (Lane::Main, self.main_used || !self.prelude_used)];
        let mut buffers = ArrayVec::<_, 2>::new();
        let mut ended = Ok(());
        for (lane, _) in lanes.into_iter().filter(|lane| lane.1) {
            self.barrier_to(lane, Stages::ALL_COMMANDS | Stages::HOST);
            let raw = self.commands(lane).raw;
            // SAFETY: it is recording, outside a render pass.
            ended = ended.and(unsafe { self.device.raw.end_command_buffer(raw) });
            buffers.push(raw);
        }
        for entry in self.uses.iter().filter(|entry| entry.written != [0; 2]) {
            entry.resource.will_be_written();
        }
        let value = ended.map_err(Into::into).and_then(|()| self.device.submit(&buffers, present));
        self.value = *value.as_ref().unwrap_or(&0);
        for entry in &self.uses {
            entry.resource.usage().submit(self.value, entry.written != [0; 2]);
        }
        for (image, blank) in self.initialized.drain(..).filter(|_| value.is_err()) {
            image.0.blank.fetch_or(blank, Relaxed);
        }
        if let (Err(_), Some(sync)) = (&value, present) {
            // The swapchain signals the semaphore all the same, and it cannot be used again before a wait.
            self.value = self.device.submit(&[], Some(sync)).unwrap_or(0);
        }
        value.map(drop)
    }

    /// Lets go of the resources of a batch that has finished.
    pub fn emptied(mut self) -> Self {
        self.uses.clear();
        self
    }

    #[inline]
    fn hinted(&self, hint: &AtomicU32, address: usize) -> Option<Slot> {
        let index = hint.load(Relaxed) as usize;
        (self.uses.get(index)?.address() == address).then_some(Slot(index))
    }

    pub fn find<T: Resource>(&self, resource: &Arc<T>) -> Option<Slot> {
        let (usage, address) = (resource.usage(), Arc::as_ptr(resource).addr());
        // The hint is wrong only if another recorder has listed the resource too.
        let search = || usage.is_recording().then(|| self.uses.iter().rposition(|e| e.address() == address));
        self.hinted(&usage.slot, address).or_else(|| search().flatten().map(Slot))
    }

    /// Keeps a resource alive until the batch has finished.
    #[inline]
    pub fn hold<T: Resource>(&mut self, resource: &Arc<T>) -> Slot {
        self.hinted(&resource.usage().slot, Arc::as_ptr(resource).addr())
            .unwrap_or_else(|| self.enlist(resource))
    }

    fn enlist<T: Resource>(&mut self, resource: &Arc<T>) -> Slot {
        let slot = self.find(resource).unwrap_or_else(|| {
            resource.usage().enlist();
            let buffer = vk::Buffer::null();
            self.uses.push(Use { resource: resource.clone(), buffer, read: [0; 2], written: [0; 2] });
            Slot(self.uses.len() - 1)
        });
        resource.usage().slot.store(slot.0 as u32, Relaxed);
        slot
    }

    /// Holds a buffer's current storage.
    #[inline]
    pub fn hold_buffer(&mut self, buffer: &Buffer) -> (Slot, vk::Buffer) {
        match self.hinted(&buffer.0.slot, buffer.storage_address()) {
            Some(slot) if self.uses[slot.0].buffer != vk::Buffer::null() => (slot, self.uses[slot.0].buffer),
            _ => self.enlist_buffer(buffer),
        }
    }

    fn enlist_buffer(&mut self, buffer: &Buffer) -> (Slot, vk::Buffer) {
        let storage = &buffer.lock().storage;
        let slot = self.enlist(storage);
        self.uses[slot.0].buffer = storage.raw;
        buffer.0.slot.store(slot.0 as u32, Relaxed);
        (slot, storage.raw)
    }

    /// Notes that a draw or a dispatch reads a resource.
    #[inline]
    pub fn read(&mut self, slot: Slot) {
        self.uses[slot.0].read[Lane::Main as usize] = self.main.epoch;
    }

    /// Notes that a draw or a dispatch may write a resource.
    #[inline]
    pub fn write(&mut self, slot: Slot) {
        self.mark_written(slot, Lane::Main as usize, self.main.epoch);
    }

    #[inline]
    fn mark_written(&mut self, slot: Slot, lane: usize, epoch: u32) {
        let entry = &mut self.uses[slot.0];
        if entry.written == [0; 2] {
            entry.resource.usage().enlist_writer();
        }
        entry.written[lane] = epoch;
    }

    #[inline]
    pub fn read_buffer(&mut self, buffer: &Buffer) -> vk::Buffer {
        let (slot, raw) = self.hold_buffer(buffer);
        self.read(slot);
        raw
    }

    pub fn write_buffer(&mut self, buffer: &Buffer) -> vk::Buffer {
        if !buffer.is_volatile() {
            buffer.make_volatile();
        }
        let (slot, raw) = self.hold_buffer(buffer);
        self.write(slot);
        raw
    }

    pub fn is_written(&self, slot: Slot) -> bool {
        self.uses[slot.0].written != [0; 2]
    }

    /// Whether a transfer may run before all that the main command buffer has.
    pub fn can_hoist(&self, src: Option<Slot>, dst: Slot) -> bool {
        let (main, dst) = (Lane::Main as usize, &self.uses[dst.0]);
        dst.read[main] == 0
            && dst.written[main] == 0
            && src.is_none_or(|src| self.uses[src.0].written[main] == 0)
    }

    /// Makes way for a transfer, and returns the command buffer to record it in. If it is not hoisted, no
    /// render pass may be open.
    pub fn transfer(&mut self, hoisted: bool, src: Option<Slot>, dst: Option<Slot>) -> vk::CommandBuffer {
        let lane = if hoisted { Lane::Prelude } else { Lane::Main };
        let (index, &mut Commands { epoch, stages, raw }) = (lane as usize, self.commands(lane));
        let written = |slot: Slot| self.uses[slot.0].written[index] == epoch;
        let read = |slot: Slot| self.uses[slot.0].read[index] == epoch;
        let after_shaders = !Stages::ALL_TRANSFER.contains(stages);
        if after_shaders || src.is_some_and(written) || dst.is_some_and(|dst| written(dst) || read(dst)) {
            self.barrier_to(lane, Stages::ALL_COMMANDS);
        }
        let epoch = self.add(lane, Stages::ALL_TRANSFER);
        if let Some(src) = src {
            self.uses[src.0].read[index] = epoch;
        }
        if let Some(dst) = dst {
            self.mark_written(dst, index, epoch);
        }
        raw
    }

    /// The prelude, for a command that has no hazard.
    pub fn prelude(&mut self) -> vk::CommandBuffer {
        self.prelude_used = true;
        self.prelude.raw
    }

    /// Makes way for a render pass or a dispatch.
    pub fn begin_shading(&mut self, stages: Stages) {
        self.barrier_to(Lane::Main, Stages::ALL_COMMANDS);
        self.add(Lane::Main, stages);
    }

    /// Notes a command in the main command buffer that touches no memory.
    pub fn mark_used(&mut self) {
        self.main_used = true;
    }

    fn commands(&mut self, lane: Lane) -> &mut Commands {
        match lane {
            Lane::Prelude => &mut self.prelude,
            Lane::Main => &mut self.main,
        }
    }

    fn add(&mut self, lane: Lane, stages: Stages) -> u32 {
        self.prelude_used |= lane == Lane::Prelude;
        self.main_used |= lane == Lane::Main;
        let commands = self.commands(lane);
        commands.stages |= stages;
        commands.epoch
    }

    /// Ends the epoch, if it has any commands.
    fn barrier_to(&mut self, lane: Lane, later: Stages) {
        let commands = self.commands(lane);
        let (raw, earlier) = (commands.raw, std::mem::take(&mut commands.stages));
        if earlier.is_empty() {
            return;
        }
        commands.epoch += 1;
        self.barriers += 1;
        let barriers = [vk::MemoryBarrier2::default()
            .src_stage_mask(earlier)
            .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
            .dst_stage_mask(later)
            .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)];
        let info = vk::DependencyInfo::default().memory_barriers(&barriers);
        record!(@call self.device.raw.cmd_pipeline_barrier2(raw, &info));
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        // SAFETY: the recorder drops a batch only if it has finished or was never submitted.
        unsafe {
            self.device.raw.destroy_command_pool(self.pool, None);
            self.device.raw.destroy_semaphore(self.acquired, None);
        }
    }
}
