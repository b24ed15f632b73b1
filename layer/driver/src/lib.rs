//! The shared library: the C entry points of OpenGL, GLX and EGL.
//!
//! One file serves as a glvnd GLX vendor, as a glvnd EGL vendor, and as a stand-alone libGL, libEGL and
//! libGLES. `entry` leads GL calls to the state tracker. `glx` and `egl` validate their calls and
//! translate them for `platform`, which holds what the two have in common.
//!
//! # Invariants
//! - No panic leaves an entry point.
//! - Nothing but libc is a link dependency. Vulkan and X11 are loaded when they are first needed.

mod boundary;
mod describe;
mod egl;
mod entry;
mod glx;
mod log;
mod platform;
mod waiting;

use boundary::{Function, FunctionPointer};

/// The address of a GL function, or of one of a window system's `functions`; null if there is none.
fn proc_address(functions: &'static [Function], name: &str) -> FunctionPointer {
    Function::find(functions, name).map_or_else(|| entry::proc_address(name), |function| (function.address)())
}
