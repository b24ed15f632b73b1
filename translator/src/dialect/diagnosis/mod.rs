//! The errors of a shader after its first.
//!
//! The parser, the analysis and glslang each stop at one error, and glslang is not safe to let run on. So the
//! statement at fault is taken out, and the shader is tried again. In these trials each token has its number for
//! its line, so that an error names its token.

mod excision;
mod overload;

use super::token::Token;
use crate::log::{Log, Message, Place, Severity};

const MOST_ERRORS: usize = 10;
const MOST_TRIALS: usize = 50;
/// How many tokens all trials together may read. It keeps a huge shader from being compiled many times.
const MOST_TOKENS: usize = 600_000;

/// Compiles tokens, and gives the log if they are refused.
type Compiler<'a, 's> = &'a dyn Fn(Vec<Token<'s>>) -> Option<Log>;

struct Trials<'a, 's> {
    compiler: Compiler<'a, 's>,
    left: usize,
}

/// An error, and the position of its token.
struct Fault {
    at: usize,
    text: String,
}

impl<'s> Trials<'_, 's> {
    /// The first error in `tokens`, if there is one at a token and a trial is left.
    fn fault(&mut self, tokens: &[Token<'s>]) -> Option<Fault> {
        self.left = self.left.checked_sub(1)?;
        let log = (self.compiler)(tokens.to_vec())?;
        let error = log.messages().iter().find(|message| message.severity == Severity::Error)?;
        let at = tokens.iter().position(|token| Some(token.place) == error.place)?;
        // glslang blames the name of a variable for what is wrong with its initializer.
        let is_initializer = error.text.starts_with("'=' :") || error.text.starts_with("'const' :");
        let sign = outermost(&tokens[at..], &["=", ";"])
            .filter(|&ahead| is_initializer && tokens[at + ahead].is("="));
        Some(Fault { at: at + sign.unwrap_or(0), text: error.text.clone() })
    }
}

/// The errors in `tokens`, in the order of the source. It is empty if not even the first can be placed.
pub(super) fn errors<'s>(tokens: &[Token<'s>], compiler: Compiler<'_, 's>) -> Vec<Message> {
    let number =
        |(line, token): (u32, &Token<'s>)| Token { place: Place { source: 0, line }, ..token.clone() };
    let mut remaining: Vec<_> = (1..).zip(tokens).map(number).collect();
    let mut trials = Trials { compiler, left: MOST_TRIALS.min(MOST_TOKENS / tokens.len().max(1)) };
    let mut losses = excision::Losses::default();
    let mut found: Vec<Fault> = Vec::new();
    let is_syntax = |fault: &Fault| fault.text.starts_with("syntax error");
    while found.len() < MOST_ERRORS
        && let Some(fault) = trials.fault(&remaining)
    {
        let original = remaining[fault.at].place.line as usize - 1;
        // Syntax is checked first, so a later error in it is of our own making.
        let is_ours = is_syntax(&fault) && !found.iter().all(is_syntax);
        if is_ours || found.iter().any(|earlier| earlier.at == original) {
            break;
        }
        if !losses.explain(&fault.text) {
            let text = overload::with_arguments(&remaining, &fault, &mut trials);
            found.push(Fault { at: original, text: text.unwrap_or_else(|| fault.text.clone()) });
        }
        if excision::excise(&mut remaining, fault.at, &mut losses).is_none() {
            break;
        }
    }
    found.sort_by_key(|fault| fault.at);
    found.into_iter().map(|Fault { at, text }| Message::error(tokens[at].place, text)).collect()
}

/// Tokens for `text`, which has a space between each two, all at `place`.
fn tokens_at<'s>(text: &str, place: Place) -> impl Iterator<Item = Token<'s>> {
    text.split_whitespace().map(move |word| Token::new(super::token::measure(word).0, word.to_owned(), place))
}

/// How a token changes the number of open parentheses and brackets.
fn nesting(token: &Token) -> isize {
    isize::from(token.is("(") || token.is("[")) - isize::from(token.is(")") || token.is("]"))
}

/// The position of the parenthesis that the one at `close` closes.
fn opening(tokens: &[Token], close: usize) -> Option<usize> {
    let mut depth = 0;
    tokens[..=close].iter().rposition(|token| {
        depth += nesting(token);
        depth == 0
    })
}

/// The position of the first of `marks` in `tokens` that no parenthesis or bracket encloses.
fn outermost(tokens: &[Token], marks: &[&str]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        let is_found = depth == 0 && marks.contains(&&*token.text);
        depth += nesting(token);
        is_found
    })
}
