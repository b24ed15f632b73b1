//! The lock that lets one context of a share group run at a time.
//!
//! Most programs call GL from one thread, and should not pay for a lock. So the lock is biased: the thread
//! that made the group only sets a flag. The first other thread to come takes the bias away for good, and
//! from then on all use the mutex. The memory fence that this hand-over needs on the owner's side is forced
//! on it from outside, by `membarrier`.

use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering, compiler_fence};

use parking_lot::RawMutex;
use parking_lot::lock_api::RawMutex as _;

use super::thread::{can_fence_all_threads, fence_all_threads};
use super::{curfew, shortcut};

const NOBODY: usize = 0;

pub(super) struct GroupLock {
    /// The thread that may enter without the mutex.
    owner: AtomicUsize,
    /// The thread that made the lock. It may still be inside when it has ceased to be the owner.
    maker: usize,
    /// Written by the owner alone.
    owner_is_inside: AtomicBool,
    /// The thread that has entered by the mutex.
    holder: AtomicUsize,
    mutex: RawMutex,
}

pub(super) struct Guard<'a> {
    lock: &'a GroupLock,
    is_biased: bool,
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        #[cold]
        fn unlock(mutex: &RawMutex) {
            // SAFETY: a guard that is not biased holds the mutex.
            unsafe { mutex.unlock() };
        }
        if self.is_biased {
            self.lock.owner_is_inside.store(false, Ordering::Release);
        } else {
            self.lock.holder.store(NOBODY, Ordering::Relaxed);
            unlock(&self.lock.mutex);
        }
    }
}

impl Guard<'_> {
    /// The lock's address, if it is held by its bias.
    pub fn biased_lock(&self) -> Option<usize> {
        self.is_biased.then(|| ptr::from_ref(self.lock).addr())
    }
}

impl GroupLock {
    /// A lock biased to `thread`, where the kernel allows it.
    pub fn new(thread: usize) -> Self {
        let owner = AtomicUsize::new(if can_fence_all_threads() { thread } else { NOBODY });
        Self {
            owner,
            maker: thread,
            owner_is_inside: AtomicBool::new(false),
            holder: AtomicUsize::new(NOBODY),
            mutex: RawMutex::INIT,
        }
    }

    /// Whether the caller, whose number is `thread`, is inside already.
    #[inline]
    pub fn is_held_by(&self, thread: usize) -> bool {
        self.holder.load(Ordering::Relaxed) == thread
            || (self.maker == thread && self.owner_is_inside.load(Ordering::Relaxed))
            || shortcut::is_taken_past(ptr::from_ref(self).addr())
    }

    /// `thread` is the caller's own number. The lock is not re-entrant.
    #[inline]
    pub fn lock(&self, thread: usize) -> Guard<'_> {
        if self.owner.load(Ordering::Relaxed) == thread {
            self.owner_is_inside.store(true, Ordering::Relaxed);
            compiler_fence(Ordering::SeqCst);
            if self.owner.load(Ordering::Relaxed) == thread {
                return Guard { lock: self, is_biased: true };
            }
            self.owner_is_inside.store(false, Ordering::Release);
        }
        self.lock_outside_curfew();
        self.holder.store(thread, Ordering::Relaxed);
        Guard { lock: self, is_biased: false }
    }

    /// Waits for the thread that is inside to leave. Every later one then heeds the curfew.
    pub fn clear(&self) {
        self.lock_mutex();
        drop(Guard { lock: self, is_biased: false });
    }

    #[cold]
    fn lock_outside_curfew(&self) {
        self.lock_mutex();
        if curfew::applies() {
            drop(Guard { lock: self, is_biased: false });
            curfew::sit_out();
            self.lock_mutex();
        }
    }

    fn lock_mutex(&self) {
        self.mutex.lock();
        if self.owner.load(Ordering::Relaxed) != NOBODY {
            self.owner.store(NOBODY, Ordering::SeqCst);
            // After this the owner has either seen that it is one no more, or shown that it is inside.
            fence_all_threads();
            while self.owner_is_inside.load(Ordering::Acquire) {
                std::thread::yield_now();
            }
            shortcut::revoke(ptr::from_ref(self).addr());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_knows_that_it_is_inside_with_the_bias_and_without() {
        let lock = GroupLock::new(1);
        for thread in [1, 2, 1] {
            let guard = lock.lock(thread);
            assert!(lock.is_held_by(thread) && !lock.is_held_by(3 - thread));
            drop(guard);
            assert!(!lock.is_held_by(thread));
        }
    }

    #[test]
    fn no_update_is_lost_while_the_bias_is_taken_away() {
        const TURNS: usize = 2_000;
        for _ in 0..50 {
            let (lock, count) = (GroupLock::new(1), AtomicUsize::new(0));
            let work = |thread| {
                for _ in 0..TURNS {
                    let _guard = lock.lock(thread);
                    count.store(count.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
                }
            };
            std::thread::scope(|scope| {
                scope.spawn(|| work(2));
                work(1);
            });
            assert_eq!(count.into_inner(), 2 * TURNS);
        }
    }
}
