//! Small updates of a buffer between the draws that read it.

use verglas_tests::frail::Heap;
use verglas_tests::*;

use super::on_frail_gpu;

/// One for each pixel of the bottom rows.
const DRAWS: i32 = 4 * SIZE;
const VERTEX_BYTES: usize = size_of::<Vertex>();

#[derive(Clone, Copy)]
#[repr(C)]
struct Vertex {
    position: [f32; 2],
    color: Color,
}

fn color(draw: i32, frame: i32) -> Color {
    [(8 * draw) as u8, (draw / 32 * 8) as u8, 50 * frame as u8, 255]
}

fn position(draw: i32) -> [f32; 2] {
    [draw % SIZE, draw / SIZE].map(|pixel| (2 * pixel + 1) as f32 / SIZE as f32 - 1.0)
}

fn vertex(draw: i32, frame: i32) -> [Vertex; 1] {
    [Vertex { position: position(draw), color: color(draw, frame) }]
}

/// A new buffer whose every byte has been written, bound to `target`.
fn filled(gl: &Gl, target: u32, size: usize, usage: u32) -> u32 {
    let buffer = gl.generate(|gl, count, names| gl.GenBuffers(count, names));
    gl.BindBuffer(target, buffer);
    gl.BufferData(target, size, &vec![0_u8; size], usage);
    buffer
}

fn vertex_buffer(gl: &Gl, size: usize, usage: u32) {
    filled(gl, gl::ARRAY_BUFFER, size, usage);
    gl.VertexPointer(2, gl::FLOAT, VERTEX_BYTES, NULL);
    gl.ColorPointer(4, gl::UNSIGNED_BYTE, VERTEX_BYTES, Offset(8));
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.EnableClientState(gl::COLOR_ARRAY);
}

/// Checks frames in which `step` updates something and draws one pixel, given the draw and the frame.
#[track_caller]
fn expect_cheap_frames(gl: &Gl, step: impl Fn(i32, i32)) {
    for frame in 0..3 {
        let before = frail::counts();
        let counts = first_cost(gl, || {
            gl.clear_to(CLEAR);
            (0..DRAWS).for_each(|draw| step(draw, frame));
        });
        let heaps = [Heap::Video, Heap::System];
        let grown: i64 = heaps.map(|heap| frail::counts().bytes(heap) - before.bytes(heap)).iter().sum();
        // In the first frame, the first update finds draws that were not watched.
        assert!(counts["passes"] <= if frame == 0 { 2 } else { 1 }, "frame {frame} has {counts:?}");
        assert!(
            frame == 0 || (counts["submits"], counts["stalls"], grown) <= (1, 1, 0),
            "{counts:?}, {grown} bytes"
        );
        let expected: Vec<_> = (0..DRAWS).map(|draw| color(draw, frame)).collect();
        assert_eq!(gl.pixels(0, 0, SIZE, DRAWS / SIZE), expected);
    }
}

#[test]
fn updates_of_vertices_anywhere_in_a_buffer_share_a_pass() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        for (size, usage) in [(256 << 10, gl::STREAM_DRAW), (16 << 20, gl::STATIC_DRAW)] {
            let last = (size / VERTEX_BYTES - 1) as i32;
            let places: [&dyn Fn(i32) -> i32; 4] =
                [&|draw| draw, &|draw| last - draw * 37 % DRAWS, &|_| 0, &|draw| 100 + draw % 3];
            for place in places {
                vertex_buffer(&gl, size, usage);
                expect_cheap_frames(&gl, |draw, frame| {
                    let offset = place(draw) as usize * VERTEX_BYTES;
                    gl.BufferSubData(gl::ARRAY_BUFFER, offset, VERTEX_BYTES, &vertex(draw, frame));
                    gl.DrawArrays(gl::POINTS, place(draw), 1);
                });
            }
        }
    });
}

#[test]
fn updates_of_indices_and_of_the_vertices_that_they_name_share_a_pass() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        vertex_buffer(&gl, 1 << 20, gl::DYNAMIC_DRAW);
        filled(&gl, gl::ELEMENT_ARRAY_BUFFER, 64 << 10, gl::DYNAMIC_DRAW);
        expect_cheap_frames(&gl, |draw, frame| {
            let place = 5000 + draw as u16 % 5;
            gl.BufferSubData(
                gl::ARRAY_BUFFER,
                (7 + place as usize) * VERTEX_BYTES,
                VERTEX_BYTES,
                &vertex(draw, frame),
            );
            gl.BufferSubData(gl::ELEMENT_ARRAY_BUFFER, 6, 2, &[place]);
            gl.DrawElementsBaseVertex(gl::POINTS, 1, gl::UNSIGNED_SHORT, Offset(6), 7);
        });
    });
}

