//! Compiles and links that run beside the application.
//!
//! Whoever needs a result first computes it: a worker, or the application's thread if it asks before a worker
//! got there. So nothing waits in the queue, and a process with no workers (a forked one) still gets answers.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Once, OnceLock, Weak};
use std::thread;

use parking_lot::{Condvar, Mutex};

use crate::prelude::*;

/// Their stacks take address space, of which a 32-bit program has little.
const MAX_WORKERS: usize = if usize::BITS < 64 { 2 } else { 4 };
/// glslang recurses over the syntax tree.
const STACK_BYTES: usize = 16 << 20;

struct Task<T> {
    result: OnceLock<T>,
    work: Box<dyn Fn() -> T + Send + Sync>,
}

trait Run: Send + Sync {
    fn run(&self);
}

impl<T: Send + Sync> Run for Task<T> {
    fn run(&self) {
        self.result.get_or_init(&self.work);
    }
}

/// A result that is being computed. Work that has not begun is dropped with the last clone.
pub(super) struct Job<T>(Arc<Task<T>>);

impl<T> Clone for Job<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Send + Sync + 'static> Job<T> {
    /// Starts `work` on a worker, or does it now unless `in_background`.
    pub fn start(in_background: bool, work: impl Fn() -> T + Send + Sync + 'static) -> Self {
        let job = Self::on_demand(work);
        if in_background {
            POOL.push(Arc::downgrade(&job.0) as Weak<dyn Run>);
        } else {
            job.wait();
        }
        job
    }

    /// Starts `work` on a worker, unless the application has asked for none.
    pub fn for_application(ctx: &Context, work: impl Fn() -> T + Send + Sync + 'static) -> Self {
        if ctx.program.compiler_threads > 0 { Self::start(true, work) } else { Self::on_demand(work) }
    }

    /// Makes the handler give up until the result is there, if waiting for it would hold up other contexts.
    pub fn await_unlocked(&self, ctx: &Context) -> Result<()> {
        if self.is_done() || !tail::is_wanted(ctx) {
            return Ok(());
        }
        let job = self.clone();
        Err(tail::retry_after(ctx, move || {
            job.wait();
            Ok(())
        }))
    }

    /// Runs `step` when the result is there. It must be the last thing that a handler does.
    pub fn then(self, ctx: &mut Context, step: impl FnOnce(&mut Context) + 'static) -> Result<()> {
        tail::leave(
            ctx,
            move || _ = self.wait(),
            |ctx, ()| {
                step(ctx);
                Ok(())
            },
        )
    }

    /// Leaves `work` to the first that waits for it.
    pub fn on_demand(work: impl Fn() -> T + Send + Sync + 'static) -> Self {
        Self(Arc::new(Task { result: OnceLock::new(), work: Box::new(work) }))
    }

    pub fn is_done(&self) -> bool {
        self.0.result.get().is_some()
    }

    pub fn wait(&self) -> &T {
        self.0.result.get_or_init(&self.0.work)
    }
}

struct Queue {
    waiting: VecDeque<Weak<dyn Run>>,
    running: usize,
    /// The process whose threads the workers are.
    process: u32,
}

struct Pool {
    queue: Mutex<Queue>,
    has_work: Condvar,
    is_idle: Condvar,
    started: Once,
}

static POOL: Pool = Pool {
    queue: Mutex::new(Queue { waiting: VecDeque::new(), running: 0, process: 0 }),
    has_work: Condvar::new(),
    is_idle: Condvar::new(),
    started: Once::new(),
};

impl Pool {
    fn push(&'static self, task: Weak<dyn Run>) {
        self.started.call_once(|| {
            self.queue.lock().process = std::process::id();
            let spare_cores = thread::available_parallelism().map_or(1, |cores| cores.get() - 1);
            for _ in 0..spare_cores.clamp(1, MAX_WORKERS) {
                let builder = thread::Builder::new().name("verglas-compile".into()).stack_size(STACK_BYTES);
                if let Err(cause) = verglas_threads::spawn(builder, || self.serve()) {
                    tracing::warn!("no thread for compiling shaders: {cause}");
                }
            }
        });
        self.queue.lock().waiting.push_back(task);
        self.has_work.notify_one();
    }

    fn serve(&self) {
        let mut queue = self.queue.lock();
        loop {
            self.has_work.wait_while(&mut queue, |queue| queue.waiting.is_empty());
            let Some(task) = queue.waiting.pop_front().and_then(|task| task.upgrade()) else { continue };
            queue.running += 1;
            drop(queue);
            // After a panic the thread that wants the result tries again, and reports it as a GL error.
            let _ = catch_unwind(AssertUnwindSafe(move || task.run()));
            queue = self.queue.lock();
            queue.running -= 1;
            self.is_idle.notify_all();
        }
    }
}

/// Drops the jobs that have not begun and waits for the others.
pub(super) fn quiesce() {
    let mut queue = POOL.queue.lock();
    queue.waiting.clear();
    if queue.process == std::process::id() {
        POOL.is_idle.wait_while(&mut queue, |queue| queue.running > 0);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    #[test]
    fn a_job_that_waits_for_others_runs_each_of_them_once() {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        let parts: Vec<_> =
            (0..20).map(|_| Job::start(true, || RUNS.fetch_add(1, Ordering::Relaxed))).collect();
        let sum = Job::start(true, move || parts.iter().map(Job::wait).sum::<u32>());
        assert_eq!(*sum.wait(), (0..20).sum());
        assert_eq!(RUNS.load(Ordering::Relaxed), 20);
    }
}
