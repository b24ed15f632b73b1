//! The calling thread's current context.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::sync::Arc;

use verglas_state::Context;

use super::shared_context::Visit;
use super::{SharedContext, shortcut};

/// It has no destructor, since programs call GL from `atexit`, after those have run.
struct Thread {
    /// From `Arc::into_raw`, or null.
    context: Cell<*const SharedContext>,
    /// A call is under way. A signal or X error handler may call GL in the middle of it, and is ignored.
    is_busy: Cell<bool>,
    /// That call is running the debug callback, and holds no lock.
    is_in_callback: Cell<bool>,
    /// That call's hold on its context. On the stack it would slow the calls that take the shortcut.
    visit: Cell<Option<ManuallyDrop<Visit<'static>>>>,
}

thread_local! {
    static THREAD: Thread = const {
        Thread { context: Cell::new(ptr::null()), is_busy: Cell::new(false), is_in_callback: Cell::new(false), visit: Cell::new(None) }
    };
}

/// The reference must stay in the calling thread, which `Thread` not being `Sync` sees to.
#[inline]
fn this_thread() -> &'static Thread {
    // SAFETY: a thread-local with no destructor lives as long as its thread.
    unsafe { &*THREAD.with(ptr::from_ref) }
}

/// Makes `context` the one that this thread's GL calls reach.
pub fn set_current(context: Option<Arc<SharedContext>>) {
    shortcut::introduce_thread();
    shortcut::close();
    let thread = this_thread();
    let previous = thread.context.replace(context.map_or(ptr::null(), Arc::into_raw));
    // In the middle of a call the old context is still in use, and is leaked.
    if !previous.is_null() && !thread.is_busy.get() && !shortcut::is_taken() {
        // SAFETY: it came from `Arc::into_raw` above, and has just been taken out of its one home.
        drop(unsafe { Arc::from_raw(previous) });
    }
}

/// Begins a call that goes the long way.
#[cold]
#[inline(never)]
fn begin_visit() -> Option<NonNull<Context>> {
    let thread = this_thread();
    // SAFETY: the pointer holds a count of the `Arc`, which `set_current` does not give up while busy.
    let shared = unsafe { thread.context.get().as_ref() }?;
    if shortcut::is_taken() || thread.is_busy.replace(true) {
        return None;
    }
    let Some(visit) = shared.visit() else {
        thread.is_busy.set(false);
        return None;
    };
    let context = visit.context();
    thread.visit.set(Some(ManuallyDrop::new(visit)));
    Some(context)
}

#[cold]
#[inline(never)]
fn end_visit() {
    let thread = this_thread();
    if let Some(visit) = thread.visit.take().map(ManuallyDrop::into_inner)
        && visit.is_to(thread.context.get())
    {
        visit.open_shortcut();
    }
    thread.is_busy.set(false);
}

/// Runs `call`, which must not panic, on the current context if there is one.
#[inline(always)]
pub(super) fn with<R>(call: impl FnOnce(&mut Context) -> R) -> Option<R> {
    let short_way = shortcut::take();
    let mut context = short_way.or_else(begin_visit)?;
    // SAFETY: either way the share group is this thread's alone until the end, and calls do not nest.
    let result = call(unsafe { context.as_mut() });
    if short_way.is_some() {
        shortcut::leave();
    } else {
        end_visit();
    }
    Some(result)
}

/// Runs a part of a GL call that holds no lock, and must not panic. GL calls made meanwhile are ignored.
pub(super) fn outside<R>(part: impl FnOnce() -> R) -> R {
    let was_busy = this_thread().is_busy.replace(true);
    shortcut::close();
    let result = part();
    this_thread().is_busy.set(was_busy);
    result
}

/// As [`outside`], for the application's debug callback.
pub(super) fn call_back(callback: impl FnOnce()) {
    this_thread().is_in_callback.set(true);
    outside(callback);
    this_thread().is_in_callback.set(false);
}

/// Call it at exit. A callback that exits never returns, so the exit handlers may use GL as if its call had ended.
pub fn abandon_callback() {
    if this_thread().is_in_callback.replace(false) {
        this_thread().is_busy.set(false);
    }
}
