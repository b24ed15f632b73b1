//! Games that ship a C++ runtime too old for the Vulkan driver.
//!
//! verglas has its own runtime, but Vulkan drivers use the process's, and fail to load on an old one. The
//! system's serves the game as well, so it is preloaded. That is done only where an older copy is in
//! sight, because other programs bring a newer one and need it.

use std::ffi::{CStr, OsStr};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::program::{Game, word_size};

/// Each library, and the start of the names of its symbol versions.
const RUNTIMES: [(&str, &str); 2] = [("libstdc++.so.6", "GLIBCXX_"), ("libgcc_s.so.1", "GCC_")];
/// How far below a game's directory its libraries are looked for, and among how many files at most.
const DEPTH: usize = 3;
const MOST_FILES: usize = 5000;

/// The system's libraries that `LD_PRELOAD` should name for `game`, and does not yet.
pub fn replacements(game: &Game) -> Vec<PathBuf> {
    let Some(system) = system_directory() else { return Vec::new() };
    let list = |name| std::env::split_paths(&std::env::var_os(name).unwrap_or_default()).collect::<Vec<_>>();
    let mut directories = list("LD_LIBRARY_PATH");
    directories.extend(game.path().and_then(own_directories).unwrap_or_default());
    let preloaded = list("LD_PRELOAD");

    let replacement = |(name, prefix): (&str, &str)| {
        let copies = directories.iter().map(|directory| directory.join(name));
        let usable = copies.filter(|copy| word_size(copy) == Some(usize::BITS));
        let shipped = usable.map(|copy| newest_version(&copy, prefix)).max()?;
        let is_settled = preloaded.iter().any(|path| path.ends_with(name));
        let ours = system.join(name);
        (!is_settled && shipped < newest_version(&ours, prefix)).then_some(ours)
    };
    RUNTIMES.into_iter().filter_map(replacement).collect()
}

/// The directory of the C library, which distributions keep the C++ runtime in too.
fn system_directory() -> Option<PathBuf> {
    // SAFETY: the structure is plain data, and `dladdr` names the file of a loaded address with a C string.
    let file = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(libc::getpid as *const _, &mut info) != 0).then(|| CStr::from_ptr(info.dli_fname))?
    };
    Some(Path::new(OsStr::from_bytes(file.to_bytes())).parent()?.to_owned())
}

/// The directories that the start-up script or the run path of a game may name.
fn own_directories(game: &Path) -> Option<Vec<PathBuf>> {
    let game = game.canonicalize().ok()?;
    let mut top = game.parent()?;
    if top.ends_with("bin") {
        top = top.parent()?;
    }
    // The distribution's programs ship no runtime.
    if top.starts_with("/usr") || top == Path::new("/") {
        return None;
    }
    let (mut found, mut visited, mut allowance) = (vec![top.to_owned()], 0, MOST_FILES);
    for _ in 0..DEPTH {
        let files = found[visited..].iter().flat_map(fs::read_dir).flatten().flatten();
        let files: Vec<_> = files.take(allowance).collect();
        (visited, allowance) = (found.len(), allowance - files.len());
        let directories = files.iter().filter(|file| file.file_type().is_ok_and(|kind| kind.is_dir()));
        found.extend(directories.map(fs::DirEntry::path));
    }
    Some(found)
}

/// The highest symbol version that a library names, such as 3.4.30.
fn newest_version(library: &Path, prefix: &str) -> Option<Vec<u32>> {
    let version = |name: &[u8]| {
        let digits = std::str::from_utf8(name.strip_prefix(prefix.as_bytes())?).ok()?;
        digits.split('.').map(|part| part.parse().ok()).collect()
    };
    fs::read(library).ok()?.split(|&byte| byte == 0).filter_map(version).max()
}
