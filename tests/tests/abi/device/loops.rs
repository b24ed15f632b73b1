//! Attachments that are sampled.

use verglas_tests::*;

use super::{attach_texture, cover, on_frail_gpu};

const VERTEX: &str =
    "#version 330\nlayout(location = 0) in vec4 position; void main() { gl_Position = position; }";

/// A program that makes its colour from `texel`, which is that of the bound texture at the same pixel.
fn program(gl: &Gl, color: &str) -> u32 {
    let fragment = format!(
        "#version 330
        uniform sampler2D source;
        out vec4 color;
        void main() {{ vec4 texel = texelFetch(source, ivec2(gl_FragCoord.xy), 0); color = {color}; }}"
    );
    gl.program(VERTEX, &fragment)
}

/// With the device's own feedback loops, with snapshots in their place, and with either in the general layout.
#[track_caller]
fn in_every_way(test: fn(&Gl)) {
    for loops in ["", "feedback-loops"] {
        for layouts in ["", "quirk=free-general-layout"] {
            on_frail_gpu(&format!("{loops},{layouts}"), || test(&Gl::compatibility()));
        }
    }
}

#[test]
fn each_texture_barrier_lets_a_draw_read_what_the_last_one_wrote() {
    in_every_way(|gl| {
        gl.framebuffer();
        attach_texture(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8);
        gl.UseProgram(program(gl, "texel + vec4(0.0, 0.2, 0.0, 0.0)"));
        let frame = first_cost(gl, || {
            gl.clear_to(BLACK);
            for _ in 0..5 {
                gl.TextureBarrier();
                gl.draw_rect([-1.0, -1.0], [0.0, 1.0]);
                gl.draw_rect([0.0, -1.0], [1.0, 1.0]);
            }
        });
        assert_eq!(frame["passes"], 6);
        gl.expect_color(GREEN);
    });
}

#[test]
fn depth_that_is_sampled_while_it_is_only_tested_shows_the_earlier_draws() {
    in_every_way(|gl| {
        gl.framebuffer();
        attach_texture(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8);
        attach_texture(gl, gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH32F_STENCIL8);
        let show_depth = program(gl, "vec4(texel.rrr, 1.0)");
        gl.Enable(gl::DEPTH_TEST);
        gl.DepthFunc(gl::ALWAYS);
        // Deferred lights count in the stencil buffer while they sample depth.
        gl.Enable(gl::STENCIL_TEST);
        gl.StencilOp(gl::KEEP, gl::KEEP, gl::INCR);
        let frame = first_cost(gl, || {
            gl.clear_to(RED);
            for (z, left) in [(0.0, -1.0), (1.0, 0.0)] {
                gl.UseProgram(0);
                gl.DepthMask(true);
                cover(gl, RED, z);
                gl.UseProgram(show_depth);
                gl.DepthMask(false);
                gl.draw_everywhere();
                gl.draw_rect([left, -1.0], [1.0, 1.0]);
                gl.ColorMask(false, true, true, true);
            }
        });
        assert_eq!(frame["passes"], 4);
        gl.expect_color([128, 255, 255, 255]);
        let mut count = 0_u8;
        gl.ReadPixels(SIZE - 1, 0, 1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut count);
        assert_eq!(count, 6);
    });
}

#[test]
fn drawing_to_one_level_from_another_is_no_loop() {
    in_every_way(|gl| {
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::RGBA8, 2 * SIZE, 2 * SIZE);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MAX_LEVEL, 0);
        gl.ClearTexImage(texture, 0, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
        gl.framebuffer();
        gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 1);
        gl.UseProgram(program(gl, "texel"));
        let frame = first_cost(gl, || {
            gl.clear_to(RED);
            gl.draw_everywhere();
        });
        assert_eq!(frame["passes"], 1);
        gl.expect_color(GREEN);
    });
}

#[test]
fn an_upload_between_two_draws_of_a_loop_reaches_the_second() {
    in_every_way(|gl| {
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::RGBA8, 2 * SIZE, 2 * SIZE);
        gl.framebuffer();
        gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 1);
        gl.UseProgram(program(gl, "texel"));
        for color in [RED, GREEN] {
            gl.ClearTexImage(texture, 0, gl::RGBA, gl::UNSIGNED_BYTE, &color);
            gl.draw_everywhere();
        }
        gl.expect_color(GREEN);
    });
}
