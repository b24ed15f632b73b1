//! The mistakes of real games. They are looked for only after a shader has been refused, so no valid
//! shader can tell.

use super::language::Language;
use super::preprocess::Preprocessed;
use super::token::Token;
use super::vocabulary;
use crate::log::{Log, Message, Severity};
use crate::options::{Options, Tolerance};

/// The extensions whose specifications ask for GLSL 1.50. An older shader does not use them by mistake.
const SINCE_150: [&str; 4] = [
    "GL_ARB_gpu_shader5",
    "GL_ARB_gpu_shader_fp64",
    "GL_ARB_tessellation_shader",
    "GL_ARB_vertex_attrib_64bit",
];

/// Widens the shader's language as far as the options tolerate. Gives `None` if that changes nothing, or
/// else whether to drop redeclarations of built-ins.
pub(super) fn relax(shader: &mut Preprocessed, options: &Options) -> Option<bool> {
    let Preprocessed { tokens, language, .. } = shader;
    if language.version.es {
        return None;
    }
    let tolerates = |tolerance| options.tolerance.contains(tolerance);
    let before = (language.version, language.extensions.len());
    if language.version.number == 110 && tolerates(Tolerance::GLSL_120_IN_110) {
        language.raised_from_110 = true;
        language.version.number = 120;
    }
    if tolerates(Tolerance::IMPLICIT_EXTENSIONS) {
        enable_used_extensions(tokens, language, options);
    }
    let declares = |pair: &[Token]| pair[0].kind.is_word() && pair[1].text.starts_with("gl_");
    let drops = tolerates(Tolerance::REDECLARED_BUILTINS) && tokens.windows(2).any(declares);
    (drops || before != (language.version, language.extensions.len())).then_some(drops)
}

fn enable_used_extensions(tokens: &[Token], language: &mut Language, options: &Options) {
    let mut offered: Vec<_> = language.offered(options).collect();
    offered.retain(|extension| language.version.number >= 150 || !SINCE_150.contains(&extension.name));
    for (token, next) in tokens.iter().zip(tokens.iter().skip(1)) {
        // A word before an operator is a variable of the shader's own, such as `sample`.
        let could_be_built_in = token.text.starts_with("gl_") || next.kind.is_word() || next.is("(");
        let named = |name: &str| offered.iter().find(|extension| extension.name[3..] == *name);
        let disabled = |name: &str| language.disabled.iter().any(|extension| extension.name[3..] == *name);
        if could_be_built_in
            && !vocabulary::is_available(&token.text, language)
            && !vocabulary::extensions_with(&token.text).any(disabled)
        {
            language.extensions.extend(vocabulary::extensions_with(&token.text).find_map(named).copied());
        }
    }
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
