//! The program that `verglas run` is asked to start, and what its file says about it.

use std::ffi::{OsStr, OsString, c_ulong};
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::library::Libraries;

/// The program of a command line that will use GL.
pub struct Game<'a> {
    name: &'a OsStr,
    path: Option<PathBuf>,
}

impl<'a> Game<'a> {
    /// Steam puts helpers before a game, each ended by `--`, and they need not have the game's word size.
    /// It gives every one by its absolute path.
    pub fn of(command: &'a [OsString]) -> Self {
        let is_wrapped = |pair: &&[OsString]| {
            let path = Path::new(&pair[1]);
            pair[0] == "--" && path.is_absolute() && is_executable(path)
        };
        let name = command.windows(2).rfind(is_wrapped).map_or(&command[0], |pair| &pair[1]);
        Self { name, path: find(name) }
    }

    pub fn name(&self) -> &OsStr {
        self.name
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Refuses a program that could not load a library, and would get the system's GL instead.
    pub fn check_word_size(&self, libraries: &Libraries) -> Result<()> {
        let name = self.name.display();
        match self.path().and_then(word_size) {
            Some(32) if usize::BITS == 64 && libraries.for_32_bits.is_none() => Err(format!(
                "{name} is a 32-bit program, and there is no 32-bit library in lib32/verglas; \
                 use the tarball, or install libverglas:i386, as docs/install.md says"
            ))?,
            Some(64) if usize::BITS == 32 => {
                Err(format!("{name} is a 64-bit program; use a 64-bit verglas"))?
            }
            _ => Ok(()),
        }
    }

    /// The dynamic loader and glvnd ignore the environment of a set-uid or set-gid program, which many games
    /// are for the sake of a shared high-score file. Such a program gets verglas only as an ordinary one.
    pub fn forgo_privileges(&self) -> Result<()> {
        let mode = self.path().and_then(|path| path.metadata().ok()).map_or(0, |metadata| metadata.mode());
        if mode & (libc::S_ISUID | libc::S_ISGID) == 0 {
            return Ok(());
        }
        eprintln!("verglas: {} is set-uid or set-gid, and runs without that privilege", self.name.display());
        let (on, unused): (c_ulong, c_ulong) = (1, 0);
        // SAFETY: the call only limits what `exec` may grant.
        if unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, unused, unused, unused) } != 0 {
            return Err(std::io::Error::last_os_error().into());
        }
        Ok(())
    }
}

/// The bits of a pointer in an ELF file.
pub fn word_size(path: &Path) -> Option<u32> {
    let mut header = [0; 5];
    path.is_file().then(|| File::open(path))?.ok()?.read_exact(&mut header).ok()?;
    match &header {
        b"\x7fELF\x01" => Some(32),
        b"\x7fELF\x02" => Some(64),
        _ => None,
    }
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.mode() & 0o111 != 0)
}

fn find(name: &OsStr) -> Option<PathBuf> {
    if Path::new(name).components().count() > 1 {
        return Some(name.into());
    }
    let search = std::env::var_os("PATH")?;
    std::env::split_paths(&search).map(|directory| directory.join(name)).find(|path| is_executable(path))
}
