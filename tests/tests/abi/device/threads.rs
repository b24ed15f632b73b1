//! Threads on shared contexts.

use verglas_tests::*;

use super::scene;

#[test]
fn eight_threads_sample_one_texture_while_they_make_and_delete_their_own() {
    let gl = Gl::compatibility();
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &BLUE);
    gl.Finish();
    let share = gl.share_group();
    let work = || {
        let gl = Gl::new(Setup { share, ..Setup::default() });
        for _ in 0..5 {
            scene::draw(&gl);
            scene::check(&gl);
            gl.BindTexture(gl::TEXTURE_2D, texture);
            gl.Enable(gl::TEXTURE_2D);
            gl.Viewport(0, 0, SIZE, SIZE);
            gl.Rectf(-1.0, -1.0, 1.0, 1.0);
            gl.expect_color(BLUE);
        }
    };
    std::thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(work)));
}

#[test]
fn eight_threads_draw_with_objects_that_their_neighbours_made_and_delete_them() {
    const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";
    const FRAGMENT: &str =
        "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }";
    let gl = Gl::compatibility();
    let (share, program) = (gl.share_group(), gl.program(VERTEX, FRAGMENT));
    gl.Finish();
    let (mut outboxes, inboxes): (Vec<_>, Vec<_>) = (0..8).map(|_| std::sync::mpsc::channel()).unzip();
    outboxes.rotate_left(1);
    std::thread::scope(|scope| {
        for (thread, (outbox, inbox)) in (0..).zip(outboxes.into_iter().zip(inboxes)) {
            scope.spawn(move || {
                let gl = Gl::new(Setup { share, ..Setup::default() });
                gl.UseProgram(program);
                gl.EnableVertexAttribArray(0);
                for round in 0..20 {
                    let (color, texture) = ([thread * 30, round * 10, 0, 255], gl.texture(gl::TEXTURE_2D));
                    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &color);
                    let buffer = gl.buffer(gl::ARRAY_BUFFER, &[-1.0_f32, -1.0, 3.0, -1.0, -1.0, 3.0]);
                    let sync = gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) as usize;
                    outbox.send((color, texture, buffer, sync)).unwrap();

                    let (color, texture, buffer, sync) = inbox.recv().unwrap();
                    let waited = gl.ClientWaitSync(sync as *const _, 0, u64::MAX);
                    assert!([gl::ALREADY_SIGNALED, gl::CONDITION_SATISFIED].contains(&waited));
                    gl.BindTexture(gl::TEXTURE_2D, texture);
                    gl.BindBuffer(gl::ARRAY_BUFFER, buffer);
                    gl.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, NULL);
                    gl.DrawArrays(gl::TRIANGLES, 0, 3);
                    gl.DeleteTextures(1, &texture);
                    gl.DeleteBuffers(1, &buffer);
                    gl.DeleteSync(sync as *const _);
                    gl.expect_color(color);
                }
            });
        }
    });
}
