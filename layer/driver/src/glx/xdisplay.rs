//! A program's Xlib display, and the Xlib calls that GLX makes on it.

use std::ffi::c_int;
use std::ptr::{NonNull, null_mut};

use x11_dl::xlib::{self, VisualIDMask, VisualScreenMask, XExtCodes, XVisualInfo};

use crate::boundary::Handle;
use crate::platform;

/// An open Xlib display from the caller, or null.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct XDisplay(*mut xlib::Display);

impl XDisplay {
    /// # Safety
    /// `handle` came from [`Self::handle`], and its display is still open.
    pub unsafe fn from_handle(handle: Handle) -> Self {
        Self(std::ptr::with_exposed_provenance_mut(handle.0))
    }

    pub fn raw(self) -> Option<NonNull<xlib::Display>> {
        NonNull::new(self.0)
    }

    pub fn handle(self) -> Handle {
        Handle(self.0.expose_provenance())
    }

    /// The numbers of the server's GLX. Where it has none, we use the last numbers that it could give.
    pub fn extension(self) -> XExtCodes {
        let mut codes = XExtCodes { extension: 0, major_opcode: 255, first_event: 110, first_error: 240 };
        if let (Some(xlib), Some(raw)) = (platform::xlib::library(), self.raw()) {
            let [mut opcode, mut event, mut error] = [0; 3];
            // SAFETY: the display is open, and the out-parameters are live.
            if unsafe {
                (xlib.XQueryExtension)(raw.as_ptr(), c"GLX".as_ptr(), &mut opcode, &mut event, &mut error)
            } != 0
            {
                codes = XExtCodes { major_opcode: opcode, first_event: event, first_error: error, ..codes };
            }
        }
        codes
    }

    /// A description of a visual, for the program to free.
    pub fn visual_info(self, screen: c_int, visual: u32) -> *mut XVisualInfo {
        let (Some(xlib), Some(raw)) = (platform::xlib::library(), self.raw()) else { return null_mut() };
        // SAFETY: the display is open, and the template is plain data of which only the masked fields count.
        unsafe {
            let mut template = XVisualInfo { visualid: visual.into(), screen, ..std::mem::zeroed() };
            (xlib.XGetVisualInfo)(raw.as_ptr(), VisualIDMask | VisualScreenMask, &mut template, &mut 0)
        }
    }

    /// Waits until the server has done all that the program asked of it.
    pub fn synchronize(self) {
        if let (Some(xlib), Some(raw)) = (platform::xlib::library(), self.raw()) {
            // SAFETY: the display is open.
            unsafe { (xlib.XSync)(raw.as_ptr(), 0) };
        }
    }
}
