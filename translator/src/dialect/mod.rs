//! From the GLSL that programs write to the GLSL that glslang takes.
//!
//! ```text
//! bytes -> source -> preprocess -> vocabulary -> syntax -> analysis (with mend) -> text
//! ```
//!
//! Every [`bounds`] limit holds for the text that comes out.

mod analysis;
pub(crate) mod bounds;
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

use self::preprocess::Preprocessed;
pub(crate) use self::restore::restore;
use self::source::Source;
pub(crate) use self::vocabulary::unescape;
use crate::log::{Log, Message, Place};
use crate::options::Options;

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
}

/// Mends a shader and hands it to `accept`. If either step refuses it, and the options tolerate a mistake
/// that could be the cause, both run once more.
pub(crate) fn translate<T>(
    stage: Stage,
    bytes: &[u8],
    options: &Options,
    author: Author,
    accept: impl Fn(Mended) -> Result<(T, Log), Log>,
) -> Result<(T, Log), Log> {
    bounds::SOURCE_BYTES.check(bytes.len(), Place { source: 0, line: 1 })?;
    let source = Source::decode(bytes);
    let mut log = Log::default();
    let mut shader = preprocess::preprocess(stage, &source, options, &mut log)?;
    shader.language.user_written = author == Author::Application;
    let attempt = |shader: &mut Preprocessed, drops| accept(mend(shader, options, drops)?);
    let outcome = attempt(&mut shader, false).or_else(|refusal: Log| {
        let Some(drops) = tolerance::relax(&mut shader, options) else { return Err(refusal) };
        let Ok((accepted, mut warnings)) = attempt(&mut shader, drops) else { return Err(refusal) };
        warnings.append(tolerance::as_warnings(&refusal));
        Ok((accepted, warnings))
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
}

fn mend(shader: &mut Preprocessed, options: &Options, drops_redeclarations: bool) -> Result<Mended, Message> {
    let Preprocessed { tokens, language, invariant_all } = shader;
    language.check_stage().map_err(|text| Message::error(Place { source: 0, line: 1 }, text))?;
    let spelling = vocabulary::classify(tokens, language)?;
    let tree = syntax::parse(tokens)?;
    let edits = Edits::new(spelling.texts);
    let (edits, mut found) =
        Analysis::new(tokens, edits, language, &options.limits, drops_redeclarations).run(&tree)?;
    found.needs = found.needs.max(spelling.needs);
    found.declared.version = language.version;
    found.declared.extensions = language.extensions.iter().map(|extension| extension.name).collect();
    found.declared.invariant_all = *invariant_all;
    let (body, places) = edits.finish(tokens);
    Ok(Mended { headers: Header::candidates(language, &found), body, places, found })
}
