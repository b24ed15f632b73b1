//! Bringing background work to rest before the process takes itself apart.
//!
//! Vulkan drivers and layers make static objects as they go, and `exit` destroys them in the reverse order,
//! together with `atexit` handlers. Work that is still running then would crash. So we must come first:
//! `exit` runs the calling thread's thread-local destructors before all else, which serves the main thread,
//! and for other threads our handler is registered again from time to time.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use parking_lot::Mutex;
use verglas_abi::Command;
use verglas_state::sync;

use super::slot;
use crate::boundary::guard;
use crate::entry::{SharedContext, curfew, enter};

/// How long to wait for other threads' calls. One may be waiting for a lock that the exiting thread holds.
const PATIENCE: Duration = Duration::from_secs(5);

/// Each thread that has a context current, with that context.
static CURRENT: Mutex<Vec<(libc::pid_t, Arc<SharedContext>)>> = Mutex::new(Vec::new());

/// How often [`prepare`] has been called since the newest device was opened.
static CALLS: AtomicU32 = AtomicU32::new(0);

struct AtEndOfMainThread;

impl Drop for AtEndOfMainThread {
    fn drop(&mut self) {
        come_to_rest();
    }
}

fn this_thread() -> libc::pid_t {
    // SAFETY: the call has no precondition.
    unsafe { libc::gettid() }
}

/// Says that this process has just opened a device.
pub(super) fn take_charge() {
    if !slot::is_in_charge() {
        slot::take_charge();
        // Any that are listed belong to a parent's threads and device.
        std::mem::forget(std::mem::take(&mut *CURRENT.lock()));
    }
    CALLS.store(0, Ordering::Relaxed);
    prepare();
}

/// Says which context the calling thread now has.
pub fn note_current(context: Option<&Arc<SharedContext>>) {
    let (thread, mut current) = (this_thread(), CURRENT.lock());
    current.retain(|entry| entry.0 != thread);
    current.extend(context.map(|context| (thread, context.clone())));
}

/// Submits this thread's work, or waits for the calls of the others if there are any.
fn settle_contexts() {
    let mut others = CURRENT.lock().clone();
    others.retain(|entry| entry.0 != this_thread());
    if others.is_empty() {
        // An exit handler of the program's would submit it later, to layers that are half gone by then.
        return enter(Command::Flush, sync::flush);
    }
    let (done, waiting) = mpsc::channel();
    let wait = move || {
        others.iter().for_each(|(_, context)| context.wait_for_call());
        curfew::wait_for_work();
        _ = done.send(());
    };
    if verglas_threads::spawn(std::thread::Builder::new().name("verglas-exit".into()), wait).is_ok() {
        _ = waiting.recv_timeout(PATIENCE);
    }
}

/// Moves our handler ahead of what has been registered so far. Call it after using Vulkan.
pub fn prepare() {
    thread_local! {
        static WATCH: AtEndOfMainThread = const { AtEndOfMainThread };
    }
    let calls = CALLS.fetch_add(1, Ordering::Relaxed);
    // A registration cannot be taken back, so they grow rare.
    if calls < 256 || calls.is_power_of_two() {
        // SAFETY: the library is never unloaded, so the handler stays callable.
        unsafe { libc::atexit(come_to_rest) };
        if this_thread() as u32 == std::process::id() {
            let _ = WATCH.try_with(|_| ());
        }
    }
}

verglas_abi::realigning! {
    extern "C" fn come_to_rest() {
        static DONE: AtomicBool = AtomicBool::new(false);
        if !slot::is_in_charge() || DONE.swap(true, Ordering::Relaxed) {
            return;
        }
        guard::<(), ()>("exit", || {
            curfew::begin();
            crate::entry::abandon_callback();
            settle_contexts();
            verglas_state::program::quiesce();
            if let Some(device) = slot::newest() {
                device.quiesce();
            }
        });
        curfew::count_down();
    }
}
