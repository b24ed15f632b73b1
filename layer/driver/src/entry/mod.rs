//! The GL entry points, and the one door through which they reach the current context.

#[cfg(test)]
mod allocations;
pub mod curfew;
mod current;
mod group_lock;
mod shared_context;
mod shortcut;
mod tail;
mod thread;

use std::any::Any;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

use verglas_abi::Command;
use verglas_state::{Context, Error, ErrorCode, Result};

pub use current::{abandon_callback, set_current};
pub use shared_context::SharedContext;
use tail::Next;

// Generated code keeps the registry's names, and converts whether or not a given handler needs it.
#[allow(non_snake_case, unused_imports, unused_parens, unused_variables)]
#[allow(clippy::complexity, clippy::style, clippy::undocumented_unsafe_blocks)]
pub(crate) mod generated {
    use verglas_abi::*;

    use super::{Entry, missing};

    mod prelude {
        pub(super) use verglas_abi::*;
        pub(super) use verglas_state::*;

        pub(super) use super::super::{enter, enter_retrying, enter_vertex};
    }

    include!(concat!(env!("OUT_DIR"), "/entry_points.rs"));
}

/// The address of an entry point.
struct Entry(*const c_void);

// SAFETY: the pointer is to code, which is never written.
unsafe impl Sync for Entry {}

/// The entry point called `name`, or null if the registry has no such command.
pub fn proc_address(name: &str) -> *const c_void {
    let found = generated::ENTRIES.binary_search_by_key(&name, |(name, _)| name);
    found.map_or(std::ptr::null(), |index| generated::ENTRIES[index].1.0)
}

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
fn enter_retrying(command: Command, mut handler: impl FnMut(&mut Context) -> Result<()>) {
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
fn enter_vertex(command: Command, handler: impl FnOnce(&mut Context) -> Result<()>) {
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
fn missing(command: Command) -> usize {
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

#[cfg(test)]
mod tests {
    use verglas_abi::{Extension, Flavor};

    use super::*;

    /// Commands that the registry lists under a version or extension, though they exist only together with
    /// another extension that is not offered.
    const CONDITIONAL: [(Extension, &[&str]); 5] = [
        (
            Extension::ARB_imaging,
            &["glGetnColorTable", "glGetnConvolution", "glGetnHistogram", "glGetnMinmax", "glGetnSeparable"],
        ),
        (Extension::ARB_sparse_texture, &["glTexturePageCommitment"]),
        (Extension::NV_explicit_multisample, &["glTextureRenderbuffer", "glMultiTexRenderbuffer"]),
        (Extension::NV_framebuffer_multisample_coverage, &["glNamedRenderbufferStorageMultisampleCoverage"]),
        (Extension::NV_gpu_program4, &["ProgramLocalParameterI", "ProgramLocalParametersI"]),
    ];

    #[test]
    fn every_command_that_can_be_advertised_has_a_handler() {
        let mut unbound: Vec<&Command> = Vec::new();
        for flavor in [Flavor::Compatibility, Flavor::Core, Flavor::Es1, Flavor::Es2] {
            let gates = verglas_state::version::widest_gates(flavor);
            let absent = CONDITIONAL.iter().filter(|(extension, _)| !gates.has_extension(*extension));
            let excused: Vec<_> = absent.flat_map(|(_, names)| *names).collect();
            let is_excused = |command: Command| excused.iter().any(|name| command.name().contains(*name));
            let advertised =
                Command::ALL.iter().filter(|&&command| gates.has_command(command) && !is_excused(command));
            unbound.extend(advertised.filter(|command| !generated::BOUND.contains(command)));
        }
        unbound.sort();
        unbound.dedup();
        assert_eq!(unbound, Vec::<&Command>::new());
    }
}
