//! The EGL vendor interface of glvnd, ABI 0.2.

use std::ffi::{c_char, c_int};
use std::ptr::null;

use super::display::CLIENT_EXTENSIONS;
use super::functions::{self, FUNCTIONS};
use super::native::NativePointer;
use super::routing::{EXPORTS, Exports, INDICES, Vendor};
use crate::boundary::{Attributes, Boolean, Function, FunctionPointer, Handle, Name};
use verglas_tokens::egl;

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

verglas_abi::realigning! {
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
            proc_address: Some(functions::eglGetProcAddress),
            dispatch_address: Some(dispatch_address),
            set_dispatch_index: Some(set_dispatch_index),
        };
        true.into()
    }

    /// glvnd passes `EGL_NONE` for `eglGetDisplay(EGL_DEFAULT_DISPLAY)`.
    extern "C" fn platform_display(platform: i32, native: NativePointer, list: Attributes<isize>) -> Handle {
        match platform {
            egl::NONE => functions::eglGetDisplay(native),
            _ => functions::eglGetPlatformDisplay(platform, native, list),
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
        Function::find_dispatcher(FUNCTIONS, name)
    }

    extern "C" fn set_dispatch_index(name: Name, index: c_int) {
        INDICES.set(FUNCTIONS, name, index)
    }
}
