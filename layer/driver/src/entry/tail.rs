//! Runs what a handler left to do, with the share group unlocked.

use std::panic::{AssertUnwindSafe, catch_unwind};

use verglas_abi::Command;
use verglas_state::tail::Tail;

use super::{curfew, current, run};

#[cold]
#[inline(never)]
pub(super) fn finish(command: Command) {
    while let Some(Some(tail)) = current::with(|ctx| ctx.next_tail()) {
        match tail {
            Tail::Message(delivery) => current::outside(|| delivery.deliver()),
            Tail::Work(work) => {
                let work = AssertUnwindSafe(|| work.run());
                let outcome = current::outside(|| curfew::hold_off(|| catch_unwind(work).ok()));
                current::with(|ctx| run(ctx, command, |ctx| ctx.resume(outcome)));
            }
        }
    }
}
