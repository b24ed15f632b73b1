//! Keeps other threads out of the library while the process exits.
//!
//! `exit` destroys the static objects of the Vulkan driver and of glslang, and a thread that is still
//! drawing would crash in them. The program's own exit handlers may yet join such a thread, so it cannot be
//! stopped for good: it sleeps for a second, by when the process is usually gone.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use parking_lot::RwLock;

use super::thread::thread_id;

const LENGTH: Duration = Duration::from_secs(1);

/// The thread that is ending the process.
static EXEMPT: OnceLock<usize> = OnceLock::new();
static END: OnceLock<Instant> = OnceLock::new();

/// Begins the curfew, which lasts until a while after [`count_down`].
pub fn begin() {
    EXEMPT.get_or_init(thread_id);
}

pub fn count_down() {
    END.get_or_init(|| Instant::now() + LENGTH);
}

/// Whether the calling thread must keep out.
pub fn applies() -> bool {
    EXEMPT.get().is_some_and(|&exempt| exempt != thread_id())
        && END.get().is_none_or(|&end| Instant::now() < end)
}

/// Returns once the calling thread may go on.
pub fn sit_out() {
    while applies() {
        std::thread::sleep(LENGTH / 10);
    }
}

/// Read-locked by each thread that is working for a GL call outside its share group's lock.
static AT_WORK: RwLock<()> = RwLock::new(());

/// Runs `work` once the calling thread may go on. [`wait_for_work`] waits for it.
pub fn hold_off<R>(work: impl FnOnce() -> R) -> R {
    loop {
        sit_out();
        // The exiting thread must get in even if `wait_for_work` never does, as beside a window that hangs.
        let _at_work = AT_WORK.read_recursive();
        if !applies() {
            return work();
        }
    }
}

/// Waits for the work that began before the curfew.
pub fn wait_for_work() {
    drop(AT_WORK.write());
}
