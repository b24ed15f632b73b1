//! Window, pixmap and pbuffer surfaces.

use std::ffi::c_ulong;
use std::sync::Arc;

use verglas_abi::Out;
use verglas_state::framebuffer::WindowEncoding;

use super::attributes::{Word, pairs};
use super::context::{binding, render_buffer};
use super::display::{self, Session};
use super::error::{Error, Result};
use super::native::{NativePointer, Platform, Server};
use crate::boundary::{Attributes, Handle};
use crate::platform::config::Opacity;
use crate::platform::xcb::Xid;
use crate::platform::{self, Drawable, Fit, Kind, Native, Size, swap, wayland};
use verglas_tokens::egl;

impl Session {
    pub fn surface(&self, handle: Handle) -> Result<Arc<Drawable>> {
        self.surfaces.get(handle).ok_or(Error::BadSurface)
    }

    /// The X resource that an `eglCreatePlatform*Surface` function was given a pointer to.
    fn pointed_at(&self, native: NativePointer) -> Xid {
        // SAFETY: on these platforms the caller points at a `Window` or `Pixmap`, or at an xcb id.
        native.get().map_or(0, |pointer| unsafe {
            match self.platform {
                Platform::Xcb => pointer.cast::<Xid>().read(),
                _ => pointer.cast::<c_ulong>().read() as Xid,
            }
        })
    }

    fn window(&self, native: NativePointer, id: impl FnOnce() -> Xid) -> Result<Native> {
        let window = match (&self.server, native.get()) {
            (Server::X11 { connection, .. }, _) => {
                let id = id();
                connection.visual_of(id).map(|_| Native::XWindow(connection.clone(), id))
            }
            (Server::Wayland(display), Some(window)) => {
                // SAFETY: the caller gave a `wl_display`, and now gives a `wl_egl_window` on it.
                let claim = |display| unsafe { wayland::Window::claim(display, window) };
                display
                    .get()
                    .map(claim)
                    .map(|window| window.ok_or(Error::BadAlloc))
                    .transpose()?
                    .map(Native::Wayland)
            }
            _ => None,
        };
        window.ok_or(Error::BadNativeWindow)
    }

    fn pixmap(&self, id: impl FnOnce() -> Xid) -> Result<Native> {
        let Server::X11 { connection, .. } = &self.server else { return Err(Error::BadNativePixmap) };
        let id = id();
        match connection.geometry(id).ok_or(Error::BadNativePixmap)? {
            (_, depth) if connection.packing(depth).is_some() => Ok(Native::XPixmap(connection.clone(), id)),
            _ => Err(Error::BadMatch),
        }
    }

    fn add_surface(&self, config: Handle, wishes: &Wishes, native: Native) -> Result<Handle> {
        let mut config = self.config(config)?;
        match wishes.color_space {
            Some(ColorSpace::Srgb) => config.buffers.srgb = true,
            // EGL 1.5, section 3.5.1: the encoding that GL reports is then `GL_LINEAR`.
            Some(ColorSpace::Linear) => config.encoding = WindowEncoding::Configured,
            None => {}
        }
        if wishes.opaque {
            config.opacity = Opacity::Opaque;
        }
        if config.buffers.srgb && config.color_bits()[0] != 8 {
            return Err(Error::BadMatch);
        }
        if self.surfaces.any(|surface| surface.x_id.is_some() && surface.x_id == native.x_id()) {
            return Err(Error::BadAlloc);
        }
        Ok(self.surfaces.insert(Drawable::new(config, native).ok_or(Error::BadAlloc)?))
    }
}

#[derive(Clone, Copy)]
enum ColorSpace {
    Linear,
    Srgb,
}

/// The attributes of a new surface.
#[derive(Default)]
struct Wishes {
    color_space: Option<ColorSpace>,
    opaque: bool,
    size: Size,
    fit: Fit,
}

