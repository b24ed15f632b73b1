//! A queue that runs as late as it may. Submissions are held back until the host waits, and then only as many
//! run as that wait needs. So a missing wait, or memory that is reused too early, gives wrong pixels every time.
//!
//! `FRAIL_SPARE_QUEUES` adds that many queues to the family. They are other handles to the same one.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use ash::vk;

use crate::{Pointer, driver, slice};

/// After this many questions that got a "not yet", everything runs, so that loops which poll come to an end.
const PATIENCE: u32 = 100;
/// How long a wait sleeps before it looks for submissions from other threads.
const NAP: Duration = Duration::from_micros(200);

/// What the loader expects at the start of a new handle.
const LOADER_MAGIC: usize = 0x01cd_c0de;

static SPARE_QUEUES: LazyLock<u32> = LazyLock::new(|| {
    std::env::var("FRAIL_SPARE_QUEUES").map_or(0, |count| count.parse().expect("it is a number"))
});

struct Submission {
    waits: Vec<vk::SemaphoreSubmitInfo<'static>>,
    commands: Vec<vk::CommandBufferSubmitInfo<'static>>,
    signals: Vec<vk::SemaphoreSubmitInfo<'static>>,
    fence: vk::Fence,
}

#[derive(Default)]
struct Backlog {
    held: VecDeque<Submission>,
    polls: u32,
}

/// A device's one queue.
#[derive(Default)]
struct Queue {
    /// Locked while the real driver uses it.
    raw: Mutex<vk::Queue>,
    backlog: Mutex<Backlog>,
}

/// Each is here twice: by its own handle, and by its device's.
static QUEUES: Mutex<BTreeMap<usize, Arc<Queue>>> = Mutex::new(BTreeMap::new());

impl Queue {
    fn of(handle: Pointer) -> Arc<Self> {
        QUEUES.lock().unwrap().entry(handle as usize).or_default().clone()
    }

    /// Runs the oldest submission to its end, unless `is_done` says that there is no need. Returns whether one ran.
    fn step(&self, is_done: impl FnOnce() -> bool) -> bool {
        let raw = self.raw.lock().unwrap();
        if is_done() {
            return false;
        }
        let Some(next) = self.backlog.lock().unwrap().held.pop_front() else { return false };
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&next.waits)
            .command_buffer_infos(&next.commands)
            .signal_semaphore_infos(&next.signals);
        // SAFETY: the queue is locked, and the application keeps what it submitted until that has run.
        unsafe {
            driver().queue_submit2(*raw, &[info], next.fence).and_then(|()| driver().queue_wait_idle(*raw))
        }
        .expect("the real driver runs the submission");
        true
    }

    fn drain(&self) {
        while self.step(|| false) {}
    }

    fn poll(&self) {
        let mut backlog = self.backlog.lock().unwrap();
        backlog.polls = if backlog.held.is_empty() { 0 } else { (backlog.polls + 1) % (PATIENCE + 1) };
        if backlog.polls == PATIENCE {
            drop(backlog);
            self.drain();
        }
    }

    /// Runs submissions until `ask`, which does not wait, has an answer. No time at all makes this a poll.
    fn wait(&self, nanoseconds: u64, ask: impl Fn() -> vk::Result) -> vk::Result {
        let is_answer = |result| !matches!(result, vk::Result::TIMEOUT | vk::Result::NOT_READY);
        if nanoseconds == 0 {
            if !is_answer(ask()) {
                self.poll();
            }
            return ask();
        }
        let began = Instant::now();
        loop {
            while self.step(|| is_answer(ask())) {}
            let result = ask();
            if is_answer(result) || began.elapsed() >= Duration::from_nanos(nanoseconds) {
                return result;
            }
            std::thread::sleep(NAP);
        }
    }
}

