//! The calling thread's current context.

use std::cell::Cell;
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
}

thread_local! {
    static THREAD: Thread = const { Thread { context: Cell::new(ptr::null()), is_busy: Cell::new(false) } };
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

/// A call that went the long way.
struct Call {
    thread: &'static Thread,
    visit: Visit<'static>,
}

impl Call {
    #[inline(never)]
    fn begin() -> Option<Self> {
        let thread = this_thread();
        // SAFETY: the pointer holds a count of the `Arc`, which `set_current` does not give up while busy.
        let shared = unsafe { thread.context.get().as_ref() }?;
        if shortcut::is_taken() || thread.is_busy.replace(true) {
            return None;
        }
        Some(Self { thread, visit: shared.visit() })
    }

    #[inline(never)]
    fn end(self) {
        if self.visit.is_to(self.thread.context.get()) {
            self.visit.open_shortcut();
        }
        drop(self.visit);
        self.thread.is_busy.set(false);
    }
}

/// Runs `call`, which must not panic, on the current context if there is one.
#[inline(always)]
pub(super) fn with(call: impl FnOnce(&mut Context)) {
    let (mut context, long_way): (NonNull<Context>, _) = match shortcut::take() {
        Some(context) => (context, None),
        None => {
            let Some(call) = Call::begin() else { return };
            (call.visit.context(), Some(call))
        }
    };
    // SAFETY: either way the share group is this thread's alone until the end, and calls do not nest.
    call(unsafe { context.as_mut() });
    long_way.map_or_else(shortcut::leave, Call::end);
}
