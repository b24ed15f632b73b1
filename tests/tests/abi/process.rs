//! The library as a guest in a process: signals, `fork`, sandboxes, `exit`, loader threads, and Vulkan drivers that call back.

use std::path::{Path, PathBuf};
use std::process::Command;

use verglas_tests::command::{output_of, scratch, verglas};

/// The validation layer starts a thread of its own at the first submission, which blocks no signal.
const NO_LAYERS: (&str, &str) = ("VK_INSTANCE_LAYERS", "");

fn compile(directory: &Path, name: &str, flags: &[&str]) -> PathBuf {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("programs/{name}.c"));
    let built = directory.join(name);
    output_of(Command::new("cc").arg(source).args(flags).arg("-o").arg(&built));
    built
}

/// Runs a case of a program on GLX and EGL, with glvnd and without, and returns what each run printed.
fn run_everywhere(test: &str, program: &str, case: &str, variables: &[(&str, &str)]) -> Vec<String> {
    let program = compile(&scratch(test), program, &["-rdynamic", "-lGL", "-lEGL", "-lX11"]);
    let ways = [("glvnd", "glx"), ("glvnd", "egl"), ("standalone", "glx"), ("standalone", "egl")];
    let run = |(loader, api)| {
        let mut command = verglas(&["run", "--loader", loader]);
        let text = output_of(command.arg(&program).args([api, case]).envs(variables.iter().copied()));
        assert!(text.contains("done") && !text.contains("panic"), "{loader}, {api}: {text}");
        text
    };
    ways.map(run).into()
}

#[test]
fn no_thread_of_the_library_takes_the_programs_signals() {
    run_everywhere("signals", "process", "signals", &[NO_LAYERS]);
}

#[test]
fn exit_in_a_debug_callback_runs_the_exit_handlers_and_ends_the_process() {
    run_everywhere("exit-in-callback", "process", "exit", &[]);
    run_everywhere("exit-in-callback", "process", "exit-shared", &[]);
}

#[test]
fn children_and_their_parent_may_draw_after_the_parent_only_chose_a_visual() {
    run_everywhere("probe-then-fork", "process", "fork", &[]);
}

#[test]
fn a_thread_may_join_a_share_group_after_a_sandbox_has_forbidden_membarrier() {
    for text in run_everywhere("sandbox", "process", "sandbox", &[("VERGLAS_LOG", "info")]) {
        assert!(text.contains("membarrier failed"), "{text}");
    }
}

#[test]
fn a_vulkan_driver_may_call_egl_and_make_threads_while_it_starts() {
    let directory = scratch("meddling-driver");
    let driver = compile(&directory, "meddling_driver", &["-shared", "-fPIC", "-Wl,-z,nodelete", "-lEGL"]);
    let real = std::env::var_os("VK_DRIVER_FILES").expect("the test needs `ci/env/with` to choose a driver");
    let mut manifest: serde_json::Value = serde_json::from_slice(&std::fs::read(real).unwrap()).unwrap();
    let real = std::mem::replace(&mut manifest["ICD"]["library_path"], driver.to_str().into());
    let path = directory.join("driver.json");
    std::fs::write(&path, manifest.to_string()).unwrap();
    let variables = [
        NO_LAYERS,
        ("REAL_DRIVER", real.as_str().unwrap()),
        ("VK_DRIVER_FILES", path.to_str().unwrap()),
        ("VK_ICD_FILENAMES", path.to_str().unwrap()),
        ("__EGL_VENDOR_LIBRARY_FILENAMES", ""),
    ];
    for text in run_everywhere("meddled-with", "process", "signals", &variables) {
        assert!(text.contains("the driver found 0 devices and 0 displays"), "{text}");
    }
}

#[test]
fn the_systems_egl_vendors_are_listed_after_ours() {
    let directory = scratch("egl-vendors");
    let files =
        [("50_b.json", "b"), ("10_a.json", "a"), ("00_old.json", "libEGL_verglas.so.0"), ("notes", "c")];
    for (name, library) in files {
        let manifest = serde_json::json!({ "ICD": { "library_path": library } });
        std::fs::write(directory.join(name), manifest.to_string()).unwrap();
    }
    const FILES: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";
    let listed = |command: &mut Command| -> Vec<String> {
        let text = output_of(command.args(["printenv", FILES]).env("__EGL_VENDOR_LIBRARY_DIRS", &directory));
        let mut names: Vec<_> =
            text.trim().split(':').map(|path| path.rsplit('/').next().unwrap().into()).collect();
        // There is one of ours for each word size.
        names.dedup();
        names
    };
    assert_eq!(listed(verglas(&["run"]).env_remove(FILES)), ["icd.json", "10_a.json", "50_b.json"]);
    assert_eq!(listed(verglas(&["run"]).env(FILES, directory.join("50_b.json"))), ["icd.json", "50_b.json"]);
}

#[test]
fn a_thread_draws_while_another_is_held_up_in_an_upload_a_compression_or_a_readback() {
    for disable in ["", "all"] {
        run_everywhere("held-textures", "long_calls", "textures", &[("VERGLAS_DISABLE", disable)]);
    }
}

#[test]
fn a_thread_draws_while_another_is_held_up_in_filling_a_buffer() {
    run_everywhere("held-buffers", "long_calls", "buffers", &[]);
}

#[test]
fn a_thread_draws_while_another_waits_for_the_pipeline_of_a_draw_or_a_dispatch() {
    run_everywhere("held-pipelines", "long_calls", "pipelines", &[("VERGLAS_LOG", "debug")]);
}

#[test]
fn a_thread_draws_while_another_is_held_up_in_a_compile_a_link_or_a_debug_callback() {
    let dump = scratch("held-shaders-dump");
    run_everywhere(
        "held-shaders",
        "long_calls",
        "shaders",
        &[("VERGLAS_DUMP_SHADERS", dump.to_str().unwrap())],
    );
}
