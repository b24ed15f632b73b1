//! GLX.

mod configs;

use std::ffi::c_ulong;

use verglas_tests::*;
use verglas_tokens::glx;
use x11_dl::xlib::{BadAccess, BadMatch, BadValue, XVisualInfo};

pub const START: (i32, i32) = (40, 30);

pub fn visual(x: &X11, attributes: &[i32]) -> &'static XVisualInfo {
    let list = [&[glx::RGBA], attributes, &[0]].concat();
    call!(glXChooseVisual(x.display, 0, list.as_ptr()) -> Option<&'static XVisualInfo>)
        .expect("there is a visual")
}

fn config(x: &X11, attributes: &[i32]) -> usize {
    let (list, mut count) = ([attributes, &[0]].concat(), 0);
    *call!(glXChooseFBConfig(x.display, 0, list.as_ptr(), &raw mut count) -> Option<&'static usize>).unwrap()
}

pub fn context(x: &X11, visual: &XVisualInfo, share: usize) -> usize {
    call!(glXCreateContext(x.display, &raw const *visual, share, 1) -> usize)
}

fn context_with(x: &X11, attributes: &[i32]) -> usize {
    let list = [attributes, &[0]].concat();
    call!(glXCreateContextAttribsARB(x.display, config(x, &[]), 0usize, 1, list.as_ptr()) -> usize)
}

pub fn make_current(x: &X11, drawable: c_ulong, context: usize) -> bool {
    call!(glXMakeCurrent(x.display, drawable, context) -> i32) != 0
}

pub fn swap(x: &X11, drawable: c_ulong) {
    call!(glXSwapBuffers(x.display, drawable));
}

fn query(x: &X11, drawable: c_ulong, name: i32) -> u32 {
    let mut value = u32::MAX;
    call!(glXQueryDrawable(x.display, drawable, name, &raw mut value));
    value
}

/// A window with a context current on it.
pub fn open_window(x: &X11, attributes: &[i32]) -> (c_ulong, Gl) {
    let visual = visual(x, attributes);
    let window = x.window(visual.visualid, START);
    assert!(make_current(x, window, context(x, visual, 0)));
    let gl = Gl::current(START);
    assert!(gl.string(gl::RENDERER).contains("verglas"));
    (window, gl)
}

/// Red, with a green bottom row.
pub fn draw_picture(gl: &Gl) {
    gl.clear_to(RED);
    gl.Enable(gl::SCISSOR_TEST);
    gl.Scissor(0, 0, 1000, 1);
    gl.clear_to(GREEN);
    gl.Disable(gl::SCISSOR_TEST);
}

#[track_caller]
pub fn expect_picture(x: &X11, drawable: c_ulong, (width, height): (i32, i32)) {
    x.expect_shown(drawable, width - 1, 0, RED);
    x.expect_shown(drawable, width - 1, height - 1, GREEN);
}

#[test]
fn a_swap_shows_the_picture_the_right_way_up() {
    for attributes in [&[glx::DOUBLEBUFFER][..], &[glx::DOUBLEBUFFER, glx::SAMPLES, 4]] {
        let x = X11::open();
        let (window, gl) = open_window(&x, attributes);
        assert_eq!(gl.integers(gl::VIEWPORT), [0, 0, START.0, START.1]);
        draw_picture(&gl);
        swap(&x, window);
        expect_picture(&x, window, START);
    }
}

#[test]
fn a_flush_shows_a_single_buffered_window() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[]);
    assert_eq!(gl.integer(gl::DOUBLEBUFFER), 0);
    draw_picture(&gl);
    gl.Flush();
    expect_picture(&x, window, START);
}

#[test]
fn the_first_frame_after_a_resize_fills_the_window() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    for size in [START, (100, 90), (7, 5)] {
        x.resize(window, size);
        gl.Viewport(0, 0, size.0, size.1);
        draw_picture(&gl);
        swap(&x, window);
        expect_picture(&x, window, size);
        assert_eq!(query(&x, window, glx::WIDTH), size.0 as u32);
    }
}

#[test]
fn a_window_that_is_destroyed_in_mid_frame_does_no_harm() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    swap(&x, window);
    x.destroy(window);
    for _ in 0..5 {
        gl.clear_to(BLUE);
        gl.expect_color(BLUE);
        swap(&x, window);
    }
    x.take_error();
}

