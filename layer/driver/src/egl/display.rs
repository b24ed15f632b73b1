//! Displays, and the platforms that they stand on.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use parking_lot::Mutex;
use verglas_abi::Out;
use verglas_vulkan::Fence;

use super::attributes::{Word, pairs};
use super::config::{self, EglConfig};
use super::error::{Error, Result};
use super::native::{NativePointer, Platform, Server, device_handle};
use crate::boundary::{Attributes, Handle, Handles};
use crate::platform::config::Config;
use crate::platform::xcb::Connection;
use crate::platform::{self, Context, Drawable, wayland, xlib};
use verglas_tokens::egl;

pub const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base \
    EGL_EXT_device_enumeration EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device \
    EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb \
    EGL_KHR_client_get_all_proc_addresses EGL_KHR_platform_wayland EGL_KHR_platform_x11 \
    EGL_MESA_platform_surfaceless";

const EXTENSIONS: &CStr = c"EGL_EXT_create_context_robustness EGL_EXT_present_opaque \
    EGL_KHR_config_attribs EGL_KHR_context_flush_control \
    EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync \
    EGL_KHR_get_all_proc_addresses EGL_KHR_gl_colorspace EGL_KHR_no_config_context \
    EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image EGL_KHR_gl_texture_cubemap_image \
    EGL_KHR_gl_renderbuffer_image EGL_KHR_image_base EGL_KHR_surfaceless_context EGL_KHR_wait_sync \
    EGL_MESA_configless_context EGL_MESA_query_driver";

/// Displays are never destroyed, as EGL requires.
static DISPLAYS: Mutex<Vec<&'static Display>> = Mutex::new(Vec::new());

struct Display {
    platform: Platform,
    native: NativePointer,
    screen: Option<usize>,
    session: Mutex<Option<Arc<Session>>>,
}

/// What a display has from `eglInitialize` to `eglTerminate`.
pub struct Session {
    pub platform: Platform,
    pub server: Server,
    pub configs: Vec<EglConfig>,
    pub contexts: Handles<Context>,
    pub surfaces: Handles<Drawable>,
    pub syncs: Handles<Fence>,
}

impl Session {
    pub fn egl_config(&self, handle: Handle) -> Result<&EglConfig> {
        self.configs.iter().find(|config| Handle::of(*config) == handle).ok_or(Error::BadConfig)
    }

    pub fn config(&self, handle: Handle) -> Result<Config> {
        self.egl_config(handle).map(|found| found.config)
    }
}

impl Display {
    fn connect(&self) -> Option<Server> {
        let (connection, default_screen) = match (self.platform, self.native.get()) {
            (Platform::Wayland, None) if !wayland::has_default_display() => return None,
            (Platform::Wayland, _) => return Some(Server::Wayland(self.native)),
            (Platform::Surfaceless | Platform::Device, _) => return Some(Server::None),
            (Platform::Default, _) => match Connection::shared_default() {
                Some(found) => found,
                None => return Some(Server::None),
            },
            (_, None) => Connection::shared_default()?,
            // SAFETY: the caller gave an open display of this platform, and keeps it open while it is used.
            (Platform::Xlib, Some(raw)) => unsafe {
                (
                    xlib::connection(raw.cast())?,
                    (xlib::library()?.XDefaultScreen)(raw.cast().as_ptr()) as usize,
                )
            },
            // SAFETY: as above.
            (Platform::Xcb, Some(raw)) => (unsafe { Connection::borrow(raw) }?, 0),
        };
        Some(Server::X11 { connection, screen: self.screen.unwrap_or(default_screen) })
    }
}

fn lookup(handle: Handle) -> Result<&'static Display> {
    DISPLAYS.lock().iter().copied().find(|display| Handle::of(*display) == handle).ok_or(Error::BadDisplay)
}

/// Fails unless `handle` is a display, initialized or not.
pub fn check(handle: Handle) -> Result<()> {
    lookup(handle).map(drop)
}

pub fn session(handle: Handle) -> Result<Arc<Session>> {
    lookup(handle)?.session.lock().clone().ok_or(Error::NotInitialized)
}

fn find_or_add(platform: Platform, native: NativePointer, screen: Option<usize>) -> Handle {
    if platform::is_starting_vulkan() {
        return Handle::NONE;
    }
    let mut displays = DISPLAYS.lock();
    let known =
        displays.iter().find(|d| (d.platform, d.native, d.screen) == (platform, native, screen)).copied();
    Handle::of(known.unwrap_or_else(|| {
        let display = Box::leak(Box::new(Display { platform, native, screen, session: Mutex::new(None) }));
        displays.push(display);
        display
    }))
}

