//! What the sources ask for, and which of them wins.

use std::fmt;
use std::path::PathBuf;

use crate::table::{Values, find};
use crate::{Setting, did_you_mean, settings};

/// Where a value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// A variable of ours or of Mesa's.
    Variable(String),
    /// A line of our settings file.
    File { path: PathBuf, line: usize },
    /// An option in a drirc file.
    Drirc { path: PathBuf, line: usize, option: String },
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(name) => out.write_str(name),
            Self::File { path, line } => write!(out, "{}:{line}", path.display()),
            Self::Drirc { path, line, option } => write!(out, "{}:{line}: {option}", path.display()),
        }
    }
}

/// A valid value that some source gives a setting.
#[derive(Clone)]
#[non_exhaustive]
pub struct Choice {
    pub setting: &'static Setting,
    /// As it would be written in a variable.
    pub value: String,
    pub origin: Origin,
}

impl Choice {
    pub(crate) fn new(name: &str, value: &str, origin: Origin) -> Result<Self, String> {
        let unknown = || format!("no such setting; {}", did_you_mean(name, settings().map(Setting::name)));
        let setting = find(name).ok_or_else(unknown)?;
        setting.check(value)?;
        Ok(Self { setting, value: value.trim().to_owned(), origin })
    }

    fn rivals(&self, other: &Self) -> bool {
        std::ptr::eq(self.setting, other.setting)
    }

    fn lists_extensions(&self) -> bool {
        self.setting.name() == "extensions"
    }
}

/// The choices that take effect, and the values that they give. In both lists later ones win. Each of `foreign` is
/// all that one of Mesa's names asks for, and gives way as a whole to one of `own`. Only lists of extensions add up.
pub(crate) fn settle(foreign: Vec<Vec<Choice>>, own: Vec<Choice>) -> (Values, Vec<Choice>) {
    let is_overruled =
        |choice: &Choice| !choice.lists_extensions() && own.iter().any(|ours| ours.rivals(choice));
    let mut choices: Vec<Choice> = Vec::new();
    for choice in foreign.into_iter().filter(|group| !group.iter().any(is_overruled)).flatten() {
        choices.retain(|earlier| choice.lists_extensions() || !earlier.rivals(&choice));
        choices.push(choice);
    }
    let is_last = |&(at, choice): &(usize, &Choice)| !own[at + 1..].iter().any(|later| later.rivals(choice));
    choices.extend(own.iter().enumerate().filter(is_last).map(|(_, choice)| choice.clone()));

    let strictness = values_of(&choices).strictness();
    choices.retain(|choice| !choice.setting.is_off_at(strictness));
    let mut values = values_of(&choices);
    values.settings.strict_glsl |= values.workarounds.strict;
    (values, choices)
}

fn values_of(choices: &[Choice]) -> Values {
    let (mut values, mut extensions) = (Values::default(), Vec::new());
    for choice in choices {
        // It was checked when it was made.
        let _ = choice.setting.store(&mut values, &choice.value);
        extensions.append(&mut values.settings.extensions);
    }
    values.settings.extensions = extensions;
    values
}
