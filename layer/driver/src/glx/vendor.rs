//! The GLX vendor interface of glvnd, ABI 1.0.

use std::ffi::{c_int, c_ulong, c_void};
use std::ptr::null;
use std::sync::OnceLock;

use super::FUNCTIONS;
use super::display::XDisplay;
use crate::boundary::{Boolean, Dispatch, FunctionPointer, Name};

type Vendor = *const c_void;

/// `__GLXapiExports`
#[repr(C)]
struct Exports {
    vendor_of_screen: extern "C" fn(XDisplay, c_int) -> Vendor,
    current_vendor: extern "C" fn() -> Vendor,
    fetch: extern "C" fn(Vendor, c_int) -> FunctionPointer,
    _context_and_config_mappings: [extern "C" fn(); 9],
    vendor_of_drawable: extern "C" fn(XDisplay, c_ulong) -> Vendor,
}

/// The start of `__GLXapiImports`. The rest is optional, and comes zeroed.
#[repr(C)]
struct Imports {
    is_screen_supported: Option<extern "C" fn(XDisplay, c_int) -> Boolean>,
    proc_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    dispatch_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    set_dispatch_index: Option<extern "C" fn(Name, c_int)>,
}

static EXPORTS: OnceLock<&'static Exports> = OnceLock::new();
static DISPATCH: Dispatch = Dispatch::new(FUNCTIONS);

#[unsafe(no_mangle)]
extern "C" fn __glx_Main(
    version: u32,
    exports: &'static Exports,
    _vendor: Vendor,
    imports: &mut Imports,
) -> Boolean {
    if version >> 16 != 1 {
        return false.into();
    }
    EXPORTS.get_or_init(|| exports);
    *imports = Imports {
        is_screen_supported: Some(is_screen_supported),
        proc_address: Some(super::glXGetProcAddress),
        dispatch_address: Some(dispatch_address),
        set_dispatch_index: Some(set_dispatch_index),
    };
    true.into()
}

/// Even with no Vulkan device: a refusal would put the program on the system's GL without a word.
extern "C" fn is_screen_supported(_display: XDisplay, _screen: c_int) -> Boolean {
    true.into()
}

extern "C" fn dispatch_address(name: Name) -> FunctionPointer {
    DISPATCH.stub(name)
}

extern "C" fn set_dispatch_index(name: Name, index: c_int) {
    DISPATCH.set_index(name, index)
}

/// What decides the vendor that a call belongs to.
pub enum Route {
    Current,
    Screen(XDisplay, c_int),
    Drawable(XDisplay, c_ulong),
}

/// The function `name` of the vendor that `route` leads to, or null.
pub fn resolve(name: &str, route: Route) -> FunctionPointer {
    let (Some(exports), Some(index)) = (EXPORTS.get(), DISPATCH.index(name)) else { return null() };
    let vendor = match route {
        Route::Current => (exports.current_vendor)(),
        Route::Screen(display, screen) => (exports.vendor_of_screen)(display, screen),
        Route::Drawable(display, drawable) => (exports.vendor_of_drawable)(display, drawable),
    };
    if vendor.is_null() { null() } else { (exports.fetch)(vendor, index) }
}
