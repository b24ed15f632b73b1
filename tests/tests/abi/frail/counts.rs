//! What the driver counts while verglas works.

use verglas_tests::frail::{self, Heap};
use verglas_tests::*;

#[test]
fn calls_objects_and_bytes_follow_a_texture_s_life() {
    with_environment(&[frail::DRIVER], || {
        let gl = Gl::compatibility();
        gl.clear_to(BLACK);
        gl.Finish();
        let made = frail::counts_of(|| {
            gl.texture(gl::TEXTURE_2D);
            gl.TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 4096, 2048);
            gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
            gl.Finish();
        });
        assert_eq!([made.calls("vkCreateImage"), made.live("Image"), made.calls("vkCmdDispatch")], [1, 1, 0]);
        assert!(frail::counts().bytes(Heap::Video) >= 32 << 20);
        assert!(frail::counts_of(|| drop(gl)).live("Image") < 0);
    });
}

#[test]
fn compiles_are_counted_for_the_thread_that_asks() {
    with_environment(&[frail::DRIVER], || {
        let gl = Gl::compatibility();
        gl.Rectf(-1.0, -1.0, 1.0, 1.0);
        gl.expect_color(WHITE);
        assert!(frail::counts().compiles() > 0);
        let bystander = std::thread::spawn(|| frail::counts().compiles_on_this_thread());
        assert_eq!(bystander.join().unwrap(), 0);
    });
}
