//! Each workaround for a driver's fault, forced on.

use verglas_tests::*;

const VERTEX: &str = "#version 330\nin vec4 position; void main() { gl_Position = position; }";

/// A new framebuffer, bound, with a renderbuffer of `format` at each of these points.
fn framebuffer_of(gl: &Gl, format: u32, points: &[u32]) -> u32 {
    let framebuffer = gl.framebuffer();
    for &point in points {
        let renderbuffer = gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names));
        gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl.RenderbufferStorage(gl::RENDERBUFFER, format, SIZE, SIZE);
        gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, renderbuffer);
    }
    framebuffer
}

/// VTK's depth peeling does this.
#[test]
fn the_second_attachment_is_written_after_a_depth_only_draw() {
    for disable in ["", "quirk=needs-color-attachment"] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            let gl = Gl::core();
            let points = [gl::COLOR_ATTACHMENT0, gl::COLOR_ATTACHMENT1];
            let colors = framebuffer_of(&gl, gl::RGBA8, &points);
            gl.DrawBuffers(2, &points);
            gl.ReadBuffer(points[1]);
            gl.clear_to(BLUE);

            framebuffer_of(&gl, gl::DEPTH_COMPONENT24, &[gl::DEPTH_ATTACHMENT]);
            gl.DrawBuffer(gl::NONE);
            gl.Enable(gl::DEPTH_TEST);
            gl.program(VERTEX, "#version 330\nvoid main() {}");
            gl.draw_everywhere();

            gl.BindFramebuffer(gl::FRAMEBUFFER, colors);
            gl.program(VERTEX, "#version 330\nlayout(location = 1) out vec4 second; void main() { second = vec4(0, 1, 0, 1); }");
            gl.draw_everywhere();
            gl.expect_color(GREEN);
        });
    }
}

/// Blits depth alone between two attachments that have stencil too. Returns how many draws that took.
fn draws_of_a_depth_blit(gl: &Gl) -> i64 {
    let [from, to] = [(0.25, 1), (0.75, 2)].map(|(depth, stencil)| {
        let framebuffer = framebuffer_of(gl, gl::DEPTH32F_STENCIL8, &[gl::DEPTH_STENCIL_ATTACHMENT]);
        gl.ClearBufferfi(gl::DEPTH_STENCIL, 0, depth, stencil);
        framebuffer
    });
    let mut depth = 0.0_f32;
    let counts = frail::counts_of(|| {
        gl.BlitNamedFramebuffer(
            from,
            to,
            0,
            0,
            SIZE,
            SIZE,
            0,
            0,
            SIZE,
            SIZE,
            gl::DEPTH_BUFFER_BIT,
            gl::NEAREST,
        );
        gl.ReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &mut depth);
    });
    assert_close(&[depth], &[0.25]);
    counts.calls("vkCmdDraw")
}

#[test]
fn a_depth_blit_is_drawn_only_where_a_copy_would_take_stencil_along() {
    with_environment(&[frail::DRIVER, ("VERGLAS_DISABLE", "quirk=copies-both-aspects")], || {
        let gl = Gl::core();
        assert_eq!(draws_of_a_depth_blit(&gl), 1);
        let mut stencil = 0_u8;
        gl.ReadPixels(0, 0, 1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut stencil);
        assert_eq!(stencil, 2);
    });
    with_environment(&[frail::DRIVER, ("VERGLAS_DISABLE", "no-quirk=copies-both-aspects")], || {
        assert_eq!(draws_of_a_depth_blit(&Gl::core()), 0);
    });
}

#[test]
fn an_anisotropic_filter_that_blurs_is_not_used() {
    for (disable, expected) in [("quirk=blurring-anisotropy", RED), ("no-quirk=blurring-anisotropy", GREEN)] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            let gl = Gl::core();
            gl.texture(gl::TEXTURE_2D);
            for (level, color) in (0..).zip([GREEN, GREEN, RED, RED]) {
                let side = 8 >> level;
                gl.TexImage2D(
                    gl::TEXTURE_2D,
                    level,
                    gl::RGBA8,
                    side,
                    side,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    &[color; 64],
                );
            }
            gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR_MIPMAP_LINEAR);
            gl.TexParameterf(gl::TEXTURE_2D, gl::TEXTURE_MAX_ANISOTROPY, 16.0);
            // A pixel covers eight texels by one, so only an anisotropic filter stays in the first levels.
            gl.program(
                VERTEX,
                "#version 330
                uniform sampler2D image;
                out vec4 color;
                void main() { color = texture(image, gl_FragCoord.xy / vec2(1, 8)); }",
            );
            gl.draw_everywhere();
            gl.expect_color(expected);
        });
    }
}
