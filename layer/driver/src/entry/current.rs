//! The calling thread's current context.

use std::cell::Cell;
use std::ptr;
use std::sync::Arc;

use verglas_state::Context;

use super::SharedContext;

/// It has no destructor, since programs call GL from `atexit`, after those have run.
struct Thread {
    /// From `Arc::into_raw`, or null.
    context: Cell<*const SharedContext>,
    /// A call is under way. A signal or X error handler may call GL in the middle of it, and is ignored.
    is_busy: Cell<bool>,
}

thread_local! {
    static THREAD: Thread = const { Thread { context: Cell::new(ptr::null()), is_busy: Cell::new(false) } };
}

/// A number that no other living thread has.
pub(super) fn thread_id() -> usize {
    THREAD.with(|thread| ptr::from_ref(thread).addr())
}

/// Makes `context` the one that this thread's GL calls reach.
pub fn set_current(context: Option<Arc<SharedContext>>) {
    let previous = THREAD.with(|thread| thread.context.replace(context.map_or(ptr::null(), Arc::into_raw)));
    // In the middle of a call the old context is still in use, and is leaked.
    if !previous.is_null() && !THREAD.with(|thread| thread.is_busy.get()) {
        // SAFETY: it came from `Arc::into_raw` above, and has just been taken out of its one home.
        drop(unsafe { Arc::from_raw(previous) });
    }
}

/// Runs `call`, which must not panic, on the current context if there is one.
#[inline]
pub(super) fn with(call: &mut dyn FnMut(&mut Context)) {
    // SAFETY: a thread-local with no destructor lives as long as its thread.
    let thread = unsafe { &*THREAD.with(ptr::from_ref) };
    // SAFETY: the pointer holds a count of the `Arc`, which `set_current` does not give up while busy.
    let Some(shared) = (unsafe { thread.context.get().as_ref() }) else { return };
    if thread.is_busy.replace(true) {
        return;
    }
    shared.with_on(ptr::from_ref(thread).addr(), call);
    thread.is_busy.set(false);
}
