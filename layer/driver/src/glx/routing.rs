//! Under glvnd, leads a call of an extension function to the vendor that it belongs to.

use std::ffi::{CStr, c_int, c_ulong, c_void};
use std::ptr::null;
use std::sync::OnceLock;

use super::xdisplay::XDisplay;
use crate::boundary::{DispatchIndices, FunctionPointer, Handle};

pub type Vendor = *const c_void;

/// `__GLXapiExports`
#[repr(C)]
pub struct Exports {
    vendor_of_screen: extern "C" fn(XDisplay, c_int) -> Vendor,
    current_vendor: extern "C" fn() -> Vendor,
    fetch: extern "C" fn(Vendor, c_int) -> FunctionPointer,
    _context_mappings: [extern "C" fn(); 4],
    add_config: extern "C" fn(XDisplay, Handle, Vendor) -> c_int,
    _remove_config: extern "C" fn(),
    vendor_of_config: extern "C" fn(XDisplay, Handle) -> Vendor,
    add_drawable: extern "C" fn(XDisplay, c_ulong, Vendor) -> c_int,
    _remove_drawable: extern "C" fn(),
    vendor_of_drawable: extern "C" fn(XDisplay, c_ulong) -> Vendor,
}

pub static EXPORTS: OnceLock<&'static Exports> = OnceLock::new();
pub static INDICES: DispatchIndices = DispatchIndices::new();

/// What decides the vendor that a call belongs to.
#[derive(Clone, Copy)]
pub enum Route {
    Current,
    Screen(XDisplay, c_int),
    Config(XDisplay, Handle),
    Drawable(XDisplay, c_ulong),
    /// The call is another name for this function of glvnd's, which keeps track of what it makes and binds.
    AliasOf(&'static CStr),
}

impl Route {
    fn vendor(self, exports: &Exports) -> Vendor {
        match self {
            Self::Current => (exports.current_vendor)(),
            Self::Screen(display, screen) => (exports.vendor_of_screen)(display, screen),
            Self::Config(display, config) => (exports.vendor_of_config)(display, config),
            Self::Drawable(display, drawable) => (exports.vendor_of_drawable)(display, drawable),
            Self::AliasOf(_) => null(),
        }
    }

    /// Tells glvnd whose configuration a call on a screen has given.
    pub fn register_config(self, config: Handle) {
        if let (Some(exports), Self::Screen(display, _), Some(config)) = (EXPORTS.get(), self, config.given())
        {
            (exports.add_config)(display, config, self.vendor(exports));
        }
    }

    /// Tells glvnd whose drawable a call on a configuration has made.
    pub fn register_drawable(self, drawable: c_ulong) {
        if let (Some(exports), Self::Config(display, _), 1..) = (EXPORTS.get(), self, drawable) {
            (exports.add_drawable)(display, drawable, self.vendor(exports));
        }
    }
}

/// The function `name` of the vendor that `route` leads to, or null.
pub fn resolve(name: &str, route: Route) -> FunctionPointer {
    if let Route::AliasOf(core_name) = route {
        return glvnd_function(core_name);
    }
    let (Some(exports), Some(index)) = (EXPORTS.get(), INDICES.get(name)) else { return null() };
    let vendor = route.vendor(exports);
    if vendor.is_null() { null() } else { (exports.fetch)(vendor, index) }
}

fn glvnd_function(name: &CStr) -> FunctionPointer {
    // SAFETY: the names are C strings. Nothing is loaded, and the library stays so: it is the one that called us.
    unsafe {
        let glvnd = libc::dlopen(c"libGLX.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        if glvnd.is_null() {
            return null();
        }
        let function = libc::dlsym(glvnd, name.as_ptr());
        libc::dlclose(glvnd);
        function
    }
}
