//! Buffer objects.

use verglas_tests::*;

fn contents<const N: usize>(gl: &Gl, target: u32) -> [u8; N] {
    let mut bytes = [0xaa; N];
    gl.GetBufferSubData(target, 0, N, &mut bytes);
    bytes
}

#[test]
fn a_buffer_that_was_never_written_holds_zeros() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[0_u8; 0]);
    gl.BufferData(gl::ARRAY_BUFFER, 8, NULL, gl::STATIC_DRAW);
    gl.BufferSubData(gl::ARRAY_BUFFER, 2, 2, &[5_u8, 6]);
    assert_eq!(contents(&gl, gl::ARRAY_BUFFER), [0, 0, 5, 6, 0, 0, 0, 0]);
}

#[test]
fn a_write_past_the_end_changes_nothing() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[1_u8, 2, 3, 4]);
    gl.BufferSubData(gl::ARRAY_BUFFER, 3, 2, &[9_u8, 9]);
    gl.expect_error(gl::INVALID_VALUE);
    assert_eq!(contents(&gl, gl::ARRAY_BUFFER), [1, 2, 3, 4]);
}

#[test]
fn writes_through_a_map_arrive_when_it_ends() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[1_u8, 2, 3, 4]);
    let pointer = gl.MapBufferRange(gl::ARRAY_BUFFER, 1, 2, gl::MAP_WRITE_BIT);
    // SAFETY: two bytes are mapped.
    unsafe { pointer.cast::<[u8; 2]>().write([7, 8]) };
    gl.BufferSubData(gl::ARRAY_BUFFER, 1, 1, &[0_u8]);
    gl.expect_error(gl::INVALID_OPERATION);
    assert!(gl.UnmapBuffer(gl::ARRAY_BUFFER));
    assert_eq!(contents(&gl, gl::ARRAY_BUFFER), [1, 7, 8, 4]);
}

#[test]
fn a_copy_and_a_clear_keep_to_their_ranges() {
    let gl = Gl::compatibility();
    gl.buffer(gl::COPY_READ_BUFFER, &[1_u8, 2, 3, 4]);
    gl.buffer(gl::COPY_WRITE_BUFFER, &[0_u8; 6]);
    gl.CopyBufferSubData(gl::COPY_READ_BUFFER, gl::COPY_WRITE_BUFFER, 1, 0, 3);
    gl.ClearBufferSubData(gl::COPY_WRITE_BUFFER, gl::R8, 4, 1, gl::RED, gl::FLOAT, &1.0_f32);
    assert_eq!(contents(&gl, gl::COPY_WRITE_BUFFER), [2, 3, 4, 0, 255, 0]);

    gl.ClearBufferData(gl::UNIFORM_BUFFER, gl::R8, gl::RED, gl::FLOAT, &1.0_f32);
    gl.expect_error(gl::INVALID_VALUE);
}

#[test]
fn immutable_storage_refuses_new_data() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[0_u8; 0]);
    gl.BufferStorage(gl::ARRAY_BUFFER, 2, &[1_u8, 2], 0);
    gl.BufferData(gl::ARRAY_BUFFER, 2, &[3_u8, 4], gl::STATIC_DRAW);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.BufferSubData(gl::ARRAY_BUFFER, 0, 2, &[3_u8, 4]);
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(contents(&gl, gl::ARRAY_BUFFER), [1, 2]);
}

#[test]
fn deleting_a_buffer_unbinds_it() {
    let gl = Gl::compatibility();
    let buffer = gl.buffer(gl::ARRAY_BUFFER, &[0_f32; 4]);
    gl.VertexPointer(2, gl::FLOAT, 0, Offset(4));
    gl.DeleteBuffers(1, &buffer);
    assert_eq!(gl.integer(gl::ARRAY_BUFFER_BINDING), 0);
    assert_eq!(gl.integer(gl::VERTEX_ARRAY_BUFFER_BINDING), 0);
    // The array's offset must not be taken for a pointer.
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.DrawArrays(gl::POINTS, 0, 1);
}

#[test]
fn each_draw_sees_the_contents_that_the_buffer_had_then() {
    let gl = Gl::compatibility();
    let half = |left: f32| [left, -1.0, left + 1.0, -1.0, left + 1.0, 1.0, left, 1.0];
    gl.clear_to(BLACK);
    gl.buffer(gl::ARRAY_BUFFER, &half(-1.0));
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    gl.BufferSubData(gl::ARRAY_BUFFER, 0, 32, &half(0.0));
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    gl.expect_color(WHITE);
}
