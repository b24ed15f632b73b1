//! Viewports, rasterization and the per-fragment operations.

use verglas_tests::*;

fn fill(gl: &Gl, color: Color) {
    gl.Color4ubv(&color);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
}

#[test]
fn the_viewport_and_the_scissor_count_from_the_bottom_left() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Viewport(0, 0, 32, 32);
    gl.Scissor(16, 16, 32, 32);
    gl.Enable(gl::SCISSOR_TEST);
    fill(&gl, GREEN);
    gl.expect_rect(16, 16, 16, 16, GREEN);
    assert_eq!(gl.pixels(0, 0, 64, 64).iter().filter(|&&pixel| pixel == GREEN).count(), 256);
}

#[test]
fn counterclockwise_is_the_front() {
    let gl = Gl::compatibility();
    gl.Enable(gl::CULL_FACE);
    fill(&gl, GREEN);
    gl.FrontFace(gl::CW);
    fill(&gl, RED);
    gl.expect_color(GREEN);
}

#[test]
fn blending_mixes_and_a_logic_operation_replaces_it() {
    let gl = Gl::compatibility();
    gl.clear_to(BLUE);
    gl.Enable(gl::BLEND);
    gl.BlendFuncSeparate(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA, gl::ZERO, gl::ONE);
    fill(&gl, [255, 0, 0, 64]);
    gl.expect_color([64, 0, 191, 255]);
    gl.clear_to(WHITE);
    gl.Enable(gl::COLOR_LOGIC_OP);
    gl.LogicOp(gl::XOR);
    fill(&gl, [255, 0, 255, 0]);
    gl.expect_color(GREEN);
}

#[test]
fn logic_operations_combine_saturated_colours_with_any_others() {
    type Operation = fn(u8, u8) -> u8;
    let operations: [(u32, Operation); 8] = [
        (gl::CLEAR, |_, _| 0),
        (gl::AND, |src, dst| src & dst),
        (gl::AND_REVERSE, |src, dst| src & !dst),
        (gl::COPY, |src, _| src),
        (gl::AND_INVERTED, |src, dst| !src & dst),
        (gl::NOOP, |_, dst| dst),
        (gl::XOR, |src, dst| src ^ dst),
        (gl::OR, |src, dst| src | dst),
    ];
    let (src, dst) = ([255, 0, 90, 200], [60, 170, 255, 0]);
    let gl = Gl::compatibility();
    gl.Enable(gl::COLOR_LOGIC_OP);
    for (name, operation) in operations {
        gl.clear_to(dst);
        gl.LogicOp(name);
        fill(&gl, src);
        gl.expect_color(std::array::from_fn(|index| operation(src[index], dst[index])));
    }
}

#[test]
fn clip_depth_from_minus_one_to_one_maps_to_the_depth_range() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Enable(gl::DEPTH_TEST);
    gl.DepthRange(0.5, 1.0);
    gl.Translatef(0.0, 0.0, -0.5);
    fill(&gl, GREEN);
    let mut depth = [0.0_f32];
    gl.ReadPixels(5, 5, 1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &mut depth);
    assert_close(&depth, &[0.625]);
    fill(&gl, RED);
    gl.expect_color(GREEN);
}

#[test]
fn each_face_has_its_own_stencil_operation() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Enable(gl::STENCIL_TEST);
    gl.StencilOpSeparate(gl::FRONT, gl::KEEP, gl::KEEP, gl::INCR);
    gl.StencilOpSeparate(gl::BACK, gl::KEEP, gl::KEEP, gl::DECR_WRAP);
    gl.Rectf(-1.0, -1.0, 0.0, 1.0);
    gl.Rectf(1.0, -1.0, 0.0, 1.0);
    let mut stencil = [0_u8; 4];
    gl.ReadPixels(31, 5, 2, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut stencil);
    assert_eq!(stencil[..2], [1, 255]);
}

#[test]
fn a_polygon_stipple_masks_columns_from_the_left() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.PolygonStipple(&[0x80_u8; 128]);
    gl.Enable(gl::POLYGON_STIPPLE);
    fill(&gl, GREEN);
    gl.expect_rect(8, 0, 1, 64, GREEN);
    gl.expect_rect(9, 0, 7, 64, BLACK);
}

#[test]
fn the_blend_color_is_not_clamped_for_a_float_target() {
    let gl = Gl::compatibility();
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA16F, SIZE, SIZE, 0, gl::RGBA, gl::FLOAT, NULL);
    gl.framebuffer();
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
    gl.ClampColor(gl::CLAMP_FRAGMENT_COLOR, gl::TRUE);
    gl.Enable(gl::BLEND);
    gl.BlendFunc(gl::CONSTANT_COLOR, gl::ZERO);
    gl.BlendColor(2.0, 0.5, 1.0, 1.0);
    fill(&gl, WHITE);
    let mut color = [0.0_f32; 4];
    gl.ReadPixels(5, 5, 1, 1, gl::RGBA, gl::FLOAT, &mut color);
    assert_close(&color, &[2.0, 0.5, 1.0, 1.0]);
}