impl Wishes {
    fn read<T: Word>(list: Attributes<T>, kind: Kind) -> Result<Self> {
        let mut wishes = Self::default();
        for (name, value) in pairs(list) {
            let size = || u32::try_from(value).map_err(|_| Error::BadParameter);
            match (kind, name, value) {
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB) => {
                    wishes.color_space = Some(ColorSpace::Srgb)
                }
                (_, egl::GL_COLORSPACE, egl::GL_COLORSPACE_LINEAR) => {
                    wishes.color_space = Some(ColorSpace::Linear)
                }
                (Kind::Window, egl::PRESENT_OPAQUE_EXT, _) => wishes.opaque = value != 0,
                (Kind::Pbuffer, egl::WIDTH, _) => wishes.size.0 = size()?,
                (Kind::Pbuffer, egl::HEIGHT, _) => wishes.size.1 = size()?,
                (Kind::Pbuffer, egl::LARGEST_PBUFFER, egl::FALSE) => wishes.fit = Fit::Exact,
                (Kind::Pbuffer, egl::LARGEST_PBUFFER, _) => wishes.fit = Fit::Largest,
                (Kind::Window, egl::RENDER_BUFFER, egl::BACK_BUFFER | egl::SINGLE_BUFFER)
                | (Kind::Pbuffer, egl::TEXTURE_FORMAT | egl::TEXTURE_TARGET, egl::NO_TEXTURE)
                | (Kind::Pbuffer, egl::MIPMAP_TEXTURE, _)
                | (_, egl::VG_COLORSPACE | egl::VG_ALPHA_FORMAT, _) => {}
                _ => return Err(Error::BadAttribute),
            }
        }
        Ok(wishes)
    }
}

pub fn create_window(
    display: Handle,
    config: Handle,
    window: NativePointer,
    list: Attributes<i32>,
) -> Result<Handle> {
    let session = display::session(display)?;
    let native = session.window(window, || window.number() as Xid)?;
    session.add_surface(config, &Wishes::read(list, Kind::Window)?, native)
}

pub fn create_platform_window<T: Word>(
    display: Handle,
    config: Handle,
    window: NativePointer,
    list: Attributes<T>,
) -> Result<Handle> {
    let session = display::session(display)?;
    let native = session.window(window, || session.pointed_at(window))?;
    session.add_surface(config, &Wishes::read(list, Kind::Window)?, native)
}

pub fn create_pixmap(
    display: Handle,
    config: Handle,
    pixmap: NativePointer,
    list: Attributes<i32>,
) -> Result<Handle> {
    let session = display::session(display)?;
    let native = session.pixmap(|| pixmap.number() as Xid)?;
    session.add_surface(config, &Wishes::read(list, Kind::Pixmap)?, native)
}

pub fn create_platform_pixmap<T: Word>(
    display: Handle,
    config: Handle,
    pixmap: NativePointer,
    list: Attributes<T>,
) -> Result<Handle> {
    let session = display::session(display)?;
    let native = session.pixmap(|| session.pointed_at(pixmap))?;
    session.add_surface(config, &Wishes::read(list, Kind::Pixmap)?, native)
}

pub fn create_pbuffer(display: Handle, config: Handle, list: Attributes<i32>) -> Result<Handle> {
    let session = display::session(display)?;
    let wishes = Wishes::read(list, Kind::Pbuffer)?;
    session.add_surface(config, &wishes, Native::offscreen(wishes.size, wishes.fit).ok_or(Error::BadAlloc)?)
}

/// The only kind of client buffer is OpenVG's.
pub fn create_from_client_buffer(
    display: Handle,
    _: i32,
    _: Handle,
    _: Handle,
    _: Attributes<i32>,
) -> Result<Handle> {
    display::session(display)?;
    Err(Error::BadParameter)
}

pub fn destroy(display: Handle, surface: Handle) -> Result<()> {
    // Even if it is still current, its window is free for a new surface, or to be destroyed.
    display::session(display)?.surfaces.remove(surface).ok_or(Error::BadSurface)?.detach();
    Ok(())
}

