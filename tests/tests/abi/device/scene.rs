//! A frame that passes through most of the back end: uploads, buffers, mipmaps, a masked clear, a
//! multisampled target, blending, stencil, and blits of colour and stencil.

use verglas_tests::*;

const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const HALF: i32 = SIZE / 2;
const YELLOW: Color = [255, 255, 0, 255];

/// Makes all its objects anew, and checks nothing, so that it can run while calls fail.
pub fn draw(gl: &Gl) {
    let framebuffer = gl.framebuffer();
    let attachments =
        [(gl::RGBA8, gl::COLOR_ATTACHMENT0), (gl::DEPTH24_STENCIL8, gl::DEPTH_STENCIL_ATTACHMENT)];
    let renderbuffers = attachments.map(|(format, attachment)| {
        let renderbuffer = gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names));
        gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, 4, format, SIZE, SIZE);
        gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, attachment, gl::RENDERBUFFER, renderbuffer);
        renderbuffer
    });
    gl.clear_to(BLACK);
    gl.ColorMask(true, false, false, false);
    gl.clear_to(WHITE);
    gl.ColorMask(true, true, true, true);
    gl.ClearStencil(0);
    gl.Clear(gl::STENCIL_BUFFER_BIT);

    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGB8, 4, 4, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[GREEN; 16]);
    gl.GenerateMipmap(gl::TEXTURE_2D);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 2);
    let buffer = gl.buffer(gl::ARRAY_BUFFER, &SQUARE);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    let enables = [gl::TEXTURE_2D, gl::BLEND, gl::STENCIL_TEST];
    enables.into_iter().for_each(|flag| gl.Enable(flag));
    gl.BlendFunc(gl::ONE, gl::ONE);
    gl.StencilFunc(gl::ALWAYS, 5, !0_u32);
    gl.StencilOp(gl::KEEP, gl::KEEP, gl::REPLACE);
    gl.Viewport(0, 0, HALF, SIZE);
    gl.DrawElements(gl::TRIANGLE_FAN, 4, gl::UNSIGNED_BYTE, &[0_u8, 1, 2, 3]);
    enables.into_iter().for_each(|flag| gl.Disable(flag));

    gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
    gl.BlitFramebuffer(
        0,
        0,
        SIZE,
        SIZE,
        0,
        0,
        SIZE,
        SIZE,
        gl::COLOR_BUFFER_BIT | gl::STENCIL_BUFFER_BIT,
        gl::NEAREST,
    );
    gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
    gl.DeleteFramebuffers(1, &framebuffer);
    gl.DeleteRenderbuffers(2, &renderbuffers);
    gl.DeleteTextures(1, &texture);
    gl.DeleteBuffers(1, &buffer);
}

#[track_caller]
pub fn check(gl: &Gl) {
    gl.expect_rect(0, 0, HALF, SIZE, YELLOW);
    gl.expect_rect(HALF, 0, HALF, SIZE, RED);
    let mut stencil = [0xff_u8; 4];
    gl.ReadPixels(HALF - 2, 0, 4, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut stencil);
    assert_eq!(stencil, [5, 5, 0, 0]);
}
