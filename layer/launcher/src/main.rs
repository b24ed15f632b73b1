//! The `verglas` command: runs programs on the library, describes the devices, and compiles shaders.
//!
//! The command holds no GL. It finds `libverglas.so`, asks it about the devices, and arranges for a
//! program's loader to find it.
//!
//! # Invariants
//! - Only `verglas system` changes anything for other programs.
//! - A program is not started if it is known that it would get the system's GL instead.

mod cpp_runtime;
mod egl_vendors;
mod headless;
mod info;
mod library;
mod links;
mod manual;
mod preload;
mod private;
mod program;
mod program_settings;
mod run;
mod setting_flags;
mod shaders;
mod system;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// What ends a command: a message for the user.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// OpenGL and OpenGL ES on Vulkan.
///
/// `verglas run PROGRAM` puts a program on verglas; as a Steam launch option, write
/// `verglas run %command%`. Each setting that `verglas run --help` lists is a flag, a variable, and a key
/// in ~/.config/verglas/config.toml, where a section such as `[openarena]` applies to one program.
#[derive(Parser)]
#[command(name = "verglas", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program, and the programs it starts, on verglas.
    Run(run::Arguments),
    /// List the Vulkan devices, the GL versions that each gets, and why not higher. With a program, list its settings too.
    Info(info::Arguments),
    /// Link shaders and print their uniforms, blocks and other interfaces. Needs no GPU.
    Reflect(shaders::ReflectArguments),
    /// Link shaders and write each stage as Vulkan SPIR-V. Needs no GPU.
    Compile(shaders::CompileArguments),
    /// Make verglas the GL of every program on this machine, or undo that.
    System(system::Arguments),
    /// Print the completion script for a shell.
    Completions {
        /// The shell that will read it.
        shell: clap_complete::Shell,
    },
    /// Write the man pages.
    Manual {
        /// The directory for them, such as ~/.local/share/man/man1.
        directory: PathBuf,
    },
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Reflect(arguments) => shaders::reflect(&arguments),
        Command::Compile(arguments) => shaders::compile(&arguments),
        Command::System(arguments) => system::run(&arguments),
        Command::Completions { shell } => manual::print_completions(shell),
        Command::Manual { directory } => manual::write_pages(&directory),
    };
    outcome.unwrap_or_else(|error| {
        // The reader has seen enough, as in `verglas info | head`.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        eprintln!("verglas: {error}");
        ExitCode::FAILURE
    })
}
