//! How much memory is taken, from where, and for how long.

use verglas_tests::frail::{self, Heap};
use verglas_tests::*;

use super::{MIB, buffer_of, draw_from_buffer, read, with_map};

/// Runs a test on the frail driver, once a first frame has made what every frame needs.
#[track_caller]
fn counted(test: fn(&Gl)) {
    counted_with(&[], test);
}

#[track_caller]
fn counted_on_egl_and_glx(test: fn(&Gl)) {
    counted_with(&[], test);
    counted_with(&[ON_GLX], test);
}

#[track_caller]
fn counted_with(variables: &[(&str, &str)], test: fn(&Gl)) {
    with_environment(&[&[frail::DRIVER, ("VERGLAS_LOG", "debug")], variables].concat(), || {
        let gl = Gl::compatibility();
        gl.Rectf(-1.0, -1.0, 1.0, 1.0);
        gl.expect_color(WHITE);
        test(&gl);
    });
}

fn idle_frames(gl: &Gl, count: u32) {
    for _ in 0..count {
        gl.clear_to(BLACK);
        gl.Finish();
    }
}

/// A texture of 4 MiB that the open batch uses.
fn texture_in_use(gl: &Gl, color: Color) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 1024, 1024);
    gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &color);
    texture
}

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<usize>().unwrap() << 10
}

#[test]
fn new_buffers_fill_the_holes_of_deleted_ones_and_empty_memory_goes_back() {
    counted_on_egl_and_glx(|gl| {
        let make = |number: usize| {
            buffer_of(gl, gl::ARRAY_BUFFER, &vec![1; 20_000 + number % 7 * 4000], gl::STREAM_DRAW)
        };
        let all = frail::counts_of(|| {
            let mut buffers: Vec<_> = (0..2000).map(make).collect();
            buffers.iter().step_by(2).for_each(|buffer| gl.DeleteBuffers(1, buffer));
            let refill =
                frail::counts_of(|| (0..2000).step_by(2).for_each(|number| buffers[number] = make(number)));
            assert_eq!([refill.live("Buffer"), refill.calls("vkAllocateMemory")], [1000, 0]);
            gl.DeleteBuffers(2000, buffers.as_slice());
            idle_frames(gl, 100);
        });
        assert!(all.calls("vkAllocateMemory") > 0 && all.bytes(Heap::System) <= 0);
    });
}

#[test]
fn texel_views_over_a_ring_do_not_pile_up() {
    counted_on_egl_and_glx(|gl| {
        let fragment = "#version 140\nuniform samplerBuffer texels; out vec4 color;
            void main() { color = texelFetch(texels, 0); }";
        gl.UseProgram(
            gl.program("#version 140\nin vec4 position; void main() { gl_Position = position; }", fragment),
        );
        let ring = gl.buffer(gl::TEXTURE_BUFFER, &[[RED; 64], [GREEN; 64]].repeat(200));
        let change = frail::counts_of(|| {
            for frame in 0..10 {
                for part in 0..40 {
                    gl.TexBufferRange(gl::TEXTURE_BUFFER, gl::RGBA8, ring, (frame * 40 + part) * 256, 256);
                    gl.draw_everywhere();
                }
                gl.expect_color(GREEN);
            }
        });
        assert_eq!([change.calls("vkCreateBufferView"), change.live("BufferView")], [400, 1]);
    });
}

#[test]
fn a_buffer_without_data_commits_no_memory() {
    const SIZE: usize = 1024 * MIB;
    for disable in ["", "mappable-video-memory"] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            let gl = Gl::compatibility();
            gl.buffer(gl::ARRAY_BUFFER, &[0.0_f32; 2]);
            draw_from_buffer(&gl);
            gl.Finish();
            let before = resident_bytes();
            for usage in [gl::STATIC_DRAW, gl::STREAM_DRAW] {
                gl.BufferData(gl::ARRAY_BUFFER, SIZE, NULL, usage);
                gl.BufferSubData(gl::ARRAY_BUFFER, SIZE / 2, 2, &[1_u8, 2]);
                draw_from_buffer(&gl);
                gl.Finish();
                assert_eq!(read(&gl, gl::ARRAY_BUFFER, SIZE / 2 - 1, 4), [0, 1, 2, 0]);
                assert!(resident_bytes() < before + 64 * MIB);
            }
        });
    }
}

