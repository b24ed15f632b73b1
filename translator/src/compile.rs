//! Compiles shader objects, and joins those of one stage into a GL-flavoured SPIR-V module.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};
use std::thread;

use verglas_reflect::Stage;

use crate::compile_settings::CompileSettings;
use crate::declared::{Declared, Version};
use crate::dialect::{self, Additions, Author, CHOSEN_STORAGE_LAYOUT, Header, Mended};
use crate::glslang::{self, Answer, Diagnostic, Unit};
use crate::log::{Log, Message, Place, Severity};
use crate::options::{Api, Limits, Options, Rules, Tolerance};

/// Enough for the deepest shader that the dialect's limits let through. Only what is used is committed.
const STACK_BYTES: usize = 32 << 20;

/// A compiled shader object. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Shader(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    stage: Stage,
    source: Vec<u8>,
    limits: Limits,
    accepted: Accepted,
    log: Log,
}

/// A shader that glslang took.
#[derive(Debug)]
struct Accepted {
    mended: Mended,
    header: Header,
    /// glslang's module for the shader alone, if it is a whole stage. Most are, and need no second parse.
    alone: Option<Vec<u32>>,
}

impl Shader {
    /// The stage that it was compiled for.
    pub fn stage(&self) -> Stage {
        self.0.stage
    }

    /// Its `#version`.
    pub fn version(&self) -> Version {
        self.mended().found.declared.version
    }

    /// The compiler's warnings.
    pub fn log(&self) -> &Log {
        &self.0.log
    }

    /// The source, as it was given.
    pub fn source(&self) -> &[u8] {
        &self.0.source
    }

    /// A source that compiles to the same shader without the texts that this one included.
    pub fn whole_source(&self) -> &[u8] {
        self.mended().flattened.as_ref().map_or(self.source(), String::as_bytes)
    }

    pub(crate) fn tolerates(&self, mistake: Tolerance) -> bool {
        self.mended().found.declared.tolerance.contains(mistake)
    }

    fn mended(&self) -> &Mended {
        &self.0.accepted.mended
    }
}

/// The shaders of one stage, as one module.
#[derive(Clone, Debug)]
pub(crate) struct Joined {
    pub words: Vec<u32>,
    pub declared: Declared,
    /// Warnings.
    pub log: Log,
}

/// Compiles one shader object, as `glCompileShader` does.
///
/// ```
/// use verglas_translator::{Options, Stage, compile};
///
/// let source = b"#version 120\nvoid main() {\n    gl_FragColor = tint;\n}";
/// let log = compile(Stage::Fragment, source, &Options::default()).unwrap_err();
/// assert_eq!(log.to_string(), "0:3: error: 'tint' is not declared\n");
/// ```
pub fn compile(stage: Stage, source: &[u8], options: &Options) -> Result<Shader, Log> {
    compile_with(stage, source, options, &CompileSettings::default())
}

/// As [`compile()`], with includes, macros or workarounds.
pub fn compile_with(
    stage: Stage,
    source: &[u8],
    options: &Options,
    settings: &CompileSettings,
) -> Result<Shader, Log> {
    compile_as(Author::Application, stage, source, options, settings)
}

/// Compiles GLSL that verglas wrote itself. It may use any version and extension.
pub fn compile_generated(stage: Stage, source: &str) -> Result<Shader, Log> {
    static OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);
    compile_as(Author::Verglas, stage, source.as_bytes(), &OPTIONS, &CompileSettings::default())
}

/// Builds the tables for the version that this kind of context most likely needs first. It blocks, so call
/// it on a worker.
pub fn warm_up(options: &Options) {
    let version = match options.api {
        Api::Compatibility => 120,
        Api::Core => options.desktop_version.min(330),
        Api::Es => 100,
    };
    // A context that lacks the version has nothing to warm up.
    let _ = compile(Stage::Vertex, format!("#version {version}\n").as_bytes(), options);
}

fn compile_as(
    author: Author,
    stage: Stage,
    source: &[u8],
    options: &Options,
    settings: &CompileSettings,
) -> Result<Shader, Log> {
    let (accepted, log) = with_large_stack(|| {
        dialect::translate(stage, source, options, settings, author, |mended| accept(stage, mended, options))
    })?;
    Ok(Shader(Arc::new(Compiled { stage, source: source.to_vec(), limits: options.limits, accepted, log })))
}

/// Has glslang check the shader under each of its headers in turn.
fn accept(stage: Stage, mended: Mended, options: &Options) -> Result<(Accepted, Log), Log> {
    let mut log = Log::default();
    let whole = has_main(&mended);
    for header in mended.headers.clone() {
        let head = header.to_string();
        let text = [&*head, &mended.body].concat();
        let answer =
            glslang::recall((stage, &text, options.limits, options.forward_compatible, whole), || {
                let unit = Unit::parse(stage, &text, &options.limits, options.forward_compatible);
                let (accepted, diagnostics) = (unit.accepted(), unit.diagnostics().to_vec());
                let module = (accepted && whole).then(|| glslang::generate(stage, vec![unit]).ok()).flatten();
                Answer { accepted, diagnostics, module }
            });
        log = user_log(&answer.diagnostics, |line| {
            let index = line.checked_sub(head.lines().count() + 1)?;
            mended.places.get(index).or(mended.places.last()).copied()
        });
        if answer.accepted {
            return Ok((Accepted { mended, header, alone: answer.module }, log));
        }
    }
    if !log.has_errors() {
        log.push_error("the shader is not valid");
    }
    Err(log)
}

