//! Fence sync objects.

use std::sync::Arc;
use std::time::Duration;

use verglas_abi::Out;
use verglas_vulkan::Fence;

use super::attributes::{Word, pairs};
use super::context::binding;
use super::display;
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};
use crate::platform::Binding;
use verglas_tokens::egl;

fn lookup(display: Handle, sync: Handle) -> Result<Arc<Fence>> {
    display::session(display)?.syncs.get(sync).ok_or(Error::BadParameter)
}

fn current_on(display: Handle) -> Result<Binding> {
    binding().filter(|binding| binding.names.display == display).ok_or(Error::BadMatch)
}

fn create_fence<T: Word>(
    display: Handle,
    kind: i32,
    list: Attributes<T>,
    other_kind: Error,
) -> Result<Handle> {
    let session = display::session(display)?;
    if kind != egl::SYNC_FENCE {
        return Err(other_kind);
    }
    if pairs(list).next().is_some() {
        return Err(Error::BadAttribute);
    }
    Ok(session.syncs.insert(current_on(display)?.context.fence().ok_or(Error::BadAlloc)?))
}

pub fn create(display: Handle, kind: i32, list: Attributes<isize>) -> Result<Handle> {
    create_fence(display, kind, list, Error::BadParameter)
}

/// The extension names another error than EGL 1.5 does.
pub fn create_khr(display: Handle, kind: i32, list: Attributes<i32>) -> Result<Handle> {
    create_fence(display, kind, list, Error::BadAttribute)
}

pub fn destroy(display: Handle, sync: Handle) -> Result<()> {
    display::session(display)?.syncs.remove(sync).map(drop).ok_or(Error::BadParameter)
}

/// Making a fence flushes, so the flag that asks for a flush has nothing left to do.
pub fn client_wait(display: Handle, sync: Handle, _flags: i32, nanoseconds: u64) -> Result<i32> {
    let signaled = lookup(display, sync)?.wait(Duration::from_nanos(nanoseconds));
    Ok(if signaled { egl::CONDITION_SATISFIED } else { egl::TIMEOUT_EXPIRED })
}

/// Every context submits to one queue, so later commands follow the fence as it is.
pub fn server_wait(display: Handle, sync: Handle, flags: i32) -> Result<()> {
    lookup(display, sync)?;
    current_on(display)?;
    if flags == 0 { Ok(()) } else { Err(Error::BadParameter) }
}

pub fn attribute<T: Word>(display: Handle, sync: Handle, name: i32, value: Out<T>) -> Result<()> {
    let fence = lookup(display, sync)?;
    let found = match name {
        egl::SYNC_TYPE => egl::SYNC_FENCE,
        egl::SYNC_CONDITION => egl::SYNC_PRIOR_COMMANDS_COMPLETE,
        egl::SYNC_STATUS if fence.is_signaled() => egl::SIGNALED,
        egl::SYNC_STATUS => egl::UNSIGNALED,
        _ => return Err(Error::BadAttribute),
    };
    if value.is_null() {
        return Err(Error::BadParameter);
    }
    value.set(T::from_int(found));
    Ok(())
}
