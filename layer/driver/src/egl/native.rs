//! The platforms, and the program's pointers into them.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;

use crate::boundary::Handle;
use crate::platform::xcb::Connection;

/// A pointer to a platform's own display, window or pixmap, from the caller. On X11 it may be a number.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub struct NativePointer(*mut c_void);

// SAFETY: the displays of Xlib, xcb and Wayland may be used from any thread.
unsafe impl Send for NativePointer {}
// SAFETY: as above.
unsafe impl Sync for NativePointer {}

impl NativePointer {
    pub fn get(self) -> Option<NonNull<c_void>> {
        NonNull::new(self.0)
    }

    pub fn number(self) -> usize {
        self.0.addr()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    /// `EGL_DEFAULT_DISPLAY`: X11 if a server answers, and otherwise surfaceless.
    Default,
    Xlib,
    Xcb,
    Wayland,
    Surfaceless,
    Device,
}

/// What a display's windows are shown through.
pub enum Server {
    X11 { connection: Arc<Connection>, screen: usize },
    Wayland(NativePointer),
    None,
}

/// The one `EGLDeviceEXT`, which is also the native display of the device platform.
pub fn device_handle() -> Handle {
    static DEVICE: u8 = 0;
    Handle::of(&DEVICE)
}
