//! Telling threads apart, and ordering their memory accesses from outside.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A number that no other living thread has, and never 0.
#[inline]
pub(super) fn thread_id() -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        let pointer: usize;
        // SAFETY: the ABI keeps the thread pointer at this address for the life of the thread.
        unsafe { std::arch::asm!("mov {}, fs:0", out(reg) pointer, options(nostack, pure, nomem)) };
        pointer
    }
    #[cfg(not(target_arch = "x86_64"))]
    // SAFETY: the call has no precondition.
    return unsafe { libc::pthread_self() } as usize;
}

fn membarrier(command: libc::c_int) -> bool {
    // SAFETY: the call takes no pointer.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

static CAN_FENCE: LazyLock<AtomicBool> =
    LazyLock::new(|| membarrier(libc::MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED).into());

/// Whether the kernel allows [`fence_all_threads`].
pub(super) fn can_fence_all_threads() -> bool {
    CAN_FENCE.load(Ordering::Relaxed)
}

/// Makes each thread of the process run a memory fence, which turns its compiler fences into real ones.
pub(super) fn fence_all_threads() {
    /// Two ticks of the slowest scheduler clock. A processor holds a store back for microseconds at most.
    const STORES_DRAIN: Duration = Duration::from_millis(20);

    // A program may enter a sandbox that forbids the call after it has made its first context.
    if !membarrier(libc::MEMBARRIER_CMD_PRIVATE_EXPEDITED) {
        let cause = std::io::Error::last_os_error();
        if CAN_FENCE.swap(false, Ordering::Relaxed) {
            tracing::info!("membarrier failed, so new share groups use a plain lock: {cause}");
        }
        std::thread::sleep(STORES_DRAIN);
    }
}
