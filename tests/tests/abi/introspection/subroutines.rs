//! Subroutines and their uniforms.

use super::*;

const HEADER: &str = "#version 430\n";
const SUBROUTINES: &str = "
    subroutine vec4 Paint(); subroutine vec4 Tint();
    subroutine(Paint) vec4 red() { return vec4(1, 0, 0, 1); }
    subroutine(Paint, Tint) vec4 green() { return vec4(0, 1, 0, 1); }
    subroutine(Tint) vec4 nothing() { return vec4(0); }
    subroutine uniform Paint paint; subroutine uniform Tint tints[2];";
const CALLS: &str = "paint() + tints[0]() + tints[1]()";

/// Each graphics stage, its layout, and where it puts a result.
const STAGES: [(u32, &str, &str); 5] = [
    (gl::VERTEX_SHADER, "", "gl_Position"),
    (gl::TESS_CONTROL_SHADER, "layout(vertices = 3) out;", "gl_out[gl_InvocationID].gl_Position"),
    (gl::TESS_EVALUATION_SHADER, "layout(triangles) in;", "gl_Position"),
    (gl::GEOMETRY_SHADER, "layout(triangles) in; layout(points, max_vertices = 1) out;", "gl_Position"),
    (gl::FRAGMENT_SHADER, "out vec4 color;", "color"),
];

fn in_every_stage(gl: &Gl) -> u32 {
    let source = |(stage, layout, result)| {
        (stage, format!("{HEADER}{layout}{SUBROUTINES} void main() {{ {result} = {CALLS}; }}"))
    };
    let sources = STAGES.map(source);
    gl.program_of(&sources.each_ref().map(|(stage, source)| (*stage, source.as_str())))
}

fn functions(gl: &Gl, program: u32, stage: u32) -> [u32; 3] {
    [c"red", c"green", c"nothing"].map(|name| gl.GetSubroutineIndex(program, stage, name))
}

fn choose(gl: &Gl, program: u32, paint: u32, tint: u32) {
    let mut choices = [tint; 3];
    choices[gl.GetSubroutineUniformLocation(program, gl::FRAGMENT_SHADER, c"paint") as usize] = paint;
    gl.UniformSubroutinesuiv(gl::FRAGMENT_SHADER, 3, &choices);
}

#[test]
fn every_graphics_stage_describes_its_subroutine_uniforms() {
    let gl = Gl::core();
    let program = in_every_stage(&gl);
    for (stage, ..) in STAGES {
        let totals = [
            gl::ACTIVE_SUBROUTINES,
            gl::ACTIVE_SUBROUTINE_MAX_LENGTH,
            gl::ACTIVE_SUBROUTINE_UNIFORMS,
            gl::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS,
            gl::ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH,
        ];
        let total = |name| {
            let mut value = UNTOUCHED;
            gl.GetProgramStageiv(program, stage, name, &mut value);
            value
        };
        assert_eq!(totals.map(total), [3, 8, 2, 3, 9]);
        let [red, green, nothing] = functions(&gl, program, stage);
        assert_eq!(
            name(|room, length, out| gl.GetActiveSubroutineName(program, stage, green, room, length, out)),
            "green"
        );
        for index in 0..2 {
            let get = |name| {
                let mut values = [UNTOUCHED; 3];
                gl.GetActiveSubroutineUniformiv(program, stage, index, name, &mut values);
                values
            };
            let name = name(|room, length, out| {
                gl.GetActiveSubroutineUniformName(program, stage, index, room, length, out)
            });
            let (size, other) = match name.as_str() {
                "paint" => (1, red),
                "tints[0]" => (2, nothing),
                _ => panic!("a subroutine uniform is called {name}"),
            };
            let numbers = [gl::UNIFORM_SIZE, gl::UNIFORM_NAME_LENGTH, gl::NUM_COMPATIBLE_SUBROUTINES]
                .map(|name| get(name)[0]);
            assert_eq!(numbers, [size, name.len() as i32 + 1, 2]);
            let compatible = get(gl::COMPATIBLE_SUBROUTINES);
            assert!([green as i32, other as i32, UNTOUCHED].iter().all(|value| compatible.contains(value)));
        }
    }
}

#[test]
fn a_subroutine_uniform_name_is_cut_and_its_length_is_optional() {
    let gl = Gl::core();
    let program = program(&gl, HEADER, SUBROUTINES, CALLS);
    let (index, mut buffer) =
        (resource_index(&gl, program, gl::FRAGMENT_SUBROUTINE_UNIFORM, "paint"), [b'?'; 4]);
    gl.GetActiveSubroutineUniformName(program, gl::FRAGMENT_SHADER, index, 3, NULL, &mut buffer);
    assert_eq!(&buffer, b"pa\0?");
}

#[test]
fn a_bad_program_stage_index_or_name_leaves_the_results_untouched() {
    let gl = Gl::core();
    let program = program(&gl, HEADER, SUBROUTINES, CALLS);
    // Index 2 is below the number of subroutines, and not below that of their uniforms.
    let cases = [
        (9999, gl::FRAGMENT_SHADER, 0, gl::INVALID_VALUE),
        (program, gl::TEXTURE_2D, 0, gl::INVALID_ENUM),
        (program, gl::FRAGMENT_SHADER, 2, gl::INVALID_VALUE),
        (program, gl::GEOMETRY_SHADER, 0, gl::INVALID_VALUE),
    ];
    let (mut value, mut length, mut buffer) = (UNTOUCHED, UNTOUCHED, [b'?'; 8]);
    for (program, stage, index, error) in cases {
        gl.GetActiveSubroutineUniformiv(program, stage, index, gl::UNIFORM_SIZE, &mut value);
        gl.expect_error(error);
        gl.GetActiveSubroutineUniformName(program, stage, index, 8, &mut length, &mut buffer);
        gl.expect_error(error);
    }
    gl.GetActiveSubroutineUniformiv(program, gl::FRAGMENT_SHADER, 0, gl::UNIFORM_TYPE, &mut value);
    gl.expect_error(gl::INVALID_ENUM);
    assert_eq!((value, length, buffer), (UNTOUCHED, UNTOUCHED, [b'?'; 8]));
}

#[test]
fn the_chosen_subroutine_runs_and_one_of_another_type_is_refused() {
    let gl = Gl::core();
    let program = program(&gl, HEADER, SUBROUTINES, CALLS);
    let [red, green, nothing] = functions(&gl, program, gl::FRAGMENT_SHADER);
    for (paint, color) in [(red, RED), (green, GREEN)] {
        choose(&gl, program, paint, nothing);
        gl.draw_everywhere();
        gl.expect_color(color);
    }
    choose(&gl, program, red, red);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn using_a_program_resets_its_subroutine_choices() {
    let gl = Gl::core();
    let program = program(&gl, HEADER, SUBROUTINES, CALLS);
    let [red, green, nothing] = functions(&gl, program, gl::FRAGMENT_SHADER);
    let location = gl.GetSubroutineUniformLocation(program, gl::FRAGMENT_SHADER, c"paint");
    let chosen = || {
        let mut index = u32::MAX;
        gl.GetUniformSubroutineuiv(gl::FRAGMENT_SHADER, location, &mut index);
        index
    };
    let initial = chosen();
    let other = if initial == red { green } else { red };
    choose(&gl, program, other, nothing);
    assert_eq!(chosen(), other);
    gl.UseProgram(program);
    assert_eq!(chosen(), initial);
}
