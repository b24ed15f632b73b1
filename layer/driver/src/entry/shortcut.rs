//! The main thread's short way to its context.
//!
//! Finding a thread's context and locking its share group cost more than the rest of a `glVertex`. Most
//! programs draw from their main thread alone, so after a call that went the long way the context is left
//! here, and the next call only sets a flag.
//!
//! The shortcut is open only while the group's lock is biased to the main thread and that context was the
//! group's last user. Whatever ends either closes it first: [`close`] on the main thread, [`revoke`] on others.

use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering, compiler_fence};

use verglas_state::Context;

use super::thread::{fence_all_threads, thread_id};

/// The main thread's [`thread_id`], once it has made a context current. No later thread can get the same one.
static MAIN_THREAD: AtomicUsize = AtomicUsize::new(0);

/// On a cache line of its own, since every call writes it and other threads read [`MAIN_THREAD`].
#[repr(align(64))]
struct Shortcut {
    /// Null while the shortcut is closed.
    context: AtomicPtr<Context>,
    /// The address of the lock that guards it.
    lock: AtomicUsize,
    /// Written by the main thread alone.
    is_taken: AtomicBool,
}

static SHORTCUT: Shortcut = Shortcut {
    context: AtomicPtr::new(ptr::null_mut()),
    lock: AtomicUsize::new(0),
    is_taken: AtomicBool::new(false),
};

#[inline]
fn is_main_thread() -> bool {
    MAIN_THREAD.load(Ordering::Relaxed) == thread_id()
}

/// Learns whether the caller is the main thread.
pub(super) fn introduce_thread() {
    // SAFETY: neither call has a precondition.
    if MAIN_THREAD.load(Ordering::Relaxed) == 0 && unsafe { libc::gettid() == libc::getpid() } {
        MAIN_THREAD.store(thread_id(), Ordering::Relaxed);
    }
}

/// The context, which is then the caller's alone until [`leave`].
#[inline(always)]
pub(super) fn take() -> Option<NonNull<Context>> {
    if !is_main_thread() || SHORTCUT.is_taken.load(Ordering::Relaxed) {
        return None;
    }
    SHORTCUT.is_taken.store(true, Ordering::Relaxed);
    compiler_fence(Ordering::SeqCst);
    let context = NonNull::new(SHORTCUT.context.load(Ordering::Relaxed));
    if context.is_none() {
        leave();
    }
    context
}

#[inline(always)]
pub(super) fn leave() {
    SHORTCUT.is_taken.store(false, Ordering::Release);
}

/// Whether the calling thread is between [`take`] and [`leave`].
#[inline]
pub(super) fn is_taken() -> bool {
    is_main_thread() && SHORTCUT.is_taken.load(Ordering::Relaxed)
}

/// Whether the calling thread has taken the shortcut past the lock at address `lock`.
#[inline]
pub(super) fn is_taken_past(lock: usize) -> bool {
    is_taken() && SHORTCUT.lock.load(Ordering::Relaxed) == lock
}

/// `context` must be current on the calling thread, which holds the lock at address `lock` by its bias.
#[inline]
pub(super) fn open(context: NonNull<Context>, lock: usize) {
    if is_main_thread() {
        SHORTCUT.lock.store(lock, Ordering::Release);
        SHORTCUT.context.store(context.as_ptr(), Ordering::Relaxed);
    }
}

/// Does nothing on other threads than the main one.
#[inline]
pub(super) fn close() {
    if is_main_thread() {
        SHORTCUT.context.store(ptr::null_mut(), Ordering::Relaxed);
    }
}

/// Closes the shortcut if it leads behind `lock`, and waits for the call that took it. The lock must have lost
/// its bias, so that it cannot be opened again.
pub(super) fn revoke(lock: usize) {
    let leads_there = || SHORTCUT.lock.load(Ordering::Acquire) == lock;
    if leads_there() {
        SHORTCUT.context.store(ptr::null_mut(), Ordering::SeqCst);
        fence_all_threads();
        while SHORTCUT.is_taken.load(Ordering::Acquire) && leads_there() {
            std::thread::yield_now();
        }
    }
}
