//! The directory of links under whose names loaders look for the library.

use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::private::PrivateDirectory;

pub const GLX_VENDOR: &str = "libGLX_verglas.so.0";
pub const EGL_VENDOR: &str = "libEGL_verglas.so.0";
const SHIM: &str = "libverglas_shim.so";
const STANDALONE_NAMES: &[&str] = &[
    "libGL.so.1",
    "libGL.so",
    "libGLX.so.0",
    "libOpenGL.so.0",
    "libEGL.so.1",
    "libEGL.so",
    "libGLESv1_CM.so.1",
    "libGLESv2.so.2",
    "libGLESv2.so",
];

/// glvnd's manifest for the EGL vendor at `library`.
pub fn manifest_for(library: &Path) -> Result<String> {
    let mut manifest: serde_json::Value = serde_json::from_str(include_str!("../../../icd.json"))?;
    manifest["ICD"]["library_path"] = library.to_string_lossy().into();
    Ok(format!("{manifest:#}\n"))
}

/// The links to one copy of the library.
pub struct Links(PrivateDirectory);

impl Links {
    pub fn prepare(library: &Path) -> Result<Self> {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(library);
        let root = PrivateDirectory::open(&format!("{hash:016x}"))?;
        for (directory, names) in
            [("vendor", &[GLX_VENDOR, EGL_VENDOR][..]), ("standalone", STANDALONE_NAMES)]
        {
            for name in names {
                root.place(&format!("{directory}/{name}"), |path| symlink(library, path))?;
            }
        }
        root.place(SHIM, |path| symlink(library.with_file_name(SHIM), path))?;
        let manifest = manifest_for(&root.join("vendor").join(EGL_VENDOR))?;
        root.place("icd.json", |path| fs::write(path, manifest))?;
        Ok(Self(root))
    }

    /// Holds the library under the names that glvnd loads.
    pub fn vendor(&self) -> PathBuf {
        self.0.join("vendor")
    }

    /// Holds the library under the names that programs load.
    pub fn standalone(&self) -> PathBuf {
        self.0.join("standalone")
    }

    /// The library to preload so that glvnd finds the vendor with no search path, if it was built.
    pub fn shim(&self) -> Option<PathBuf> {
        Some(self.0.join(SHIM)).filter(|path| path.exists())
    }

    /// The EGL vendor manifest.
    pub fn manifest(&self) -> PathBuf {
        self.0.join("icd.json")
    }
}
