//! What GLX and EGL share: the device, configurations, drawables, contexts and what is current.
//!
//! Nothing here knows the enums or the errors of either.

#[macro_use]
mod functions;

pub mod config;
mod context;
mod current;
mod device;
mod drawable;
pub mod exit;
mod frame;
mod native;
mod present;
mod route;
mod shm;
pub mod wayland;
pub mod xcb;
pub mod xlib;

pub use context::{Context, Home, Profile, Refusal, Request, WindowSystem};
pub use current::{Binding, Names, bind, binding, is_current_elsewhere, release, wait_for_gl};
pub use device::{
    device, highest_version, is_starting_vulkan, largest_size, options, renderer_name, sample_counts,
    start_vulkan,
};
pub use drawable::{Drawable, Kind, MAX_SWAP_INTERVAL};
pub use native::Native;

/// A width and a height.
pub type Size = (u32, u32);
