//! The EGL that the harness needs.

use std::sync::LazyLock;

pub use verglas_tokens::egl::*;

use crate::call;

/// A display, configuration, surface or context. Zero is none.
pub type Handle = usize;

/// The initialized surfaceless display.
pub fn display() -> Handle {
    static DISPLAY: LazyLock<Handle> = LazyLock::new(|| {
        let display = call!(eglGetPlatformDisplay(PLATFORM_SURFACELESS_MESA, 0usize, 0usize) -> Handle);
        assert_eq!(call!(eglInitialize(display, 0usize, 0usize) -> i32), TRUE, "no Vulkan device");
        display
    });
    *DISPLAY
}

pub fn error() -> i32 {
    call!(eglGetError() -> i32)
}

/// A terminated list of attributes.
pub fn list(attributes: &[(i32, i32)]) -> Vec<i32> {
    attributes.iter().flat_map(|&(name, value)| [name, value]).chain([NONE]).collect()
}

/// The best configuration of `display` that has these attributes.
pub fn choose_config(display: Handle, attributes: &[(i32, i32)]) -> Option<Handle> {
    let (mut config, mut count): (Handle, i32) = (0, 0);
    call!(eglChooseConfig(display, list(attributes).as_ptr(), &raw mut config, 1, &raw mut count) -> i32);
    (count == 1).then_some(config)
}

pub fn create_context(display: Handle, config: Handle, share: Handle, attributes: &[(i32, i32)]) -> Handle {
    call!(eglCreateContext(display, config, share, list(attributes).as_ptr()) -> Handle)
}

pub fn make_current(display: Handle, surface: Handle, context: Handle) -> bool {
    call!(eglMakeCurrent(display, surface, surface, context) -> i32) == TRUE
}
