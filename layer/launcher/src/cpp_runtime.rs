//! Games that ship a C++ runtime too old for the Vulkan driver.
//!
//! verglas has its own runtime, but Vulkan drivers use the process's, and fail to load on an old one. The
//! system's serves the game as well, so it is preloaded. That is done only where an older copy is in
//! sight, because other programs bring a newer one and need it.

use std::cmp::Ordering::{self, Greater, Less};
use std::ffi::{CStr, OsStr};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::program::{Game, word_size};

/// Each library, and the start of the names of its symbol versions.
const RUNTIMES: [(&str, &str); 2] = [("libstdc++.so.6", "GLIBCXX_"), ("libgcc_s.so.1", "GCC_")];
/// Where distributions keep the libraries of 32-bit programs.
const DIRECTORIES_32: [&str; 3] = ["/usr/lib/i386-linux-gnu", "/usr/lib32", "/usr/lib"];
/// The loader turns this into the directory of each program's own word size.
const EITHER_DIRECTORY: &str = "/usr/$LIB";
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
        if preloaded.iter().any(|path| path.ends_with(name)) {
            return None;
        }
        let copies: Vec<_> = directories.iter().map(|directory| directory.join(name)).collect();
        let own = compare(&copies, &system.join(name), prefix);
        let in_32 = DIRECTORIES_32.iter().map(|directory| Path::new(directory).join(name));
        let system_32 = in_32.filter(|_| usize::BITS == 64).find(|path| word_size(path) == Some(32));
        let ages = [own, system_32.as_ref().and_then(|system| compare(&copies, system, prefix))];
        if system_32.is_some() && ages.contains(&Some(Less)) && !ages.contains(&Some(Greater)) {
            return Some(Path::new(EITHER_DIRECTORY).join(name));
        }
        (own == Some(Less)).then(|| system.join(name))
    };
    RUNTIMES.into_iter().filter_map(replacement).collect()
}

/// How the newest of the `copies` that have the word size of the `system`'s library compares with it.
fn compare(copies: &[PathBuf], system: &Path, prefix: &str) -> Option<Ordering> {
    let bits = word_size(system)?;
    let usable = copies.iter().filter(|copy| word_size(copy) == Some(bits));
    let shipped = usable.map(|copy| newest_version(copy, prefix)).max()?;
    Some(shipped.cmp(&newest_version(system, prefix)))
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