wrappers! { real:
    fn vkGetPhysicalDeviceQueueFamilyProperties(adapter: Pointer, count: *mut u32, families: *mut vk::QueueFamilyProperties) {
        real(adapter, count, families);
        if let Some(first) = families.as_mut() {
            first.queue_count += *SPARE_QUEUES;
        }
    }
    fn vkGetPhysicalDeviceQueueFamilyProperties2(adapter: Pointer, count: *mut u32, families: *mut vk::QueueFamilyProperties2<'static>) {
        real(adapter, count, families);
        if let Some(first) = families.as_mut() {
            first.queue_family_properties.queue_count += *SPARE_QUEUES;
        }
    }
    fn vkCreateDevice(adapter: Pointer, info: *const vk::DeviceCreateInfo<'static>, allocator: Pointer, made: Pointer) -> vk::Result {
        let one = [vk::DeviceQueueCreateInfo { queue_count: 1, ..*(*info).p_queue_create_infos }];
        real(adapter, &vk::DeviceCreateInfo { p_queue_create_infos: one.as_ptr(), ..*info }, allocator, made)
    }
    fn vkGetDeviceQueue(device: Pointer, family: u32, index: u32, out: *mut vk::Queue) {
        real(device, family, 0, out);
        let queue = Queue::of(device);
        *queue.raw.lock().unwrap() = *out;
        if index > 0 {
            *out = vk::Handle::from_raw(Box::into_raw(Box::new(LOADER_MAGIC)) as u64);
        }
        QUEUES.lock().unwrap().insert(vk::Handle::as_raw(*out) as usize, queue);
    }
    fn vkDestroyDevice(device: Pointer, allocator: Pointer) {
        let queue = Queue::of(device);
        if !queue.backlog.lock().unwrap().held.is_empty() {
            crate::fault("the device was destroyed before its submissions had run");
        }
        QUEUES.lock().unwrap().retain(|_, other| !Arc::ptr_eq(other, &queue));
        real(device, allocator);
    }
    fn vkQueueSubmit2(queue: Pointer, count: u32, infos: *const vk::SubmitInfo2<'static>, fence: vk::Fence) -> vk::Result {
        let _held_back = real;
        let submissions = slice(infos, count).iter().zip(1..).map(|(info, number)| Submission {
            waits: slice(info.p_wait_semaphore_infos, info.wait_semaphore_info_count).to_vec(),
            commands: slice(info.p_command_buffer_infos, info.command_buffer_info_count).to_vec(),
            signals: slice(info.p_signal_semaphore_infos, info.signal_semaphore_info_count).to_vec(),
            fence: if number == count { fence } else { vk::Fence::null() },
        });
        Queue::of(queue).backlog.lock().unwrap().held.extend(submissions);
        vk::Result::SUCCESS
    }
    fn vkQueuePresentKHR(queue: Pointer, info: Pointer) -> vk::Result {
        let late = Queue::of(queue);
        late.drain();
        let raw = late.raw.lock().unwrap();
        real(vk::Handle::as_raw(*raw) as Pointer, info)
    }
    fn vkQueueWaitIdle(queue: Pointer) -> vk::Result {
        let late = Queue::of(queue);
        late.drain();
        let raw = late.raw.lock().unwrap();
        real(vk::Handle::as_raw(*raw) as Pointer)
    }
    fn vkDeviceWaitIdle(device: Pointer) -> vk::Result {
        let late = Queue::of(device);
        late.drain();
        let _raw = late.raw.lock().unwrap();
        real(device)
    }
    fn vkGetSemaphoreCounterValue(device: Pointer, semaphore: u64, value: *mut u64) -> vk::Result {
        Queue::of(device).poll();
        real(device, semaphore, value)
    }
    fn vkWaitSemaphores(device: Pointer, info: Pointer, timeout: u64) -> vk::Result {
        Queue::of(device).wait(timeout, || real(device, info, 0))
    }
    fn vkGetFenceStatus(device: Pointer, fence: u64) -> vk::Result {
        Queue::of(device).wait(0, || real(device, fence))
    }
    fn vkWaitForFences(device: Pointer, count: u32, fences: Pointer, all: u32, timeout: u64) -> vk::Result {
        Queue::of(device).wait(timeout, || real(device, count, fences, all, 0))
    }
    fn vkGetQueryPoolResults(
        device: Pointer, pool: u64, first: u32, count: u32, size: usize, data: Pointer, stride: u64, flags: vk::QueryResultFlags
    ) -> vk::Result {
        let wait = vk::QueryResultFlags::WAIT;
        let timeout = if flags.contains(wait) { u64::MAX } else { 0 };
        Queue::of(device).wait(timeout, || real(device, pool, first, count, size, data, stride, flags & !wait))
    }
}
