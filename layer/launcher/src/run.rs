//! `verglas run`: becomes the program, in an environment that leads its loader to the library.
//!
//! The command ends in `exec`, so arguments, signals and the exit status need no forwarding.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use clap::{Args, ValueEnum, ValueHint};
use x11_dl::xlib::Xlib;

use crate::library::{Libraries, Library};
use crate::links::Links;
use crate::program::Game;
use crate::setting_flags::SettingFlags;
use crate::{Result, cpp_runtime, egl_vendors, headless};

#[derive(Args)]
pub struct Arguments {
    /// How the program reaches the library [default: glvnd, if it is installed and the X server has GLX].
    #[arg(long, value_enum)]
    loader: Option<Loader>,
    /// Run on a private X server, for machines with no display.
    #[arg(long)]
    headless: bool,
    /// The program and its arguments.
    #[arg(required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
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
    let game = Game::of(&arguments.command);
    let libraries = Libraries::find()?;
    game.check_word_size(&libraries)?;
    let runtimes = cpp_runtime::replacements(&game);
    if !runtimes.is_empty() {
        // This process is about to load the Vulkan driver too, so it starts again with them.
        let mut again = Command::new(std::env::current_exe()?);
        again.args(std::env::args_os().skip(1)).env("LD_PRELOAD", prepend("LD_PRELOAD", runtimes)?);
        return Err(again.exec().into());
    }

    arguments.settings.export();
    // Before Vulkan starts, which may itself connect to the X server and leave again.
    let loader = arguments.loader.unwrap_or_else(|| {
        let glvnd_works = has_glvnd() && (arguments.headless || !x_server_lacks_glx());
        if glvnd_works { Loader::Glvnd } else { Loader::Standalone }
    });
    Library::load()?.check_for_device()?;
    let links = Links::prepare(&libraries)?;

    let mut program = Command::new(name);
    program.args(&arguments.command[1..]).env(verglas_settings::LAUNCHED, game.name());
    if arguments.headless {
        headless::provide_display(&mut program)?;
    }
    lead_to_library(&mut program, &links, loader)?;
    share_with_container(&mut program, &links, &libraries)?;
    game.forgo_privileges()?;
    let error = program.exec();
    eprintln!("verglas: cannot run {}: {error}", name.display());
    // The statuses that a shell gives.
    Ok(ExitCode::from(if error.kind() == ErrorKind::NotFound { 127 } else { 126 }))
}

fn lead_to_library(program: &mut Command, links: &Links, loader: Loader) -> Result<()> {
    // The vendor's names are set either way, for programs that open the system's libGL by its path.
    let mut directories: Vec<_> = links.vendor_directories().collect();
    if loader == Loader::Standalone {
        directories.extend(links.standalone_directories());
    }
    let manifests = links.manifests().chain(egl_vendors::manifests());
    program
        .env("LD_PRELOAD", prepend("LD_PRELOAD", Vec::from_iter(links.shim()))?)
        .env("LD_LIBRARY_PATH", prepend("LD_LIBRARY_PATH", directories)?)
        .env("__GLX_VENDOR_LIBRARY_NAME", "verglas")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", std::env::join_paths(manifests)?);
    Ok(())
}

/// Steam's container, pressure-vessel, shows few of the host's files unless it is asked. It puts `/usr` under
/// `/run/host`, where the shim looks too.
fn share_with_container(program: &mut Command, links: &Links, libraries: &Libraries) -> Result<()> {
    const READ_ONLY: &str = "PRESSURE_VESSEL_FILESYSTEMS_RO";
    let paths = libraries.by_folder().map(|(_, library)| library).chain([links.root()]);
    // A name with the separator in it cannot be listed.
    let shareable = paths.filter(|path| !path.starts_with("/usr") && std::env::join_paths([path]).is_ok());
    program.env(READ_ONLY, prepend(READ_ONLY, shareable.map(PathBuf::from).collect())?);
    Ok(())
}

/// `paths`, followed by those that `variable` holds now.
fn prepend(variable: &str, mut paths: Vec<PathBuf>) -> Result<OsString> {
    let inherited = std::env::var_os(variable).filter(|list| !list.is_empty());
    paths.extend(inherited.iter().flat_map(std::env::split_paths));
    Ok(std::env::join_paths(paths)?)
}

pub fn has_glvnd() -> bool {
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
