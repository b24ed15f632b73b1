//! Programs built on the common toolkits open a window, draw, resize and exit.

use std::path::{Path, PathBuf};
use std::process::Command;

use verglas_tests::command::{outcome, output_of, read_png, scratch, verglas};

use crate::window::wayland::Weston;

const SUCCESS: &str = "resized on verglas";
/// The one that sees Debian's modules.
const PYTHON: &str = "/usr/bin/python3";

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("programs").join(name)
}

fn compile(test: &str, file: &str, library: &str) -> PathBuf {
    let program = scratch(test).join("program");
    output_of(Command::new("cc").arg(source(file)).args([library, "-lGL", "-o"]).arg(&program));
    program
}

#[track_caller]
fn expect_success_both_ways(command: &[&Path], variables: &[(&str, &str)]) {
    for loader in ["glvnd", "standalone"] {
        let text =
            output_of(verglas(&["run", "--loader", loader]).args(command).envs(variables.iter().copied()));
        assert!(text.contains(SUCCESS), "{loader}: {text}");
    }
}

#[test]
fn sdl2_works_through_glx_and_egl() {
    let program = compile("sdl2", "sdl2.c", "-lSDL2");
    for egl in ["0", "1"] {
        expect_success_both_ways(
            &[&program],
            &[("SDL_VIDEODRIVER", "x11"), ("SDL_VIDEO_X11_FORCE_EGL", egl)],
        );
    }
}

#[test]
fn glfw_works() {
    expect_success_both_ways(&[&compile("glfw", "glfw.c", "-lglfw")], &[]);
}

#[test]
fn freeglut_works() {
    expect_success_both_ways(&[&compile("freeglut", "freeglut.c", "-lglut")], &[]);
}

#[test]
fn an_exit_handler_may_flush_work_that_was_left_over() {
    let program = compile("late-flush", "late_flush.c", "-lglut");
    assert!(output_of(verglas(&["run"]).arg(program)).contains("flushed"));
}

/// Only a C program has its context on the main thread, which takes a shorter way to it.
#[test]
fn a_thread_may_join_the_share_group_of_a_busy_main_thread() {
    let program = compile("late-thread", "late_thread.c", "-lEGL");
    assert!(output_of(verglas(&["run"]).arg(program)).contains("shared"));
}

#[test]
fn pyopengl_works() {
    expect_success_both_ways(&[Path::new(PYTHON), &source("pyopengl.py")], &[]);
}

#[test]
fn qt_works() {
    expect_success_both_ways(&[Path::new(PYTHON), &source("qt.py")], &[("QT_QPA_PLATFORM", "xcb")]);
}

#[test]
fn gtk_works() {
    let variables = [("GDK_BACKEND", "x11"), ("GSK_RENDERER", "gl"), ("GTK_A11Y", "none")];
    expect_success_both_ways(&[Path::new(PYTHON), &source("gtk.py")], &variables);
}

#[test]
fn a_wayland_program_draws_on_weston() {
    let picture = scratch("weston").join("frame.png");
    let weston = Weston::start("weston");
    let mut client = verglas(&["run", "--screenshot", &format!("8:{}", picture.display())]);
    client.args(["glmark2-es2-wayland", "--size", "96x64", "--benchmark", "build:nframes=10"]);
    let (status, text) = outcome(weston.admit(&mut client));
    assert!(
        status == Some(0) && !text.contains("verglas: error") && !text.contains("Validation Error"),
        "{text}"
    );
    let (size, pixels) = read_png(&picture);
    assert_eq!(size, (96, 64));
    assert!(pixels.iter().filter(|pixel| pixel[0] > 64).count() > 100, "the model is missing");
}
