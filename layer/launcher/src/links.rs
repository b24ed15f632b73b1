//! The directory of links under whose names loaders look for the library.

use std::fs::{self, DirBuilder};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, symlink};
use std::path::{Path, PathBuf};

use crate::Result;

const SHIM: &str = "libverglas_shim.so";
const VENDOR_NAMES: &[&str] = &["libGLX_verglas.so.0", "libEGL_verglas.so.0"];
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

/// A directory that only this user can write, with links to one copy of the library.
pub struct Links {
    root: PathBuf,
}

impl Links {
    /// Makes the links in the user's cache, or in the temporary directory if that cannot be.
    pub fn prepare(library: &Path) -> Result<Self> {
        // SAFETY: `geteuid` has no preconditions.
        let user = unsafe { libc::geteuid() };
        let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let temporary = std::env::temp_dir().join(format!("verglas-{user}"));
        cache
            .and_then(|cache| Self::create(&cache.join("verglas/links"), user, library).ok())
            .map_or_else(|| Self::create(&temporary, user, library), Ok)
            .map_err(|error| format!("cannot make links in {}: {error}", temporary.display()).into())
    }

    fn create(base: &Path, user: u32, library: &Path) -> io::Result<Self> {
        if base.to_str().is_none_or(|text| text.contains([':', ';', '$', ' '])) {
            return Err(io::Error::other("the dynamic loader would misread the path"));
        }
        DirBuilder::new().recursive(true).mode(0o700).create(base)?;
        let metadata = fs::symlink_metadata(base)?;
        if metadata.uid() != user || metadata.mode() & 0o022 != 0 {
            return Err(io::Error::other("another user could change it"));
        }

        let mut hasher = DefaultHasher::new();
        library.hash(&mut hasher);
        let links = Self { root: base.join(format!("{:016x}", hasher.finish())) };
        for (directory, names) in [(links.vendor(), VENDOR_NAMES), (links.standalone(), STANDALONE_NAMES)] {
            DirBuilder::new().recursive(true).mode(0o700).create(&directory)?;
            for name in names {
                links.place(&directory.join(name), |path| symlink(library, path))?;
            }
        }
        let shim = library.with_file_name(SHIM);
        links.place(&links.root.join(SHIM), |path| symlink(shim, path))?;
        let mut manifest: serde_json::Value = serde_json::from_str(include_str!("../../../icd.json"))?;
        manifest["ICD"]["library_path"] = links.vendor().join(VENDOR_NAMES[1]).to_string_lossy().into();
        links.place(&links.manifest(), |path| fs::write(path, manifest.to_string()))?;
        Ok(links)
    }

    /// Creates `path` unless it exists, in one step, since another `verglas run` may be reading it.
    pub fn place(&self, path: &Path, create: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        if path.exists() {
            return Ok(());
        }
        let draft = self.root.join(format!("draft-{}", std::process::id()));
        let _ = fs::remove_file(&draft);
        create(&draft)?;
        fs::rename(draft, path)
    }

    /// Holds the library under the names that glvnd loads.
    pub fn vendor(&self) -> PathBuf {
        self.root.join("vendor")
    }

    /// Holds the library under the names that programs load.
    pub fn standalone(&self) -> PathBuf {
        self.root.join("standalone")
    }

    /// The library to preload so that glvnd finds the vendor with no search path, if it was built.
    pub fn shim(&self) -> Option<PathBuf> {
        Some(self.root.join(SHIM)).filter(|path| path.exists())
    }

    /// The EGL vendor manifest.
    pub fn manifest(&self) -> PathBuf {
        self.root.join("icd.json")
    }

    /// The cookie file of this user's headless X servers.
    pub fn x_authority(&self) -> PathBuf {
        self.root.join("Xauthority")
    }
}
