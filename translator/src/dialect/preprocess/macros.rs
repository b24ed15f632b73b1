//! Macro definitions and their expansion.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::dialect::bounds;
use crate::dialect::token::{self, Kind, Token};
use crate::log::{Message, Place};

#[derive(Debug)]
struct Macro<'s> {
    /// Each parameter's position, or `None` for a macro without parentheses.
    parameters: Option<FxHashMap<Cow<'s, str>, usize>>,
    body: Vec<Token<'s>>,
    /// Set while its own expansion is being read.
    expanding: Cell<bool>,
}

impl Macro<'_> {
    fn parameter(&self, token: &Token) -> Option<usize> {
        self.parameters.as_ref()?.get(&*token.text).copied()
    }

    fn same_as(&self, other: &Self) -> bool {
        self.parameters == other.parameters
            && self.body.iter().map(|token| &token.text).eq(other.body.iter().map(|token| &token.text))
            && self.body.iter().zip(&other.body).skip(1).all(|(a, b)| a.spaced == b.spaced)
    }
}

/// What is still to be read, last first.
struct Input<'s>(Vec<Item<'s>>);

enum Item<'s> {
    Token(Token<'s>),
    EndOf(Rc<Macro<'s>>),
}

impl<'s> Input<'s> {
    fn prepend(&mut self, tokens: Vec<Token<'s>>) {
        self.0.extend(tokens.into_iter().rev().map(Item::Token));
    }

    fn next(&mut self) -> Option<Token<'s>> {
        loop {
            match self.0.pop()? {
                Item::Token(token) => return Some(token),
                Item::EndOf(finished) => finished.expanding.set(false),
            }
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        match self.next() {
            Some(token) if token.is(text) => true,
            other => {
                self.0.extend(other.map(Item::Token));
                false
            }
        }
    }
}

/// Where tokens stand: `defined` is an operator only in a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Text,
    Condition,
}

#[derive(Default)]
pub(super) struct Macros<'s> {
    table: FxHashMap<Cow<'s, str>, Rc<Macro<'s>>>,
    /// The tokens that expansion has copied so far.
    growth: usize,
}

impl<'s> Macros<'s> {
    pub(super) fn predefine(&mut self, name: &'static str, value: u16) {
        let body = vec![number(value.into(), Place::default())];
        self.table
            .insert(name.into(), Rc::new(Macro { parameters: None, body, expanding: Cell::new(false) }));
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.table.contains_key(name) || matches!(name, "__LINE__" | "__FILE__")
    }

    pub(super) fn undefine(&mut self, name: &str) {
        self.table.remove(name);
    }

