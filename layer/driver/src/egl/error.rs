//! EGL's errors, and the thread's record of the last one.

use std::cell::Cell;

use crate::boundary::{Boolean, Outcome};
use verglas_tokens::egl;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub enum Error {
    NotInitialized = egl::NOT_INITIALIZED,
    BadAccess = egl::BAD_ACCESS,
    BadAlloc = egl::BAD_ALLOC,
    BadAttribute = egl::BAD_ATTRIBUTE,
    BadConfig = egl::BAD_CONFIG,
    BadContext = egl::BAD_CONTEXT,
    BadDevice = egl::BAD_DEVICE_EXT,
    BadDisplay = egl::BAD_DISPLAY,
    BadMatch = egl::BAD_MATCH,
    BadNativePixmap = egl::BAD_NATIVE_PIXMAP,
    BadNativeWindow = egl::BAD_NATIVE_WINDOW,
    BadParameter = egl::BAD_PARAMETER,
    BadSurface = egl::BAD_SURFACE,
}

thread_local! {
    static LAST: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// Returns the thread's last error, and resets it.
pub fn take() -> i32 {
    LAST.replace(egl::SUCCESS)
}

fn record<T>(result: Result<T>, function: &str) -> Option<T> {
    let result = result.inspect_err(|error| tracing::debug!("{function}: {error:?}"));
    LAST.set(result.as_ref().map_or_else(|&error| error as i32, |_| egl::SUCCESS));
    result.ok()
}

impl<T: Default> Outcome<T> for Result<T> {
    fn finish(self, function: &'static str) -> T {
        record(self, function).unwrap_or_default()
    }
}

impl Outcome<Boolean> for Result<()> {
    fn finish(self, function: &'static str) -> Boolean {
        record(self, function).is_some().into()
    }
}