/// `eglGetDisplay`, which must guess what its argument is.
pub fn get(native: NativePointer) -> Result<Handle> {
    let platform = match (native.get(), std::env::var("EGL_PLATFORM").as_deref()) {
        (None, Ok("surfaceless")) => Platform::Surfaceless,
        (None, Ok("wayland")) => Platform::Wayland,
        (None, _) => Platform::Default,
        _ if Handle(native.number()) == device_handle() => Platform::Device,
        // SAFETY: the display of every platform is a structure at least as large as a pointer.
        (Some(raw), _) if unsafe { wayland::is_display(raw) } => Platform::Wayland,
        (Some(_), _) => Platform::Xlib,
    };
    Ok(find_or_add(platform, native, None))
}

pub fn get_for_platform<T: Word>(
    platform: i32,
    native: NativePointer,
    list: Attributes<T>,
) -> Result<Handle> {
    let platform = match platform {
        egl::PLATFORM_X11_KHR => Platform::Xlib,
        egl::PLATFORM_XCB_EXT => Platform::Xcb,
        egl::PLATFORM_WAYLAND_KHR => Platform::Wayland,
        egl::PLATFORM_SURFACELESS_MESA if native.get().is_none() => Platform::Surfaceless,
        egl::PLATFORM_DEVICE_EXT if Handle(native.number()) == device_handle() => Platform::Device,
        _ => return Err(Error::BadParameter),
    };
    let mut screen = None;
    for (name, value) in pairs(list) {
        match (platform, name) {
            (Platform::Xlib, egl::PLATFORM_X11_SCREEN_KHR)
            | (Platform::Xcb, egl::PLATFORM_XCB_SCREEN_EXT) => {
                screen = Some(usize::try_from(value).map_err(|_| Error::BadAttribute)?);
            }
            _ => return Err(Error::BadAttribute),
        }
    }
    Ok(find_or_add(platform, native, screen))
}

pub fn initialize(handle: Handle, major: Out<i32>, minor: Out<i32>) -> Result<()> {
    let display = lookup(handle)?;
    let mut session = display.session.lock();
    // A program may close its X display with no `eglTerminate`, and get the same address for the next.
    session
        .take_if(|old| matches!(&old.server, Server::X11 { connection, .. } if connection.raw().is_none()));
    if session.is_none() {
        platform::device().ok_or(Error::NotInitialized)?;
        let server = display.connect().ok_or(Error::NotInitialized)?;
        *session = Some(Arc::new(Session {
            platform: display.platform,
            configs: config::all(&server).ok_or(Error::NotInitialized)?,
            server,
            contexts: Handles::new(),
            surfaces: Handles::new(),
            syncs: Handles::new(),
        }));
    }
    major.set(1);
    minor.set(5);
    Ok(())
}

pub fn terminate(handle: Handle) -> Result<()> {
    let session = lookup(handle)?.session.lock().take();
    platform::image::destroy_all(handle);
    // A current surface lives on, but the program may now close the connection that it is shown through.
    for surface in session.iter().flat_map(|session| session.surfaces.remove_where(|_| true)) {
        surface.detach();
    }
    Ok(())
}

pub fn query_string(handle: Handle, name: i32) -> Result<*const c_char> {
    if handle != Handle::NONE || !matches!(name, egl::EXTENSIONS | egl::VERSION) {
        session(handle)?;
    }
    let text = match name {
        egl::EXTENSIONS if handle == Handle::NONE => CLIENT_EXTENSIONS,
        egl::EXTENSIONS => EXTENSIONS,
        egl::VERSION => c"1.5 verglas",
        egl::VENDOR => c"verglas",
        egl::CLIENT_APIS => c"OpenGL OpenGL_ES",
        _ => return Err(Error::BadParameter),
    };
    Ok(text.as_ptr())
}

pub fn driver_name(handle: Handle) -> Result<*const c_char> {
    session(handle).map(|_| c"verglas".as_ptr())
}

/// The options that `drirc` files can set, which are none, as XML for the caller to free.
pub fn driver_options(handle: Handle) -> Result<*const c_char> {
    const OPTIONS: &CStr = c"<?xml version=\"1.0\" standalone=\"yes\"?>\n<driinfo/>\n";
    session(handle)?;
    // SAFETY: it is a C string.
    let copy = unsafe { libc::strdup(OPTIONS.as_ptr()) };
    if copy.is_null() { Err(Error::BadAlloc) } else { Ok(copy) }
}