#[test]
fn the_gpu_sees_zeros_where_a_large_new_buffer_was_not_written() {
    for disable in ["quirk=process-memory", "no-quirk=process-memory", "mappable-video-memory"] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            let (gl, size) = (Gl::compatibility(), 3 * MIB + 1234);
            buffer_of(&gl, gl::COPY_WRITE_BUFFER, &vec![1; size], gl::STREAM_READ);
            for usage in [gl::STATIC_DRAW, gl::STREAM_DRAW] {
                let soiled = buffer_of(&gl, gl::ARRAY_BUFFER, &vec![0xff; size], usage);
                gl.Finish();
                gl.DeleteBuffers(1, &soiled);
                gl.buffer(gl::ARRAY_BUFFER, &[0_u8; 0]);
                gl.BufferData(gl::ARRAY_BUFFER, size, NULL, usage);
                let mut expected = vec![0; size];
                for at in [70_000, 100, 2 * MIB] {
                    gl.BufferSubData(gl::ARRAY_BUFFER, at, 1, &[7_u8]);
                    expected[at] = 7;
                }
                gl.CopyBufferSubData(gl::ARRAY_BUFFER, gl::COPY_WRITE_BUFFER, 0, 0, size);
                assert!(read(&gl, gl::COPY_WRITE_BUFFER, 0, size) == expected);
            }
        });
    }
}

#[test]
fn orphaning_a_large_buffer_at_each_frame_makes_and_zeroes_nothing() {
    counted(|gl| {
        for usage in [gl::STREAM_DRAW, gl::STATIC_DRAW] {
            let buffer = gl.buffer(gl::ARRAY_BUFFER, &[0_u8]);
            let frame = |number: u32| {
                gl.BufferData(gl::ARRAY_BUFFER, 20 * MIB, NULL, usage);
                with_map(gl, 0, 8, gl::MAP_WRITE_BIT, |bytes| bytes.fill(0));
                draw_from_buffer(gl);
                gl.Flush();
                // A swapchain lets a program run no further ahead than this.
                if number % 4 == 3 {
                    gl.Finish();
                }
            };
            (0..20).for_each(frame);
            let later = frail::counts_of(|| (0..100).for_each(frame));
            assert_eq!([later.calls("vkCreateBuffer"), later.calls("vkCmdFillBuffer")], [0, 0]);
            gl.DeleteBuffers(1, &buffer);
        }
    });
}

#[test]
fn a_small_update_of_a_busy_buffer_does_not_replace_it() {
    counted_on_egl_and_glx(|gl| {
        buffer_of(gl, gl::ARRAY_BUFFER, &vec![0; MIB / 8], gl::DYNAMIC_READ);
        let updates = frail::counts_of(|| {
            for number in 0..100 {
                draw_from_buffer(gl);
                gl.BufferSubData(gl::ARRAY_BUFFER, 24 * number, 24, &[0_u8; 24]);
            }
        });
        assert!(updates.calls("vkCreateBuffer") <= 1, "only staging memory may be made");
    });
}

#[test]
fn spares_and_ring_chunks_are_bounded_and_age_out() {
    counted(|gl| {
        let data = vec![0; 2 * MIB];
        let buffers = [(); 80].map(|()| buffer_of(gl, gl::ARRAY_BUFFER, &data, gl::STREAM_DRAW));
        texture_in_use(gl, RED);
        gl.Finish();
        let before = frail::counts().live("Buffer");
        for buffer in buffers {
            gl.BindBuffer(gl::ARRAY_BUFFER, buffer);
            draw_from_buffer(gl);
            gl.BufferSubData(gl::ARRAY_BUFFER, 0, data.len(), &data);
        }
        gl.Finish();
        assert_eq!(frail::counts().live("Buffer") - before, 48, "96 MiB of spares");
        for _ in 0..100 {
            gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1024, 256, gl::RGBA, gl::UNSIGNED_BYTE, &data);
        }
        gl.Finish();
        assert!((49..=48 + 64).contains(&(frail::counts().live("Buffer") - before)));
        idle_frames(gl, 70);
        assert_eq!(frail::counts().live("Buffer"), before);
    });
}

