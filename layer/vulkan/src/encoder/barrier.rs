//! Barriers: what each step needs, gathered so that a run of independent steps shares one.

use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stages};

use super::layout::Claim;
use crate::batch::{Batch, BufferUse, Slot};
use crate::hazard::{Dependency, Hazards, Scope, Touch};
use crate::queue::Order;
use crate::subresource::{Part, State, States};
use crate::usage::Blank;
use crate::{Device, Image};

pub(super) struct Barriers<'a> {
    order: &'a mut Order,
    /// The numbers of the first step of the batch, and of the first that comes after the barrier being gathered.
    first_step: u64,
    first_waiting: u64,
    /// Drivers ignore which buffer a barrier names, so all buffers share this.
    buffers: Dependency,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    /// How the batch has written buffers, which the CPU may go on to read.
    buffer_writes: Scope,
    /// The images that the batch has changed, as they were before.
    earlier: Vec<(Image, States)>,
    /// The buffers that it has zeroed.
    zeroed: Vec<(Slot, Blank)>,
    pub count: u64,
}

impl BufferUse {
    fn touch(&self) -> Touch {
        Touch { scope: self.access.scope(), area: self.area, changes_layout: false }
    }
}

impl<'a> Barriers<'a> {
    pub fn new(order: &'a mut Order) -> Self {
        let first_step = order.steps + 1;
        let mut buffers = Dependency::default();
        // What buffers remember may count on barriers in the batch that was lost.
        if order.has_lost_batch {
            let all = |mask| Scope { stages: Stages::ALL_COMMANDS, mask };
            buffers =
                Dependency { from: all(Mask::MEMORY_WRITE), to: all(Mask::MEMORY_READ | Mask::MEMORY_WRITE) };
        }
        let (images, buffer_writes, earlier, zeroed) = Default::default();
        Self {
            order,
            first_step,
            first_waiting: first_step,
            buffers,
            images,
            buffer_writes,
            earlier,
            zeroed,
            count: 0,
        }
    }

    /// Whether a step needs a barrier between itself and a step that waits for the one being gathered.
    pub fn must_follow(&self, batch: &Batch, buffers: &[BufferUse], images: &[Claim]) -> bool {
        let follows =
            |hazards: &Hazards, touch| hazards.step >= self.first_waiting && hazards.before(&touch).is_some();
        let image_follows = |claim: &Claim| {
            let touch = claim.touch();
            !claim.image.0.states.lock().all(&claim.part, |state| !follows(&state.hazards, touch(state)))
        };
        self.order.steps >= self.first_waiting
            && (buffers.iter().any(|used| follows(&batch.usage(used.slot).hazards.lock(), used.touch()))
                || images.iter().any(image_follows))
    }

    /// Gathers what a step needs, and notes what it does.
    pub fn add(&mut self, batch: &Batch, buffers: &[BufferUse], images: &[Claim]) {
        self.order.steps += 1;
        let step = self.order.steps;
        for used in buffers {
            let (mut hazards, touch) = (batch.usage(used.slot).hazards.lock(), used.touch());
            if let Some(Dependency { from, to }) = hazards.before(&touch) {
                self.buffers = Dependency { from: self.buffers.from | from, to: self.buffers.to | to };
            }
            if touch.scope.writes() {
                self.buffer_writes = self.buffer_writes | touch.scope.writing();
            }
            hazards.note(&touch, step);
        }
        for claim in images {
            let (image, layout, touch) = (&claim.image.0, claim.layout(), claim.touch());
            image.states.lock().visit(&claim.part, |part, state| {
                if let Some(dependency) = state.hazards.before(&touch(state)) {
                    let barrier =
                        image_barrier(image.raw, claim.image.range(image.aspects, &part), dependency);
                    self.images.push(barrier.old_layout(state.layout).new_layout(layout));
                }
            });
            self.change(claim.image, &claim.part, |state| {
                state.hazards.note(&touch(state), step);
                (state.layout, state.is_blank) = (layout, false);
                if claim.access.writes() {
                    state.discarded = vk::ImageAspectFlags::NONE;
                }
            });
        }
    }

    /// Changes the state of an image in a way that [`Self::undo`] can take back.
    pub fn change(&mut self, image: &Image, part: &Part, change: impl FnMut(&mut State)) {
        let mut states = image.0.states.lock();
        if states.saved_at != self.first_step {
            self.earlier.push((image.clone(), states.clone()));
            states.saved_at = self.first_step;
        }
        states.change(part, change);
    }

    /// What must be zeroed of a buffer, which from now on counts as done.
    pub fn take_blank(&mut self, batch: &Batch, slot: Slot) -> Option<Blank> {
        let blank = batch.usage(slot).blank.lock().take()?;
        self.zeroed.push((slot, blank.clone()));
        Some(blank)
    }

    /// Adds a barrier for an image that is not tracked: a swapchain's.
    pub fn add_foreign(&mut self, barrier: vk::ImageMemoryBarrier2<'static>) {
        self.images.push(barrier);
    }

    /// Adds what lets the CPU see the buffers that the batch has written.
    pub fn add_host(&mut self) {
        if !self.buffer_writes.is_empty() {
            let host = Scope { stages: Stages::HOST, mask: Mask::HOST_READ | Mask::HOST_WRITE };
            self.buffers =
                Dependency { from: self.buffers.from | self.buffer_writes, to: self.buffers.to | host };
        }
    }

    /// Records what has been gathered, if anything.
    pub fn record(&mut self, device: &Device, commands: vk::CommandBuffer) {
        self.first_waiting = self.order.steps + 1;
        let Dependency { from, to } = std::mem::take(&mut self.buffers);
        let memory = (!to.is_empty()).then(|| {
            vk::MemoryBarrier2::default()
                .src_stage_mask(from.stages)
                .src_access_mask(from.mask)
                .dst_stage_mask(to.stages)
                .dst_access_mask(to.mask)
        });
        if memory.is_some() || !self.images.is_empty() {
            let info = vk::DependencyInfo::default().memory_barriers(memory.as_slice());
            // SAFETY: the command buffer is recording outside a pass, and the batch holds the images.
            unsafe { device.raw.cmd_pipeline_barrier2(commands, &info.image_memory_barriers(&self.images)) };
            self.images.clear();
            self.count += 1;
        }
    }

    /// The batch has been submitted.
    pub fn keep(self) {
        self.order.steps += 1;
        self.order.has_lost_batch = false;
    }

    /// The batch will never run.
    pub fn undo(self, batch: &Batch) {
        self.zeroed.into_iter().for_each(|(slot, blank)| *batch.usage(slot).blank.lock() = Some(blank));
        self.order.steps += 1;
        self.order.has_lost_batch = true;
        self.earlier.into_iter().for_each(|(image, states)| *image.0.states.lock() = states);
    }
}

impl Claim<'_> {
    /// How it uses a subresource that is in a given state.
    fn touch(&self) -> impl Fn(&State) -> Touch + use<> {
        let (scope, area, layout) = (self.access.scope(), self.area, self.layout());
        move |state| Touch { scope, area, changes_layout: state.layout != layout }
    }
}

pub(super) fn image_barrier(
    image: vk::Image,
    range: vk::ImageSubresourceRange,
    Dependency { from, to }: Dependency,
) -> vk::ImageMemoryBarrier2<'static> {
    vk::ImageMemoryBarrier2::default()
        .image(image)
        .subresource_range(range)
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .src_stage_mask(from.stages)
        .src_access_mask(from.mask)
        .dst_stage_mask(to.stages)
        .dst_access_mask(to.mask)
}
