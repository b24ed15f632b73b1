//! The colours of windows: sRGB, and ten bits a channel.

use std::ffi::c_ulong;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use verglas_tests::*;
use verglas_tokens::glx;
use x11_dl::xlib::{self, Xlib};

use super::{Window, on_each_window};

const GREY: Color = [56, 56, 56, 255];
/// [`GREY`] in sRGB. It lies near the middle of a step, so every driver rounds it alike.
const ENCODED_GREY: Color = [129, 129, 129, 255];

fn encoding(gl: &Gl, buffer: u32) -> u32 {
    let mut value = 0;
    gl.GetFramebufferAttachmentParameteriv(
        gl::FRAMEBUFFER,
        buffer,
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING,
        &mut value,
    );
    value as u32
}

fn draw_grey(gl: &Gl, left: f32, right: f32) {
    gl.Color4ubv(&GREY);
    gl.Rectf(left, -1.0, right, 1.0);
}

#[test]
fn a_window_converts_to_srgb_when_desktop_gl_asks_and_keeps_what_it_had() {
    for samples in [0, 4] {
        on_each_window(samples, |window @ Window { x, id, gl, .. }| {
            assert_eq!(
                (gl.integer(gl::FRAMEBUFFER_SRGB_CAPABLE_EXT), encoding(gl, gl::BACK_LEFT)),
                (1, gl::SRGB)
            );
            for _frame in 0..2 {
                gl.Disable(gl::FRAMEBUFFER_SRGB);
                gl.clear_to(GREY);
                gl.Enable(gl::FRAMEBUFFER_SRGB);
                draw_grey(gl, 0.0, 1.0);
                gl.expect_pixel(0, 0, GREY);
                gl.expect_pixel(39, 0, ENCODED_GREY);
                window.swap();
                x.expect_shown(*id, 0, 0, GREY);
                x.expect_shown(*id, 39, 0, ENCODED_GREY);
            }
            gl.clear_to(GREY);
            gl.expect_color(ENCODED_GREY);
            gl.Disable(gl::FRAMEBUFFER_SRGB);
            draw_grey(gl, -1.0, 1.0);
            gl.expect_color(GREY);
        });
    }
}

#[test]
fn a_blit_to_a_window_converts_to_srgb_when_asked() {
    on_each_window(0, |Window { gl, .. }| {
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &GREY);
        gl.framebuffer();
        gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
        gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl.Enable(gl::FRAMEBUFFER_SRGB);
        gl.BlitFramebuffer(0, 0, 1, 1, 0, 0, 40, 30, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
        gl.expect_color(ENCODED_GREY);
    });
}

#[test]
fn es_and_a_surface_that_was_asked_to_be_linear_do_not_convert() {
    let (linear, srgb) =
        ([(egl::GL_COLORSPACE, egl::GL_COLORSPACE_LINEAR)], [(egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB)]);
    for (api, attributes, buffer, reported, color) in [
        (egl::OPENGL_ES_API, &[][..], gl::BACK, gl::LINEAR, GREY),
        (egl::OPENGL_ES_API, &srgb, gl::BACK, gl::SRGB, ENCODED_GREY),
        (egl::OPENGL_API, &linear, gl::BACK_LEFT, gl::LINEAR, GREY),
    ] {
        let x = X11::open();
        let Window { gl, .. } = Window::with_egl_config(&x, api, &[], attributes);
        gl.Enable(gl::FRAMEBUFFER_SRGB);
        gl.clear_to(GREY);
        gl.expect_color(color);
        assert_eq!(encoding(&gl, buffer), reported);
    }
}

#[test]
fn a_screen_of_depth_30_shows_the_right_colours() {
    if std::env::var_os("TEST_ON_DEEP_SCREEN").is_none() {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", "1280x1024x30", "-noreset", "-nolisten", "tcp"]);
        let mut server = server
            .env_remove("LD_LIBRARY_PATH")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let outcome = std::panic::catch_unwind(|| on_deep_screen(&format!(":{number}")));
        // SAFETY: the process is our child. This signal lets it remove its socket.
        unsafe { libc::kill(server.id() as i32, libc::SIGTERM) };
        server.wait().unwrap();
        outcome.unwrap();
    } else {
        on_deep_screen(&std::env::var("DISPLAY").unwrap());
    }
}

fn on_deep_screen(display: &str) {
    with_environment(&[("DISPLAY", display), ("TEST_ON_DEEP_SCREEN", "1")], || {
        on_each_window(0, |window| {
            window.gl.clear_to([255, 0, 51, 255]);
            assert_eq!(shown_deep_pixel(window), 1023 << 20 | 205);
        });
        let (first, second) = (X11::open(), X11::open());
        let expect_ten_bits = |window: Window| {
            assert_eq!(window.gl.integer(gl::RED_BITS), 10);
            window.gl.ClearColor(1.0, 1.0 / 1023.0, 514.0 / 1023.0, 1.0);
            window.gl.Clear(gl::COLOR_BUFFER_BIT);
            assert_eq!(shown_deep_pixel(&window), 1023 << 20 | 1 << 10 | 514);
        };
        expect_ten_bits(Window::with_glx_visual(&first, &[glx::DOUBLEBUFFER, glx::RED_SIZE, 10], 0));
        expect_ten_bits(Window::with_egl_config(&second, egl::OPENGL_API, &[(egl::RED_SIZE, 10)], &[]));
    });
}

fn shown_deep_pixel(window: &Window) -> c_ulong {
    window.swap();
    window.release();
    let xlib = Xlib::open().unwrap();
    // SAFETY: the display is open, and the image is used only until it is destroyed.
    unsafe {
        let image = (xlib.XGetImage)(window.x.display, window.id, 0, 0, 1, 1, !0, xlib::ZPixmap);
        let pixel = (xlib.XGetPixel)(image, 0, 0);
        assert_eq!((*image).depth, 30);
        (xlib.XDestroyImage)(image);
        pixel
    }
}
