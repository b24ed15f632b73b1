//! Waiting for the compositor to want another frame.
//!
//! Vulkan's FIFO mode may wait for that inside `vkQueuePresentKHR`, with the device's one queue locked and no
//! time limit, and a hidden window never gets an answer. So we present in mailbox mode, and wait here.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

use super::client::{EventQueue, Object};

/// The number of the request `wl_surface.frame`.
const SURFACE_FRAME: u32 = 3;

static CALLBACK_LISTENER: extern "C" fn(&AtomicBool, Object, u32) = on_done;

extern "C" fn on_done(is_done: &AtomicBool, _callback: Object, _time: u32) {
    is_done.store(true, Ordering::Relaxed);
}

/// A window's frame callbacks.
pub(super) struct Throttle {
    events: EventQueue,
    callback: Option<NonNull<c_void>>,
    /// Boxed, since the callback points at it.
    is_done: Box<AtomicBool>,
}

impl Throttle {
    pub fn new(events: EventQueue) -> Self {
        Self { events, callback: None, is_done: Box::default() }
    }

    /// Asks to hear when the surface's next commit has been shown, unless a question is still open.
    ///
    /// # Safety
    /// `surface` is a live `wl_surface` of the display.
    pub unsafe fn ask(&mut self, surface: Object) {
        if self.callback.is_some() {
            return;
        }
        let wl = self.events.wl;
        self.is_done.store(false, Ordering::Relaxed);
        // SAFETY: the request's one argument is the new object, which is destroyed before `is_done` is.
        unsafe {
            self.callback = self.events.make(surface, SURFACE_FRAME, wl.callback_interface);
            if let Some(callback) = self.callback {
                let (listener, data) = (&raw const CALLBACK_LISTENER, &raw const *self.is_done);
                (wl.proxy_add_listener)(callback.as_ptr(), listener.cast(), data.cast());
            }
        }
    }

    /// Waits for the answer, or until the window seems hidden.
    pub fn wait(&mut self) {
        if self.callback.is_some() && self.events.wait_until(|| self.is_done.load(Ordering::Relaxed)) {
            self.forget_callback();
        }
    }

    fn forget_callback(&mut self) {
        if let Some(callback) = self.callback.take() {
            // SAFETY: it is ours, and is not used again.
            unsafe { (self.events.wl.proxy_destroy)(callback.as_ptr()) }
        }
    }
}

impl Drop for Throttle {
    fn drop(&mut self) {
        self.forget_callback();
    }
}
