//! Devices, their capabilities and their faults.

mod barriers;
mod caches;
mod compiles;
mod conditions;
mod contexts;
mod costs;
mod exit;
mod faults;
mod lines;
mod loops;
mod memory;
mod ordering;
mod pack_buffers;
mod passes;
mod polling;
mod query_results;
mod quirks;
mod sampling;
mod scene;
mod sharing;
mod soak;
mod threads;
mod updates;
mod windows;

use verglas_tests::*;

/// Each takes fallbacks that the others do not.
const WEAK_DEVICES: [&str; 4] =
    ["all", "like-desktop", "like-mobile", "dynamic-blend,dynamic-raster,dynamic-vertex-input"];

/// Runs a test on the device as it is, and then as each weaker one.
fn on_every_device(test: fn(&Gl)) {
    for disable in [""].into_iter().chain(WEAK_DEVICES) {
        with_environment(&[("VERGLAS_DISABLE", disable)], || test(&Gl::compatibility()));
    }
}

/// Runs a test on the frail driver, with images in their real layouts and with frames logged.
#[track_caller]
fn on_frail_gpu(disable: &str, test: impl FnOnce()) {
    let disable = format!("like-desktop,{disable}");
    with_environment(&[frail::DRIVER, ("VERGLAS_DISABLE", &disable), ("VERGLAS_LOG", "debug")], test);
}

/// Attaches a new texture of the context's size to the bound framebuffer, and leaves it bound.
fn attach_texture(gl: &Gl, point: u32, format: u32) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexStorage2D(gl::TEXTURE_2D, 1, format, SIZE, SIZE);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, point, gl::TEXTURE_2D, texture, 0);
    texture
}

/// Attaches a new renderbuffer of the context's size to the bound framebuffer.
fn attach_renderbuffer(gl: &Gl, point: u32, format: u32, samples: i32) {
    let renderbuffer = gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names));
    gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
    gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, SIZE, SIZE);
    gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, renderbuffer);
}

/// Covers the viewport by fixed function, at a depth from -1 to 1.
fn cover(gl: &Gl, color: Color, z: f32) {
    gl.Color4ubv(&color);
    gl.Begin(gl::TRIANGLES);
    [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].into_iter().for_each(|[x, y]| gl.Vertex3f(x, y, z));
    gl.End();
}

#[test]
fn every_device_draws_the_same_scene() {
    on_every_device(|gl| {
        // Often enough for linked pipelines to be replaced by optimised ones.
        for _ in 0..8 {
            scene::draw(gl);
            scene::draw(gl);
            scene::check(gl);
        }
    });
}

#[test]
fn emulated_feedback_captures_strips_and_instances_until_the_buffer_is_full() {
    with_environment(&[("VERGLAS_DISABLE", "native-feedback")], || {
        let gl = Gl::compatibility();
        let source = "#version 140
            flat out ivec2 id;
            void main() { id = ivec2(gl_VertexID, gl_InstanceID); gl_Position = vec4(0); }";
        let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, source)]);
        gl.TransformFeedbackVaryings(program, 1, &[c"id".as_ptr()], gl::INTERLEAVED_ATTRIBS);
        gl.UseProgram(gl.link(program).unwrap());
        let buffer = gl.buffer(gl::TRANSFORM_FEEDBACK_BUFFER, &[[-1_i32; 2]; 12]);
        gl.BindBufferRange(gl::TRANSFORM_FEEDBACK_BUFFER, 0, buffer, 8, 88);
        let targets = [gl::PRIMITIVES_GENERATED, gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN];
        let queries = targets.map(|target| {
            let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
            gl.BeginQuery(target, query);
            query
        });
        gl.BeginTransformFeedback(gl::TRIANGLES);
        gl.DrawElementsInstanced(gl::TRIANGLE_STRIP, 4, gl::UNSIGNED_SHORT, &[4_u16, 5, 6, 9], 2);
        gl.EndTransformFeedback();
        targets.into_iter().for_each(|target| gl.EndQuery(target));

        let mut captured = [[0_i32; 2]; 12];
        gl.GetBufferSubData(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 96, &mut captured);
        assert_eq!(captured.map(|id| id[0]), [-1, 4, 5, 6, 6, 5, 9, 4, 5, 6, -1, -1]);
        assert_eq!(captured.map(|id| id[1]), [-1, 0, 0, 0, 0, 0, 0, 1, 1, 1, -1, -1]);
        let mut counts = [0_u32; 2];
        for (query, count) in queries.into_iter().zip(&mut counts) {
            gl.GetQueryObjectuiv(query, gl::QUERY_RESULT, count);
        }
        assert_eq!(counts, [4, 3]);
    });
}

#[test]
fn an_emulated_divisor_repeats_each_element_and_can_be_taken_back() {
    with_environment(&[("VERGLAS_DISABLE", "native-divisor")], || {
        let gl = Gl::compatibility();
        let vertex = "#version 140
            in vec4 color;
            out vec4 shade;
            void main() {
                vec2 corner = vec2(gl_InstanceID + gl_VertexID % 2, gl_VertexID / 2);
                gl_Position = vec4(corner * vec2(0.5, 2) - 1.0, 0, 1);
                shade = color;
            }";
        let fragment = "#version 140\nin vec4 shade; out vec4 color; void main() { color = shade; }";
        gl.UseProgram(gl.program(vertex, fragment));
        gl.buffer(gl::ARRAY_BUFFER, &[RED, GREEN, BLUE, WHITE]);
        gl.VertexAttribPointer(0, 4, gl::UNSIGNED_BYTE, true, 0, NULL);
        gl.EnableVertexAttribArray(0);
        for (divisor, expected) in [(3, [RED, RED, RED, GREEN]), (1, [RED, GREEN, BLUE, WHITE])] {
            gl.VertexAttribDivisor(0, divisor);
            gl.DrawArraysInstanced(gl::TRIANGLE_STRIP, 0, 4, 4);
            assert_eq!([0, 1, 2, 3].map(|stripe| gl.pixel(stripe * SIZE / 4, 0)), expected);
        }
    });
}
