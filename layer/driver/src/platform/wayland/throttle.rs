//! Waiting for the compositor to want another frame.
//!
//! Vulkan's FIFO mode may wait for that inside `vkQueuePresentKHR`, with the device's one queue locked and no
//! time limit, and a hidden window never gets an answer. So we present in mailbox mode, and wait here.

use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

type Object = *mut c_void;
type Listener = extern "C" fn(&AtomicBool, Object, u32);

/// How long a hidden window's swap takes.
const PATIENCE: Duration = Duration::from_secs(1);
/// The number of the request `wl_surface.frame`.
const FRAME: u32 = 3;

functions! {
    "libwayland-client.so.0", "wl_";
    callback_interface: &'static c_void,
    display_create_queue: unsafe extern "C" fn(Object) -> Object,
    display_dispatch_queue_pending: unsafe extern "C" fn(Object, Object) -> c_int,
    display_prepare_read_queue: unsafe extern "C" fn(Object, Object) -> c_int,
    display_read_events: unsafe extern "C" fn(Object) -> c_int,
    display_cancel_read: unsafe extern "C" fn(Object),
    display_flush: unsafe extern "C" fn(Object) -> c_int,
    display_get_fd: unsafe extern "C" fn(Object) -> c_int,
    event_queue_destroy: unsafe extern "C" fn(Object),
    proxy_create_wrapper: unsafe extern "C" fn(Object) -> Object,
    proxy_wrapper_destroy: unsafe extern "C" fn(Object),
    proxy_set_queue: unsafe extern "C" fn(Object, Object),
    proxy_marshal_constructor: unsafe extern "C" fn(Object, u32, &'static c_void, ...) -> Object,
    proxy_add_listener: unsafe extern "C" fn(Object, &'static Listener, *const AtomicBool) -> c_int,
    proxy_destroy: unsafe extern "C" fn(Object),
}

extern "C" fn on_done(is_done: &AtomicBool, _callback: Object, _time: u32) {
    is_done.store(true, Ordering::Relaxed);
}

/// A window's frame callbacks, on an event queue that the program does not see.
pub(super) struct Throttle {
    wl: &'static Functions,
    display: Object,
    queue: NonNull<c_void>,
    callback: Option<NonNull<c_void>>,
    /// Boxed, since the callback points at it.
    is_done: Box<AtomicBool>,
}

impl Throttle {
    /// # Safety
    /// `display` is a `wl_display` that outlives the result.
    pub unsafe fn new(display: Object) -> Option<Self> {
        let wl = FUNCTIONS.as_ref()?;
        // SAFETY: the caller's promise.
        let queue = NonNull::new(unsafe { (wl.display_create_queue)(display) })?;
        Some(Self { wl, display, queue, callback: None, is_done: Box::default() })
    }

    /// Asks to hear when the surface's next commit has been shown, unless a question is still open.
    ///
    /// # Safety
    /// `surface` is a live `wl_surface` of the display.
    pub unsafe fn ask(&mut self, surface: Object) {
        static LISTENER: Listener = on_done;
        if self.callback.is_some() {
            return;
        }
        let wl = self.wl;
        self.is_done.store(false, Ordering::Relaxed);
        // SAFETY: the request's one argument is the new object, which is destroyed before `is_done` is.
        unsafe {
            let Some(wrapper) = NonNull::new((wl.proxy_create_wrapper)(surface)) else { return };
            (wl.proxy_set_queue)(wrapper.as_ptr(), self.queue.as_ptr());
            let new: Object = null_mut();
            let callback =
                (wl.proxy_marshal_constructor)(wrapper.as_ptr(), FRAME, wl.callback_interface, new);
            (wl.proxy_wrapper_destroy)(wrapper.as_ptr());
            self.callback = NonNull::new(callback);
            if self.callback.is_some() {
                (wl.proxy_add_listener)(callback, &LISTENER, &raw const *self.is_done);
            }
        }
    }

    /// Waits for the answer, or until the window seems hidden.
    pub fn wait(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        while self.callback.is_some() {
            // SAFETY: the queue is of this display.
            if unsafe { (self.wl.display_dispatch_queue_pending)(self.display, self.queue.as_ptr()) } < 0 {
                return;
            }
            let left = deadline.saturating_duration_since(Instant::now());
            if self.is_done.load(Ordering::Relaxed) {
                self.forget_callback();
            } else if left.is_zero() || !self.read_events(left) {
                return;
            }
        }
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

    fn forget_callback(&mut self) {
        if let Some(callback) = self.callback.take() {
            // SAFETY: it is ours, and is not used again.
            unsafe { (self.wl.proxy_destroy)(callback.as_ptr()) }
        }
    }
}

impl Drop for Throttle {
    fn drop(&mut self) {
        self.forget_callback();
        // SAFETY: no object is left on the queue, and the display is still open.
        unsafe { (self.wl.event_queue_destroy)(self.queue.as_ptr()) }
    }
}
