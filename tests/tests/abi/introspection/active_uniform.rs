//! `glGetActiveUniform` and `glGetUniformLocation`.

use std::sync::LazyLock;

use super::*;

/// Every active uniform's name, size and type, sorted by name.
fn uniforms(gl: &Gl, program: u32) -> Vec<(String, i32, u32)> {
    let describe = |index| {
        let (mut size, mut kind) = (0, 0);
        let name = name(|room, length, out| {
            gl.GetActiveUniform(program, index, room, length, &mut size, &mut kind, out)
        });
        (name, size, kind)
    };
    let mut all: Vec<_> = (0..parameter(gl, program, gl::ACTIVE_UNIFORMS) as u32).map(describe).collect();
    all.sort();
    all
}

/// The registry's token with this name.
fn token(name: &str) -> u32 {
    static TOKENS: LazyLock<Vec<(u32, String)>> = LazyLock::new(|| {
        let tokens = (gl::BYTE..=gl::DOUBLE).chain(0x8b50..0x9300);
        tokens.map(|token| (token, verglas_abi::EnumName(token).to_string())).collect()
    });
    let wanted = format!("GL_{name}");
    let found = TOKENS.iter().find(|(_, known)| known.eq_ignore_ascii_case(&wanted));
    found.unwrap_or_else(|| panic!("the registry has no {name}")).0
}

#[track_caller]
fn expect_type(gl: &Gl, header: &str, declaration: &str, usage: &str, token_name: &str) {
    let program = gl.link(unlinked(gl, header, &format!("{declaration} u;"), usage)).unwrap();
    assert_eq!(uniforms(gl, program), [("u".to_owned(), 1, token(token_name))], "{declaration}");
}

#[test]
fn every_scalar_vector_and_matrix_has_its_token() {
    on_gl_and_es(|gl, header| {
        let scalars = [
            ("float", "", "FLOAT"),
            ("int", "i", "INT"),
            ("uint", "u", "UNSIGNED_INT"),
            ("bool", "b", "BOOL"),
        ];
        let double = (!header.contains("es")).then_some(("double", "d", "DOUBLE"));
        for (scalar, prefix, name) in scalars.into_iter().chain(double) {
            expect_type(gl, header, &format!("uniform {scalar}"), "u", name);
            for rows in 2..=4 {
                expect_type(
                    gl,
                    header,
                    &format!("uniform {prefix}vec{rows}"),
                    "u.x",
                    &format!("{name}_VEC{rows}"),
                );
                for columns in (2..=4).filter(|_| matches!(scalar, "float" | "double")) {
                    let shape = if columns == rows { rows.to_string() } else { format!("{columns}x{rows}") };
                    expect_type(
                        gl,
                        header,
                        &format!("uniform {prefix}mat{shape}"),
                        "u[0].x",
                        &format!("{name}_MAT{shape}"),
                    );
                }
            }
        }
    });
}

#[test]
fn every_sampler_image_and_counter_has_its_token() {
    // The name in GLSL and in the token, whether ES 3.1 has it as a sampler and as an image, and as a shadow.
    const SHAPES: [(&str, &str, [bool; 2], bool); 11] = [
        ("1D", "1D", [false; 2], true),
        ("2D", "2D", [true; 2], true),
        ("3D", "3D", [true; 2], false),
        ("Cube", "CUBE", [true; 2], true),
        ("1DArray", "1D_ARRAY", [false; 2], true),
        ("2DArray", "2D_ARRAY", [true; 2], true),
        ("CubeArray", "CUBE_MAP_ARRAY", [false; 2], true),
        ("2DRect", "2D_RECT", [false; 2], true),
        ("Buffer", "BUFFER", [false; 2], false),
        ("2DMS", "2D_MULTISAMPLE", [true, false], false),
        ("2DMSArray", "2D_MULTISAMPLE_ARRAY", [false; 2], false),
    ];
    on_gl_and_es(|gl, header| {
        let is_desktop = !header.contains("es");
        for (shape, name, [es_sampler, es_image], has_shadow) in SHAPES {
            let level = if shape.contains("MS") || matches!(shape, "2DRect" | "Buffer") { "" } else { ", 0" };
            let size = format!("float(textureSize(u{level}))");
            for (prefix, kind, format) in
                [("", "", "r32f"), ("i", "INT_", "r32i"), ("u", "UNSIGNED_INT_", "r32ui")]
            {
                if is_desktop || es_sampler {
                    let declaration = format!("uniform highp {prefix}sampler{shape}");
                    expect_type(gl, header, &declaration, &size, &format!("{kind}SAMPLER_{name}"));
                }
                if is_desktop || es_image {
                    let declaration = format!("layout({format}) uniform highp {prefix}image{shape}");
                    expect_type(
                        gl,
                        header,
                        &declaration,
                        "float(imageSize(u))",
                        &format!("{kind}IMAGE_{name}"),
                    );
                }
            }
            if has_shadow && (is_desktop || es_sampler) {
                let declaration = format!("uniform highp sampler{shape}Shadow");
                expect_type(gl, header, &declaration, &size, &format!("SAMPLER_{name}_SHADOW"));
            }
        }
        let counter = "layout(binding = 0) uniform atomic_uint";
        expect_type(gl, header, counter, "atomicCounter(u)", "UNSIGNED_INT_ATOMIC_COUNTER");
    });
}

