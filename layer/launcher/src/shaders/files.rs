//! Reads the files of a program and links them.

use std::cell::OnceCell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use verglas_translator::{
    Api, Bindings, CompileSettings, FeedbackMode, Host, LinkOptions, Log, Message, Options, Program, Shader,
    Stage, Tolerance, compile_with, link, link_spirv, preprocess,
};

use super::includes::{self, Folders};
use super::operands::{Operand, Operands, SUFFIXES, split_stage, stage_named};
use super::spirv;
use crate::Result;

#[derive(clap::Args)]
pub struct Input {
    #[command(flatten)]
    operands: Operands,
    /// Define a macro, as 1 if it has no value. After `STAGE:` it is for that stage alone.
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Look in this folder for what `#include` names.
    #[arg(short = 'I', long = "include", value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Print each shader after preprocessing, and do no more.
    #[arg(short = 'E', long = "preprocess")]
    pub only_preprocesses: bool,
    /// Take a shader without `#version` as GLSL ES 1.00.
    #[arg(long)]
    es: bool,
    /// Link a separable program, as is always done for a single stage.
    #[arg(long)]
    separable: bool,
    /// Capture these outputs, interleaved, with transform feedback.
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    feedback: Vec<String>,
    /// Refuse the mistakes that verglas lets games make.
    #[arg(long)]
    strict: bool,
    /// It can be named for several stages, and is read once.
    #[arg(skip)]
    standard_input: OnceCell<Vec<u8>>,
}

/// The input files, with their stages.
pub struct Files(Vec<(Stage, PathBuf)>);

pub struct Linked {
    pub program: Program,
    pub files: Files,
}

impl Input {
    /// Prints the compiler's and the linker's messages. Gives `None` if there were errors.
    pub fn link(&self) -> Result<Option<Linked>> {
        let (mut files, mut shaders, mut modules) = (Vec::new(), Vec::new(), Vec::new());
        let mut failed = false;
        for operand in &self.operands.0 {
            let bytes = self.read(operand)?;
            if let Some(words) = spirv::words(&bytes) {
                let module = spirv::load(&words).map_err(|error| about(operand, error))?;
                files.push((module.stage, operand.path.clone()));
                modules.push(module);
            } else if operand.path.extension().is_some_and(|extension| extension == "spv") {
                return Err(about(operand, "this is not a SPIR-V module").into());
            } else {
                let stage = stage_of(operand)?;
                let outcome = compile_with(stage, &bytes, &self.options(), &self.extras(operand, stage));
                print_log(outcome.as_ref().map_or_else(|log| log, Shader::log), Some(operand));
                failed |= outcome.is_err();
                files.push((stage, operand.path.clone()));
                shaders.extend(outcome);
            }
        }
        if failed {
            return Ok(None);
        }
        let es = self.es || shaders.iter().any(|shader| shader.version().es);
        let options = self.link_options(es, files.iter().all(|file| file.0 == files[0].0));
        let outcome = match (&shaders[..], &modules[..]) {
            (_, []) => link(&shaders.iter().collect::<Vec<_>>(), &options),
            ([], _) => link_spirv(&modules.iter().collect::<Vec<_>>(), &options),
            _ => return Err("GLSL and SPIR-V cannot be linked together".into()),
        };
        print_log(outcome.as_ref().map_or_else(|log| log, |program| &program.log), None);
        Ok(outcome.ok().map(|program| Linked { program, files: Files(files) }))
    }

    /// `-E`. A file needs no stage for it, as one that is only included has none.
    pub fn print_preprocessed(&self) -> Result<ExitCode> {
        let mut status = ExitCode::SUCCESS;
        for operand in &self.operands.0 {
            let (bytes, stage) = (self.read(operand)?, operand.stage.unwrap_or(Stage::Vertex));
            if spirv::words(&bytes).is_some() {
                return Err(about(operand, "SPIR-V cannot be preprocessed").into());
            }
            match preprocess(stage, &bytes, &self.options(), &self.extras(operand, stage)) {
                Ok(text) if self.operands.0.len() == 1 => io::stdout().write_all(text.as_bytes())?,
                Ok(text) => write!(io::stdout(), "// {}\n{text}", operand.name().escape_debug())?,
                Err(log) => {
                    print_log(&log, Some(operand));
                    status = ExitCode::FAILURE;
                }
            }
        }
        Ok(status)
    }

