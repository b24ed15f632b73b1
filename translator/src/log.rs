//! Info logs: what a compile or a link has to say, at the user's own lines.

use std::fmt;

/// A line of the user's source, as `#line` left it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The source string number: 0 unless `#line` gave another.
    pub source: u32,
    /// The line, counted from 1.
    pub line: u32,
}

/// Set in the number of a source that goes by a name, as an included one does.
const NAMED: u32 = 1 << 31;

impl Place {
    /// What `__FILE__` gives. Named sources count from 1.
    pub(crate) fn file_number(self) -> u32 {
        self.source & !NAMED
    }
}

/// Whether a message stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The build goes on.
    Warning,
    /// The build fails.
    Error,
}

/// One line of an info log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// Whether the build failed because of this.
    pub severity: Severity,
    /// Where the cause is, if it lies in one line.
    pub place: Option<Place>,
    /// What is wrong.
    pub text: String,
}

impl Message {
    pub(crate) fn error(place: Place, text: impl Into<String>) -> Self {
        Self { severity: Severity::Error, place: Some(place), text: text.into() }
    }

    pub(crate) fn warning(place: Place, text: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, place: Some(place), text: text.into() }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place {
            write!(f, "{}:{}: ", place.file_number(), place.line)?;
        }
        write!(f, "{}: {}", self.severity, self.text)
    }
}

/// An info log. It prints as `glGetShaderInfoLog` returns it, one message a line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Log {
    messages: Vec<Message>,
    /// The names of the sources that have one.
    sources: Vec<String>,
}

impl Log {
    /// A log of one error that belongs to no line.
    pub fn error(text: impl Into<String>) -> Self {
        let mut log = Self::default();
        log.push_error(text);
        log
    }

    /// Adds a message.
    pub fn push(&mut self, message: Message) {
        self.messages.push(message);
    }

    /// Adds an error that belongs to no line.
    pub fn push_error(&mut self, text: impl Into<String>) {
        self.push(Message { severity: Severity::Error, place: None, text: text.into() });
    }

    /// Adds every message of another log.
    pub fn append(&mut self, other: Log) {
        self.messages.extend(other.messages);
    }

    /// The messages, oldest first.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// The name of the source that `place` lies in, if it was included or `#line` named it.
    pub fn source_name(&self, place: Place) -> Option<&str> {
        let index = place.source.checked_sub(NAMED + 1)?;
        self.sources.get(index as usize).map(String::as_str)
    }

    /// The number for places in the source of this name.
    pub(crate) fn number_source(&mut self, name: &str) -> u32 {
        let index = self.sources.iter().position(|known| known == name).unwrap_or_else(|| {
            self.sources.push(name.to_owned());
            self.sources.len() - 1
        });
        NAMED + 1 + index as u32
    }

    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.messages.iter().any(|message| message.severity == Severity::Error)
    }

    /// Whether there is nothing to say.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }
}

impl From<Message> for Log {
    fn from(message: Message) -> Self {
        Self { messages: vec![message], ..Self::default() }
    }
}

impl fmt::Display for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.messages.iter().try_for_each(|message| {
            match message.place.and_then(|place| Some((self.source_name(place)?, place.line))) {
                Some((name, line)) => {
                    writeln!(f, "\"{name}\":{line}: {}: {}", message.severity, message.text)
                }
                None => writeln!(f, "{message}"),
            }
        })
    }
}

impl std::error::Error for Log {}
