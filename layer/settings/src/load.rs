//! Where settings come from.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::{Settings, TABLE, file};

pub(crate) fn for_this_process() -> Settings {
    let mut settings = Settings::default();
    if is_privileged() {
        return settings;
    }
    let mut problems = file_path().map(|path| read_file(&mut settings, &path)).unwrap_or_default();
    problems.extend(read_variables(&mut settings, |name| std::env::var(name).ok()));
    for problem in problems {
        // The log is itself a setting, so it cannot carry these.
        let _ = writeln!(std::io::stderr(), "verglas: {problem}");
    }
    settings
}

/// Where the settings file is, if there is one.
pub fn file_path() -> Option<PathBuf> {
    Some(user_directory("XDG_CONFIG_HOME", ".config")?.join("config.toml"))
}

fn read_file(settings: &mut Settings, path: &Path) -> Vec<String> {
    // A program goes by the name that it was started under, and by the name of its file.
    let paths = std::env::args_os().next().map(PathBuf::from).into_iter().chain(std::env::current_exe());
    let names: Vec<_> = paths.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())).collect();
    let problems = match std::fs::read(path) {
        Ok(bytes) => file::read(settings, &bytes, &names),
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        Err(error) => vec![format!(" {error}")],
    };
    problems.iter().map(|problem| format!("{}:{problem}", path.display())).collect()
}

/// Applies the variables that `lookup` finds, and returns what was wrong with them.
fn read_variables(settings: &mut Settings, lookup: impl Fn(&str) -> Option<String>) -> Vec<String> {
    let mut problems = Vec::new();
    for setting in TABLE {
        let variable = setting.variable();
        if let Some(Err(problem)) = lookup(&variable).map(|text| setting.assign(settings, &text)) {
            problems.push(format!("{variable}: {problem}"));
        }
    }
    problems
}

/// Our directory in the base directory that `variable` names, or else in `fallback` under the home.
pub(crate) fn user_directory(variable: &str, fallback: &str) -> Option<PathBuf> {
    let path = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = path(variable).or_else(|| Some(path("HOME")?.join(fallback)))?;
    (!is_privileged()).then(|| base.join("verglas"))
}

fn is_privileged() -> bool {
    // SAFETY: `getauxval` only reads the vector that the kernel gave the process.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LogLevel, Version};

    fn read(variables: &[(&str, &str)]) -> (Settings, Vec<String>) {
        let mut settings = Settings::default();
        let lookup = |name: &str| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned());
        let problems = read_variables(&mut settings, lookup);
        (settings, problems)
    }

    #[test]
    fn variables_set_their_fields() {
        let (settings, problems) = read(&[
            ("VERGLAS_GL_VERSION", "2.1"),
            ("VERGLAS_VSYNC", "off"),
            ("VERGLAS_EXTENSIONS", "-GL_ARB_sync, +GL_EXT_bgra"),
            ("VERGLAS_STRICT_GLSL", "1"),
        ]);
        assert_eq!(problems, [""; 0]);
        assert_eq!(settings.gl_version, Some(Version { major: 2, minor: 1 }));
        assert_eq!(settings.vsync, Some(false));
        let overrides: Vec<_> = settings.extensions.iter().map(|e| (e.name.as_str(), e.enabled)).collect();
        assert_eq!(overrides, [("GL_ARB_sync", false), ("GL_EXT_bgra", true)]);
        assert!(settings.strict_glsl);
    }

    #[test]
    fn a_bad_value_names_the_nearest_right_one_and_keeps_the_default() {
        let (settings, problems) = read(&[("VERGLAS_LOG", "debgu"), ("VERGLAS_FRAME_CAP", "60")]);
        assert_eq!(problems, ["VERGLAS_LOG: `debgu` is unknown; did you mean `debug`?"]);
        assert_eq!((settings.log, settings.frame_cap), (LogLevel::Warn, Some(60)));
    }
}
