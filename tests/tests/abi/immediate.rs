//! `glBegin` and `glEnd`.

use verglas_tests::*;

fn half(gl: &Gl, left: f32) {
    for [x, y] in [[left, -1.0], [left + 1.0, -1.0], [left + 1.0, 1.0], [left, 1.0]] {
        gl.Vertex2f(x, y);
    }
}

#[test]
fn a_color_set_late_leaves_earlier_vertices_alone() {
    let gl = Gl::compatibility();
    gl.Color4ubv(&RED);
    gl.Begin(gl::QUADS);
    half(&gl, -1.0);
    gl.Color4ubv(&GREEN);
    half(&gl, 0.0);
    gl.End();
    gl.Color4ubv(&BLUE);
    gl.expect_rect(0, 0, 32, 64, RED);
    gl.expect_rect(32, 0, 32, 64, GREEN);
    assert_close(&gl.floats::<4>(gl::CURRENT_COLOR), &[0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn a_batched_primitive_is_drawn_with_the_state_that_it_was_given_under() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Rectf(-1.0, -1.0, 0.0, 1.0);
    gl.ColorMask(false, true, false, true);
    gl.Rectf(0.0, -1.0, 1.0, 1.0);
    gl.expect_rect(0, 0, 32, 64, WHITE);
    gl.expect_rect(32, 0, 32, 64, GREEN);
}

#[test]
fn left_over_vertices_do_not_join_the_next_primitive() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    for corners in [&[[-1.0, 1.0]][..], &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]]] {
        gl.Begin(gl::TRIANGLES);
        corners.iter().for_each(|corner: &[f32; 2]| gl.Vertex2fv(corner));
        gl.End();
    }
    gl.expect_pixel(60, 40, WHITE);
    gl.expect_pixel(4, 30, BLACK);
}

#[test]
fn state_cannot_change_inside_a_primitive() {
    let gl = Gl::compatibility();
    gl.Begin(gl::POINTS);
    gl.Enable(gl::BLEND);
    gl.End();
    gl.expect_error(gl::INVALID_OPERATION);
    assert!(!gl.IsEnabled(gl::BLEND));
    gl.End();
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn an_edge_flag_hides_the_edge_that_starts_at_its_vertex() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Ortho(0.0, 64.0, 0.0, 64.0, -1.0, 1.0);
    gl.PolygonMode(gl::FRONT_AND_BACK, gl::LINE);
    gl.Begin(gl::TRIANGLES);
    for (is_edge, x, y) in [(false, 8.5, 8.5), (true, 56.5, 8.5), (true, 56.5, 56.5)] {
        gl.EdgeFlag(is_edge);
        gl.Vertex2f(x, y);
    }
    gl.End();
    gl.expect_pixel(30, 8, BLACK);
    gl.expect_pixel(56, 30, WHITE);
}

#[test]
fn half_floats_give_attributes_and_attribute_zero_ends_a_run_of_them() {
    const ONE: u16 = 0x3c00;
    const HALF: u16 = 0x3800;
    const MINUS_ONE: u16 = 0xbc00;
    const THREE: u16 = 0x4200;
    let gl = Gl::compatibility();
    let corners = [[MINUS_ONE, MINUS_ONE], [THREE, MINUS_ONE], [MINUS_ONE, THREE]];
    gl.Color3hNV(0, HALF, ONE);
    gl.Begin(gl::TRIANGLES);
    corners.iter().for_each(|corner| gl.Vertex2hvNV(corner));
    gl.End();
    gl.expect_color([0, 128, 255, 255]);

    let text = "!!ARBvp1.0 MOV result.position, vertex.attrib[0]; MOV result.color, vertex.attrib[1]; END";
    gl.ProgramStringARB(gl::VERTEX_PROGRAM_ARB, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_bytes());
    gl.Enable(gl::VERTEX_PROGRAM_ARB);
    gl.Begin(gl::TRIANGLES);
    corners.iter().for_each(|&[x, y]| gl.VertexAttribs2hvNV(0, 2, &[x, y, ONE, HALF]));
    gl.End();
    gl.expect_color([255, 128, 0, 255]);
}
