//! The integer expressions of `#if`, `#elif` and `#line`, after macro expansion.

use crate::dialect::bounds;
use crate::dialect::token::{self, Kind, Token};
use crate::log::{Message, Place};

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub(super) struct Evaluator<'a, 's> {
    tokens: &'a [Token<'s>],
    place: Place,
    /// GLSL ES refuses a name that is no macro; GLSL takes it as 0.
    names_are_zero: bool,
    depth: usize,
}

impl<'a, 's> Evaluator<'a, 's> {
    pub(super) fn new(tokens: &'a [Token<'s>], place: Place, names_are_zero: bool) -> Self {
        Self { tokens, place, names_are_zero, depth: 0 }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Reads one expression.
    pub(super) fn value(&mut self) -> Result<i64, Message> {
        self.binary(0, true)
    }

    pub(super) fn finish(&self) -> Result<(), Message> {
        self.tokens.first().map_or(Ok(()), |extra| Err(self.unexpected(extra)))
    }

    /// An operand that `&&` or `||` skips is not `live`: it is read, but cannot go wrong.
    fn binary(&mut self, loosest: usize, live: bool) -> Result<i64, Message> {
        let mut left = self.unary(live)?;
        while let [operator, rest @ ..] = self.tokens
            && let Some(level) = LEVELS.iter().position(|level| level.contains(&&*operator.text))
            && level >= loosest
        {
            self.tokens = rest;
            let decided = (operator.is("||") && left != 0) || (operator.is("&&") && left == 0);
            let right = self.binary(level + 1, live && !decided)?;
            left = match apply(&operator.text, left, right) {
                None if live => return Err(Message::error(self.place, "division by zero in a directive")),
                result => result.unwrap_or(0),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool) -> Result<i64, Message> {
        self.depth += 1;
        bounds::NESTING.check(self.depth, self.place)?;
        let first = self.next()?;
        let value = match (first.kind, &*first.text) {
            (Kind::Number, text) => token::integer_value(text).ok_or_else(|| self.unexpected(first))? as i64,
            (Kind::Word, _) if self.names_are_zero || !live => 0,
            (Kind::Word, name) => return Err(Message::error(self.place, format!("'{name}' is not defined"))),
            (_, "+") => self.unary(live)?,
            (_, "-") => self.unary(live)?.wrapping_neg(),
            (_, "~") => !self.unary(live)?,
            (_, "!") => (self.unary(live)? == 0).into(),
            (_, "(") => match (self.binary(0, live)?, self.next()?) {
                (value, close) if close.is(")") => value,
                (_, other) => return Err(self.unexpected(other)),
            },
            _ => return Err(self.unexpected(first)),
        };
        self.depth -= 1;
        Ok(value)
    }

    fn next(&mut self) -> Result<&'a Token<'s>, Message> {
        self.tokens.split_off_first().ok_or_else(|| Message::error(self.place, "the expression ends early"))
    }

    fn unexpected(&self, token: &Token) -> Message {
        Message::error(self.place, format!("unexpected '{}' in a directive", token.text))
    }
}

/// Gives `None` for a division by zero.
fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        _ if right == 0 => return None,
        "/" => left.wrapping_div(right),
        _ => left.wrapping_rem(right),
    })
}
