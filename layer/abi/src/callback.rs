//! The one function of the application's that GL calls.

use std::ffi::c_void;

use crate::Address;

type Function = unsafe extern "C" fn(u32, u32, u32, u32, i32, *const u8, *const c_void);

/// A `GLDEBUGPROC` and its `userParam`. The application promises that it stays callable while it is set.
#[derive(Clone, Copy, Debug, Default)]
pub struct DebugCallback {
    pub function: Address,
    pub user: Address,
}

impl DebugCallback {
    pub fn is_set(self) -> bool {
        !self.function.is_null()
    }

    /// Hands over one message, if a function is set.
    ///
    /// ```compile_fail,E0133
    /// verglas_abi::DebugCallback::default().call(0, 0, 0, 0, b"");
    /// ```
    ///
    /// # Safety
    /// `function` must be null, or a `GLDEBUGPROC` that accepts `user`.
    pub unsafe fn call(self, source: u32, kind: u32, id: u32, severity: u32, text: &[u8]) {
        // SAFETY: the caller promises a `GLDEBUGPROC`, or null, which is `None`.
        let function =
            unsafe { std::mem::transmute::<*const c_void, Option<Function>>(self.function.as_ptr()) };
        let Some(function) = function else { return };
        let terminated = [text, &[0]].concat();
        // SAFETY: these are the arguments that a `GLDEBUGPROC` takes, and the text outlives the call.
        unsafe {
            function(source, kind, id, severity, text.len() as i32, terminated.as_ptr(), self.user.as_ptr())
        };
    }
}