    fn read(&self, operand: &Operand) -> Result<Vec<u8>> {
        let bytes = match self.standard_input.get() {
            _ if !operand.is_standard_input() => File::open(&operand.path).and_then(includes::read),
            Some(bytes) => Ok(bytes.clone()),
            None => {
                includes::read(io::stdin()).map(|bytes| self.standard_input.get_or_init(|| bytes).clone())
            }
        };
        Ok(bytes.map_err(|error| about(operand, error))?)
    }

    fn extras(&self, operand: &Operand, stage: Stage) -> CompileSettings {
        let definition = |argument: &String| {
            let (wanted, text) = split_stage(argument.as_ref()).unwrap_or((stage, argument.as_ref()));
            let text = text.to_string_lossy();
            let (name, value) = text.split_once('=').unwrap_or((&text, "1"));
            (wanted == stage).then(|| format!("{name} {value}"))
        };
        let own = operand.path.parent().unwrap_or(Path::new("")).into();
        let mut extras = CompileSettings::default();
        extras.host = Host::Tool;
        extras.includes = Some(Arc::new(Folders { own, searched: self.folders.clone() }));
        extras.defines = self.defines.iter().filter_map(definition).collect();
        extras
    }

    fn options(&self) -> Options {
        Options {
            api: if self.es { Api::Es } else { Api::Compatibility },
            tolerance: if self.strict { Tolerance::empty() } else { Tolerance::default() },
            ..Options::default()
        }
    }

    fn link_options(&self, es: bool, single_stage: bool) -> LinkOptions {
        let bindings = Bindings {
            separable: self.separable || single_stage,
            feedback_varyings: self.feedback.clone(),
            feedback_mode: FeedbackMode::Interleaved,
            ..Bindings::default()
        };
        LinkOptions { api: if es { Api::Es } else { Api::Compatibility }, bindings, ..LinkOptions::default() }
    }
}

impl Files {
    /// The name for a stage's module: that of its first file, with the stage and `.spv` at the end.
    pub fn module_name(&self, stage: Stage) -> PathBuf {
        let source = self.0.iter().find(|file| file.0 == stage).unwrap_or(&self.0[0]);
        let mut name =
            PathBuf::from(source.1.file_name().filter(|&name| name != "-").unwrap_or("stdin".as_ref()));
        while name.extension().and_then(|suffix| suffix.to_str()).is_some_and(is_shader_suffix) {
            name.set_extension("");
        }
        name.as_mut_os_string().push(format!(".{}.spv", SUFFIXES[stage as usize].1[0]));
        name
    }

    pub fn includes(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        self.0.iter().any(|file| file.1.canonicalize().is_ok_and(|input| input == path))
    }
}

fn about(operand: &Operand, problem: impl Display) -> String {
    format!("{}: {problem}", operand.name())
}

fn stage_of(operand: &Operand) -> Result<Stage> {
    let advice = "the name tells no stage; end it in .vert, .frag and so on, put vert: or frag: before it, or give --stage";
    Ok(operand.stage.ok_or_else(|| about(operand, advice))?)
}

fn is_shader_suffix(suffix: &str) -> bool {
    matches!(suffix, "glsl" | "spv") || stage_named(suffix).is_some()
}

fn print_log(log: &Log, operand: Option<&Operand>) {
    for Message { severity, place, text } in log.messages() {
        match (operand.map(Operand::name), place) {
            (Some(name), Some(place)) => {
                eprintln!("{}:{}: {severity}: {text}", log.source_name(*place).unwrap_or(&name), place.line)
            }
            (Some(name), None) => eprintln!("{name}: {severity}: {text}"),
            (None, Some(place)) => eprintln!("link {severity} at line {}: {text}", place.line),
            (None, None) => eprintln!("link {severity}: {text}"),
        }
    }
}
