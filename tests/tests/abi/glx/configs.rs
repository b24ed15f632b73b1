//! Floating-point configurations, and the extensions that became GLX 1.3.

use std::ffi::c_ulong;
use std::path::Path;
use std::process::Command;

use verglas_tests::command::{output_of, scratch, verglas};
use verglas_tests::*;
use verglas_tokens::glx;
use x11_dl::xlib::BadMatch;

use super::{START, config, make_current, visual};

fn attribute(x: &X11, config: usize, name: i32) -> i32 {
    let mut value = -1;
    assert_eq!(call!(glXGetFBConfigAttrib(x.display, config, name, &raw mut value) -> i32), 0);
    value
}

fn float_config(x: &X11, render_bit: i32) -> usize {
    config(x, &[glx::RENDER_TYPE, render_bit, glx::DRAWABLE_TYPE, glx::PBUFFER_BIT])
}

#[test]
fn a_floating_point_pbuffer_keeps_values_outside_zero_to_one() {
    let x = X11::open();
    let (signed, unsigned) = (glx::RGBA_FLOAT_BIT_ARB, glx::RGBA_UNSIGNED_FLOAT_BIT_EXT);
    let widest =
        config(&x, &[glx::RENDER_TYPE, signed, glx::DRAWABLE_TYPE, glx::PBUFFER_BIT, glx::RED_SIZE, 1]);
    for (config, render_type, bits, expected) in [
        (float_config(&x, signed), glx::RGBA_FLOAT_TYPE_ARB, 16, [4096.0, -2.5, 0.25, 3.0]),
        (widest, glx::RGBA_FLOAT_TYPE_ARB, 32, [4096.5, -2.5, 0.25, 3.0]),
        (float_config(&x, unsigned), glx::RGBA_UNSIGNED_FLOAT_TYPE_EXT, 11, [4096.0, 0.0, 0.25, 1.0]),
    ] {
        let size = [glx::PBUFFER_WIDTH, 4, glx::PBUFFER_HEIGHT, 4, 0];
        let pbuffer = call!(glXCreatePbuffer(x.display, config, size.as_ptr()) -> c_ulong);
        let context = call!(glXCreateNewContext(x.display, config, render_type, 0usize, 1) -> usize);
        let mut reported = 0;
        call!(glXQueryContext(x.display, context, glx::RENDER_TYPE, &raw mut reported) -> i32);
        assert!(reported == render_type && make_current(&x, pbuffer, context));
        let gl = Gl::current((4, 4));
        assert_eq!([attribute(&x, config, glx::RED_SIZE), gl.integer(gl::RED_BITS)], [bits; 2]);
        assert_eq!(gl.integer(gl::RGBA_FLOAT_MODE_ARB), 1);
        gl.ClampColor(gl::CLAMP_VERTEX_COLOR, gl::FALSE);
        gl.Color4f(4096.5, -2.5, 0.25, 3.0);
        gl.Rectf(-1.0, -1.0, 1.0, 1.0);
        let mut pixel = [0.0_f32; 4];
        gl.ReadPixels(1, 1, 1, 1, gl::RGBA, gl::FLOAT, &mut pixel);
        assert!(
            pixel.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.01),
            "{pixel:?}"
        );
    }
}

#[test]
fn floating_point_is_only_for_those_who_ask_and_only_in_pbuffers() {
    let x = X11::open();
    let plain = config(&x, &[glx::DRAWABLE_TYPE, glx::PBUFFER_BIT, glx::RED_SIZE, 1]);
    assert_eq!(attribute(&x, plain, glx::RED_SIZE), 8);
    let float = float_config(&x, glx::RGBA_FLOAT_BIT_ARB);
    assert_eq!(call!(glXGetVisualFromFBConfig(x.display, float) -> usize), 0);
    for (config, render_type) in [(plain, glx::RGBA_FLOAT_TYPE_ARB), (float, glx::RGBA_TYPE)] {
        let context = call!(glXCreateNewContext(x.display, config, render_type, 0usize, 1) -> usize);
        assert_eq!((context, x.take_error()), (0, Some(BadMatch)));
    }
    let window = x.window(visual(&x, &[]).visualid, START);
    let drawable = call!(glXCreateWindow(x.display, float, window, 0usize) -> c_ulong);
    assert_eq!((drawable, x.take_error()), (0, Some(BadMatch)));
}

#[test]
fn translucent_configurations_are_in_a_later_select_group() {
    let (x, mut count) = (X11::open(), 0);
    let list = call!(glXChooseFBConfig(x.display, 0, 0usize, &raw mut count) -> *const usize);
    // SAFETY: the list has that many.
    let configs = unsafe { std::slice::from_raw_parts(list, count) };
    let groups: Vec<_> =
        configs.iter().map(|&config| attribute(&x, config, glx::VISUAL_SELECT_GROUP_SGIX)).collect();
    assert!(groups.is_sorted() && groups.first() == Some(&0) && groups.last() == Some(&1), "{groups:?}");
}

#[test]
fn the_sgix_functions_work_through_glvnd_and_without() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs/sgix.c");
    let program = scratch("sgix").join("program");
    output_of(Command::new("cc").arg(source).args(["-lGL", "-lX11", "-o"]).arg(&program));
    for loader in ["glvnd", "standalone"] {
        let text = output_of(verglas(&["run", "--loader", loader]).arg(&program));
        assert!(text.contains("done on verglas"), "{loader}: {text}");
    }
}
