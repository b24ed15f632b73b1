//! From the GLSL that programs write to the GLSL that glslang takes.

mod bounds;
mod extensions;
mod language;
mod preprocess;
mod source;
mod token;

use std::fmt::Write;

use verglas_reflect::Stage;

pub(crate) use self::extensions::known_extensions;
use crate::declared::Declared;
use crate::log::{Log, Message, Place};
use crate::options::Options;

/// Text for glslang.
#[derive(Debug)]
pub(crate) struct Prepared {
    pub text: String,
    /// The user's place for each line of `text`.
    pub places: Vec<Place>,
    pub declared: Declared,
}

pub(crate) fn prepare(
    stage: Stage,
    bytes: &[u8],
    options: &Options,
    log: &mut Log,
) -> Result<Prepared, Message> {
    bounds::SOURCE_BYTES.check(bytes.len(), Place::default())?;
    let source = source::Source::decode(bytes);
    let preprocessed = preprocess::preprocess(stage, &source, options, log)?;
    let language = &preprocessed.language;
    let profile = match language.version {
        version if version.number < 150 => "",
        version if version.es => "es",
        _ if language.compatibility => "compatibility",
        _ => "core",
    };
    let mut text = format!("#version {} {profile}\n", language.version.number);
    for native in language.extensions.iter().filter_map(|extension| extension.native) {
        let _ = writeln!(text, "#extension {native} : enable");
    }
    let mut places = vec![Place::default(); text.lines().count() + 1];
    for token in &preprocessed.tokens {
        if places.last() != Some(&token.place) {
            places.push(token.place);
            text.push('\n');
        }
        text.push_str(&token.text);
        text.push(' ');
    }
    let text = text.replace("ftransform ( )", "(gl_ModelViewProjectionMatrix * gl_Vertex)");
    let declared = Declared {
        version: language.version,
        compatibility: language.compatibility,
        invariant_all: preprocessed.invariant_all,
        ..Declared::default()
    };
    Ok(Prepared { text, places, declared })
}
