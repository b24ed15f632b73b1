//! The commands that submit work and wait for it. They wait outside the context, so that the other threads
//! of its share group carry on.

use std::time::Duration;

use verglas_abi::{Address, Command, gl};
use verglas_state::{Context, Result, sync};
use verglas_vulkan::Fence;

use super::exit;
use crate::entry::enter;

/// The fence that `handler` finds in the current context, unless it raises an error.
fn fence(command: Command, handler: impl FnOnce(&mut Context) -> Result<Fence>) -> Option<Fence> {
    let mut fence = None;
    enter(command, |ctx| {
        ctx.settle()?;
        fence = Some(handler(ctx)?);
        Ok(())
    });
    fence
}

pub fn flush() {
    enter(Command::Flush, sync::flush);
    exit::prepare();
}

pub fn finish() {
    if let Some(fence) = fence(Command::Finish, sync::begin_finish) {
        fence.wait(Duration::MAX);
        enter(Command::Finish, sync::end_finish);
        exit::prepare();
    }
}

pub fn client_wait(handle: Address, flags: u32, nanoseconds: u64) -> u32 {
    let find = if nanoseconds == 0 { sync::polled } else { sync::awaited };
    match fence(Command::ClientWaitSync, |ctx| find(ctx, handle, flags)) {
        None => gl::WAIT_FAILED,
        Some(fence) if fence.is_signaled() => gl::ALREADY_SIGNALED,
        Some(fence) if fence.wait(Duration::from_nanos(nanoseconds)) => gl::CONDITION_SATISFIED,
        Some(_) => gl::TIMEOUT_EXPIRED,
    }
}
