//! The driver in `tests/frail`, which punishes what a real GPU would, counts, and fails on request.

mod counts;

use std::ffi::{CStr, c_char};
use std::sync::LazyLock;

pub use ash::vk;
use libloading::Library;

pub use self::counts::{Counts, Heap, counts, counts_of};
use crate::built;

/// With this variable set, tests run on the frail driver. It has a desktop GPU's memory: video memory that
/// cannot be mapped, write-combined memory, and cached memory that is coherent.
pub const DRIVER: (&str, &str) = ("TEST_ON_FRAIL_DRIVER", "1");
/// As [`DRIVER`], but the only cached memory is not coherent, and is stale until it is invalidated.
pub const NON_COHERENT_DRIVER: (&str, &str) = (DRIVER.0, "non-coherent");
/// The process ends if the library that this names reads write-combined memory. A test's own reads are allowed.
/// It is the default, and an empty value switches it off.
pub const FORBID_UNCACHED_READS: (&str, &str) = ("FRAIL_MUST_NOT_READ", "libverglas.so");
/// The device has two more queues in its family, as NVIDIA's driver has many.
pub const SPARE_QUEUES: (&str, &str) = ("FRAIL_SPARE_QUEUES", "2");

const LIBRARY: &str = "libverglas_frail.so";

/// The values of `VkResult` that tests inject.
#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub enum Failure {
    Timeout = 2,
    OutOfMemory = -2,
    SurfaceLost = -1_000_000_000,
    Suboptimal = 1_000_001_003,
    OutOfDate = -1_000_001_004,
}

/// Puts the frail driver round the one that the environment names, if that is wanted and not yet done.
/// It must run before Vulkan is loaded. The harness calls it when it loads the library.
pub fn install() {
    if std::env::var_os(DRIVER.0).is_none() || std::env::var_os("FRAIL_DRIVER").is_some() {
        return;
    }
    let real = std::env::var_os("VK_DRIVER_FILES").expect("the test needs `ci/env/with` to choose a driver");
    let mut manifest: serde_json::Value = serde_json::from_slice(&std::fs::read(real).unwrap()).unwrap();
    let real = std::mem::replace(&mut manifest["ICD"]["library_path"], built(LIBRARY).to_str().into());
    let (draft, path) = (built(&format!("frail-{}.json", std::process::id())), built("frail.json"));
    std::fs::write(&draft, manifest.to_string()).unwrap();
    std::fs::rename(draft, &path).unwrap();
    // SAFETY: until Vulkan is loaded, only Rust reads the environment, and it takes a lock.
    unsafe {
        if std::env::var_os(FORBID_UNCACHED_READS.0).is_none() && cfg!(target_arch = "x86_64") {
            std::env::set_var(FORBID_UNCACHED_READS.0, FORBID_UNCACHED_READS.1);
        }
        std::env::set_var("FRAIL_DRIVER", real.as_str().unwrap());
        std::env::set_var("VK_DRIVER_FILES", &path);
        std::env::set_var("VK_ICD_FILENAMES", &path);
    }
}

/// Runs `work`, in which a call of a Vulkan function named `prefix...` fails after `spared` others.
/// Returns whether there were enough calls for that. The empty prefix stands for all but submissions.
pub fn fail(prefix: &CStr, spared: u32, failure: Failure, work: impl FnOnce()) -> bool {
    // SAFETY: these are the driver's signatures.
    unsafe {
        exported::<extern "C" fn(*const c_char, u32, Failure)>(c"frail_plan")(
            prefix.as_ptr(),
            spared,
            failure,
        );
        work();
        exported::<extern "C" fn() -> bool>(c"frail_has_failed")()
    }
}

/// Runs `held` on a new thread, and `meanwhile` once the first call of the Vulkan function `name` hangs.
/// That call goes on when `meanwhile` has ended.
pub fn hold(name: &CStr, held: impl FnOnce() + Send, meanwhile: impl FnOnce()) {
    struct LetGo;
    impl Drop for LetGo {
        fn drop(&mut self) {
            // SAFETY: this is the driver's signature.
            unsafe { exported::<extern "C" fn()>(c"frail_let_go")() }
        }
    }
    // SAFETY: this is the driver's signature.
    unsafe { exported::<extern "C" fn(*const c_char)>(c"frail_hold")(name.as_ptr()) };
    std::thread::scope(|scope| {
        scope.spawn(held);
        let _let_go = LetGo;
        // SAFETY: as above.
        unsafe { exported::<extern "C" fn()>(c"frail_await_hold")() };
        meanwhile();
    });
}

/// From now on, an allocation fails if it would take the video heap past `bytes` in all.
pub fn limit_video_heap(bytes: u64) {
    // SAFETY: this is the driver's signature.
    unsafe { exported::<extern "C" fn(u64)>(c"frail_limit_video_heap")(bytes) }
}

/// How the last 64 images were created, the newest first. The descriptions have no chained structures.
pub fn recent_images() -> Vec<vk::ImageCreateInfo<'static>> {
    // SAFETY: this is the driver's signature.
    let describe =
        unsafe { exported::<extern "C" fn(usize, &mut vk::ImageCreateInfo) -> bool>(c"frail_recent_image") };
    let image = |age| {
        let mut info = vk::ImageCreateInfo::default();
        describe(age, &mut info).then_some(info)
    };
    (0..).map_while(image).collect()
}

/// # Safety
/// `F` is the type of the driver's function `name`.
unsafe fn exported<F: Copy>(name: &CStr) -> F {
    // SAFETY: the driver has no initializers.
    static LOADED: LazyLock<Library> = LazyLock::new(|| unsafe { Library::new(built(LIBRARY)) }.unwrap());
    // SAFETY: the caller's promise. The library is never unloaded.
    *unsafe { LOADED.get(name.to_bytes_with_nul()) }.unwrap()
}
