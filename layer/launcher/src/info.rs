//! `verglas info`: the Vulkan devices, and the GL that each gets.

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::Args;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Result;
use crate::library::Library;
use crate::program_settings::ProgramSettings;
use crate::setting_flags::SettingFlags;

#[derive(Args)]
pub struct Arguments {
    /// Print JSON, with all that a bug report needs.
    #[arg(long)]
    json: bool,
    /// Also say which settings this program would get, and from where.
    #[arg(value_hint = clap::ValueHint::CommandName)]
    program: Option<OsString>,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(Deserialize)]
struct Device {
    name: String,
    kind: String,
    driver: String,
    vulkan: String,
    chosen: bool,
    /// Why verglas cannot use the device.
    problem: Option<String>,
    apis: Vec<Api>,
    missing_capabilities: Vec<String>,
}

#[derive(Deserialize)]
struct Api {
    name: String,
    version: Option<String>,
    /// What is in the way of the next version.
    obstacles: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.settings.export();
    let program = arguments.program.as_ref().map(|name| ProgramSettings::of(name, &arguments.settings));
    if let Some(name) = &arguments.program {
        // SAFETY: the process has one thread until the library is loaded.
        unsafe { std::env::set_var(verglas_settings::LAUNCHED, name) };
    }
    let library = Library::load()?;
    let devices: Value = serde_json::from_str(&library.describe_devices()?)?;
    let mut out = std::io::stdout().lock();
    if arguments.json {
        writeln!(out, "{:#}", report(&library, devices, program))?;
    } else {
        writeln!(out, "verglas {}", env!("CARGO_PKG_VERSION"))?;
        for (number, device) in Vec::<Device>::deserialize(devices)?.iter().enumerate() {
            print_device(&mut out, number, device)?;
        }
        program.iter().try_for_each(|program| program.print(&mut out))?;
    }
    library.check_for_device()?;
    Ok(ExitCode::SUCCESS)
}

/// The starts of the names of variables, besides ours, that decide which GL and which Vulkan a program gets.
const TELLING_VARIABLES: [&str; 12] = [
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XDG_SESSION_TYPE",
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "VK_",
    "__GLX_",
    "__EGL_",
    "__GL_",
    "LIBGL_",
    "MESA_",
    "vblank_mode",
];

/// What a bug report needs.
fn report(library: &Library, devices: Value, program: Option<ProgramSettings>) -> Value {
    let set = verglas_settings::settings()
        .filter_map(|row| Some((row.name(), std::env::var(row.variable()).ok()?)));
    let file = verglas_settings::file_path().filter(|path| path.exists());
    let environment = std::env::vars_os()
        .map(|(name, value)| (name.display().to_string(), value.display().to_string()))
        .filter(|(name, _)| TELLING_VARIABLES.iter().any(|start| name.starts_with(start)));
    let after = |file: &str, start: &str| {
        let text = std::fs::read_to_string(file).ok()?;
        text.lines().find_map(|line| Some(line.strip_prefix(start)?.trim_matches('"').to_owned()))
    };
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "library": library.path().to_string_lossy(),
        "architecture": std::env::consts::ARCH,
        "distribution": after("/etc/os-release", "PRETTY_NAME="),
        "kernel": after("/proc/sys/kernel/osrelease", ""),
        "glvnd": crate::run::has_glvnd(),
        "system_library": crate::system::library().map(|path| path.display().to_string()),
        "environment": environment.collect::<Value>(),
        "settings": set.collect::<Value>(),
        "settings_file": file.as_ref().map(|path| path.display().to_string()),
        "settings_file_text": file.and_then(|path| verglas_settings::file_text(&path).ok()),
        "settings_problems": verglas_settings::problems(),
        "program": program,
        "devices": devices,
    })
}

fn print_device(out: &mut impl Write, number: usize, device: &Device) -> std::io::Result<()> {
    writeln!(out, "\nDevice {number}: {}{}", device.name, if device.chosen { " (chosen)" } else { "" })?;
    writeln!(out, "  {}, Vulkan {}, {}", device.kind, device.vulkan, device.driver)?;
    if let Some(problem) = &device.problem {
        writeln!(out, "  Unusable: {problem}")?;
    }
    for api in &device.apis {
        write!(out, "  {:<22}{}", api.name, api.version.as_deref().unwrap_or("none"))?;
        if !api.obstacles.is_empty() {
            write!(out, " (no higher, because {})", api.obstacles.join(", "))?;
        }
        writeln!(out)?;
    }
    if !device.missing_capabilities.is_empty() {
        writeln!(out, "  Missing capabilities: {}", device.missing_capabilities.join(", "))?;
    }
    Ok(())
}
