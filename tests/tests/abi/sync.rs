//! Sync objects.

use verglas_tests::*;

#[test]
fn a_fence_is_signalled_without_a_flush() {
    let gl = Gl::core();
    gl.clear_to(GREEN);
    let sync = gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
    assert!([gl::ALREADY_SIGNALED, gl::CONDITION_SATISFIED].contains(&gl.ClientWaitSync(sync, 0, u64::MAX)));
    let mut status = 0;
    gl.GetSynciv(sync, gl::SYNC_STATUS, 1, NULL, &mut status);
    assert_eq!(status as u32, gl::SIGNALED);
}

#[test]
fn a_deleted_fence_is_refused() {
    let gl = Gl::core();
    let sync = gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.DeleteSync(sync);
    assert_eq!(gl.ClientWaitSync(sync, 0, 0), gl::WAIT_FAILED);
    gl.expect_error(gl::INVALID_VALUE);
}

#[test]
fn a_wait_of_no_time_never_says_that_it_waited() {
    let gl = Gl::compatibility();
    for _ in 0..200 {
        gl.clear_to(GREEN);
        let fence = gl.FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        let mut answers = std::iter::repeat_with(|| gl.ClientWaitSync(fence, gl::SYNC_FLUSH_COMMANDS_BIT, 0));
        assert_eq!(answers.find(|&answer| answer != gl::TIMEOUT_EXPIRED), Some(gl::ALREADY_SIGNALED));
        gl.DeleteSync(fence);
    }
}
