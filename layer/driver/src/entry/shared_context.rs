//! A context that any thread may use.

use std::cell::{Cell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::Arc;

use verglas_state::{Context, ContextError, ContextRequest};
use verglas_vulkan::Device;

use super::current::thread_id;
use super::group_lock::GroupLock;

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
        let (group, context) = match share {
            Some(other) => {
                (other.group.clone(), other.with(|other| Context::new(device, request, Some(other)))?)
            }
            None => {
                let group = Group { lock: GroupLock::new(thread_id()), last_user: Cell::new(0) };
                (Arc::new(group), Context::new(device, request, None)?)
            }
        };
        Ok(Arc::new(Self { group, context: UnsafeCell::new(ManuallyDrop::new(context)) }))
    }

    /// Waits for the call that is running in the share group to return.
    pub fn wait_for_call(&self) {
        self.group.lock.clear();
    }

    /// Runs `call` on the context, current or not. Calls on one share group must not nest, and nothing that
    /// holds a GL object may leave `call`.
    #[inline]
    pub fn with<R>(&self, call: impl FnOnce(&mut Context) -> R) -> R {
        let _guard = self.group.lock.lock(thread_id());
        // SAFETY: the group's lock is held, and calls do not nest.
        let context = unsafe { &mut *self.context.get() };
        if self.group.last_user.get() != ptr::from_ref(self).addr() {
            self.group.last_user.set(ptr::from_ref(self).addr());
            context.distrust_shared_objects();
        }
        call(context)
    }
}

impl Drop for SharedContext {
    fn drop(&mut self) {
        let _guard = self.group.lock.lock(thread_id());
        // SAFETY: the context is not used again.
        unsafe { ManuallyDrop::drop(self.context.get_mut()) };
    }
}
