//! A cursor over a program string. The grammar decides what to read next, since `1D`, `1.` and `1..2`
//! all start alike.

use super::Error;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// Always rests on the first byte of a token, or at the end.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'t> {
    text: &'t [u8],
    position: usize,
    /// Where the token that was read last began.
    previous: usize,
}

impl<'t> Scanner<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        Self { text, position: 0, previous: 0 }
    }

    /// An error at the next token.
    pub(super) fn error_ahead(&self, message: impl Into<String>) -> Error {
        self.error_at(self.position, message.into())
    }

    /// An error at the token that was read last.
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_at(self.previous, message.into())
    }

    /// An error that only the whole program shows. GL places it at the end of the string.
    pub(super) fn error_at_end(&self, message: String) -> Error {
        Error { position: self.text.len(), message }
    }

    fn error_at(&self, position: usize, message: String) -> Error {
        let line = 1 + self.text[..position].iter().filter(|&&byte| byte == b'\n').count();
        Error { position, message: format!("line {line}: {message}") }
    }

    fn rest(&self) -> &'t [u8] {
        &self.text[self.position..]
    }

    /// Takes `length` bytes of ASCII, and the blanks and comments after them.
    fn take(&mut self, length: usize) -> &'t str {
        let token = str::from_utf8(&self.rest()[..length]).unwrap_or_default();
        self.previous = self.position;
        self.position += length;
        loop {
            self.position += match self.rest() {
                [b'#', ..] => span(self.rest(), |byte| byte != b'\n' && byte != b'\r'),
                [byte, ..] if byte.is_ascii_whitespace() => 1,
                _ => return token,
            };
        }
    }

    pub(super) fn at(&self, symbol: &str) -> bool {
        self.rest().starts_with(symbol.as_bytes())
    }

    pub(super) fn at_number(&self) -> bool {
        matches!(self.rest(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let found = self.at(symbol);
        if found {
            self.take(symbol.len());
        }
        found
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.error_ahead(format!("expected '{symbol}'"))) }
    }

    /// Letters and digits in any order, as in `2D`.
    pub(super) fn word(&mut self) -> Result<&'t str> {
        match span(self.rest(), |byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$') {
            0 => Err(self.error_ahead("expected a name")),
            length => Ok(self.take(length)),
        }
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = self.at(word) && ahead.word() == Ok(word);
        if found {
            *self = ahead;
        }
        found
    }

    /// Reads `.name`.
    pub(super) fn member(&mut self) -> Result<&'t str> {
        self.expect(".")?;
        self.word()
    }

    /// Reads `.name` if `name` is one of `names`: anything else after a point may be a swizzle.
    pub(super) fn optional_member(&mut self, names: &[&'static str]) -> Option<&'static str> {
        let mut ahead = *self;
        let found = ahead.eat(".").then(|| names.iter().find(|name| ahead.eat_word(name)))??;
        *self = ahead;
        Some(found)
    }

    /// Reads an integer below `bound`.
    pub(super) fn integer(&mut self, bound: u32) -> Result<u32> {
        let digits = match span(self.rest(), |byte| byte.is_ascii_digit()) {
            0 => return Err(self.error_ahead("expected an integer")),
            length => self.take(length),
        };
        let value = digits.parse().ok().filter(|&value| value < bound);
        value.ok_or_else(|| self.error(format!("{digits} is out of range: it must be below {bound}")))
    }

    /// Reads `[n]`.
    pub(super) fn index(&mut self, bound: u32) -> Result<u32> {
        self.expect("[")?;
        let index = self.integer(bound)?;
        self.expect("]")?;
        Ok(index)
    }

    /// Reads `[n]`, or gives 0.
    pub(super) fn optional_index(&mut self, bound: u32) -> Result<u32> {
        if self.at("[") { self.index(bound) } else { Ok(0) }
    }

    /// Reads an optional sign, and says whether it is a minus.
    pub(super) fn sign(&mut self) -> bool {
        !self.eat("+") && self.eat("-")
    }

    pub(super) fn float(&mut self) -> Result<f32> {
        if !self.at_number() {
            return Err(self.error_ahead("expected a number"));
        }
        let rest = self.rest();
        let digits = |from: usize| from + span(&rest[from..], |byte| byte.is_ascii_digit());
        let mut length = digits(0);
        if rest.get(length) == Some(&b'.') {
            length = digits(length + 1);
        }
        length = match rest[length..] {
            [b'e' | b'E', b'0'..=b'9', ..] => digits(length + 1),
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(length + 2),
            _ => length,
        };
        let value: f32 = self.take(length).parse().map_err(|_| self.error("malformed number"))?;
        Ok(value.min(f32::MAX))
    }
}

fn span(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|&&byte| belongs(byte)).count()
}
