//! The calling thread's current context.
//!
//! A thread-local in a shared library costs a function call, as much as the rest of a `glVertex`. Most
//! programs draw from their main thread, so its record is a static instead, found by the thread pointer.

use std::cell::Cell;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use verglas_state::Context;

use super::SharedContext;

/// It has no destructor, since programs call GL from `atexit`, after those have run.
struct Thread {
    /// From `Arc::into_raw`, or null.
    context: Cell<*const SharedContext>,
    /// A call is under way. A signal or X error handler may call GL in the middle of it, and is ignored.
    is_busy: Cell<bool>,
}

impl Thread {
    const fn new() -> Self {
        Self { context: Cell::new(ptr::null()), is_busy: Cell::new(false) }
    }
}

struct MainThread {
    /// Its [`thread_id`], once it has made a context current. No later thread can get the same one.
    id: AtomicUsize,
    thread: Thread,
}

// SAFETY: only the thread with that id touches `thread`.
unsafe impl Sync for MainThread {}

static MAIN: MainThread = MainThread { id: AtomicUsize::new(0), thread: Thread::new() };

thread_local! {
    static THREAD: Thread = const { Thread::new() };
}

/// A number that no other living thread has, and never 0.
#[inline]
pub(super) fn thread_id() -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        let pointer: usize;
        // SAFETY: the ABI keeps the thread pointer at this address for the life of the thread.
        unsafe { std::arch::asm!("mov {}, fs:0", out(reg) pointer, options(nostack, pure, nomem)) };
        pointer
    }
    #[cfg(not(target_arch = "x86_64"))]
    // SAFETY: the call has no precondition.
    return unsafe { libc::pthread_self() } as usize;
}

/// The reference must stay in the calling thread, which `Thread` not being `Sync` sees to.
#[inline]
fn this_thread() -> &'static Thread {
    #[inline(never)]
    fn other() -> &'static Thread {
        // SAFETY: a thread-local with no destructor lives as long as its thread.
        unsafe { &*THREAD.with(ptr::from_ref) }
    }
    if MAIN.id.load(Ordering::Relaxed) == thread_id() { &MAIN.thread } else { other() }
}

/// Makes `context` the one that this thread's GL calls reach.
pub fn set_current(context: Option<Arc<SharedContext>>) {
    // SAFETY: neither call has a precondition.
    let is_main = || unsafe { libc::gettid() == libc::getpid() };
    if MAIN.id.load(Ordering::Relaxed) == 0 && this_thread().context.get().is_null() && is_main() {
        MAIN.id.store(thread_id(), Ordering::Relaxed);
    }
    let thread = this_thread();
    let previous = thread.context.replace(context.map_or(ptr::null(), Arc::into_raw));
    // In the middle of a call the old context is still in use, and is leaked.
    if !previous.is_null() && !thread.is_busy.get() {
        // SAFETY: it came from `Arc::into_raw` above, and has just been taken out of its one home.
        drop(unsafe { Arc::from_raw(previous) });
    }
}

/// Runs `call`, which must not panic, on the current context if there is one.
#[inline]
pub(super) fn with(call: impl FnOnce(&mut Context)) {
    let thread = this_thread();
    // SAFETY: the pointer holds a count of the `Arc`, which `set_current` does not give up while busy.
    let Some(shared) = (unsafe { thread.context.get().as_ref() }) else { return };
    if thread.is_busy.replace(true) {
        return;
    }
    shared.with(call);
    thread.is_busy.set(false);
}
