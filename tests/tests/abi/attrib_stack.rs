//! The attribute stacks.

use verglas_tests::*;

/// A group, one of its values, and a change to that value.
type Case = (u32, u32, fn(&Gl));

const CASES: &[Case] = &[
    (gl::ACCUM_BUFFER_BIT, gl::ACCUM_CLEAR_VALUE, |gl| gl.ClearAccum(0.5, 0.0, 0.0, 0.0)),
    (gl::COLOR_BUFFER_BIT, gl::ALPHA_TEST_FUNC, |gl| gl.AlphaFunc(gl::LESS, 0.0)),
    (gl::COLOR_BUFFER_BIT, gl::BLEND_DST, |gl| gl.BlendFunc(gl::ONE, gl::ONE)),
    (gl::COLOR_BUFFER_BIT, gl::DRAW_BUFFER, |gl| gl.DrawBuffer(gl::NONE)),
    (gl::CURRENT_BIT, gl::CURRENT_COLOR, |gl| gl.Color3f(0.5, 0.0, 0.0)),
    (gl::CURRENT_BIT, gl::CURRENT_RASTER_POSITION, |gl| gl.WindowPos2i(3, 4)),
    (gl::DEPTH_BUFFER_BIT, gl::DEPTH_CLEAR_VALUE, |gl| gl.ClearDepth(0.5)),
    (gl::ENABLE_BIT, gl::LIGHT5, |gl| gl.Enable(gl::LIGHT5)),
    (gl::ENABLE_BIT, gl::TEXTURE_2D, |gl| gl.Enable(gl::TEXTURE_2D)),
    (gl::ENABLE_BIT, gl::TEXTURE_GEN_T, |gl| gl.Enable(gl::TEXTURE_GEN_T)),
    (gl::EVAL_BIT, gl::MAP1_GRID_SEGMENTS, |gl| gl.MapGrid1f(7, 0.0, 1.0)),
    (gl::FOG_BIT, gl::FOG_END, |gl| gl.Fogf(gl::FOG_END, 9.0)),
    (gl::HINT_BIT, gl::FOG_HINT, |gl| gl.Hint(gl::FOG_HINT, gl::NICEST)),
    (gl::LIGHTING_BIT, gl::SHADE_MODEL, |gl| gl.ShadeModel(gl::FLAT)),
    (gl::LINE_BIT, gl::LINE_WIDTH, |gl| gl.LineWidth(3.0)),
    (gl::LIST_BIT, gl::LIST_BASE, |gl| gl.ListBase(5)),
    (gl::MULTISAMPLE_BIT, gl::SAMPLE_COVERAGE_VALUE, |gl| gl.SampleCoverage(0.5, false)),
    (gl::PIXEL_MODE_BIT, gl::RED_SCALE, |gl| gl.PixelTransferf(gl::RED_SCALE, 2.0)),
    (gl::POINT_BIT, gl::POINT_SIZE, |gl| gl.PointSize(3.0)),
    (gl::POLYGON_BIT, gl::FRONT_FACE, |gl| gl.FrontFace(gl::CW)),
    (gl::SCISSOR_BIT, gl::SCISSOR_BOX, |gl| gl.Scissor(1, 2, 3, 4)),
    (gl::STENCIL_BUFFER_BIT, gl::STENCIL_REF, |gl| gl.StencilFunc(gl::LESS, 3, 7)),
    (gl::TEXTURE_BIT, gl::TEXTURE_BINDING_2D, |gl| gl.BindTexture(gl::TEXTURE_2D, 9)),
    (gl::TRANSFORM_BIT, gl::MATRIX_MODE, |gl| gl.MatrixMode(gl::PROJECTION)),
    (gl::VIEWPORT_BIT, gl::VIEWPORT, |gl| gl.Viewport(1, 2, 3, 4)),
];

#[test]
fn a_group_restores_its_own_state_and_only_that() {
    let gl = Gl::compatibility();
    for &(group, name, change) in CASES {
        let before = gl.floats::<4>(name);
        gl.PushAttrib(group);
        gl.PushAttrib(gl::POLYGON_STIPPLE_BIT);
        change(&gl);
        gl.PopAttrib();
        assert_ne!(gl.floats::<4>(name), before, "{name:#x}");
        gl.PopAttrib();
        assert_eq!(gl.floats::<4>(name), before, "{name:#x}");
    }
}

#[test]
fn restored_state_reaches_the_next_draw() {
    let gl = Gl::compatibility();
    gl.Color3f(0.0, 1.0, 0.0);
    gl.PushAttrib(gl::ALL_ATTRIB_BITS);
    gl.Color3f(1.0, 0.0, 0.0);
    gl.Enable(gl::LIGHTING);
    gl.Viewport(0, 0, 1, 1);
    gl.ColorMask(true, false, false, false);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.PopAttrib();
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(GREEN);
}

#[test]
fn the_client_stack_restores_arrays_and_pixel_storage() {
    let gl = Gl::compatibility();
    gl.PushClientAttrib(gl::CLIENT_ALL_ATTRIB_BITS);
    gl.PixelStorei(gl::UNPACK_ALIGNMENT, 1);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.PopClientAttrib();
    assert_eq!([gl.integer(gl::UNPACK_ALIGNMENT), gl.integer(gl::COLOR_ARRAY)], [4, 0]);
}

#[test]
fn the_stack_has_two_ends() {
    let gl = Gl::compatibility();
    gl.PopAttrib();
    gl.expect_error(gl::STACK_UNDERFLOW);
    let depth = gl.integer(gl::MAX_ATTRIB_STACK_DEPTH);
    (0..=depth).for_each(|_| gl.PushAttrib(0));
    gl.expect_error(gl::STACK_OVERFLOW);
    assert_eq!(gl.integer(gl::ATTRIB_STACK_DEPTH), depth);
}
