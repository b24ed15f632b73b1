//! The objects that random calls start with, so that small numbers are names.

use super::arguments::Dice;
use super::signatures::Signature;
use crate::{Gl, NULL, gl};

/// The buffer of indirect commands. No random name is this one, so its counts stay small.
pub const COMMANDS: u32 = 99;

const VERTEX: &str = "#version 130
    in vec4 position; uniform vec4 tints[3]; out vec4 tint;
    void main() { gl_Position = position; tint = tints[gl_VertexID]; }";
const FRAGMENT: &str = "#version 130
    in vec4 tint; uniform sampler2D picture;
    void main() { gl_FragColor = texture(picture, tint.xy); }";

pub fn build(gl: &Gl, dice: &mut Dice) {
    gl.BindBuffer(gl::COPY_READ_BUFFER, COMMANDS);
    let counts: Vec<u32> = (0..256).map(|n| n % 7).collect();
    gl.BufferData(gl::COPY_READ_BUFFER, size_of_val(&counts[..]), &counts, gl::STATIC_DRAW);
    gl.BindBuffer(gl::COPY_READ_BUFFER, 0);
    for size in [16_384, 256, 6] {
        gl.buffer(gl::ARRAY_BUFFER, &(0..size).map(|n: u32| (n % 5 * n % 64) as u8).collect::<Vec<_>>());
    }
    gl.BindBuffer(gl::ARRAY_BUFFER, 1);
    gl.VertexPointer(2, gl::SHORT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);

    let formats = [gl::RGBA8, gl::RGB8, gl::R16F, gl::COMPRESSED_RED_RGTC1, gl::COMPRESSED_RGB8_ETC2];
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, *dice.pick(&formats), 8, 8, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR);
    gl.texture(gl::TEXTURE_2D_ARRAY);
    gl.TexStorage3D(gl::TEXTURE_2D_ARRAY, 2, *dice.pick(&formats), 8, 4, 3);
    gl.texture(gl::TEXTURE_CUBE_MAP);
    gl.TexStorage2D(gl::TEXTURE_CUBE_MAP, 3, gl::DEPTH24_STENCIL8, 4, 4);

    let framebuffer = gl.framebuffer();
    gl.FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, 1, 0);
    gl.BindFramebuffer(gl::FRAMEBUFFER, *dice.pick(&[0, 0, framebuffer]));
    let program = gl.program(VERTEX, FRAGMENT);
    gl.UseProgram(*dice.pick(&[0, program]));
}

/// Undoes what would spoil the calls to come.
pub fn settle(gl: &Gl, after: &Signature, dice: &mut Dice) {
    let name = after.text();
    if name.contains("Indirect") {
        for target in [gl::DRAW_INDIRECT_BUFFER, gl::DISPATCH_INDIRECT_BUFFER, gl::PARAMETER_BUFFER] {
            gl.BindBuffer(target, 0);
        }
    }
    // Panics must stay in sight.
    if name == "glDebugMessageControl" || name.starts_with("glDisable") {
        gl.Enable(gl::DEBUG_OUTPUT);
        gl.DebugMessageControl(gl::DONT_CARE, gl::DONT_CARE, gl::DONT_CARE, 0, NULL, true);
    }
    // Few commands do anything within `glBegin`.
    if dice.below(4) == 0 {
        gl.End();
    }
}
