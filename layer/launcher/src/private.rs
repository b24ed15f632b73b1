//! Directories for the files that programs are made to load. Only this user can write in them.

use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::Result;

pub struct PrivateDirectory(PathBuf);

impl PrivateDirectory {
    /// Makes the directory `name` in the user's cache, or in the temporary directory if that cannot be.
    pub fn open(name: &str) -> Result<Self> {
        // SAFETY: `geteuid` has no preconditions.
        let user = unsafe { libc::geteuid() };
        let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let temporary = std::env::temp_dir().join(format!("verglas-{user}"));
        cache
            .and_then(|cache| Self::create(&cache.join("verglas/links"), user, name).ok())
            .map_or_else(|| Self::create(&temporary, user, name), Ok)
            .map_err(|error| format!("cannot use {}: {error}", temporary.display()).into())
    }

    fn create(base: &Path, user: u32, name: &str) -> io::Result<Self> {
        if base.to_str().is_none_or(|text| text.contains([':', ';', '$', ' '])) {
            return Err(io::Error::other("the dynamic loader would misread the path"));
        }
        make_directory(base)?;
        let metadata = fs::symlink_metadata(base)?;
        if metadata.uid() != user || metadata.mode() & 0o022 != 0 {
            return Err(io::Error::other("another user could change it"));
        }
        make_directory(&base.join(name))?;
        Ok(Self(base.join(name)))
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Creates the file `name` unless it exists.
    pub fn place(&self, name: &str, create: impl FnOnce(&Path) -> io::Result<()>) -> Result<PathBuf> {
        let path = self.join(name);
        if !path.exists() {
            self.replace(name, create)?;
        }
        Ok(path)
    }

    /// Creates the file `name` in one step, since another `verglas run` may be reading it.
    pub fn replace(&self, name: &str, create: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
        let (path, draft) = (self.join(name), self.join(&format!("draft-{}", std::process::id())));
        let _ = fs::remove_file(&draft);
        let placed = make_directory(path.parent().unwrap_or(&self.0))
            .and_then(|()| create(&draft))
            .and_then(|()| fs::rename(draft, &path));
        Ok(placed.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
    }
}

fn make_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}
