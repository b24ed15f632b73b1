//! `verglas info PROGRAM`: the settings that a program would get, and from where.

use std::ffi::OsString;
use std::io::{self, Write};

use serde::Serialize;
use verglas_settings::{Choice, Origin};

use crate::program::Game;
use crate::setting_flags::SettingFlags;

#[derive(Serialize)]
pub struct ProgramSettings {
    name: String,
    path: Option<String>,
    settings: Vec<Row>,
    /// Where Mesa's options ask for what every program gets.
    needless: Vec<String>,
    problems: Vec<String>,
}

#[derive(Serialize)]
struct Row {
    name: String,
    value: String,
    source: String,
}

impl ProgramSettings {
    /// `flags` have been exported.
    pub fn of(name: &OsString, flags: &SettingFlags) -> Self {
        let game = Game::of(std::slice::from_ref(name));
        let account = verglas_settings::account_for(name, game.path());
        let row = |choice: &Choice| {
            let name = choice.setting.name();
            let is_flag = matches!(&choice.origin, Origin::Variable(variable) if flags.sets(variable));
            let source = if is_flag { format!("--{name}") } else { choice.origin.to_string() };
            Row { name, value: choice.value.clone(), source }
        };
        Self {
            name: name.display().to_string(),
            path: game.path().filter(|path| path.exists()).map(|path| path.display().to_string()),
            settings: account.choices.iter().map(row).collect(),
            needless: account.needless.iter().map(Origin::to_string).collect(),
            problems: account.problems,
        }
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        let file = self.path.as_deref().unwrap_or("not found, so known by its name alone");
        writeln!(out, "\nSettings for {} ({file})", self.name)?;
        let assignment = |row: &Row| format!("{} = {}", row.name, row.value);
        let width = self.settings.iter().map(|row| assignment(row).chars().count()).max().unwrap_or(0);
        for row in &self.settings {
            writeln!(out, "  {:width$}  from {}", assignment(row), row.source)?;
        }
        if self.settings.is_empty() {
            writeln!(out, "  Every setting has its default.")?;
        }
        self.needless.iter().try_for_each(|origin| writeln!(out, "  Needs no setting: {origin}"))?;
        self.problems.iter().try_for_each(|problem| writeln!(out, "  Ignored: {problem}"))
    }
}
