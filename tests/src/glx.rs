//! The harness's contexts through GLX, for the tests that run with [`ON_GLX`].

use std::ffi::c_ulong;
use std::sync::LazyLock;

use verglas_tokens::glx;

use crate::egl::Handle;
use crate::{Api, Setup, X11, call};

/// With this variable set, the harness makes its contexts and pbuffers through GLX, and not through EGL.
pub const ON_GLX: (&str, &str) = ("TEST_ON_GLX", "1");

pub(crate) fn is_wanted() -> bool {
    std::env::var_os(ON_GLX.0).is_some()
}

/// An Xlib display that stays open.
fn display() -> Handle {
    static DISPLAY: LazyLock<Handle> =
        LazyLock::new(|| Box::leak(Box::new(X11::open())).display.expose_provenance());
    *DISPLAY
}

/// A context and its pbuffer, unless the device cannot give them.
pub(crate) fn create(setup: Setup) -> Option<(Handle, Handle)> {
    let wishes = [
        [glx::ALPHA_SIZE, 8],
        [glx::DEPTH_SIZE, 24],
        [glx::STENCIL_SIZE, 8],
        [glx::DOUBLEBUFFER, 1],
        [glx::SAMPLES, setup.samples],
        [glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, setup.srgb.into()],
        [0, 0],
    ];
    let config = *call!(glXChooseFBConfig(display(), 0, wishes.as_ptr(), 0usize) -> Option<&'static Handle>)?;
    let (major, minor, profile) = match setup.api {
        Api::Compatibility(major, minor) => (major, minor, glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB),
        Api::Core(major, minor) => (major, minor, glx::CONTEXT_CORE_PROFILE_BIT_ARB),
        Api::Es(major, minor) => (major, minor, glx::CONTEXT_ES_PROFILE_BIT_EXT),
    };
    let flags = (i32::from(setup.debug) * glx::CONTEXT_DEBUG_BIT_ARB)
        | (i32::from(setup.forward_compatible) * glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB)
        | (i32::from(setup.robust) * glx::CONTEXT_ROBUST_ACCESS_BIT_ARB);
    let on_reset = if setup.robust { glx::LOSE_CONTEXT_ON_RESET_ARB } else { glx::NO_RESET_NOTIFICATION_ARB };
    let attributes = [
        [glx::CONTEXT_MAJOR_VERSION_ARB, major],
        [glx::CONTEXT_MINOR_VERSION_ARB, minor],
        [glx::CONTEXT_PROFILE_MASK_ARB, profile],
        [glx::CONTEXT_FLAGS_ARB, flags],
        [glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, on_reset],
        [0, 0],
    ];
    let context =
        call!(glXCreateContextAttribsARB(display(), config, setup.share, 1, attributes.as_ptr()) -> Handle);
    let size = [glx::PBUFFER_WIDTH, setup.size.0, glx::PBUFFER_HEIGHT, setup.size.1, 0];
    (context != 0)
        .then(|| (context, call!(glXCreatePbuffer(display(), config, size.as_ptr()) -> c_ulong) as Handle))
}

pub(crate) fn make_current(pbuffer: Handle, context: Handle) -> bool {
    call!(glXMakeCurrent(display(), pbuffer as c_ulong, context) -> i32) != 0
}

pub(crate) fn destroy(pbuffer: Handle, context: Handle) {
    call!(glXDestroyContext(display(), context));
    call!(glXDestroyPbuffer(display(), pbuffer as c_ulong));
}

pub(crate) fn current_context() -> Handle {
    call!(glXGetCurrentContext() -> Handle)
}
