//! Reads the files of a program and links them.

use std::fs;
use std::path::{Path, PathBuf};

use verglas_translator::{
    Api, Bindings, FeedbackMode, LinkOptions, Log, Message, Options, Program, Shader, Specialized, Stage,
    Tolerance, compile, link, link_spirv, specialize,
};

use crate::Result;

/// Each stage's file suffixes, the usual one first. The order is that of SPIR-V's execution models.
const SUFFIXES: [(Stage, &[&str]); 6] = [
    (Stage::Vertex, &["vert", "vs", "vsh", "vertex"]),
    (Stage::TessControl, &["tesc", "tcs"]),
    (Stage::TessEvaluation, &["tese", "tes"]),
    (Stage::Geometry, &["geom", "gs", "gsh", "geometry"]),
    (Stage::Fragment, &["frag", "fs", "fsh", "fragment"]),
    (Stage::Compute, &["comp", "cs", "csh", "compute"]),
];
const SPIRV_MAGIC: u32 = 0x0723_0203;
const SPIRV_HEADER_WORDS: usize = 5;
const OP_ENTRY_POINT: u32 = 15;

#[derive(clap::Args)]
pub struct Input {
    /// The shaders of one program: GLSL in .vert, .tesc, .tese, .geom, .frag and .comp files, or SPIR-V.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The stage of files whose names do not tell it.
    #[arg(long, value_parser = stage_argument)]
    stage: Option<Stage>,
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
        for path in &self.files {
            let in_file = |error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
            let bytes = fs::read(path).map_err(|error| in_file(&error))?;
            if let Some(words) = spirv_words(&bytes) {
                let module = load_module(&words).map_err(|error| in_file(&error))?;
                files.push((module.stage, path.clone()));
                modules.push(module);
            } else if path.extension().is_some_and(|extension| extension == "spv") {
                return Err(in_file(&"this is not a SPIR-V module").into());
            } else {
                let unknown =
                    || in_file(&"the name tells no stage; end it in .vert, .frag and so on, or give --stage");
                let stage = stage_of(path).or(self.stage).ok_or_else(unknown)?;
                let outcome = compile(stage, &bytes, &self.options());
                print_log(outcome.as_ref().map_or_else(|log| log, Shader::log), Some(path));
                failed |= outcome.is_err();
                files.push((stage, path.clone()));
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
        let mut name = PathBuf::from(source.1.file_name().unwrap_or_default());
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

fn stage_named(suffix: &str) -> Option<Stage> {
    SUFFIXES.iter().find(|row| row.1.iter().any(|known| known.eq_ignore_ascii_case(suffix))).map(|row| row.0)
}

fn is_shader_suffix(suffix: &str) -> bool {
    matches!(suffix, "glsl" | "spv") || stage_named(suffix).is_some()
}

fn stage_argument(text: &str) -> std::result::Result<Stage, &'static str> {
    stage_named(text).ok_or("expected vert, tesc, tese, geom, frag or comp")
}

/// The stage in a name such as `a.vert` or `a.vert.glsl`.
fn stage_of(path: &Path) -> Option<Stage> {
    path.file_name()?.to_string_lossy().rsplit('.').take(2).find_map(stage_named)
}

/// The words of a SPIR-V module of either byte order.
fn spirv_words(bytes: &[u8]) -> Option<Vec<u32>> {
    let (chunks, []) = bytes.as_chunks() else { return None };
    let first = *chunks.first()?;
    let read =
        [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|read| read(first) == SPIRV_MAGIC)?;
    Some(chunks.iter().copied().map(read).collect())
}

/// A module's first entry point, with its constants at their defaults.
fn load_module(words: &[u32]) -> Result<Specialized> {
    let mut rest = words.get(SPIRV_HEADER_WORDS..).unwrap_or_default();
    while let Some(&first) = rest.first()
        && let Some(instruction) = rest.split_off(..(first as usize >> 16).max(1))
    {
        if let (OP_ENTRY_POINT, [_, model, _, name @ ..]) = (first & 0xffff, instruction) {
            let stage = SUFFIXES.get(*model as usize).ok_or("its entry point is for no stage of OpenGL")?.0;
            let name: Vec<u8> =
                name.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect();
            return Ok(specialize(stage, words, &String::from_utf8_lossy(&name), &[])?);
        }
    }
    Err("the module has no entry point".into())
}

fn print_log(log: &Log, path: Option<&Path>) {
    for Message { severity, place, text } in log.messages() {
        match (path, place) {
            (Some(path), Some(place)) => eprintln!("{}:{}: {severity}: {text}", path.display(), place.line),
            (Some(path), None) => eprintln!("{}: {severity}: {text}", path.display()),
            (None, Some(place)) => eprintln!("link {severity} at line {}: {text}", place.line),
            (None, None) => eprintln!("link {severity}: {text}"),
        }
    }
}
