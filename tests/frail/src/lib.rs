//! A Vulkan driver for tests, which wraps the software driver that `FRAIL_DRIVER` names, and punishes what a real
//! GPU would. It lies beneath the validation layer, which therefore checks what verglas does about that.
//!
//! | module | what it does |
//! |---|---|
//! | `queue` | Runs submissions as late as it may. |
//! | `memory` | Has the awkward memory of a discrete GPU. |
//! | `images` | Turns undefined contents to noise, and checks layouts. |
//! | `failures` | Makes calls fail or hang on request. |
//! | `calls`, `objects` | Keep `counts` for tests to read. |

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

mod calls;
mod counts;
mod failures;
mod images;
mod memory;
mod objects;
mod queue;

use std::ffi::{CStr, c_char, c_void};
use std::sync::{LazyLock, OnceLock};

use ash::vk;
use libloading::Library;

type Function = unsafe extern "system" fn();
type Pointer = *const c_void;
type Lookup = unsafe extern "system" fn(Pointer, *const c_char) -> Option<Function>;

/// Each wraps what those before it have made of a function.
const LAYERS: &[fn(&str, Function) -> Option<Function>] = &[
    find,
    queue::find,
    memory::find,
    memory::mapping::find,
    images::find,
    images::descriptors::find,
    images::passes::find,
    images::passes::switches::find,
    images::recording::find,
    images::transfers::find,
    objects::find,
    failures::find,
    calls::find,
];

static FUNCTIONS: OnceLock<ash::Device> = OnceLock::new();

wrappers! { real:
    fn vkGetDeviceProcAddr(device: Pointer, name: *const c_char) -> Option<Function> {
        FUNCTIONS.get_or_init(|| {
            objects::declare_kinds();
            let load = |name: &CStr| real(device, name.as_ptr()).map_or(std::ptr::null(), |found| found as Pointer);
            ash::Device::load_with(load, vk::Device::null())
        });
        Some(wrapped(CStr::from_ptr(name), real(device, name)?))
    }
}

fn wrapped(name: &CStr, real: Function) -> Function {
    let name = name.to_str().unwrap_or_default();
    LAYERS.iter().fold(real, |inner, find| find(name, inner).unwrap_or(inner))
}

/// The real driver's own functions on queues and command buffers, which are the same for all its devices.
fn driver() -> &'static ash::Device {
    FUNCTIONS.wait()
}

/// Ends the process for something that would go wrong on a real GPU.
fn fault(message: &str) -> ! {
    eprintln!("frail: {message}\n{}", std::backtrace::Backtrace::force_capture());
    std::process::abort()
}

/// # Safety
/// Unless `count` is zero, `items` points to that many, which outlive the result.
unsafe fn slice<'a, T>(items: *const T, count: u32) -> &'a [T] {
    // SAFETY: the caller's promise.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(items, count as usize) } }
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
