//! Source as people save it, made into clean text.

/// Text with `\n` as its only line end, and with continued lines joined.
#[derive(Debug, Default)]
pub(crate) struct Source {
    pub text: String,
    /// The offsets in `text` where a line was continued, ascending, so that lines can still be counted.
    pub splices: Vec<usize>,
}

const BYTE_ORDER_MARK: char = '\u{feff}';

impl Source {
    pub(crate) fn decode(bytes: &[u8]) -> Self {
        let mut source = Self::default();
        let decoded = characters(bytes);
        // Each string of a `glShaderSource` call can bring its own mark and terminator.
        let mut characters = decoded.chars().filter(|&c| c != '\0' && c != BYTE_ORDER_MARK).peekable();
        let mut after_backslash = false;
        while let Some(character) = characters.next() {
            if let Some(partner) = line_end_partner(character) {
                characters.next_if_eq(&partner);
                if after_backslash {
                    source.text.pop();
                    source.splices.push(source.text.len());
                } else {
                    source.text.push('\n');
                }
            } else {
                source.text.push(character);
            }
            after_backslash = character == '\\';
        }
        source
    }
}

/// For CR or LF, the other: together they end one line.
fn line_end_partner(character: char) -> Option<char> {
    match character {
        '\r' => Some('\n'),
        '\n' => Some('\r'),
        _ => None,
    }
}

/// Only ASCII means anything outside comments, so the encoding matters in one way alone: the second byte
/// of a Shift-JIS character can be a backslash, which must not continue a `//` comment.
fn characters(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    if let Some(text) = utf16(bytes) {
        return text;
    }
    let mut text = String::with_capacity(bytes.len());
    let mut rest = bytes;
    while !rest.is_empty() {
        rest = match rest {
            [0xef, 0xbb, 0xbf, rest @ ..] => rest,
            [0x81..=0x9f | 0xe0..=0xfc, 0x40..=0xfc, rest @ ..] | [0x80..=0xff, rest @ ..] => {
                text.push(char::REPLACEMENT_CHARACTER);
                rest
            }
            [ascii, rest @ ..] => {
                text.push(char::from(*ascii));
                rest
            }
            [] => rest,
        };
    }
    text
}

/// Text that starts with a UTF-16 byte-order mark, as Windows editors can save it.
fn utf16(bytes: &[u8]) -> Option<String> {
    let pairs = bytes.as_chunks().0;
    let first = *pairs.first()?;
    let read = [u16::from_le_bytes, u16::from_be_bytes].into_iter().find(|read| read(first) == 0xfeff)?;
    Some(String::from_utf16_lossy(&pairs.iter().copied().map(read).collect::<Vec<_>>()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_terminators_and_line_ends_vanish() {
        assert_eq!(Source::decode(b"\xef\xbb\xbfa\r\nb\rc\n\r\n\0").text, "a\nb\nc\n\n");
    }

    #[test]
    fn a_continued_line_is_joined_and_remembered() {
        let source = Source::decode(b"ab\\\r\ncd");
        assert_eq!((source.text.as_str(), source.splices), ("abcd", vec![2]));
    }

    #[test]
    fn a_shift_jis_character_that_ends_in_a_backslash_continues_nothing() {
        assert_eq!(Source::decode(b"// \x95\x5c\nint a;").text, "// \u{fffd}\nint a;");
    }
}
