//! Fences and queries cost nothing until a program waits for them, and no way of waiting hangs.

use std::time::{Duration, Instant};

use verglas_tests::*;

#[track_caller]
fn with_log(test: fn(&Gl)) {
    with_environment(&[("VERGLAS_LOG", "debug")], || test(&Gl::compatibility()));
}

fn draw(gl: &Gl) {
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
}

/// A fence after a draw, as its address.
fn fence(gl: &Gl) -> usize {
    draw(gl);
    gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) as usize
}

fn has_signaled_status(gl: &Gl, sync: usize) -> bool {
    let mut status = 0;
    gl.GetSynciv(sync as _, gl::SYNC_STATUS, 1, NULL, &mut status);
    status as u32 == gl::SIGNALED
}

fn ends_a_wait(gl: &Gl, sync: usize, flags: u32, timeout: u64) -> bool {
    [gl::ALREADY_SIGNALED, gl::CONDITION_SATISFIED].contains(&gl.ClientWaitSync(sync as _, flags, timeout))
}

#[track_caller]
fn repeat_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "the loop does not end");
        std::thread::yield_now();
    }
}

#[test]
fn fences_that_are_polled_twice_share_one_pass_and_one_submission() {
    with_log(|gl| {
        let frame = cost(gl, || {
            for _ in 0..8 {
                let sync = fence(gl);
                assert!(!has_signaled_status(gl, sync) && !ends_a_wait(gl, sync, 0, 0));
                gl.WaitSync(sync as _, 0, u64::MAX);
                gl.DeleteSync(sync as _);
            }
        });
        assert_eq!(["passes", "submits"].map(|name| frame[name]), [1, 1]);
    });
}

#[test]
fn a_loop_that_polls_a_fence_ends_after_one_submission() {
    with_log(|gl| {
        let polls: [fn(&Gl, usize) -> bool; 4] = [
            has_signaled_status,
            |gl, sync| ends_a_wait(gl, sync, 0, 0),
            |gl, sync| ends_a_wait(gl, sync, 0, 1),
            |gl, sync| ends_a_wait(gl, sync, gl::SYNC_FLUSH_COMMANDS_BIT, 0),
        ];
        for poll in polls {
            let frame = cost(gl, || {
                let sync = fence(gl);
                repeat_until(|| poll(gl, sync));
            });
            assert_eq!(frame["submits"], 1);
        }
    });
}

#[test]
fn a_loop_that_polls_a_new_fence_each_time_ends() {
    let gl = Gl::compatibility();
    draw(&gl);
    repeat_until(|| has_signaled_status(&gl, gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) as usize));
}

#[test]
fn a_poll_with_the_flush_bit_submits_and_an_old_fence_does_not() {
    with_log(|gl| {
        let frame = cost(gl, || {
            let sync = fence(gl);
            ends_a_wait(gl, sync, gl::SYNC_FLUSH_COMMANDS_BIT, 0);
            draw(gl);
            assert!(ends_a_wait(gl, sync, gl::SYNC_FLUSH_COMMANDS_BIT, u64::MAX));
            draw(gl);
        });
        assert_eq!(["passes", "submits"].map(|name| frame[name]), [2, 2]);
    });
}

#[test]
fn another_context_can_wait_for_a_fence_from_before_or_after_it_joined() {
    let gl = Gl::compatibility();
    let share = gl.share_group();
    let before = fence(&gl);
    let (joined, fenced) = (std::sync::mpsc::channel(), std::sync::mpsc::channel());
    let waiter = std::thread::spawn(move || {
        let other = Gl::new(Setup { share, ..Setup::default() });
        repeat_until(|| has_signaled_status(&other, before));
        joined.0.send(()).unwrap();
        let after = fenced.1.recv().unwrap();
        repeat_until(|| has_signaled_status(&other, after));
    });
    joined.1.recv().unwrap();
    fenced.0.send(fence(&gl)).unwrap();
    waiter.join().unwrap();
}

fn query(gl: &Gl) -> u32 {
    let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
    gl.BeginQuery(gl::SAMPLES_PASSED, query);
    draw(gl);
    gl.EndQuery(gl::SAMPLES_PASSED);
    query
}

fn has_answer(gl: &Gl, query: u32, property: u32) -> bool {
    let mut answer = 0_u32;
    gl.GetQueryObjectuiv(query, property, &mut answer);
    answer != 0
}

#[test]
fn queries_that_are_polled_twice_share_one_pass_and_one_submission() {
    with_log(|gl| {
        let frame = cost(gl, || {
            for _ in 0..8 {
                let query = query(gl);
                assert!(!has_answer(gl, query, gl::QUERY_RESULT_AVAILABLE));
                gl.BeginQuery(gl::SAMPLES_PASSED, 1000);
                gl.EndQuery(gl::SAMPLES_PASSED);
                assert!(!has_answer(gl, 1000, gl::QUERY_RESULT_AVAILABLE), "an empty query takes its turn");
                assert!(!has_answer(gl, query, gl::QUERY_RESULT_NO_WAIT));
            }
        });
        assert_eq!(["passes", "submits"].map(|name| frame[name]), [1, 1]);
    });
}

#[test]
fn a_loop_that_polls_a_query_ends_after_one_submission() {
    with_log(|gl| {
        for property in [gl::QUERY_RESULT_AVAILABLE, gl::QUERY_RESULT_NO_WAIT] {
            let frame = cost(gl, || {
                let query = query(gl);
                repeat_until(|| has_answer(gl, query, property));
            });
            assert_eq!(["submits", "stalls"].map(|name| frame[name]), [1, 0]);
        }
    });
}

#[test]
fn a_loop_that_polls_a_query_through_a_mapped_buffer_ends() {
    let gl = Gl::compatibility();
    let flags = gl::MAP_READ_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
    gl.BindBuffer(gl::QUERY_BUFFER, 1);
    gl.BufferStorage(gl::QUERY_BUFFER, 4, &0_u32, flags);
    let (word, query) = (gl.MapBufferRange(gl::QUERY_BUFFER, 0, 4, flags).cast::<u32>(), query(&gl));
    repeat_until(|| {
        gl.GetQueryObjectuiv(query, gl::QUERY_RESULT_AVAILABLE, Offset(0));
        // SAFETY: the word is mapped.
        unsafe { word.read_volatile() == 1 }
    });
}
