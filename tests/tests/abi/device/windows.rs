//! Windows that change or go in the middle of a frame, and swapchains that fail.

use verglas_tests::frail::{self, Failure};
use verglas_tests::*;
use verglas_tokens::glx;

use crate::glx::{START, draw_picture, expect_picture, open_window, swap};

#[test]
fn a_window_may_be_resized_in_mid_frame() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    for size in [(100, 90), (1, 2), (128, 3), START] {
        gl.clear_to(BLUE);
        x.resize(window, size);
        gl.Rectf(-1.0, -1.0, 0.0, 0.0);
        swap(&x, window);
        draw_picture(&gl);
        swap(&x, window);
        expect_picture(&x, window, size);
    }
}

#[test]
fn a_window_may_be_unmapped_in_mid_frame() {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    swap(&x, window);
    gl.clear_to(BLUE);
    x.set_mapped(window, false);
    (0..10).for_each(|_| swap(&x, window));
    x.set_mapped(window, true);
    draw_picture(&gl);
    swap(&x, window);
    expect_picture(&x, window, START);
}

#[test]
fn a_window_may_be_destroyed_in_mid_frame() {
    for earlier_frames in [0, 1] {
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        (0..earlier_frames).for_each(|_| swap(&x, window));
        gl.clear_to(RED);
        x.destroy(window);
        for _ in 0..5 {
            swap(&x, window);
            gl.clear_to(BLUE);
            gl.expect_color(BLUE);
        }
        x.take_error();
    }
}

#[test]
fn a_swapchain_that_fails_costs_one_frame_at_most() {
    with_environment(&[frail::DRIVER], || {
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        let frame = || {
            gl.clear_to(BLUE);
            swap(&x, window);
        };
        let expect_recovery = || {
            frame();
            x.expect_shown(window, 0, 0, BLUE);
            draw_picture(&gl);
            swap(&x, window);
            expect_picture(&x, window, START);
            expect_no_validation_messages();
        };
        frame();
        for (function, failure) in [
            (c"vkAcquireNextImage", Failure::OutOfDate),
            (c"vkAcquireNextImage", Failure::Timeout),
            (c"vkAcquireNextImage", Failure::SurfaceLost),
            (c"vkQueuePresent", Failure::OutOfDate),
            (c"vkQueuePresent", Failure::SurfaceLost),
        ] {
            assert!(frail::fail(function, 0, failure, || {
                frame();
                // Another thread presents, and is done once later work has been.
                gl.expect_color(BLUE);
            }));
            expect_recovery();
        }

        // A new swap interval takes a new swapchain, so this fails each call that makes one and uses it.
        let fails = |spared: &u32| {
            call!(glXSwapIntervalEXT(x.display, window, 0));
            let has_failed = frail::fail(c"", *spared, Failure::OutOfMemory, frame);
            call!(glXSwapIntervalEXT(x.display, window, 1));
            expect_recovery();
            has_failed
        };
        assert!((0..).take_while(fails).count() > 4);
    });
}
