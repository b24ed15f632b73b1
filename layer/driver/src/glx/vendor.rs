//! The GLX vendor interface of glvnd, ABI 1.0.

use std::ffi::c_int;

use super::functions::{self, FUNCTIONS};
use super::routing::{EXPORTS, Exports, INDICES, Vendor};
use super::xdisplay::XDisplay;
use crate::boundary::{Boolean, Function, FunctionPointer, Name};

/// The start of `__GLXapiImports`. The rest is optional, and comes zeroed.
#[repr(C)]
struct Imports {
    is_screen_supported: Option<extern "C" fn(XDisplay, c_int) -> Boolean>,
    proc_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    dispatch_address: Option<extern "C" fn(Name) -> FunctionPointer>,
    set_dispatch_index: Option<extern "C" fn(Name, c_int)>,
}

verglas_abi::realigning! {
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
            proc_address: Some(functions::glXGetProcAddress),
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
        Function::find_dispatcher(FUNCTIONS, name)
    }

    extern "C" fn set_dispatch_index(name: Name, index: c_int) {
        INDICES.set(FUNCTIONS, name, index)
    }
}
