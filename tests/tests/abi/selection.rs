//! The selection and feedback modes.

use verglas_tests::*;

#[test]
fn only_visible_primitives_are_hits_and_none_is_drawn() {
    let gl = Gl::compatibility();
    let mut records = [0_u32; 9];
    gl.clear_to(BLACK);
    gl.SelectBuffer(records.len(), &mut records);
    gl.RenderMode(gl::SELECT);
    gl.Enable(gl::CULL_FACE);
    gl.PushName(1);
    gl.Rectf(2.0, 2.0, 3.0, 3.0);
    gl.LoadName(2);
    gl.Rectf(1.0, 0.0, 0.0, 1.0);
    gl.LoadName(3);
    gl.Rectf(-9.0, -9.0, 9.0, 9.0);
    assert_eq!(gl.RenderMode(gl::RENDER), 1);
    assert_eq!(records[..5], [1, 1 << 31, 1 << 31, 3, 0]);
    gl.expect_color(BLACK);
}

#[test]
fn feedback_reports_a_clipped_line_in_window_coordinates() {
    let gl = Gl::compatibility();
    let mut values = [0.0_f32; 8];
    gl.FeedbackBuffer(values.len(), gl::_2D, &mut values);
    gl.RenderMode(gl::FEEDBACK);
    gl.PassThrough(7.0);
    gl.Begin(gl::LINES);
    gl.Vertex2f(0.0, 0.0);
    gl.Vertex2f(2.0, 1.0);
    gl.End();
    assert_eq!(gl.RenderMode(gl::RENDER), 7);
    let [pass_through, line] = [gl::PASS_THROUGH_TOKEN, gl::LINE_RESET_TOKEN].map(|token| token as f32);
    assert_close(&values, &[pass_through, 7.0, line, 32.0, 32.0, 64.0, 48.0, 0.0]);
}

#[test]
fn an_overflow_is_reported_and_writes_nothing_past_the_end() {
    let gl = Gl::compatibility();
    let mut values = [-1.0_f32; 4];
    gl.FeedbackBuffer(2, gl::_3D, &mut values);
    gl.RenderMode(gl::FEEDBACK);
    gl.Rectf(0.0, 0.0, 1.0, 1.0);
    assert_eq!(gl.RenderMode(gl::RENDER), -1);
    assert_eq!((values[0], &values[2..]), (gl::POLYGON_TOKEN as f32, &[-1.0; 2][..]));
}

#[test]
fn feedback_and_the_raster_position_see_a_vertex_shaders_outputs() {
    let gl = Gl::compatibility();
    gl.program(
        "void main() { gl_Position = gl_Vertex.yxzw; gl_FrontColor = gl_Color.bgra; }",
        "void main() { gl_FragColor = vec4(1.0); }",
    );
    gl.clear_to(BLACK);
    gl.Color3f(1.0, 0.5, 0.0);
    gl.RasterPos2f(0.5, 0.0);
    assert_close(&gl.floats::<4>(gl::CURRENT_RASTER_POSITION), &[32.0, 48.0, 0.5, 1.0]);

    let mut values = [0.0_f32; 8];
    gl.FeedbackBuffer(values.len(), gl::_3D_COLOR, &mut values);
    gl.RenderMode(gl::FEEDBACK);
    gl.Begin(gl::POINTS);
    gl.Vertex2f(-0.5, 0.0);
    gl.End();
    assert_eq!(gl.RenderMode(gl::RENDER), 8);
    assert_close(&values[1..], &[32.0, 16.0, 0.5, 0.0, 0.5, 1.0, 1.0]);
    gl.expect_color(BLACK);
}
