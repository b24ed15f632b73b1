//! Where settings come from.

use std::ffi::OsString;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::{Setting, Settings, TABLE, did_you_mean, file};

/// The variable in which `verglas run` names the program that it started.
pub const LAUNCHED: &str = "__VERGLAS_LAUNCHED";
/// Holds a hash of the problems that an ancestor of this process has reported.
const REPORTED: &str = "__VERGLAS_REPORTED";
const LARGEST_FILE: u64 = 1 << 20;

pub(crate) fn for_this_process() -> Settings {
    let (settings, problems) = load();
    report(&problems);
    settings
}

/// What is wrong with the settings file and the variables.
pub fn problems() -> Vec<String> {
    load().1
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

fn load() -> (Settings, Vec<String>) {
    let mut settings = Settings::default();
    if is_privileged() {
        return (settings, Vec::new());
    }
    let mut problems = file_path().map(|path| read_file(&mut settings, &path)).unwrap_or_default();
    problems.extend(read_variables(&mut settings, std::env::vars_os()));
    (settings, problems)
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

fn read_file(settings: &mut Settings, path: &Path) -> Vec<String> {
    // A program goes by the name of the script that started it, by the name of its file, and by the name
    // that it was started under. Wine gives a Windows path for the last.
    let file = std::env::current_exe().ok().map(OsString::from);
    let paths = [std::env::var_os(LAUNCHED), file, std::env::args_os().next()].into_iter().flatten();
    let name = |path: OsString| Some(path.to_string_lossy().rsplit(['/', '\\']).next()?.to_owned());
    let problems = match file_text(path) {
        Ok(text) => file::read(settings, &text, &paths.filter_map(name).collect::<Vec<_>>()),
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        Err(error) => vec![format!(" {error}")],
    };
    problems.iter().map(|problem| format!("{}:{problem}", path.display())).collect()
}

/// Applies those of `variables` that are ours, and returns what was wrong with them.
fn read_variables(
    settings: &mut Settings,
    variables: impl Iterator<Item = (OsString, OsString)>,
) -> Vec<String> {
    let mut problems = Vec::new();
    for (name, value) in variables {
        let Some(name) = name.to_str().filter(|name| name.starts_with("VERGLAS_")) else { continue };
        let outcome = match (TABLE.iter().find(|setting| setting.variable() == name), value.to_str()) {
            (Some(setting), Some(text)) => setting.assign(settings, text),
            (Some(_), None) => Err("the value is not UTF-8".into()),
            (None, _) => {
                Err(format!("no such setting; {}", did_you_mean(name, TABLE.iter().map(Setting::variable))))
            }
        };
        // An empty variable clears a setting that can be cleared, and is otherwise as good as none.
        problems
            .extend(outcome.err().filter(|_| !value.is_empty()).map(|problem| format!("{name}: {problem}")));
    }
    problems.sort();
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
        let problems =
            read_variables(&mut settings, variables.iter().map(|&(name, value)| (name.into(), value.into())));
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

    #[test]
    fn a_misspelt_variable_or_version_names_the_nearest_right_one() {
        let (settings, problems) = read(&[
            ("VERGLAS_FRAMECAP", "60"),
            ("VERGLAS_GL_VERSION", "3.3COMPAT"),
            ("VERGLAS_ES_VERSION", "9"),
            ("VERGLAS_LOG", ""),
        ]);
        let expected = [
            "VERGLAS_ES_VERSION: `9` is unknown; did you mean `3.2`?",
            "VERGLAS_FRAMECAP: no such setting; did you mean `VERGLAS_FRAME_CAP`?",
            "VERGLAS_GL_VERSION: `3.3COMPAT` is unknown; did you mean `3.3`?",
        ];
        assert_eq!(problems, expected);
        assert_eq!(settings, Settings::default());
    }

    #[test]
    fn a_file_without_an_end_is_refused() {
        let problems = read_file(&mut Settings::default(), Path::new("/dev/zero"));
        assert_eq!(problems, ["/dev/zero: it is not a file of at most 1 MiB"]);
    }
}
