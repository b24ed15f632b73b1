//! The CPU reads buffers, and maps them for writing, without uncached reads and without waiting.

use verglas_tests::*;

use super::{MIB, buffer_of, draw_from_buffer, read, with_every_memory, with_map};

const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const USAGES: [u32; 2] = [gl::STATIC_DRAW, gl::STREAM_DRAW];

/// How many submissions `work` makes before the frame ends. Waiting for its own commands needs one.
fn early_submits(gl: &Gl, work: impl FnOnce()) -> u64 {
    let frame = first_cost(gl, || {
        work();
        gl.Clear(gl::STENCIL_BUFFER_BIT | gl::DEPTH_BUFFER_BIT);
    });
    assert!(frame["stalls"] <= frame["submits"]);
    frame["submits"] - 1
}

/// Draws a quad whose indices the CPU must read.
fn draw_indexed_quad(gl: &Gl) {
    gl.BindBuffer(gl::ARRAY_BUFFER, 0);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.VertexPointer(2, gl::FLOAT, 0, &SQUARE);
    gl.DrawElements(gl::QUADS, 4, gl::UNSIGNED_BYTE, NULL);
}

#[test]
fn indices_and_converted_attributes_are_read_without_waiting() {
    with_every_memory(|gl| {
        let doubles = SQUARE.map(|corner| corner.map(f64::from));
        for usage in USAGES {
            gl.clear_to(BLACK);
            let submits = early_submits(gl, || {
                buffer_of(gl, gl::ELEMENT_ARRAY_BUFFER, &[0; 10_000], usage);
                for indices in [[0_u8, 0, 0, 0], [0, 1, 2, 3]].repeat(10) {
                    gl.BufferSubData(gl::ELEMENT_ARRAY_BUFFER, 0, 4, &indices);
                    gl.DrawElements(gl::POINTS, 0, gl::UNSIGNED_BYTE, NULL);
                    draw_indexed_quad(gl);
                }
            });
            gl.expect_color(WHITE);
            gl.clear_to(BLACK);
            let converted = early_submits(gl, || {
                buffer_of(gl, gl::ARRAY_BUFFER, bytemuck::cast_slice(&doubles), usage);
                gl.VertexPointer(2, gl::DOUBLE, 0, NULL);
                gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
            });
            gl.expect_color(WHITE);
            assert_eq!([submits, converted], [0, 0]);
        }
    });
}

#[test]
fn a_buffer_too_large_to_shadow_unasked_waits_once_even_if_respecified() {
    with_every_memory(|gl| {
        let mut indices = vec![0; 9 * MIB];
        indices[..4].copy_from_slice(&[0, 1, 2, 3]);
        buffer_of(gl, gl::ELEMENT_ARRAY_BUFFER, &indices, gl::STATIC_DRAW);
        gl.clear_to(BLACK);
        assert!(early_submits(gl, || (0..10).for_each(|_| draw_indexed_quad(gl))) <= 1);
        gl.expect_color(WHITE);

        // The allowance has doubled, and is still less than this.
        indices.resize(17 * MIB, 0);
        gl.BufferData(gl::ELEMENT_ARRAY_BUFFER, indices.len(), &indices, gl::STATIC_DRAW);
        gl.clear_to(BLACK);
        assert_eq!(early_submits(gl, || draw_indexed_quad(gl)), 0);
        gl.expect_color(WHITE);
    });
}

#[test]
fn an_unpack_buffer_that_needs_converting_is_read_without_waiting() {
    with_every_memory(|gl| {
        gl.texture(gl::TEXTURE_2D);
        let submits = early_submits(gl, || {
            buffer_of(gl, gl::PIXEL_UNPACK_BUFFER, &vec![0; 9 * MIB], gl::STREAM_DRAW);
            gl.BufferSubData(gl::PIXEL_UNPACK_BUFFER, 0, 3, &[255_u8, 0, 0]);
            gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::BGR, gl::UNSIGNED_BYTE, NULL);
        });
        let mut texel = [0_u8; 4];
        gl.GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, &mut texel);
        assert_eq!((submits, texel), (0, BLUE));
    });
}

