//! Swapping, swap intervals, and waiting.

use std::ffi::{c_int, c_uint, c_ulong};

use super::error::{Code, Result};
use super::xdisplay::XDisplay;
use crate::platform;
use verglas_tokens::glx;

pub fn swap_buffers(display: XDisplay, drawable: c_ulong) -> Result<()> {
    // A drawable that was destroyed lives on while it is current.
    let current = platform::binding().filter(|binding| {
        binding.names.display == display.handle() && binding.names.draw.0 == drawable as usize
    });
    let drawable = current.and_then(|binding| binding.draw).map_or_else(|| display.drawable(drawable), Ok)?;
    platform::swap::swap(&drawable);
    Ok(())
}

pub fn set_interval(display: XDisplay, drawable: c_ulong, interval: c_int) -> Result<()> {
    display
        .drawable(drawable)
        .map_err(|_| display.error(Code::Window, drawable))?
        .set_swap_interval(interval);
    Ok(())
}

pub fn set_current_interval(interval: c_uint) -> c_int {
    let Ok(interval) = c_int::try_from(interval) else { return glx::BAD_VALUE };
    let Some(drawable) = platform::binding().and_then(|binding| binding.draw) else {
        return glx::BAD_CONTEXT;
    };
    drawable.set_swap_interval(interval);
    0
}

pub fn set_current_interval_sgi(interval: c_int) -> c_int {
    if interval <= 0 { glx::BAD_VALUE } else { set_current_interval(interval as c_uint) }
}

pub fn current_interval() -> c_int {
    platform::binding().and_then(|binding| binding.draw).map_or(0, |drawable| drawable.swap_interval().abs())
}

pub fn wait_for_gl() {
    platform::wait_for_gl();
}

pub fn wait_for_x() {
    if let Some(display) = XDisplay::current() {
        display.synchronize();
    }
}
