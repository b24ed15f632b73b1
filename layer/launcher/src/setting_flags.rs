//! A flag for each row of the settings table.

use clap::{Arg, ArgMatches, Args, Command, Error, FromArgMatches};
use verglas_settings::{Setting, settings};

/// The settings given as flags, as the variables that carry them to the library.
pub struct SettingFlags(Vec<(String, String)>);

impl SettingFlags {
    pub fn sets(&self, variable: &str) -> bool {
        self.0.iter().any(|given| given.0 == variable)
    }

    /// Puts the settings in this process's environment, and reports what is wrong with those of the file
    /// and the variables. Call it before loading the library.
    pub fn export(&self) {
        for (variable, value) in &self.0 {
            // SAFETY: the process has one thread until the library is loaded.
            unsafe { std::env::set_var(variable, value) };
        }
        let problems = verglas_settings::problems();
        if !problems.is_empty() {
            let (variable, value) = verglas_settings::report(&problems);
            // SAFETY: as above.
            unsafe { std::env::set_var(variable, value) };
        }
    }
}

fn flag(setting: &'static Setting) -> Arg {
    let name: &'static str = setting.name().leak();
    Arg::new(name)
        .long(name)
        .value_name(setting.value_name)
        .help(format!("{} [{}]", setting.help().trim_end_matches('.'), setting.variable()))
        .help_heading("Settings")
        .allow_hyphen_values(true)
        .value_parser(|text: &str| setting.check(text).map(|()| setting.anchor(text)))
}

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(settings().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let given = |setting: &Setting| {
            matches.get_one::<String>(&setting.name()).map(|value| (setting.variable(), value.clone()))
        };
        Ok(Self(settings().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}
