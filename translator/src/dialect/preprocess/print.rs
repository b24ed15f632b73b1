//! A preprocessed shader as text that compiles to the same thing.

use super::Preprocessed;
use crate::dialect::token::{self, Token};

/// Deeper blocks are not indented further, which keeps the text in proportion to the tokens.
const DEEPEST_INDENT: usize = 8;

impl Preprocessed<'_> {
    pub(crate) fn print(&self) -> String {
        let mut text: String = self.directives.iter().flat_map(|line| [line, "\n"]).collect();
        let (mut last, mut depth): (Option<&Token>, usize) = (None, 0);
        for token in &self.tokens {
            depth = depth.saturating_sub(token.is("}").into());
            match last {
                Some(last) if last.place != token.place => {
                    text.push('\n');
                    text.extend(std::iter::repeat_n("    ", depth.min(DEEPEST_INDENT)));
                }
                Some(last) if token.spaced || would_fuse(last, token) => text.push(' '),
                _ => {}
            }
            text.push_str(&token.text);
            depth += usize::from(token.is("{"));
            last = Some(token);
        }
        text.extend(last.map(|_| '\n'));
        text
    }
}

/// Macros can put tokens side by side that would read as one, or as the start of a comment.
fn would_fuse(left: &Token, right: &Token) -> bool {
    let joined = format!("{}{}", left.text, right.text);
    token::measure(&joined).1 > left.text.len() || joined.starts_with("//") || joined.starts_with("/*")
}
