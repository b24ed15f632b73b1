//! Indices, offsets and strides past the end of a buffer.

use verglas_tests::*;

/// Offsets just past a small buffer, far past it, and at which sums wrap.
const OFFSETS: [usize; 5] = [4096, 0x7fff_fffc, 0xffff_fffc, usize::MAX / 2 - 3, usize::MAX - 3];
const CORNERS: [f64; 8] = [-1.0, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0];

/// Reads the error flag after a call that GL may refuse for want of memory, or else must take.
#[track_caller]
fn expect_at_most_no_memory(gl: &Gl) {
    assert!(matches!(gl.GetError(), gl::NO_ERROR | gl::OUT_OF_MEMORY));
}

/// Runs `draw` for each way that vertices reach the device, and then sees that drawing still works.
fn on_each_path(draw: impl Fn(&Gl, u32, u32)) {
    let gl = Gl::new(Setup { robust: true, ..Setup::default() });
    gl.buffer(gl::ARRAY_BUFFER, &CORNERS);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    let mut hits = [0; 64];
    gl.SelectBuffer(hits.len(), &mut hits);
    for render_mode in [gl::SELECT, gl::RENDER] {
        gl.RenderMode(render_mode);
        // The CPU converts doubles and assembles quads.
        for (mode, ty) in [(gl::TRIANGLES, gl::FLOAT), (gl::TRIANGLES, gl::DOUBLE), (gl::QUADS, gl::DOUBLE)] {
            gl.VertexPointer(2, ty, 0, NULL);
            draw(&gl, mode, ty);
        }
    }
    gl.VertexPointer(2, gl::DOUBLE, 0, NULL);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_color(WHITE);
}

#[test]
fn vertices_past_the_end_of_an_array_are_harmless() {
    on_each_path(|gl, mode, ty| {
        for first in [3, 1 << 20, i32::MAX - 12] {
            gl.DrawArrays(mode, first, 12);
            expect_at_most_no_memory(gl);
        }
        for offset in OFFSETS {
            gl.VertexPointer(2, ty, 2048, Offset(offset));
            gl.DrawArrays(mode, 1, 12);
            expect_at_most_no_memory(gl);
        }
    });
}

#[test]
fn indices_past_the_end_of_either_buffer_are_harmless() {
    on_each_path(|gl, mode, _| {
        gl.buffer(gl::ELEMENT_ARRAY_BUFFER, &[0, 1, 1 << 16, 2, u32::MAX - 1, 3]);
        for (offset, base) in OFFSETS.into_iter().chain([0, 1, 20]).zip([0, -9, i32::MAX, i32::MIN].repeat(2))
        {
            gl.DrawElementsBaseVertex(mode, 600, gl::UNSIGNED_INT, Offset(offset), base);
            expect_at_most_no_memory(gl);
        }
        gl.DrawElements(mode, 4, gl::UNSIGNED_INT, NULL);
    });
}

#[test]
fn an_indirect_command_may_point_anywhere_but_must_lie_in_its_buffer() {
    on_each_path(|gl, mode, _| {
        gl.buffer(gl::ELEMENT_ARRAY_BUFFER, &[0_u32, 1, 2, 3]);
        gl.buffer(gl::DRAW_INDIRECT_BUFFER, &[12, 1, u32::MAX - 20, u32::MAX, 0]);
        gl.DrawElementsIndirect(mode, gl::UNSIGNED_INT, NULL);
        expect_at_most_no_memory(gl);
        for offset in OFFSETS {
            gl.DrawArraysIndirect(mode, Offset(offset));
            gl.expect_error(gl::INVALID_OPERATION);
        }
        gl.MultiDrawArraysIndirect(mode, NULL, i32::MAX, i32::MAX - 3);
        gl.expect_error(gl::INVALID_OPERATION);
    });
}

#[test]
fn pixels_and_query_results_past_the_end_of_a_buffer_are_refused() {
    let gl = Gl::compatibility();
    let buffer = gl.buffer(gl::PIXEL_PACK_BUFFER, &[7_u8; 64]);
    gl.BindBuffer(gl::PIXEL_UNPACK_BUFFER, buffer);
    gl.BindBuffer(gl::QUERY_BUFFER, buffer);
    let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
    gl.BeginQuery(gl::SAMPLES_PASSED, query);
    gl.EndQuery(gl::SAMPLES_PASSED);
    let transfers: [&dyn Fn(Offset); 4] = [
        &|at| gl.ReadPixels(0, 0, 4, 4, gl::RGBA, gl::UNSIGNED_BYTE, at),
        &|at| gl.DrawPixels(4, 4, gl::RGBA, gl::UNSIGNED_BYTE, at),
        &|at| gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 4, 4, 0, gl::RGBA, gl::UNSIGNED_BYTE, at),
        &|at| gl.Bitmap(32, 16, 0.0, 0.0, 0.0, 0.0, at),
    ];
    let expect_refusals = |offset| {
        for transfer in transfers {
            transfer(Offset(offset));
            gl.expect_error(gl::INVALID_OPERATION);
        }
    };
    OFFSETS.into_iter().chain([4]).for_each(expect_refusals);
    for modes in [[gl::PACK_ROW_LENGTH, gl::UNPACK_ROW_LENGTH], [gl::PACK_SKIP_ROWS, gl::UNPACK_SKIP_ROWS]] {
        modes.into_iter().for_each(|mode| gl.PixelStorei(mode, i32::MAX));
        expect_refusals(0);
    }
    for offset in [60, 4096, isize::MAX as usize - 3] {
        gl.GetQueryObjectui64v(query, gl::QUERY_RESULT, Offset(offset));
        gl.expect_error(gl::INVALID_OPERATION);
    }
    let mut contents = [0_u8; 64];
    gl.GetBufferSubData(gl::QUERY_BUFFER, 0, 64, &mut contents);
    assert_eq!(contents, [7; 64]);
}

#[test]
fn a_size_that_no_memory_has_is_an_error() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[1_u8; 4]);
    gl.BufferSubData(gl::ARRAY_BUFFER, isize::MAX, isize::MAX, NULL);
    gl.expect_error(gl::INVALID_VALUE);
    for size in [isize::MAX, isize::MAX - 4096, isize::MAX / 2] {
        gl.BufferData(gl::ARRAY_BUFFER, size, NULL, gl::STATIC_DRAW);
        gl.expect_error(gl::OUT_OF_MEMORY);
    }
}
