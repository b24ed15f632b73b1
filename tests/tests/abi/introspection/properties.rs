//! `glGetActiveUniformsiv`, and the queries for blocks and atomic counter buffers.

use super::*;

const DECLARATIONS: &str = "
    uniform mat3 loose[2];
    layout(std140, binding = 3) uniform B {
        float first; vec2 list[3]; layout(row_major) mat2x3 rows; mat4 columns;
    };
    layout(binding = 1, offset = 8) uniform atomic_uint counters[2];";
const USES: &str =
    "loose[1][0].x + first + list[2].x + rows[0].x + columns[0].x + float(atomicCounter(counters[1]))";

/// One property of all six uniforms, asked for in one call.
fn of_all(gl: &Gl, program: u32, name: u32) -> [i32; 6] {
    let names = [c"loose", c"first", c"list[0]", c"rows", c"columns", c"counters"].map(|name| name.as_ptr());
    let (mut indices, mut values) = ([0_u32; 6], [UNTOUCHED; 6]);
    gl.GetUniformIndices(program, 6, &names, &mut indices);
    gl.GetActiveUniformsiv(program, 6, &indices, name, &mut values);
    values
}

#[test]
fn every_property_of_every_uniform_comes_in_one_call() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, DECLARATIONS, USES);
        assert_eq!(parameter(gl, program, gl::ACTIVE_UNIFORMS), 6);
        let types = [
            gl::FLOAT_MAT3,
            gl::FLOAT,
            gl::FLOAT_VEC2,
            gl::FLOAT_MAT2x3,
            gl::FLOAT_MAT4,
            gl::UNSIGNED_INT_ATOMIC_COUNTER,
        ];
        assert_eq!(of_all(gl, program, gl::UNIFORM_TYPE), types.map(|token| token as i32));
        assert_eq!(of_all(gl, program, gl::UNIFORM_SIZE), [2, 1, 3, 1, 1, 2]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_NAME_LENGTH), [9, 6, 8, 5, 8, 12]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_BLOCK_INDEX), [-1, 0, 0, 0, 0, -1]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_OFFSET), [-1, 0, 16, 64, 112, 8]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_ARRAY_STRIDE), [-1, 0, 16, 0, 0, 4]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_MATRIX_STRIDE), [-1, 0, 0, 16, 16, 0]);
        assert_eq!(of_all(gl, program, gl::UNIFORM_IS_ROW_MAJOR), [0, 0, 0, 1, 0, 0]);
    });
}

#[test]
fn only_a_counter_has_a_counter_buffer() {
    let gl = Gl::core();
    let program = program(&gl, "#version 430\n", DECLARATIONS, USES);
    assert_eq!(of_all(&gl, program, gl::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX), [-1, -1, -1, -1, -1, 0]);
    let names = [
        gl::ATOMIC_COUNTER_BUFFER_BINDING,
        gl::ATOMIC_COUNTER_BUFFER_DATA_SIZE,
        gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS,
        gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
        gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
    ];
    let values = names.map(|name| {
        let mut value = UNTOUCHED;
        gl.GetActiveAtomicCounterBufferiv(program, 0, name, &mut value);
        value
    });
    assert_eq!(values, [1, 16, 1, 0, 1]);
}

#[test]
fn a_default_block_too_large_to_push_still_has_no_offsets() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform mat4 many[64];", "many[63][0]");
        for name in
            [gl::UNIFORM_BLOCK_INDEX, gl::UNIFORM_OFFSET, gl::UNIFORM_ARRAY_STRIDE, gl::UNIFORM_MATRIX_STRIDE]
        {
            let mut value = UNTOUCHED;
            gl.GetActiveUniformsiv(program, 1, &[0], name, &mut value);
            assert_eq!(value, -1);
        }
    });
}

#[test]
fn a_block_reports_its_members_and_the_binding_that_it_was_given() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, DECLARATIONS, USES);
        let block = gl.GetUniformBlockIndex(program, c"B");
        let get = |name| {
            let mut values = [UNTOUCHED; 5];
            gl.GetActiveUniformBlockiv(program, block, name, &mut values);
            values
        };
        assert_eq!(
            name(|room, length, out| gl.GetActiveUniformBlockName(program, block, room, length, out)),
            "B"
        );
        let numbers =
            [gl::UNIFORM_BLOCK_BINDING, gl::UNIFORM_BLOCK_DATA_SIZE, gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS];
        assert_eq!(numbers.map(|name| get(name)[0]), [3, 176, 4]);
        let members = get(gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES);
        assert!(members.contains(&(resource_index(gl, program, gl::UNIFORM, "rows") as i32)));
        assert_eq!(members[4], UNTOUCHED);
        gl.UniformBlockBinding(program, block, 5);
        assert_eq!(get(gl::UNIFORM_BLOCK_BINDING)[0], 5);
    });
}

#[test]
fn one_bad_argument_leaves_all_results_untouched() {
    on_gl_and_es(|gl, header| {
        let (program, shader) = (program(gl, header, DECLARATIONS, USES), gl.CreateShader(gl::VERTEX_SHADER));
        let cases = [
            (9999, 2, [0, 1], gl::UNIFORM_TYPE, gl::INVALID_VALUE),
            (shader, 2, [0, 1], gl::UNIFORM_TYPE, gl::INVALID_OPERATION),
            (program, -1, [0, 1], gl::UNIFORM_TYPE, gl::INVALID_VALUE),
            (program, 2, [0, 6], gl::UNIFORM_TYPE, gl::INVALID_VALUE),
            (program, 2, [0, 1], gl::UNIFORM_BLOCK_BINDING, gl::INVALID_ENUM),
        ];
        for (program, count, indices, name, error) in cases {
            let mut values = [UNTOUCHED; 2];
            gl.GetActiveUniformsiv(program, count, &indices, name, &mut values);
            gl.expect_error(error);
            assert_eq!(values, [UNTOUCHED; 2]);
        }
    });
}
