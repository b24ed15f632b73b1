//! The one queue that takes submissions, the timeline that tells how far it has come, and the queues that present.
//!
//! Every submission signals the next value. A lost device has reached every value.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use arrayvec::ArrayVec;
use ash::vk;
use parking_lot::Mutex;

use crate::{Adapter, Device, Error, Result};

/// Past this many windows, they share the spare queues.
const MOST_SPARE_QUEUES: u32 = 4;
/// How long the exit waits for a presentation on a spare queue. That of a hidden window may never end.
const PRESENT_PATIENCE: Duration = Duration::from_secs(1);

pub(crate) type SharedQueue = Arc<Mutex<vk::Queue>>;

pub(crate) struct Queue {
    pub raw: SharedQueue,
    /// Others of the same family, which only present. A driver may wait for the display in that call, and would
    /// otherwise hold up every window and context with it.
    spares: Vec<SharedQueue>,
    /// Held from the start of a batch's encoding until its submission, and taken before `raw`.
    pub order: Mutex<Order>,
    pub timeline: vk::Semaphore,
    /// Written only while `raw` is locked.
    submitted: AtomicU64,
    completed: AtomicU64,
    lost: AtomicBool,
}

/// What the encoder carries from one batch to the next.
#[derive(Default)]
pub(crate) struct Order {
    /// Numbers the steps of all batches.
    pub steps: u64,
    pub has_lost_batch: bool,
}

/// The semaphores that tie a submission to a swapchain image.
#[derive(Clone, Copy)]
pub(crate) struct PresentSync {
    /// Null if the image is known to be free.
    pub acquired: vk::Semaphore,
    pub rendered: vk::Semaphore,
}

/// The stages that may touch a swapchain image, and so wait for it.
pub(crate) const PRESENT_STAGES: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::ALL_TRANSFER;

impl Queue {
    /// How many queues a device is made with.
    pub fn count(adapter: &Adapter) -> u32 {
        // An overlay submits to a queue of its own choice as it presents, and counts on our lock for that.
        if adapter.has_layers { 1 } else { adapter.details.queue_count.min(1 + MOST_SPARE_QUEUES) }
    }

    /// # Safety
    /// `device` was made from `adapter`, with [`Self::count`] queues.
    pub unsafe fn new(device: &ash::Device, adapter: &Adapter) -> Self {
        let get = |index| {
            // SAFETY: the caller's promise.
            Arc::new(Mutex::new(unsafe { device.get_device_queue(adapter.details.queue_family, index) }))
        };
        let (raw, spares) = (get(0), (1..Self::count(adapter)).map(get).collect());
        let (order, submitted, completed, lost) = Default::default();
        Self { raw, spares, order, timeline: vk::Semaphore::null(), submitted, completed, lost }
    }

    /// The queue for a new window: the spare one that has the fewest, or else the only one.
    pub fn for_window(&self) -> SharedQueue {
        self.spares.iter().min_by_key(|queue| Arc::strong_count(queue)).unwrap_or(&self.raw).clone()
    }
}

impl Device {
    pub fn is_lost(&self) -> bool {
        self.queue.lost.load(Ordering::Relaxed)
    }

    /// Converts an error, and remembers if it says that the device is lost.
    pub(crate) fn fail(&self, result: vk::Result) -> Error {
        if result == vk::Result::ERROR_DEVICE_LOST && !self.queue.lost.swap(true, Ordering::Relaxed) {
            tracing::error!("the Vulkan device was lost");
        }
        result.into()
    }

    /// Returns the value that the timeline will reach when the commands are done.
    pub(crate) fn submit(
        &self,
        commands: Option<vk::CommandBuffer>,
        present: Option<PresentSync>,
    ) -> Result<u64> {
        let queue = self.queue.raw.lock();
        let value = self.queue.submitted.load(Ordering::Relaxed) + 1;
        if self.adapter().profile.lose_device == Some(value) && !self.is_lost() {
            // A device that is really lost runs nothing more, so what it used may be freed.
            // SAFETY: the queue is locked.
            unsafe { self.raw.queue_wait_idle(*queue) }?;
            self.fail(vk::Result::ERROR_DEVICE_LOST);
        }
        if self.is_lost() {
            return Err(Error::DeviceLost);
        }
        let commands = commands.map(|raw| vk::CommandBufferSubmitInfo::default().command_buffer(raw));
        let semaphore = |raw, stages| vk::SemaphoreSubmitInfo::default().semaphore(raw).stage_mask(stages);
        let all = vk::PipelineStageFlags2::ALL_COMMANDS;
        let acquired = present.map(|sync| sync.acquired).filter(|&raw| raw != vk::Semaphore::null());
        let wait = acquired.map(|raw| semaphore(raw, PRESENT_STAGES));
        let mut signals = ArrayVec::<_, 2>::new();
        signals.push(semaphore(self.queue.timeline, all).value(value));
        signals.extend(present.map(|sync| semaphore(sync.rendered, all)));
        let info = vk::SubmitInfo2::default()
            .command_buffer_infos(commands.as_slice())
            .wait_semaphore_infos(wait.as_slice())
            .signal_semaphore_infos(&signals);
        // SAFETY: the queue is locked, and the caller keeps the batch until the timeline reaches `value`.
        unsafe { self.raw.queue_submit2(*queue, &[info], vk::Fence::null()) }.map_err(|e| self.fail(e))?;
        self.queue.submitted.store(value, Ordering::Release);
        Ok(value)
    }

    /// The timeline value of the latest submission by any recorder.
    pub(crate) fn last_submit(&self) -> u64 {
        self.queue.submitted.load(Ordering::Acquire)
    }

    pub(crate) fn has_reached(&self, value: u64) -> bool {
        if self.queue.completed.load(Ordering::Acquire) >= value || self.is_lost() {
            return true;
        }
        // SAFETY: the timeline lives as long as the device.
        match unsafe { self.raw.get_semaphore_counter_value(self.queue.timeline) } {
            Ok(now) => self.queue.completed.fetch_max(now, Ordering::AcqRel).max(now) >= value,
            Err(result) => self.fail(result) == Error::DeviceLost,
        }
    }

    /// Whether `value`, which must have been submitted, was reached in time.
    pub(crate) fn wait_for(&self, value: u64, timeout: Duration) -> bool {
        if self.has_reached(value) {
            return true;
        }
        let (semaphores, values) = ([self.queue.timeline], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        let nanoseconds = timeout.as_nanos().try_into().unwrap_or(u64::MAX);
        // SAFETY: the timeline lives as long as the device.
        match unsafe { self.raw.wait_semaphores(&info, nanoseconds) } {
            Ok(()) => {
                self.queue.completed.fetch_max(value, Ordering::AcqRel);
                true
            }
            Err(result) => self.fail(result) == Error::DeviceLost,
        }
    }

    /// Waits for every submission, and for the presentations that are being made.
    pub(crate) fn wait_idle(&self) {
        self.wait_for_queue(&self.queue.raw);
        for spare in &self.queue.spares {
            drop(spare.try_lock_for(PRESENT_PATIENCE));
        }
    }

    /// Waits for every submission so far, and for what `queue` has been given.
    pub(crate) fn wait_for_queue(&self, queue: &SharedQueue) {
        // The long part of the wait then keeps nobody from submitting.
        self.wait_for(self.last_submit(), Duration::MAX);
        let queue = queue.lock();
        // SAFETY: the queue is locked.
        if let Err(result) = unsafe { self.raw.queue_wait_idle(*queue) } {
            self.fail(result);
        }
    }
}
