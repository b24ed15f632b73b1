//! Windows, pixmaps and pbuffers.
//!
//! Their numbers come from the connection, but the server never hears of them.

use std::ffi::{c_int, c_uint, c_ulong};
use std::sync::Arc;

use verglas_abi::Out;
use x11_dl::xlib::XVisualInfo;

use super::config::RenderType;
use super::display::{Display, Entry};
use super::error::{Code, Result};
use super::xdisplay::XDisplay;
use crate::boundary::{Attributes, Handle};
use crate::platform::config::Config;
use crate::platform::xcb::Xid;
use crate::platform::{self, Drawable, Fit, Kind, Native};
use verglas_tokens::glx;

impl Display {
    /// The drawable `id`, or the one that shows in the X window `id`: a window has one swapchain at most.
    fn known_drawable(&self, id: c_ulong) -> Option<Arc<Drawable>> {
        let (entries, id) = (self.drawables.lock(), id as Xid);
        let entry = entries.get(&id).or_else(|| entries.values().find(|entry| entry.window() == Some(id)));
        entry.map(|entry| entry.drawable.clone())
    }

    /// The drawable `id`. An X window becomes one here, with `config` or else that of its visual.
    pub fn drawable(&self, id: c_ulong, config: Option<Config>) -> Option<Arc<Drawable>> {
        self.known_drawable(id).or_else(|| {
            let window = id as Xid;
            let config = config.filter(|config| RenderType::of(config) == RenderType::Rgba);
            let config = self.config_of_window(window).map(|own| config.unwrap_or(own))?;
            self.forget_destroyed_windows();
            self.add(window, config, Native::XWindow(self.connection.clone(), window))
        })
    }

    fn config_of_window(&self, window: Xid) -> Option<Config> {
        let visual = self.connection.visual_of(window)?;
        self.screens
            .iter()
            .find_map(|screen| screen.config_of_visual(visual.into()))
            .map(|found| found.config)
    }

    /// Nothing tells us when an X window goes, so look now and then.
    pub fn forget_destroyed_windows(&self) {
        let gone = |id: &Xid, entry: &mut Entry| {
            entry.window() == Some(*id) && self.connection.geometry(*id).is_none()
        };
        let forgotten: Vec<_> = self.drawables.lock().extract_if(gone).collect();
        drop(forgotten);
    }

    fn add(&self, id: Xid, config: Config, native: Native) -> Option<Arc<Drawable>> {
        let drawable = Arc::new(Drawable::new(config, native)?);
        let entry = Entry { drawable: drawable.clone(), event_mask: 0 };
        self.drawables.lock().insert(id, entry);
        Some(drawable)
    }
}

impl XDisplay {
    fn create(self, config: Config, native: Native) -> Result<c_ulong> {
        let state = self.state()?;
        if let Some(id) = native.x_id().filter(|_| RenderType::of(&config) != RenderType::Rgba) {
            return Err(self.error(Code::Match, id.into()));
        }
        let id = state.connection.new_id().filter(|&id| state.add(id, config, native).is_some());
        id.map(Into::into).ok_or(self.error(Code::Alloc, 0))
    }

    fn config(self, handle: Handle) -> Result<Config> {
        self.state()?.config(handle).map(|found| found.config).ok_or(self.error(Code::GlxFbConfig, 0))
    }

    fn destroy(self, id: c_ulong, kind: Kind, error: Code) -> Result<()> {
        let state = self.state()?;
        let mut entries = state.drawables.lock();
        if entries.get(&(id as Xid)).is_none_or(|entry| entry.drawable.kind != kind) {
            return Err(self.error(error, id));
        }
        // Even if it is still current, its window is free for a new drawable.
        if let Some(entry) = entries.remove(&(id as Xid)) {
            entry.drawable.detach();
        }
        Ok(())
    }

    pub fn drawable(self, id: c_ulong) -> Result<Arc<Drawable>> {
        self.state()?.drawable(id, None).ok_or(self.error(Code::GlxDrawable, id))
    }

    fn with_entry<T>(self, id: c_ulong, action: impl FnOnce(&mut Entry) -> T) -> Result<Option<T>> {
        Ok(self.state()?.drawables.lock().get_mut(&(id as Xid)).map(action))
    }
}

pub fn create_window(
    display: XDisplay,
    config: Handle,
    window: c_ulong,
    _: Attributes<c_int>,
) -> Result<c_ulong> {
    let (state, config, xid) = (display.state()?, display.config(config)?, window as Xid);
    state.connection.visual_of(xid).ok_or(display.error(Code::Window, window))?;
    state.config_of_window(xid).ok_or(display.error(Code::Match, window))?;
    if let Some(former) = state.drawables.lock().remove(&xid) {
        former.drawable.detach();
    }
    if state.known_drawable(window).is_some() {
        return Err(display.error(Code::Alloc, window));
    }
    display.create(config, Native::XWindow(state.connection.clone(), xid))
}

