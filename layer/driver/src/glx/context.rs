//! Making contexts, and making them current.

use std::ffi::{c_int, c_ulong};
use std::sync::Arc;

use verglas_abi::Out;
use x11_dl::xlib::XVisualInfo;

use super::config::{FbConfig, RenderType};
use super::display::CONTEXTS;
use super::error::{Code, Result};
use super::xdisplay::XDisplay;
use crate::boundary::{Attributes, Boolean, Handle};
use crate::platform::{self, Binding, Context, Home, Names, Profile, Refusal, Request, WindowSystem};
use verglas_tokens::glx;

fn binding() -> Option<Binding> {
    platform::binding().filter(|binding| binding.context.home.system == WindowSystem::Glx)
}

/// A context that was destroyed lives on while it is current.
fn lookup(display: XDisplay, handle: Handle) -> Result<Arc<Context>> {
    let current =
        || binding().map(|binding| binding.context).filter(|context| Handle::of(&**context) == handle);
    CONTEXTS.get(handle).or_else(current).ok_or(display.error(Code::GlxContext, 0))
}

fn create(
    display: XDisplay,
    config: Option<&FbConfig>,
    screen: c_int,
    share: Handle,
    request: Request,
) -> Result<Handle> {
    let share = share.given().map(|share| lookup(display, share)).transpose()?;
    let home = Home { system: WindowSystem::Glx, display: display.handle(), screen };
    let context = Context::new(home, config.map(|found| found.config), request, share.as_deref());
    context.map(|context| CONTEXTS.insert(context)).map_err(|refusal| {
        let code = match refusal {
            Refusal::NoSuchVersion if request.profile == Profile::Es => Code::GlxProfile,
            Refusal::NoSuchVersion | Refusal::Contradiction => Code::Match,
            Refusal::Unsupported => Code::GlxFbConfig,
            Refusal::NoResources => Code::Alloc,
        };
        display.error(code, 0)
    })
}

pub fn create_for_visual(
    display: XDisplay,
    visual: Option<&XVisualInfo>,
    share: Handle,
    _direct: Boolean,
) -> Result<Handle> {
    let state = display.state()?;
    let config = state.config_of_visual(visual).ok_or(display.error(Code::Value, 0))?;
    create(display, Some(config), config.screen, share, Request::new(Profile::Compatibility))
}

/// A context with no configuration may name any render type that one could have.
fn check_render_type(display: XDisplay, config: Option<&FbConfig>, token: c_int) -> Result<()> {
    match RenderType::ALL.into_iter().find(|render_type| render_type.token() == token) {
        Some(named) if config.is_none_or(|found| RenderType::of(&found.config) == named) => Ok(()),
        None if token != glx::COLOR_INDEX_TYPE => Err(display.error(Code::Value, 0)),
        _ => Err(display.error(Code::Match, 0)),
    }
}

pub fn create_for_config(
    display: XDisplay,
    config: Handle,
    render_type: c_int,
    share: Handle,
    _direct: Boolean,
) -> Result<Handle> {
    let state = display.state()?;
    let config = state.config(config).ok_or(display.error(Code::GlxFbConfig, 0))?;
    check_render_type(display, Some(config), render_type)?;
    create(display, Some(config), config.screen, share, Request::new(Profile::Compatibility))
}

