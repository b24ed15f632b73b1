//! Where settings come from.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::choice::settle;
use crate::mesa::{self, Meaning};
use crate::program::Program;
use crate::table::Values;
use crate::user::{is_privileged, user_directory};
use crate::{Choice, Origin, Setting, did_you_mean, drirc, file, settings};

/// The variable in which `verglas run` names the program that it started.
pub const LAUNCHED: &str = "__VERGLAS_LAUNCHED";
/// Holds a hash of the problems that an ancestor of this process has reported.
const REPORTED: &str = "__VERGLAS_REPORTED";
const LARGEST_FILE: u64 = 1 << 20;

/// A program's settings, and how it came by them.
#[derive(Default)]
pub struct Account {
    /// What takes effect. Only `extensions` can be there more than once.
    pub choices: Vec<Choice>,
    /// The options of Mesa's that are given, and ask for what verglas does anyway.
    pub needless: Vec<Origin>,
    /// What is wrong with the files and the variables.
    pub problems: Vec<String>,
    pub(crate) values: Values,
}

pub(crate) fn for_this_process() -> Account {
    let account = load(&Program::of_this_process());
    report(&account.problems);
    account
}

/// What is wrong with the files and the variables.
pub fn problems() -> Vec<String> {
    load(&Program::of_this_process()).problems
}

/// The settings that a program would get if this process started it as `name`. `file` is its executable.
pub fn account_for(name: &OsStr, file: Option<&Path>) -> Account {
    load(&Program::new(name, file))
}

/// Writes `problems` to standard error. Gives the variable that keeps a child from repeating them.
pub fn report(problems: &[String]) -> (&'static str, String) {
    let hash = format!("{:x}", BuildHasherDefault::<DefaultHasher>::default().hash_one(problems));
    if std::env::var_os(REPORTED).is_none_or(|reported| reported != *hash) {
        for problem in problems {
            // The log is itself a setting, so it cannot carry these.
            let _ = writeln!(io::stderr(), "verglas: {problem}");
        }
    }
    (REPORTED, hash)
}

fn load(program: &Program) -> Account {
    if is_privileged() {
        return Account::default();
    }
    Loader::new(std::env::vars_os()).run(program, file_path().as_deref())
}

/// Where the settings file is, if there is one.
pub fn file_path() -> Option<PathBuf> {
    Some(user_directory("XDG_CONFIG_HOME", ".config")?.join("config.toml"))
}

/// The text of the settings file at `path`.
pub fn file_text(path: &Path) -> io::Result<String> {
    // Reading a pipe or a device might never end.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_FILE {
        return Err(io::Error::other("it is not a file of at most 1 MiB"));
    }
    Ok(file::decode(&fs::read(path)?))
}

/// What one of Mesa's variables or options asks for.
struct Foreign {
    name: &'static str,
    choices: Vec<Choice>,
    /// Where it was given, if it asks for nothing new.
    needless: Option<Origin>,
}

/// Gathers the choices of every source, from the weakest to the strongest.
#[derive(Default)]
struct Loader {
    variables: BTreeMap<OsString, OsString>,
    foreign: Vec<Foreign>,
    own: Vec<Choice>,
    problems: Vec<String>,
}

impl Loader {
    fn new(variables: impl Iterator<Item = (OsString, OsString)>) -> Self {
        Self { variables: variables.collect(), ..Self::default() }
    }

    fn run(mut self, program: &Program, settings_file: Option<&Path>) -> Account {
        self.read_drirc(program);
        self.read_foreign_variables();
        if let Some((path, text)) = settings_file.and_then(|path| Some((path, self.text_of(path)?))) {
            let (choices, problems) = file::read(path, &text, &program.sections());
            self.own.extend(choices);
            self.note_problems(path, &problems);
        }
        self.read_own_variables();

        let needless = self.foreign.iter().filter_map(|foreign| foreign.needless.clone()).collect();
        let (values, choices) =
            settle(self.foreign.into_iter().map(|foreign| foreign.choices).collect(), self.own);
        Account { choices, needless, problems: self.problems, values }
    }

    /// An empty variable is as good as none.
    fn variable(&self, name: &str) -> Option<OsString> {
        self.variables.get(OsStr::new(name)).filter(|value| !value.is_empty()).cloned()
    }

    fn text_of(&mut self, path: &Path) -> Option<String> {
        let is_absent =
            |error: &io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
        let note = |error: &io::Error| {
            self.problems.extend((!is_absent(error)).then(|| format!("{}: {error}", path.display())));
        };
        file_text(path).inspect_err(note).ok()
    }

    fn note_problems(&mut self, path: &Path, problems: &[String]) {
        self.problems.extend(problems.iter().map(|problem| format!("{}:{problem}", path.display())));
    }

    fn read_drirc(&mut self, program: &Program) {
        let given = self.variable("MESA_DRICONF_EXECUTABLE_OVERRIDE").or(self.variable("MESA_PROCESS_NAME"));
        let name = given.map_or_else(|| program.mesa_name(), |name| name.display().to_string());
        let subject = drirc::Subject::new(name, program.file.as_deref());
        let option = |name: &str| mesa::OPTIONS.iter().find(|option| option.0 == name);
        for path in drirc::paths(|name| self.variable(name)) {
            let Some(text) = self.text_of(&path) else { continue };
            let reading = drirc::read(&text, &subject, |name| option(name).is_some());
            self.note_problems(&path, &reading.problems);
            for drirc::Found { line, name, value } in reading.options {
                if let Some(row) = option(&name) {
                    self.take_foreign(row, &value, Origin::Drirc { path: path.clone(), line, option: name });
                }
            }
        }
    }

    fn read_foreign_variables(&mut self) {
        for row @ &(name, _) in mesa::OPTIONS.iter().chain(mesa::VARIABLES) {
            if let Some(value) = self.variable(name) {
                self.take_foreign(row, &value.to_string_lossy(), Origin::Variable(name.into()));
            }
        }
    }

    fn take_foreign(&mut self, (name, meaning): &(&'static str, Meaning), value: &str, origin: Origin) {
        let choose = |(setting, value): &mesa::Assignment| Choice::new(setting, value, origin.clone());
        match meaning.assignments(value.trim()).and_then(|found| found.iter().map(choose).collect()) {
            Ok(choices) => {
                let replaced = if *name == mesa::EXTENSION_VARIABLE { mesa::EXTENSION_OPTION } else { name };
                self.foreign.retain(|earlier| earlier.name != replaced);
                let needless = matches!(meaning, Meaning::Needless).then_some(origin);
                self.foreign.push(Foreign { name, choices, needless });
            }
            Err(problem) => self.problems.push(format!("{origin}: {problem}")),
        }
    }

    fn read_own_variables(&mut self) {
        for (name, value) in &self.variables {
            let Some(name) = name.to_str().filter(|name| name.starts_with("VERGLAS_")) else { continue };
            let outcome = match (settings().find(|setting| setting.variable() == name), value.to_str()) {
                (Some(setting), Some(text)) => {
                    Choice::new(&setting.name(), text, Origin::Variable(name.into()))
                }
                (Some(_), None) => Err("the value is not UTF-8".into()),
                (None, _) => {
                    Err(format!("no such setting; {}", did_you_mean(name, settings().map(Setting::variable))))
                }
            };
            match outcome {
                Ok(choice) => self.own.push(choice),
                // An empty variable clears a setting that can be cleared, and is otherwise as good as none.
                Err(_) if value.is_empty() => {}
                Err(problem) => self.problems.push(format!("{name}: {problem}")),
            }
        }
    }
}

#[cfg(test)]
mod tests;
