//! Commands seem to run in order, whatever is renamed, staged or moved ahead of a render pass.

use verglas_tests::*;

use super::on_every_device;

const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const COLORS: [Color; 4] = [RED, GREEN, BLUE, WHITE];
const STRIPE: i32 = SIZE / 4;

/// Draws a stripe after each change, with no flush between, and then checks that each kept its own colour.
fn stripes(gl: &Gl, change: impl Fn(Color)) {
    gl.clear_to(BLACK);
    for (x, color) in (0..).step_by(STRIPE as usize).zip(COLORS) {
        change(color);
        gl.Viewport(x, 0, STRIPE, SIZE);
        gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    }
    for (x, color) in (0..).step_by(STRIPE as usize).zip(COLORS) {
        gl.expect_rect(x, 0, STRIPE, SIZE, color);
    }
}

#[test]
fn a_draw_sees_a_buffer_as_it_was_when_drawn() {
    on_every_device(|gl| {
        // A small buffer is renamed, and a large one written through staging.
        for (size, usage) in [(64, gl::STATIC_DRAW), (64, gl::STREAM_DRAW), (1 << 20, gl::DYNAMIC_DRAW)] {
            gl.buffer(gl::ARRAY_BUFFER, &[0_u8]);
            gl.BufferData(gl::ARRAY_BUFFER, size, vec![0_u8; size].as_slice(), usage);
            gl.BufferSubData(gl::ARRAY_BUFFER, 0, 32, &SQUARE);
            gl.VertexPointer(2, gl::FLOAT, 0, NULL);
            gl.ColorPointer(4, gl::UNSIGNED_BYTE, 0, Offset(32));
            gl.EnableClientState(gl::VERTEX_ARRAY);
            gl.EnableClientState(gl::COLOR_ARRAY);
            stripes(gl, |color| gl.BufferSubData(gl::ARRAY_BUFFER, 32, 16, &[color; 4]));
            stripes(gl, |color| {
                let mapped = gl.MapBuffer(gl::ARRAY_BUFFER, gl::WRITE_ONLY).cast::<[Color; 4]>();
                // SAFETY: the buffer is mapped, and has at least 48 bytes.
                unsafe { mapped.add(2).write([color; 4]) };
                gl.UnmapBuffer(gl::ARRAY_BUFFER);
            });
        }
    });
}

#[test]
fn a_draw_sees_a_texture_as_it_was_when_drawn() {
    let gl = Gl::compatibility();
    gl.VertexPointer(2, gl::FLOAT, 0, &SQUARE);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.Enable(gl::TEXTURE_2D);
    stripes(&gl, |color| {
        gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &color)
    });
}

#[test]
fn memory_that_was_freed_comes_back_zeroed() {
    on_every_device(|gl| {
        for _ in 0..3 {
            let (texture, buffer) = (gl.texture(gl::TEXTURE_2D), gl.buffer(gl::ARRAY_BUFFER, &[0_u8]));
            gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 8, 8, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
            gl.BufferData(gl::ARRAY_BUFFER, 256, NULL, gl::STATIC_DRAW);
            let mut bytes = [[1_u8; 256]; 2];
            gl.GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, &mut bytes[0]);
            gl.GetBufferSubData(gl::ARRAY_BUFFER, 0, 256, &mut bytes[1]);
            assert_eq!(bytes, [[0; 256]; 2]);
            gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 8, 8, gl::RGBA, gl::UNSIGNED_BYTE, &[WHITE; 64]);
            gl.BufferSubData(gl::ARRAY_BUFFER, 0, 256, &[WHITE; 64]);
            gl.DeleteTextures(1, &texture);
            gl.DeleteBuffers(1, &buffer);
            gl.Finish();
        }
    });
}

#[test]
fn a_scene_drawn_twice_in_one_submission_is_the_same() {
    let gl = Gl::compatibility();
    super::scene::draw(&gl);
    super::scene::draw(&gl);
    super::scene::check(&gl);
}
