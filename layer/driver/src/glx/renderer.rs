//! `GLX_MESA_query_renderer`

use std::ffi::{c_char, c_int, c_uint};
use std::ptr::null;

use verglas_abi::{Flavor, Out};
use verglas_tokens::glx;
use verglas_vulkan::PhysicalDeviceType;

use super::xdisplay::XDisplay;
use crate::boundary::Boolean;
use crate::platform;

fn integers(name: c_int) -> Option<Vec<c_uint>> {
    let device = platform::device()?;
    let adapter = device.adapter();
    let version = |flavor| {
        platform::highest_version(flavor).map_or(vec![0, 0], |v| vec![v.major.into(), v.minor.into()])
    };
    Some(match name {
        glx::RENDERER_VENDOR_ID_MESA => vec![adapter.vendor_id],
        glx::RENDERER_DEVICE_ID_MESA => vec![adapter.device_id],
        glx::RENDERER_VERSION_MESA => {
            env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse().unwrap_or(0)).take(3).collect()
        }
        glx::RENDERER_ACCELERATED_MESA => vec![(adapter.kind != PhysicalDeviceType::CPU).into()],
        glx::RENDERER_VIDEO_MEMORY_MESA => vec![(adapter.limits.video_memory >> 20) as c_uint],
        glx::RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA => {
            vec![(adapter.kind != PhysicalDeviceType::DISCRETE_GPU).into()]
        }
        glx::RENDERER_PREFERRED_PROFILE_MESA => vec![glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB as c_uint],
        glx::RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA => version(Flavor::Core),
        glx::RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA => version(Flavor::Compatibility),
        glx::RENDERER_OPENGL_ES_PROFILE_VERSION_MESA => version(Flavor::Es1),
        glx::RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA => version(Flavor::Es2),
        _ => return None,
    })
}

fn exists(display: XDisplay, screen: c_int, renderer: c_int) -> bool {
    renderer == 0 && display.state().is_ok_and(|state| state.screen(screen).is_some())
}

pub fn current_integer(name: c_int, out: Out<c_uint>) -> Boolean {
    integers(name).map(|values| out.write(&values)).is_some().into()
}

pub fn current_string(name: c_int) -> *const c_char {
    match name {
        glx::RENDERER_VENDOR_ID_MESA => c"verglas".as_ptr(),
        glx::RENDERER_DEVICE_ID_MESA => platform::renderer_name().as_ptr(),
        _ => null(),
    }
}

pub fn integer(display: XDisplay, screen: c_int, renderer: c_int, name: c_int, out: Out<c_uint>) -> Boolean {
    if exists(display, screen, renderer) { current_integer(name, out) } else { false.into() }
}

pub fn string(display: XDisplay, screen: c_int, renderer: c_int, name: c_int) -> *const c_char {
    if exists(display, screen, renderer) { current_string(name) } else { null() }
}
