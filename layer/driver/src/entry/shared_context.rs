//! A context that any thread may use.

use std::cell::{Cell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::time::Duration;

use verglas_state::{Context, ContextError, ContextRequest};
use verglas_vulkan::Device;

use super::group_lock::{GroupLock, Guard};
use super::shortcut;
use super::thread::thread_id;

/// What the contexts of a share group have in common.
struct Group {
    lock: GroupLock,
    /// The address of the context that ran last. Guarded by `lock`.
    last_user: Cell<usize>,
}

/// A [`Context`] behind its share group's lock.
pub struct SharedContext {
    group: Arc<Group>,
    context: UnsafeCell<ManuallyDrop<Box<Context>>>,
}

// SAFETY: a context's `Rc`s and `RefCell`s are shared with its group alone, and they and `last_user` are
// only touched, and dropped, under the group's lock.
unsafe impl Send for SharedContext {}
// SAFETY: as above.
unsafe impl Sync for SharedContext {}
// SAFETY: `last_user` is only touched under the lock.
unsafe impl Sync for Group {}

impl SharedContext {
    /// Makes a context, in the share group of `share` if there is one.
    pub fn new(
        device: &Arc<Device>,
        request: ContextRequest,
        share: Option<&Self>,
    ) -> Result<Arc<Self>, ContextError> {
        let (group, mut context) = match share {
            Some(other) => {
                (other.group.clone(), other.with(|other| Context::new(device, request, Some(other)))?)
            }
            None => {
                let group = Group { lock: GroupLock::new(thread_id()), last_user: Cell::new(0) };
                (Arc::new(group), Context::new(device, request, None)?)
            }
        };
        context.enable_tails();
        Ok(Arc::new(Self { group, context: UnsafeCell::new(ManuallyDrop::new(context)) }))
    }

    /// Waits for the call that is running in the share group to return.
    pub fn wait_for_call(&self) {
        self.group.lock.clear();
    }

    /// Runs `call` on the context, current or not. Nothing that holds a GL object may leave `call`.
    ///
    /// # Panics
    /// If this thread is in a call on the share group already, as it is when a signal handler interrupts one.
    pub fn with<R>(&self, call: impl FnOnce(&mut Context) -> R) -> R {
        let visit = self.visit().expect("a call came in the middle of another on the same share group");
        // SAFETY: the group's lock is held, and calls do not nest.
        call(unsafe { visit.context().as_mut() })
    }

    /// Locks the share group, unless this thread holds it already.
    #[inline]
    pub(super) fn visit(&self) -> Option<Visit<'_>> {
        if self.group.lock.is_held_by(thread_id()) {
            return None;
        }
        shortcut::close();
        let visit = Visit { shared: self, guard: self.group.lock.lock(thread_id()) };
        if self.group.last_user.replace(ptr::from_ref(self).addr()) != ptr::from_ref(self).addr() {
            // SAFETY: the group's lock is held, and calls do not nest.
            unsafe { visit.context().as_mut() }.follow_shared_objects();
        }
        Some(visit)
    }
}

/// A context whose share group is locked.
pub(super) struct Visit<'a> {
    shared: &'a SharedContext,
    guard: Guard<'a>,
}

impl Visit<'_> {
    /// It may be used while the visit lasts.
    #[inline]
    pub fn context(&self) -> NonNull<Context> {
        // SAFETY: the group's lock is held, and calls do not nest.
        NonNull::from(&mut ***unsafe { &mut *self.shared.context.get() })
    }

    pub fn is_to(&self, shared: *const SharedContext) -> bool {
        ptr::eq(self.shared, shared)
    }

    /// The context must be the calling thread's current one.
    pub fn open_shortcut(&self) {
        if let Some(lock) = self.guard.biased_lock() {
            shortcut::open(self.context(), lock);
        }
    }
}

impl Drop for SharedContext {
    fn drop(&mut self) {
        if self.group.lock.is_held_by(thread_id()) {
            // The call that is under way may be using the group's objects, so the context is leaked.
            return std::mem::forget(self.group.clone());
        }
        // Dropping the context waits for its work, which must not hold up the rest of the group.
        if let Ok(fence) = self.with(|ctx| ctx.gpu().fence()) {
            fence.wait(Duration::MAX);
        }
        let _guard = self.group.lock.lock(thread_id());
        // SAFETY: the context is not used again.
        unsafe { ManuallyDrop::drop(self.context.get_mut()) };
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    #[test]
    fn a_call_inside_another_on_the_same_share_group_is_refused() {
        let device = Device::new(&Default::default()).unwrap();
        let new = |share| SharedContext::new(&device, ContextRequest::default(), share).unwrap();
        let (first, stranger) = (new(None), new(None));
        let second = new(Some(&first));
        let runs_inside = |inner: &SharedContext| {
            first.with(|_| catch_unwind(AssertUnwindSafe(|| inner.with(|_| ()))).is_ok())
        };
        // The second round has the mutex in place of the bias.
        for _ in 0..2 {
            assert_eq!([&*first, &*second, &*stranger].map(runs_inside), [false, false, true]);
            first.wait_for_call();
        }
    }
}
