//! Making contexts, making them current, and the thread's other state.

use std::cell::Cell;

use verglas_abi::Out;

use super::attributes::pairs;
use super::display;
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};
use crate::platform::{self, Binding, Context, Home, Kind, Names, Profile, Refusal, Request, WindowSystem};
use verglas_tokens::egl;

thread_local! {
    static API: Cell<i32> = const { Cell::new(egl::OPENGL_ES_API) };
}

/// What is current on this thread, if EGL made it so.
pub fn binding() -> Option<Binding> {
    platform::binding().filter(|binding| binding.context.home.system == WindowSystem::Egl)
}

pub fn bind_api(api: i32) -> Result<()> {
    if !matches!(api, egl::OPENGL_API | egl::OPENGL_ES_API) {
        return Err(Error::BadParameter);
    }
    API.set(api);
    Ok(())
}

pub fn query_api() -> Result<i32> {
    Ok(API.get())
}

fn read_request(list: Attributes<i32>) -> Result<Request> {
    const DEBUG: i32 = egl::CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const FORWARD: i32 = egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
    const ROBUST: i32 = egl::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let desktop = API.get() == egl::OPENGL_API;
    let flags = if desktop { DEBUG | FORWARD | ROBUST } else { DEBUG };
    let mut request = Request::new(if desktop { Profile::Core } else { Profile::Es });
    let mut profile = egl::CONTEXT_OPENGL_CORE_PROFILE_BIT;
    for (name, value) in pairs(list) {
        match name {
            egl::CONTEXT_MAJOR_VERSION => request.version.0 = value,
            egl::CONTEXT_MINOR_VERSION => request.version.1 = value,
            egl::CONTEXT_OPENGL_PROFILE_MASK if desktop => profile = value,
            egl::CONTEXT_FLAGS_KHR if value & !flags == 0 => {
                request.debug |= value & DEBUG != 0;
                request.forward_compatible |= value & FORWARD != 0;
                request.robust_access |= value & ROBUST != 0;
            }
            egl::CONTEXT_OPENGL_DEBUG => request.debug = value != 0,
            egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE if desktop => request.forward_compatible = value != 0,
            egl::CONTEXT_OPENGL_ROBUST_ACCESS | egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT => {
                request.robust_access = value != 0;
            }
            egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
            | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
                if matches!(value, egl::LOSE_CONTEXT_ON_RESET | egl::NO_RESET_NOTIFICATION) =>
            {
                request.lose_on_reset = value == egl::LOSE_CONTEXT_ON_RESET;
            }
            egl::CONTEXT_RELEASE_BEHAVIOR_KHR
                if matches!(
                    value,
                    egl::CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | egl::CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR
                ) =>
            {
                request.flush_on_release = value == egl::CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR;
            }
            egl::CONTEXT_OPENGL_NO_ERROR_KHR => request.no_error = value != 0,
            _ => return Err(Error::BadAttribute),
        }
    }
    match profile {
        egl::CONTEXT_OPENGL_CORE_PROFILE_BIT => {}
        egl::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT => request.profile = Profile::Compatibility,
        // Profiles came with 3.2, and the mask is ignored before it.
        _ if request.version < (3, 2) => {}
        _ => return Err(Error::BadMatch),
    }
    Ok(request)
}

pub fn create(display: Handle, config: Handle, share: Handle, list: Attributes<i32>) -> Result<Handle> {
    let session = display::session(display)?;
    let config = config.given().map(|config| session.config(config)).transpose()?;
    let share =
        share.given().map(|share| session.contexts.get(share).ok_or(Error::BadContext)).transpose()?;
    let home = Home { system: WindowSystem::Egl, display, screen: 0 };
    match Context::new(home, config, read_request(list)?, share.as_deref()) {
        Ok(context) => Ok(session.contexts.insert(context)),
        Err(Refusal::NoSuchVersion | Refusal::Contradiction | Refusal::Unsupported) => Err(Error::BadMatch),
        Err(Refusal::NoResources) => Err(Error::BadAlloc),
    }
}

pub fn destroy(display: Handle, context: Handle) -> Result<()> {
    display::session(display)?.contexts.remove(context).map(drop).ok_or(Error::BadContext)
}

pub fn make_current(display: Handle, draw: Handle, read: Handle, context: Handle) -> Result<()> {
    display::check(display)?;
    if (draw == Handle::NONE) != (read == Handle::NONE) || (context == Handle::NONE && draw != Handle::NONE) {
        return Err(Error::BadMatch);
    }
    if context == Handle::NONE {
        release();
        return Ok(());
    }
    let session = display::session(display)?;
    let context = session.contexts.get(context).ok_or(Error::BadContext)?;
    let find = |surface: Handle| surface.given().map(|surface| session.surface(surface)).transpose();
    let names = Names { display, draw, read };
    let (draw, read) = (find(draw)?, find(read)?);
    if draw.iter().chain(&read).any(platform::is_current_elsewhere) {
        return Err(Error::BadAccess);
    }
    platform::bind(Binding { context, draw, read, names }).map_err(|_| Error::BadAccess)
}

fn release() {
    if binding().is_some() {
        platform::release();
    }
}

pub fn release_thread() -> Result<()> {
    release();
    bind_api(egl::OPENGL_ES_API)
}

pub fn query(display: Handle, handle: Handle, name: i32, value: Out<i32>) -> Result<()> {
    let context = display::session(display)?.contexts.get(handle).ok_or(Error::BadContext)?;
    value.set(match name {
        egl::CONFIG_ID => context.config.map_or(0, |config| config.id),
        egl::CONTEXT_CLIENT_TYPE if context.request.profile == Profile::Es => egl::OPENGL_ES_API,
        egl::CONTEXT_CLIENT_TYPE => egl::OPENGL_API,
        egl::CONTEXT_CLIENT_VERSION => context.request.version.0,
        egl::RENDER_BUFFER => {
            let binding = binding().filter(|binding| Handle::of(&*binding.context) == handle);
            binding.and_then(|binding| binding.draw).map_or(egl::NONE, |surface| render_buffer(surface.kind))
        }
        _ => return Err(Error::BadAttribute),
    });
    Ok(())
}

pub fn render_buffer(kind: Kind) -> i32 {
    if kind == Kind::Pixmap { egl::SINGLE_BUFFER } else { egl::BACK_BUFFER }
}

pub fn current() -> Result<Handle> {
    Ok(binding().map_or(Handle::NONE, |binding| Handle::of(&*binding.context)))
}

pub fn current_display() -> Result<Handle> {
    Ok(binding().map_or(Handle::NONE, |binding| binding.names.display))
}

pub fn current_surface(which: i32) -> Result<Handle> {
    let names = binding().map(|binding| binding.names).unwrap_or_default();
    match which {
        egl::DRAW => Ok(names.draw),
        egl::READ => Ok(names.read),
        _ => Err(Error::BadParameter),
    }
}

pub fn wait_for_gl() -> Result<()> {
    platform::wait_for_gl();
    Ok(())
}

/// Each frame waits for the program's earlier requests, so there is nothing to wait for here.
pub fn wait_for_native(engine: i32) -> Result<()> {
    if engine == egl::CORE_NATIVE_ENGINE { Ok(()) } else { Err(Error::BadParameter) }
}
