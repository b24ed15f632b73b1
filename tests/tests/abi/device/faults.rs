//! Failed allocations, lost devices and panics.

use verglas_tests::frail::{self, Failure};
use verglas_tests::*;
use verglas_tokens::glx;

use super::scene;
use crate::glx::{START, draw_picture, expect_picture, open_window, swap};

fn errors(gl: &Gl) -> Vec<u32> {
    std::iter::repeat_with(|| gl.GetError()).take_while(|&error| error != gl::NO_ERROR).take(8).collect()
}

/// Draws the scene and reads from it, and returns the errors.
fn errors_of_scene(gl: &Gl) -> Vec<u32> {
    scene::draw(gl);
    gl.ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &mut [0_u8; 4]);
    errors(gl)
}

#[test]
fn whichever_vulkan_call_runs_out_of_memory_the_context_stays_usable() {
    for disable in ["", "like-mobile"] {
        with_environment(&[frail::DRIVER, ("VERGLAS_DISABLE", disable)], || {
            let fails = |spared: &u32| {
                let (gl, mut raised) = (Gl::compatibility(), Vec::new());
                let has_failed =
                    frail::fail(c"", *spared, Failure::OutOfMemory, || raised = errors_of_scene(&gl));
                // No error is right too, if another kind of memory served.
                match raised[..] {
                    [] => scene::check(&gl),
                    _ => assert_eq!((has_failed, &raised[..]), (true, &[gl::OUT_OF_MEMORY][..])),
                }
                scene::draw(&gl);
                scene::check(&gl);
                has_failed
            };
            assert!((0..).take_while(fails).count() > 30);
        });
    }
}

#[test]
fn a_refused_submission_loses_only_its_own_commands() {
    with_environment(&[frail::DRIVER, ("VK_INSTANCE_LAYERS", "")], || {
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        gl.clear_to(BLUE);
        assert!(frail::fail(c"vkQueueSubmit", 0, Failure::OutOfMemory, || gl.Flush()));
        gl.expect_error(gl::OUT_OF_MEMORY);
        assert!(frail::fail(c"vkQueueSubmit", 0, Failure::OutOfMemory, || swap(&x, window)));
        for _ in 0..4 {
            draw_picture(&gl);
            swap(&x, window);
        }
        expect_picture(&x, window, START);
    });
}

#[test]
fn a_context_that_cannot_be_allocated_is_refused() {
    with_environment(&[frail::DRIVER], || {
        drop(Gl::compatibility());
        let fails = |spared: &u32| {
            let mut context = 0;
            let create = || context = egl::create_context(egl::display(), 0, 0, &[]);
            let has_failed = frail::fail(c"", *spared, Failure::OutOfMemory, create);
            let expected = if has_failed { egl::BAD_ALLOC } else { egl::SUCCESS };
            assert_eq!((context == 0, egl::error()), (has_failed, expected));
            has_failed
        };
        assert!((0..).take_while(fails).count() > 2);
    });
}

#[test]
fn a_setting_makes_one_allocation_fail() {
    with_environment(&[("VERGLAS_DISABLE", "fail-allocation=3")], || {
        let gl = Gl::compatibility();
        assert_eq!(errors_of_scene(&gl), [gl::OUT_OF_MEMORY]);
        scene::draw(&gl);
        scene::check(&gl);
    });
}

#[test]
fn there_may_be_more_objects_than_the_device_has_allocations() {
    with_environment(&[frail::DRIVER], || {
        let gl = Gl::compatibility();
        for _ in 0..5000 {
            gl.buffer(gl::ARRAY_BUFFER, &[GREEN]);
        }
        let mut last = [0_u8; 4];
        gl.GetBufferSubData(gl::ARRAY_BUFFER, 0, 4, &mut last);
        assert_eq!(last, GREEN);
    });
}

#[test]
fn a_panic_becomes_a_logged_error_and_the_context_stays_usable() {
    let log = log_with_environment(&[("VERGLAS_DISABLE", "panic=3")], || {
        let gl = Gl::compatibility();
        assert_eq!(errors_of_scene(&gl), [gl::INVALID_OPERATION]);
        scene::draw(&gl);
        scene::check(&gl);
    });
    assert!(
        log.is_none_or(|log| log.contains("verglas: error: internal error at layer/vulkan/src/memory.rs"))
    );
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
        let sync = gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
        for _ in 0..8 {
            gl.BeginQuery(gl::SAMPLES_PASSED, query);
            scene::draw(&gl);
            gl.EndQuery(gl::SAMPLES_PASSED);
            gl.Finish();
        }
        assert_eq!(gl.GetGraphicsResetStatus(), gl::UNKNOWN_CONTEXT_RESET);
        assert_eq!(errors(&gl), [gl::CONTEXT_LOST]);

        // Loops that poll must end.
        let (mut is_available, mut status) = (0, 0);
        gl.GetQueryObjectuiv(query, gl::QUERY_RESULT_AVAILABLE, &mut is_available);
        gl.GetSynciv(sync, gl::SYNC_STATUS, 1, NULL, &mut status);
        assert_eq!((is_available, status as u32), (1, gl::SIGNALED));
        errors(&gl);
    });
}

#[test]
fn a_new_context_draws_in_the_same_window_after_the_device_is_lost() {
    with_environment(&[("VERGLAS_DISABLE", "lose-device=8")], || {
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        for _ in 0..10 {
            gl.clear_to(BLUE);
            swap(&x, window);
        }
        gl.Finish();
        gl.expect_error(gl::CONTEXT_LOST);

        let visual = crate::glx::visual(&x, &[glx::DOUBLEBUFFER]);
        assert!(crate::glx::make_current(&x, window, crate::glx::context(&x, visual, 0)));
        draw_picture(&gl);
        swap(&x, window);
        expect_picture(&x, window, START);
    });
}
