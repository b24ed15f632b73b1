//! How frames reach a window, through GLX and through EGL.

mod colors;
mod waits;
pub mod wayland;

use std::ffi::c_ulong;
use std::time::Duration;

use verglas_tests::frail::{self, Failure};
use verglas_tests::*;
use verglas_tokens::glx as glx_token;
use x11_dl::xlib::Xlib;

use crate::glx::{self, START, draw_picture, expect_picture};

const DEBUG_LOG: (&str, &str) = ("VERGLAS_LOG", "debug");
const SWAPCHAIN: (&str, &str) = ("VERGLAS_SWAPCHAIN", "on");
const COPIED: &str = "frames are copied by the CPU";

#[derive(Clone, Copy)]
enum System {
    Glx,
    Egl { display: egl::Handle, surface: egl::Handle },
}

/// A double-buffered window with a context current on it.
struct Window<'a> {
    x: &'a X11,
    id: c_ulong,
    system: System,
    context: usize,
    gl: Gl,
}

impl<'a> Window<'a> {
    fn with_glx(x: &'a X11, samples: i32) -> Self {
        Self::with_glx_visual(x, &[glx_token::DOUBLEBUFFER, glx_token::SAMPLES, samples], 0)
    }

    fn with_glx_visual(x: &'a X11, attributes: &[i32], share: usize) -> Self {
        let visual = glx::visual(x, attributes);
        let (id, context) = (x.window(visual.visualid, START), glx::context(x, visual, share));
        Self { x, id, system: System::Glx, context, gl: Gl::current(START) }.resumed()
    }

    fn with_egl(x: &'a X11, samples: i32) -> Self {
        Self::with_egl_config(x, egl::OPENGL_API, &[(egl::SAMPLES, samples)], &[])
    }

    fn with_egl_config(x: &'a X11, api: i32, wishes: &[(i32, i32)], attributes: &[(i32, i32)]) -> Self {
        let display = call!(eglGetDisplay(x.display) -> egl::Handle);
        call!(eglInitialize(display, 0usize, 0usize) -> i32);
        call!(eglBindAPI(api) -> i32);
        let config = egl::choose_config(display, wishes).unwrap();
        let mut visual = 0;
        call!(eglGetConfigAttrib(display, config, egl::NATIVE_VISUAL_ID, &raw mut visual) -> i32);
        let id = x.window(visual, START);
        let surface =
            call!(eglCreateWindowSurface(display, config, id, egl::list(attributes).as_ptr()) -> egl::Handle);
        let context = egl::create_context(display, config, 0, &[(egl::CONTEXT_MAJOR_VERSION, 2)]);
        Self { x, id, system: System::Egl { display, surface }, context, gl: Gl::current(START) }.resumed()
    }

    fn resume(&self) {
        assert!(match self.system {
            System::Glx => glx::make_current(self.x, self.id, self.context),
            System::Egl { display, surface } => egl::make_current(display, surface, self.context),
        });
    }

    fn resumed(self) -> Self {
        self.resume();
        self
    }

    fn swap(&self) {
        match self.system {
            System::Glx => glx::swap(self.x, self.id),
            System::Egl { display, surface } => assert_eq!(call!(eglSwapBuffers(display, surface) -> i32), 1),
        }
    }

    fn set_interval(&self, interval: i32) {
        match self.system {
            System::Glx => call!(glXSwapIntervalEXT(self.x.display, self.id, interval)),
            System::Egl { display, .. } => assert_eq!(call!(eglSwapInterval(display, interval) -> i32), 1),
        }
    }

    fn release(&self) {
        assert!(match self.system {
            System::Glx => glx::make_current(self.x, 0, 0),
            System::Egl { display, .. } => egl::make_current(display, 0, 0),
        });
    }

    fn release_and_destroy_context(&self) {
        self.release();
        match self.system {
            System::Glx => call!(glXDestroyContext(self.x.display, self.context)),
            System::Egl { display, .. } => {
                assert_eq!(call!(eglDestroyContext(display, self.context) -> i32), 1)
            }
        }
    }

    #[track_caller]
    fn expect_to_show_frames(&self) {
        self.gl.clear_to(BLUE);
        self.swap();
        self.x.expect_shown(self.id, 0, 0, BLUE);
        draw_picture(&self.gl);
        self.swap();
        expect_picture(self.x, self.id, START);
    }
}

