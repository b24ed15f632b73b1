//! `verglas reflect` and `verglas compile`: the translator for shader authors. They need no GPU.

mod files;
mod includes;
mod operands;
mod report;
mod spirv;
mod tables;

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use verglas_translator::{Executable, Target, Variant};

use self::files::Input;
use crate::Result;

#[derive(clap::Args)]
pub struct ReflectArguments {
    #[command(flatten)]
    input: Input,
    /// Print JSON in place of tables.
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct CompileArguments {
    #[command(flatten)]
    input: Input,
    /// The folder for the modules, or the `.spv` file for a program of one stage.
    #[arg(short, long, default_value = ".", value_name = "PATH")]
    output: PathBuf,
}

pub fn reflect(arguments: &ReflectArguments) -> Result<ExitCode> {
    if arguments.input.only_preprocesses {
        return arguments.input.print_preprocessed();
    }
    let Some(linked) = arguments.input.link()? else { return Ok(ExitCode::FAILURE) };
    let program = Arc::new(linked.program);
    let executable = Executable::new(vec![program.clone().into()], &Target::default())?;
    let sections = tables::sections(&program, executable.layout());
    let text =
        if arguments.json { format!("{:#}\n", report::json(&sections)) } else { report::text(&sections) };
    io::stdout().write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

pub fn compile(arguments: &CompileArguments) -> Result<ExitCode> {
    if arguments.input.only_preprocesses {
        return arguments.input.print_preprocessed();
    }
    let Some(linked) = arguments.input.link()? else { return Ok(ExitCode::FAILURE) };
    let executable = Executable::new(vec![Arc::new(linked.program).into()], &Target::default())?;
    let modules = executable.lower(&Variant::default())?.modules;
    let output = &arguments.output;
    let one_file = output.extension().is_some_and(|extension| extension == "spv");
    if one_file && modules.len() != 1 {
        return Err(format!("the program has {} stages, so --output must be a folder", modules.len()).into());
    }
    let path_of =
        |stage| if one_file { output.clone() } else { output.join(linked.files.module_name(stage)) };
    let paths: Vec<_> = modules.iter().map(|&(stage, _)| path_of(stage)).collect();
    if let Some(path) = paths.iter().find(|path| linked.files.includes(path)) {
        return Err(format!("{} is an input; choose another --output", path.display()).into());
    }
    for (path, (_, words)) in paths.iter().zip(&modules) {
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes));
        written.map_err(|error| format!("{}: {error}", path.display()))?;
        println!("{}", path.display());
    }
    Ok(ExitCode::SUCCESS)
}
