//! What GLX and EGL share: the device, configurations, drawables, contexts and what is current.
//!
//! Nothing here knows the enums or the errors of either.

#[macro_use]
mod functions;

mod binding;
pub mod config;
mod context;
mod current;
mod device;
mod drawable;
pub mod exit;
mod frame;
pub mod image;
mod native;
mod picture;
mod present;
mod size;
mod slot;
pub mod swap;
pub mod waiting;
pub mod wayland;
pub mod xcb;
pub mod xlib;

pub use binding::{Binding, Names, binding};
pub use context::{Context, Home, Profile, Refusal, Request, WindowSystem};
pub use current::{bind, is_current_elsewhere, release, wait_for_gl};
pub use device::{device, highest_version, largest_size, options, renderer_name};
pub use drawable::{Drawable, Kind, MAX_SWAP_INTERVAL};
pub use native::{Fit, Native};
pub use size::Size;
pub use slot::{is_starting_vulkan, start_vulkan};
