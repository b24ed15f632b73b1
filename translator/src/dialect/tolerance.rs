//! The mistakes of real games. They are looked for only after a shader has been refused, so no valid
//! shader can tell.

use super::extensions::{EXTENSIONS, Extension};
use super::language::Language;
use super::preprocess::Preprocessed;
use super::token::Token;
use super::vocabulary;
use crate::compile_settings::CompileSettings;
use crate::log::{Log, Message, Severity};
use crate::options::{Api, Options, Tolerance};

/// The extensions whose specifications ask for GLSL 1.50. An older shader does not use them by mistake.
const SINCE_150: [&str; 5] = [
    "GL_ARB_gpu_shader5",
    "GL_ARB_gpu_shader_fp64",
    "GL_ARB_tessellation_shader",
    "GL_ARB_vertex_attrib_64bit",
    "GL_EXT_vertex_attrib_64bit",
];

/// The extensions that relax rules and need bring no name, each with the tokens that hint at its use. Locations are
/// a common mistake only from GLSL 1.50 on, where they look at home.
const RELAXING: [(&str, &str); 10] = [
    ("GL_ARB_shading_language_420pack", "binding"),
    ("GL_ARB_explicit_attrib_location", "location"),
    ("GL_ARB_explicit_uniform_location", "location"),
    ("GL_ARB_separate_shader_objects", "location"),
    ("GL_ARB_uniform_buffer_object", "std140"),
    ("GL_ARB_fragment_coord_conventions", "origin_upper_left pixel_center_integer"),
    ("GL_EXT_gpu_shader4", "% & | ^ << >> %= &= |= ^= <<= >>="),
    ("GL_ARB_gpu_shader5", "uint uvec2 uvec3 uvec4"),
    ("GL_ARB_arrays_of_arrays", ""),
    ("GL_ARB_enhanced_layouts", ""),
];

/// The mistakes that a shader in `language` is forgiven. Those of desktop games are unknown on OpenGL ES.
pub(super) fn forgiven(language: &Language, options: &Options, settings: &CompileSettings) -> Tolerance {
    match (language.version.es, options.api) {
        (false, _) => options.tolerance,
        _ if settings.relaxed_es => options.tolerance,
        (true, Api::Es) => Tolerance::empty(),
        (true, _) => options.tolerance & Tolerance::RELAXED_ES,
    }
}

/// The languages to try a refused shader in, each wider than the one before.
pub(super) fn relaxations(
    shader: &Preprocessed,
    forgiven: Tolerance,
    options: &Options,
    settings: &CompileSettings,
) -> Vec<Language> {
    if forgiven.is_empty() {
        return Vec::new();
    }
    let (tokens, written) = (&shader.tokens, &shader.language);
    let widened = |version| {
        let mut language = written.clone();
        language.raise_to(version);
        if forgiven.contains(Tolerance::COMPATIBILITY) && !language.version.es {
            // A core context has no way to set the state that those built-ins read.
            let has_state = options.api == Api::Compatibility || settings.lenient;
            let needs_profile = |token: &Token| {
                is_removed(token, written) || (has_state && vocabulary::is_legacy(&token.text))
            };
            language.compatibility |= tokens.iter().any(needs_profile);
        }
        if forgiven.contains(Tolerance::RELAXED_ES) && language.version.number == 100 {
            language
                .extensions
                .extend(EXTENSIONS.iter().find(|found| found.name == "GL_OES_standard_derivatives"));
        }
        if forgiven.contains(Tolerance::IMPLICIT_EXTENSIONS) {
            enable_used_extensions(tokens, &mut language, options);
        }
        language
    };
    let mut languages = vec![widened(if forgiven.contains(Tolerance::GLSL_120_IN_110) { 120 } else { 0 })];
    if forgiven.contains(Tolerance::IMPLICIT_EXTENSIONS) {
        languages.extend(with_relaxed_rules(&languages[0], tokens, options, settings));
    }
    let may_be_130 = !written.is_versioned && !written.version.es && options.desktop_version >= 130;
    if forgiven.contains(Tolerance::GLSL_130_UNVERSIONED) && may_be_130 {
        languages.push(widened(130));
    }
    languages
}

/// Whether `token` is a word that the core profile kept until GLSL 4.20, and `language` lacks.
fn is_removed(token: &Token, language: &Language) -> bool {
    language.version.number >= 420
        && matches!(&*token.text, "gl_FragColor" | "gl_FragData" | "attribute" | "varying")
}

/// The extensions that a shader in `language` can have meant to use.
fn candidates(language: &Language, options: &Options) -> Vec<&'static Extension> {
    let fits =
        |extension: &&Extension| language.version.number >= 150 || !SINCE_150.contains(&extension.name);
    language.offered(options).filter(fits).collect()
}

/// `language` with those of [`RELAXING`] that take none of the shader's own names, if there are any.
fn with_relaxed_rules(
    language: &Language,
    tokens: &[Token],
    options: &Options,
    settings: &CompileSettings,
) -> Option<Language> {
    let is_hint = |hint: &&str| *hint != "location" || language.version.number >= 150;
    let is_hinted =
        |hints: &str| hints.split(' ').filter(is_hint).any(|hint| tokens.iter().any(|token| token.is(hint)));
    let wanted =
        |name: &str| RELAXING.iter().any(|row| row.0 == name && (settings.lenient || is_hinted(row.1)));
    let unknown = tokens.iter().filter(|token| !vocabulary::is_available(&token.text, language));
    let clashing: Vec<_> = unknown.flat_map(|token| vocabulary::extensions_with(&token.text)).collect();
    let mut added = candidates(language, options);
    added.retain(|extension| {
        wanted(extension.name)
            && !clashing.contains(&&extension.name[3..])
            && !language.extensions.contains(extension)
            && !language.disabled.contains(extension)
            && (extension.name != "GL_EXT_gpu_shader4" || language.version.number < 130)
    });
    (!added.is_empty())
        .then(|| Language { extensions: [&language.extensions[..], &added].concat(), ..language.clone() })
}

fn enable_used_extensions(tokens: &[Token], language: &mut Language, options: &Options) {
    let offered = candidates(language, options);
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

/// `warnings` without those about a later version, which the shader was compiled in and is not written in.
pub(super) fn own_warnings(warnings: &Log, language: &Language) -> Log {
    let is_foreign = |warning: &Message| {
        warning.text.contains("deprecated") && !language.written_version().at_least(130, u16::MAX)
    };
    let mut log = Log::default();
    warnings
        .messages()
        .iter()
        .filter(|warning| !is_foreign(warning))
        .for_each(|warning| log.push(warning.clone()));
    log
}
