//! The `verglas` command, and the ways in which the library is loaded.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use verglas_tests::built;
use verglas_tests::command::{outcome, output_of, read_png, scratch, verglas};

const RENDERER: &str = "renderer string: verglas";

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
    }
}

#[test]
fn a_script_that_resets_the_library_path_still_gets_verglas() {
    let driver_path = std::env::var("LD_LIBRARY_PATH").unwrap_or_default();
    let reset = format!("LD_LIBRARY_PATH={driver_path}");
    assert!(output_of(&mut verglas(&["run", "env", &reset, "glxinfo", "-B"])).contains(RENDERER));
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
    std::fs::write(&program, if usize::BITS == 64 { b"\x7fELF\x01" } else { b"\x7fELF\x02" }).unwrap();
    let (status, text) = outcome(verglas(&["run"]).arg(program));
    assert!(status == Some(1) && text.contains("-bit program"), "{text}");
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
    assert!(output_of(&mut verglas(&["info"])).contains(chosen["name"].as_str().unwrap()));
}

#[test]
fn a_flag_overrides_the_file_and_a_bad_file_stops_nothing() {
    let config = scratch("bad-config");
    std::fs::create_dir(config.join("verglas")).unwrap();
    std::fs::write(config.join("verglas/config.toml"), "vsinc = 1\n[glxinfo]\nrenderer = 'Voodoo'\n")
        .unwrap();
    let glxinfo = |flags: &[&str]| {
        output_of(verglas(&[&["run"], flags, &["glxinfo", "-B"]].concat()).env("XDG_CONFIG_HOME", &config))
    };
    let text = glxinfo(&[]);
    assert!(text.contains("renderer string: Voodoo") && text.contains("did you mean `vsync`?"), "{text}");
    assert!(glxinfo(&["--renderer", "Rage"]).contains("renderer string: Rage"));
}

#[test]
fn a_bad_flag_names_the_nearest_right_value() {
    let (status, text) = outcome(&mut verglas(&["run", "--log", "debgu", "true"]));
    assert!(status == Some(2) && text.contains("did you mean `debug`?"), "{text}");
}

#[test]
fn a_headless_run_saves_a_picture_of_the_gears() {
    let file = scratch("gears").join("frame.png");
    let until_saved = r#"glxgears & until [ -s "$0" ] || ! kill -0 $!; do sleep 0.1; done; sleep 1; kill $!"#;
    let screenshot = format!("3:{}", file.display());
    let mut command = verglas(&["run", "--headless", "--screenshot", &screenshot, "sh", "-c", until_saved]);
    output_of(command.arg(&file).env_remove("DISPLAY"));
    let (size, pixels) = read_png(&file);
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
    let dynamic = output_of(Command::new("readelf").arg("--dynamic").arg(&library));
    assert!(
        dynamic.contains("NODELETE") && !dynamic.contains("libstdc++") && !dynamic.contains("libX11"),
        "{dynamic}"
    );
}

#[test]
fn the_manual_lists_every_setting() {
    let manual = include_str!("../../../docs/usage.md");
    for setting in verglas_settings::TABLE {
        let row = format!(
            "| `{}` | `{}` | {} |",
            setting.name(),
            setting.value_name.replace('|', "\\|"),
            setting.help()
        );
        assert!(manual.contains(&row), "docs/usage.md lacks this row:\n{row}");
    }
}
