//! Times and query buffers, which cost no pass and no wait.

use verglas_tests::*;

const PIXELS: u64 = (SIZE * SIZE) as u64;

#[track_caller]
fn with_log(disable: &str, test: impl FnOnce(&Gl)) {
    with_environment(
        &[("VERGLAS_LOG", "debug"), ("VERGLAS_DISABLE", disable)],
        || test(&Gl::compatibility()),
    );
}

fn draw(gl: &Gl) {
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
}

fn timestamp(gl: &Gl) -> u32 {
    let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
    gl.QueryCounter(query, gl::TIMESTAMP);
    query
}

fn now(gl: &Gl) -> u64 {
    let mut now = 0_i64;
    gl.GetInteger64v(gl::TIMESTAMP, &mut now);
    now as u64
}

fn result(gl: &Gl, query: u32) -> u64 {
    let mut result = u64::MAX;
    gl.BindBuffer(gl::QUERY_BUFFER, 0);
    gl.GetQueryObjectui64v(query, gl::QUERY_RESULT, &mut result);
    result
}

/// What a buffer gets of the query that `work` makes, as `i32`, `u32`, `i64` and `u64`, and the query.
#[track_caller]
fn through_buffer(gl: &Gl, property: u32, work: impl FnOnce() -> u32) -> ([u64; 4], u32) {
    gl.buffer(gl::QUERY_BUFFER, &[0x77_u8; 35]);
    let mut query = 0;
    let frame = first_cost(gl, || {
        query = work();
        gl.GetQueryObjectiv(query, property, Offset(1));
        gl.GetQueryObjectui64v(query, property, Offset(24));
        gl.GetQueryObjectuiv(query, gl::QUERY_RESULT, Offset(8));
        gl.GetQueryObjecti64v(query, gl::QUERY_RESULT, Offset(12));
    });
    assert_eq!(["submits", "stalls"].map(|name| frame[name]), [1, 0]);
    let mut bytes = [0_u8; 35];
    gl.GetBufferSubData(gl::QUERY_BUFFER, 0, 35, &mut bytes);
    assert_eq!([0, 5, 7, 20, 23, 32, 34].map(|at| bytes[at]), [0x77; 7]);
    let number =
        |at: std::ops::Range<usize>| bytes[at].iter().rfold(0, |all, &byte| all << 8 | u64::from(byte));
    ([1..5, 8..12, 12..20, 24..32].map(number), query)
}

#[test]
fn a_query_buffer_gets_the_sum_of_every_stretch_of_draws() {
    for disable in ["", "like-desktop", "like-mobile"] {
        with_log(disable, |gl| {
            let thrice = || {
                for _ in 0..3 {
                    draw(gl);
                    gl.Clear(gl::DEPTH_BUFFER_BIT);
                }
            };
            for (target, expected) in
                [(gl::SAMPLES_PASSED, 3 * PIXELS), (gl::ANY_SAMPLES_PASSED, 1), (gl::PRIMITIVES_GENERATED, 6)]
            {
                for property in [gl::QUERY_RESULT, gl::QUERY_RESULT_NO_WAIT] {
                    assert_eq!(through_buffer(gl, property, || gl.measure(target, thrice)).0, [expected; 4]);
                }
                let (found, _) =
                    through_buffer(gl, gl::QUERY_RESULT_AVAILABLE, || gl.measure(target, thrice));
                assert_eq!(found, [1, expected, expected, 1]);
            }
        });
    }
}

#[test]
fn a_query_buffer_gets_statistics_and_what_feedback_wrote() {
    with_log("", |gl| {
        gl.buffer(gl::ARRAY_BUFFER, &[[0_f32; 2]; 10]);
        gl.VertexPointer(2, gl::FLOAT, 0, NULL);
        gl.EnableClientState(gl::VERTEX_ARRAY);
        let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, "void main() { gl_Position = gl_Vertex; }")]);
        gl.TransformFeedbackVaryings(program, 1, &[c"gl_Position".as_ptr()], gl::INTERLEAVED_ATTRIBS);
        gl.UseProgram(gl.link(program).unwrap());
        gl.BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, gl.buffer(gl::ARRAY_BUFFER, &[[0_f32; 4]; 4]));
        for (target, vertices, expected) in [
            (gl::VERTICES_SUBMITTED, 10, 10),
            (gl::PRIMITIVES_SUBMITTED, 10, 5),
            (gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 10, 2),
            (gl::TRANSFORM_FEEDBACK_OVERFLOW, 10, 1),
            (gl::TRANSFORM_FEEDBACK_OVERFLOW, 4, 0),
        ] {
            let capture = || {
                gl.BeginTransformFeedback(gl::LINES);
                gl.DrawArrays(gl::LINES, 0, vertices);
                gl.EndTransformFeedback();
            };
            let (found, query) = through_buffer(gl, gl::QUERY_RESULT, || gl.measure(target, capture));
            assert_eq!((found, result(gl, query)), ([expected; 4], expected), "{target:#x}");
        }
    });
}

#[test]
fn a_query_buffer_gets_the_times_that_the_cpu_gets_and_clamps_them() {
    for disable in ["", "fine-timestamps"] {
        with_log(disable, |gl| {
            let works: [&dyn Fn() -> u32; 2] =
                [&|| timestamp(gl), &|| gl.measure(gl::TIME_ELAPSED, || draw(gl))];
            for work in works {
                let (found, query) = through_buffer(gl, gl::QUERY_RESULT, work);
                let time = result(gl, query);
                assert!(time > 0);
                assert_eq!(found, [time.min(i32::MAX as u64), time.min(u32::MAX.into()), time, time]);
            }
        });
    }
}

#[test]
fn timestamps_end_a_pass_only_where_the_driver_needs_it() {
    for (disable, passes) in [("no-quirk=times-whole-passes", 1), ("quirk=times-whole-passes", 3)] {
        with_log(disable, |gl| {
            let frame = cost(gl, || {
                draw(gl);
                timestamp(gl);
                draw(gl);
                gl.measure(gl::TIME_ELAPSED, || draw(gl));
            });
            assert_eq!(["passes", "submits"].map(|name| frame[name]), [passes, 1]);
        });
    }
}

#[test]
fn the_time_now_lies_between_timestamps_however_it_is_read() {
    for disable in
        ["", "calibrated-timestamps", "calibrated-timestamps,older-calibrated-timestamps", "fine-timestamps"]
    {
        with_log(disable, |gl| {
            let times = [result(gl, timestamp(gl)), now(gl), result(gl, timestamp(gl))];
            let mut bits = 0;
            gl.GetQueryiv(gl::TIMESTAMP, gl::QUERY_COUNTER_BITS, &mut bits);
            assert_eq!(bits < 64, disable == "fine-timestamps");
            assert!(times.is_sorted(), "{times:?}");
        });
    }
}

#[test]
fn the_time_now_costs_nothing() {
    with_log("", |gl| {
        let frame = cost(gl, || {
            draw(gl);
            assert!(now(gl) > 0);
            draw(gl);
        });
        assert_eq!(["passes", "submits", "stalls"].map(|name| frame[name]), [1, 1, 0]);
    });
}
