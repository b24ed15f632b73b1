//! GLX's errors, which reach the program as if the X server had sent them.

use std::ffi::c_ulong;

use x11_dl::xlib::XErrorEvent;

use super::xdisplay::XDisplay;
use crate::boundary::{Boolean, Outcome};
use crate::platform::xlib;

pub type Result<T> = std::result::Result<T, Error>;

/// An error of the core protocol, or of GLX.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    Value,
    Window,
    Pixmap,
    Match,
    Access,
    Alloc,
    GlxContext,
    GlxDrawable,
    GlxPixmap,
    GlxFbConfig,
    GlxPbuffer,
    GlxWindow,
    GlxProfile,
}

impl Code {
    fn number(self, first_glx_error: u8) -> u8 {
        match self {
            Self::Value => 2,
            Self::Window => 3,
            Self::Pixmap => 4,
            Self::Match => 8,
            Self::Access => 10,
            Self::Alloc => 11,
            Self::GlxContext => first_glx_error,
            Self::GlxDrawable => first_glx_error + 2,
            Self::GlxPixmap => first_glx_error + 3,
            Self::GlxFbConfig => first_glx_error + 9,
            Self::GlxPbuffer => first_glx_error + 10,
            Self::GlxWindow => first_glx_error + 12,
            Self::GlxProfile => first_glx_error + 13,
        }
    }
}

/// The protocol request that each function stands for.
const REQUESTS: &[(&str, u8)] = &[
    ("glXCreateContext", 3),
    ("glXDestroyContext", 4),
    ("glXMakeCurrent", 5),
    ("glXIsDirect", 6),
    ("glXCopyContext", 10),
    ("glXSwapBuffers", 11),
    ("glXCreateGLXPixmap", 13),
    ("glXDestroyGLXPixmap", 15),
    ("glXCreatePixmap", 22),
    ("glXDestroyPixmap", 23),
    ("glXCreateNewContext", 24),
    ("glXQueryContext", 25),
    ("glXMakeContextCurrent", 26),
    ("glXCreatePbuffer", 27),
    ("glXDestroyPbuffer", 28),
    ("glXQueryDrawable", 29),
    ("glXGetSelectedEvent", 29),
    ("glXSelectEvent", 30),
    ("glXCreateWindow", 31),
    ("glXDestroyWindow", 32),
    ("glXCreateContextAttribsARB", 34),
];
/// `X_GLXVendorPrivate`, which stands for the rest.
const OTHER_REQUEST: u8 = 16;

pub struct Error {
    pub display: XDisplay,
    pub code: Code,
    pub resource: c_ulong,
}

impl XDisplay {
    pub fn error(self, code: Code, resource: c_ulong) -> Error {
        Error { display: self, code, resource }
    }
}

impl Error {
    /// Calls the program's error handler.
    fn send(self, function: &str) -> Option<()> {
        tracing::debug!("{function}: bad {:?} ({:#x})", self.code, self.resource);
        let (xlib, display) = (xlib::library()?, self.display.raw()?.as_ptr());
        let extension = self.display.extension();
        // SAFETY: the display is open, and the handler is called as Xlib would call it. Replacing the
        // handler is the only public way to learn it, so it is put straight back.
        unsafe {
            let handler = (xlib.XSetErrorHandler)(None);
            (xlib.XSetErrorHandler)(handler);
            let mut event = XErrorEvent {
                type_: 0,
                display,
                resourceid: self.resource,
                serial: (xlib.XNextRequest)(display) - 1,
                error_code: self.code.number(extension.first_error as u8),
                request_code: extension.major_opcode as u8,
                minor_code: REQUESTS.iter().find(|row| row.0 == function).map_or(OTHER_REQUEST, |row| row.1),
            };
            handler?(display, &mut event);
        }
        Some(())
    }
}

impl<T: Default> Outcome<T> for Result<T> {
    fn finish(self, function: &'static str) -> T {
        self.map_err(|error| error.send(function)).unwrap_or_default()
    }
}

impl Outcome<Boolean> for Result<()> {
    fn finish(self, function: &'static str) -> Boolean {
        self.map_err(|error| error.send(function)).is_ok().into()
    }
}
