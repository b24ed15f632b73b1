//! GLX 1.4, wholly on the client's side: the X server needs no GLX of its own.

mod choose;
mod config;
mod context;
mod display;
mod drawable;
mod error;
mod font;
mod functions;
mod renderer;
mod routing;
mod screen;
mod swap;
mod vendor;
mod xdisplay;