/// Runs `test` on a window of each system, with and without vsync.
fn on_each_window(samples: i32, test: impl Fn(&Window)) {
    for open in [|x, samples| Window::with_glx(x, samples), |x, samples| Window::with_egl(x, samples)]
        as [for<'a> fn(&'a X11, i32) -> Window<'a>; 2]
    {
        for interval in [0, 1] {
            let x = X11::open();
            let window = open(&x, samples);
            window.set_interval(interval);
            test(&window);
        }
    }
}

/// Ends the process if it is still there in a minute.
fn forbid_hanging() {
    std::thread::spawn(|| {
        std::thread::sleep(Duration::from_secs(60));
        std::process::abort();
    });
}

fn presenting_threads() -> usize {
    let name = |task: std::fs::DirEntry| std::fs::read_to_string(task.path().join("comm")).ok();
    let names = std::fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(name);
    names.filter(|name| name.trim() == "verglas-present").count()
}

fn swapchains_made(log: &str) -> usize {
    log.matches(" presenting ").count()
}

#[test]
fn frames_are_shown_while_the_program_locks_its_display() {
    with_environment(&[], || {
        forbid_hanging();
        let xlib = Xlib::open().unwrap();
        on_each_window(0, |window| {
            // SAFETY: the display is open, and the name is a C string.
            unsafe {
                (xlib.XLockDisplay)(window.x.display);
                for _ in 0..5 {
                    (xlib.XStoreName)(window.x.display, window.id, c"locked".as_ptr());
                    window.expect_to_show_frames();
                }
                (xlib.XUnlockDisplay)(window.x.display);
            }
        });
    });
}

#[test]
fn a_frame_follows_the_requests_that_xlib_still_holds() {
    on_each_window(0, |window| {
        window.expect_to_show_frames();
        window.x.set_mapped(window.id, false);
        assert_eq!(window.x.take_error(), None);
        window.x.set_mapped(window.id, true);
        window.gl.clear_to(GREEN);
        window.swap();
        // Time for the frame to overtake the request, if it could.
        std::thread::sleep(Duration::from_millis(100));
        window.x.expect_shown(window.id, 0, 0, GREEN);
    });
}

#[test]
fn a_released_window_keeps_its_last_frame_and_no_thread_and_may_be_destroyed() {
    with_environment(&[], || {
        on_each_window(0, |window| {
            window.expect_to_show_frames();
            assert_eq!(presenting_threads(), 1);
            window.gl.clear_to(GREEN);
            window.swap();
            window.release();
            window.x.expect_shown(window.id, 0, 0, GREEN);
            assert_eq!(presenting_threads(), 0);
        });
        on_each_window(0, |window| {
            (0..3).for_each(|_| window.swap());
            window.release();
            window.x.destroy(window.id);
            assert_eq!(window.x.take_error(), None);
            std::thread::sleep(Duration::from_millis(50));
            assert_eq!(window.x.take_error(), None);
        });
    });
}

#[test]
fn no_frame_is_on_its_way_once_a_window_is_released() {
    let drivers: [&[_]; 3] = [&[], &[SWAPCHAIN], &[SWAPCHAIN, frail::DRIVER, frail::SPARE_QUEUES]];
    for variables in drivers {
        with_environment(variables, || {
            on_each_window(0, |window| {
                for (frames, last) in (1..8).zip([GREEN, BLUE].into_iter().cycle()) {
                    for frame in 1..=frames {
                        window.gl.clear_to(if frame == frames { last } else { RED });
                        window.swap();
                    }
                    window.release();
                    assert_eq!(window.x.pixel(window.id, 0, 0), last);
                    window.resume();
                }
                window.x.resize(window.id, (50, 60));
                window.gl.Viewport(0, 0, 50, 60);
                draw_picture(&window.gl);
                window.swap();
                expect_picture(window.x, window.id, (50, 60));
            });
        });
    }
}

#[test]
fn a_window_has_its_last_frame_by_the_time_its_context_is_destroyed() {
    for _ in 0..5 {
        on_each_window(0, |window| {
            for color in [RED, BLUE, GREEN] {
                window.gl.clear_to(color);
                window.swap();
            }
            window.release_and_destroy_context();
            assert_eq!(window.x.pixel(window.id, 0, 0), GREEN);
        });
    }
}

