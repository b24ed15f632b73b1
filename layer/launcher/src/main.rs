//! The `verglas` command: runs programs on the library, describes the devices, and compiles shaders.
//!
//! The command holds no GL. It finds `libverglas.so`, asks it about the devices, and arranges for a
//! program's loader to find it.

mod headless;
mod info;
mod library;
mod links;
mod run;
mod setting_flags;
mod shaders;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// What ends a command: a message for the user.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// OpenGL and OpenGL ES on Vulkan.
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
    /// List the Vulkan devices, the GL versions that each gets, and why not higher.
    Info(info::Arguments),
    /// Link shaders and print their uniforms, blocks and other interfaces. Needs no GPU.
    Reflect(shaders::ReflectArguments),
    /// Link shaders and write each stage as Vulkan SPIR-V. Needs no GPU.
    Compile(shaders::CompileArguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Reflect(arguments) => shaders::reflect(&arguments),
        Command::Compile(arguments) => shaders::compile(&arguments),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("verglas: {error}");
        ExitCode::FAILURE
    })
}