fn pixmap_with(display: XDisplay, config: Config, pixmap: c_ulong) -> Result<c_ulong> {
    let connection = display.state()?.connection.clone();
    match connection.geometry(pixmap as Xid) {
        Some((_, depth)) if connection.packing(depth).is_some() => {
            display.create(config, Native::XPixmap(connection, pixmap as Xid))
        }
        Some(_) => Err(display.error(Code::Match, pixmap)),
        None => Err(display.error(Code::Pixmap, pixmap)),
    }
}

pub fn create_pixmap(
    display: XDisplay,
    config: Handle,
    pixmap: c_ulong,
    _: Attributes<c_int>,
) -> Result<c_ulong> {
    pixmap_with(display, display.config(config)?, pixmap)
}

pub fn create_visual_pixmap(
    display: XDisplay,
    visual: Option<&XVisualInfo>,
    pixmap: c_ulong,
) -> Result<c_ulong> {
    let config = display.state()?.config_of_visual(visual).ok_or(display.error(Code::Value, 0))?.config;
    pixmap_with(display, config, pixmap)
}

/// `glXCreateGLXPixmapWithConfigSGIX`
pub fn create_pixmap_sgix(display: XDisplay, config: Handle, pixmap: c_ulong) -> Result<c_ulong> {
    pixmap_with(display, display.config(config)?, pixmap)
}

pub fn create_pbuffer(display: XDisplay, config: Handle, attributes: Attributes<c_int>) -> Result<c_ulong> {
    create_sized_pbuffer(display, config, 0, 0, attributes)
}

pub fn create_sized_pbuffer(
    display: XDisplay,
    config: Handle,
    width: c_uint,
    height: c_uint,
    attributes: Attributes<c_int>,
) -> Result<c_ulong> {
    let config = display.config(config)?;
    let (mut size, mut fit) = ((width, height), Fit::Exact);
    for (name, value) in attributes.pairs(0) {
        match name {
            glx::PBUFFER_WIDTH => size.0 = value as u32,
            glx::PBUFFER_HEIGHT => size.1 = value as u32,
            glx::LARGEST_PBUFFER => fit = if value != 0 { Fit::Largest } else { Fit::Exact },
            _ => {}
        }
    }
    let native = Native::offscreen(size, fit).ok_or(display.error(Code::Alloc, 0))?;
    display.create(config, native)
}

pub fn destroy_window(display: XDisplay, id: c_ulong) -> Result<()> {
    let outcome = display.destroy(id, Kind::Window, Code::GlxWindow);
    if verglas_settings::workarounds().ignore_bad_windows { Ok(()) } else { outcome }
}

pub fn destroy_pixmap(display: XDisplay, id: c_ulong) -> Result<()> {
    display.destroy(id, Kind::Pixmap, Code::GlxPixmap)
}

pub fn destroy_pbuffer(display: XDisplay, id: c_ulong) -> Result<()> {
    display.destroy(id, Kind::Pbuffer, Code::GlxPbuffer)
}

pub fn query(display: XDisplay, id: c_ulong, name: c_int, value: Out<c_uint>) -> Result<()> {
    let drawable = display.drawable(id)?;
    value.set(match name {
        glx::WIDTH => drawable.size().0,
        glx::HEIGHT => drawable.size().1,
        glx::FBCONFIG_ID => drawable.config.id as u32,
        glx::PRESERVED_CONTENTS => 1,
        glx::LARGEST_PBUFFER => (drawable.fit == Fit::Largest).into(),
        glx::SWAP_INTERVAL_EXT => drawable.swap_interval().unsigned_abs(),
        glx::LATE_SWAPS_TEAR_EXT => (drawable.swap_interval() < 0).into(),
        glx::MAX_SWAP_INTERVAL_EXT => platform::MAX_SWAP_INTERVAL as u32,
        _ => return Ok(()),
    });
    Ok(())
}

/// The only event is a pbuffer's loss of its contents, which ours never suffer.
pub fn select_events(display: XDisplay, id: c_ulong, mask: c_ulong) -> Result<()> {
    display.drawable(id)?;
    display.with_entry(id, |entry| entry.event_mask = mask).map(drop)
}

pub fn selected_events(display: XDisplay, id: c_ulong, mask: Out<c_ulong>) -> Result<()> {
    display.drawable(id)?;
    mask.set(display.with_entry(id, |entry| entry.event_mask)?.unwrap_or_default());
    Ok(())
}
