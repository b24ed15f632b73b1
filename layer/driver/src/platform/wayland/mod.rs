//! A program's `wl_egl_window`. Vulkan speaks nearly all of the protocol.

mod canvas;
mod client;
mod throttle;

use std::env;
use std::ffi::{CStr, c_int, c_void};
use std::path::Path;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

use verglas_vulkan::NativeWindow;

use self::canvas::Canvas;
use self::client::EventQueue;
use self::throttle::Throttle;
use super::config::Opacity;
use super::picture::Picture;
use super::size::Size;

/// `struct wl_egl_window`, version 3, from `wayland-egl-backend.h`.
#[repr(C)]
struct EglWindow {
    _version: isize,
    size: [c_int; 2],
    _offset: [c_int; 2],
    attached_size: [c_int; 2],
    driver_private: *const AtomicBool,
    _on_resize: Option<extern "C" fn()>,
    on_destroy: Option<extern "C" fn(&AtomicBool)>,
    surface: *mut c_void,
}

/// Whether `native` is a `wl_display`, which starts with a pointer to its interface.
///
/// # Safety
/// A pointer can be read at `native`.
pub unsafe fn is_display(native: NonNull<c_void>) -> bool {
    // SAFETY: the caller's promise. `dladdr` follows no pointer, and names a symbol with a C string.
    unsafe {
        let mut symbol: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(native.cast().read(), &mut symbol) != 0
            && !symbol.dli_sname.is_null()
            && CStr::from_ptr(symbol.dli_sname) == c"wl_display_interface"
    }
}

/// Whether the environment names a compositor, by the rules of `wl_display_connect`.
pub fn has_default_display() -> bool {
    let name = env::var_os("WAYLAND_DISPLAY").unwrap_or("wayland-0".into());
    let socket = Path::new(&env::var_os("XDG_RUNTIME_DIR").unwrap_or_default()).join(name);
    env::var_os("WAYLAND_SOCKET").is_some() || socket.is_absolute() && socket.exists()
}

pub struct Window {
    display: NonNull<c_void>,
    window: NonNull<EglWindow>,
    /// Boxed, since the window points at it.
    destroyed: Box<AtomicBool>,
    throttle: Option<Throttle>,
    /// Made for the first frame that is copied.
    canvas: Option<Canvas>,
}

// SAFETY: EGL lets a surface move between threads; the program keeps them from using it at once.
unsafe impl Send for Window {}

extern "C" fn on_destroy(destroyed: &AtomicBool) {
    destroyed.store(true, Ordering::Release);
}

impl Window {
    /// Takes a window, unless it already has a surface.
    ///
    /// # Safety
    /// `window` is a `wl_egl_window` on `display`, which outlives the result.
    pub unsafe fn claim(display: NonNull<c_void>, window: NonNull<c_void>) -> Option<Self> {
        let mut window = window.cast::<EglWindow>();
        let destroyed = Box::new(AtomicBool::new(false));
        // SAFETY: the caller's promise.
        let fields = unsafe { window.as_mut() };
        if !fields.driver_private.is_null() {
            return None;
        }
        fields.driver_private = &raw const *destroyed;
        fields.on_destroy = Some(on_destroy);
        // SAFETY: the caller's promise.
        let throttle = unsafe { EventQueue::new(display.as_ptr()) }.map(Throttle::new);
        Some(Self { display, window, destroyed, throttle, canvas: None })
    }

    fn fields(&mut self) -> Option<&mut EglWindow> {
        if self.destroyed.load(Ordering::Acquire) {
            return None;
        }
        // SAFETY: the window is alive until it calls `on_destroy`.
        Some(unsafe { self.window.as_mut() })
    }

    /// The size that the program wants for its next frame.
    pub fn size(&mut self) -> Option<Size> {
        self.fields().map(|window| (window.size[0].max(1) as u32, window.size[1].max(1) as u32))
    }

    pub fn note_presented(&mut self, size: Size) {
        if let Some(window) = self.fields() {
            window.attached_size = [size.0 as c_int, size.1 as c_int];
        }
    }

    /// Makes the next [`Self::await_frame`] wait until the coming frame has been shown.
    pub fn ask_for_frame(&mut self) {
        if let (Some(surface), Some(throttle)) =
            (self.fields().map(|window| window.surface), &mut self.throttle)
        {
            // SAFETY: a surface outlives its `wl_egl_window`.
            unsafe { throttle.ask(surface) }
        }
    }

    pub fn await_frame(&mut self) {
        if let (true, Some(throttle)) = (self.fields().is_some(), &mut self.throttle) {
            throttle.wait();
        }
    }

    /// Shows `picture` with no help from Vulkan.
    pub fn show(&mut self, picture: &mut Picture, opacity: Opacity) -> Option<()> {
        let surface = self.fields()?.surface;
        if self.canvas.is_none() {
            // SAFETY: the display outlives the window.
            self.canvas = Canvas::new(unsafe { EventQueue::new(self.display.as_ptr()) }?, opacity);
        }
        // SAFETY: a surface outlives its `wl_egl_window`.
        unsafe { self.canvas.as_mut()?.show(surface, picture) }
    }

    pub fn for_vulkan(&mut self) -> Option<NativeWindow> {
        let display = self.display.as_ptr();
        self.fields().map(|window| NativeWindow::Wayland { display, surface: window.surface })
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        if let Some(window) = self.fields() {
            (window.driver_private, window.on_destroy) = (std::ptr::null(), None);
        }
    }
}
