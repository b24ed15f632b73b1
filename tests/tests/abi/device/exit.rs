//! Programs that end, or unload the library, without tidying up.

use std::ffi::CString;
use std::sync::mpsc;

use verglas_tests::*;

use super::scene;

/// Keeps the compilers busy as well as the device: each frame has a new shader.
fn draw_for_ever(started: mpsc::Sender<()>) {
    let gl = Gl::compatibility();
    for frame in 0_u32.. {
        let fragment = format!("void main() {{ gl_FragColor = vec4({frame}.0 / gl_FragCoord.x); }}");
        let program = gl.unlinked_program(&[(gl::FRAGMENT_SHADER, &fragment)]);
        gl.LinkProgram(program);
        gl.UseProgram(program);
        scene::draw(&gl);
        gl.Flush();
        _ = started.send(());
    }
}

#[test]
fn a_process_may_exit_while_its_threads_draw() {
    for disable in ["", "like-desktop"] {
        with_environment(&[("VERGLAS_CACHE", "off"), ("VERGLAS_DISABLE", disable)], || {
            let (started, frames) = mpsc::channel();
            for started in std::iter::repeat_n(started, 3) {
                std::thread::spawn(|| draw_for_ever(started));
            }
            assert_eq!(frames.iter().take(6).count(), 6);
        });
    }
}

#[test]
fn the_library_may_be_closed_with_a_context_current_and_work_in_flight() {
    with_environment(&[], || {
        let gl = Gl::compatibility();
        scene::draw(&gl);
        gl.Flush();
        let path = CString::new(built("libverglas.so").to_str().unwrap()).unwrap();
        // SAFETY: the path is a C string. The second `dlclose` gives up the harness's own reference.
        unsafe {
            let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_NOLOAD);
            assert_eq!(libc::dlclose(library), 0);
            libc::dlclose(library);
            assert!(!libc::dlopen(path.as_ptr(), libc::RTLD_NOW).is_null());
        }
        scene::check(&gl);
    });
}
