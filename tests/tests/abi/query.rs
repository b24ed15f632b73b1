//! Queries and conditional rendering.

use verglas_tests::*;

fn result(gl: &Gl, query: u32) -> u32 {
    let mut result = u32::MAX;
    gl.GetQueryObjectuiv(query, gl::QUERY_RESULT, &mut result);
    result
}

#[test]
fn samples_are_counted_across_flushes_and_clears_are_not() {
    let gl = Gl::compatibility();
    let query = gl.measure(gl::SAMPLES_PASSED, || {
        gl.Rectf(-1.0, -1.0, 0.0, 0.0);
        gl.Finish();
        gl.ColorMask(true, false, true, true);
        gl.clear_to(RED);
        gl.ColorMask(true, true, true, true);
        gl.DrawPixels(2, 1, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    });
    assert_eq!(result(&gl, query), 32 * 32 + 2);
}

#[test]
fn occlusion_targets_exclude_each_other() {
    let gl = Gl::compatibility();
    gl.measure(gl::SAMPLES_PASSED, || gl.BeginQuery(gl::ANY_SAMPLES_PASSED, 99));
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn a_condition_governs_draws_and_clears_until_it_ends() {
    let gl = Gl::compatibility();
    let nothing = gl.measure(gl::ANY_SAMPLES_PASSED, || {});
    gl.BeginConditionalRender(nothing, gl::QUERY_WAIT_INVERTED);
    gl.clear_to(GREEN);
    gl.EndConditionalRender();
    gl.BeginConditionalRender(nothing, gl::QUERY_WAIT);
    gl.clear_to(RED);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.EndConditionalRender();
    gl.expect_color(GREEN);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(WHITE);
}

#[test]
fn a_result_goes_to_the_bound_query_buffer_if_it_fits() {
    let gl = Gl::compatibility();
    let query = gl.measure(gl::SAMPLES_PASSED, || gl.Rectf(-1.0, -1.0, 1.0, 1.0));
    gl.buffer(gl::QUERY_BUFFER, &[7_u32; 2]);
    gl.GetQueryObjectui64v(query, gl::QUERY_RESULT, Offset(4));
    gl.expect_error(gl::INVALID_OPERATION);
    gl.GetQueryObjectuiv(query, gl::QUERY_RESULT, Offset(4));
    let mut words = [0_u32; 2];
    gl.GetBufferSubData(gl::QUERY_BUFFER, 0, 8, &mut words);
    assert_eq!(words, [7, 64 * 64]);
}

#[test]
fn a_result_makes_every_earlier_one_available() {
    let gl = Gl::compatibility();
    let earlier = gl.measure(gl::SAMPLES_PASSED, || gl.Rectf(-1.0, -1.0, 1.0, 1.0));
    assert_eq!(result(&gl, gl.measure(gl::SAMPLES_PASSED, || {})), 0);
    let mut available = 0;
    gl.GetQueryObjectuiv(earlier, gl::QUERY_RESULT_AVAILABLE, &mut available);
    assert_eq!(available, 1);
}
