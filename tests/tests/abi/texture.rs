//! Textures and samplers.

mod copies;
mod formats;
mod levels;
mod objects;
mod palettes;
mod sampling;

use verglas_tests::*;

type Color = [u8; 4];

fn filter(gl: &Gl, target: u32, min: u32, mag: u32) {
    gl.TexParameteri(target, gl::TEXTURE_MIN_FILTER, min);
    gl.TexParameteri(target, gl::TEXTURE_MAG_FILTER, mag);
}

/// Defines a square image of one colour.
fn define(gl: &Gl, target: u32, level: i32, format: u32, side: i32, color: Color) {
    let pixels = vec![color; (side * side) as usize];
    gl.TexImage2D(target, level, format, side, side, 0, gl::RGBA, gl::UNSIGNED_BYTE, &pixels[..]);
}

/// Binds a new, unfiltered 2D texture of one colour.
fn solid(gl: &Gl, format: u32, side: i32, color: Color) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    filter(gl, gl::TEXTURE_2D, gl::NEAREST, gl::NEAREST);
    define(gl, gl::TEXTURE_2D, 0, format, side, color);
    texture
}

fn texels<const N: usize>(gl: &Gl, target: u32, level: i32) -> [Color; N] {
    let mut texels = [[0xcc; 4]; N];
    gl.GetTexImage(target, level, gl::RGBA, gl::UNSIGNED_BYTE, &mut texels);
    texels
}

fn level_value(gl: &Gl, target: u32, level: i32, name: u32) -> i32 {
    let mut value = -1;
    gl.GetTexLevelParameteriv(target, level, name, &mut value);
    value
}

/// Fills the window with a GLSL expression over `tex`, a uniform of type `sampler` on unit 0.
fn show(gl: &Gl, sampler: &str, expression: &str) {
    let vertex = "#version 140\nin vec4 position; void main() { gl_Position = position; }";
    let fragment = format!(
        "#version 140\nuniform {sampler} tex; out vec4 color; void main() {{ color = {expression}; }}"
    );
    gl.UseProgram(gl.program(vertex, &fragment));
    gl.draw_everywhere();
}

fn show_level(gl: &Gl, level: u32) {
    show(gl, "sampler2D", &format!("textureLod(tex, vec2(0.5), {level}.0)"));
}
