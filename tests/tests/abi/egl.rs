//! EGL.

use verglas_tests::*;

#[test]
fn a_pbuffer_holds_what_was_drawn() {
    let gl = Gl::compatibility();
    gl.clear_to(GREEN);
    gl.expect_color(GREEN);
}
