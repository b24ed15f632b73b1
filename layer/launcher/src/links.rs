//! The directory of links under whose names loaders look for the library.

use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::library::Libraries;
use crate::private::PrivateDirectory;
use crate::{Result, preload};

pub const GLX_VENDOR: &str = "libGLX_verglas.so.0";
pub const EGL_VENDOR: &str = "libEGL_verglas.so.0";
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

/// The links to the libraries of one installation. Loaders pass over those of the other word size.
pub struct Links {
    root: PrivateDirectory,
    /// One for each word size.
    folders: Vec<PathBuf>,
    shim: Option<PathBuf>,
}

impl Links {
    pub fn prepare(libraries: &Libraries) -> Result<Self> {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(libraries);
        let root = PrivateDirectory::open(&format!("{hash:016x}"))?;
        let mut folders = Vec::new();
        for (folder, library) in libraries.by_folder() {
            for (directory, names) in
                [("vendor", &[GLX_VENDOR, EGL_VENDOR][..]), ("standalone", STANDALONE_NAMES)]
            {
                for name in names {
                    root.place(&format!("{folder}{directory}/{name}"), |path| symlink(library, path))?;
                }
            }
            let manifest = manifest_for(&root.join(folder).join("vendor").join(EGL_VENDOR))?;
            root.place(&format!("{folder}icd.json"), |path| fs::write(path, manifest))?;
            folders.push(root.join(folder));
        }
        Ok(Self { shim: preload::prepare(&root, libraries)?, root, folders })
    }

    pub fn root(&self) -> &Path {
        self.root.path()
    }

    fn each(&self, name: &'static str) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().map(move |folder| folder.join(name))
    }

    /// They hold the library under the names that glvnd loads.
    pub fn vendor_directories(&self) -> impl Iterator<Item = PathBuf> {
        self.each("vendor")
    }

    /// They hold the library under the names that programs load.
    pub fn standalone_directories(&self) -> impl Iterator<Item = PathBuf> {
        self.each("standalone")
    }

    /// The EGL vendor manifests.
    pub fn manifests(&self) -> impl Iterator<Item = PathBuf> {
        self.each("icd.json")
    }

    /// The library to preload so that glvnd finds the vendor with no search path, if it was built.
    pub fn shim(&self) -> Option<PathBuf> {
        self.shim.clone()
    }
}
