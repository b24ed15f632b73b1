//! Conditional rendering gives the same picture on the GPU as on the CPU, and waits for nothing on the GPU.

use verglas_tests::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Decider {
    Gpu,
    Cpu,
}

#[track_caller]
fn both_ways(test: fn(&Gl, Decider)) {
    for (disable, decider) in
        [("", Decider::Gpu), ("like-desktop", Decider::Gpu), ("conditional-rendering", Decider::Cpu)]
    {
        let variables = [("VERGLAS_LOG", "debug"), ("VERGLAS_DISABLE", disable)];
        with_environment(&variables, || test(&Gl::compatibility(), decider));
    }
}

fn fill(gl: &Gl, color: Color) {
    gl.Color4ubv(&color);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
}

/// A query whose result only the GPU can tell. Its last stretch of draws alone may pass samples.
fn query(gl: &Gl, passes: bool, stretches: u32) -> u32 {
    let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
    gl.ColorMask(false, false, false, false);
    gl.BeginQuery(gl::SAMPLES_PASSED, query);
    for left in (0..stretches).rev() {
        let x = if passes && left == 0 { 0.0 } else { 2.0 };
        gl.Rectf(x, 0.0, x + 1.0, 1.0);
        if left > 0 {
            gl.Clear(gl::DEPTH_BUFFER_BIT);
        }
    }
    gl.EndQuery(gl::SAMPLES_PASSED);
    gl.ColorMask(true, true, true, true);
    query
}

/// Runs `work` on a red window under each kind of condition. `has_run` must then tell whether it passed.
#[track_caller]
fn expect_obeyed(gl: &Gl, decider: Decider, work: impl Fn(), has_run: impl Fn() -> bool) {
    for (mode, passes, stretches) in [
        (gl::QUERY_WAIT, false, 1),
        (gl::QUERY_WAIT, true, 1),
        (gl::QUERY_BY_REGION_WAIT, false, 3),
        (gl::QUERY_BY_REGION_WAIT, true, 3),
        (gl::QUERY_WAIT_INVERTED, false, 1),
        (gl::QUERY_WAIT_INVERTED, true, 2),
    ] {
        let frame = first_cost(gl, || {
            gl.Clear(gl::STENCIL_BUFFER_BIT | gl::ACCUM_BUFFER_BIT);
            gl.clear_to(RED);
            gl.BeginConditionalRender(query(gl, passes, stretches), mode);
            work();
            gl.EndConditionalRender();
        });
        assert_eq!(
            has_run(),
            passes != (mode == gl::QUERY_WAIT_INVERTED),
            "{mode:#x}, {passes}, {stretches}"
        );
        assert!(decider == Decider::Cpu || (frame["submits"], frame["stalls"]) == (1, 0), "{frame:?}");
    }
}

#[track_caller]
fn expect_green_if_obeyed(gl: &Gl, decider: Decider, work: impl Fn()) {
    expect_obeyed(gl, decider, work, || {
        let pixel = gl.pixel(0, 0);
        assert!([RED, GREEN].contains(&pixel), "{pixel:?}");
        pixel == GREEN
    });
}

/// A framebuffer of one colour, which is left unbound.
fn colored_framebuffer(gl: &Gl, color: Color) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::RGBA8, SIZE, SIZE);
    let framebuffer = gl.framebuffer();
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
    gl.clear_to(color);
    gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
    framebuffer
}

#[test]
fn draws_and_pixel_rectangles_obey() {
    both_ways(|gl, decider| {
        gl.WindowPos2i(0, 0);
        expect_green_if_obeyed(gl, decider, || fill(gl, GREEN));
        expect_green_if_obeyed(gl, decider, || gl.DrawPixels(1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN));
        gl.Color4ubv(&GREEN);
        gl.WindowPos2i(0, 0);
        expect_green_if_obeyed(gl, decider, || gl.Bitmap(1, 1, 0.0, 0.0, 0.0, 0.0, &[0xff_u8; 4]));
    });
}

#[test]
fn whole_scissored_and_masked_clears_obey() {
    both_ways(|gl, decider| {
        let elsewhere = colored_framebuffer(gl, BLUE);
        expect_green_if_obeyed(gl, decider, || gl.clear_to(GREEN));
        expect_green_if_obeyed(gl, decider, || {
            // So that the clear is the first command of its pass.
            gl.BindFramebuffer(gl::FRAMEBUFFER, elsewhere);
            fill(gl, WHITE);
            gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
            gl.clear_to(GREEN);
        });
        expect_green_if_obeyed(gl, decider, || {
            gl.Enable(gl::SCISSOR_TEST);
            gl.Scissor(0, 0, 4, 4);
            gl.clear_to(GREEN);
            gl.Disable(gl::SCISSOR_TEST);
        });
        expect_green_if_obeyed(gl, decider, || {
            gl.ColorMask(true, true, false, true);
            gl.clear_to([0, 255, 255, 255]);
            gl.ColorMask(true, true, true, true);
        });
    });
}

