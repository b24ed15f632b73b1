//! The EGL vendors that a program would have had without verglas.
//!
//! Naming our manifest hides all others from glvnd, but NVIDIA's Vulkan driver starts only if it finds its own.

use std::env::{split_paths, var_os};
use std::path::{Path, PathBuf};

use crate::links::EGL_VENDOR;

const DEFAULT_DIRECTORIES: &str = "/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d";

/// Their manifests, in glvnd's order. Other copies of verglas are left out.
pub fn manifests() -> Vec<PathBuf> {
    let mut manifests: Vec<PathBuf> = match var_os("__EGL_VENDOR_LIBRARY_FILENAMES") {
        Some(files) => split_paths(&files).collect(),
        None => {
            let directories = var_os("__EGL_VENDOR_LIBRARY_DIRS").unwrap_or(DEFAULT_DIRECTORIES.into());
            split_paths(&directories).flat_map(|directory| manifests_in(&directory)).collect()
        }
    };
    // A name with the separator in it cannot be listed.
    manifests.retain(|path| std::env::join_paths([path]).is_ok());
    manifests.retain(|path| std::fs::read_to_string(path).is_ok_and(|text| !text.contains(EGL_VENDOR)));
    manifests
}

fn manifests_in(directory: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(directory).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    paths
}
