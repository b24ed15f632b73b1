//! The settings a user can change, declared once.
//!
//! Each row of [`TABLE`] is a field of [`Settings`], a flag of `verglas run`, a `VERGLAS_*` variable and
//! a key of `~/.config/verglas/config.toml`. A flag sets its variable, and a variable overrides the file.
//! A bad value never stops a program: it is reported on standard error and the default stays. A process
//! that gained privileges when it started (set-uid and the like) reads no settings at all.

mod file;
mod load;
mod table;
mod value;

use std::sync::LazyLock;

pub use load::{LAUNCHED, file_path, file_text, problems, report};
pub use table::{Setting, Settings, TABLE};
use value::did_you_mean;
pub use value::{ExtensionOverride, LogLevel, Screenshot, Version};

/// The settings of this process, read on first use.
pub fn get() -> &'static Settings {
    static SETTINGS: LazyLock<Settings> = LazyLock::new(load::for_this_process);
    &SETTINGS
}