#[test]
fn an_array_is_one_entry_that_covers_the_highest_element_used() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform float a[8]; uniform float unused;", "a[1] + a[5]");
        let [(name, size, gl::FLOAT)] = &uniforms(gl, program)[..] else { panic!("not one float uniform") };
        assert_eq!(name, "a[0]");
        assert!((6..=8).contains(size));
        assert_eq!(parameter(gl, program, gl::ACTIVE_UNIFORM_MAX_LENGTH), 5);
    });
}

#[test]
fn an_array_has_consecutive_locations_with_or_without_a_subscript() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform mat2 a[3]; uniform int i;", "a[i]");
        let first = gl.uniform_location(program, "a");
        assert!(first >= 0);
        let locations = ["a[0]", "a[1]", "a[2]", "a[3]"].map(|name| gl.uniform_location(program, name));
        assert_eq!(locations, [first, first + 1, first + 2, -1]);
    });
}

#[test]
fn structures_flatten_to_leaves_that_each_have_a_location() {
    on_gl_and_es(|gl, header| {
        let declarations =
            "struct I { vec2 v[2]; }; struct O { float f; I inner; }; uniform O o[2]; uniform int i;";
        let program = program(gl, header, declarations, "o[i].f + o[i].inner.v[i].x");
        let listed = uniforms(gl, program);
        let names: Vec<_> = listed.iter().map(|(name, size, _)| (name.as_str(), *size)).collect();
        assert_eq!(
            names,
            [("i", 1), ("o[0].f", 1), ("o[0].inner.v[0]", 2), ("o[1].f", 1), ("o[1].inner.v[0]", 2)]
        );
        assert!(names.iter().all(|(name, _)| gl.uniform_location(program, name) >= 0));
        assert_eq!(["o", "o[0]", "o[0].inner"].map(|name| gl.uniform_location(program, name)), [-1; 3]);
    });
}

#[test]
fn built_in_state_is_listed_and_has_no_location() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "", "gl_DepthRange.far");
        assert!(uniforms(gl, program).contains(&("gl_DepthRange.far".to_owned(), 1, gl::FLOAT)));
        assert_eq!(gl.uniform_location(program, "gl_DepthRange.far"), -1);
    });
}

#[test]
fn a_name_is_cut_to_the_buffer_and_terminated_and_its_length_is_optional() {
    on_gl_and_es(|gl, header| {
        let program = program(gl, header, "uniform vec4 colour;", "colour");
        let (mut size, mut kind) = (0, 0);
        for (room, expected, expected_length) in
            [(0, b"????????", 0), (1, b"\0???????", 0), (4, b"col\0????", 3), (8, b"colour\0?", 6)]
        {
            let (mut buffer, mut length) = ([b'?'; 8], UNTOUCHED);
            gl.GetActiveUniform(program, 0, room, &mut length, &mut size, &mut kind, &mut buffer);
            assert_eq!((&buffer, length), (expected, expected_length));
        }
        let mut buffer = [b'?'; 8];
        gl.GetActiveUniform(program, 0, 8, NULL, &mut size, &mut kind, &mut buffer);
        assert_eq!(&buffer, b"colour\0?");
    });
}

#[test]
fn a_program_whose_link_failed_may_be_asked() {
    on_gl_and_es(|gl, header| {
        let program = unlinked(gl, header, "uniform float u; float undefined();", "u + undefined()");
        assert!(gl.link(program).is_err());
        assert_eq!(uniforms(gl, program), []);
        gl.expect_error(gl::NO_ERROR);
        assert_eq!(gl.uniform_location(program, "u"), -1);
        gl.expect_error(gl::INVALID_OPERATION);
    });
}

#[test]
fn an_error_leaves_every_result_untouched() {
    on_gl_and_es(|gl, header| {
        let (program, shader) =
            (program(gl, header, "uniform float u;", "u"), gl.CreateShader(gl::VERTEX_SHADER));
        let cases = [
            (9999, 0, 8, gl::INVALID_VALUE),
            (shader, 0, 8, gl::INVALID_OPERATION),
            (program, 1, 8, gl::INVALID_VALUE),
            (program, 0, -1, gl::INVALID_VALUE),
        ];
        for (program, index, room, error) in cases {
            let (mut length, mut size, mut kind, mut buffer) = (UNTOUCHED, UNTOUCHED, 7, [b'?'; 8]);
            gl.GetActiveUniform(program, index, room, &mut length, &mut size, &mut kind, &mut buffer);
            gl.expect_error(error);
            assert_eq!((length, size, kind, buffer), (UNTOUCHED, UNTOUCHED, 7, [b'?'; 8]));
        }
    });
}

#[test]
fn asking_between_begin_and_end_is_an_error() {
    let gl = Gl::compatibility();
    let program = program(&gl, "#version 130\n", "uniform float u;", "u");
    let mut size = UNTOUCHED;
    gl.Begin(gl::POINTS);
    gl.GetActiveUniform(program, 0, 0, NULL, &mut size, NULL, NULL);
    gl.End();
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!(size, UNTOUCHED);
}
