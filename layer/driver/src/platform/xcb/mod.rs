//! The few requests that we make of an X server, through libxcb.
//!
//! Xlib sits on libxcb, so this serves programs of both. Errors come back to us as values and never reach
//! the program's error handler, which by default would end it.

mod canvas;
mod connection;
mod second;

pub use canvas::Canvas;
pub use connection::{Connection, Dependent, Visuals, Xid};
