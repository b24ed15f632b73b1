//! Shader and program objects, their uniforms, and running them.

mod activity;
mod binary;
mod compute;
mod objects;
mod pipeline;
mod uniforms;

use verglas_tests::*;

const VERTEX: &str = "#version 150\nin vec4 position; void main() { gl_Position = position; }";

/// A fragment shader that has `declarations` and writes `color`.
fn fragment(declarations: &str, color: &str) -> String {
    format!("#version 420\n{declarations}\nout vec4 color; void main() {{ color = {color}; }}")
}

fn program(gl: &Gl, declarations: &str, color: &str) -> u32 {
    gl.program(VERTEX, &fragment(declarations, color))
}

fn parameter(gl: &Gl, program: u32, name: u32) -> i32 {
    let mut value = -1;
    gl.GetProgramiv(program, name, &mut value);
    value
}

#[track_caller]
fn expect_drawn(gl: &Gl, color: Color) {
    gl.clear_to(CLEAR);
    gl.draw_everywhere();
    gl.expect_color(color);
}
