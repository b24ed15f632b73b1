//! Finding and questioning `libverglas.so`.

use std::ffi::{CStr, c_char};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::private::PrivateDirectory;

pub const NAME: &str = "libverglas.so";
/// Where the library may lie, from the command's directory: in a build, then in an installation.
const PLACES: [&str; 2] = ["", "../lib/verglas"];

/// The path of the library. One that the command carries is unpacked first.
pub fn find() -> Result<PathBuf> {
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

/// Where a library for 32-bit programs belongs. There may be none.
pub fn place_for_32_bits() -> Result<PathBuf> {
    let command = std::env::current_exe()?;
    let prefix = command.ancestors().nth(2).unwrap_or(Path::new("/"));
    Ok(prefix.join("lib32/verglas").join(NAME))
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
