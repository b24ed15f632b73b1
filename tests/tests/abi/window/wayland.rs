//! Windows on a Wayland compositor.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use verglas_tests::command::{outcome, output_of, read_png, scratch, verglas};
use verglas_tests::{GREEN, RED};

/// A compositor with no display.
pub struct Weston {
    process: Child,
    runtime: PathBuf,
}

impl Weston {
    pub fn start(test: &str) -> Self {
        // A socket's path must be short, and its directory private.
        let runtime = std::env::temp_dir().join(format!("verglas-{test}-{}", std::process::id()));
        std::fs::create_dir_all(&runtime).unwrap();
        std::fs::set_permissions(&runtime, PermissionsExt::from_mode(0o700)).unwrap();
        let mut weston = Command::new("weston");
        // The desktop would otherwise fade in, over whatever a test shows.
        let settings = runtime.join("weston.ini");
        std::fs::write(&settings, "[shell]\nstartup-animation=none\n").unwrap();
        weston.arg(format!("--config={}", settings.display())).args([
            "--backend=headless-backend.so",
            "--use-pixman",
            "--debug",
            "--socket=test",
            "--idle-time=0",
        ]);
        let mut process = weston.env("XDG_RUNTIME_DIR", &runtime).stderr(Stdio::null()).spawn().unwrap();
        while !runtime.join("test").exists() && process.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(20));
        }
        Self { process, runtime }
    }

    /// Makes `client` connect to it, and to no X server.
    pub fn admit<'a>(&self, client: &'a mut Command) -> &'a mut Command {
        client.env("XDG_RUNTIME_DIR", &self.runtime).env("WAYLAND_DISPLAY", "test").env_remove("DISPLAY")
    }
}

impl Drop for Weston {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
        _ = std::fs::remove_dir_all(&self.runtime);
    }
}

#[test]
fn a_hidden_window_stops_neither_its_share_group_nor_the_exit() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs/hidden_window.c");
    let program = scratch("hidden-window").join("program");
    let libraries = ["-lEGL", "-lGL", "-lwayland-client", "-lwayland-egl", "-pthread", "-o"];
    output_of(Command::new("cc").arg(source).args(libraries).arg(&program));
    let weston = Weston::start("hidden");
    let (status, text) = outcome(weston.admit(verglas(&["run"]).arg(program).env("VERGLAS_LOG", "debug")));
    assert!(status == Some(0) && text.contains("carried on"), "{status:?}: {text}");
    assert!(text.contains("MAILBOX") && !text.contains("FIFO") && !text.contains("IMMEDIATE"), "{text}");
}

#[test]
fn the_compositor_shows_the_picture_whether_or_not_the_device_can_present() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs/wayland_picture.c");
    let built = scratch("wayland-picture");
    let protocol = "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml";
    for [kind, file] in [["client-header", "xdg-shell.h"], ["private-code", "xdg-shell.c"]] {
        output_of(Command::new("wayland-scanner").args([kind, protocol, file]).current_dir(&built));
    }
    let arguments =
        ["xdg-shell.c", "-I.", "-lEGL", "-lGL", "-lwayland-client", "-lwayland-egl", "-o", "program"];
    output_of(Command::new("cc").arg(source).args(arguments).current_dir(&built));
    let program = built.join("program");
    let weston = Weston::start("picture");
    for disable in ["", "swapchain"] {
        let directory = scratch("wayland-screenshot");
        let mut command = verglas(&["run", "--log", "info"]);
        command.arg(&program).current_dir(&directory).env("VERGLAS_DISABLE", disable);
        let text = output_of(weston.admit(command.env_remove("XDG_PICTURES_DIR")));
        assert_eq!(text.contains(super::COPIED), disable == "swapchain", "{text}");
        let screenshot = std::fs::read_dir(&directory).unwrap().next().expect(&text).unwrap();
        let ((width, height), pixels) = read_png(&screenshot.path());
        let at = |x: u32, y: u32| pixels[(y * width + x) as usize];
        assert_eq!([at(0, 0), at(width - 1, height - 1)], [RED, GREEN], "{text}");
    }
}
