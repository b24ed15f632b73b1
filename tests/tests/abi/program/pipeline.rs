//! Separable programs and their pipelines.

use std::ffi::CString;

use super::*;

const SEPARATE_VERTEX: &str = "#version 410
    layout(location = 0) in vec4 position; uniform float level;
    out gl_PerVertex { vec4 gl_Position; }; layout(location = 2) out float shade;
    void main() { gl_Position = position; shade = level; }";

fn separable(gl: &Gl, stage: u32, source: &str) -> u32 {
    gl.CreateShaderProgramv(stage, 1, &[CString::new(source).unwrap().as_ptr()])
}

/// A bound pipeline, and its vertex and fragment programs.
fn pipeline(gl: &Gl) -> [u32; 3] {
    let source =
        fragment("layout(location = 2) in float value; uniform float level;", "vec4(value, level, 0, 1)");
    let vertex = separable(gl, gl::VERTEX_SHADER, SEPARATE_VERTEX);
    let fragment = separable(gl, gl::FRAGMENT_SHADER, &source);
    let pipeline = gl.generate(|gl, count, names| gl.GenProgramPipelines(count, names));
    gl.UseProgramStages(pipeline, gl::VERTEX_SHADER_BIT, vertex);
    gl.UseProgramStages(pipeline, gl::FRAGMENT_SHADER_BIT, fragment);
    gl.BindProgramPipeline(pipeline);
    [pipeline, vertex, fragment]
}

#[test]
fn each_program_of_a_pipeline_has_its_own_uniforms() {
    let gl = Gl::core();
    let [pipeline, vertex, fragment] = pipeline(&gl);
    gl.ProgramUniform1f(fragment, gl.uniform_location(fragment, "level"), 1.0);
    expect_drawn(&gl, GREEN);
    gl.ActiveShaderProgram(pipeline, vertex);
    gl.Uniform1f(gl.uniform_location(vertex, "level"), 1.0);
    expect_drawn(&gl, [255, 255, 0, 255]);
}

#[test]
fn the_current_program_overrides_the_pipeline_while_there_is_one() {
    let gl = Gl::core();
    pipeline(&gl);
    program(&gl, "", "vec4(0, 0, 1, 1)");
    expect_drawn(&gl, BLUE);
    gl.UseProgram(0);
    expect_drawn(&gl, BLACK);
}

#[test]
fn a_program_relinked_as_not_separable_makes_its_pipeline_invalid() {
    let gl = Gl::core();
    let [pipeline, vertex, _] = pipeline(&gl);
    gl.AttachShader(vertex, gl.try_shader(gl::VERTEX_SHADER, SEPARATE_VERTEX).unwrap());
    gl.ProgramParameteri(vertex, gl::PROGRAM_SEPARABLE, 0);
    gl.link(vertex).unwrap();
    gl.ValidateProgramPipeline(pipeline);
    let mut is_valid = 1;
    gl.GetProgramPipelineiv(pipeline, gl::VALIDATE_STATUS, &mut is_valid);
    assert_eq!(is_valid, 0);
    gl.draw_everywhere();
    gl.expect_error(gl::INVALID_OPERATION);
}
