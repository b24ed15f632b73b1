//! What a program says about its uniforms, blocks and subroutines.

mod active_uniform;
mod properties;
mod resources;
mod subroutines;

use std::ffi::CString;

use verglas_tests::*;

/// What out-parameters hold before a call.
const UNTOUCHED: i32 = 0x5a5a;

/// Runs `test` on desktop GL and on ES, with the start of a shader for each.
fn on_gl_and_es(test: impl Fn(&Gl, &str)) {
    test(&Gl::core(), "#version 430\n");
    test(&Gl::es(3, 1), "#version 310 es\nprecision highp float;\n");
}

/// A program, not yet linked, whose fragment stage has `declarations` and writes `color`.
fn unlinked(gl: &Gl, header: &str, declarations: &str, color: &str) -> u32 {
    let vertex = format!("{header}in vec4 position; void main() {{ gl_Position = position; }}");
    let fragment =
        format!("{header}{declarations}\nout vec4 color; void main() {{ color = vec4({color}); }}");
    gl.unlinked_program(&[(gl::VERTEX_SHADER, &vertex), (gl::FRAGMENT_SHADER, &fragment)])
}

/// The same, linked and in use.
#[track_caller]
fn program(gl: &Gl, header: &str, declarations: &str, color: &str) -> u32 {
    let program = gl.link(unlinked(gl, header, declarations, color)).unwrap();
    gl.UseProgram(program);
    program
}

fn parameter(gl: &Gl, program: u32, name: u32) -> i32 {
    let mut value = UNTOUCHED;
    gl.GetProgramiv(program, name, &mut value);
    value
}

/// The string that `query` writes, which must be terminated at the length that it reports.
#[track_caller]
fn name(query: impl FnOnce(usize, &mut i32, &mut [u8])) -> String {
    let (mut buffer, mut length) = ([b'?'; 128], UNTOUCHED);
    query(buffer.len(), &mut length, &mut buffer);
    assert_eq!(buffer[length as usize], 0);
    String::from_utf8(buffer[..length as usize].to_vec()).unwrap()
}

fn resource_index(gl: &Gl, program: u32, interface: u32, name: &str) -> u32 {
    gl.GetProgramResourceIndex(program, interface, &CString::new(name).unwrap())
}
