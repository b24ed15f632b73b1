//! Framebuffer objects, clears, blits and reads.

mod window;

use verglas_tests::*;

/// Attaches a new 16 by 16 renderbuffer to the bound framebuffer.
fn attach(gl: &Gl, point: u32, format: u32, samples: i32) -> u32 {
    let renderbuffer = gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names));
    gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
    gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 16, 16);
    gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, renderbuffer);
    renderbuffer
}

fn status(gl: &Gl) -> u32 {
    gl.CheckFramebufferStatus(gl::FRAMEBUFFER)
}

#[test]
fn a_clear_obeys_the_scissor_and_the_colour_mask() {
    let gl = Gl::compatibility();
    gl.clear_to(RED);
    gl.Enable(gl::SCISSOR_TEST);
    gl.Scissor(-4, -4, 12, 12);
    gl.ColorMask(false, true, true, true);
    gl.clear_to(GREEN);
    gl.expect_rect(0, 0, 8, 8, [255, 255, 0, 255]);
    gl.expect_pixel(8, 8, RED);
}

#[test]
fn an_incomplete_framebuffer_names_its_fault_and_refuses_commands() {
    let gl = Gl::compatibility();
    gl.framebuffer();
    assert_eq!(status(&gl), gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::DEPTH_COMPONENT16, 0);
    assert_eq!(status(&gl), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 0);
    let depth = attach(&gl, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 4);
    assert_eq!(status(&gl), gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    gl.Clear(gl::COLOR_BUFFER_BIT);
    gl.expect_error(gl::INVALID_FRAMEBUFFER_OPERATION);
    gl.DeleteRenderbuffers(1, &depth);
    assert_eq!(status(&gl), gl::FRAMEBUFFER_COMPLETE);
}

#[test]
fn a_format_without_alpha_reads_and_blits_as_opaque() {
    let gl = Gl::compatibility();
    gl.framebuffer();
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGB8, 0);
    gl.clear_to([0, 255, 0, 0]);
    gl.expect_pixel(3, 3, GREEN);
    gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
    gl.BlitFramebuffer(0, 0, 16, 16, 0, 0, 64, 64, gl::COLOR_BUFFER_BIT, gl::NEAREST);
    gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
    gl.expect_color(GREEN);
}

#[test]
fn each_draw_buffer_is_cleared_on_its_own() {
    let gl = Gl::compatibility();
    gl.framebuffer();
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 0);
    attach(&gl, gl::COLOR_ATTACHMENT1, gl::RGBA8I, 0);
    gl.DrawBuffers(3, &[gl::COLOR_ATTACHMENT1, gl::NONE, gl::COLOR_ATTACHMENT0]);
    gl.ClearBufferiv(gl::COLOR, 0, &[-3, 200, 0, 1]);
    gl.ClearBufferfv(gl::COLOR, 2, &[0.0, 0.0, 1.0, 1.0]);
    gl.expect_pixel(0, 0, BLUE);
    gl.ReadBuffer(gl::COLOR_ATTACHMENT1);
    let mut integers = [0_i32; 4];
    gl.ReadPixels(0, 0, 1, 1, gl::RGBA_INTEGER, gl::INT, &mut integers);
    assert_eq!(integers, [-3, 127, 0, 1]);
}

#[test]
fn a_multisampled_framebuffer_is_read_through_a_resolve() {
    let gl = Gl::compatibility();
    gl.framebuffer();
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 3);
    assert_eq!(gl.integer(gl::SAMPLES), 4);
    gl.clear_to(GREEN);
    gl.pixel(0, 0);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
    gl.BlitFramebuffer(0, 0, 16, 16, 8, 24, 24, 8, gl::COLOR_BUFFER_BIT, gl::NEAREST);
    gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
    gl.expect_rect(8, 8, 16, 16, GREEN);
    gl.expect_pixel(7, 7, CLEAR);
}

#[test]
fn srgb_is_encoded_only_while_it_is_enabled() {
    let gl = Gl::compatibility();
    gl.framebuffer();
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::SRGB8_ALPHA8, 0);
    gl.clear_to([128; 4]);
    gl.expect_pixel(0, 0, [128; 4]);
    gl.Enable(gl::FRAMEBUFFER_SRGB);
    gl.clear_to([128; 4]);
    gl.expect_pixel(0, 0, [188, 188, 188, 128]);
}

#[test]
fn a_read_leaves_pixels_outside_the_framebuffer_untouched() {
    let gl = Gl::compatibility();
    gl.clear_to(RED);
    let mut pixels = [BLUE; 4];
    gl.ReadPixels(-1, 63, 2, 2, gl::RGBA, gl::UNSIGNED_BYTE, &mut pixels);
    assert_eq!(pixels, [BLUE, RED, BLUE, BLUE]);
}

