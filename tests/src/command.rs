//! Running the `verglas` command, and programs on it.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{Color, built};

/// `verglas` with these arguments. It is killed if it takes minutes, and leaves the user's files alone.
pub fn verglas(arguments: &[&str]) -> Command {
    let mut command = Command::new("timeout");
    command.args(["--signal=KILL", "180"]).arg(built("verglas")).args(arguments);
    command
        .env("XDG_CACHE_HOME", built("test-files/cache"))
        .env("XDG_CONFIG_HOME", built("test-files/no-config"));
    // The validation layer then writes to the program's own output.
    command.env_remove("VK_KHRONOS_VALIDATION_LOG_FILENAME");
    command
}

/// Runs `command`, and returns its status and all that it printed.
pub fn outcome(command: &mut Command) -> (Option<i32>, String) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    (status.code(), String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned())
}

/// Runs `command`, which must succeed with no validation message, and returns all that it printed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let (status, text) = outcome(command);
    assert!(status == Some(0) && !text.contains("Validation Error"), "{command:?} gave {status:?}:\n{text}");
    text
}

/// A new, empty directory for a test's files, under `target`.
pub fn scratch(name: &str) -> PathBuf {
    let directory = built("test-files").join(name);
    let _ = std::fs::remove_dir_all(&directory);
    std::fs::create_dir_all(&directory).unwrap();
    directory
}

/// The size and the pixels of an RGB PNG file, top row first.
pub fn read_png(path: &Path) -> ((u32, u32), Vec<Color>) {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    ((frame.width, frame.height), bytes.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect())
}
