//! `verglas info`: the Vulkan devices, and the GL that each gets.

use std::io::Write;
use std::process::ExitCode;

use clap::Args;
use serde::Deserialize;
use serde_json::{Value, json};
use verglas_settings::TABLE;

use crate::Result;
use crate::library::Library;
use crate::setting_flags::SettingFlags;

#[derive(Args)]
pub struct Arguments {
    /// Print JSON, with all that a bug report needs.
    #[arg(long)]
    json: bool,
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
    let library = Library::load()?;
    let devices: Value = serde_json::from_str(&library.describe_devices()?)?;
    let mut out = std::io::stdout().lock();
    if arguments.json {
        let set = TABLE.iter().filter_map(|row| Some((row.name(), std::env::var(row.variable()).ok()?)));
        let file = verglas_settings::file_path().filter(|path| path.exists());
        let report = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "library": library.path().to_string_lossy(),
            "architecture": std::env::consts::ARCH,
            "settings": set.collect::<Value>(),
           "settings_file": file.map(|path| path.display().to_string()),
            "devices": devices,
        });
        writeln!(out, "{report:#}")?;
    } else {
        writeln!(out, "verglas {}", env!("CARGO_PKG_VERSION"))?;
        for (number, device) in Vec::<Device>::deserialize(devices)?.iter().enumerate() {
            print_device(&mut out, number, device)?;
        }
    }
    library.check_for_device()?;
    Ok(ExitCode::SUCCESS)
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
