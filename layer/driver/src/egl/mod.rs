//! EGL 1.5 on X11, xcb, Wayland, and the surfaceless and device platforms.

mod attributes;
mod choose;
mod config;
mod context;
mod device;
mod display;
mod error;
mod functions;
mod image;
mod native;
mod routing;
mod surface;
mod sync;
mod vendor;
