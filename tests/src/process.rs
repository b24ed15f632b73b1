//! Tests that need a process of their own.

use std::os::unix::process::CommandExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};

/// Says which call of [`with_environment`] a child process is there to run.
const MARKER: &str = "TESTS_CHILD_CALL";

/// Runs `test` in a new process with these variables set, since the library reads its settings once.
/// The rest of the calling test runs in both processes, so make this call the whole of it, or of a loop.
#[track_caller]
pub fn with_environment(variables: &[(&str, &str)], test: impl FnOnce()) {
    log_with_environment(variables, test);
}

/// As [`with_environment`]. It returns the new process's standard error, and `None` in that process.
#[track_caller]
pub fn log_with_environment(variables: &[(&str, &str)], test: impl FnOnce()) -> Option<String> {
    let Child { status, stdout, stderr } = run_child(variables, test)?;
    assert!(
        status.success() && stdout.contains(" 1 passed"),
        "{status} with {variables:?}:\n{stdout}{stderr}"
    );
    Some(stderr)
}

/// As [`with_environment`], but the new process must abort, and have `message` in its standard error.
#[track_caller]
pub fn expect_abort(variables: &[(&str, &str)], message: &str, test: impl FnOnce()) {
    if let Some(Child { status, stdout, stderr }) = run_child(variables, test) {
        assert!(
            status.signal() == Some(libc::SIGABRT) && stderr.contains(message),
            "{status} with {variables:?}, and not an abort with {message:?}:\n{stdout}{stderr}"
        );
    }
}

struct Child {
    status: ExitStatus,
    stdout: String,
    stderr: String,
}

#[track_caller]
fn run_child(variables: &[(&str, &str)], test: impl FnOnce()) -> Option<Child> {
    let call = format!("{} {variables:?}", std::panic::Location::caller());
    if let Ok(wanted) = std::env::var(MARKER) {
        if wanted == call {
            test();
        }
        return None;
    }
    let name = std::thread::current().name().expect("libtest names a test's thread").to_owned();
    let executable = std::env::current_exe().unwrap();
    let mut child = Command::new(&executable);
    // The library remembers fixed-function variants by this name, and one test's must not disturb another's counts.
    child
        .arg0(format!("{name}-{}{}", std::process::id(), executable.display()))
        .args(["--exact", &name, "--nocapture", "--include-ignored"])
        .env(MARKER, call)
        .envs(variables.iter().copied());
    let output = child.output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text).into_owned());
    Some(Child { status: output.status, stdout, stderr })
}
