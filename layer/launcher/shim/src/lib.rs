//! Leads glvnd to verglas in programs whose start-up scripts reset `LD_LIBRARY_PATH`.
//!
//! glvnd opens a GLX vendor by name alone, and falls back to the system's GL without a word. The dynamic
//! loader tries a name against the libraries that it has already loaded before it searches. So
//! `verglas run` preloads this one, which bears the vendor's name and opens the real library on demand.
//! Preloading the real one would put its GL symbols ahead of those of tracers and overlays.

use std::ffi::{CStr, CString, OsStr, c_int, c_void};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

type Main = extern "C" fn(u32, *const c_void, *const c_void, *mut c_void) -> c_int;

/// Where `library` can be opened. It may be a link into the host's `/usr`, which Steam's container moves aside.
fn reach(library: PathBuf) -> PathBuf {
    let on_host = || Some(Path::new("/run/host").join(library.read_link().ok()?.strip_prefix("/").ok()?));
    if library.exists() { library } else { on_host().unwrap_or(library) }
}

/// The `__glx_Main` of the `libverglas.so` that lies beside this library.
fn real_main() -> Option<Main> {
    // SAFETY: `dladdr` names the file of a loaded address with a C string. The library that is opened is
    // ours, stays loaded, and has the symbol with this signature; null becomes `None`.
    unsafe {
        let mut own: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(real_main as *const c_void, &mut own) == 0 {
            return None;
        }
        let shim = std::fs::canonicalize(OsStr::from_bytes(CStr::from_ptr(own.dli_fname).to_bytes())).ok()?;
        let path =
            CString::new(reach(shim.with_file_name("libverglas.so")).into_os_string().into_vec()).ok()?;
        let library = libc::dlopen(path.as_ptr(), libc::RTLD_LAZY);
        if library.is_null() {
            return None;
        }
        std::mem::transmute::<*mut c_void, Option<Main>>(libc::dlsym(library, c"__glx_Main".as_ptr()))
    }
}

verglas_abi::realigning! {
    #[unsafe(no_mangle)]
    extern "C" fn __glx_Main(
        version: u32,
        exports: *const c_void,
        vendor: *const c_void,
        imports: *mut c_void,
    ) -> c_int {
        let Some(main) = real_main() else {
            use std::io::Write;
            let _ = writeln!(std::io::stderr(), "verglas: cannot load libverglas.so; this is the system's GL");
            return 0;
        };
        main(version, exports, vendor, imports)
    }
}
