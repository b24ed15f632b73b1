//! Rewrites for what glslang lacks. They change the text of tokens and never their number, so every
//! token stays on the user's line.

pub(crate) mod calls;
pub(crate) mod folding;
pub(crate) mod subroutines;

use std::borrow::Cow;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::syntax::Span;
use super::token::Token;
use super::vocabulary::PREFIX;
use crate::log::Place;

/// The text that stands for each token. Rewrite the inner parts of a construct before the whole.
pub(crate) struct Edits<'t> {
    texts: Vec<Cow<'t, str>>,
    /// Declarations that go before the user's code.
    prelude: Vec<String>,
    /// A hash of the shader.
    identity: u64,
}

impl<'t> Edits<'t> {
    pub(crate) fn new(texts: Vec<Cow<'t, str>>) -> Self {
        Self { identity: FxBuildHasher.hash_one(&texts), texts, prelude: Vec::new() }
    }

    pub(crate) fn token(&self, at: usize) -> &str {
        &self.texts[at]
    }

    pub(crate) fn text(&self, span: Span) -> String {
        let pieces: Vec<&str> =
            self.texts[span].iter().map(|piece| &**piece).filter(|piece| !piece.is_empty()).collect();
        pieces.join(" ")
    }

    pub(crate) fn set(&mut self, at: usize, text: impl Into<Cow<'t, str>>) {
        self.texts[at] = text.into();
    }

    pub(crate) fn delete(&mut self, span: Span) {
        self.texts[span].fill(Cow::Borrowed(""));
    }

    pub(crate) fn replace(&mut self, span: Span, text: String) {
        self.delete(span.clone());
        self.set(span.start, text);
    }

    pub(crate) fn wrap(&mut self, before: &str, span: Span, after: &str) {
        self.insert_before(span.start, before);
        self.insert_after(span.end - 1, after);
    }

    pub(crate) fn insert_before(&mut self, at: usize, text: &str) {
        self.texts[at] = format!("{text} {}", self.texts[at]).into();
    }

    pub(crate) fn insert_after(&mut self, at: usize, text: &str) {
        self.texts[at] = format!("{} {text}", self.texts[at]).into();
    }

    /// A reserved name that no other shader of the stage defines.
    pub(crate) fn private_name(&self, name: &str) -> String {
        format!("{PREFIX}{name}_{:x}", self.identity)
    }

    /// Adds a declaration before the user's code, once.
    pub(crate) fn declare(&mut self, text: String) {
        if !self.prelude.contains(&text) {
            self.prelude.push(text);
        }
    }

    /// The whole text, and the user's place for each of its lines.
    pub(crate) fn finish(self, tokens: &[Token]) -> (String, Vec<Place>) {
        let mut text = self.prelude.join(" ");
        let mut places = vec![tokens.first().map(|token| token.place).unwrap_or_default()];
        for (token, piece) in tokens.iter().zip(&self.texts) {
            let moved = places.last() != Some(&token.place);
            places.extend(moved.then_some(token.place));
            text.push(if moved { '\n' } else { ' ' });
            text.push_str(piece);
        }
        (text, places)
    }
}
