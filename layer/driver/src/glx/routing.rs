//! Under glvnd, leads a call of an extension function to the vendor that it belongs to.

use std::ffi::{c_int, c_ulong, c_void};
use std::ptr::null;
use std::sync::OnceLock;

use super::xdisplay::XDisplay;
use crate::boundary::{DispatchIndices, FunctionPointer};

pub type Vendor = *const c_void;

/// `__GLXapiExports`
#[repr(C)]
pub struct Exports {
    vendor_of_screen: extern "C" fn(XDisplay, c_int) -> Vendor,
    current_vendor: extern "C" fn() -> Vendor,
    fetch: extern "C" fn(Vendor, c_int) -> FunctionPointer,
    _context_and_config_mappings: [extern "C" fn(); 9],
    vendor_of_drawable: extern "C" fn(XDisplay, c_ulong) -> Vendor,
}

pub static EXPORTS: OnceLock<&'static Exports> = OnceLock::new();
pub static INDICES: DispatchIndices = DispatchIndices::new();

/// What decides the vendor that a call belongs to.
pub enum Route {
    Current,
    Screen(XDisplay, c_int),
    Drawable(XDisplay, c_ulong),
}

/// The function `name` of the vendor that `route` leads to, or null.
pub fn resolve(name: &str, route: Route) -> FunctionPointer {
    let (Some(exports), Some(index)) = (EXPORTS.get(), INDICES.get(name)) else { return null() };
    let vendor = match route {
        Route::Current => (exports.current_vendor)(),
        Route::Screen(display, screen) => (exports.vendor_of_screen)(display, screen),
        Route::Drawable(display, drawable) => (exports.vendor_of_drawable)(display, drawable),
    };
    if vendor.is_null() { null() } else { (exports.fetch)(vendor, index) }
}
