//! Programs with dead code: it asks nothing of the application, and taking it out changes no pixel.

use super::*;

#[test]
fn a_dead_sampler_of_another_type_on_the_same_unit_does_not_stop_a_draw() {
    let gl = Gl::core();
    let declarations =
        "layout(binding = 1) uniform sampler2D plane; layout(binding = 1) uniform samplerCube cube;
        vec4 first(vec4 a, vec4 b) { return a; }";
    program(&gl, declarations, "first(texture(plane, vec2(0)), texture(cube, vec3(1))) + vec4(0, 1, 0, 0)");
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_function_that_is_dead_in_one_call_still_ends_and_keeps_to_its_own_places() {
    let gl = Gl::core();
    let declarations = "uniform float step_a = 0.25, step_b = 0.5; float marks[2] = float[](0.0, 0.0);
        float count(float by, int mark) {
            float steps = 0.0;
            for (float x = 0.0; x < 1.0; x += by) steps += 0.25;
            marks[mark] = 1.0;
            return steps;
        }
        vec4 both() { float kept = count(step_a, 1); count(step_b, 1); return vec4(marks[0], kept, 0, marks[1]); }";
    program(&gl, declarations, "both()");
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_branch_that_each_call_decides_its_own_way_stays() {
    let gl = Gl::core();
    let declarations = "float level = 0.0; void raise(bool skip) { if (skip) return; level += 1.0; }
        vec4 shade() { raise(true); raise(false); return vec4(level - 1.0, level, 0, 1); }";
    program(&gl, declarations, "shade()");
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_dead_factor_of_zero_is_never_infinite() {
    let gl = Gl::core();
    let declarations =
        "uniform float a = 2.0, b = 4.0, zero = 0.0; float part(float k, float x) { return k * (1.0 / x); }";
    program(&gl, declarations, "vec4(zero, part(2.0, a) + part(0.0, b), 0, 1)");
    expect_drawn(&gl, GREEN);
}

#[test]
fn each_stage_can_fill_its_limit_of_uniform_components_with_scalars() {
    let gl = Gl::core();
    let count = gl.integer(gl::MAX_FRAGMENT_UNIFORM_COMPONENTS);
    let vertex = format!(
        "#version 150\nin vec4 position; uniform float sizes[{count}];
        void main() {{ gl_Position = vec4(position.xyz, sizes[{count} - 1 - gl_InstanceID]); }}"
    );
    let color = format!("vec4(levels[0], levels[{count} - int(gl_FragCoord.w + 0.5)], 0, 1)");
    let program = gl.program(&vertex, &fragment(&format!("uniform float levels[{count}];"), &color));
    for name in ["sizes", "levels"] {
        gl.Uniform1f(gl.uniform_location(program, &format!("{name}[{}]", count - 1)), 1.0);
    }
    expect_drawn(&gl, GREEN);
    gl.Uniform1f(gl.uniform_location(program, "levels[0]"), 1.0);
    expect_drawn(&gl, [255, 255, 0, 255]);
}
