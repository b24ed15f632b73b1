//! The one queue, and the timeline that tells how far it has come.
//!
//! Every submission signals the next value. A lost device has reached every value.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use arrayvec::ArrayVec;
use ash::vk;
use parking_lot::Mutex;

use crate::{Device, Error, Result};

pub(crate) struct Queue {
    pub raw: Mutex<vk::Queue>,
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
    pub acquired: vk::Semaphore,
    pub rendered: vk::Semaphore,
}

/// The stages that may touch a swapchain image, and so wait for it.
pub(crate) const PRESENT_STAGES: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::ALL_TRANSFER;

impl Queue {
    pub fn new(raw: vk::Queue) -> Self {
        let (order, submitted, completed, lost) = Default::default();
        Self { raw: Mutex::new(raw), order, timeline: vk::Semaphore::null(), submitted, completed, lost }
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
        let wait = present.map(|sync| semaphore(sync.acquired, PRESENT_STAGES));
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

    /// Waits for everything, presentation included.
    pub(crate) fn wait_idle(&self) {
        let queue = self.queue.raw.lock();
        // SAFETY: the queue is locked.
        if let Err(result) = unsafe { self.raw.queue_wait_idle(*queue) } {
            self.fail(result);
        }
    }
}
