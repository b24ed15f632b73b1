//! The `verglas` command, and the ways in which the library is loaded.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use verglas_tests::built;
use verglas_tests::command::{outcome, output_of, read_png, scratch, verglas};

const RENDERER: &str = "renderer string: verglas";

/// Another process writes the file: one that this process had open while a test forked could not be run.
fn write_executable(path: &Path, contents: &[u8]) {
    let draft = path.with_extension("draft");
    std::fs::write(&draft, contents).unwrap();
    output_of(Command::new("install").arg(draft).arg(path));
}

#[test]
fn arguments_and_the_exit_status_pass_through() {
    let script = ["run", "sh", "-c", r#"printf '[%s]' "$@"; exit 7"#, "sh", "a b", "--log", "$HOME", ""];
    assert_eq!(outcome(&mut verglas(&script)), (Some(7), "[a b][--log][$HOME][]".into()));
    assert_eq!(outcome(&mut verglas(&["run", "no-such-program"])).0, Some(127));
}

#[test]
fn a_fatal_signal_passes_through() {
    let status = verglas(&["run", "sh", "-c", "kill -TERM $$"]).status().unwrap();
    assert_eq!(status.signal(), Some(libc::SIGTERM));
}

#[test]
fn every_api_loads_both_ways() {
    for loader in ["glvnd", "standalone"] {
        for (platform, api) in [("glx", "gl"), ("x11_egl", "gles1"), ("surfaceless_egl", "gles2")] {
            let text =
                output_of(&mut verglas(&["run", "--loader", loader, "wflinfo", "-p", platform, "-a", api]));
            assert!(text.contains(RENDERER), "{loader} {platform}: {text}");
        }
        for program in [["glxinfo", "-B"], ["glxgears", "-info"]] {
            let text = output_of(verglas(&["run", "--loader", loader, "--exit-after", "2"]).args(program));
            assert!(text.contains(" verglas ("), "{loader} {program:?}: {text}");
        }
    }
}

#[test]
fn a_script_that_resets_the_library_path_still_gets_verglas() {
    let driver_path = std::env::var("LD_LIBRARY_PATH").unwrap_or_default();
    let reset = format!("LD_LIBRARY_PATH={driver_path}");
    assert!(output_of(&mut verglas(&["run", "env", &reset, "glxinfo", "-B"])).contains(RENDERER));
}

#[test]
fn a_game_that_ships_an_old_cpp_runtime_gets_verglas() {
    let game = scratch("old-runtime");
    std::fs::create_dir(game.join("lib")).unwrap();
    std::fs::write(game.join("versions"), "GLIBCXX_3.4 { *; };").unwrap();
    let runtime =
        "-shared -xc /dev/null -Wl,-soname,libstdc++.so.6,--version-script,versions -o lib/libstdc++.so.6";
    output_of(Command::new("cc").args(runtime.split(' ')).current_dir(&game));
    let script = "#!/bin/sh\nLD_LIBRARY_PATH=$PWD/lib:$LD_LIBRARY_PATH exec glxinfo -B\n";
    write_executable(&game.join("start"), script.as_bytes());
    let text = output_of(verglas(&["run", "./start"]).current_dir(&game));
    assert!(text.contains(RENDERER), "{text}");
}

#[test]
fn a_steam_launch_reaches_the_game_with_its_own_settings() {
    let steam = scratch("steam");
    let (wrapper, game) = (steam.join("launch wrapper"), steam.join("My Game.sh"));
    write_executable(&wrapper, b"#!/bin/sh\nshift 2\nexec \"$@\"\n");
    write_executable(&game, b"#!/bin/sh\nexec glxinfo -B\n");
    std::fs::create_dir(steam.join("verglas")).unwrap();
    std::fs::write(steam.join("verglas/config.toml"), "['My Game.sh']\nrenderer = 'Voodoo'").unwrap();
    let mut command = verglas(&["run"]);
    command.arg(wrapper).args(["AppId=1", "--"]).arg(game);
    let text = output_of(command.env("XDG_CONFIG_HOME", &steam).env("LD_PRELOAD", ":libm.so.6"));
    assert!(text.contains("renderer string: Voodoo"), "{text}");
}

#[test]
fn a_server_without_glx_will_do() {
    let mut server = Command::new("Xvfb");
    server
        .args(["-displayfd", "1", "-extension", "GLX", "-terminate", "-nolisten", "tcp"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut server = server.spawn().unwrap();
    let mut number = String::new();
    BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
    let (status, text) = outcome(verglas(&["run", "glxinfo"]).env("DISPLAY", format!(":{}", number.trim())));
    server.wait().unwrap();
    assert!(status == Some(0) && text.contains(RENDERER), "{text}");
}

#[test]
fn with_no_vulkan_driver_nothing_runs_and_the_message_says_what_to_install() {
    for arguments in [&["run", "echo", "started"][..], &["info"]] {
        let drivers = [("VK_DRIVER_FILES", "/nonexistent"), ("VK_ICD_FILENAMES", "/nonexistent")];
        let (status, text) = outcome(verglas(arguments).envs(drivers));
        assert!(
            status == Some(1) && text.contains("mesa-vulkan-drivers") && !text.contains("started"),
            "{text}"
        );
    }
}

#[test]
fn a_program_of_the_other_word_size_is_refused() {
    let program = scratch("word-size").join("game");
    write_executable(&program, if usize::BITS == 64 { b"\x7fELF\x01" } else { b"\x7fELF\x02" });
    for wrapper in [&[][..], &["env", "--"]] {
        let (status, text) = outcome(verglas(&["run"]).args(wrapper).arg(&program));
        assert!(status == Some(1) && text.contains("-bit program"), "{text}");
    }
}

#[test]
fn a_set_gid_game_gets_verglas_too() {
    let program = scratch("set-gid").join("game");
    output_of(Command::new("cp").arg("/usr/bin/glxinfo").arg(&program));
    // Only root may give it another group. For anyone else the bit grants nothing.
    let _ = std::os::unix::fs::chown(&program, None, Some(60));
    output_of(Command::new("chmod").arg("g+s").arg(&program));
    let text = output_of(verglas(&["run"]).arg(program).arg("-B"));
    assert!(text.contains(RENDERER) && text.contains("runs without that privilege"), "{text}");
}

#[test]
fn info_lists_the_chosen_device_and_its_versions() {
    let report = verglas(&["info", "--json", "--gl-version", "2.1"]).output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&report.stdout).unwrap();
    let chosen =
        report["devices"].as_array().unwrap().iter().find(|device| device["chosen"] == true).unwrap();
    assert_eq!(chosen["apis"][0]["version"], "2.1");
    assert_eq!(report["settings"]["gl-version"], "2.1");
    assert!(output_of(&mut verglas(&["info"])).contains(chosen["name"].as_str().unwrap()));
}

#[test]
fn a_headless_run_saves_a_picture_of_the_gears() {
    let directory = scratch("gears");
    let mut command = verglas(&["run", "--headless", "--screenshot", "3:frame.png", "--exit-after", "3"]);
    // The path is the user's, wherever the program goes.
    output_of(command.args(["env", "--chdir=/", "glxgears"]).current_dir(&directory).env_remove("DISPLAY"));
    let (size, pixels) = read_png(&directory.join("frame.png"));
    assert_eq!(size, (300, 300));
    for channel in 0..3 {
        let of_gear =
            pixels.iter().filter(|pixel| (0..3).all(|c| c == channel || pixel[c] < pixel[channel] / 2));
        assert!(of_gear.count() > 2000, "gear {channel} is missing");
    }
}

#[test]
fn the_library_exports_only_gl_and_needs_no_cpp_runtime() {
    let library = built("libverglas.so");
    let symbols = output_of(
        Command::new("nm").args(["--dynamic", "--defined-only", "--format=just-symbols"]).arg(&library),
    );
    let is_ours =
        |name: &str| ["gl", "egl", "__glx_Main", "__egl_Main"].iter().any(|start| name.starts_with(start));
    let strays: Vec<_> =
        symbols.lines().filter(|name| !is_ours(name) || name.starts_with("glslang")).collect();
    assert_eq!(strays, [""; 0]);
    let dynamic = output_of(Command::new("readelf").arg("--dynamic").arg(&library).arg(built("verglas")));
    assert!(
        dynamic.contains("NODELETE") && !dynamic.contains("libstdc++") && !dynamic.contains("libX11"),
        "{dynamic}"
    );
}
