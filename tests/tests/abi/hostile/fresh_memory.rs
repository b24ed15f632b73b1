//! No program sees memory that it did not write, even just after others have filled and freed it.

use verglas_tests::*;

const SIDE: i32 = 64;
const BYTES: usize = (SIDE * SIDE * 4) as usize;

/// Leaves ones in the memory that the next buffers and images are likely to get.
fn soil(gl: &Gl) {
    let ones = vec![0xff_u8; 8 * BYTES];
    for size in [64, BYTES, ones.len()] {
        for usage in [gl::STATIC_DRAW, gl::STREAM_DRAW, gl::STREAM_READ] {
            let buffer = gl.buffer(gl::COPY_WRITE_BUFFER, &ones[..size]);
            gl.BufferData(gl::COPY_WRITE_BUFFER, size, &ones, usage);
            gl.Finish();
            gl.DeleteBuffers(1, &buffer);
        }
    }
    let texture = gl.texture(gl::TEXTURE_2D_ARRAY);
    gl.TexImage3D(gl::TEXTURE_2D_ARRAY, 0, gl::RGBA8, SIDE, SIDE, 8, 0, gl::RGBA, gl::UNSIGNED_BYTE, &ones);
    gl.Finish();
    gl.DeleteTextures(1, &texture);
    gl.Finish();
}

#[track_caller]
fn expect_zeros(what: &str, read: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = vec![0; 8 * BYTES];
    read(&mut bytes);
    assert_eq!(bytes.iter().position(|&byte| byte != 0), None, "{what} holds a byte that nobody wrote there");
}

#[test]
fn a_new_buffer_holds_zeros() {
    let gl = Gl::compatibility();
    for (size, usage) in [(64, gl::STATIC_DRAW), (BYTES, gl::STREAM_DRAW), (8 * BYTES, gl::STREAM_READ)] {
        soil(&gl);
        gl.buffer(gl::ARRAY_BUFFER, &[0_u8; 0]);
        gl.BufferData(gl::ARRAY_BUFFER, size, NULL, usage);
        expect_zeros("a new buffer", |bytes| gl.GetBufferSubData(gl::ARRAY_BUFFER, 0, size, bytes));
    }
}

#[test]
fn a_busy_buffer_that_is_orphaned_or_invalidated_shows_nothing_of_other_buffers() {
    let gl = Gl::compatibility();
    gl.EnableClientState(gl::VERTEX_ARRAY);
    let access = |invalidate| gl::MAP_WRITE_BIT | invalidate;
    let discards: [&dyn Fn(); 4] = [
        &|| gl.BufferData(gl::ARRAY_BUFFER, BYTES, NULL, gl::STREAM_DRAW),
        &|| gl.InvalidateBufferData(gl.integer(gl::ARRAY_BUFFER_BINDING) as u32),
        &|| _ = gl.MapBufferRange(gl::ARRAY_BUFFER, 0, 4, access(gl::MAP_INVALIDATE_BUFFER_BIT)),
        &|| _ = gl.MapBufferRange(gl::ARRAY_BUFFER, 64, 1024, access(gl::MAP_INVALIDATE_RANGE_BIT)),
    ];
    for (number, discard) in discards.into_iter().enumerate() {
        gl.buffer(gl::ARRAY_BUFFER, &[0_u8; 0]);
        gl.BufferData(gl::ARRAY_BUFFER, BYTES, NULL, gl::STREAM_DRAW);
        gl.VertexPointer(2, gl::FLOAT, 0, NULL);
        soil(&gl);
        gl.DrawArrays(gl::POINTS, 0, 1);
        discard();
        if number >= 2 {
            gl.UnmapBuffer(gl::ARRAY_BUFFER);
        }
        expect_zeros(&format!("discard {number}"), |bytes| {
            gl.GetBufferSubData(gl::ARRAY_BUFFER, 0, BYTES, bytes)
        });
    }
}

#[test]
fn every_level_and_layer_of_a_new_texture_holds_zeros() {
    let gl = Gl::compatibility();
    let target = gl::TEXTURE_2D_ARRAY;
    for (internal, format) in [
        (gl::RGBA8, gl::RGBA),
        (gl::RGB16F, gl::RGB),
        (gl::COMPRESSED_RG_RGTC2, gl::RG),
        (gl::DEPTH24_STENCIL8, gl::DEPTH_COMPONENT),
    ] {
        soil(&gl);
        gl.texture(target);
        gl.TexStorage3D(target, 2, internal, SIDE, SIDE, 3);
        gl.TexSubImage3D(target, 0, 4, 4, 1, 4, 4, 1, format, gl::UNSIGNED_BYTE, &[0_u8; 64]);
        for level in 0..2 {
            expect_zeros("a new texture", |bytes| {
                gl.GetTexImage(target, level, format, gl::UNSIGNED_BYTE, bytes)
            });
        }
    }
}

#[test]
fn a_new_renderbuffer_holds_zeros() {
    let gl = Gl::compatibility();
    for samples in [0, 4] {
        soil(&gl);
        gl.framebuffer();
        gl.BindRenderbuffer(
            gl::RENDERBUFFER,
            gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names)),
        );
        gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, gl::RGBA8, SIDE, SIDE);
        let name = gl.integer(gl::RENDERBUFFER_BINDING) as u32;
        gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, name);
        gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl.clear_to(RED);
        gl.BlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
        gl.expect_color(CLEAR);
    }
}

#[test]
fn a_new_surface_shows_nothing_of_an_earlier_context() {
    let earlier = Gl::compatibility();
    earlier.clear_to(WHITE);
    soil(&earlier);
    drop(earlier);
    Gl::compatibility().expect_color(CLEAR);
}

#[test]
fn shader_variables_of_any_size_start_at_zero() {
    let gl = Gl::core();
    let source = "#version 430
        layout(local_size_x = 1) in;
        layout(binding = 0) buffer Result { uint seen; };
        uniform int n = 260;
        struct Rows { uint rows[2][130]; };
        shared uint shared_words[260];
        Rows global;
        uint visit() {
            uint param[4], local[260], sparse[9000], found = sparse[8000];
            sparse[8000] = 16u;
            for (int i = 0; i < n; ++i) {
                found |= local[i] | param[i & 3];
                local[i] = 1u;
            }
            param[n & 3] = 2u;
            return found | (local[n - 1] + param[0]) << 8;
        }
        void main() {
            for (int i = 0; i < n; ++i) {
                atomicOr(seen, shared_words[i] | global.rows[i & 1][i >> 1] | (i < 3 ? visit() : 0u));
                shared_words[i] = 4u;
                global.rows[i & 1][i >> 1] = 8u;
            }
        }";
    gl.program_of(&[(gl::COMPUTE_SHADER, source)]);
    gl.BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, gl.buffer(gl::SHADER_STORAGE_BUFFER, &[0_u32]));
    gl.DispatchCompute(64, 1, 1);
    gl.MemoryBarrier(gl::ALL_BARRIER_BITS);
    let mut seen = 0_u32;
    gl.GetBufferSubData(gl::SHADER_STORAGE_BUFFER, 0, 4, &mut seen);
    assert_eq!(seen, 3 << 8);
}
