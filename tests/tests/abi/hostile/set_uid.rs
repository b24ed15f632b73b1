//! Whoever starts a set-uid program must not steer it through our settings.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, chown};
use std::process::Command;

use verglas_tests::built;
use verglas_tests::command::{output_of, scratch};

const NOBODY: u32 = 65_534;

#[test]
fn a_set_uid_process_reads_neither_variables_nor_the_settings_file() {
    let folder = scratch("set-uid");
    let (program, source) =
        (folder.join("program"), concat!(env!("CARGO_MANIFEST_DIR"), "/programs/privileged.c"));
    output_of(Command::new("cc").args([source, "-ldl", "-o"]).arg(&program));
    fs::create_dir(folder.join("verglas")).unwrap();
    fs::write(folder.join("verglas/config.toml"), "log = \"from-file\"").unwrap();
    // The library complains of a bad value as soon as it reads one.
    let run = || {
        let mut command = Command::new(&program);
        command
            .arg(built("libverglas.so"))
            .env("XDG_CONFIG_HOME", &folder)
            .env("VERGLAS_LOG", "from-variable");
        output_of(&mut command)
    };
    let ordinary = run();
    assert!(ordinary.contains("from-file") && ordinary.contains("from-variable"), "{ordinary}");

    if chown(&program, Some(NOBODY), None).is_err() {
        return eprintln!("skipped: only root can give the program to another user");
    }
    fs::set_permissions(&program, Permissions::from_mode(0o4700)).unwrap();
    let privileged = run();
    fs::remove_file(&program).unwrap();
    if privileged.contains("privileged: 0") {
        return eprintln!("skipped: this file system or process ignores the set-uid bit");
    }
    assert_eq!(privileged, "privileged: 1\n");
}