#[test]
fn a_read_that_overruns_its_buffer_writes_nothing() {
    let gl = Gl::compatibility();
    let mut pixels = [BLUE; 2];
    gl.ReadnPixels(0, 0, 2, 1, gl::RGBA, gl::UNSIGNED_BYTE, 7, &mut pixels);
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(pixels, [BLUE; 2]);
}

#[test]
fn a_layered_clear_reaches_every_layer() {
    let gl = Gl::core();
    let texture = gl.texture(gl::TEXTURE_2D_ARRAY);
    gl.TexImage3D(gl::TEXTURE_2D_ARRAY, 0, gl::RGBA8, 4, 4, 3, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.framebuffer();
    gl.FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0);
    gl.clear_to(GREEN);
    gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, 2);
    gl.expect_rect(0, 0, 4, 4, GREEN);
    gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, 3);
    assert_eq!(status(&gl), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

#[test]
fn clearing_a_named_framebuffer_leaves_the_bound_one_in_use() {
    let gl = Gl::compatibility();
    let other = gl.framebuffer();
    attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 0);
    gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.ClearNamedFramebufferfv(other, gl::COLOR, 0, &[1.0, 0.0, 0.0, 1.0]);
    gl.clear_to(GREEN);
    gl.expect_color(GREEN);
    gl.BindFramebuffer(gl::FRAMEBUFFER, other);
    gl.expect_pixel(0, 0, RED);
}

#[test]
fn probing_pixel_by_pixel_still_sees_every_change() {
    let gl = Gl::compatibility();
    gl.clear_to(RED);
    gl.Enable(gl::SCISSOR_TEST);
    for (x, color) in [(3, GREEN), (5, BLUE)] {
        gl.Scissor(x, 2, 1, 1);
        gl.clear_to(color);
        (8..20).for_each(|x| gl.expect_pixel(x, 2, RED));
        assert_eq!(gl.pixels(x, 1, 2, 2), [RED, RED, color, RED]);
    }
    gl.Disable(gl::SCISSOR_TEST);
    gl.clear_to(WHITE);
    gl.expect_pixel(3, 2, WHITE);
}

#[test]
fn a_layered_clear_reaches_layers_that_only_one_attachment_has() {
    let gl = Gl::core();
    gl.framebuffer();
    let [_, deep] = [(gl::COLOR_ATTACHMENT0, 2), (gl::COLOR_ATTACHMENT1, 4)].map(|(point, layers)| {
        let texture = gl.texture(gl::TEXTURE_2D_ARRAY);
        gl.TexStorage3D(gl::TEXTURE_2D_ARRAY, 1, gl::RGBA8, 4, 4, layers);
        gl.FramebufferTexture(gl::FRAMEBUFFER, point, texture, 0);
        texture
    });
    gl.DrawBuffers(2, &[gl::COLOR_ATTACHMENT0, gl::COLOR_ATTACHMENT1]);
    gl.clear_to(GREEN);
    gl.framebuffer();
    gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, deep, 0, 3);
    gl.expect_pixel(0, 0, GREEN);
}

#[test]
fn es_reads_depth_in_the_high_bits_of_the_packed_type() {
    let gl = Gl::es(3, 0);
    gl.ClearDepthf(1.0);
    gl.Clear(gl::DEPTH_BUFFER_BIT);
    let mut depth = 0_u32;
    gl.ReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::UNSIGNED_INT_24_8, &mut depth);
    assert_eq!(depth >> 8, 0xff_ffff);
}

#[test]
fn a_depth_blit_keeps_the_stencil_beside_it() {
    let gl = Gl::core();
    for format in [gl::DEPTH24_STENCIL8, gl::DEPTH32F_STENCIL8] {
        let [from, to] = [(0.25, 1), (0.75, 2)].map(|(depth, stencil)| {
            let framebuffer = gl.framebuffer();
            attach(&gl, gl::DEPTH_STENCIL_ATTACHMENT, format, 0);
            gl.ClearBufferfi(gl::DEPTH_STENCIL, 0, depth, stencil);
            framebuffer
        });
        gl.BlitNamedFramebuffer(from, to, 0, 0, 16, 16, 0, 0, 16, 16, gl::DEPTH_BUFFER_BIT, gl::NEAREST);
        let (mut depth, mut stencil) = (0.0_f32, 0_u8);
        gl.ReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &mut depth);
        gl.ReadPixels(0, 0, 1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut stencil);
        assert_close(&[depth, stencil.into()], &[0.25, 2.0]);
    }
}
