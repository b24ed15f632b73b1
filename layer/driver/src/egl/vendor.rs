//! The EGL vendor interface of glvnd, ABI 0.2.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null;
use std::sync::OnceLock;

use super::FUNCTIONS;
use super::display::{CLIENT_EXTENSIONS, NativePointer};
use crate::boundary::{Attributes, Boolean, Dispatch, FunctionPointer, Handle, Name};
use verglas_tokens::egl;

type Vendor = *const c_void;

/// The start of `__EGLapiExports`.
#[repr(C)]
struct Exports {
    enter: extern "C" fn(),
    _current_state: [extern "C" fn(); 5],
    fetch: extern "C" fn(Vendor, c_int) -> FunctionPointer,
    set_error: extern "C" fn(i32),
    /// Says whose `eglGetError` has the result of this call.
    set_last_vendor: extern "C" fn(Vendor) -> Boolean,
    vendor_of_display: extern "C" fn(Handle) -> Vendor,
    vendor_of_device: extern "C" fn(Handle) -> Vendor,
}

/// The start of `__EGLapiImports`. The rest is optional, and comes zeroed.
#[repr(C)]
struct Imports {
    platform_display: Option<extern "C" fn(i32, NativePointer, Attributes<isize>) -> Handle>,
    supports_api: Option<extern "C" fn(i32) -> Boolean>,
    vendor_string: Option<extern "C" fn(c_int) -> *const c_char>,
    proc_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    dispatch_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    set_dispatch_index: Option<extern "C" fn(Name, c_int)>,
}

static EXPORTS: OnceLock<&'static Exports> = OnceLock::new();
static DISPATCH: Dispatch = Dispatch::new(FUNCTIONS);

#[unsafe(no_mangle)]
extern "C" fn __egl_Main(
    version: u32,
    exports: &'static Exports,
    _vendor: Vendor,
    imports: &mut Imports,
) -> Boolean {
    if version >> 16 != 0 {
        return false.into();
    }
    EXPORTS.get_or_init(|| exports);
    *imports = Imports {
        platform_display: Some(platform_display),
        supports_api: Some(supports_api),
        vendor_string: Some(vendor_string),
        proc_address: Some(super::eglGetProcAddress),
        dispatch_address: Some(dispatch_address),
        set_dispatch_index: Some(set_dispatch_index),
    };
    true.into()
}

/// glvnd passes `EGL_NONE` for `eglGetDisplay(EGL_DEFAULT_DISPLAY)`.
extern "C" fn platform_display(platform: i32, native: NativePointer, list: Attributes<isize>) -> Handle {
    match platform {
        egl::NONE => super::eglGetDisplay(native),
        _ => super::eglGetPlatformDisplay(platform, native, list),
    }
}

extern "C" fn supports_api(api: i32) -> Boolean {
    matches!(api, egl::OPENGL_API | egl::OPENGL_ES_API).into()
}

/// Name 0 asks for the platform extensions. glvnd has the other client extensions already.
extern "C" fn vendor_string(name: c_int) -> *const c_char {
    if name == 0 { CLIENT_EXTENSIONS.as_ptr() } else { null() }
}

extern "C" fn dispatch_address(name: Name) -> FunctionPointer {
    DISPATCH.stub(name)
}

extern "C" fn set_dispatch_index(name: Name, index: c_int) {
    DISPATCH.set_index(name, index)
}

/// What decides the vendor that a call belongs to.
pub enum Route {
    Display(Handle),
    Device(Handle),
}

/// The function `name` of the vendor that `route` leads to, or null with the EGL error set.
pub fn resolve(name: &str, route: Route) -> FunctionPointer {
    let (Some(exports), Some(index)) = (EXPORTS.get(), DISPATCH.index(name)) else { return null() };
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