#[test]
fn writing_mapping_and_reading_a_busy_buffer_never_wait() {
    with_every_memory(|gl| {
        for (usage, size) in USAGES.into_iter().flat_map(|usage| [(usage, 256), (usage, MIB)]) {
            let mut expected = vec![0; size];
            let buffer = buffer_of(gl, gl::ARRAY_BUFFER, &expected, usage);
            let submits = early_submits(gl, || {
                for (at, flags) in (8..).zip([0, gl::MAP_UNSYNCHRONIZED_BIT, gl::MAP_READ_BIT].repeat(4)) {
                    draw_from_buffer(gl);
                    gl.BufferSubData(gl::ARRAY_BUFFER, at, 2, &[1_u8, 1]);
                    with_map(gl, at, 64, gl::MAP_WRITE_BIT | flags, |bytes| bytes[0] = at as u8);
                    expected[at..at + 2].copy_from_slice(&[at as u8, 1]);
                    assert_eq!(read(gl, gl::ARRAY_BUFFER, 0, 100), expected[..100]);
                }
            });
            assert_eq!(submits, 0, "{size} bytes for usage {usage:#x}");

            buffer_of(gl, gl::COPY_WRITE_BUFFER, &[0xff; 100], gl::STREAM_READ);
            gl.CopyBufferSubData(gl::ARRAY_BUFFER, gl::COPY_WRITE_BUFFER, 0, 0, 100);
            assert_eq!(read(gl, gl::COPY_WRITE_BUFFER, 0, 100), expected[..100], "the GPU sees the same");
            gl.DeleteBuffers(1, &buffer);
        }
    });
}

#[test]
fn a_persistent_map_s_indices_are_read_as_they_stand() {
    with_every_memory(|gl| {
        let (target, flags) =
            (gl::ELEMENT_ARRAY_BUFFER, gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT);
        gl.buffer(target, &[0_u8]);
        gl.BufferStorage(target, 4, &[0_u8; 4], flags);
        let indices = gl.MapBufferRange(target, 0, 4, flags).cast::<[u8; 4]>();
        for (written, color) in [([0, 1, 2, 3], WHITE), ([0; 4], BLACK), ([1, 2, 3, 0], WHITE)] {
            // SAFETY: four bytes are mapped.
            unsafe { indices.write(written) };
            gl.clear_to(BLACK);
            draw_indexed_quad(gl);
            gl.expect_color(color);
        }
    });
}

#[test]
fn streamed_data_that_an_emulation_reads_back_is_waited_for_once() {
    let weak = ("VERGLAS_DISABLE", "native-divisor");
    with_environment(&[frail::DRIVER, frail::FORBID_UNCACHED_READS, weak, ("VERGLAS_LOG", "debug")], || {
        let gl = Gl::compatibility();
        let vertex = "#version 330
            layout(location = 0) in vec4 position;
            layout(location = 1) in vec4 color;
            out vec4 shade;
            void main() { gl_Position = position; shade = color; }";
        gl.UseProgram(
            gl.program(vertex, "#version 330\nin vec4 shade; out vec4 color; void main() { color = shade; }"),
        );
        let colors = [RED, GREEN];
        gl.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, &SQUARE);
        gl.VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, true, 0, &colors);
        gl.VertexAttribDivisor(1, 2);
        (0..2).for_each(|index| gl.EnableVertexAttribArray(index));
        let draws = || (0..20).for_each(|_| gl.DrawArraysInstanced(gl::TRIANGLE_FAN, 0, 4, 3));
        assert_eq!([early_submits(&gl, draws), early_submits(&gl, draws)], [1, 0]);
        gl.expect_color(GREEN);
    });
}
