//! ARB_vertex_program and ARB_fragment_program.

use verglas_tests::*;

const VERTEX: u32 = gl::VERTEX_PROGRAM_ARB;
const FRAGMENT: u32 = gl::FRAGMENT_PROGRAM_ARB;
const LOCAL_PLUS_ENV: &str = "!!ARBfp1.0 ADD result.color, program.local[1], program.env[2]; END";

fn load(gl: &Gl, target: u32, name: u32, text: &str) {
    gl.BindProgramARB(target, name);
    gl.ProgramStringARB(target, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_bytes());
    gl.Enable(target);
}

#[track_caller]
fn expect_drawn(gl: &Gl, color: Color) {
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(color);
}

#[test]
fn locals_belong_to_a_program_and_the_environment_to_the_target() {
    let gl = Gl::compatibility();
    gl.ProgramEnvParameter4fARB(FRAGMENT, 2, 0.0, 0.0, 0.0, 1.0);
    for (name, [red, green]) in [(1, [1.0, 0.0]), (2, [0.0, 1.0])] {
        load(&gl, FRAGMENT, name, LOCAL_PLUS_ENV);
        gl.ProgramLocalParameter4fARB(FRAGMENT, 1, red, green, 0.0, 0.0);
    }
    expect_drawn(&gl, GREEN);
    gl.BindProgramARB(FRAGMENT, 1);
    expect_drawn(&gl, RED);
    gl.ProgramEnvParameters4fvEXT(FRAGMENT, 2, 1, &[0.0, 1.0, 1.0, 1.0]);
    expect_drawn(&gl, WHITE);
}

#[test]
fn a_vertex_program_pairs_with_fixed_function_and_yields_to_glsl() {
    let gl = Gl::compatibility();
    load(&gl, VERTEX, 1, "!!ARBvp1.0 OPTION ARB_position_invariant; MOV result.color, {0, 1, 0, 1}; END");
    expect_drawn(&gl, GREEN);
    gl.program_of(&[(
        gl::VERTEX_SHADER,
        "void main() { gl_Position = gl_Vertex; gl_FrontColor = vec4(1); }",
    )]);
    expect_drawn(&gl, WHITE);
}

#[test]
fn a_bad_string_reports_its_place_and_leaves_the_old_one_running() {
    let gl = Gl::compatibility();
    load(&gl, FRAGMENT, 1, "!!ARBfp1.0 MOV result.color, {0, 1, 0, 1}; END");
    assert_eq!(gl.integer(gl::PROGRAM_ERROR_POSITION_ARB), -1);
    load(&gl, FRAGMENT, 1, "!!ARBfp1.0 HOP result.color; END");
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(gl.integer(gl::PROGRAM_ERROR_POSITION_ARB), 11);
    assert_ne!(gl.string(gl::PROGRAM_ERROR_STRING_ARB), "");
    expect_drawn(&gl, GREEN);
}

#[test]
fn deleting_the_bound_program_leaves_one_that_cannot_draw() {
    let gl = Gl::compatibility();
    load(&gl, FRAGMENT, 1, LOCAL_PLUS_ENV);
    gl.BindProgramARB(VERTEX, 1);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.DeleteProgramsARB(1, &1);
    gl.DrawArrays(gl::POINTS, 0, 1);
    gl.expect_error(gl::INVALID_OPERATION);
}
