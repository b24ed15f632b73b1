//! `verglas run`: becomes the program, in an environment that leads its loader to the library.
//!
//! The command ends in `exec`, so arguments, signals and the exit status need no forwarding.

use std::ffi::{OsStr, OsString, c_ulong};
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Args, ValueEnum};
use x11_dl::xlib::Xlib;

use crate::library::Library;
use crate::links::Links;
use crate::setting_flags::SettingFlags;
use crate::{Result, headless};

#[derive(Args)]
pub struct Arguments {
    /// How the program reaches the library [default: glvnd, if it is installed and the X server has GLX].
    #[arg(long, value_enum)]
    loader: Option<Loader>,
    /// Run on a private X server, for machines with no display.
    #[arg(long)]
    headless: bool,
    /// The program and its arguments.
    #[arg(required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Loader {
    /// As a vendor behind the system's libGL and libEGL.
    Glvnd,
    /// In place of libGL, libEGL and the OpenGL ES libraries.
    Standalone,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let name = &arguments.command[0];
    check_word_size(name)?;
    arguments.settings.export();
    // Before Vulkan starts, which may itself connect to the X server and leave again.
    let loader = arguments.loader.unwrap_or_else(|| {
        let glvnd_works = has_glvnd() && (arguments.headless || !x_server_lacks_glx());
        if glvnd_works { Loader::Glvnd } else { Loader::Standalone }
    });
    let library = Library::load()?;
    library.check_for_device()?;
    let links = Links::prepare(library.path())?;

    let mut program = Command::new(name);
    program.args(&arguments.command[1..]);
    if arguments.headless {
        headless::provide_display(&mut program, &links)?;
    }
    // The vendor's names are set either way, for programs that open the system's libGL by its path.
    let mut directories = vec![links.vendor()];
    if loader == Loader::Standalone {
        directories.push(links.standalone());
    }
    if let Some(shim) = links.shim() {
        program.env("LD_PRELOAD", prepend("LD_PRELOAD", vec![shim])?);
    }
    program
        .env("LD_LIBRARY_PATH", prepend("LD_LIBRARY_PATH", directories)?)
        .env("__GLX_VENDOR_LIBRARY_NAME", "verglas")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", links.manifest());

    forgo_privileges(name)?;
    let error = program.exec();
    eprintln!("verglas: cannot run {}: {error}", name.display());
    // The statuses that a shell gives.
    Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { 127 } else { 126 }))
}

/// `paths`, followed by those that `variable` holds now.
fn prepend(variable: &str, mut paths: Vec<PathBuf>) -> Result<OsString> {
    let inherited = std::env::var_os(variable).filter(|list| !list.is_empty());
    paths.extend(inherited.iter().flat_map(std::env::split_paths));
    Ok(std::env::join_paths(paths)?)
}

fn has_glvnd() -> bool {
    // SAFETY: glvnd's dispatch library has no preconditions, and is made to be unloaded.
    unsafe { libloading::Library::new("libGLdispatch.so.0") }.is_ok()
}

/// glvnd's libGLX asks the server before it asks a vendor, so it is of no use on such a server.
fn x_server_lacks_glx() -> bool {
    let Ok(xlib) = Xlib::open() else { return false };
    // SAFETY: the display is used only while it is open, and the out-parameters are live.
    unsafe {
        let display = (xlib.XOpenDisplay)(std::ptr::null());
        if display.is_null() {
            return false;
        }
        let present = (xlib.XQueryExtension)(display, c"GLX".as_ptr(), &mut 0, &mut 0, &mut 0);
        // The program inherits the connection. A server resets when its last client leaves, and
        // would turn the program away if that were us.
        libc::fcntl((xlib.XConnectionNumber)(display), libc::F_SETFD, 0);
        present == 0
    }
}

/// Refuses a program that could not load the library, and would get the system's GL instead.
fn check_word_size(name: &OsStr) -> Result<()> {
    let mut header = [0; 5];
    if find_program(name)
        .is_none_or(|path| File::open(path).and_then(|mut f| f.read_exact(&mut header)).is_err())
    {
        return Ok(());
    }
    let bits = match &header {
        b"\x7fELF\x01" => 32,
        b"\x7fELF\x02" => 64,
        _ => usize::BITS,
    };
    if bits == usize::BITS {
        return Ok(());
    }
    let (name, ours) = (name.display(), usize::BITS);
    Err(format!(
        "{name} is a {bits}-bit program and this verglas is {ours}-bit; run it with a {bits}-bit build"
    )
    .into())
}

/// The dynamic loader and glvnd ignore the environment of a set-uid or set-gid program, which many games are
/// for the sake of a shared high-score file. Such a program gets verglas only as an ordinary one.
fn forgo_privileges(name: &OsStr) -> Result<()> {
    let mode = find_program(name).and_then(|path| path.metadata().ok()).map_or(0, |metadata| metadata.mode());
    if mode & (libc::S_ISUID | libc::S_ISGID) == 0 {
        return Ok(());
    }
    eprintln!("verglas: {} is set-uid or set-gid, and runs without that privilege", name.display());
    let (on, unused): (c_ulong, c_ulong) = (1, 0);
    // SAFETY: the call only limits what `exec` may grant.
    if unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, unused, unused, unused) } != 0 {
        return Err(std::io::Error::last_os_error().into());
    }
    Ok(())
}

fn find_program(name: &OsStr) -> Option<PathBuf> {
    if Path::new(name).components().count() > 1 {
        return Some(name.into());
    }
    let search = std::env::var_os("PATH")?;
    std::env::split_paths(&search).map(|directory| directory.join(name)).find(|path| path.is_file())
}
