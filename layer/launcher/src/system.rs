//! `verglas system`: makes verglas the first glvnd vendor of every program, or undoes that.
//!
//! glvnd stays in place, so what verglas does not offer, such as a compositor's GBM display, still reaches
//! the next EGL vendor. No file of another package is touched. If the library is deleted meanwhile, the
//! links lead nowhere and loaders pass over them.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Args, ValueEnum};

use crate::Result;
use crate::library::{FOLDER_32, Libraries, Library};
use crate::links::{EGL_VENDOR, GLX_VENDOR, manifest_for};

const LINKS: &str = "/var/lib/verglas";
const SEARCH_PATH: &str = "/etc/ld.so.conf.d/00-verglas.conf";
const MANIFEST: &str = "/etc/glvnd/egl_vendor.d/00_verglas.json";

/// glvnd loads the GLX vendor that the X server names, and then `indirect`. NVIDIA's name is left alone,
/// because that library is also its Vulkan driver.
const NAMES: [&str; 4] = [EGL_VENDOR, GLX_VENDOR, "libGLX_mesa.so.0", "libGLX_indirect.so.0"];

#[derive(Args)]
pub struct Arguments {
    /// The change to make, as root. With none, say how things stand.
    #[arg(value_enum)]
    switch: Option<Switch>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Switch {
    /// Programs that start from now on get verglas.
    On,
    /// They get the GL that they had before.
    Off,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    if let Some(switch) = arguments.switch {
        // SAFETY: neither call has preconditions.
        let user = unsafe {
            // Every user's programs must be able to read what is written here.
            libc::umask(0o022);
            libc::geteuid()
        };
        if user != 0 {
            return Err("only root can change the system's GL; use sudo".into());
        }
        match switch {
            Switch::On => switch_on()?,
            Switch::Off => remove_files()?,
        }
        let refreshed = Command::new("/sbin/ldconfig").status();
        if !refreshed.map_err(|error| format!("cannot run ldconfig: {error}"))?.success() {
            return Err("ldconfig failed".into());
        }
    }
    match library() {
        Some(path) => writeln!(io::stdout(), "verglas is the system's GL, from {}", path.display())?,
        None => writeln!(io::stdout(), "verglas is not the system's GL")?,
    }
    if let Ok(path) = Path::new(LINKS).join(FOLDER_32).join(GLX_VENDOR).canonicalize() {
        writeln!(io::stdout(), "32-bit programs get it too, from {}", path.display())?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The library that is the system's GL, if one of ours is.
pub fn library() -> Option<PathBuf> {
    Path::new(LINKS).join(GLX_VENDOR).canonicalize().ok()
}

fn switch_on() -> Result<()> {
    let libraries = Libraries::find()?;
    libraries.by_folder().try_for_each(|(_, library)| check_trusted(library))?;
    Library::load()?.check_for_device()?;
    if !crate::run::has_glvnd() {
        return Err("this needs glvnd: install libgl1 and libegl1".into());
    }
    remove_files()?;
    write_files(&libraries).or_else(|error| remove_files().and(Err(error)))
}

/// Every user's programs will load the library, root's among them.
fn check_trusted(library: &Path) -> Result<()> {
    for path in library.ancestors() {
        let metadata = path.metadata()?;
        let needed = if metadata.is_dir() { 0o001 } else { 0o004 };
        if metadata.uid() != 0 || metadata.mode() & 0o022 != 0 || metadata.mode() & needed == 0 {
            let (library, path) = (library.display(), path.display());
            return Err(format!(
                "{library} cannot be the system's GL, because {path} is not open to all and writable by root \
                 alone; install the .deb, or unpack the tarball in /opt as root"
            )
            .into());
        }
    }
    Ok(())
}

fn write_files(libraries: &Libraries) -> Result<()> {
    let mut search_path = String::new();
    for (folder, library) in libraries.by_folder() {
        for name in NAMES {
            create(&Path::new(LINKS).join(folder).join(name), |path| symlink(library, path))?;
        }
        search_path += &format!("{LINKS}/{folder}\n");
    }
    // Given a bare name, the loader finds the library of each program's word size.
    let manifest = manifest_for(Path::new(EGL_VENDOR))?;
    create(Path::new(MANIFEST), |path| fs::write(path, manifest))?;
    create(Path::new(SEARCH_PATH), |path| fs::write(path, search_path))
}

fn create(path: &Path, write: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    let created = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write(path));
    Ok(created.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}

fn remove_files() -> Result<()> {
    let folders = [Path::new(LINKS).join(FOLDER_32), LINKS.into()];
    let links = folders.iter().flat_map(|folder| NAMES.map(|name| folder.join(name)));
    for path in [SEARCH_PATH.into(), MANIFEST.into()].into_iter().chain(links) {
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(format!("cannot remove {}: {error}", path.display()).into());
            }
            _ => {}
        }
    }
    for folder in folders {
        // It stays if something else was put in it.
        let _ = fs::remove_dir(folder);
    }
    Ok(())
}
