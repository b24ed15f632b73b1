//! The shim that `verglas run` preloads, laid out so that each program gets that of its own word size.

use std::ffi::CString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::library::{self, Libraries};
use crate::private::PrivateDirectory;

const SHIM: &str = "libverglas_shim.so";
/// What glibc's loader puts for `$PLATFORM`. Unlike `$LIB`, it is the same in every distribution and container.
const PLATFORMS_64: [&str; 3] = ["x86_64", "haswell", "xeon_phi"];
const PLATFORMS_32: [&str; 4] = ["i386", "i486", "i586", "i686"];

/// Fills `root`, and gives the entry for `LD_PRELOAD`, if the shim was built.
///
/// The loader complains of each entry that has the wrong word size, so one entry must serve both.
pub fn prepare(root: &PrivateDirectory, libraries: &Libraries) -> Result<Option<PathBuf>> {
    if !place(root, "own", &libraries.own)? {
        return Ok(None);
    }
    let has_both = libraries.for_32_bits.as_ref().map_or(Ok(false), |library| place(root, "32", library))?;
    if !has_both {
        return Ok(Some(root.join("shim/own").join(SHIM)));
    }
    for (directory, platforms) in [("own", &PLATFORMS_64[..]), ("32", &PLATFORMS_32)] {
        for platform in platforms {
            root.place(&format!("shim/{platform}"), |path| symlink(directory, path))?;
        }
    }
    Ok(Some(root.join("shim/$PLATFORM").join(SHIM)))
}

/// Puts the shim of `library` in `directory`, beside a link to the library. Returns whether there is a shim.
///
/// It is a copy, since in a container a link into `/usr` would lead nowhere.
fn place(root: &PrivateDirectory, directory: &str, library: &Path) -> Result<bool> {
    let (original, name) = (library.with_file_name(SHIM), format!("shim/{directory}/{SHIM}"));
    let Ok(bytes) = fs::read(&original) else { return Ok(false) };
    root.place(&format!("shim/{directory}/{}", library::NAME), |path| symlink(library, path))?;
    if !allows_code(&root.join("shim")) {
        root.replace(&name, |path| symlink(original, path))?;
    } else if fs::read(root.join(&name)).ok().as_ref() != Some(&bytes) {
        root.replace(&name, |path| fs::write(path, bytes))?;
    }
    Ok(true)
}

/// Whether the file system is mounted without `noexec`.
fn allows_code(directory: &Path) -> bool {
    let Ok(path) = CString::new(directory.as_os_str().as_bytes()) else { return false };
    // SAFETY: the structure is plain data, and both pointers outlive the call.
    unsafe {
        let mut status: libc::statvfs64 = std::mem::zeroed();
        libc::statvfs64(path.as_ptr(), &mut status) == 0 && status.f_flag & libc::ST_NOEXEC == 0
    }
}
