//! What GLX keeps for each X display.

use std::ffi::{CStr, c_char, c_int, c_ulong};
use std::ptr::{NonNull, null, null_mut};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use verglas_abi::Out;
use x11_dl::xlib::{self, VisualIDMask, VisualScreenMask, XExtCodes, XVisualInfo};

use super::config::Screen;
use super::drawable::Drawables;
use super::error::{Code, Error, Result};
use crate::boundary::{Boolean, Handle};
use crate::platform;
use crate::platform::xcb::{Connection, Dependent};
use verglas_tokens::glx;

const EXTENSIONS: &CStr = c"GLX_ARB_context_flush_control GLX_ARB_create_context \
    GLX_ARB_create_context_no_error GLX_ARB_create_context_profile GLX_ARB_create_context_robustness \
    GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address GLX_ARB_multisample GLX_EXT_create_context_es2_profile \
    GLX_EXT_create_context_es_profile GLX_EXT_framebuffer_sRGB GLX_EXT_no_config_context \
    GLX_EXT_swap_control GLX_EXT_swap_control_tear GLX_EXT_visual_info GLX_EXT_visual_rating \
    GLX_MESA_query_renderer GLX_MESA_swap_control GLX_SGI_swap_control ";

static DISPLAYS: Mutex<Vec<Arc<Display>>> = Mutex::new(Vec::new());

/// The state of one display, from its first use until it is closed.
pub struct Display {
    handle: Handle,
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    pub drawables: Drawables,
}

impl Display {
    pub fn screen(&self, number: c_int) -> Option<&Screen> {
        self.screens.get(usize::try_from(number).ok()?)
    }
}

impl Dependent for Display {
    fn detach(&self) {
        DISPLAYS.lock().retain(|display| display.handle != self.handle);
        if platform::binding().is_some_and(|binding| binding.names.display == self.handle) {
            platform::release();
        }
        super::context::destroy_all(self.handle);
    }
}

/// An open Xlib display from the caller, or null.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct XDisplay(*mut xlib::Display);

impl XDisplay {
    /// The display of the current context, unless it has been closed.
    pub fn current() -> Option<Self> {
        let handle = platform::binding()?.names.display;
        let open = DISPLAYS.lock().iter().any(|display| display.handle == handle);
        open.then(|| Self(std::ptr::with_exposed_provenance_mut(handle.0)))
    }

    pub fn raw(self) -> Option<NonNull<xlib::Display>> {
        NonNull::new(self.0)
    }

    pub fn handle(self) -> Handle {
        Handle(self.0.expose_provenance())
    }

    pub fn error(self, code: Code, resource: c_ulong) -> Error {
        Error { display: self, code, resource }
    }

    pub fn state(self) -> Result<Arc<Display>> {
        let mut displays = DISPLAYS.lock();
        if let Some(display) = displays.iter().find(|display| display.handle == self.handle()) {
            return Ok(display.clone());
        }
        // SAFETY: the display is open.
        let connection = self.raw().and_then(|raw| unsafe { platform::xlib::connection(raw) });
        let connection = connection.ok_or(self.error(Code::Alloc, 0))?;
        let screens =
            (0..).zip(connection.screens()).map(|(number, visuals)| Screen::new(number, &visuals)).collect();
        let display =
            Arc::new(Display { handle: self.handle(), connection, screens, drawables: Drawables::default() });
        display.connection.add_dependent(Arc::downgrade(&display) as Weak<dyn Dependent>);
        displays.push(display.clone());
        Ok(display)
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

/// We need nothing of the server's GLX, so any server will do.
pub fn query_extension(display: XDisplay, first_error: Out<c_int>, first_event: Out<c_int>) -> Boolean {
    let codes = display.extension();
    first_error.set(codes.first_error);
    first_event.set(codes.first_event);
    true.into()
}

pub fn query_version(_display: XDisplay, major: Out<c_int>, minor: Out<c_int>) -> Boolean {
    major.set(1);
    minor.set(4);
    true.into()
}

pub fn client_string(_display: XDisplay, name: c_int) -> *const c_char {
    match name {
        glx::VENDOR => c"verglas".as_ptr(),
        glx::VERSION => c"1.4".as_ptr(),
        glx::EXTENSIONS => EXTENSIONS.as_ptr(),
        _ => null(),
    }
}

pub fn server_string(display: XDisplay, _screen: c_int, name: c_int) -> *const c_char {
    client_string(display, name)
}

pub fn extensions(_display: XDisplay, _screen: c_int) -> *const c_char {
    EXTENSIONS.as_ptr()
}
