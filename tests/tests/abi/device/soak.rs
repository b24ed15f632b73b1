//! Memory and file descriptors stay flat. `ci/robustness/soak` runs the long forms.

use std::time::{Duration, Instant};

use verglas_tests::*;
use verglas_tokens::glx;

use super::scene;
use crate::glx::{START, draw_picture, expect_picture, open_window, swap};

/// What allocators may keep back, in bytes.
const SLACK: usize = 8 << 20;

/// Open file descriptors, threads, and resident bytes.
fn usage() -> [usize; 3] {
    let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
    let resident: usize = pages.split(' ').nth(1).unwrap().parse().unwrap();
    let count = |directory| std::fs::read_dir(directory).unwrap().count();
    [count("/proc/self/fd"), count("/proc/self/task"), resident * 4096]
}

/// Takes `count` steps, after a quarter as many to warm up.
#[track_caller]
fn expect_flat(count: u32, step: impl Fn(u32)) {
    (0..count / 4).for_each(&step);
    let before = usage();
    (0..count).for_each(&step);
    // The last context's compile may still be running, with a thread and a cache file that go when it ends.
    let deadline = Instant::now() + Duration::from_secs(10);
    let mut after = usage();
    while (after[0] > before[0] || after[1] > before[1]) && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
        after = usage();
    }
    eprintln!("descriptors, threads and bytes: {before:?} before {count} steps, {after:?} after");
    assert!(after[0] <= before[0] && after[1] <= before[1] && after[2] < before[2] + SLACK);
}

/// Each frame makes and deletes objects, streams vertices, asks a query and a fence, and is shown.
fn frames(count: u32) {
    let x = X11::open();
    let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
    call!(glXSwapIntervalEXT(x.display, window, 0));
    expect_flat(count, |frame| {
        let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
        let (list, texture) = (gl.GenLists(1), gl.texture(gl::TEXTURE_2D));
        let buffer = gl.buffer(gl::ARRAY_BUFFER, &[[-1.0_f32, -1.0], [1.0, -1.0], [0.0, 1.0]]);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 4, 4, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[GREEN; 16]);
        gl.GenerateMipmap(gl::TEXTURE_2D);
        gl.TexParameterf(gl::TEXTURE_2D, gl::TEXTURE_MAX_LOD, frame as f32);
        gl.NewList(list, gl::COMPILE);
        (0..64).for_each(|_| gl.Rectf(0.0, 0.0, 0.1, 0.1));
        gl.EndList();

        gl.Enable(gl::TEXTURE_2D);
        gl.BeginQuery(gl::SAMPLES_PASSED, query);
        gl.VertexPointer(2, gl::FLOAT, 0, NULL);
        gl.EnableClientState(gl::VERTEX_ARRAY);
        gl.DrawElements(gl::TRIANGLES, 3, gl::UNSIGNED_BYTE, &[0_u8, 1, 2]);
        gl.CallList(list);
        gl.Rectf(-0.5, -0.5, 0.0, 0.0);
        gl.EndQuery(gl::SAMPLES_PASSED);
        draw_picture(&gl);
        swap(&x, window);
        gl.DeleteSync(gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0));

        gl.DeleteQueries(1, &query);
        gl.DeleteLists(list, 1);
        gl.DeleteTextures(1, &texture);
        gl.DeleteBuffers(1, &buffer);
        gl.expect_error(gl::NO_ERROR);
    });
    expect_picture(&x, window, START);
}

// Each test has a process of its own, where no other allocates.

#[test]
fn frames_leak_nothing() {
    with_environment(&[], || frames(200));
}

#[test]
fn contexts_leak_nothing() {
    with_environment(&[], || expect_flat(200, |_| Gl::compatibility().clear_to(RED)));
}

#[test]
#[ignore = "ci/robustness/soak runs it"]
fn a_hundred_thousand_frames_leak_nothing() {
    eprint!("{}", log_with_environment(&[], || frames(100_000)).unwrap_or_default());
}

#[test]
#[ignore = "ci/robustness/soak runs it"]
fn a_thousand_contexts_leak_nothing() {
    let step = |_| {
        let gl = Gl::compatibility();
        scene::draw(&gl);
        scene::check(&gl);
        drop(gl);
        // Closing the display ends its context and its window.
        let x = X11::open();
        let (window, gl) = open_window(&x, &[glx::DOUBLEBUFFER]);
        draw_picture(&gl);
        swap(&x, window);
    };
    eprint!("{}", log_with_environment(&[], || expect_flat(1000, step)).unwrap_or_default());
}
