//! The shared library: the C entry points of OpenGL, GLX and EGL.
//!
//! One file serves as a glvnd GLX vendor, as a glvnd EGL vendor, and as a stand-alone libGL, libEGL and
//! libGLES. Each module uses only those in the rows beneath it:
//!
//! | module | job |
//! |---|---|
//! | `glx`, `egl` | validate their calls, and translate them for `platform` |
//! | `gl`, `describe` | the generated GL entry points; the `verglas` command's questions |
//! | `platform` | what GLX and EGL have in common |
//! | `boundary` | the C types of GLX and EGL, and how their functions are declared |
//! | `entry`, `log` | lead a GL call to the state tracker, under its share group's lock; start the log |
//!
//! # Invariants
//! - No panic leaves an entry point.
//! - Nothing but libc is a link dependency. Vulkan and X11 are loaded when they are first needed.

mod boundary;
mod describe;
mod egl;
mod entry;
mod gl;
mod glx;
mod log;
mod platform;
