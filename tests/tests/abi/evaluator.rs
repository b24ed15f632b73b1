//! Evaluators.

use verglas_tests::*;

/// A flat patch over the left half of the viewport, whose automatic normal faces the viewer.
fn left_half(gl: &Gl) {
    let corners = [-1.0, -1.0, 0.0, -1.0, 1.0, 0.0, 0.0, -1.0, 0.0, 0.0, 1.0, 0.0];
    gl.Map2f(gl::MAP2_VERTEX_3, 0.0, 1.0, 6, 2, 0.0, 1.0, 3, 2, &corners);
    gl.Enable(gl::MAP2_VERTEX_3);
    gl.MapGrid2f(3, 0.0, 1.0, 2, 0.0, 1.0);
}

#[test]
fn a_mesh_takes_its_colour_from_a_map_and_leaves_the_current_one() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    left_half(&gl);
    gl.Map2f(gl::MAP2_COLOR_4, 0.0, 1.0, 4, 1, 0.0, 1.0, 4, 1, &[0.0, 1.0, 0.0, 1.0]);
    gl.Enable(gl::MAP2_COLOR_4);
    gl.EvalMesh2(gl::FILL, 0, 3, 0, 2);
    gl.expect_rect(0, 0, 32, 64, GREEN);
    gl.expect_rect(32, 0, 32, 64, BLACK);
    assert_eq!(gl.floats(gl::CURRENT_COLOR), [1.0; 4]);
}

#[test]
fn a_listed_mesh_is_lit_by_its_automatic_normals() {
    let gl = Gl::compatibility();
    gl.NewList(1, gl::COMPILE);
    left_half(&gl);
    gl.EvalMesh2(gl::FILL, 0, 3, 0, 2);
    gl.EndList();
    [gl::LIGHTING, gl::LIGHT0, gl::AUTO_NORMAL].into_iter().for_each(|switch| gl.Enable(switch));
    gl.Normal3f(1.0, 0.0, 0.0);
    gl.CallList(1);
    gl.expect_rect(0, 0, 32, 64, [214, 214, 214, 255]);
}

#[test]
fn control_points_come_back_without_their_stride() {
    let gl = Gl::compatibility();
    gl.Map1d(gl::MAP1_TEXTURE_COORD_2, 1.0, 2.0, 3, 2, &[1.0, 2.0, 9.0, 3.0, 4.0]);
    let mut points = [0.0; 5];
    gl.GetMapfv(gl::MAP1_TEXTURE_COORD_2, gl::COEFF, &mut points);
    assert_eq!(points, [1.0, 2.0, 3.0, 4.0, 0.0]);
}