/// glslang's messages in the user's names and lines. Warnings about the header are dropped.
fn user_log(diagnostics: &[Diagnostic], place_of: impl Fn(usize) -> Option<Place>) -> Log {
    let mut log = Log::default();
    for Diagnostic { severity, line, text } in diagnostics {
        let place = line.and_then(&place_of);
        if place.is_some() || *severity == Severity::Error {
            log.push(Message { severity: *severity, place, text: dialect::unescape(text) });
        }
    }
    log
}

/// Applies the link rules within one stage. `shaders` is not empty.
pub(crate) fn join(shaders: &[&Shader], rules: Rules) -> Result<Joined, Log> {
    let Compiled { stage, ref limits, ref accepted, .. } = *shaders[0].0;
    if shaders.len() > 1 && shaders.iter().any(|shader| shader.version().es) {
        return Err(Log::error(format!("a GLSL ES program takes only one {stage} shader")));
    }
    let mended: Vec<_> = shaders.iter().map(|shader| shader.mended()).collect();
    let Additions { endings, record } = dialect::additions(stage, &mended, limits).map_err(Log::error)?;
    let words = match (shaders, &accepted.alone) {
        ([_], Some(words)) if endings[0].is_empty() && matches!(body(mended[0], rules), Cow::Borrowed(_)) => {
            dialect::restore(words, &mended)
        }
        _ => dialect::restore(&with_large_stack(|| generate(shaders, &endings, rules))?, &mended),
    };
    // As in Mesa, the declarations of the shader that has `main` come first.
    let (first, rest): (Vec<&Mended>, Vec<_>) = mended.into_iter().partition(|shader| has_main(shader));
    let declared = first.into_iter().chain(rest).map(|shader| shader.found.declared.clone());
    let mut declared = declared.reduce(Declared::merged).unwrap_or_default();
    declared.record.append(record);
    Ok(Joined { words, declared, log: Log::default() })
}

fn has_main(shader: &Mended) -> bool {
    shader.found.claims.functions.iter().any(|name| name == "main")
}

/// A shader's text as `rules` have it.
fn body(shader: &Mended, rules: Rules) -> Cow<'_, str> {
    if rules == Rules::Version1 && shader.body.contains(CHOSEN_STORAGE_LAYOUT) {
        return shader.body.replace(CHOSEN_STORAGE_LAYOUT, "std140").into();
    }
    shader.body.as_str().into()
}

/// Parses the shaders again, each with its ending, and links them.
fn generate(shaders: &[&Shader], endings: &[String], rules: Rules) -> Result<Vec<u32>, Log> {
    let stage = shaders[0].stage();
    let texts = |(shader, ending): (&&Shader, &String)| {
        let Compiled { limits, accepted: Accepted { mended, header, .. }, .. } = &*shader.0;
        let levelled = header.levelled(shaders.iter().map(|other| &other.0.accepted.header));
        ([&levelled, header].map(|header| format!("{header}{}\n{ending}", body(mended, rules))), *limits)
    };
    let inputs: Vec<_> = shaders.iter().zip(endings).map(texts).collect();
    let parse = |([levelled, own], limits): &([String; 2], Limits)| {
        let levelled = Unit::parse(stage, levelled, limits, false);
        let unit = if levelled.accepted() { levelled } else { Unit::parse(stage, own, limits, false) };
        if unit.accepted() { Ok(unit) } else { Err(unit.diagnostics().to_vec()) }
    };
    let answer = glslang::recall((stage, &inputs), || {
        match inputs
            .iter()
            .map(parse)
            .collect::<Result<_, _>>()
            .and_then(|units| glslang::generate(stage, units))
        {
            Ok(module) => Answer { accepted: true, diagnostics: Vec::new(), module: Some(module) },
            Err(diagnostics) => Answer { accepted: false, diagnostics, module: None },
        }
    });
    answer.module.ok_or_else(|| user_log(&answer.diagnostics, |_| None))
}

/// The parser, the analysis and glslang all recurse, and the application's thread may have little stack.
fn with_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Log> + Send) -> Result<T, Log> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("verglas-glsl".into()).stack_size(STACK_BYTES);
        let work = || {
            verglas_threads::reset_floating_point();
            work()
        };
        let worker = verglas_threads::without_signals(|| builder.spawn_scoped(scope, work));
        let worker = worker.map_err(|error| Log::error(format!("the compiler cannot start: {error}")))?;
        worker.join().unwrap_or_else(|_| Err(Log::error("the compiler failed internally")))
    })
}
