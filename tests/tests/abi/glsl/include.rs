//! ARB_shading_language_include.

use std::ffi::CStr;

use super::*;

const ENABLE: &str = "#extension GL_ARB_shading_language_include : require\n";

fn name(gl: &Gl, path: &CStr, text: &CStr) {
    gl.NamedStringARB(gl::SHADER_INCLUDE_ARB, -1, path, -1, text);
}

#[test]
fn a_named_string_is_kept_under_its_plain_path() {
    let gl = Gl::core();
    name(&gl, c"/a/./b/../c", c"text");
    let (mut text, mut length, mut size) = ([0u8; 4], 0, 0);
    gl.GetNamedStringARB(4, c"/a/c/more", 4, &mut length, &mut text);
    gl.GetNamedStringivARB(-1, c"/a/c", gl::NAMED_STRING_LENGTH_ARB, &mut size);
    assert_eq!((&text, length, size), (b"tex\0", 3, 5));
    for (path, error) in
        [(c"/a/c", gl::NO_ERROR), (c"/a/c", gl::INVALID_OPERATION), (c"a/c", gl::INVALID_VALUE)]
    {
        gl.DeleteNamedStringARB(-1, path);
        gl.expect_error(error);
    }
}

#[test]
fn a_relative_path_is_found_beside_its_string_and_then_along_the_search_path() {
    let gl = Gl::compatibility();
    name(
        &gl,
        c"/second/tint",
        c"#include \"green\"\n#include <alpha>\nconst vec4 tint = vec4(0, GREEN, 0, ALPHA);",
    );
    for (path, text) in [
        (c"/first/green", c"#define GREEN 0"),
        (c"/second/green", c"#define GREEN 1"),
        (c"/first/alpha", c"#define ALPHA 1"),
        (c"/second/alpha", c"#define ALPHA 0"),
    ] {
        name(&gl, path, text);
    }
    let source = format!("{ENABLE}#include \"tint\"\nvoid main() {{ gl_FragColor = tint; }}\0");
    let (program, shader) =
        (gl.unlinked_program(&[(gl::VERTEX_SHADER, VERTEX)]), gl.CreateShader(gl::FRAGMENT_SHADER));
    gl.ShaderSource(shader, 1, &[source.as_ptr()], NULL);
    gl.CompileShaderIncludeARB(shader, 2, &[c"/first".as_ptr(), c"/second".as_ptr()], NULL);
    // The compile may still be under way, and must not notice.
    gl.DeleteNamedStringARB(-1, c"/second/tint");
    gl.AttachShader(program, shader);
    gl.link(program).unwrap();

    let (mut binary, mut length, mut format) = (vec![0u8; 1 << 16], 0, 0);
    gl.GetProgramBinary(program, binary.len(), &mut length, &mut format, &mut binary);
    let loaded = gl.CreateProgram();
    gl.ProgramBinary(loaded, format, &binary, length);
    for program in [program, loaded] {
        gl.clear_to(RED);
        gl.UseProgram(program);
        gl.draw_everywhere();
        gl.expect_color(GREEN);
    }
}

#[test]
fn an_error_names_its_string_and_no_file_is_read() {
    let gl = Gl::compatibility();
    name(&gl, c"/bad", c"\nint a = b;");
    let log =
        |path: &str| gl.try_shader(gl::VERTEX_SHADER, &format!("{ENABLE}#include \"{path}\"")).unwrap_err();
    assert_eq!(log("/bad"), "\"/bad\":2: error: 'b' is not declared\n");
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
    assert!(log(file).ends_with("there is no such named string\n"));
}
