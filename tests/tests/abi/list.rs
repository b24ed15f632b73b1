//! Display lists.

use verglas_tests::*;

fn compile(gl: &Gl, commands: impl FnOnce()) -> u32 {
    let list = gl.GenLists(1);
    gl.NewList(list, gl::COMPILE);
    commands();
    gl.EndList();
    list
}

#[test]
fn compiling_changes_nothing_until_the_list_is_called() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    let list = compile(&gl, || {
        gl.Enable(gl::CULL_FACE);
        gl.Color4ubv(&GREEN);
        gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    });
    gl.expect_color(BLACK);
    assert!(!gl.IsEnabled(gl::CULL_FACE));
    gl.CallList(list);
    gl.expect_color(GREEN);
    assert!(gl.IsEnabled(gl::CULL_FACE));
    assert_close(&gl.floats::<4>(gl::CURRENT_COLOR), &[0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn a_list_takes_what_it_does_not_set_from_its_caller() {
    let gl = Gl::compatibility();
    let list = compile(&gl, || gl.Rectf(-1.0, -1.0, 1.0, 1.0));
    for color in [RED, BLUE] {
        gl.Color4ubv(&color);
        gl.CallList(list);
        gl.expect_color(color);
    }
}

#[test]
fn a_list_keeps_copies_of_arrays_and_of_what_pointers_point_at() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    let mut corners = [-1.0_f32, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0];
    let mut fog = [0.25_f32, 0.5, 0.75, 1.0];
    gl.VertexPointer(2, gl::FLOAT, 0, &corners[..]);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    let list = compile(&gl, || {
        gl.Fogfv(gl::FOG_COLOR, &fog[..]);
        gl.DrawArrays(gl::QUADS, 0, 4);
    });
    corners.fill(0.0);
    fog.fill(0.0);
    std::hint::black_box((&corners, &fog));
    gl.CallList(list);
    gl.expect_color(WHITE);
    assert_close(&gl.floats::<4>(gl::FOG_COLOR), &[0.25, 0.5, 0.75, 1.0]);
}

#[test]
fn a_list_of_vertices_can_be_called_inside_a_primitive() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    let list = compile(&gl, || [[-1, -1], [1, -1], [1, 1]].iter().for_each(|corner| gl.Vertex2iv(corner)));
    gl.Begin(gl::QUADS);
    gl.CallList(list);
    gl.Vertex2i(-1, 1);
    gl.End();
    gl.expect_color(WHITE);
}

#[test]
fn errors_come_when_the_list_runs_and_do_not_stop_it() {
    let gl = Gl::compatibility();
    let list = compile(&gl, || {
        gl.DepthFunc(gl::RED);
        gl.LineWidth(3.0);
    });
    gl.expect_error(gl::NO_ERROR);
    gl.CallList(list);
    gl.expect_error(gl::INVALID_ENUM);
    assert_eq!(gl.integer(gl::LINE_WIDTH), 3);
}

#[test]
fn a_list_that_calls_itself_stops_at_the_nesting_limit() {
    let gl = Gl::compatibility();
    gl.NewList(7, gl::COMPILE);
    gl.Translatef(1.0, 0.0, 0.0);
    gl.CallList(7);
    gl.EndList();
    gl.ListBase(5);
    gl.CallLists(1, gl::UNSIGNED_BYTE, &[2_u8]);
    assert_eq!(gl.floats::<16>(gl::MODELVIEW_MATRIX)[12], gl.integer(gl::MAX_LIST_NESTING) as f32);
}

#[test]
fn lists_that_follow_one_another_each_draw_their_own_vertices_under_the_state_of_the_call() {
    let gl = Gl::compatibility();
    let left = compile(&gl, || gl.Rectf(-1.0, -1.0, 0.0, 1.0));
    let right = compile(&gl, || gl.Rectf(0.0, -1.0, 1.0, 1.0));
    let triangle = [-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0];
    gl.buffer(gl::ARRAY_BUFFER, &triangle);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.Enable(gl::BLEND);
    gl.BlendFunc(gl::ONE, gl::ONE);
    for step in [10, 20] {
        gl.clear_to(BLACK);
        gl.Color4ub(step, 0, 0, 0);
        [left, right, left, left].into_iter().for_each(|list| gl.CallList(list));
        gl.DrawArrays(gl::TRIANGLES, 0, 3);
        [left, right].into_iter().for_each(|list| gl.CallList(list));
        gl.expect_rect(0, 0, SIZE / 2, SIZE, [5 * step, 0, 0, 255]);
        gl.expect_rect(SIZE / 2, 0, SIZE / 2, SIZE, [3 * step, 0, 0, 255]);
    }
}

#[test]
fn a_list_that_is_executed_as_it_is_compiled_keeps_each_of_its_like_draws() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[[-1.0_f32, -1.0], [3.0, -1.0], [-1.0, 3.0]]);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    let three_times = 3 * (SIZE * SIZE) as u32;
    let samples = |work: &dyn Fn()| {
        let mut samples = 0_u32;
        gl.GetQueryObjectuiv(gl.measure(gl::SAMPLES_PASSED, work), gl::QUERY_RESULT, &mut samples);
        samples
    };
    let compiling = samples(&|| {
        gl.NewList(1, gl::COMPILE_AND_EXECUTE);
        (0..3).for_each(|_| gl.DrawArrays(gl::TRIANGLES, 0, 3));
        gl.EndList();
    });
    assert_eq!(compiling, three_times);
    assert_eq!(samples(&|| gl.CallList(1)), three_times);
}
