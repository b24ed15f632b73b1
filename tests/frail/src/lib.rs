//! A Vulkan driver for tests, which wraps the software driver that `FRAIL_DRIVER` names.
//!
//! It has the awkward `memory` of a discrete GPU, and its calls fail on request: see `failures`. It lies
//! beneath the validation layer, which therefore checks what verglas does about both.

#![allow(non_snake_case)]

/// Defines functions that stand in for the real driver's, and a `find` that knows them by name.
/// In each body, the name before the `:` is the real function.
macro_rules! wrappers {
    ($real:ident: $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {
        $(mod $name {
            use super::*;

            type Signature = unsafe extern "system" fn($($type),*) $(-> $result)?;
            pub static REAL: std::sync::OnceLock<crate::Function> = std::sync::OnceLock::new();

            pub unsafe extern "system" fn wrapper($($argument: $type),*) $(-> $result)? {
                // SAFETY: the real function has this signature, and the caller keeps Vulkan's rules.
                unsafe {
                    let $real = std::mem::transmute::<crate::Function, Signature>(*REAL.wait());
                    $body
                }
            }
        })*

        pub fn find(name: &str, real: crate::Function) -> Option<crate::Function> {
            let (slot, wrapper) = match name {
                $(stringify!($name) => (&$name::REAL, $name::wrapper as *const ()),)*
                _ => return None,
            };
            slot.get_or_init(|| real);
            // SAFETY: it is a function, which the loader casts back to its own type.
            Some(unsafe { std::mem::transmute::<*const (), crate::Function>(wrapper) })
        }
    };
}

mod failures;
mod memory;

use std::ffi::{CStr, c_char, c_void};
use std::sync::LazyLock;

use ash::vk;
use libloading::Library;

type Function = unsafe extern "system" fn();
type Pointer = *const c_void;
type Lookup = unsafe extern "system" fn(Pointer, *const c_char) -> Option<Function>;

wrappers! { real:
    fn vkGetDeviceProcAddr(device: Pointer, name: *const c_char) -> Option<Function> {
        Some(wrapped(CStr::from_ptr(name), real(device, name)?))
    }
}

fn wrapped(name: &CStr, real: Function) -> Function {
    let name = name.to_str().unwrap_or_default();
    let inner = memory::find(name, real).unwrap_or(real);
    failures::find(name, inner).or_else(|| find(name, inner)).unwrap_or(inner)
}

/// # Safety
/// `F` is the type of the real driver's function `name`.
unsafe fn exported<F: Copy>(name: &CStr) -> F {
    static DRIVER: LazyLock<Library> = LazyLock::new(|| {
        let path = std::env::var_os("FRAIL_DRIVER").expect("FRAIL_DRIVER names a driver");
        // SAFETY: the test vouches for the driver.
        unsafe { Library::new(path) }.expect("the driver loads")
    });
    // SAFETY: the caller's promise. The library is never unloaded.
    *unsafe { DRIVER.get(name.to_bytes_with_nul()) }.expect("the driver has the function")
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    instance: Pointer,
    name: *const c_char,
) -> Option<Function> {
    // SAFETY: the loader's interface gives the signature, and the loader passes a C string.
    unsafe {
        let real = exported::<Lookup>(c"vk_icdGetInstanceProcAddr")(instance, name)?;
        Some(wrapped(CStr::from_ptr(name), real))
    }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> vk::Result {
    type Negotiate = unsafe extern "system" fn(*mut u32) -> vk::Result;
    // SAFETY: the loader's interface gives the signature.
    unsafe { exported::<Negotiate>(c"vk_icdNegotiateLoaderICDInterfaceVersion")(version) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetPhysicalDeviceProcAddr(
    instance: Pointer,
    name: *const c_char,
) -> Option<Function> {
    // SAFETY: the loader's interface gives the signature.
    unsafe { exported::<Lookup>(c"vk_icdGetPhysicalDeviceProcAddr")(instance, name) }
}
