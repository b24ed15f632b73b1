//! Debug output and object labels.

use verglas_tests::*;

fn debug_context() -> Gl {
    Gl::new(Setup { debug: true, ..Setup::default() })
}

fn logged(gl: &Gl) -> Vec<String> {
    let mut texts = [0_u8; 4096];
    let count = gl.GetDebugMessageLog(16, texts.len(), NULL, NULL, NULL, NULL, NULL, &mut texts);
    String::from_utf8_lossy(&texts).split('\0').take(count as usize).map(String::from).collect()
}

#[test]
fn an_error_message_names_the_call_the_argument_and_the_rule() {
    let gl = debug_context();
    gl.BindFramebuffer(gl::TEXTURE_2D, 0);
    gl.expect_error(gl::INVALID_ENUM);
    let rule = "target is GL_TEXTURE_2D, which is not a framebuffer target";
    assert_eq!(logged(&gl), [format!("GL_INVALID_ENUM in glBindFramebuffer: {rule}")]);
}

#[test]
fn a_filter_lasts_as_long_as_its_group() {
    let gl = debug_context();
    let insert = |text: &std::ffi::CStr| {
        gl.DebugMessageInsert(
            gl::DEBUG_SOURCE_APPLICATION,
            gl::DEBUG_TYPE_OTHER,
            1,
            gl::DEBUG_SEVERITY_HIGH,
            -1,
            text,
        );
    };
    gl.PushDebugGroup(gl::DEBUG_SOURCE_APPLICATION, 0, -1, c"group");
    gl.DebugMessageControl(gl::DONT_CARE, gl::DONT_CARE, gl::DONT_CARE, 0, NULL, false);
    insert(c"hidden");
    gl.PopDebugGroup();
    insert(c"shown");
    assert_eq!(logged(&gl), ["group", "group", "shown"]);
    gl.PopDebugGroup();
    gl.expect_error(gl::STACK_UNDERFLOW);
}

#[test]
fn a_label_comes_back_cut_to_the_buffer() {
    let gl = Gl::core();
    let objects = [
        (gl::FRAMEBUFFER, gl.framebuffer()),
        (gl::TEXTURE, gl.texture(gl::TEXTURE_2D)),
        (gl::BUFFER, gl.buffer(gl::ARRAY_BUFFER, &[0_u8])),
        (gl::PROGRAM, gl.CreateProgram()),
    ];
    for (namespace, name) in objects {
        gl.ObjectLabel(namespace, name, -1, c"shadow map");
        let (mut length, mut text) = (0, [0xff_u8; 7]);
        gl.GetObjectLabel(namespace, name, text.len(), &mut length, &mut text);
        assert_eq!((length, &text), (6, b"shadow\0"));
        gl.ObjectLabel(namespace, name + 100, -1, c"nothing");
        gl.expect_error(gl::INVALID_VALUE);
    }
}
