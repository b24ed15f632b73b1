//! Where buffers live, what reading and writing them costs, and when their memory comes back.

mod allocation;
mod model;
mod reading;
mod report;

use verglas_tests::*;

const MIB: usize = 1 << 20;

/// Runs a test with each kind of memory: all cached, partly out of reach, and two kinds of discrete GPU.
#[track_caller]
fn with_every_memory(test: fn(&Gl)) {
    let log = ("VERGLAS_LOG", "debug");
    for variables in [
        &[log][..],
        &[log, ("VERGLAS_DISABLE", "mappable-video-memory")],
        &[log, frail::DRIVER, frail::FORBID_UNCACHED_READS],
        &[log, frail::NON_COHERENT_DRIVER, frail::FORBID_UNCACHED_READS],
    ] {
        with_environment(variables, || test(&Gl::compatibility()));
    }
}

/// Makes and binds a buffer.
fn buffer_of(gl: &Gl, target: u32, data: &[u8], usage: u32) -> u32 {
    let name = gl.generate(|gl, count, names| gl.GenBuffers(count, names));
    gl.BindBuffer(target, name);
    gl.BufferData(target, data.len(), data, usage);
    name
}

/// Draws a point from the array buffer, which is busy from then on.
fn draw_from_buffer(gl: &Gl) {
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.DrawArrays(gl::POINTS, 0, 1);
}

fn read(gl: &Gl, target: u32, offset: usize, size: usize) -> Vec<u8> {
    let mut bytes = vec![0xee; size];
    gl.GetBufferSubData(target, offset, size, &mut bytes);
    bytes
}

/// Maps a range of the array buffer, lends it to `access`, and unmaps it.
fn with_map(gl: &Gl, offset: usize, size: usize, flags: u32, access: impl FnOnce(&mut [u8])) {
    let pointer = gl.MapBufferRange(gl::ARRAY_BUFFER, offset, size, flags).cast::<u8>();
    assert!(!pointer.is_null() && (pointer.addr() - offset).is_multiple_of(64));
    // SAFETY: that many bytes are mapped.
    access(unsafe { std::slice::from_raw_parts_mut(pointer, size) });
    assert!(gl.UnmapBuffer(gl::ARRAY_BUFFER));
}
