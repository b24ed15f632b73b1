//! Bringing background work to rest before the process takes itself apart.
//!
//! Vulkan drivers and layers make static objects as they go, and `exit` destroys them in the reverse order,
//! together with `atexit` handlers. Work that is still running then would crash. So we must come first:
//! `exit` runs the calling thread's thread-local destructors before all else, which serves the main thread,
//! and for other threads our handler is registered again from time to time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::boundary::guard;

/// The process that opened the device. A child that `fork` made has the memory, but not the threads.
static OWNER: OnceLock<u32> = OnceLock::new();

struct AtEndOfMainThread;

impl Drop for AtEndOfMainThread {
    fn drop(&mut self) {
        come_to_rest();
    }
}

/// Moves our handler ahead of what has been registered so far. Call it after using Vulkan.
pub fn prepare() {
    thread_local! {
        static WATCH: AtEndOfMainThread = const { AtEndOfMainThread };
    }
    static CALLS: AtomicU32 = AtomicU32::new(0);

    let calls = CALLS.fetch_add(1, Ordering::Relaxed);
    // A registration cannot be taken back, so they grow rare.
    if calls < 256 || calls.is_power_of_two() {
        let process = *OWNER.get_or_init(std::process::id);
        // SAFETY: the library is never unloaded, so the handler stays callable.
        let thread = unsafe {
            libc::atexit(come_to_rest);
            libc::gettid()
        };
        if thread as u32 == process {
            let _ = WATCH.try_with(|_| ());
        }
    }
}

extern "C" fn come_to_rest() {
    static DONE: AtomicBool = AtomicBool::new(false);
    if OWNER.get() != Some(&std::process::id()) || DONE.swap(true, Ordering::Relaxed) {
        return;
    }
    guard("exit", || {
        verglas_state::program::quiesce();
        if let Some(device) = super::device() {
            device.quiesce();
        }
    })
}
