//! The driver in `tests/frail`, which has a discrete GPU's memory and fails on request.

use std::ffi::{CStr, c_char};

use libloading::Library;

use crate::built;

/// With this variable set, tests run on the frail driver.
pub const DRIVER: (&str, &str) = ("TEST_ON_FRAIL_DRIVER", "1");

const LIBRARY: &str = "libverglas_frail.so";

/// The values of `VkResult` that tests inject.
#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub enum Failure {
    Timeout = 2,
    OutOfMemory = -2,
    SurfaceLost = -1_000_000_000,
    OutOfDate = -1_000_001_004,
}

/// Puts the frail driver round the one that the environment names, if that is wanted and not yet done.
/// It must run before the library is loaded.
pub(crate) fn install() {
    if std::env::var_os(DRIVER.0).is_none() || std::env::var_os("FRAIL_DRIVER").is_some() {
        return;
    }
    let real = std::env::var_os("VK_DRIVER_FILES").expect("the test needs `ci/with` to choose a driver");
    let mut manifest: serde_json::Value = serde_json::from_slice(&std::fs::read(real).unwrap()).unwrap();
    let real = std::mem::replace(&mut manifest["ICD"]["library_path"], built(LIBRARY).to_str().into());
    let (draft, path) = (built(&format!("frail-{}.json", std::process::id())), built("frail.json"));
    std::fs::write(&draft, manifest.to_string()).unwrap();
    std::fs::rename(draft, &path).unwrap();
    // SAFETY: until the library is loaded, only Rust reads the environment, and it takes a lock.
    unsafe {
        std::env::set_var("FRAIL_DRIVER", real.as_str().unwrap());
        std::env::set_var("VK_DRIVER_FILES", &path);
        std::env::set_var("VK_ICD_FILENAMES", &path);
    }
}

/// Runs `work`, in which a call of a Vulkan function named `prefix...` fails after `spared` others.
/// Returns whether there were enough calls for that. The empty prefix stands for all but submissions.
pub fn fail(prefix: &CStr, spared: u32, failure: Failure, work: impl FnOnce()) -> bool {
    // SAFETY: the driver has no initializers, and these are its signatures.
    unsafe {
        let driver = Library::new(built(LIBRARY)).unwrap();
        let plan = driver.get::<extern "C" fn(*const c_char, u32, Failure)>(b"frail_plan").unwrap();
        plan(prefix.as_ptr(), spared, failure);
        work();
        driver.get::<extern "C" fn() -> bool>(b"frail_has_failed").unwrap()()
    }
}