#[test]
fn updates_of_part_of_a_uniform_block_share_a_pass_and_keep_the_rest() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let vertex = "#version 420
            layout(std140, binding = 0) uniform Block { vec4 alpha; vec2 position; uint color; vec4 unused[500]; };
            out vec4 tint;
            void main() { gl_Position = vec4(position, 0, 1); tint = vec4(unpackUnorm4x8(color).rgb, alpha.a); }";
        gl.UseProgram(
            gl.program(vertex, "#version 420\nin vec4 tint; out vec4 color; void main() { color = tint; }"),
        );
        let buffer = filled(&gl, gl::UNIFORM_BUFFER, 1 << 20, gl::DYNAMIC_DRAW);
        gl.BufferSubData(gl::UNIFORM_BUFFER, 4096, 16, &[1.0_f32; 4]);
        gl.BindBufferRange(gl::UNIFORM_BUFFER, 0, buffer, 4096, 8192);
        expect_cheap_frames(&gl, |draw, frame| {
            gl.BufferSubData(gl::UNIFORM_BUFFER, 4096 + 16, VERTEX_BYTES, &self::vertex(draw, frame));
            gl.DrawArrays(gl::POINTS, 0, 1);
        });
    });
}

#[test]
fn every_other_reader_sees_an_update_that_waits_for_the_end_of_the_pass() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        vertex_buffer(&gl, 1 << 20, gl::STATIC_DRAW);
        gl.buffer(gl::DRAW_INDIRECT_BUFFER, &[1_u32, 1, 0, 0]);
        gl.buffer(gl::COPY_WRITE_BUFFER, &[CLEAR]);
        let read = |target, offset| {
            let mut found = CLEAR;
            gl.GetBufferSubData(target, offset, 4, &mut found);
            found
        };
        let readers: [&dyn Fn(i32) -> Color; 4] = [
            &|_| read(gl::ARRAY_BUFFER, 8),
            &|_| {
                gl.CopyBufferSubData(gl::ARRAY_BUFFER, gl::COPY_WRITE_BUFFER, 8, 0, 4);
                read(gl::COPY_WRITE_BUFFER, 0)
            },
            &|draw| {
                gl.DrawArraysIndirect(gl::POINTS, NULL);
                gl.pixel(draw, 0)
            },
            // Too many vertices to copy. The others are transparent black, in the middle.
            &|draw| {
                gl.DrawArrays(gl::POINTS, 0, 10_000);
                gl.pixel(draw, 0)
            },
        ];
        for (draw, reader) in (0..).zip(readers) {
            gl.DrawArrays(gl::POINTS, 0, 1);
            gl.BufferSubData(gl::ARRAY_BUFFER, 0, VERTEX_BYTES, &vertex(draw, 1));
            assert_eq!(reader(draw), color(draw, 1), "reader {draw}");
        }
    });
}

#[test]
fn a_watched_buffer_can_be_orphaned_while_feedback_writes_it() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let source = "#version 130\nflat out int seven; void main() { gl_Position = gl_Vertex; seven = 7; }";
        let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, source)]);
        gl.TransformFeedbackVaryings(program, 1, &[c"seven".as_ptr()], gl::INTERLEAVED_ATTRIBS);
        gl.UseProgram(gl.link(program).unwrap());
        vertex_buffer(&gl, 1 << 20, gl::DYNAMIC_DRAW);
        let watched = gl.integer(gl::ARRAY_BUFFER_BINDING) as u32;
        gl.DrawArrays(gl::POINTS, 0, 1);
        gl.BufferSubData(gl::ARRAY_BUFFER, 0, VERTEX_BYTES, &vertex(0, 0));

        vertex_buffer(&gl, 64, gl::STATIC_DRAW);
        gl.BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, watched);
        gl.BeginTransformFeedback(gl::POINTS);
        gl.DrawArrays(gl::POINTS, 0, 1);
        gl.InvalidateBufferData(watched);
        gl.DrawArrays(gl::POINTS, 0, 1);
        gl.EndTransformFeedback();
        let mut captured = 0;
        gl.GetBufferSubData(gl::TRANSFORM_FEEDBACK_BUFFER, 4, 4, &mut captured);
        assert_eq!(captured, 7);
    });
}
