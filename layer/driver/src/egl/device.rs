//! `EGLDeviceEXT`. A process has one Vulkan device, which the `device` setting chooses, so there is one.

use std::ffi::c_char;

use verglas_abi::Out;
use verglas_vulkan::PhysicalDeviceType;

use super::display;
use super::error::{Error, Result};
use super::native::device_handle;
use crate::boundary::Handle;
use crate::platform;
use verglas_tokens::egl;

fn check(device: Handle) -> Result<()> {
    if device == device_handle() { Ok(()) } else { Err(Error::BadDevice) }
}

pub fn list(room: i32, devices: Out<Handle>, count: Out<i32>) -> Result<()> {
    if count.is_null() || (!devices.is_null() && room <= 0) {
        return Err(Error::BadParameter);
    }
    let found = platform::device().map(|_| device_handle());
    devices.write(found.as_slice());
    count.set(found.is_some().into());
    Ok(())
}

pub fn attribute(device: Handle, _name: i32, _value: Out<isize>) -> Result<()> {
    check(device)?;
    Err(Error::BadAttribute)
}

pub fn string(device: Handle, name: i32) -> Result<*const c_char> {
    check(device)?;
    let software = platform::device().ok_or(Error::BadDevice)?.adapter().kind == PhysicalDeviceType::CPU;
    let text = match name {
        egl::EXTENSIONS if software => c"EGL_EXT_device_query_name EGL_MESA_device_software",
        egl::EXTENSIONS => c"EGL_EXT_device_query_name",
        egl::VENDOR => c"verglas",
        egl::RENDERER_EXT => platform::renderer_name(),
        _ => return Err(Error::BadParameter),
    };
    Ok(text.as_ptr())
}

pub fn display_attribute(display: Handle, name: i32, value: Out<isize>) -> Result<()> {
    display::session(display)?;
    if name != egl::DEVICE_EXT {
        return Err(Error::BadAttribute);
    }
    value.set(device_handle().0 as isize);
    Ok(())
}
