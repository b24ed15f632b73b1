//! The commands that submit work and wait for it. They wait outside the context, so that the other threads
//! of its share group carry on.

use std::time::Duration;

use verglas_abi::{Address, Command, gl};
use verglas_state::{Context, Result, framebuffer, sync};
use verglas_vulkan::Fence;

use super::binding::{Binding, binding};
use super::exit;
use super::present::Occasion;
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

/// Runs a `handler` that flushes. If that will show the front buffer, the window's turn is awaited first.
fn enter_to_flush(command: Command, mut handler: impl FnMut(&mut Context) -> Result<()>) {
    let mut must_wait = false;
    enter(command, |ctx| {
        ctx.settle()?;
        must_wait = framebuffer::has_front_to_show(ctx);
        if must_wait { Ok(()) } else { handler(ctx) }
    });
    if must_wait {
        match binding() {
            Some(Binding { context, draw: Some(drawable), .. }) => {
                drawable.in_turn(&context.device, Occasion::Flush, || enter(command, handler));
            }
            _ => enter(command, handler),
        }
    }
}

pub fn flush() {
    enter_to_flush(Command::Flush, sync::flush);
    exit::prepare();
}

pub fn finish() {
    let mut fence = None;
    enter_to_flush(Command::Finish, |ctx| sync::begin_finish(ctx).map(|begun| fence = Some(begun)));
    if let Some(fence) = fence {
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
        // With no time-out nothing is waited for, even if the fence has been signalled since (GL 4.6, section 4.1.1).
        Some(fence) if nanoseconds > 0 && fence.wait(Duration::from_nanos(nanoseconds)) => {
            gl::CONDITION_SATISFIED
        }
        Some(_) => gl::TIMEOUT_EXPIRED,
    }
}
