//! What GLX keeps for each X display.

use std::ffi::{CStr, c_char, c_int, c_ulong};
use std::ptr::null;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use verglas_abi::Out;
use verglas_tokens::glx;
use x11_dl::xlib::XVisualInfo;

use super::config::FbConfig;
use super::error::{Code, Result};
use super::screen::Screen;
use super::xdisplay::XDisplay;
use crate::boundary::{Boolean, Handle, Handles};
use crate::platform::xcb::{Connection, Dependent, Xid};
use crate::platform::{self, Context, Drawable, Kind};

const EXTENSIONS: &CStr = c"GLX_ARB_context_flush_control GLX_ARB_create_context \
    GLX_ARB_create_context_no_error GLX_ARB_create_context_profile GLX_ARB_create_context_robustness \
    GLX_ARB_fbconfig_float GLX_ARB_framebuffer_sRGB GLX_ARB_get_proc_address GLX_ARB_multisample \
    GLX_EXT_create_context_es2_profile GLX_EXT_create_context_es_profile GLX_EXT_fbconfig_packed_float \
    GLX_EXT_framebuffer_sRGB GLX_EXT_no_config_context GLX_EXT_swap_control GLX_EXT_swap_control_tear \
    GLX_EXT_visual_info GLX_EXT_visual_rating GLX_MESA_query_renderer GLX_MESA_swap_control \
    GLX_SGIS_multisample GLX_SGIX_fbconfig GLX_SGIX_pbuffer GLX_SGIX_visual_select_group \
    GLX_SGI_make_current_read GLX_SGI_swap_control ";

static DISPLAYS: Mutex<Vec<Arc<Display>>> = Mutex::new(Vec::new());

/// A context may be used with any connection to its server, so they are not kept by display.
pub static CONTEXTS: Handles<Context> = Handles::new();

/// The state of one display, from its first use until it is closed.
pub struct Display {
    handle: Handle,
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    /// An X window that was used as it is appears under its own number.
    pub drawables: Mutex<FxHashMap<Xid, Entry>>,
}

/// A drawable of a display.
pub struct Entry {
    pub drawable: Arc<Drawable>,
    pub event_mask: c_ulong,
}

impl Entry {
    /// The X window that it shows in.
    pub fn window(&self) -> Option<Xid> {
        self.drawable.x_id.filter(|_| self.drawable.kind == Kind::Window)
    }
}

impl Display {
    pub fn screen(&self, number: c_int) -> Option<&Screen> {
        self.screens.get(usize::try_from(number).ok()?)
    }

    pub fn config(&self, handle: Handle) -> Option<&FbConfig> {
        self.screens.iter().flat_map(|screen| &screen.configs).find(|config| Handle::of(*config) == handle)
    }

    pub fn config_of_visual(&self, visual: Option<&XVisualInfo>) -> Option<&FbConfig> {
        visual.and_then(|visual| self.screen(visual.screen)?.config_of_visual(visual.visualid))
    }
}

impl Dependent for Display {
    fn detach(&self) {
        DISPLAYS.lock().retain(|display| display.handle != self.handle);
        if platform::binding().is_some_and(|binding| binding.names.display == self.handle) {
            platform::release();
        }
        CONTEXTS.remove_where(|context| context.home.display == self.handle);
    }
}

impl XDisplay {
    /// The display of the current context, unless it has been closed.
    pub fn current() -> Option<Self> {
        let handle = platform::binding()?.names.display;
        let open = DISPLAYS.lock().iter().any(|display| display.handle == handle);
        // SAFETY: the handle is that of a display which is still open.
        open.then(|| unsafe { Self::from_handle(handle) })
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
            Arc::new(Display { handle: self.handle(), connection, screens, drawables: Mutex::default() });
        display.connection.add_dependent(Arc::downgrade(&display) as Weak<dyn Dependent>);
        displays.push(display.clone());
        Ok(display)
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
