//! The mistakes of real games. They are looked for only after a shader has been refused, so no valid
//! shader can tell.

use super::preprocess::Preprocessed;
use super::token::Token;
use super::vocabulary;
use crate::log::{Log, Message, Severity};
use crate::options::{Options, Tolerance};

/// The extensions that drivers of GLSL 1.10's time left switched on.
const OLD_EXTENSIONS: [&str; 2] = ["GL_ARB_shader_texture_lod", "GL_EXT_texture_array"];

/// Widens the shader's language as far as the options tolerate. Gives `None` if that changes nothing, or
/// else whether to drop redeclarations of built-ins.
pub(super) fn relax(shader: &mut Preprocessed, options: &Options) -> Option<bool> {
    let Preprocessed { tokens, language, .. } = shader;
    if language.version.es {
        return None;
    }
    let tolerates = |tolerance| options.tolerance.contains(tolerance);
    let before = (language.version, language.extensions.len());
    let unversioned = !language.versioned && tolerates(Tolerance::UNVERSIONED_120);
    if language.version.number == 110 && (unversioned || tolerates(Tolerance::GLSL_120_IN_110)) {
        language.version.number = 120;
    }
    let mut implicit: Vec<_> = language.offered(options).collect();
    implicit.retain(|extension| {
        tolerates(Tolerance::IMPLICIT_EXTENSIONS)
            || (tolerates(Tolerance::IMPLICIT_OLD_EXTENSIONS) && OLD_EXTENSIONS.contains(&extension.name))
    });
    for token in tokens.iter().filter(|token| token.kind.is_word()) {
        let brings = |name: &str| implicit.iter().find(|extension| extension.name[3..] == *name);
        if let Some(extension) = vocabulary::extensions_with(&token.text).find_map(brings)
            && !vocabulary::is_available(&token.text, language)
        {
            language.extensions.push(extension);
        }
    }
    let declares = |pair: &[Token]| pair[0].kind.is_word() && pair[1].text.starts_with("gl_");
    let drops = tolerates(Tolerance::REDECLARED_BUILTINS) && tokens.windows(2).any(declares);
    (drops || before != (language.version, language.extensions.len())).then_some(drops)
}

/// The errors that a tolerated shader would have had.
pub(super) fn as_warnings(refusal: &Log) -> Log {
    let mut log = Log::default();
    for error in refusal.messages().iter().filter(|message| message.severity == Severity::Error) {
        let text = format!("{} (tolerated)", error.text);
        log.push(Message { severity: Severity::Warning, place: error.place, text });
    }
    log
}
