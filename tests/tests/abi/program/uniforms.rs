//! Setting uniforms, reading them back, and drawing with them.

use super::*;

fn floats<const N: usize>(gl: &Gl, program: u32, name: &str) -> [f32; N] {
    let mut values = [f32::NAN; N];
    gl.GetUniformfv(program, gl.uniform_location(program, name), &mut values);
    values
}

#[test]
fn a_uniform_keeps_its_value_across_program_switches() {
    let gl = Gl::core();
    // One block is small enough to push, and the other goes into a buffer.
    let programs =
        [("tint[1]", "tint[0]", GREEN), ("tint[200]", "tint[199]", BLUE)].map(|(array, element, color)| {
            let program = program(&gl, &format!("uniform vec4 {array};"), element);
            gl.Uniform4fv(
                gl.uniform_location(program, element),
                1,
                &color.map(|channel| f32::from(channel) / 255.0),
            );
            (program, color)
        });
    for (program, color) in programs.repeat(2) {
        gl.UseProgram(program);
        expect_drawn(&gl, color);
    }
}

#[test]
fn a_transposed_matrix_is_stored_by_columns() {
    let gl = Gl::core();
    let program = program(&gl, "uniform mat2x3 m[2];", "vec4(m[1][1], m[0][0].x)");
    let rows = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0, 3.0, 1.0, 4.0, 0.0];
    gl.UniformMatrix2x3fv(gl.uniform_location(program, "m"), 2, true, &rows);
    assert_eq!(floats(&gl, program, "m[1]"), [2.0, 3.0, 4.0, 0.0, 1.0, 0.0]);
    expect_drawn(&gl, GREEN);
}

#[test]
fn elements_past_the_end_of_an_array_are_ignored() {
    let gl = Gl::core();
    let program = program(&gl, "uniform float a[2]; uniform float b;", "vec4(a[0], a[1], b, 1)");
    gl.Uniform1fv(gl.uniform_location(program, "a[1]"), 3, &[1.0; 3]);
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_boolean_takes_any_number_and_reads_back_as_zero_or_one() {
    let gl = Gl::core();
    let program = program(&gl, "uniform bvec4 b;", "vec4(b)");
    gl.Uniform4f(gl.uniform_location(program, "b"), -0.0, 0.25, 0.0, -3.0);
    assert_eq!(floats(&gl, program, "b"), [0.0, 1.0, 0.0, 1.0]);
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_value_of_the_wrong_type_size_or_count_changes_nothing() {
    let gl = Gl::core();
    let program = program(&gl, "uniform vec2 v = vec2(0, 1);", "v.xyxy");
    let location = gl.uniform_location(program, "v");
    let mistakes: [&dyn Fn(); 4] = [
        &|| gl.Uniform2i(location, 1, 1),
        &|| gl.Uniform3f(location, 1.0, 1.0, 1.0),
        &|| gl.Uniform2fv(location, 2, &[1.0; 4]),
        &|| gl.Uniform2f(location + 1, 1.0, 1.0),
    ];
    for mistake in mistakes {
        mistake();
        gl.expect_error(gl::INVALID_OPERATION);
    }
    gl.Uniform2f(-1, 1.0, 1.0);
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_bounded_query_refuses_a_buffer_that_is_too_small() {
    let gl = Gl::core();
    let program = program(&gl, "uniform vec2 v = vec2(1.4, 1.6);", "v.xyxy");
    let mut values = [7; 2];
    gl.GetnUniformiv(program, gl.uniform_location(program, "v"), 7, &mut values);
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(values, [7; 2]);
    gl.GetnUniformiv(program, gl.uniform_location(program, "v"), 8, &mut values);
    assert_eq!(values, [1, 2]);
}

#[test]
fn a_sampler_follows_its_unit_and_may_not_share_it_with_another_type() {
    let gl = Gl::core();
    let declarations = "uniform sampler2D flat_image; uniform sampler3D volume;";
    let program = program(&gl, declarations, "texture(flat_image, vec2(0)) + texture(volume, vec3(0))");
    for (unit, color) in [(1, RED), (2, GREEN)] {
        gl.ActiveTexture(gl::TEXTURE0 + unit);
        gl.texture(gl::TEXTURE_2D);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[color]);
    }
    for (unit, color) in [(1, RED), (2, GREEN)] {
        gl.Uniform1i(gl.uniform_location(program, "flat_image"), unit);
        expect_drawn(&gl, color);
    }
    gl.Uniform1i(gl.uniform_location(program, "volume"), -1);
    gl.expect_error(gl::INVALID_VALUE);
    gl.Uniform1i(gl.uniform_location(program, "volume"), 2);
    gl.ValidateProgram(program);
    assert_eq!(parameter(&gl, program, gl::VALIDATE_STATUS), 0);
    gl.draw_everywhere();
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn samplers_of_two_types_may_be_left_on_unit_zero_but_not_bound_to_it() {
    let gl = Gl::core();
    for (layout, is_valid) in [("", 1), ("layout(binding = 0)", 0)] {
        let declarations = format!("{layout} uniform sampler2D a; {layout} uniform sampler3D b;");
        let program = program(&gl, &declarations, "texture(a, vec2(0)) + texture(b, vec3(0))");
        gl.ValidateProgram(program);
        assert_eq!(parameter(&gl, program, gl::VALIDATE_STATUS), is_valid);
    }
}

#[test]
fn a_block_reads_the_buffer_at_its_binding() {
    let gl = Gl::core();
    let program = program(&gl, "layout(binding = 1) uniform B { vec4 tint; };", "tint");
    gl.BindBufferBase(gl::UNIFORM_BUFFER, 1, gl.buffer(gl::UNIFORM_BUFFER, &[1.0_f32, 0.0, 0.0, 1.0]));
    gl.BindBufferBase(gl::UNIFORM_BUFFER, 2, gl.buffer(gl::UNIFORM_BUFFER, &[0.0_f32, 1.0, 0.0, 1.0]));
    expect_drawn(&gl, RED);
    gl.UniformBlockBinding(program, 0, 2);
    expect_drawn(&gl, GREEN);
}

#[test]
fn contexts_that_share_a_program_each_give_it_their_own_state() {
    let gl = Gl::compatibility();
    let source = "uniform float alpha; void main() { gl_FragColor = vec4(gl_Fog.color.rgb, alpha); }";
    let program = gl.program_of(&[(gl::FRAGMENT_SHADER, source)]);
    gl.Fogfv(gl::FOG_COLOR, &[0.0, 1.0, 0.0, 1.0]);
    expect_drawn(&gl, [0, 255, 0, 0]);
    let share = gl.share_group();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let other = Gl::new(Setup { share, ..Setup::default() });
            other.UseProgram(program);
            expect_drawn(&other, CLEAR);
        });
    });
    gl.Uniform1f(gl.uniform_location(program, "alpha"), 1.0);
    expect_drawn(&gl, GREEN);
}
