//! Compiling, linking, using and deleting.

use super::*;

#[test]
fn a_failed_relink_leaves_the_program_in_use_running() {
    let gl = Gl::core();
    let program = program(&gl, "uniform vec4 tint;", "tint");
    gl.Uniform4f(gl.uniform_location(program, "tint"), 0.0, 1.0, 0.0, 1.0);
    gl.AttachShader(program, gl.try_shader(gl::VERTEX_SHADER, VERTEX).unwrap());
    assert!(gl.link(program).is_err());
    expect_drawn(&gl, GREEN);
    gl.UseProgram(program);
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn a_successful_relink_takes_effect_at_once_with_fresh_uniforms() {
    let gl = Gl::core();
    let program = program(&gl, "uniform vec4 tint = vec4(0, 0, 1, 1);", "tint");
    gl.Uniform4f(gl.uniform_location(program, "tint"), 0.0, 1.0, 0.0, 1.0);
    expect_drawn(&gl, GREEN);
    gl.link(program).unwrap();
    expect_drawn(&gl, BLUE);
}

#[test]
fn a_deleted_program_and_its_shaders_keep_their_names_until_it_leaves_use() {
    let gl = Gl::core();
    let program = program(&gl, "", "vec4(0, 1, 0, 1)");
    let mut shaders = [0; 2];
    gl.GetAttachedShaders(program, 2, NULL, &mut shaders);
    gl.DeleteShader(shaders[0]);
    gl.DeleteProgram(program);
    expect_drawn(&gl, GREEN);
    assert_eq!(parameter(&gl, program, gl::DELETE_STATUS), 1);
    assert!(gl.IsShader(shaders[0]));
    gl.UseProgram(0);
    assert_eq!(
        [gl.IsProgram(program), gl.IsShader(shaders[0]), gl.IsShader(shaders[1])],
        [false, false, true]
    );
}

#[test]
fn a_link_takes_the_source_that_was_compiled_even_if_it_changes_meanwhile() {
    let gl = Gl::core();
    let (program, shader) =
        (gl.unlinked_program(&[(gl::VERTEX_SHADER, VERTEX)]), gl.CreateShader(gl::FRAGMENT_SHADER));
    let source = fragment("", "vec4(0, 1, 0, 1)");
    gl.ShaderSource(shader, 1, &[source.as_ptr()], &(source.len() as i32));
    gl.CompileShader(shader);
    gl.AttachShader(program, shader);
    gl.LinkProgram(program);
    gl.ShaderSource(shader, 1, &[c"nonsense".as_ptr()], NULL);
    gl.CompileShader(shader);
    gl.UseProgram(program);
    assert_eq!(parameter(&gl, program, gl::COMPLETION_STATUS_KHR), 1);
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_terminator_counted_in_a_length_does_not_end_the_source() {
    let gl = Gl::compatibility();
    let shader = gl.CreateShader(gl::VERTEX_SHADER);
    gl.ShaderSource(shader, 2, &[c"void main() ".as_ptr(), c"{}".as_ptr()], &[13, -1]);
    let mut source = [0_u8; 15];
    gl.GetShaderSource(shader, 15, NULL, &mut source);
    assert_eq!(&source, b"void main() {}\0");
}

#[test]
fn handles_name_shaders_and_programs_alike() {
    let gl = Gl::compatibility();
    let (program, shader) = (program(&gl, "", "vec4(1)"), gl.CreateShader(gl::VERTEX_SHADER));
    assert_eq!(gl.GetHandleARB(gl::PROGRAM_OBJECT_ARB), program);
    for (object, kind) in [(program, gl::PROGRAM_OBJECT_ARB), (shader, gl::SHADER_OBJECT_ARB)] {
        let mut found = 0;
        gl.GetObjectParameterivARB(object, gl::OBJECT_TYPE_ARB, &mut found);
        assert_eq!(found as u32, kind);
    }
    gl.DeleteObjectARB(shader);
    assert!(!gl.IsShader(shader));
}

#[test]
fn either_glsl_stage_pairs_with_the_fixed_other() {
    let gl = Gl::compatibility();
    gl.Color3f(0.0, 0.0, 1.0);
    gl.program_of(&[(gl::FRAGMENT_SHADER, "void main() { gl_FragColor = gl_Color.rbga; }")]);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(GREEN);
    gl.program_of(&[(
        gl::VERTEX_SHADER,
        "void main() { gl_Position = ftransform(); gl_FrontColor = gl_Color.bgra; }",
    )]);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(RED);
}

#[test]
fn es_takes_one_shader_for_each_stage() {
    let gl = Gl::es(2, 0);
    let program = gl.CreateProgram();
    gl.AttachShader(program, gl.CreateShader(gl::VERTEX_SHADER));
    gl.AttachShader(program, gl.CreateShader(gl::VERTEX_SHADER));
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(parameter(&gl, program, gl::ATTACHED_SHADERS), 1);
}

#[test]
fn a_geometry_stage_refuses_primitives_that_it_does_not_take() {
    let gl = Gl::core();
    let geometry = "#version 150\nlayout(lines) in; layout(points, max_vertices = 1) out; void main() {}";
    let program = gl.program_of(&[(gl::VERTEX_SHADER, VERTEX), (gl::GEOMETRY_SHADER, geometry)]);
    assert_eq!(parameter(&gl, program, gl::GEOMETRY_INPUT_TYPE) as u32, gl::LINES);
    gl.DrawArrays(gl::LINE_STRIP, 0, 2);
    gl.expect_error(gl::NO_ERROR);
    gl.DrawArrays(gl::TRIANGLES, 0, 3);
    gl.expect_error(gl::INVALID_OPERATION);
}

/// The validation layer objects if they take a location each, which is more than lavapipe's geometry stage has.
#[test]
fn many_small_geometry_inputs_are_packed() {
    let gl = Gl::core();
    let vertex = "#version 150
        in vec4 position;
        out float counts[16];
        void main() {
            gl_Position = position;
            for (int i = 0; i < 16; i++) counts[i] = float(i);
        }";
    let geometry = "#version 150
        #extension GL_ARB_arrays_of_arrays : require
        layout(triangles) in;
        layout(triangle_strip, max_vertices = 3) out;
        in float counts[][16];
        out float sum;
        void main() {
            for (int vertex = 0; vertex < 3; vertex++) {
                gl_Position = gl_in[vertex].gl_Position;
                sum = 0.0;
                for (int i = 0; i < 16; i++) sum += counts[vertex][i];
                EmitVertex();
            }
        }";
    let fragment = "#version 150\nin float sum; out vec4 color; void main() { color = vec4(sum / 255.0); }";
    gl.program_of(&[
        (gl::VERTEX_SHADER, vertex),
        (gl::GEOMETRY_SHADER, geometry),
        (gl::FRAGMENT_SHADER, fragment),
    ]);
    gl.draw_everywhere();
    gl.expect_color([120; 4]);
}

#[test]
fn a_failed_compile_reaches_the_debug_output() {
    let gl = Gl::new(Setup { debug: true, ..Setup::default() });
    let log = gl.try_shader(gl::VERTEX_SHADER, "void main() { nonsense; }").unwrap_err();
    let (mut source, mut message) = (0, [0_u8; 256]);
    assert_eq!(gl.GetDebugMessageLog(1, 256, &mut source, NULL, NULL, NULL, NULL, &mut message), 1);
    assert_eq!(source, gl::DEBUG_SOURCE_SHADER_COMPILER);
    assert!(message.starts_with(log.as_bytes()));
}

#[test]
fn an_advanced_equation_blends_with_what_lay_there_at_the_last_barrier() {
    let gl = Gl::core();
    let declarations =
        "#extension GL_KHR_blend_equation_advanced : require\nlayout(blend_support_difference) out;";
    program(&gl, declarations, "vec4(1, 1, 0, 1)");
    gl.clear_to(RED);
    gl.Enable(gl::BLEND);
    gl.BlendEquation(gl::DIFFERENCE_KHR);
    for color in [GREEN, RED] {
        gl.BlendBarrierKHR();
        gl.draw_everywhere();
        gl.expect_color(color);
    }
    gl.BlendEquation(gl::MULTIPLY_KHR);
    gl.draw_everywhere();
    gl.expect_error(gl::INVALID_OPERATION);
}
