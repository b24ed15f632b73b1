//! The one door through which GL calls reach the current context.

pub mod curfew;
mod current;
mod group_lock;
mod shared_context;
mod shortcut;
mod tail;
mod thread;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

use verglas_abi::Command;
use verglas_state::{Context, Error, ErrorCode, Result};

pub use current::{abandon_callback, set_current};
pub use shared_context::SharedContext;
use tail::Next;

/// Runs `handler` on the current context, if there is one and it has `command`, and reports its error. Then it
/// unlocks the share group, and does what the handler left to do.
#[inline(always)]
pub fn enter(command: Command, handler: impl FnOnce(&mut Context) -> Result<()>) {
    if attempt(command, handler) == Next::Retry {
        fail(command, "an internal error in verglas: the command cannot wait");
    }
}

/// As [`enter`], for a handler that may give up to wait. Keeping the arguments for that costs a little.
#[inline(always)]
pub fn enter_retrying(command: Command, mut handler: impl FnMut(&mut Context) -> Result<()>) {
    while attempt(command, &mut handler) == Next::Retry {}
}

#[inline(always)]
fn attempt(command: Command, handler: impl FnOnce(&mut Context) -> Result<()>) -> Next {
    let has_tail = current::with(|ctx| {
        run(ctx, command, handler);
        ctx.has_tail()
    });
    if has_tail == Some(true) { tail::finish(command) } else { Next::Return }
}

/// As [`enter`], for the commands that make vertices. They leave nothing to do but the message of an error, and
/// are so short that looking for more would show.
#[inline(always)]
pub fn enter_vertex(command: Command, handler: impl FnOnce(&mut Context) -> Result<()>) {
    if current::with(|ctx| run(ctx, command, handler)) == Some(false) {
        tail::finish(command);
    }
}

/// Returns whether the command succeeded.
#[inline(always)]
fn run(ctx: &mut Context, command: Command, handler: impl FnOnce(&mut Context) -> Result<()>) -> bool {
    if !ctx.has_command(command) {
        refuse(ctx, command, "this context's version and extensions lack the command");
        return false;
    }
    match catch_unwind(AssertUnwindSafe(|| handler(ctx))) {
        Ok(Ok(())) => return true,
        Ok(Err(error)) => report(ctx, command, error),
        Err(panic) => report_panic(ctx, command, panic),
    }
    false
}

#[cold]
fn report(ctx: &mut Context, command: Command, error: Error) {
    // The panic hook has logged any fault, and there is nowhere else to report it.
    drop(catch_unwind(AssertUnwindSafe(|| ctx.report(command, &error))));
}

#[cold]
fn report_panic(ctx: &mut Context, command: Command, _panic: Box<dyn Any + Send>) {
    // The handler may have left any state half sent.
    ctx.distrust_shared_objects();
    refuse(ctx, command, "an internal error in verglas; the log says where");
}

#[cold]
fn refuse(ctx: &mut Context, command: Command, reason: &str) {
    report(ctx, command, Error::new(ErrorCode::InvalidOperation, format_args!("{reason}")));
}

#[cold]
#[inline(never)]
fn fail(command: Command, reason: &str) {
    current::with(|ctx| refuse(ctx, command, reason));
    tail::finish(command);
}

/// The body of every entry point that has no handler.
#[cold]
#[inline(never)]
pub fn missing(command: Command) -> usize {
    static LOGGED: [AtomicBool; Command::COUNT] = [const { AtomicBool::new(false) }; Command::COUNT];
    current::with(|ctx| {
        if !LOGGED[command as usize].swap(true, Ordering::Relaxed) {
            tracing::warn!("{} is not implemented", command.name());
        }
        refuse(ctx, command, "verglas does not implement the command");
    });
    tail::finish(command);
    0
}
