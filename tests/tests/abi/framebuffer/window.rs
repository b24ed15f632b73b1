//! The buffers that only a window has.

use std::ffi::c_ulong;

use verglas_tests::*;
use verglas_tokens::glx;
use x11_dl::xlib::XVisualInfo;

const SIZE: (i32, i32) = (16, 16);

/// A double-buffered window with a context current on it.
fn open(x: &X11, attributes: &[i32]) -> (c_ulong, Gl) {
    let list = [&[glx::RGBA, glx::DOUBLEBUFFER], attributes, &[0]].concat();
    let visual = call!(glXChooseVisual(x.display, 0, list.as_ptr()) -> Option<&'static XVisualInfo>).unwrap();
    let window = x.window(visual.visualid, SIZE);
    let context = call!(glXCreateContext(x.display, &raw const *visual, 0usize, 1) -> usize);
    assert_ne!(call!(glXMakeCurrent(x.display, window, context) -> i32), 0);
    (window, Gl::current(SIZE))
}

#[test]
fn the_front_buffer_holds_the_last_frame_and_is_shown_at_each_flush() {
    let x = X11::open();
    let (window, gl) = open(&x, &[]);
    gl.ReadBuffer(gl::FRONT);
    for color in [RED, BLUE] {
        gl.clear_to(color);
        call!(glXSwapBuffers(x.display, window));
        gl.expect_color(color);
    }
    gl.DrawBuffer(gl::FRONT);
    for color in [GREEN, WHITE] {
        gl.Color4ubv(&color);
        gl.Rectf(-1.0, -1.0, 1.0, 1.0);
        gl.Flush();
        x.expect_shown(window, 1, 1, color);
    }
    gl.ReadBuffer(gl::BACK);
    gl.expect_color(BLUE);
}

#[test]
fn one_draw_reaches_the_front_and_the_back() {
    let x = X11::open();
    let (_, gl) = open(&x, &[]);
    gl.DrawBuffer(gl::FRONT_AND_BACK);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    for buffer in [gl::FRONT, gl::BACK] {
        gl.ReadBuffer(buffer);
        gl.expect_color(WHITE);
    }
}

#[test]
fn accumulation_mixes_frames_and_returns_through_the_scissor_and_the_mask() {
    let x = X11::open();
    let (_, gl) = open(&x, &[glx::ACCUM_RED_SIZE, 16]);
    gl.ClearAccum(0.0, 0.0, 0.25, 0.5);
    gl.Clear(gl::ACCUM_BUFFER_BIT);
    for color in [RED, GREEN] {
        gl.clear_to(color);
        gl.Accum(gl::ACCUM, 0.25);
    }
    gl.Enable(gl::SCISSOR_TEST);
    gl.Scissor(2, 3, 4, 5);
    gl.ColorMask(true, false, true, true);
    gl.Accum(gl::RETURN, 2.0);
    gl.expect_rect(2, 3, 4, 5, [128, 255, 128, 255]);
    gl.expect_pixel(6, 3, GREEN);
}

#[test]
fn pixels_are_written_to_and_read_from_a_multisampled_surface() {
    let gl = Gl::new(Setup { samples: 4, ..Setup::default() });
    gl.DrawPixels(2, 1, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    gl.DrawPixels(2, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &[5_u8, 6]);
    gl.WindowPos2i(2, 0);
    gl.CopyPixels(0, 0, 2, 1, gl::COLOR);
    let mut indices = [0_u8; 2];
    gl.ReadPixels(0, 0, 2, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut indices);
    assert_eq!((gl.pixels(0, 0, 4, 1), indices), (vec![RED, GREEN, RED, GREEN], [5, 6]));
}

#[test]
fn copies_from_a_window_keep_red_and_blue_apart() {
    let x = X11::open();
    let (_, gl) = open(&x, &[]);
    gl.clear_to(RED);
    gl.texture(gl::TEXTURE_2D);
    gl.CopyTexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 0, 0, 1, 1, 0);
    let mut texel = BLACK;
    gl.GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, &mut texel);
    assert_eq!(texel, RED);

    gl.buffer(gl::PIXEL_PACK_BUFFER, &[BLACK]);
    gl.ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.GetBufferSubData(gl::PIXEL_PACK_BUFFER, 0, 4, &mut texel);
    assert_eq!(texel, RED);
}

#[test]
fn the_default_framebuffer_has_one_preferred_read_format_however_it_is_named() {
    let gl = Gl::core();
    for name in [gl::IMPLEMENTATION_COLOR_READ_FORMAT, gl::IMPLEMENTATION_COLOR_READ_TYPE] {
        let (mut bound, mut named) = (0, 0);
        gl.GetFramebufferParameteriv(gl::DRAW_FRAMEBUFFER, name, &mut bound);
        gl.GetNamedFramebufferParameteriv(0, name, &mut named);
        assert_eq!([bound, named], [gl.integer(name); 2]);
    }
}
