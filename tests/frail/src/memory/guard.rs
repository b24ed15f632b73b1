//! Ends the process when the library that `FRAIL_MUST_NOT_READ` names reads write-combined memory, which on a
//! real GPU is a hundred times slower than reading cached memory.
//!
//! The application's mapping is protected, so each first access to a page faults. A write, or a read with that
//! library nowhere on the stack, opens the page until the next submission. A read of an open page goes unseen.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_int, c_void};
use std::sync::{LazyLock, Mutex, OnceLock};

use super::host::PAGE;

struct Region {
    size: usize,
    has_open_pages: bool,
}

/// By their first address. The handler may lock this, since nothing that holds it touches a region.
static REGIONS: Mutex<BTreeMap<usize, Region>> = Mutex::new(BTreeMap::new());
static SUSPECT: LazyLock<Option<String>> =
    LazyLock::new(|| std::env::var("FRAIL_MUST_NOT_READ").ok().filter(|file| !file.is_empty()));
static FORMER_HANDLER: OnceLock<libc::sigaction> = OnceLock::new();

pub fn watch(start: usize, size: usize) {
    if SUSPECT.is_some() {
        FORMER_HANDLER.get_or_init(install_handler);
        REGIONS.lock().unwrap().insert(start, Region { size, has_open_pages: false });
        protect(start, size, libc::PROT_NONE);
    }
}

pub fn forget(start: usize) {
    REGIONS.lock().unwrap().remove(&start);
}

pub fn close_pages() {
    for (&start, region) in REGIONS.lock().unwrap().iter_mut() {
        if std::mem::take(&mut region.has_open_pages) {
            protect(start, region.size, libc::PROT_NONE);
        }
    }
}

fn protect(start: usize, size: usize, protection: c_int) {
    // SAFETY: the pages are a watched region's, whose faults are handled.
    assert_eq!(unsafe { libc::mprotect(start as *mut c_void, size, protection) }, 0);
}

fn install_handler() -> libc::sigaction {
    // SAFETY: zeros are a valid action, and the handler has the signature that `SA_SIGINFO` asks for.
    unsafe {
        let [mut action, mut former]: [libc::sigaction; 2] = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigaction(libc::SIGSEGV, &action, &mut former);
        former
    }
}

extern "C" fn on_fault(signal: c_int, info: &libc::siginfo_t, context: &libc::ucontext_t) {
    // SAFETY: this signal comes with an address.
    let address = unsafe { info.si_addr() } as usize;
    let mut regions = REGIONS.lock().unwrap();
    let found = regions.range_mut(..=address).next_back();
    let Some((_, region)) = found.filter(|(start, region)| address - **start < region.size) else {
        // SAFETY: the action came from the kernel. The instruction faults again, and meets it.
        unsafe { libc::sigaction(signal, FORMER_HANDLER.wait(), std::ptr::null_mut()) };
        return;
    };
    region.has_open_pages = true;
    protect(address / PAGE * PAGE, PAGE, libc::PROT_READ | libc::PROT_WRITE);
    drop(regions);
    if is_read(context) && SUSPECT.as_deref().is_some_and(is_on_stack) {
        crate::fault("the CPU read write-combined memory");
    }
}

#[cfg(target_arch = "x86_64")]
fn is_read(context: &libc::ucontext_t) -> bool {
    const WRITE: i64 = 1 << 1;
    context.uc_mcontext.gregs[libc::REG_ERR as usize] & WRITE == 0
}

#[cfg(not(target_arch = "x86_64"))]
fn is_read(_: &libc::ucontext_t) -> bool {
    crate::fault("FRAIL_MUST_NOT_READ works only on x86-64")
}

fn is_on_stack(file: &str) -> bool {
    let mut frames = [std::ptr::null_mut(); 64];
    // SAFETY: the array has that much room, zeros are a valid `Dl_info`, and a found file's name is a C string.
    unsafe {
        let depth = libc::backtrace(frames.as_mut_ptr(), frames.len() as c_int);
        frames[..depth as usize].iter().any(|&frame| {
            let mut place: libc::Dl_info = std::mem::zeroed();
            libc::dladdr(frame, &mut place) != 0
                && CStr::from_ptr(place.dli_fname).to_bytes().ends_with(file.as_bytes())
        })
    }
}
