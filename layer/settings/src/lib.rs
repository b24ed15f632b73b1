//! The settings a user can change, declared once.
//!
//! Each of [`settings()`] is a field of [`Settings`] or [`Workarounds`], a flag of `verglas run`, a `VERGLAS_*`
//! variable and a key of `~/.config/verglas/config.toml`. A flag sets its variable, and a variable overrides the
//! file. Below those come Mesa's variables, and then its drirc files.
//!
//! A bad value never stops a program: it is reported on standard error and the next source counts. A process
//! that gained privileges when it started (set-uid and the like) reads no settings at all.

mod choice;
mod drirc;
mod file;
mod load;
mod mesa;
mod program;
mod table;
mod user;
mod value;

use std::sync::LazyLock;

pub use choice::{Choice, Origin};
pub use load::{Account, LAUNCHED, account_for, file_path, file_text, problems, report};
pub use table::{Setting, Settings, TABLE, Workarounds, settings};
use value::did_you_mean;
pub use value::{ExtensionAlias, ExtensionOverride, LogLevel, Maps, Profile, Screenshot, Version};

static OF_THIS_PROCESS: LazyLock<Account> = LazyLock::new(load::for_this_process);

/// The settings of this process, read on first use.
pub fn get() -> &'static Settings {
    &OF_THIS_PROCESS.values.settings
}

/// The workarounds of this process, read on first use.
pub fn workarounds() -> &'static Workarounds {
    &OF_THIS_PROCESS.values.workarounds
}

/// Where this process got the setting of this name, unless it has the default.
pub fn origin(name: &str) -> Option<&'static Origin> {
    let choice = OF_THIS_PROCESS.choices.iter().rfind(|choice| choice.setting.name() == name)?;
    Some(&choice.origin)
}
