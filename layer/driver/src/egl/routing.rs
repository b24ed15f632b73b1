//! Under glvnd, leads a call of an extension function to the vendor that it belongs to.

use std::ffi::{c_int, c_void};
use std::ptr::null;
use std::sync::OnceLock;

use verglas_tokens::egl;

use crate::boundary::{Boolean, DispatchIndices, FunctionPointer, Handle};

pub type Vendor = *const c_void;

/// The start of `__EGLapiExports`.
#[repr(C)]
pub struct Exports {
    enter: extern "C" fn(),
    _current_state: [extern "C" fn(); 5],
    fetch: extern "C" fn(Vendor, c_int) -> FunctionPointer,
    set_error: extern "C" fn(i32),
    /// Says whose `eglGetError` has the result of this call.
    set_last_vendor: extern "C" fn(Vendor) -> Boolean,
    vendor_of_display: extern "C" fn(Handle) -> Vendor,
    vendor_of_device: extern "C" fn(Handle) -> Vendor,
}

pub static EXPORTS: OnceLock<&'static Exports> = OnceLock::new();
pub static INDICES: DispatchIndices = DispatchIndices::new();

/// What decides the vendor that a call belongs to.
pub enum Route {
    Display(Handle),
    Device(Handle),
}

/// The function `name` of the vendor that `route` leads to, or null with the EGL error set.
pub fn resolve(name: &str, route: Route) -> FunctionPointer {
    let (Some(exports), Some(index)) = (EXPORTS.get(), INDICES.get(name)) else { return null() };
    (exports.enter)();
    let (vendor, error) = match route {
        Route::Display(display) => ((exports.vendor_of_display)(display), egl::BAD_DISPLAY),
        Route::Device(device) => ((exports.vendor_of_device)(device), egl::BAD_DEVICE_EXT),
    };
    let function = if vendor.is_null() { null() } else { (exports.fetch)(vendor, index) };
    if function.is_null() {
        (exports.set_error)(error);
    } else {
        (exports.set_last_vendor)(vendor);
    }
    function
}
