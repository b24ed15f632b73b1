//! What each word means in a shader's own language.
//!
//! glslang may compile a shader under a later version than it declares. So a word that belongs to some
//! other language than the shader's is renamed: the shader can use it as its own name, and cannot reach
//! the built-in. Names get their spelling back in logs and in the module.

mod table;

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use verglas_reflect::Stage;

use super::extensions::NEVER;
use super::language::Language;
use super::token::{Kind, Token};
use crate::log::Message;

/// What every name that the dialect makes up starts with.
pub(crate) const PREFIX: &str = "vg_";
/// What a renamed identifier starts with.
pub(crate) const ESCAPE: &str = "vg_0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Keyword,
    Qualifier,
    Type,
    Reserved,
    Function,
    Variable,
}

/// Some words, and the languages that have them.
pub(crate) struct Row {
    class: Class,
    words: &'static str,
    since: (u16, u16),
    until: (u16, u16),
    extensions: &'static str,
    legacy: bool,
    outside_fragment: bool,
    /// The first desktop version under which glslang knows the words, where an extension brings them.
    needs: u16,
}

const fn row(class: Class, words: &'static str, desktop: u16, es: u16) -> Row {
    let (since, until) = ((desktop, es), (NEVER, NEVER));
    Row { class, words, since, until, extensions: "", legacy: false, outside_fragment: false, needs: 0 }
}

impl Row {
    /// Any of these extensions brings the words too.
    const fn or(self, extensions: &'static str) -> Self {
        Self { extensions, ..self }
    }

    /// The last versions that have the words.
    const fn until(self, desktop: u16, es: u16) -> Self {
        Self { until: (desktop, es), ..self }
    }

    /// Only the compatibility profile has the words.
    const fn legacy(self) -> Self {
        Self { legacy: true, ..self }
    }

    const fn outside_fragment(self) -> Self {
        Self { outside_fragment: true, ..self }
    }

    const fn needs(self, needs: u16) -> Self {
        Self { needs, ..self }
    }

    fn is_core_in(&self, language: &Language) -> bool {
        let version = language.version;
        version.at_least(self.since.0, self.since.1)
            && version.number <= if version.es { self.until.1 } else { self.until.0 }
            && (language.compatibility || !self.legacy)
            && (language.stage != Stage::Fragment || !self.outside_fragment)
    }

    fn is_enabled_in(&self, language: &Language) -> bool {
        self.extensions.split_whitespace().any(|extension| language.has(extension))
    }
}

type Rows = SmallVec<[&'static Row; 2]>;

static WORDS: LazyLock<FxHashMap<String, Rows>> = LazyLock::new(|| {
    let mut words = FxHashMap::<String, Rows>::default();
    for row in [table::KEYWORDS, table::RESERVED, table::FUNCTIONS, table::VARIABLES].into_iter().flatten() {
        for word in row.words.split(' ').flat_map(alternatives) {
            words.entry(word).or_default().push(row);
        }
    }
    words
});

/// Every spelling of a pattern such as `{,i}vec{2,3}`.
fn alternatives(pattern: &str) -> Vec<String> {
    let Some((head, tail)) = pattern.split_once('}') else { return vec![pattern.into()] };
    let (before, choices) = head.rsplit_once('{').expect("the table's braces balance");
    let mut words: Vec<_> =
        choices.split(',').flat_map(|choice| alternatives(&[before, choice, tail].concat())).collect();
    // Inner braces repeat their outer neighbours.
    words.sort_unstable();
    words.dedup();
    words
}

/// The tokens as glslang is to see them.
pub(crate) struct Spelling<'s> {
    pub texts: Vec<Cow<'s, str>>,
    /// The lowest desktop version under which glslang knows every word.
    pub needs: u16,
}