#[test]
fn frames_are_copied_if_the_server_takes_no_second_connection() {
    let log = log_with_environment(&[DEBUG_LOG], || {
        let displays = [X11::open(), X11::open()];
        // SAFETY: the process is this test's own, and has not started the library's threads.
        unsafe { std::env::set_var("XAUTHORITY", "/dev/null") };
        Window::with_glx(&displays[0], 0).expect_to_show_frames();
        Window::with_egl(&displays[1], 4).expect_to_show_frames();
        assert_eq!(presenting_threads(), 0);
    });
    assert!(log.is_none_or(|log| log.contains("no second connection") && swapchains_made(&log) == 0));
}

#[test]
fn frames_are_copied_if_the_device_cannot_present() {
    let log = log_with_environment(&[DEBUG_LOG, ("VERGLAS_DISABLE", "swapchain")], || {
        [0, 4]
            .into_iter()
            .for_each(|samples| on_each_window(samples, |window| window.expect_to_show_frames()));
    });
    assert!(log.is_none_or(|log| log.contains(COPIED) && swapchains_made(&log) == 0));
}

#[test]
fn the_first_frame_after_a_resize_is_right_when_it_is_blitted() {
    on_each_window(0, |window @ Window { x, id, gl, .. }| {
        let (mut framebuffer, mut renderbuffer) = (0, 0);
        gl.GenFramebuffers(1, &mut framebuffer);
        gl.GenRenderbuffers(1, &mut renderbuffer);
        gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl.RenderbufferStorage(gl::RENDERBUFFER, gl::RGBA8, 128, 128);
        gl.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
        let mut old = START;
        for (width, height) in [(100, 90), (7, 5), START] {
            gl.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
            // The resize comes after the frame's first viewport.
            gl.Viewport(0, 0, old.0, old.1);
            x.resize(*id, (width, height));
            gl.Viewport(0, 0, width, height);
            draw_picture(gl);
            gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
            gl.BlitFramebuffer(0, 0, width, height, 0, 0, width, height, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            window.swap();
            expect_picture(x, *id, (width, height));
            old = (width, height);
        }
    });
}

#[test]
fn gl_carries_on_when_its_window_is_resized_hidden_or_destroyed_in_mid_frame() {
    on_each_window(0, |window @ Window { x, id, gl, .. }| {
        let draw_frames = || {
            for color in [RED, GREEN, BLUE, GREEN] {
                gl.clear_to(color);
                gl.expect_pixel(0, 0, color);
                window.swap();
            }
        };
        draw_frames();
        x.resize(*id, (90, 70));
        draw_frames();
        x.expect_shown(*id, 89, 69, GREEN);
        x.set_mapped(*id, false);
        draw_frames();
        x.set_mapped(*id, true);
        draw_frames();
        x.expect_shown(*id, 89, 69, GREEN);
        x.destroy(*id);
        draw_frames();
        window.release();
    });
}

#[test]
fn flushes_of_the_front_buffer_do_not_wait_for_the_display() {
    let log = log_with_environment(&[DEBUG_LOG, SWAPCHAIN], || {
        for attributes in [&[][..], &[glx_token::DOUBLEBUFFER]] {
            let x = X11::open();
            let (window, gl) = glx::open_window(&x, attributes);
            gl.DrawBuffer(gl::FRONT);
            for color in [RED, GREEN, BLUE] {
                gl.clear_to(color);
                gl.Flush();
                x.expect_shown(window, 0, 0, color);
            }
        }
    });
    assert!(log.is_none_or(|log| swapchains_made(&log) == 2 && !log.contains("FIFO")));
}

#[test]
fn a_suboptimal_swapchain_is_remade_once() {
    let log = log_with_environment(&[DEBUG_LOG, SWAPCHAIN, frail::DRIVER], || {
        on_each_window(0, |window| {
            for _ in 0..4 {
                assert!(frail::fail(c"vkQueuePresent", 0, Failure::Suboptimal, || {
                    window.expect_to_show_frames();
                }));
            }
        });
    });
    assert!(log.is_none_or(|log| swapchains_made(&log) == 4 * 2));
}