    /// Defines `name` from the tokens that follow it.
    pub(super) fn define(&mut self, name: &Token<'s>, rest: &[Token<'s>]) -> Result<(), Message> {
        let error = |text: &str| Message::error(name.place, format!("macro '{}' {text}", name.text));
        let (parameters, body) = match rest {
            [open, rest @ ..] if open.is("(") && !open.spaced => {
                let malformed = || error("has a malformed parameter list");
                let close = rest.iter().position(|token| token.is(")")).ok_or_else(malformed)?;
                (Some(parameter_list(&rest[..close]).ok_or_else(malformed)?), &rest[close + 1..])
            }
            body => (None, body),
        };
        if [body.first(), body.last()].into_iter().flatten().any(|token| token.is("##")) {
            return Err(error("begins or ends with '##'"));
        }
        if parameters.is_some() && body.iter().any(|token| token.is("#")) {
            return Err(error("uses '#', and GLSL has no strings"));
        }
        self.grow(rest.len() + 1, name.place)?;
        let definition = Macro { parameters, body: body.to_vec(), expanding: Cell::new(false) };
        if self.table.get(&name.text).is_some_and(|old| !old.same_as(&definition)) {
            return Err(error("is defined again, differently"));
        }
        self.table.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    pub(super) fn expand(
        &mut self,
        tokens: Vec<Token<'s>>,
        setting: Setting,
    ) -> Result<Vec<Token<'s>>, Message> {
        self.expand_nested(tokens, setting, 0)
    }

    fn expand_nested(
        &mut self,
        tokens: Vec<Token<'s>>,
        setting: Setting,
        depth: usize,
    ) -> Result<Vec<Token<'s>>, Message> {
        let mut output = Vec::with_capacity(tokens.len());
        let mut input = Input(Vec::new());
        input.prepend(tokens);
        while let Some(token) = input.next() {
            let place = token.place;
            bounds::NESTING.check(depth, place)?;
            bounds::TOKENS.check(output.len(), place)?;
            if token.kind != Kind::Word || token.inert {
                output.push(token);
                continue;
            }
            match (&*token.text, self.table.get(&token.text).cloned()) {
                ("__LINE__", _) => output.push(number(place.line, place)),
                ("__FILE__", _) => output.push(number(place.file_number(), place)),
                ("defined", _) if setting == Setting::Condition => {
                    output.push(self.defined(&mut input, place)?)
                }
                (_, Some(found)) if found.expanding.get() => output.push(Token { inert: true, ..token }),
                (_, Some(found)) if found.parameters.is_none() || input.eat("(") => {
                    let arguments = self.arguments(&found, &token, &mut input)?;
                    let mut body = self.substitute(&found, &arguments, place, setting, depth)?;
                    if let Some(first) = body.first_mut() {
                        first.spaced = token.spaced;
                    }
                    found.expanding.set(true);
                    input.0.push(Item::EndOf(found));
                    input.prepend(body);
                }
                _ => output.push(token),
            }
        }
        Ok(output)
    }

    fn defined(&self, input: &mut Input<'s>, place: Place) -> Result<Token<'s>, Message> {
        let parenthesized = input.eat("(");
        match input.next() {
            Some(name) if name.kind == Kind::Word && (!parenthesized || input.eat(")")) => {
                Ok(number(self.is_defined(&name.text).into(), place))
            }
            _ => Err(Message::error(place, "'defined' takes one name")),
        }
    }

    /// Reads a call's arguments, from after its opening parenthesis.
    fn arguments(
        &mut self,
        called: &Macro,
        name: &Token,
        input: &mut Input<'s>,
    ) -> Result<Vec<Vec<Token<'s>>>, Message> {
        let Some(parameters) = &called.parameters else { return Ok(Vec::new()) };
        let error = |text: String| Message::error(name.place, format!("macro '{}' {text}", name.text));
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0);
        loop {
            let token = input.next().ok_or_else(|| error("lacks its closing ')'".into()))?;
            self.grow(1, name.place)?;
            match &*token.text {
                ")" if open == 0 => break,
                "," if open == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            current.push(token);
        }
        if !(parameters.is_empty() && arguments.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if arguments.len() != parameters.len() {
            return Err(error(format!("takes {} arguments, not {}", parameters.len(), arguments.len())));
        }
        Ok(arguments)
    }

    /// The body of a macro with its arguments put in and its `##` operators applied.
    fn substitute(
        &mut self,
        called: &Macro<'s>,
        arguments: &[Vec<Token<'s>>],
        place: Place,
        setting: Setting,
        depth: usize,
    ) -> Result<Vec<Token<'s>>, Message> {
        let mut output: Vec<Token<'s>> = Vec::new();
        let pastes = |index: usize| called.body.get(index).is_some_and(|token| token.is("##"));
        // Where the left operand of a `##` starts: an empty argument leaves nothing to paste to.
        let mut operand = 0;
        for (index, token) in called.body.iter().enumerate().filter(|&(index, _)| !pastes(index)) {
            let pasted = index > 0 && pastes(index - 1);
            let mut piece = match called.parameter(token).map(|position| arguments[position].clone()) {
                Some(argument) if pasted || pastes(index + 1) => argument,
                Some(argument) => {
                    self.grow(weight(&argument), place)?;
                    self.expand_nested(argument, setting, depth + 1)?
                }
                None => vec![Token { place, ..token.clone() }],
            };
            self.grow(weight(&piece).max(1), place)?;
            if let Some(first) = piece.first_mut() {
                first.spaced = token.spaced;
            }
            if !pasted {
                operand = output.len();
            } else if let (Some(left), false) = (output[operand..].last_mut(), piece.is_empty()) {
                *left = paste(left, &piece.remove(0))?;
                self.grow(left.text.len(), place)?;
            }
            output.append(&mut piece);
        }
        Ok(output)
    }

    fn grow(&mut self, tokens: usize, place: Place) -> Result<(), Message> {
        self.growth += tokens;
        bounds::MACRO_GROWTH.check(self.growth, place)
    }
}

/// What copying tokens counts as. A long one counts as several, since a pasted one owns its text.
fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| 1 + token.text.len() / 64).sum()
}

/// Distinct names between commas.
fn parameter_list<'s>(tokens: &[Token<'s>]) -> Option<FxHashMap<Cow<'s, str>, usize>> {
    let mut parameters = FxHashMap::default();
    for group in tokens.split(|token| token.is(",")).filter(|_| !tokens.is_empty()) {
        let [name @ Token { kind: Kind::Word, .. }] = group else { return None };
        if parameters.insert(name.text.clone(), parameters.len()).is_some() {
            return None;
        }
    }
    Some(parameters)
}

fn paste<'s>(left: &Token, right: &Token) -> Result<Token<'s>, Message> {
    let text = format!("{}{}", left.text, right.text);
    bounds::TOKEN_LENGTH.check(text.len(), left.place)?;
    match token::measure(&text) {
        (kind, length) if length == text.len() => Ok(Token::new(kind, text, left.place)),
        _ => Err(Message::error(left.place, format!("pasting gives '{text}', which is not one token"))),
    }
}

fn number<'s>(value: u32, place: Place) -> Token<'s> {
    Token::new(Kind::Number, value.to_string(), place)
}
