//! Finding and questioning `libverglas.so`.

use std::ffi::{CStr, c_char};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::private::PrivateDirectory;
use crate::program::word_size;

pub const NAME: &str = "libverglas.so";
pub const FOLDER_32: &str = "32/";
/// Where the library may lie, from the command's directory: in a build, then in an installation.
const PLACES: [&str; 2] = ["", "../lib/verglas"];
/// Where the library for 32-bit programs may lie, from there: in the tarball, then in Debian's package.
const PLACES_32: [&str; 2] = ["../lib32/verglas", "../lib/i386-linux-gnu/verglas"];

/// The path of the library. One that the command carries is unpacked first.
fn find() -> Result<PathBuf> {
    if let Some(load) = &verglas_carrier::CARRIED {
        let directory = PrivateDirectory::open(load.digest)?;
        for (name, bytes) in load.files {
            directory.place(name, |path| std::fs::write(path, bytes))?;
        }
        return Ok(directory.join(NAME));
    }
    let command = std::env::current_exe()?;
    let found = PLACES.iter().find_map(|place| command.parent()?.join(place).join(NAME).canonicalize().ok());
    Ok(found.ok_or_else(|| format!("{NAME} is missing: it belongs beside {}", command.display()))?)
}

/// The paths of the library, for each word size that is installed.
#[derive(Hash)]
pub struct Libraries {
    /// Of the command's own word size.
    pub own: PathBuf,
    pub for_32_bits: Option<PathBuf>,
}

impl Libraries {
    pub fn find() -> Result<Self> {
        let command = std::env::current_exe()?;
        let at = |place| command.parent()?.join(place).join(NAME).canonicalize().ok();
        let for_32_bits = PLACES_32.into_iter().filter_map(at).find(|path| word_size(path) == Some(32));
        Ok(Self { own: find()?, for_32_bits: for_32_bits.filter(|_| cfg!(target_arch = "x86_64")) })
    }

    /// Each, after the name of the folder that holds its links: none for the command's own.
    pub fn by_folder(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        [("", self.own.as_path())]
            .into_iter()
            .chain(self.for_32_bits.as_deref().map(|path| (FOLDER_32, path)))
    }
}

/// The library, loaded. It stays loaded, since Vulkan drivers do not all survive being unloaded.
pub struct Library {
    path: PathBuf,
    loaded: ManuallyDrop<libloading::Library>,
}

impl Library {
    pub fn load() -> Result<Self> {
        let path = find()?;
        // SAFETY: the library is ours, and its initializers have no preconditions.
        let loaded = unsafe { libloading::Library::new(&path) }?;
        Ok(Self { path, loaded: ManuallyDrop::new(loaded) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails, saying what to install, unless a program would get a Vulkan device.
    pub fn check_for_device(&self) -> Result<()> {
        self.ask(c"eglFindProblemVERGLAS")?.map_or(Ok(()), |problem| Err(problem.into()))
    }

    /// Every Vulkan device and what verglas makes of it, as JSON.
    pub fn describe_devices(&self) -> Result<String> {
        self.ask(c"eglDescribeDevicesVERGLAS")?.ok_or_else(|| "the library described no devices".into())
    }

    fn ask(&self, function: &CStr) -> Result<Option<String>> {
        // SAFETY: both private functions take nothing and return null or a string that lives for ever.
        unsafe {
            let text = self.loaded.get::<extern "C" fn() -> *const c_char>(function.to_bytes_with_nul())?();
            Ok((!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned()))
        }
    }
}
