//! Where the user's files are, and whether the process may trust them.

use std::path::PathBuf;

/// Our directory in the base directory that `variable` names, or else in `fallback` under the home.
pub(crate) fn user_directory(variable: &str, fallback: &str) -> Option<PathBuf> {
    let path = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = path(variable).or_else(|| Some(path("HOME")?.join(fallback)))?;
    (!is_privileged()).then(|| base.join("verglas"))
}

pub(crate) fn is_privileged() -> bool {
    // SAFETY: `getauxval` only reads the vector that the kernel gave the process.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}
