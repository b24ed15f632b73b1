//! Threads for work that can be done ahead of need. They exist only while there is some.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, LazyLock};
use std::thread::{self, JoinHandle};

use parking_lot::{Condvar, Mutex};

/// Shader compilers recurse, and are written for the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// One for each spare core, within reason.
static MOST_THREADS: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, |cores| cores.get() - 1).clamp(1, 4));

type Job = Box<dyn FnOnce() + Send>;

/// Names a job, so that it can be waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

#[derive(Default)]
pub(crate) struct Worker(Arc<Shared>);

#[derive(Default)]
struct Shared {
    backlog: Mutex<Backlog>,
    job_ended: Condvar,
}

#[derive(Default)]
struct Backlog {
    /// What a draw may soon wait for. It all comes before `background`.
    expected: VecDeque<(Ticket, Job)>,
    background: VecDeque<(Ticket, Job)>,
    running: Vec<Ticket>,
    tickets: u64,
    /// How many of `threads` will look for another job.
    serving: usize,
    threads: Vec<JoinHandle<()>>,
    is_stopped: bool,
}

impl Worker {
    /// Queues work that nobody waits for. It may never run.
    pub fn push(&self, job: Job) {
        self.queue(|backlog| &mut backlog.background, job);
    }

    /// Queues work that somebody may come to [`finish`](Self::finish). It may never run.
    pub fn push_expected(&self, job: Job) -> Ticket {
        self.queue(|backlog| &mut backlog.expected, job)
    }

    fn queue(&self, lane: fn(&mut Backlog) -> &mut VecDeque<(Ticket, Job)>, job: Job) -> Ticket {
        let mut backlog = self.0.backlog.lock();
        backlog.tickets += 1;
        let ticket = Ticket(backlog.tickets);
        if !backlog.is_stopped {
            lane(&mut backlog).push_back((ticket, job));
            if backlog.serving < *MOST_THREADS {
                self.add_thread(&mut backlog);
            }
        }
        ticket
    }

    /// Returns once an expected job has ended, or never will begin. One that is still queued begins at once.
    pub fn finish(&self, ticket: Ticket) {
        let mut backlog = self.0.backlog.lock();
        let place = backlog.expected.iter().position(|queued| queued.0 == ticket);
        if let Some(job) = place.and_then(|place| backlog.expected.remove(place)) {
            // The caller's core is about to be idle, so it lends that rather than wait for another's job.
            if backlog.serving == backlog.running.len() && !self.add_thread(&mut backlog) {
                return;
            }
            backlog.expected.push_front(job);
        }
        self.0.job_ended.wait_while(&mut backlog, |backlog| {
            backlog.running.contains(&ticket) || backlog.expected.iter().any(|queued| queued.0 == ticket)
        });
    }

    fn add_thread(&self, backlog: &mut Backlog) -> bool {
        let shared = self.0.clone();
        let builder = thread::Builder::new().name("verglas-worker".into()).stack_size(STACK_BYTES);
        let Ok(thread) = verglas_threads::spawn(builder, move || shared.serve()) else { return false };
        backlog.threads.retain(|thread| !thread.is_finished());
        backlog.threads.push(thread);
        backlog.serving += 1;
        true
    }

    pub fn is_stopped(&self) -> bool {
        self.0.backlog.lock().is_stopped
    }

    /// Drops the jobs that have not begun, waits for those that have, and takes no more.
    pub fn stop(&self) {
        let threads = {
            let mut backlog = self.0.backlog.lock();
            backlog.is_stopped = true;
            backlog.expected.clear();
            backlog.background.clear();
            std::mem::take(&mut backlog.threads)
        };
        self.0.job_ended.notify_all();
        // A job may hold the last reference to the device, and so end up here itself.
        for thread in threads.into_iter().filter(|thread| thread.thread().id() != thread::current().id()) {
            _ = thread.join();
        }
    }
}

impl Shared {
    fn serve(&self) {
        let mut backlog = self.backlog.lock();
        while let Some((ticket, job)) =
            backlog.expected.pop_front().or_else(|| backlog.background.pop_front())
        {
            backlog.running.push(ticket);
            drop(backlog);
            // Whoever needs the result of a job that panicked does the work again.
            _ = catch_unwind(AssertUnwindSafe(job));
            backlog = self.backlog.lock();
            backlog.running.retain(|&running| running != ticket);
            self.job_ended.notify_all();
            if backlog.serving > *MOST_THREADS {
                break;
            }
        }
        backlog.serving -= 1;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    /// Keeps every thread busy until the barrier is waited for.
    fn occupy(worker: &Worker) -> Arc<Barrier> {
        let gate = Arc::new(Barrier::new(*MOST_THREADS + 1));
        for _ in 0..*MOST_THREADS {
            let gate = gate.clone();
            worker.push(Box::new(move || (0..2).for_each(|_| _ = gate.wait())));
        }
        gate.wait();
        gate
    }

    #[test]
    fn a_job_that_is_waited_for_passes_those_that_are_queued_or_running() {
        let (worker, done) = (Worker::default(), Arc::new(Mutex::new(Vec::new())));
        let job = |name: &'static str| -> Job {
            let done = done.clone();
            Box::new(move || done.lock().push(name))
        };
        let gate = occupy(&worker);
        worker.push(job("background"));
        let earlier = worker.push_expected(job("earlier"));
        worker.finish(worker.push_expected(job("later")));
        worker.finish(earlier);
        assert_eq!(*done.lock(), ["later", "earlier"]);
        gate.wait();
        worker.stop();
    }

    #[test]
    fn nobody_waits_for_a_job_that_panicked_or_came_after_the_stop() {
        let worker = Worker::default();
        worker.finish(worker.push_expected(Box::new(|| panic!("a fault in a job"))));
        worker.stop();
        let ran = Arc::new(Mutex::new(false));
        let flag = ran.clone();
        worker.finish(worker.push_expected(Box::new(move || *flag.lock() = true)));
        assert!(!*ran.lock());
    }
}
