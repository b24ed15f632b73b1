//! What a handler leaves for its entry point to do once the share group is unlocked.
//!
//! A handler that would wait, work for long or call the application leaves a [`Tail`] and returns. The entry point
//! unlocks, runs the tail, and locks again for any step that needs the result. The command returns only then.
//! A handler that must wait before it has changed anything gives up instead, and is run again after the wait.
//!
//! A context that shares with no other holds nobody up, so it leaves no work.
//!
//! # Invariants
//! - [`Work`] is `Send`, so it holds no GL object. The step after it may, and stays in the context meanwhile.
//! - Other contexts run between the two, so that step trusts nothing that was checked of a shared object.
//! - Work is left only by the last thing that a handler does, and never in a display list, whose next command
//!   would overtake it.

use std::any::Any;
use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use verglas_abi::DebugCallback;
use verglas_vulkan::Fence;

use crate::prelude::*;

/// One thing that is left to do.
pub enum Tail {
    /// A message for the application's callback.
    Message(Delivery),
    Work(Work),
    /// The handler gave up, and must be run again after this.
    Wait(Work),
}

/// A message on its way to the application's callback.
pub struct Delivery {
    pub(crate) callback: DebugCallback,
    pub(crate) source: u32,
    pub(crate) kind: u32,
    pub(crate) id: u32,
    pub(crate) severity: u32,
    pub(crate) text: Vec<u8>,
}

impl Delivery {
    #[expect(unsafe_code)]
    pub fn deliver(self) {
        // SAFETY: the application gave both addresses to `glDebugMessageCallback`.
        unsafe { self.callback.call(self.source, self.kind, self.id, self.severity, &self.text) };
    }
}

/// Work that needs no lock. Its [`Outcome`] goes to [`Context::resume`].
pub struct Work(Box<dyn FnOnce() -> Outcome + Send>);

/// What [`Work`] made.
pub struct Outcome(Box<dyn Any>);

impl Work {
    pub fn run(self) -> Outcome {
        self.0()
    }
}

type Wait = Box<dyn FnOnce() -> Result<()> + Send>;
type Step = Box<dyn FnOnce(&mut Context, Outcome) -> Result<()>>;

#[derive(Default)]
pub(crate) struct State {
    /// Whether the context's user runs tails. If not, handlers do everything at once.
    pub is_enabled: bool,
    queue: VecDeque<Tail>,
    /// One for each [`Work`] that has been left and not resumed from, oldest first.
    steps: VecDeque<Step>,
    /// What the handler that is giving up waits for.
    awaited: Cell<Option<Wait>>,
    /// The running handler was called by another, which needs it to finish.
    is_nested: bool,
}

impl State {
    pub fn leave_message(&mut self, delivery: Delivery) {
        self.queue.push_back(Tail::Message(delivery));
    }

    /// Whether the handler's error meant only that it gave up to wait. If so, the wait is now a tail.
    pub fn leave_wait(&mut self) -> bool {
        self.awaited.take().map(|wait| self.leave(Tail::Wait, wait, |_, waited| waited)).is_some()
    }

    fn leave<T: 'static>(
        &mut self,
        kind: fn(Work) -> Tail,
        work: impl FnOnce() -> T + Send + 'static,
        step: impl FnOnce(&mut Context, T) -> Result<()> + 'static,
    ) {
        self.queue.push_back(kind(Work(Box::new(|| Outcome(Box::new(work()))))));
        self.steps.push_back(Box::new(|ctx, Outcome(made)| {
            step(ctx, *made.downcast().expect("steps are in the order of their work"))
        }));
    }
}

/// Whether long work should be left for later.
#[inline]
pub(crate) fn is_wanted(ctx: &Context) -> bool {
    Rc::strong_count(&ctx.shared) > 1 && ctx.tail.is_enabled && !ctx.tail.is_nested
}

/// Does `work` without the lock if that [`is_wanted`], else at once, and then `step` with the lock.
pub(crate) fn leave<T: 'static>(
    ctx: &mut Context,
    work: impl FnOnce() -> T + Send + 'static,
    step: impl FnOnce(&mut Context, T) -> Result<()> + 'static,
) -> Result<()> {
    if !is_wanted(ctx) {
        return step(ctx, work());
    }
    ctx.tail.leave(Tail::Work, work, step);
    Ok(())
}

/// The error with which a handler gives up until `wait` has returned. Use it only if a tail [`is_wanted`],
/// and only in a command that is run again: one that uses [`run_again`], or whose entry point does the same. Those
/// are `glGet`, `glMap`, `glDispatch`, the multiple and indirect draws, and any with a `program` parameter.
#[cold]
pub(crate) fn retry_after(ctx: &Context, wait: impl FnOnce() -> Result<()> + Send + 'static) -> crate::Error {
    ctx.tail.awaited.set(Some(Box::new(wait)));
    error!(InvalidOperation, "the command must wait")
}

/// As [`retry_after`], for the GPU.
pub(crate) fn retry_after_fence(ctx: &Context, fence: Fence) -> crate::Error {
    retry_after(ctx, move || {
        ensure!(fence.wait(Duration::MAX), OutOfMemory, "the device cannot be waited for");
        Ok(())
    })
}

/// For a command whose entry point would not run it again. If `error` means only that its handler gave up, the
/// `handler` runs once the wait is over.
#[cold]
pub(crate) fn run_again(
    ctx: &mut Context,
    error: crate::Error,
    handler: impl FnOnce(&mut Context) -> Result<()> + 'static,
) -> Result<()> {
    let Some(wait) = ctx.tail.awaited.take() else { return Err(error) };
    leave(ctx, wait, |ctx, waited| waited.and_then(|()| handler(ctx)))
}

/// Runs handlers for another one or for a display list, so that they leave no work.
#[inline]
pub(crate) fn nested<R>(ctx: &mut Context, handlers: impl FnOnce(&mut Context) -> R) -> R {
    let was_nested = std::mem::replace(&mut ctx.tail.is_nested, true);
    let result = handlers(ctx);
    ctx.tail.is_nested = was_nested;
    result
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
