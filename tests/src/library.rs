//! Loading the library that cargo built.

use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::sync::LazyLock;

use libloading::Library;

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    crate::validation::collect_messages();
    crate::frail::install();
    // SAFETY: the library's initializers have no preconditions.
    unsafe { Library::new(built("libverglas.so")) }.expect("`cargo build` has made the library")
});

/// The path of one of the workspace's products, in the profile of this test.
pub fn built(name: &str) -> PathBuf {
    let test = std::env::current_exe().unwrap();
    test.ancestors().nth(2).expect("tests run from target/PROFILE/deps").join(name)
}

/// The GL, GLX or EGL function called `name`, as the function pointer type `F`.
pub fn function<F: Copy>(name: &CStr) -> F {
    assert_eq!(size_of::<F>(), size_of::<*const c_void>());
    let lookup =
        if name.to_bytes().starts_with(b"glX") { c"glXGetProcAddress" } else { c"eglGetProcAddress" };
    // SAFETY: both lookups have this signature. That `F` is right is up to the test, as it is in C.
    unsafe {
        let lookup = LIBRARY.get::<extern "C" fn(*const c_char) -> *const c_void>(lookup.to_bytes_with_nul());
        let address = lookup.unwrap()(name.as_ptr());
        assert!(!address.is_null(), "the library has no {name:?}");
        std::mem::transmute_copy(&address)
    }
}

/// Calls a GLX or EGL function: `call!(eglBindAPI(api) -> u32)`. The arguments give their own types.
#[macro_export]
macro_rules! call {
    ($name:ident($($argument:expr),* $(,)?) $(-> $result:ty)?) => {{
        let name = std::ffi::CString::new(stringify!($name)).unwrap();
        let function: extern "C" fn($($crate::call!(@infer $argument)),*) $(-> $result)? =
            $crate::function(&name);
        function($($argument),*)
    }};
    (@infer $argument:expr) => { _ };
}
