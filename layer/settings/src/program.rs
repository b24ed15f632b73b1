//! The program that settings are looked up for, and the names that it goes by.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::LAUNCHED;

pub(crate) struct Program {
    /// The script that `verglas run` started, if there was one.
    launched: Option<OsString>,
    /// The executable, with links followed.
    pub file: Option<PathBuf>,
    /// What it was started as. Wine gives a Windows path.
    invocation: Option<OsString>,
}

impl Program {
    pub(crate) fn of_this_process() -> Self {
        Self {
            launched: std::env::var_os(LAUNCHED),
            file: std::env::current_exe().ok(),
            invocation: std::env::args_os().next(),
        }
    }

    pub(crate) fn new(invocation: &OsStr, file: Option<&Path>) -> Self {
        let file = file.and_then(|file| file.canonicalize().ok());
        Self { launched: None, file, invocation: Some(invocation.into()) }
    }

    /// The sections of our settings file that apply, of which later ones win.
    pub(crate) fn sections(&self) -> Vec<String> {
        let file = self.file.as_deref().map(Path::as_os_str);
        [self.launched.as_deref(), file, self.invocation.as_deref()]
            .into_iter()
            .flatten()
            .map(last_part)
            .collect()
    }

    /// The one name that Mesa knows it by.
    pub(crate) fn mesa_name(&self) -> String {
        let invocation = self.invocation.as_deref().unwrap_or_default();
        // Some programs write their arguments after their path, and those may have slashes.
        let starts = |file: &&OsStr| invocation.as_bytes().starts_with(file.as_bytes());
        last_part(self.file.as_deref().map(Path::as_os_str).filter(starts).unwrap_or(invocation))
    }
}

fn last_part(path: &OsStr) -> String {
    path.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mesa_knows_a_program_by_what_it_was_started_as() {
        for (invocation, name) in
            [("./link", "link"), ("C:\\Games\\Doom.exe", "Doom.exe"), ("/opt/game --data=/tmp/x", "game")]
        {
            let program = Program {
                launched: None,
                file: Some("/opt/game".into()),
                invocation: Some(invocation.into()),
            };
            assert_eq!(program.mesa_name(), name);
        }
    }
}
