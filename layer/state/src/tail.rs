//! What a handler leaves for its entry point to do once the share group is unlocked.
//!
//! A handler that would wait, work for long or call the application leaves a [`Tail`] and returns. The entry point
//! unlocks, runs the tail, and locks again for any step that needs the result. The command returns only then.
//!
//! # Invariants
//! - [`Work`] is `Send`, so it holds no GL object. The step after it may, and stays in the context meanwhile.
//! - Other contexts run between the two, so that step trusts nothing that was checked of a shared object.
//! - Work is left only by the last thing that a handler does, and never in a display list, whose next command
//!   would overtake it.

use std::any::Any;
use std::collections::VecDeque;

use crate::debug::Delivery;
use crate::prelude::*;

/// One thing that is left to do.
pub enum Tail {
    /// A message for the application's callback.
    Message(Delivery),
    Work(Work),
}

/// Work that needs no lock. Its [`Outcome`] goes to [`Context::resume`].
pub struct Work(Box<dyn FnOnce() -> Outcome + Send>);

/// What [`Work`] made.
pub struct Outcome(#[expect(dead_code)] Box<dyn Any>);

impl Work {
    pub fn run(self) -> Outcome {
        self.0()
    }
}

type Step = Box<dyn FnOnce(&mut Context, Outcome) -> Result<()>>;

#[derive(Default)]
pub(crate) struct State {
    /// Whether the context's user runs tails. If not, handlers do everything at once.
    pub is_enabled: bool,
    queue: VecDeque<Tail>,
    /// One for each [`Work`] that has been left and not resumed from, oldest first.
    steps: VecDeque<Step>,
}

impl State {
    pub fn leave_message(&mut self, delivery: Delivery) {
        self.queue.push_back(Tail::Message(delivery));
    }
}

impl Context {
    /// Lets handlers leave tails. After each, the caller must run all that [`Self::next_tail`] gives.
    pub fn enable_tails(&mut self) {
        self.tail.is_enabled = true;
    }

    #[inline]
    pub fn has_tail(&self) -> bool {
        !self.tail.queue.is_empty()
    }

    pub fn next_tail(&mut self) -> Option<Tail> {
        self.tail.queue.pop_front()
    }

    /// Finishes what the last [`Work`] was for. There is no outcome if that panicked.
    pub fn resume(&mut self, outcome: Option<Outcome>) -> Result<()> {
        let Some((step, outcome)) = self.tail.steps.pop_front().zip(outcome) else {
            bail!(InvalidOperation, "an internal error in verglas; the log says where");
        };
        step(self, outcome)
    }
}
