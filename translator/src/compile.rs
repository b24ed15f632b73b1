//! Compiles shader objects, and joins those of one stage into a GL-flavoured SPIR-V module.

use std::sync::{Arc, LazyLock};

use verglas_reflect::Stage;

use crate::declared::{Declared, Version};
use crate::dialect::{self, Prepared};
use crate::glslang::{self, Diagnostic, Unit};
use crate::log::{Log, Message};
use crate::options::{Limits, Options};

/// A compiled shader object. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Shader(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    stage: Stage,
    source: Vec<u8>,
    limits: Limits,
    prepared: Prepared,
    log: Log,
}

impl Shader {
    /// The stage that it was compiled for.
    pub fn stage(&self) -> Stage {
        self.0.stage
    }

    /// Its `#version`.
    pub fn version(&self) -> Version {
        self.0.prepared.declared.version
    }

    /// The compiler's warnings.
    pub fn log(&self) -> &Log {
        &self.0.log
    }

    /// The source, as it was given.
    pub fn source(&self) -> &[u8] {
        &self.0.source
    }
}

/// The shaders of one stage, as one module.
#[derive(Clone, Debug)]
pub(crate) struct Joined {
    pub stage: Stage,
    pub words: Vec<u32>,
    pub declared: Declared,
    /// Warnings.
    pub log: Log,
}

/// Compiles one shader object, as `glCompileShader` does.
pub fn compile(stage: Stage, source: &[u8], options: &Options) -> Result<Shader, Log> {
    let mut log = Log::default();
    let prepared = dialect::prepare(stage, source, options, &mut log)?;
    let unit = Unit::parse(stage, &prepared.text, &options.limits, options.forward_compatible);
    for Diagnostic { severity, line, text } in unit.diagnostics().iter().cloned() {
        let place = line.and_then(|line| prepared.places.get(line.wrapping_sub(1)).copied());
        log.push(Message { severity, place, text });
    }
    if !unit.accepted() {
        return Err(log);
    }
    Ok(Shader(Arc::new(Compiled { stage, source: source.to_vec(), limits: options.limits, prepared, log })))
}

/// Compiles GLSL that verglas wrote itself. It may use any version and extension, and reserved names.
pub fn compile_generated(stage: Stage, source: &str) -> Result<Shader, Log> {
    static OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);
    compile(stage, source.as_bytes(), &OPTIONS)
}

/// Builds glslang's tables for the version that this kind of context most likely needs first. It blocks,
/// so call it on a worker.
pub fn warm_up(options: &Options) {
    let _ = compile(Stage::Vertex, b"void main() {}", options);
}

/// Applies the link rules within one stage. `shaders` is not empty.
pub(crate) fn join(shaders: &[&Shader]) -> Result<Joined, Log> {
    let stage = shaders[0].stage();
    let parse = |shader: &&Shader| Unit::parse(stage, &shader.0.prepared.text, &shader.0.limits, false);
    let words = glslang::generate(stage, shaders.iter().map(parse).collect()).map_err(|diagnostics| {
        let mut log = Log::default();
        diagnostics.into_iter().for_each(|diagnostic| log.push_error(diagnostic.text));
        log
    })?;
    Ok(Joined { stage, words, declared: shaders[0].0.prepared.declared.clone(), log: Log::default() })
}
