//! From the GLSL that programs write to the GLSL that glslang takes.
//!
//! ```text
//! bytes -> source -> preprocess -> vocabulary -> syntax -> analysis (with mend) -> text
//! ```
//!
//! Every [`bounds`] limit holds for the text that comes out.

mod analysis;
pub(crate) mod bounds;
mod diagnosis;
mod extensions;
mod header;
mod joining;
mod language;
mod mend;
mod preprocess;
mod restore;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod tolerance;
mod types;
mod vocabulary;

use verglas_reflect::Stage;

use self::analysis::{Analysis, Findings};
pub(crate) use self::extensions::known_extensions;
pub(crate) use self::header::Header;
pub(crate) use self::joining::{Additions, additions};
use self::mend::Edits;

use self::preprocess::{Preprocessed, Texts};
pub(crate) use self::restore::restore;
use self::token::Comments;
pub(crate) use self::vocabulary::unescape;
use crate::compile_settings::CompileSettings;
use crate::log::{Log, Message, Place, Severity};
use crate::options::{Options, Tolerance};

/// The layout of a `shared` or `packed` storage block in the mended text. No comment of the user's gets that far,
/// so a link under older rules can find and replace it.
pub(crate) const CHOSEN_STORAGE_LAYOUT: &str = "std430 /* chosen */";

/// Who wrote a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    Application,
    Verglas,
}

/// A shader as glslang is to see it.
#[derive(Debug)]
pub(crate) struct Mended {
    /// The headers to try before `body`, in order. There is at least one.
    pub headers: Vec<Header>,
    pub body: String,
    /// The user's place for each line of `body`.
    pub places: Vec<Place>,
    pub found: Findings,
    /// The preprocessed source, if it had `#include`.
    pub flattened: Option<String>,
}

/// The shader after preprocessing, as text that compiles to the same thing.
pub fn preprocess(
    stage: Stage,
    source: &[u8],
    options: &Options,
    settings: &CompileSettings,
) -> Result<String, Log> {
    bounds::SOURCE_BYTES.check(source.len(), Place { source: 0, line: 1 })?;
    let (texts, mut log) = (Texts::new(source), Log::default());
    let outcome = preprocess::preprocess(stage, &texts, options, settings, comments_of(settings), &mut log);
    outcome.map(|shader| shader.print()).map_err(|error| {
        log.push(error);
        log
    })
}

fn comments_of(settings: &CompileSettings) -> Option<Comments> {
    settings.single_line_comments.then_some(Comments::SingleLine)
}

/// Mends a shader and hands it to `accept`. If either step refuses it, both run again with the mistakes that the
/// options tolerate.
pub(crate) fn translate<T>(
    stage: Stage,
    bytes: &[u8],
    options: &Options,
    settings: &CompileSettings,
    author: Author,
    accept: impl Fn(Mended) -> Result<(T, Log), Log>,
) -> Result<(T, Log), Log> {
    bounds::SOURCE_BYTES.check(bytes.len(), Place { source: 0, line: 1 })?;
    let texts = Texts::new(bytes);
    let attempt = |shader: &mut Preprocessed, forgiven| accept(mend(shader, options, settings, forgiven)?);
    let read = |comments| {
        let mut log = Log::default();
        let shader = preprocess::preprocess(stage, &texts, options, settings, comments, &mut log);
        let outcome = shader.map_err(Log::from).and_then(|mut shader| {
            shader.language.user_written = author == Author::Application;
            judge(shader, options, settings, &attempt)
        });
        match outcome {
            Ok((accepted, warnings)) => {
                log.append(warnings);
                Ok((accepted, log))
            }
            Err(errors) => {
                log.append(errors);
                Err(log)
            }
        }
    };
    read(comments_of(settings)).or_else(|refusal| {
        // Today's drivers continue a comment in every version, and shaders have come to count on that.
        let retried = texts.has_cut_comment.get().then(|| read(Some(Comments::Continued)).ok());
        retried.flatten().ok_or(refusal)
    })
}

/// Attempts a shader as it is, and then under each relaxation. If none will do, gives all its errors.
fn judge<'s, T>(
    mut shader: Preprocessed<'s>,
    options: &Options,
    settings: &CompileSettings,
    attempt: &impl Fn(&mut Preprocessed, Tolerance) -> Result<(T, Log), Log>,
) -> Result<(T, Log), Log> {
    let language = shader.language.clone();
    let refusal = match attempt(&mut shader, Tolerance::empty()) {
        Ok((accepted, warnings)) => return Ok((accepted, tolerance::own_warnings(&warnings, &language))),
        Err(refusal) => refusal,
    };
    let forgiven = tolerance::forgiven(&language, options, settings);
    let relaxations = tolerance::relaxations(&shader, forgiven, options, settings);
    for relaxed in &relaxations {
        shader.language = relaxed.clone();
        if let Ok((accepted, warnings)) = attempt(&mut shader, forgiven) {
            let mut warnings = tolerance::own_warnings(&warnings, &language);
            warnings.append(tolerance::as_warnings(&refusal));
            return Ok((accepted, warnings));
        }
    }

    // The mistakes that are forgiven would hide those that are not.
    shader.language = relaxations.into_iter().next().unwrap_or(language);
    let tokens = std::mem::take(&mut shader.tokens);
    let errors = diagnosis::errors(&tokens, &|tokens| {
        let mut trial = shader.clone();
        trial.tokens = tokens;
        attempt(&mut trial, forgiven).err()
    });
    let found = if errors.is_empty() { refusal.messages() } else { &errors };
    let mut log = Log::default();
    found
        .iter()
        .filter(|message| message.severity == Severity::Error)
        .for_each(|error| log.push(error.clone()));
    Err(log)
}

fn mend(
    shader: &mut Preprocessed,
    options: &Options,
    settings: &CompileSettings,
    forgiven: Tolerance,
) -> Result<Mended, Message> {
    let flattened = shader.includes.then(|| shader.print());
    let Preprocessed { tokens, language, invariant_all, .. } = shader;
    language.check_stage().map_err(|text| Message::error(Place { source: 0, line: 1 }, text))?;
    let spelling = vocabulary::classify(tokens, language)?;
    let tree = syntax::parse(tokens)?;
    let edits = Edits::new(spelling.texts);
    let (edits, mut found) =
        Analysis::new(tokens, edits, language, &options.limits, settings, forgiven).run(&tree)?;
    found.needs = found.needs.max(spelling.needs);
    found.declared.version = language.version;
    found.declared.extensions = language.extensions.iter().map(|extension| extension.name).collect();
    found.declared.invariant_all = *invariant_all;
    found.declared.tolerance = tolerance::forgiven(language, options, settings);
    found.declared.keeps_array_sizes = settings.declared_array_sizes;
    let (body, places) = edits.finish(tokens);
    Ok(Mended { headers: Header::candidates(language, &found), body, places, found, flattened })
}
