//! libwayland-client, and an event queue of ours that the program does not see.

use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null_mut};
use std::time::{Duration, Instant};

pub(super) type Object = *mut c_void;

/// Stands in a request for the object that it makes.
pub(super) const NEW: Object = null_mut();
/// How long to wait for a compositor, which never answers for a hidden window.
const PATIENCE: Duration = Duration::from_secs(1);

functions! {
    "libwayland-client.so.0", "wl_";
    buffer_interface: &'static c_void,
    callback_interface: &'static c_void,
    registry_interface: &'static c_void,
    shm_interface: &'static c_void,
    shm_pool_interface: &'static c_void,
    display_create_queue: unsafe extern "C" fn(Object) -> Object,
    display_dispatch_queue_pending: unsafe extern "C" fn(Object, Object) -> c_int,
    display_prepare_read_queue: unsafe extern "C" fn(Object, Object) -> c_int,
    display_read_events: unsafe extern "C" fn(Object) -> c_int,
    display_cancel_read: unsafe extern "C" fn(Object),
    display_roundtrip_queue: unsafe extern "C" fn(Object, Object) -> c_int,
    display_flush: unsafe extern "C" fn(Object) -> c_int,
    display_get_fd: unsafe extern "C" fn(Object) -> c_int,
    event_queue_destroy: unsafe extern "C" fn(Object),
    proxy_create_wrapper: unsafe extern "C" fn(Object) -> Object,
    proxy_wrapper_destroy: unsafe extern "C" fn(Object),
    proxy_set_queue: unsafe extern "C" fn(Object, Object),
    proxy_marshal: unsafe extern "C" fn(Object, u32, ...),
    proxy_marshal_constructor_versioned: unsafe extern "C" fn(Object, u32, &'static c_void, u32, ...) -> Object,
    proxy_marshal_constructor: unsafe extern "C" fn(Object, u32, &'static c_void, ...) -> Object,
    proxy_add_listener: unsafe extern "C" fn(Object, *const c_void, *const c_void) -> c_int,
    proxy_destroy: unsafe extern "C" fn(Object),
}

/// The objects that it makes must be destroyed before it is.
pub(super) struct EventQueue {
    pub wl: &'static Functions,
    pub display: Object,
    queue: NonNull<c_void>,
}

impl EventQueue {
    /// # Safety
    /// `display` is a `wl_display` that outlives the result.
    pub unsafe fn new(display: Object) -> Option<Self> {
        let wl = FUNCTIONS.as_ref()?;
        // SAFETY: the caller's promise.
        let queue = NonNull::new(unsafe { (wl.display_create_queue)(display) })?;
        Some(Self { wl, display, queue })
    }

    /// Asks one of the program's objects for a new one, whose events come to this queue.
    ///
    /// # Safety
    /// `parent` is a live object of the display, and the only argument of its `request` is a new `interface`.
    pub unsafe fn make(
        &self,
        parent: Object,
        request: u32,
        interface: &'static c_void,
    ) -> Option<NonNull<c_void>> {
        let wl = self.wl;
        // SAFETY: the caller's promise.
        unsafe {
            let wrapper = NonNull::new((wl.proxy_create_wrapper)(parent))?.as_ptr();
            (wl.proxy_set_queue)(wrapper, self.queue.as_ptr());
            let made = (wl.proxy_marshal_constructor)(wrapper, request, interface, NEW);
            (wl.proxy_wrapper_destroy)(wrapper);
            NonNull::new(made)
        }
    }

    /// Waits until the compositor has dealt with every request so far.
    pub fn round_trip(&self) {
        // SAFETY: the queue is of this display.
        unsafe { (self.wl.display_roundtrip_queue)(self.display, self.queue.as_ptr()) };
    }

    /// Dispatches events until `is_done`. False if the window seems hidden, or the connection has failed.
    pub fn wait_until(&self, is_done: impl Fn() -> bool) -> bool {
        let deadline = Instant::now() + PATIENCE;
        // SAFETY: the queue is of this display.
        while unsafe { (self.wl.display_dispatch_queue_pending)(self.display, self.queue.as_ptr()) } >= 0 {
            if is_done() {
                return true;
            }
            let left = deadline.saturating_duration_since(Instant::now());
            if left.is_zero() || !self.read_events(left) {
                break;
            }
        }
        false
    }

    /// Reads as libwayland asks of a thread that is not the only reader. False if the connection has failed.
    fn read_events(&self, timeout: Duration) -> bool {
        let (wl, display) = (self.wl, self.display);
        // SAFETY: a read that was prepared is either made or cancelled.
        unsafe {
            if (wl.display_prepare_read_queue)(display, self.queue.as_ptr()) != 0 {
                return true;
            }
            (wl.display_flush)(display);
            let mut socket =
                libc::pollfd { fd: (wl.display_get_fd)(display), events: libc::POLLIN, revents: 0 };
            if libc::poll(&mut socket, 1, timeout.as_millis() as c_int + 1) > 0 {
                return (wl.display_read_events)(display) == 0;
            }
            (wl.display_cancel_read)(display);
        }
        true
    }
}

impl Drop for EventQueue {
    fn drop(&mut self) {
        // SAFETY: no object is left on the queue, and the display is still open.
        unsafe { (self.wl.event_queue_destroy)(self.queue.as_ptr()) }
    }
}
