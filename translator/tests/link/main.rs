//! The linker and the lowering passes, through the translator's public API. No GPU is needed.

mod generated;
mod hostile;
mod lowering;
mod numbering;
mod pruning;
mod push_constants;
mod reader;
mod rules;
mod tables;
mod variable_index;

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use verglas_translator::{
    Executable, LinkOptions, Log, Lowered, Options, Program, Stage, Target, Tolerance, compile, link,
};

type Sources<'a> = [(Stage, &'a str)];

fn try_link(sources: &Sources<'_>, options: &LinkOptions) -> Result<Program, Log> {
    let tolerance = Tolerance::all() - Tolerance::INTERPOLATION_MISMATCH - Tolerance::RELAXED_ES;
    let language = Options { tolerance, ..Options::default() };
    let compile = |(stage, source): &(Stage, &str)| {
        compile(*stage, source.as_bytes(), &language).unwrap_or_else(|log| panic!("{log}\n{source}"))
    };
    let shaders: Vec<_> = sources.iter().map(compile).collect();
    link(&shaders.iter().collect::<Vec<_>>(), options)
}

fn program(sources: &Sources<'_>) -> Program {
    try_link(sources, &LinkOptions::default()).unwrap_or_else(|log| panic!("{log}\n{sources:#?}"))
}

fn executable(program: Program) -> Executable {
    Executable::new(vec![Arc::new(program).into()], &Target::default()).unwrap()
}

/// Fails unless spirv-val accepts every module for Vulkan 1.3, and each keeps the rule of push constants.
#[track_caller]
fn validate(lowered: &Lowered) {
    for (stage, words) in &lowered.modules {
        assert!(
            !variable_index::reaches_push_constants(words),
            "{stage} indexes push constants by a value that varies"
        );
        let mut command = Command::new("spirv-val");
        command.args(["--target-env", "vulkan1.3", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("spirv-val is installed");
        child.stdin.take().unwrap().write_all(bytemuck::cast_slice(words)).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{stage}: {}", String::from_utf8_lossy(&output.stderr));
    }
}
