//! A harness that loads the built `libverglas.so` through its C ABI, as an application does.
//!
//! ```no_run
//! use verglas_tests::*;
//!
//! let gl = Gl::compatibility();
//! gl.ClearColor(0.0, 1.0, 0.0, 1.0);
//! gl.Clear(gl::COLOR_BUFFER_BIT);
//! gl.expect_color(GREEN);
//! ```
//!
//! Every GL command is a method of [`Gl`]. A test fails if it leaves a GL error unread, or if the Vulkan
//! validation layer said anything while it ran. `cargo build` must come before `cargo test`, since cargo
//! does not know that the tests need the library.

mod arguments;
pub mod command;
mod context;
mod cost;
pub mod egl;
pub mod frail;
mod glx;
mod library;
mod probe;
mod process;
mod random_calls;
mod shaders;
mod state;
mod validation;
mod x11;

/// The commands of gl.xml keep their names and their parameters' names.
#[allow(non_snake_case, clippy::complexity, clippy::style)]
mod commands {
    use std::ffi::c_void;

    use crate::Gl;
    use crate::arguments::{AnyInput, AnyOutput, Input, Integer, Output};

    include!(concat!(env!("OUT_DIR"), "/commands.rs"));
}

pub use arguments::{NULL, Offset};
pub use context::{Api, Gl, SIZE, Setup};
pub use cost::{cost, first_cost};
pub use glx::ON_GLX;
pub use library::{built, function};
pub use probe::{BLACK, BLUE, CLEAR, Color, GREEN, RED, WHITE, assert_close};
pub use process::{expect_abort, log_with_environment, with_environment};
pub use random_calls::random_calls;
pub use validation::expect_no_validation_messages;
pub use verglas_abi::gl;
pub use x11::X11;