pub fn query(display: Handle, surface: Handle, name: i32, value: Out<i32>) -> Result<()> {
    let surface = display::session(display)?.surface(surface)?;
    value.set(match name {
        egl::WIDTH => surface.size().0 as i32,
        egl::HEIGHT => surface.size().1 as i32,
        egl::CONFIG_ID => surface.config.id,
        egl::GL_COLORSPACE if surface.config.buffers.srgb => egl::GL_COLORSPACE_SRGB,
        egl::GL_COLORSPACE => egl::GL_COLORSPACE_LINEAR,
        egl::PRESENT_OPAQUE_EXT => (surface.config.opacity == Opacity::Opaque).into(),
        egl::RENDER_BUFFER => render_buffer(surface.kind),
        egl::SWAP_BEHAVIOR => egl::BUFFER_DESTROYED,
        egl::MULTISAMPLE_RESOLVE => egl::MULTISAMPLE_RESOLVE_DEFAULT,
        egl::HORIZONTAL_RESOLUTION | egl::VERTICAL_RESOLUTION | egl::PIXEL_ASPECT_RATIO => egl::UNKNOWN,
        egl::VG_ALPHA_FORMAT => egl::VG_ALPHA_FORMAT_NONPRE,
        egl::VG_COLORSPACE => egl::VG_COLORSPACE_SRGB,
        egl::TEXTURE_FORMAT
        | egl::TEXTURE_TARGET
        | egl::MIPMAP_TEXTURE
        | egl::MIPMAP_LEVEL
        | egl::LARGEST_PBUFFER
            if surface.kind != Kind::Pbuffer =>
        {
            return Ok(());
        }
        egl::TEXTURE_FORMAT | egl::TEXTURE_TARGET => egl::NO_TEXTURE,
        egl::MIPMAP_TEXTURE | egl::MIPMAP_LEVEL => 0,
        egl::LARGEST_PBUFFER => (surface.fit == Fit::Largest).into(),
        _ => return Err(Error::BadAttribute),
    });
    Ok(())
}

pub fn set_attribute(display: Handle, surface: Handle, name: i32, value: i32) -> Result<()> {
    display::session(display)?.surface(surface)?;
    match (name, value) {
        (egl::SWAP_BEHAVIOR, egl::BUFFER_DESTROYED)
        | (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_DEFAULT)
        | (egl::MIPMAP_LEVEL, _) => Ok(()),
        (egl::SWAP_BEHAVIOR, egl::BUFFER_PRESERVED)
        | (egl::MULTISAMPLE_RESOLVE, egl::MULTISAMPLE_RESOLVE_BOX) => Err(Error::BadMatch),
        (egl::SWAP_BEHAVIOR | egl::MULTISAMPLE_RESOLVE, _) => Err(Error::BadParameter),
        _ => Err(Error::BadAttribute),
    }
}

/// `eglBindTexImage` and `eglReleaseTexImage`. No configuration can be bound to a texture.
pub fn use_as_texture(display: Handle, surface: Handle, buffer: i32) -> Result<()> {
    let surface = display::session(display)?.surface(surface)?;
    Err(match (buffer, surface.kind) {
        (egl::BACK_BUFFER, Kind::Pbuffer) => Error::BadMatch,
        (egl::BACK_BUFFER, _) => Error::BadSurface,
        _ => Error::BadParameter,
    })
}

/// The surface `handle`, which the current context must be drawing to.
fn current_surface(session: &Session, handle: Handle) -> Result<Arc<Drawable>> {
    binding().filter(|binding| binding.names.draw == handle).ok_or(Error::BadSurface)?;
    session.surface(handle)
}

pub fn swap_buffers(display: Handle, surface: Handle) -> Result<()> {
    let surface = current_surface(&*display::session(display)?, surface)?;
    // EGL 1.5, section 3.10.1 leaves them undefined. GLX does not, and old games count on that.
    swap::discard_depth_stencil(&surface);
    swap::swap(&surface);
    Ok(())
}

pub fn copy_to_pixmap(display: Handle, surface: Handle, pixmap: NativePointer) -> Result<()> {
    let session = display::session(display)?;
    let surface = current_surface(&session, surface)?;
    swap::copy_to(&surface, session.pixmap(|| pixmap.number() as Xid)?).ok_or(Error::BadMatch)
}

pub fn set_swap_interval(display: Handle, interval: i32) -> Result<()> {
    display::session(display)?;
    let binding = binding().filter(|binding| binding.names.display == display).ok_or(Error::BadContext)?;
    binding.draw.ok_or(Error::BadSurface)?.set_swap_interval(interval.clamp(0, platform::MAX_SWAP_INTERVAL));
    Ok(())
}