pub fn create_with_attributes(
    display: XDisplay,
    config: Handle,
    share: Handle,
    _direct: Boolean,
    attributes: Attributes<c_int>,
) -> Result<Handle> {
    const FLAGS: i32 = glx::CONTEXT_DEBUG_BIT_ARB
        | glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB
        | glx::CONTEXT_ROBUST_ACCESS_BIT_ARB;
    let state = display.state()?;
    let mut request = Request::new(Profile::Core);
    let mut screen = None;
    let ignores_isolation = verglas_settings::workarounds().ignore_reset_isolation;
    let ignored_flags = if ignores_isolation { glx::CONTEXT_RESET_ISOLATION_BIT_ARB } else { 0 };
    for (name, value) in attributes.pairs(0) {
        match name {
            glx::CONTEXT_MAJOR_VERSION_ARB => request.version.0 = value,
            glx::CONTEXT_MINOR_VERSION_ARB => request.version.1 = value,
            glx::CONTEXT_FLAGS_ARB if value & !(FLAGS | ignored_flags) == 0 => {
                request.debug = value & glx::CONTEXT_DEBUG_BIT_ARB != 0;
                request.forward_compatible = value & glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                request.robust_access = value & glx::CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            glx::CONTEXT_PROFILE_MASK_ARB => {
                request.profile = match value {
                    glx::CONTEXT_CORE_PROFILE_BIT_ARB => Profile::Core,
                    glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB => Profile::Compatibility,
                    glx::CONTEXT_ES_PROFILE_BIT_EXT => Profile::Es,
                    _ => return Err(display.error(Code::GlxProfile, 0)),
                }
            }
            glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB => {
                request.lose_on_reset = match value {
                    glx::LOSE_CONTEXT_ON_RESET_ARB => true,
                    glx::NO_RESET_NOTIFICATION_ARB => false,
                    _ => return Err(display.error(Code::Match, 0)),
                }
            }
            glx::CONTEXT_RELEASE_BEHAVIOR_ARB
                if matches!(
                    value,
                    glx::CONTEXT_RELEASE_BEHAVIOR_NONE_ARB | glx::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB
                ) =>
            {
                request.flush_on_release = value == glx::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB;
            }
            glx::CONTEXT_OPENGL_NO_ERROR_ARB => request.no_error = value != 0,
            glx::RENDER_TYPE => check_render_type(display, state.config(config), value)?,
            glx::SCREEN if state.screen(value).is_some() => screen = Some(value),
            _ => return Err(display.error(Code::Value, 0)),
        }
    }
    match (state.config(config), screen) {
        (Some(config), _) => create(display, Some(config), config.screen, share, request),
        (None, Some(screen)) if config == Handle::NONE => create(display, None, screen, share, request),
        _ => Err(display.error(Code::GlxFbConfig, 0)),
    }
}

pub fn destroy(display: XDisplay, context: Handle) -> Result<()> {
    if context != Handle::NONE {
        lookup(display, context)?;
        CONTEXTS.remove(context);
        display.state()?.forget_destroyed_windows();
    }
    Ok(())
}

pub fn make_current(display: XDisplay, drawable: c_ulong, context: Handle) -> Result<()> {
    make_current_with_read(display, drawable, drawable, context)
}

pub fn make_current_with_read(
    display: XDisplay,
    draw: c_ulong,
    read: c_ulong,
    context: Handle,
) -> Result<()> {
    if (draw == 0) != (read == 0) || (context == Handle::NONE && draw != 0) {
        return Err(display.error(Code::Match, 0));
    }
    if context == Handle::NONE {
        if binding().is_some() {
            platform::release();
        }
        return Ok(());
    }
    let (state, context) = (display.state()?, lookup(display, context)?);
    let find = |id| match id {
        0 => Ok(None),
        _ => state.drawable(id, context.config).map(Some).ok_or(display.error(Code::GlxDrawable, id)),
    };
    let names = Names { display: display.handle(), draw: Handle(draw as usize), read: Handle(read as usize) };
    let (draw, read) = (find(draw)?, find(read)?);
    platform::bind(Binding { context, draw, read, names }).map_err(|_| display.error(Code::Access, 0))
}

pub fn copy(display: XDisplay, source: Handle, destination: Handle, mask: c_ulong) -> Result<()> {
    let (source, destination) = (lookup(display, source)?, lookup(display, destination)?);
    if source.home.screen != destination.home.screen {
        return Err(display.error(Code::Match, 0));
    }
    destination.copy_attributes(&source, mask as u32).map_err(|_| display.error(Code::Access, 0))
}

pub fn is_direct(display: XDisplay, context: Handle) -> Result<()> {
    lookup(display, context).map(drop)
}

pub fn query(display: XDisplay, context: Handle, name: c_int, value: Out<c_int>) -> Result<c_int> {
    let context = lookup(display, context)?;
    value.set(match name {
        glx::FBCONFIG_ID => context.config.map_or(0, |config| config.id),
        glx::RENDER_TYPE => context.config.as_ref().map_or(RenderType::Rgba, RenderType::of).token(),
        glx::SCREEN => context.home.screen,
        _ => return Ok(glx::BAD_ATTRIBUTE),
    });
    Ok(0)
}

pub fn current() -> Handle {
    binding().map_or(Handle::NONE, |binding| Handle::of(&*binding.context))
}

pub fn current_display() -> Handle {
    binding().map_or(Handle::NONE, |binding| binding.names.display)
}

pub fn current_drawable() -> c_ulong {
    binding().map_or(0, |binding| binding.names.draw.0 as c_ulong)
}

pub fn current_read_drawable() -> c_ulong {
    binding().map_or(0, |binding| binding.names.read.0 as c_ulong)
}
