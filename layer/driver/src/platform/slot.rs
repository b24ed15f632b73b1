//! Where the process's Vulkan device is kept, and who is opening it or has opened it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;
use verglas_vulkan::Device;

thread_local! {
    static IS_STARTING_VULKAN: Cell<bool> = const { Cell::new(false) };
}

/// Whether the caller is a Vulkan driver that we are starting. NVIDIA's looks for its own EGL vendor then, and
/// must find that we have no display and no device, since both would wait for it.
pub fn is_starting_vulkan() -> bool {
    IS_STARTING_VULKAN.get()
}

/// Runs `work`, which loads Vulkan drivers. The threads that they start take none of the program's signals.
pub fn start_vulkan<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_STARTING_VULKAN.set(self.0);
        }
    }
    let _restore = Restore(IS_STARTING_VULKAN.replace(true));
    verglas_threads::without_signals(work)
}

pub(super) enum Slot {
    Closed,
    /// There is no device, and the log has said why.
    Failed,
    Open(Arc<Device>),
}

impl Slot {
    pub fn device(&self) -> Option<Arc<Device>> {
        match self {
            Self::Open(device) => Some(device.clone()),
            Self::Closed | Self::Failed => None,
        }
    }
}

pub(super) static SLOT: Mutex<Slot> = Mutex::new(Slot::Closed);

/// The device that was opened last, if it is still open.
pub(super) fn newest() -> Option<Arc<Device>> {
    if is_starting_vulkan() { None } else { SLOT.lock().device() }
}

/// The process that opened the newest device. A child that `fork` made has the memory, but not the threads.
static OWNER: AtomicU32 = AtomicU32::new(0);

/// Whether this process opened the newest device.
pub(super) fn is_in_charge() -> bool {
    OWNER.load(Ordering::Relaxed) == std::process::id()
}

/// Says that this process has just opened a device.
pub(super) fn take_charge() {
    OWNER.store(std::process::id(), Ordering::Relaxed);
}
