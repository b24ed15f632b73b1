//! Starts the library's threads.
//!
//! The kernel hands a signal to any thread that does not block it. A program that blocks one in all the threads
//! it knows of, to read it with `sigwait` or a `signalfd`, would be killed through ours. A thread inherits its
//! maker's mask, so signals are blocked around its start, and there is no moment at which it could take one.

use std::io;
use std::thread::{Builder, JoinHandle};

/// A thread raises these itself. If they were blocked, the kernel would kill the process without running the
/// program's crash reporter, or its sandbox's handler.
const FAULTS: [libc::c_int; 6] =
    [libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGSEGV, libc::SIGSYS, libc::SIGTRAP];

/// The mask that a thread gets back when this is dropped.
struct SavedMask(libc::sigset_t);

impl Drop for SavedMask {
    fn drop(&mut self) {
        // SAFETY: the set is initialized, and the old one is not asked for.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
    }
}

/// Runs `work` with all signals but faults blocked, as they then are in any thread that it starts.
pub fn without_signals<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: zeroes are a valid set, and both sets outlive the calls.
    let _saved = unsafe {
        let [mut blocked, mut old]: [libc::sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&mut blocked);
        for fault in FAULTS {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut old);
        SavedMask(old)
    };
    work()
}

/// A thread also inherits its maker's rounding, x87 precision and floating-point traps, all of which games change.
pub fn reset_floating_point() {
    unsafe extern "C" {
        fn fesetenv(environment: *const libc::c_void) -> libc::c_int;
    }
    const FE_DFL_ENV: *const libc::c_void = std::ptr::without_provenance(usize::MAX);
    // SAFETY: that value names the default environment, which is the one that Rust's code assumes.
    unsafe { fesetenv(FE_DFL_ENV) };
}

/// Starts a thread that takes no signal but its own faults, and has the default floating-point modes.
pub fn spawn<T: Send + 'static>(
    builder: Builder,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    without_signals(|| {
        builder.spawn(|| {
            reset_floating_point();
            work()
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_blocked(signal: libc::c_int) -> bool {
        // SAFETY: zeroes are a valid set, and the mask is only read.
        unsafe {
            let mut mask = std::mem::zeroed();
            libc::pthread_sigmask(libc::SIG_BLOCK, std::ptr::null(), &mut mask);
            libc::sigismember(&mask, signal) == 1
        }
    }

    #[test]
    fn a_new_thread_blocks_all_but_faults_and_its_maker_is_as_before() {
        let blocked = || [libc::SIGTERM, libc::SIGRTMAX(), libc::SIGSEGV].map(is_blocked);
        let before = blocked();
        assert_eq!(spawn(Builder::new(), blocked).unwrap().join().unwrap(), [true, true, false]);
        assert_eq!(blocked(), before);
    }

    #[test]
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    fn a_new_thread_rounds_to_nearest_whatever_its_maker_does() {
        unsafe extern "C" {
            safe fn fegetround() -> libc::c_int;
            fn fesetround(mode: libc::c_int) -> libc::c_int;
        }
        const TOWARD_ZERO: libc::c_int = 0xc00;
        // SAFETY: this thread does no arithmetic until the mode is put back.
        unsafe { fesetround(TOWARD_ZERO) };
        let modes = [spawn(Builder::new(), || fegetround()).unwrap().join().unwrap(), fegetround()];
        reset_floating_point();
        assert_eq!(modes, [0, TOWARD_ZERO]);
    }
}
