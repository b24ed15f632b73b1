//! Turns the Vulkan validation layer's messages into test failures.
//!
//! The environment switches the layer on (`ci/env/with validate`). Tests share a process, so a message fails
//! the first test that ends after it, which is not always the test that caused it.

use std::fs::File;
use std::io::Read;
use std::os::fd::{AsRawFd, FromRawFd};
use std::sync::{LazyLock, Mutex};

/// An unnamed file that the layer writes to.
static LOG: LazyLock<Mutex<File>> = LazyLock::new(|| {
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    Mutex::new(unsafe {
        let descriptor = libc::memfd_create(c"validation".as_ptr(), 0);
        assert!(descriptor >= 0);
        File::from_raw_fd(descriptor)
    })
});

/// Points the layer at our file. It must run before the library is loaded.
pub(crate) fn collect_messages() {
    let path = format!("/proc/self/fd/{}", LOG.lock().unwrap().as_raw_fd());
    for (name, value) in [("LOG_FILENAME", &*path), ("DEBUG_ACTION", "VK_DBG_LAYER_ACTION_LOG_MSG")] {
        // SAFETY: until the library is loaded, only Rust reads the environment, and it takes a lock.
        unsafe { std::env::set_var(format!("VK_KHRONOS_VALIDATION_{name}"), value) };
    }
}

/// Fails if the layer has said anything since this was last called.
#[track_caller]
pub fn expect_no_validation_messages() {
    let mut messages = String::new();
    LOG.lock().unwrap().read_to_string(&mut messages).unwrap();
    assert!(messages.is_empty(), "the validation layer said:\n{messages}");
}