#[test]
fn blits_obey() {
    both_ways(|gl, decider| {
        let source = colored_framebuffer(gl, GREEN);
        expect_green_if_obeyed(gl, decider, || {
            gl.BindFramebuffer(gl::READ_FRAMEBUFFER, source);
            gl.BlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            gl.BindFramebuffer(gl::READ_FRAMEBUFFER, 0);
        });
    });
}

#[test]
fn dispatches_obey() {
    both_ways(|gl, decider| {
        let source = "#version 430
            layout(local_size_x = 1) in;
            layout(binding = 0) buffer Out { uint word; };
            void main() { word = 1u; }";
        let program = gl.program_of(&[(gl::COMPUTE_SHADER, source)]);
        gl.BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, gl.buffer(gl::SHADER_STORAGE_BUFFER, &[0_u32]));
        gl.UseProgram(0);
        let dispatch = || {
            gl.UseProgram(program);
            gl.DispatchCompute(1, 1, 1);
            gl.MemoryBarrier(gl::BUFFER_UPDATE_BARRIER_BIT);
            gl.UseProgram(0);
        };
        expect_obeyed(gl, decider, dispatch, || {
            let mut word = 0_u32;
            gl.GetBufferSubData(gl::SHADER_STORAGE_BUFFER, 0, 4, &mut word);
            gl.BufferSubData(gl::SHADER_STORAGE_BUFFER, 0, 4, &0_u32);
            word == 1
        });
    });
}

#[test]
fn stencil_pixels_obey_though_the_cpu_writes_them() {
    both_ways(|gl, _| {
        gl.WindowPos2i(0, 0);
        let draw = || gl.DrawPixels(1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &7_u8);
        expect_obeyed(gl, Decider::Cpu, draw, || {
            let mut index = 0_u8;
            gl.ReadPixels(0, 0, 1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut index);
            index == 7
        });
    });
}

#[test]
fn a_condition_outlasts_flushes_and_spares_copies_mipmaps_and_reads() {
    both_ways(|gl, _| {
        gl.clear_to(GREEN);
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::SRGB8_ALPHA8, 2, 2);
        gl.BeginConditionalRender(query(gl, false, 1), gl::QUERY_WAIT);
        fill(gl, RED);
        gl.CopyTexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 0, 0, 2, 2);
        gl.GenerateMipmap(gl::TEXTURE_2D);
        gl.ClearTexSubImage(texture, 0, 1, 1, 0, 1, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &BLUE);
        gl.Finish();
        fill(gl, RED);
        gl.buffer(gl::PIXEL_PACK_BUFFER, &[CLEAR; 6]);
        gl.GetTexImage(gl::TEXTURE_2D, 0, gl::BGRA, gl::UNSIGNED_BYTE, Offset(0));
        gl.GetTexImage(gl::TEXTURE_2D, 1, gl::BGRA, gl::UNSIGNED_BYTE, Offset(16));
        gl.ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, Offset(20));
        gl.EndConditionalRender();
        let mut found = [CLEAR; 6];
        gl.GetBufferSubData(gl::PIXEL_PACK_BUFFER, 0, 24, &mut found);
        assert_eq!(found, [GREEN, GREEN, GREEN, RED, GREEN, GREEN]);
    });
}

#[test]
fn conditions_on_earlier_queries_cost_one_pass_together() {
    both_ways(|gl, decider| {
        for mode in [gl::QUERY_WAIT, gl::QUERY_NO_WAIT] {
            let frame = cost(gl, || {
                let queries = [true, false, false, false].map(|passes| query(gl, passes, 1));
                for (query, color) in queries.into_iter().zip([GREEN, RED, RED, RED]) {
                    gl.BeginConditionalRender(query, mode);
                    fill(gl, color);
                    gl.EndConditionalRender();
                }
            });
            if decider == Decider::Gpu {
                gl.expect_color(GREEN);
                assert_eq!(["passes", "submits", "stalls"].map(|name| frame[name]), [2, 1, 0]);
            }
        }
    });
}

#[test]
fn a_mode_that_need_not_wait_keeps_the_pass_of_its_query() {
    both_ways(|gl, _| {
        let frame = cost(gl, || {
            gl.clear_to(RED);
            gl.BeginConditionalRender(query(gl, true, 1), gl::QUERY_NO_WAIT);
            fill(gl, GREEN);
            gl.EndConditionalRender();
        });
        gl.expect_color(GREEN);
        assert_eq!(["passes", "submits", "stalls"].map(|name| frame[name]), [1, 1, 0]);
    });
}
