//! The kinds of value that settings have, and how each is spelt.

use std::path::{Path, PathBuf};

/// A type that a setting's text can be parsed into. The error is a message for the user.
pub(crate) trait Value: Sized {
    fn parse(text: &str) -> Result<Self, String>;

    /// `text` with any path in it made absolute.
    fn anchor(text: &str) -> String {
        text.to_owned()
    }
}

/// A question that offers the candidate nearest to a misspelt `word`.
pub fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let word = word.to_lowercase();
    let distance = |candidate: &S| strsim::damerau_levenshtein(&word, &candidate.as_ref().to_lowercase());
    let nearest = candidates.into_iter().min_by_key(distance);
    nearest.map(|name| format!("did you mean `{}`?", name.as_ref())).unwrap_or_default()
}

/// As [`did_you_mean`], but by value if `word` starts with a number.
pub(crate) fn nearest_number(word: &str, candidates: &[&str]) -> String {
    let number = |text: &str| {
        let digits = text.split(|c: char| !(c.is_ascii_digit() || c == '.' || c == ',')).next()?;
        digits.replace(',', ".").parse::<f32>().ok()
    };
    let distance = |candidate: &str| Some(((number(candidate)? - number(word)?).abs() * 100.0) as u32);
    did_you_mean(word, candidates.iter().min_by_key(|candidate| distance(candidate)))
}

fn keyword<T: Copy>(text: &str, words: &[(&str, T)]) -> Result<T, String> {
    match words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)) {
        Some(&(_, value)) => Ok(value),
        None => Err(format!("`{text}` is unknown; {}", did_you_mean(text, words.iter().map(|word| word.0)))),
    }
}

/// The least severe kind of message that is logged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LogLevel {
    Off,
    Error,
    #[default]
    Warn,
    Info,
    Debug,
    Trace,
}

impl Value for LogLevel {
    fn parse(text: &str) -> Result<Self, String> {
        use LogLevel::*;
        keyword(
            text,
            &[
                ("off", Off),
                ("error", Error),
                ("warn", Warn),
                ("info", Info),
                ("debug", Debug),
                ("trace", Trace),
            ],
        )
    }
}

/// A kind of desktop context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Compatibility,
    /// The core profile, without what that deprecates.
    ForwardCompatible,
}

impl Value for Profile {
    fn parse(text: &str) -> Result<Self, String> {
        keyword(
            text,
            &[("compatibility", Self::Compatibility), ("forward-compatible", Self::ForwardCompatible)],
        )
    }
}

/// Some of the maps that a program makes of its buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Maps {
    All,
    Invalidating,
}

impl Value for Maps {
    fn parse(text: &str) -> Result<Self, String> {
        keyword(text, &[("all", Self::All), ("invalidating", Self::Invalidating)])
    }
}

/// A name in `#extension` that stands for another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtensionAlias {
    pub written: String,
    pub meant: String,
}

impl Value for ExtensionAlias {
    fn parse(text: &str) -> Result<Self, String> {
        let (written, meant) =
            text.split_once(':').ok_or_else(|| format!("`{text}` is not a pair such as GL_OLD:GL_NEW"))?;
        Ok(Self { written: written.to_owned(), meant: meant.to_owned() })
    }
}

/// An API version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

impl Value for Version {
    fn parse(text: &str) -> Result<Self, String> {
        text.split_once('.')
            .and_then(|(major, minor)| Some(Self { major: major.parse().ok()?, minor: minor.parse().ok()? }))
            .ok_or_else(|| format!("`{text}` is not a version such as 3.3"))
    }
}

/// An extension that is listed or hidden whatever the device can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtensionOverride {
    /// The name, with its `GL_` prefix.
    pub name: String,
    pub enabled: bool,
}

impl Value for ExtensionOverride {
    fn parse(text: &str) -> Result<Self, String> {
        let name = text.trim_start_matches(['+', '-']);
        if !name.starts_with("GL_") {
            return Err(format!("`{name}` is not an extension; did you mean `GL_{name}`?"));
        }
        Ok(Self { name: name.to_owned(), enabled: !text.starts_with('-') })
    }
}

/// A frame to save.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Screenshot {
    /// Counted from 1, over the buffer swaps of the process.
    pub frame: u32,
    pub file: PathBuf,
}

impl Value for Screenshot {
    fn parse(text: &str) -> Result<Self, String> {
        match text.split_once(':').map(|(frame, file)| (frame.parse(), file)) {
            Some((Ok(frame @ 1..), file)) if !file.is_empty() => {
                Ok(Self { frame, file: Value::parse(file)? })
            }
            _ => Err(format!("`{text}` is not a frame and a file, such as 10:shot.png")),
        }
    }

    fn anchor(text: &str) -> String {
        text.split_once(':')
            .map_or_else(|| text.to_owned(), |(frame, file)| format!("{frame}:{}", absolute(file)))
    }
}

impl Value for bool {
    fn parse(text: &str) -> Result<Self, String> {
        let pairs = [("on", "off"), ("true", "false"), ("yes", "no"), ("1", "0")];
        keyword(text, pairs.map(|(on, off)| [(on, true), (off, false)]).as_flattened())
    }
}

impl Value for u32 {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|_| format!("`{text}` is not a whole number"))
    }
}

impl Value for u16 {
    fn parse(text: &str) -> Result<Self, String> {
        u32::parse(text)?.try_into().map_err(|_| format!("`{text}` is too large"))
    }
}

impl Value for String {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }
}

/// No shell has expanded the `~` of a path in the settings file.
impl Value for PathBuf {
    fn parse(text: &str) -> Result<Self, String> {
        let in_home = || Some(Self::from(std::env::var_os("HOME")?).join(text.strip_prefix("~/")?));
        Ok(in_home().unwrap_or_else(|| text.into()))
    }

    fn anchor(text: &str) -> String {
        if text == "off" { text.to_owned() } else { absolute(text) }
    }
}

fn absolute(text: &str) -> String {
    let path = PathBuf::parse(text).ok().and_then(|path| std::path::absolute(path).ok());
    path.as_deref().and_then(Path::to_str).unwrap_or(text).to_owned()
}

impl<T: Value> Value for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        (!text.is_empty()).then(|| T::parse(text)).transpose()
    }

    fn anchor(text: &str) -> String {
        T::anchor(text)
    }
}

/// Items are separated by commas or spaces.
impl<T: Value> Value for Vec<T> {
    fn parse(text: &str) -> Result<Self, String> {
        text.split([',', ' ']).filter(|item| !item.is_empty()).map(T::parse).collect()
    }
}