#[test]
fn with_vsync_off_a_software_device_shows_frames_through_shared_memory() {
    with_environment(&[("VERGLAS_VSYNC", "off")], || {
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        draw_picture(&gl);
        swap(&x, window);
        expect_picture(&x, window, START);
        assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains("verglas-frame"));

        // The last frame of a burst is shown, even if the program has already drawn over it.
        for last in [BLUE, GREEN, BLUE] {
            for color in [RED, RED, RED, last] {
                gl.clear_to(color);
                swap(&x, window);
            }
            gl.clear_to(RED);
            gl.Finish();
            x.expect_shown(window, 0, 0, last);
        }

        a_swap_shows_the_picture_the_right_way_up();
        a_flush_shows_a_single_buffered_window();
        the_first_frame_after_a_resize_fills_the_window();
        a_window_that_is_destroyed_in_mid_frame_does_no_harm();
    });
}

#[test]
fn a_visual_has_what_was_asked_for() {
    let x = X11::open();
    for (name, least, state) in [
        (glx::ALPHA_SIZE, 8, gl::ALPHA_BITS),
        (glx::DEPTH_SIZE, 24, gl::DEPTH_BITS),
        (glx::STENCIL_SIZE, 8, gl::STENCIL_BITS),
        (glx::ACCUM_RED_SIZE, 16, gl::ACCUM_RED_BITS),
        (glx::SAMPLES, 4, gl::SAMPLES),
    ] {
        let mut value = 0;
        call!(glXGetConfig(x.display, &raw const *visual(&x, &[name, least]), name, &raw mut value) -> i32);
        assert_eq!(value, least);
        assert!(open_window(&x, &[name, least]).1.integer(state) >= least, "{name}");
    }
    let color_index = [glx::DOUBLEBUFFER, 0];
    assert_eq!(call!(glXChooseVisual(x.display, 0, color_index.as_ptr()) -> usize), 0);
}

#[test]
fn a_pixmap_receives_what_was_drawn() {
    let x = X11::open();
    let (visual, pixmap) = (visual(&x, &[]), x.pixmap(START));
    let drawable = call!(glXCreateGLXPixmap(x.display, &raw const *visual, pixmap) -> c_ulong);
    assert!(make_current(&x, drawable, context(&x, visual, 0)));
    draw_picture(&Gl::current(START));
    call!(glXWaitGL());
    expect_picture(&x, pixmap, START);
}

#[test]
fn a_pbuffer_can_be_read_while_a_window_is_drawn() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    let (context, size) =
        (call!(glXGetCurrentContext() -> usize), [glx::PBUFFER_WIDTH, 40, glx::PBUFFER_HEIGHT, 30, 0]);
    let pbuffer =
        call!(glXCreatePbuffer(x.display, config(&x, &[glx::DOUBLEBUFFER, 1]), size.as_ptr()) -> c_ulong);
    assert_eq!(query(&x, pbuffer, glx::HEIGHT), 30);
    assert!(make_current(&x, pbuffer, context));
    gl.clear_to(BLUE);
    assert_eq!(call!(glXMakeContextCurrent(x.display, window, pbuffer, context) -> i32), 1);
    gl.clear_to(RED);
    gl.expect_color(BLUE);
}

#[test]
fn only_shared_contexts_see_each_others_objects() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[]);
    let (first, texture) = (call!(glXGetCurrentContext() -> usize), gl.texture(gl::TEXTURE_2D));
    for share in [first, 0] {
        assert!(make_current(&x, window, context(&x, visual(&x, &[]), share)));
        assert_eq!(gl.IsTexture(texture), share != 0);
    }
}

#[test]
fn a_context_is_current_on_one_thread_at_a_time() {
    let x = X11::open();
    let (window, _gl) = open_window(&x, &[]);
    let context = call!(glXGetCurrentContext() -> usize);
    let try_elsewhere = move || {
        let x = X11::open();
        (make_current(&x, 0, context), x.take_error())
    };
    assert_eq!(std::thread::spawn(try_elsewhere).join().unwrap(), (false, Some(BadAccess)));
    assert!(make_current(&x, 0, 0));
    assert_eq!(std::thread::spawn(try_elsewhere).join().unwrap(), (true, None));
    assert!(make_current(&x, window, context));
}

