//! Takes the part that has an error out of a shader, and leaves as much as the rest depends on.

use std::ops::Range;

use super::{opening, outermost, tokens_at};
use crate::dialect::token::Token;

/// What the shader has lost, and so which errors are not its own.
#[derive(Default)]
pub(super) struct Losses {
    names: Vec<String>,
    has_lost_constant: bool,
}

impl Losses {
    pub(super) fn explain(&self, error: &str) -> bool {
        let is_missing = error.contains("is not declared") || error.contains("no such field");
        let subject = error.split('\'').nth(1).unwrap_or_default();
        (is_missing && self.names.iter().any(|name| name == subject))
            || (self.has_lost_constant && (error.contains("constant") || error.contains("non-const")))
    }

    fn note(&mut self, tokens: &[Token]) {
        self.names
            .extend(tokens.iter().filter(|token| token.kind.is_word()).map(|token| token.text.to_string()));
    }
}

/// Each statement with parentheses, and what can stand in them.
const HEADERS: [(&str, &str); 4] = [("if", "true"), ("while", "true"), ("for", "; ;"), ("switch", "0")];

enum Part {
    /// What is in the parentheses of one of [`HEADERS`], and its replacement.
    Header(Range<usize>, &'static str),
    /// A statement or declaration, without its semicolon.
    Statement(Range<usize>),
}

/// Takes out what the token `at` belongs to. Gives `None` if the rest cannot do without that.
pub(super) fn excise(tokens: &mut Vec<Token>, at: usize, losses: &mut Losses) -> Option<()> {
    let (range, replacement) = match part_with(tokens, at)? {
        Part::Header(range, replacement) => {
            if tokens[range.start - 2].is("for") {
                losses.note(&tokens[range.clone()]);
            }
            (range, replacement.to_owned())
        }
        Part::Statement(range) => {
            let mut replacement = stand_in(tokens, range.clone(), at, losses)?;
            if !tokens[range.end].is(";") {
                replacement += " ;";
            }
            (range, replacement)
        }
    };
    let place = tokens[at].place;
    tokens.splice(range, tokens_at(&replacement, place));
    Some(())
}

fn part_with(tokens: &[Token], at: usize) -> Option<Part> {
    let is_end = |token: &Token| token.is(";") || token.is("{") || token.is("}");
    let mut start =
        tokens[..at].iter().rposition(|token| token.is("{") || token.is("}")).map_or(0, |brace| brace + 1);
    while start <= at {
        let first = &*tokens[start].text;
        let header = HEADERS.iter().find(|header| header.0 == first);
        start = if let Some(&(_, replacement)) = header {
            let inside = start + 2;
            let close = inside + outermost(tokens.get(inside..)?, &[")"])?;
            if at <= close {
                return Some(Part::Header(inside..close, replacement));
            }
            close + 1
        } else if matches!(first, "else" | "do") {
            start + 1
        } else if matches!(first, "case" | "default") {
            start + outermost(&tokens[start..], &[":"])? + 1
        } else {
            let end = start + tokens[start..].iter().position(is_end)?;
            if at <= end {
                // A closing brace ends a statement only where its semicolon is missing.
                let is_whole = tokens[end].is(";") || (tokens[end].is("}") && at == end);
                return is_whole.then_some(Part::Statement(start..end));
            }
            end + 1
        };
    }
    None
}

/// What takes the place of a statement whose token `at` is at fault.
fn stand_in(tokens: &[Token], range: Range<usize>, at: usize, losses: &mut Losses) -> Option<String> {
    let statement = &tokens[range.clone()];
    if statement.first()?.is("return") {
        // A function with a result must return one.
        let ty = result_type(tokens, range.start)?;
        return Some(if ty == "void" {
            String::new()
        } else {
            format!("{{ {ty} vg_result ; return vg_result ; }}")
        });
    }
    let head = outermost(statement, &["="]).unwrap_or(statement.len());
    let declares = |pair: &[Token]| (pair[0].kind.is_word() || pair[0].is("]")) && pair[1].kind.is_word();
    if statement.windows(2).any(declares) {
        losses.note(statement);
    }
    let is_sound = head < statement.len() && at >= range.start + head;
    let is_sized = !statement[..head].windows(2).any(|pair| pair[0].is("[") && pair[1].is("]"));
    if !(is_sound && is_sized && statement[..head].windows(2).any(declares)) {
        return Some(String::new());
    }
    // The variable stays, without its initializer.
    losses.has_lost_constant |= statement[..head].iter().any(|token| token.is("const"));
    let kept: Vec<&str> =
        statement[..head].iter().map(|token| &*token.text).filter(|&text| text != "const").collect();
    Some(kept.join(" "))
}

/// The result type of the function whose body has the token `at`.
fn result_type<'a>(tokens: &'a [Token], at: usize) -> Option<&'a str> {
    let (mut depth, mut body) = (0, 0);
    for (position, token) in tokens[..at].iter().enumerate() {
        if token.is("{") && depth == 0 {
            body = position;
        }
        depth += isize::from(token.is("{")) - isize::from(token.is("}"));
    }
    let ty = &tokens[opening(tokens, body.checked_sub(1)?)?.checked_sub(2)?];
    ty.kind.is_word().then_some(&*ty.text)
}
