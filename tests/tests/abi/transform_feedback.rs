//! Transform feedback.

use verglas_tests::*;

/// Has a program record each vertex's number into a buffer of `room` floats, which start out as -1.
fn set_up(gl: &Gl, version: &str, room: usize) -> u32 {
    let vertex =
        format!("#version {version}\nout float number; void main() {{ number = float(gl_VertexID); }}");
    let fragment = format!("#version {version}\nvoid main() {{}}");
    let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, &vertex), (gl::FRAGMENT_SHADER, &fragment)]);
    gl.TransformFeedbackVaryings(program, 1, &[c"number".as_ptr()], gl::INTERLEAVED_ATTRIBS);
    gl.UseProgram(gl.link(program).unwrap());
    gl.BindBufferBase(
        gl::TRANSFORM_FEEDBACK_BUFFER,
        0,
        gl.buffer(gl::TRANSFORM_FEEDBACK_BUFFER, &vec![-1.0_f32; room]),
    );
    gl.Enable(gl::RASTERIZER_DISCARD);
    program
}

fn recorded<const N: usize>(gl: &Gl) -> [f32; N] {
    let mut values = [0.0; N];
    gl.GetBufferSubData(gl::TRANSFORM_FEEDBACK_BUFFER, 0, size_of_val(&values), &mut values);
    values
}

#[test]
fn a_capture_skips_the_draws_of_a_pause_and_goes_on_where_it_stopped() {
    let gl = Gl::core();
    set_up(&gl, "150", 4);
    gl.BeginTransformFeedback(gl::POINTS);
    gl.DrawArrays(gl::POINTS, 1, 2);
    gl.PauseTransformFeedback();
    gl.DrawArrays(gl::TRIANGLES, 3, 3);
    gl.ResumeTransformFeedback();
    gl.DrawArrays(gl::POINTS, 7, 1);
    gl.EndTransformFeedback();
    assert_eq!(recorded(&gl), [1.0, 2.0, 7.0, -1.0]);
}

#[test]
fn what_one_object_recorded_can_be_drawn_into_another() {
    let gl = Gl::core();
    let object = gl.generate(|gl, count, names| gl.GenTransformFeedbacks(count, names));
    gl.BindTransformFeedback(gl::TRANSFORM_FEEDBACK, object);
    set_up(&gl, "150", 4);
    gl.BeginTransformFeedback(gl::POINTS);
    gl.DrawArrays(gl::POINTS, 5, 2);
    gl.EndTransformFeedback();
    gl.BindTransformFeedback(gl::TRANSFORM_FEEDBACK, 0);
    set_up(&gl, "150", 3);
    gl.BeginTransformFeedback(gl::POINTS);
    gl.DrawTransformFeedback(gl::POINTS, object);
    gl.EndTransformFeedback();
    assert_eq!(recorded(&gl), [0.0, 1.0, -1.0]);
}

#[test]
fn a_capture_fixes_its_program_buffers_and_kind_of_primitive() {
    let gl = Gl::core();
    let program = set_up(&gl, "150", 1);
    gl.BeginTransformFeedback(gl::POINTS);
    let mistakes: [&dyn Fn(); 5] = [
        &|| gl.UseProgram(0),
        &|| gl.LinkProgram(program),
        &|| gl.BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 0),
        &|| gl.DrawArrays(gl::LINES, 0, 2),
        &|| gl.ResumeTransformFeedback(),
    ];
    for mistake in mistakes {
        mistake();
        gl.expect_error(gl::INVALID_OPERATION);
    }
    gl.EndTransformFeedback();
    assert_eq!(recorded(&gl), [-1.0]);
}
