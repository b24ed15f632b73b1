//! What a frame costs in Vulkan commands, passes, submissions and stalls, as the log reports it.

use verglas_tests::*;

const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";
const FRAGMENT: &str = "uniform vec4 color; void main() { gl_FragColor = color; }";
const TRIANGLE: [f32; 6] = [-1.0, -1.0, 3.0, -1.0, -1.0, 3.0];

/// Runs `test` with a triangle ready to draw, and gives it the location of its colour.
fn with_triangle(test: fn(&Gl, i32)) {
    with_environment(&[("VERGLAS_LOG", "debug")], || {
        let gl = Gl::compatibility();
        let program = gl.program(VERTEX, FRAGMENT);
        gl.UseProgram(program);
        gl.buffer(gl::ARRAY_BUFFER, &TRIANGLE);
        gl.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, NULL);
        gl.EnableVertexAttribArray(0);
        test(&gl, gl.uniform_location(program, "color"));
    });
}

/// How many commands each further call of `step` adds to a frame.
fn commands_per_step(gl: &Gl, step: impl Fn(u32)) -> f64 {
    let [few, many] = [10, 110].map(|steps| cost(gl, || (0..steps).for_each(&step))["commands"]);
    (many - few) as f64 / 100.0
}

#[test]
fn an_unchanged_draw_is_one_command_and_a_uniform_adds_one() {
    with_triangle(|gl, color| {
        assert_eq!(commands_per_step(gl, |_| gl.DrawArrays(gl::TRIANGLES, 0, 3)), 1.0);
        let recolored = |step| {
            gl.Uniform4f(color, step as f32, 0.0, 0.0, 1.0);
            gl.DrawArrays(gl::TRIANGLES, 0, 3);
        };
        assert_eq!(commands_per_step(gl, recolored), 2.0);
    });
}

#[test]
fn clears_uploads_and_buffer_updates_share_one_pass_and_one_submission() {
    with_triangle(|gl, _| {
        let frame = cost(gl, || {
            gl.Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT);
            for _ in 0..4 {
                gl.texture(gl::TEXTURE_2D);
                gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
                gl.BufferSubData(gl::ARRAY_BUFFER, 0, size_of_val(&TRIANGLE), &TRIANGLE);
                gl.DrawArrays(gl::TRIANGLES, 0, 3);
                gl.Clear(gl::DEPTH_BUFFER_BIT);
            }
        });
        assert_eq!(["draws", "passes", "submits", "pipelines"].map(|name| frame[name]), [4, 1, 1, 0]);
        assert!(frame["stalls"] <= 1, "only glFinish may wait");
    });
}
