//! `glGetProgramInterfaceiv` and `glGetProgramResource*`.

use super::*;

const STORAGE: &str =
    "struct S { float x; vec2 y[2]; }; layout(std430, binding = 2) buffer B { int n; S items[]; } b;";

fn properties<const N: usize>(
    gl: &Gl,
    program: u32,
    interface: u32,
    name: &str,
    wanted: [u32; N],
) -> [i32; N] {
    let (index, mut values) = (resource_index(gl, program, interface, name), [UNTOUCHED; N]);
    gl.GetProgramResourceiv(program, interface, index, N, &wanted, N, NULL, &mut values);
    values
}

#[test]
fn a_storage_block_lists_the_first_element_of_its_top_level_array() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, STORAGE, "b.items[b.n].x + b.items[0].y[1].x");
        let block = [gl::BUFFER_BINDING, gl::NUM_ACTIVE_VARIABLES, gl::REFERENCED_BY_FRAGMENT_SHADER];
        assert_eq!(properties(gl, program, gl::SHADER_STORAGE_BLOCK, "B", block), [2, 3, 1]);
        let variable = [
            gl::OFFSET,
            gl::ARRAY_SIZE,
            gl::ARRAY_STRIDE,
            gl::TOP_LEVEL_ARRAY_SIZE,
            gl::TOP_LEVEL_ARRAY_STRIDE,
        ];
        assert_eq!(properties(gl, program, gl::BUFFER_VARIABLE, "B.items[0].y", variable), [16, 2, 8, 0, 24]);
    });
}

#[test]
fn inputs_and_outputs_agree_with_the_older_queries() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "", "1.0");
        let wanted = [gl::TYPE, gl::LOCATION];
        assert_eq!(
            properties(gl, program, gl::PROGRAM_INPUT, "position", wanted),
            [gl::FLOAT_VEC4 as i32, 0]
        );
        assert_eq!(properties(gl, program, gl::PROGRAM_OUTPUT, "color", wanted), [gl::FLOAT_VEC4 as i32, 0]);
        assert_eq!(
            name(|room, length, out| gl.GetActiveAttrib(program, 0, room, length, NULL, NULL, out)),
            "position"
        );
        assert_eq!(
            [gl.GetAttribLocation(program, c"position"), gl.GetFragDataLocation(program, c"color")],
            [0, 0]
        );
    });
}

#[test]
fn no_more_properties_are_written_than_fit() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform float u;", "u");
        let (mut length, mut values) = (0, [UNTOUCHED; 2]);
        gl.GetProgramResourceiv(
            program,
            gl::UNIFORM,
            0,
            2,
            &[gl::NAME_LENGTH, gl::TYPE],
            1,
            &mut length,
            &mut values,
        );
        assert_eq!((length, values), (1, [2, UNTOUCHED]));
    });
}

#[test]
fn a_property_that_the_interface_lacks_writes_nothing() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform float u;", "u");
        for (wrong, error) in [(gl::BUFFER_BINDING, gl::INVALID_OPERATION), (gl::BLEND, gl::INVALID_ENUM)] {
            assert_eq!(properties(gl, program, gl::UNIFORM, "u", [gl::TYPE, wrong]), [UNTOUCHED; 2]);
            gl.expect_error(error);
        }
        let mut value = UNTOUCHED;
        gl.GetProgramInterfaceiv(program, gl::ATOMIC_COUNTER_BUFFER, gl::MAX_NAME_LENGTH, &mut value);
        gl.expect_error(gl::INVALID_OPERATION);
        assert_eq!(value, UNTOUCHED);
    });
}

#[test]
fn an_attribute_array_has_a_subscript_only_as_a_resource() {
    let gl = Gl::core();
    let source = "#version 150\nin vec4 a[2]; void main() { gl_Position = a[1]; }";
    let program = gl.program_of(&[(gl::VERTEX_SHADER, source)]);
    let as_attribute =
        name(|room, length, out| gl.GetActiveAttrib(program, 0, room, length, NULL, NULL, out));
    let as_resource =
        name(|room, length, out| gl.GetProgramResourceName(program, gl::PROGRAM_INPUT, 0, room, length, out));
    assert_eq!([as_attribute, as_resource], ["a", "a[0]"]);
}
