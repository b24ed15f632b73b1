//! The parser's cursor. Keywords are already told from names, and a name is taken for a type only where
//! another name follows it, so the parser needs no symbol table.

use super::{Declaration, Name};
use crate::dialect::bounds;
use crate::dialect::token::{Kind, Token};
use crate::log::{Message, Place};

pub(super) type Result<T> = std::result::Result<T, Message>;

pub(super) struct Parser<'t> {
    pub tokens: &'t [Token<'t>],
    pub at: usize,
    nesting: usize,
}

pub(crate) fn parse<'t>(tokens: &'t [Token<'t>]) -> Result<Vec<Declaration<'t>>> {
    let mut parser = Parser { tokens, at: 0, nesting: 0 };
    let mut declarations = Vec::new();
    while parser.at < tokens.len() {
        declarations.push(parser.declaration()?);
    }
    Ok(declarations)
}

impl<'t> Parser<'t> {
    /// The text of the token `ahead` places on, or nothing past the end.
    pub(super) fn text(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub(super) fn kind(&self, ahead: usize) -> Option<Kind> {
        self.tokens.get(self.at + ahead).map(|token| token.kind)
    }

    pub(super) fn is_name(&self, ahead: usize) -> bool {
        matches!(self.kind(ahead), Some(Kind::Word | Kind::BuiltIn))
    }

    pub(super) fn place(&self) -> Place {
        self.tokens.get(self.at).or(self.tokens.last()).map(|token| token.place).unwrap_or_default()
    }

    pub(super) fn take(&mut self) -> Name<'t> {
        let name = Name { text: self.text(0), at: self.at };
        self.at += 1;
        name
    }

    /// Takes a punctuation mark or a keyword, if it comes next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.text(0) == text && !self.is_name(0);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("'{text}'"))) }
    }

    pub(super) fn name(&mut self) -> Result<Name<'t>> {
        if self.is_name(0) { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    pub(super) fn expected(&self, what: &str) -> Message {
        let found = match self.text(0) {
            "" => "the end of the shader".into(),
            text => format!("'{text}'"),
        };
        Message::error(self.place(), format!("syntax error: expected {what}, found {found}"))
    }

    /// One or more things between commas.
    pub(super) fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Things up to a closing brace, which is taken.
    pub(super) fn until_brace<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat("}") {
            items.push(self.nested(item)?);
        }
        Ok(items)
    }

    /// Every recursion of the grammar goes through here.
    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.nesting += 1;
        bounds::NESTING.check(self.nesting, self.place())?;
        let result = inner(self);
        self.nesting -= 1;
        result
    }
}
