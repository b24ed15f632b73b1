//! What a context says about itself, and how it refuses calls.

use verglas_tests::*;

#[test]
fn the_first_error_is_kept_until_it_is_read() {
    let gl = Gl::compatibility();
    gl.Enable(gl::RED);
    gl.LineWidth(-1.0);
    gl.expect_error(gl::INVALID_ENUM);
    gl.expect_error(gl::NO_ERROR);
}

#[test]
fn a_command_with_no_implementation_is_an_invalid_operation() {
    let gl = Gl::compatibility();
    gl.BeginPerfMonitorAMD(1);
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn a_core_context_refuses_the_commands_and_enums_that_core_removed() {
    let gl = Gl::core();
    gl.MatrixMode(gl::PROJECTION);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.Enable(gl::LIGHTING);
    gl.expect_error(gl::INVALID_ENUM);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_error(gl::INVALID_ENUM);
}

#[test]
fn the_extension_string_begins_with_the_oldest() {
    let extensions = Gl::compatibility().string(gl::EXTENSIONS);
    let position = |name: &str| extensions.split(' ').position(|listed| listed == name).unwrap();
    assert!(position("GL_EXT_compiled_vertex_array") < position("GL_ARB_vertex_buffer_object"));
    assert!(position("GL_ARB_vertex_buffer_object") < position("GL_ARB_buffer_storage"));
}

#[test]
fn a_year_cap_leaves_newer_extensions_out_of_the_string() {
    with_environment(&[("VERGLAS_EXTENSION_YEAR", "2003")], || {
        let extensions = Gl::compatibility().string(gl::EXTENSIONS);
        assert!(extensions.contains("GL_ARB_vertex_buffer_object "));
        assert!(!extensions.contains("GL_ARB_buffer_storage"));
    });
}
