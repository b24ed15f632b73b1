//! Failed allocations and lost devices.

use verglas_tests::*;

use super::scene;

fn errors(gl: &Gl) -> Vec<u32> {
    std::iter::repeat_with(|| gl.GetError()).take_while(|&error| error != gl::NO_ERROR).take(8).collect()
}

#[test]
fn whichever_allocation_fails_the_context_stays_usable() {
    for number in 1..=12 {
        with_environment(&[("VERGLAS_DISABLE", &format!("fail-allocation={number}"))], || {
            let gl = Gl::compatibility();
            let first_error = (0..number).find_map(|_| {
                scene::draw(&gl);
                gl.ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &mut [0_u8; 4]);
                errors(&gl).first().copied()
            });
            assert_eq!(first_error, Some(gl::OUT_OF_MEMORY));
            scene::draw(&gl);
            scene::check(&gl);
        });
    }
}

#[test]
fn a_buffer_larger_than_any_memory_is_refused() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &[0_u8]);
    gl.BufferData(gl::ARRAY_BUFFER, isize::MAX, NULL, gl::STATIC_DRAW);
    gl.expect_error(gl::OUT_OF_MEMORY);
    scene::draw(&gl);
    scene::check(&gl);
}

#[test]
fn a_lost_device_is_reported_and_later_calls_return() {
    with_environment(&[("VERGLAS_DISABLE", "lose-device=8")], || {
        let gl = Gl::new(Setup { robust: true, ..Setup::default() });
        scene::draw(&gl);
        scene::check(&gl);
        assert_eq!(gl.GetGraphicsResetStatus(), gl::NO_ERROR);
        for _ in 0..8 {
            scene::draw(&gl);
            gl.Finish();
        }
        assert_ne!(gl.GetGraphicsResetStatus(), gl::NO_ERROR);
        assert!(errors(&gl).contains(&gl::CONTEXT_LOST));
    });
}
