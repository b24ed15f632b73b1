//! Whoever starts a set-uid program must not steer it through our settings.

use std::fs;
use std::path::Path;
use std::process::Command;

use verglas_tests::built;
use verglas_tests::command::{output_of, scratch};

const NOBODY: &str = "65534";

/// Only root can give a file to another user. Others get there by `sudo`, as the scripts do to install packages.
fn as_root(command: &[&str], file: &Path) {
    // SAFETY: the call has no preconditions.
    let runner = if unsafe { libc::geteuid() } == 0 { "env" } else { "sudo" };
    output_of(Command::new(runner).args(command).arg(file));
}

#[test]
fn a_set_uid_process_reads_neither_variables_nor_the_settings_file() {
    let folder = scratch("set-uid");
    let (program, source) =
        (folder.join("program"), concat!(env!("CARGO_MANIFEST_DIR"), "/programs/privileged.c"));
    output_of(Command::new("cc").args([source, "-ldl", "-o"]).arg(&program));
    fs::create_dir(folder.join("verglas")).unwrap();
    fs::write(folder.join("verglas/config.toml"), "log = \"from-file\"").unwrap();
    fs::write(folder.join("a.conf"), "<option name='vblank_mode' value='from-drirc'/>").unwrap();
    // The library complains of a bad value as soon as it reads one.
    let run = || {
        let mut command = Command::new(&program);
        command
            .arg(built("libverglas.so"))
            .env("XDG_CONFIG_HOME", &folder)
            .env("DRIRC_CONFIGDIR", &folder)
            .env("MESA_GL_VERSION_OVERRIDE", "from-mesa")
            .env("VERGLAS_LOG", "from-variable");
        output_of(&mut command)
    };
    let ordinary = run();
    assert!(
        ["from-file", "from-variable", "from-drirc", "from-mesa"]
            .iter()
            .all(|value| ordinary.contains(value)),
        "{ordinary}"
    );

    as_root(&["chown", NOBODY], &program);
    as_root(&["chmod", "4755"], &program);
    let privileged = run();
    fs::remove_file(&program).unwrap();
    assert!(!privileged.contains("privileged: 0"), "this file system or process ignores the set-uid bit");
    assert_eq!(privileged, "privileged: 1\n");
}