/// Gives each word its [`Kind`] in `language`, and renames those that glslang could mistake.
pub(crate) fn classify<'s>(tokens: &mut [Token<'s>], language: &Language) -> Result<Spelling<'s>, Message> {
    let mut spelling = Spelling { texts: tokens.iter().map(|token| token.text.clone()).collect(), needs: 0 };
    let mut layout = LayoutTracker::default();
    for (token, text) in tokens.iter_mut().zip(&mut spelling.texts) {
        let is_layout_name = layout.step(token);
        if !token.kind.is_word() || is_layout_name {
            continue;
        }
        let rows = WORDS.get(&*token.text).map_or(&[][..], |rows| rows);
        let found = rows.iter().find(|row| row.is_core_in(language) || row.is_enabled_in(language));
        if let Some(row) = found.filter(|row| !row.is_core_in(language)) {
            spelling.needs = spelling.needs.max(row.needs);
        }
        token.kind = match found.map(|row| row.class) {
            Some(Class::Reserved) => {
                return Err(Message::error(token.place, format!("'{text}' is reserved")));
            }
            Some(Class::Keyword) => Kind::Keyword,
            Some(Class::Qualifier) => Kind::Qualifier,
            Some(Class::Type) => Kind::Type,
            Some(Class::Function | Class::Variable) => Kind::BuiltIn,
            None if text.starts_with("gl_") => return Err(unavailable(token, rows, language)),
            None => Kind::Word,
        };
        // glslang refuses `__` in GLSL ES 1.00, which only calls such names unwise.
        if token.kind == Kind::Word && (!rows.is_empty() || text.starts_with("vg") || text.contains("__")) {
            *text = escape(text).into();
        }
        layout.opens = token.kind == Kind::Qualifier && token.is("layout");
    }
    Ok(spelling)
}

pub(crate) fn escape(name: &str) -> String {
    format!("{ESCAPE}{}", name.replace('_', "_1"))
}

/// Gives the renamed identifiers in `text` their own spelling.
pub(crate) fn unescape(text: &str) -> String {
    let restore = |word: &str| match word.split_once(ESCAPE) {
        Some((before, name)) => format!("{before}{}", name.replace("_1", "_")),
        None => word.to_owned(),
    };
    text.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_').map(restore).collect()
}

fn unavailable(token: &Token, rows: &[&Row], language: &Language) -> Message {
    let reason = match rows {
        [] => "is no built-in name, and names that start with 'gl_' are reserved".into(),
        _ => absence(&token.text, language).unwrap_or_default(),
    };
    Message::error(token.place, format!("'{}' {reason}", token.text))
}

/// For a word of some other language, the end of a sentence that says what would bring it.
pub(crate) fn absence(word: &str, language: &Language) -> Option<String> {
    let advice = match extensions_with(word).next() {
        Some(extension) => format!(" without an extension such as GL_{extension}"),
        None if WORDS.get(word)?.iter().any(|row| row.legacy) => " outside the compatibility profile".into(),
        None => String::new(),
    };
    Some(format!("does not exist in {}{advice}", language.written_version()))
}

pub(crate) fn is_available(word: &str, language: &Language) -> bool {
    let mut rows = WORDS.get(word).into_iter().flatten();
    rows.any(|row| row.class != Class::Reserved && (row.is_core_in(language) || row.is_enabled_in(language)))
}

/// Whether only the compatibility profile has `word`.
pub(crate) fn is_legacy(word: &str) -> bool {
    WORDS.get(word).is_some_and(|rows| rows.iter().all(|row| row.legacy))
}

/// The extensions that bring `word`, without their `GL_`.
pub(crate) fn extensions_with(word: &str) -> impl Iterator<Item = &'static str> {
    WORDS.get(word).into_iter().flatten().flat_map(|row| row.extensions.split_whitespace())
}

/// Finds the names in `layout(name, name = value)`, which are no identifiers.
#[derive(Default)]
struct LayoutTracker {
    /// Whether the last token was the keyword.
    opens: bool,
    depth: usize,
    expects_name: bool,
}

impl LayoutTracker {
    fn step(&mut self, token: &Token) -> bool {
        let is_name = self.expects_name;
        if std::mem::take(&mut self.opens) || self.depth > 0 {
            self.depth += usize::from(token.is("("));
            self.depth = self.depth.saturating_sub(token.is(")").into());
        }
        self.expects_name = self.depth == 1 && (token.is("(") || token.is(","));
        is_name
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::known_extensions;

    #[test]
    fn nested_braces_give_each_spelling_once() {
        assert_eq!(alternatives("a{,b{1,2}}c"), ["ab1c", "ab2c", "ac"]);
    }

    #[test]
    fn escaping_round_trips_inside_a_message() {
        let message = format!("'{}' : f({};", escape("a__1"), escape("vg_0x"));
        assert_eq!(unescape(&message), "'a__1' : f(vg_0x;");
    }

    #[test]
    fn every_extension_in_the_table_can_be_enabled() {
        for extension in WORDS.keys().flat_map(|word| extensions_with(word)) {
            assert!(known_extensions().any(|name| name[3..] == *extension), "{extension}");
        }
    }
}
