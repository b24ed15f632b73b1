//! The call that presents a frame, on a thread of its own where that is safe.
//!
//! Some drivers wait in that call for the frame to be drawn, or for the display. The application can record
//! its next frame meanwhile.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use ash::prelude::VkResult;
use ash::vk;

use crate::Device;
use crate::queue::SharedQueue;

/// One frame to present. It keeps its queue locked while it lives, so later work cannot overtake it.
pub(crate) struct Request {
    device: Arc<Device>,
    lock: SharedQueue,
    queue: vk::Queue,
    swapchain: vk::SwapchainKHR,
    image: u32,
    rendered: vk::Semaphore,
}

impl Request {
    /// # Safety
    /// The image is acquired, and the submission that signals `rendered` has been made. The swapchain is left
    /// alone until the outcome has been collected.
    pub unsafe fn new(
        device: &Arc<Device>,
        lock: &SharedQueue,
        swapchain: vk::SwapchainKHR,
        image: u32,
        rendered: vk::Semaphore,
    ) -> Self {
        let queue = *parking_lot::MutexGuard::leak(lock.lock());
        Self { device: device.clone(), lock: lock.clone(), queue, swapchain, image, rendered }
    }

    fn run(self) -> VkResult<bool> {
        let (waits, swapchains, images) = ([self.rendered], [self.swapchain], [self.image]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&images);
        // SAFETY: the queue is locked, and `new` was promised the rest.
        unsafe { self.device.ext.swapchain.queue_present(self.queue, &info) }
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        // SAFETY: `new` leaked the guard, and this kind of mutex may be unlocked by any thread.
        unsafe { self.lock.force_unlock() }
    }
}

struct Worker {
    requests: Sender<Request>,
    outcomes: Receiver<VkResult<bool>>,
    thread: JoinHandle<()>,
}

impl Worker {
    fn start() -> Option<Self> {
        let ((requests, inbox), (outbox, outcomes)) = (mpsc::channel::<Request>(), mpsc::channel());
        let serve = move || inbox.iter().for_each(|request| _ = outbox.send(request.run()));
        let thread = verglas_threads::spawn(thread::Builder::new().name("verglas-present".into()), serve);
        Some(Self { requests, outcomes, thread: thread.ok()? })
    }
}

/// Presents one frame at a time.
#[derive(Default)]
pub(crate) struct Presenter {
    wants_thread: bool,
    worker: Option<Worker>,
    is_busy: bool,
}

impl Presenter {
    /// The default presents on the caller's thread, and so does this one if no other can be had.
    pub fn with_thread() -> Self {
        Self { wants_thread: true, worker: None, is_busy: false }
    }

    /// Returns whether the swapchain is suboptimal, or `None` if that is left to [`Self::collect`].
    pub fn present(&mut self, request: Request) -> Option<VkResult<bool>> {
        if self.wants_thread && self.worker.is_none() {
            self.worker = Worker::start();
        }
        let Some(worker) = &self.worker else { return Some(request.run()) };
        let refused = worker.requests.send(request).err();
        self.is_busy = refused.is_none();
        refused.map(|refused| refused.0.run())
    }

    /// Waits for the frame that is being presented, if there is one.
    pub fn collect(&mut self) -> Option<VkResult<bool>> {
        self.worker.as_ref().filter(|_| std::mem::take(&mut self.is_busy))?.outcomes.recv().ok()
    }

    /// As [`Self::collect`], and ends the thread until the next frame.
    pub fn rest(&mut self) -> Option<VkResult<bool>> {
        let outcome = self.collect();
        if let Some(Worker { requests, thread, .. }) = self.worker.take() {
            drop(requests);
            _ = thread.join();
        }
        outcome
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        self.rest();
    }
}
