//! `#include`, for ARB_shading_language_include and for authors' files alike.

use super::Preprocessor;
use crate::compile_settings::Host;
use crate::dialect::bounds;
use crate::dialect::source::Source;
use crate::dialect::token::{Kind, Lexer, Token};
use crate::include::{Include, Included, Search};
use crate::log::{Message, Place};

/// What authors' files enable for the sake of other compilers.
pub(super) const TOOL_EXTENSIONS: [&str; 2] =
    ["GL_GOOGLE_include_directive", "GL_GOOGLE_cpp_style_line_directive"];

#[derive(Default)]
pub(super) struct Inclusions {
    /// The names of the texts that are being read, outermost first.
    open: Vec<String>,
    /// Those that have said `#pragma once`.
    once: Vec<String>,
    pub count: usize,
    bytes: usize,
}

impl Inclusions {
    pub(super) fn read_only_once(&mut self) {
        self.once.extend(self.open.last().cloned());
    }

    /// A text may come round once more, since a guard can end it there.
    fn check_cycle(&self, name: &str, place: Place) -> Result<(), Message> {
        if self.open.iter().filter(|open| *open == name).count() < 2 {
            return Ok(());
        }
        let cycle = &self.open[self.open.iter().rposition(|open| open == name).unwrap_or(0)..];
        Err(Message::error(
            place,
            format!("#include goes round in a cycle: {} -> {name}", cycle.join(" -> ")),
        ))
    }
}

/// The text between `open` and `close`.
pub(super) fn enclosed<'a>(token: &'a Token, open: char, close: char) -> Option<&'a str> {
    token.text.strip_prefix(open)?.strip_suffix(close).filter(|_| token.kind == Kind::Path)
}

impl<'s> Preprocessor<'s, '_> {
    /// Whether directives may have paths.
    pub(super) fn has_paths(&self) -> bool {
        self.settings.host == Host::Tool || self.output.language.has("ARB_shading_language_include")
    }

    pub(super) fn include(&mut self, tokens: &[Token<'s>], place: Place) -> Result<(), Message> {
        let Included { name, text } = self.find(tokens).map_err(|text| Message::error(place, text))?;
        let inclusions = &mut self.inclusions;
        inclusions.count += 1;
        bounds::INCLUDES.check(inclusions.count, place)?;
        if inclusions.once.contains(&name) {
            return Ok(());
        }
        inclusions.check_cycle(&name, place)?;
        inclusions.bytes = inclusions.bytes.saturating_add(text.len());
        bounds::INCLUDED_BYTES.check(inclusions.bytes, place)?;
        bounds::INCLUDE_DEPTH.check(inclusions.open.len() + 1, place)?;

        let mut lexer = Lexer::new(self.texts.included.alloc(Source::decode(&text)));
        lexer.place.source = self.log.number_source(&name);
        inclusions.open.push(name);
        let outer = std::mem::replace(&mut self.lexer, lexer);
        self.read_to_end()?;
        self.lexer = outer;
        self.inclusions.open.pop();
        Ok(())
    }

    fn find(&self, tokens: &[Token]) -> Result<Included, String> {
        if !self.has_paths() {
            return Err("#include needs '#extension GL_ARB_shading_language_include : enable'".into());
        }
        let malformed = "expected '#include \"path\"' or '#include <path>'";
        let [token] = tokens else { return Err(malformed.into()) };
        let (path, search) = match (enclosed(token, '"', '"'), enclosed(token, '<', '>')) {
            (Some(path), _) => (path, Search::BesideFirst),
            (_, Some(path)) => (path, Search::PathOnly),
            _ if self.settings.host == Host::Tool && !token.text.starts_with(['"', '<']) => {
                (&*token.text, Search::BesideFirst)
            }
            _ => return Err(malformed.into()),
        };
        let include = Include { path, search, within: self.inclusions.open.last().map(String::as_str) };
        let includes =
            self.settings.includes.as_ref().ok_or_else(|| "there is nothing to include".to_owned());
        includes
            .and_then(|includes| includes.find(include))
            .map_err(|reason| format!("cannot include '{path}': {reason}"))
    }
}
