//! Runs what a handler left to do, with the share group unlocked.

use std::panic::{AssertUnwindSafe, catch_unwind};

use verglas_abi::Command;
use verglas_state::tail::{Tail, Work};

use super::{curfew, current, run};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    Return,
    /// The handler gave up to wait, and the wait is over.
    Retry,
}

#[cold]
#[inline(never)]
pub(super) fn finish(command: Command) -> Next {
    let mut next = Next::Return;
    while let Some(Some(tail)) = current::with(|ctx| ctx.next_tail()) {
        match tail {
            Tail::Message(delivery) => current::call_back(|| delivery.deliver()),
            Tail::Work(work) => _ = work_and_resume(command, work),
            Tail::Wait(wait) => {
                if work_and_resume(command, wait) {
                    next = Next::Retry;
                }
            }
        }
    }
    next
}

/// Returns whether both succeeded.
fn work_and_resume(command: Command, work: Work) -> bool {
    let work = AssertUnwindSafe(|| work.run());
    let outcome = current::outside(|| curfew::hold_off(|| catch_unwind(work).ok()));
    current::with(|ctx| run(ctx, command, |ctx| ctx.resume(outcome))) == Some(true)
}
