//! A thread for work that nobody waits for. It exists only while there is some.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use parking_lot::Mutex;

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(crate) struct Worker(Arc<Mutex<Backlog>>);

#[derive(Default)]
struct Backlog {
    jobs: VecDeque<Job>,
    running: bool,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// The job may never run.
    pub fn push(&self, job: Job) {
        let mut backlog = self.0.lock();
        backlog.jobs.push_back(job);
        if !backlog.running {
            let shared = self.0.clone();
            let work = move || std::iter::from_fn(|| shared.lock().next()).for_each(|job| job());
            backlog.thread = thread::Builder::new().name("verglas-worker".into()).spawn(work).ok();
            backlog.running = backlog.thread.is_some();
        }
    }

    /// Drops the jobs that have not begun, and waits for the one that has.
    pub fn stop(&self) {
        let thread = {
            let mut backlog = self.0.lock();
            backlog.jobs.clear();
            backlog.thread.take()
        };
        // A job may hold the last reference to the device, and so end up here itself.
        if let Some(thread) = thread.filter(|thread| thread.thread().id() != thread::current().id()) {
            _ = thread.join();
        }
    }
}

impl Backlog {
    fn next(&mut self) -> Option<Job> {
        let job = self.jobs.pop_front();
        self.running = job.is_some();
        job
    }
}
