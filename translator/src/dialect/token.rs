//! Tokens, and the lexer that cuts clean text into lines of them.

use std::borrow::Cow;

use super::bounds;
use super::source::Source;
use crate::log::{Message, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name. Until the vocabulary has classified the tokens, any word.
    Word,
    /// A built-in function or variable of the shader's language.
    BuiltIn,
    Qualifier,
    Type,
    /// Any other keyword.
    Keyword,
    /// Anything that starts like a number.
    Number,
    Punctuation,
    /// The path in `#include` or `#line`, with its quotes or brackets.
    Path,
    /// A character that GLSL has no use for. It may stand in skipped lines.
    Stray,
}

impl Kind {
    pub(crate) fn is_word(self) -> bool {
        !matches!(self, Self::Number | Self::Punctuation | Self::Path | Self::Stray)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token<'s> {
    pub kind: Kind,
    pub text: Cow<'s, str>,
    pub place: Place,
    /// Whether white space or a comment comes before it.
    pub spaced: bool,
    /// Whether it named a macro that was being expanded, and so is never expanded again.
    pub inert: bool,
}

impl<'s> Token<'s> {
    pub(crate) fn new(kind: Kind, text: impl Into<Cow<'s, str>>, place: Place) -> Self {
        Self { kind, text: text.into(), place, spaced: true, inert: false }
    }

    pub(crate) fn is(&self, text: &str) -> bool {
        self.text == text
    }
}

/// The operators of more than one character, longest first.
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "##",
];

/// The kind and length of the token at the start of `text`, which is not empty.
pub(crate) fn measure(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            (Kind::Word, bytes.iter().take_while(|&&byte| is_word_byte(byte)).count())
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(bytes)),
        [first, ..] if b"+-*/%<>[](){}^|&~=!:;,?.#".contains(first) => {
            let pairs = bytes.get(1).is_some_and(|second| b"<>=+-&|^#".contains(second));
            let operator = OPERATORS.iter().find(|operator| pairs && text.starts_with(*operator));
            (Kind::Punctuation, operator.map_or(1, |operator| operator.len()))
        }
        _ => (Kind::Stray, text.chars().next().map_or(1, char::len_utf8)),
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Unlike C's, a GLSL number has at most one point, before any letter: `1.0.xx` is a swizzle.
fn number_length(bytes: &[u8]) -> usize {
    let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let whole = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut length = whole + usize::from(bytes.get(whole) == Some(&b'.'));
    while let Some(&byte) = bytes.get(length) {
        let sign = matches!(byte, b'+' | b'-') && matches!(bytes[length - 1], b'e' | b'E') && !hexadecimal;
        if !is_word_byte(byte) && !sign {
            break;
        }
        length += 1;
    }
    length
}

/// The value of an integer literal, without regard to its type.
pub(crate) fn integer_value(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', ..] => u64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}

/// The length of the path at the start of `text`, if one can follow the tokens `before` it in its line.
fn path_length(before: &[Token], text: &str) -> Option<usize> {
    let [hash, directive, rest @ ..] = before else { return None };
    let is_included = directive.is("include") && rest.is_empty();
    if !hash.is("#") || !(is_included || (directive.is("line") && text.starts_with('"'))) {
        return None;
    }
    let length = match text.as_bytes()[0] {
        b'"' => text[1..].find(['"', '\n']).map(|end| end + 2),
        b'<' => text[1..].find(['>', '\n']).map(|end| end + 2),
        _ => text.find([' ', '\t', '\n']),
    };
    Some(text[..length.unwrap_or(text.len())].trim_end_matches('\n').len())
}

/// What a backslash at the end of a `//` comment does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comments {
    Continued,
    SingleLine,
}

pub(crate) struct Lexer<'s> {
    source: &'s Source,
    offset: usize,
    splices_passed: usize,
    /// Where the next token is. `#line` sets it.
    pub place: Place,
    /// Whether a comment has ended at a backslash, which might have continued it.
    pub has_cut_comment: bool,
}

impl<'s> Lexer<'s> {
    pub(crate) fn new(source: &'s Source) -> Self {
        Self {
            source,
            offset: 0,
            splices_passed: 0,
            place: Place { source: 0, line: 1 },
            has_cut_comment: false,
        }
    }

    /// The tokens of the next line, or `None` at the end. A comment's line ends do not end a line.
    pub(crate) fn line(&mut self, comments: Comments) -> Result<Option<Vec<Token<'s>>>, Message> {
        if self.offset == self.source.text.len() {
            return Ok(None);
        }
        let mut tokens = Vec::new();
        let mut spaced = true;
        loop {
            let rest = &self.source.text[self.offset..];
            let blank = match rest.as_bytes() {
                [] => return Ok(Some(tokens)),
                [b'\n', ..] => {
                    self.advance(1, 1);
                    return Ok(Some(tokens));
                }
                [b' ' | b'\t' | 0x0b | 0x0c | 0x1a, ..] => 1,
                [b'/', b'/', ..] => {
                    let next_splice =
                        self.source.splices[self.splices_passed..].iter().find(|&&at| at > self.offset + 1);
                    let reach =
                        next_splice.filter(|_| comments == Comments::SingleLine).map(|at| at - self.offset);
                    match (rest[..reach.unwrap_or(rest.len())].find('\n'), reach) {
                        (None, Some(length)) => {
                            self.has_cut_comment = true;
                            self.advance(length, 0);
                            return Ok(Some(tokens));
                        }
                        (end, _) => end.unwrap_or(rest.len()),
                    }
                }
                [b'/', b'*', ..] => {
                    let end = rest[2..].find("*/");
                    end.ok_or_else(|| Message::error(self.place, "this comment never ends"))? + 4
                }
                _ => 0,
            };
            if blank > 0 {
                self.advance(blank, rest[..blank].bytes().filter(|&byte| byte == b'\n').count());
            } else {
                let (kind, length) =
                    path_length(&tokens, rest).map_or_else(|| measure(rest), |length| (Kind::Path, length));
                tokens.push(Token { spaced, ..Token::new(kind, &rest[..length], self.place) });
                bounds::TOKENS.check(tokens.len(), self.place)?;
                self.advance(length, 0);
            }
            spaced = blank > 0;
        }
    }

    fn advance(&mut self, bytes: usize, line_ends: usize) {
        self.offset += bytes;
        let ahead = &self.source.splices[self.splices_passed..];
        let splices = ahead.iter().take_while(|&&splice| splice <= self.offset).count();
        self.splices_passed += splices;
        self.place.line = self.place.line.wrapping_add((line_ends + splices) as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_keep_their_own_lines_across_comments_and_continuations() {
        let source = Source::decode(b"a<<=1e-3/*\n*/0xe-1\\\n.5.x");
        let tokens = Lexer::new(&source).line(Comments::Continued).unwrap().unwrap();
        let found: Vec<_> =
            tokens.iter().map(|token| format!("{}@{}", token.text, token.place.line)).collect();
        assert_eq!(found, ["a@1", "<<=@1", "1e-3@1", "0xe@2", "-@2", "1.5@2", ".@3", "x@3"]);
    }
}