#[test]
fn full_video_memory_is_first_met_by_waiting_for_what_was_deleted() {
    counted(|gl| {
        texture_in_use(gl, RED);
        frail::limit_video_heap(frail::counts().bytes(Heap::Video) as u64 + 16 * MIB as u64);
        let churn = frail::counts_of(|| {
            for _ in 0..40 {
                gl.DeleteTextures(1, &texture_in_use(gl, RED));
            }
            gl.Finish();
        });
        gl.expect_error(gl::NO_ERROR);
        assert!(churn.calls("vkWaitSemaphores") > 1 && churn.bytes(Heap::System) <= 0);
    });
}

#[test]
fn what_does_not_fit_in_video_memory_goes_to_system_memory_after_one_wait() {
    counted(|gl| {
        texture_in_use(gl, RED);
        frail::limit_video_heap(frail::counts().bytes(Heap::Video) as u64);
        let mut frame = Default::default();
        let change = frail::counts_of(|| {
            frame = first_cost(gl, || {
                gl.clear_to(BLUE);
                (0..16).for_each(|_| _ = texture_in_use(gl, GREEN));
            })
        });
        gl.expect_error(gl::NO_ERROR);
        assert!(change.bytes(Heap::System) >= 48 * MIB as i64);
        assert_eq!(frame["submits"], 2, "one to wait for, and glFinish");
        assert_eq!(change.calls("vkMapMemory"), 0, "images are never mapped");

        let mut texels = vec![CLEAR; 1024 * 1024];
        gl.GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels.as_mut_slice());
        buffer_of(gl, gl::ARRAY_BUFFER, &[1, 2, 3], gl::STATIC_DRAW);
        assert_eq!((texels[0], read(gl, gl::ARRAY_BUFFER, 0, 3)), (GREEN, vec![1, 2, 3]));
    });
}

#[test]
fn a_large_clear_of_video_memory_stages_nothing() {
    counted(|gl| {
        gl.buffer(gl::ARRAY_BUFFER, &[0_u8]);
        gl.BufferData(gl::ARRAY_BUFFER, 8 * MIB, NULL, gl::STATIC_DRAW);
        let clear =
            || gl.ClearBufferData(gl::ARRAY_BUFFER, gl::RG8UI, gl::RG_INTEGER, gl::UNSIGNED_BYTE, &[1_u8, 2]);
        assert_eq!(frail::counts_of(clear).calls("vkCreateBuffer"), 0);
        assert_eq!(read(gl, gl::ARRAY_BUFFER, 8 * MIB - 5, 5), [2, 1, 2, 1, 2]);
    });
}

#[test]
fn a_driver_that_bounds_whole_strides_gets_padding() {
    with_environment(&[frail::DRIVER, ("VERGLAS_DISABLE", "quirk=whole-stride-bounds")], || {
        let gl = Gl::compatibility();
        let corners = [[-1.0_f32, -1.0], [3.0, -1.0], [-1.0, 3.0]];
        gl.buffer(gl::ARRAY_BUFFER, &corners.map(|[x, y]| [x, y, 0.0, 1.0, 0.0]));
        gl.VertexPointer(2, gl::FLOAT, 20, NULL);
        gl.ColorPointer(3, gl::FLOAT, 20, Offset(8));
        gl.EnableClientState(gl::VERTEX_ARRAY);
        gl.EnableClientState(gl::COLOR_ARRAY);
        gl.DrawArrays(gl::TRIANGLES, 0, 3);
        gl.expect_color(GREEN);

        // A buffer this large has an allocation of just its size.
        let large = frail::counts_of(|| gl.BufferData(gl::ARRAY_BUFFER, 200 * MIB, NULL, gl::STREAM_DRAW));
        let stride = gl.integer(gl::MAX_VERTEX_ATTRIB_STRIDE);
        assert!(large.bytes(Heap::System) >= 200 * MIB as i64 + i64::from(stride));
    });
}
