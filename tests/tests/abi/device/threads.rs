//! Many threads, and many frames.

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