#[test]
fn impossible_contexts_raise_the_errors_of_the_specification() {
    use glx::{
        CONTEXT_FLAGS_ARB as FLAGS, CONTEXT_MAJOR_VERSION_ARB as MAJOR, CONTEXT_MINOR_VERSION_ARB as MINOR,
    };
    let x = X11::open();
    let mut first_error = 0;
    call!(glXQueryExtension(x.display, &raw mut first_error, 0usize) -> i32);
    let bad_profile = first_error as u8 + 13;
    for (attributes, error) in [
        (&[MAJOR, 2, MINOR, 2][..], BadMatch),
        (&[MAJOR, 2, FLAGS, glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB], BadMatch),
        (&[FLAGS, glx::CONTEXT_DEBUG_BIT_ARB, glx::CONTEXT_OPENGL_NO_ERROR_ARB, 1], BadMatch),
        (&[FLAGS, 1 << 20], BadValue),
        (&[glx::SAMPLES, 0], BadValue),
        (&[glx::CONTEXT_PROFILE_MASK_ARB, 3], bad_profile),
    ] {
        assert_eq!((context_with(&x, attributes), x.take_error()), (0, Some(error)), "{attributes:x?}");
    }
}

#[test]
fn a_profile_is_honoured() {
    let x = X11::open();
    for (profile, major, minor, text) in [
        (glx::CONTEXT_CORE_PROFILE_BIT_ARB, 3, 2, "Core Profile"),
        (glx::CONTEXT_ES_PROFILE_BIT_EXT, 1, 1, "OpenGL ES-CM 1.1"),
        (glx::CONTEXT_ES_PROFILE_BIT_EXT, 2, 0, "OpenGL ES 3."),
    ] {
        let version = [glx::CONTEXT_MAJOR_VERSION_ARB, major, glx::CONTEXT_MINOR_VERSION_ARB, minor];
        assert!(make_current(
            &x,
            0,
            context_with(&x, &[&version[..], &[glx::CONTEXT_PROFILE_MASK_ARB, profile]].concat())
        ));
        assert!(Gl::current(START).string(gl::VERSION).contains(text));
    }
}

#[test]
fn the_swap_interval_belongs_to_the_drawable() {
    let x = X11::open();
    let (window, _gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    assert_eq!(query(&x, window, glx::SWAP_INTERVAL_EXT), 1);
    call!(glXSwapIntervalEXT(x.display, window, 0));
    assert_eq!(call!(glXGetSwapIntervalMESA() -> i32), 0);
    assert_eq!(call!(glXSwapIntervalSGI(0) -> i32), glx::BAD_VALUE);
}

#[test]
fn an_x_font_becomes_display_lists() {
    let x = X11::open();
    let (_, gl) = open_window(&x, &[]);
    gl.PixelStorei(gl::UNPACK_SKIP_ROWS, 3);
    call!(glXUseXFont(x.font(c"fixed"), i32::from(b'L'), 1, 7));
    assert_eq!(gl.integer(gl::UNPACK_SKIP_ROWS), 3);
    gl.clear_to(BLACK);
    gl.WindowPos2i(2, 4);
    gl.CallList(7);
    // An L stands on the baseline, and is wider there than at its top.
    let ink = |y| gl.pixels(0, y, 20, 1).iter().filter(|&&pixel| pixel == WHITE).count();
    assert_eq!([ink(3), ink(4), ink(10)], [0, 5, 1]);
    assert_close(&gl.floats::<2>(gl::CURRENT_RASTER_POSITION), &[8.0, 4.0]);
}

#[test]
fn copying_a_context_copies_the_named_groups_alone() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[]);
    let (source, copy) = (call!(glXGetCurrentContext() -> usize), context(&x, visual(&x, &[]), 0));
    gl.Color4f(0.25, 0.5, 0.75, 1.0);
    gl.Enable(gl::FOG);
    call!(glXCopyContext(x.display, source, copy, c_ulong::from(gl::CURRENT_BIT)));
    assert!(make_current(&x, window, copy));
    assert_close(&gl.floats::<4>(gl::CURRENT_COLOR), &[0.25, 0.5, 0.75, 1.0]);
    assert!(!gl.IsEnabled(gl::FOG));
}
