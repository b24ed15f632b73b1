//! Listing, choosing and asking about FBConfigs and visuals.

use std::ffi::c_int;
use std::ptr::null_mut;

use verglas_abi::Out;
use verglas_tokens::glx;
use x11_dl::xlib::XVisualInfo;

use super::config::{CRITERIA, FbConfig};
use super::display::Display;
use super::screen::Screen;
use super::xdisplay::XDisplay;
use crate::boundary::{Attributes, Handle};
use crate::platform::config::Wishes;

/// An array of handles for the program to give to `XFree`, or null if there are none.
fn give_list(configs: &[&FbConfig], count: Out<c_int>) -> *mut Handle {
    // SAFETY: `calloc` returns null or room for that many handles, and zero is a handle.
    let list = unsafe {
        let list =
            if configs.is_empty() { null_mut() } else { libc::calloc(configs.len(), size_of::<Handle>()) };
        (!list.is_null()).then(|| std::slice::from_raw_parts_mut(list.cast::<Handle>(), configs.len()))
    };
    count.set(list.as_ref().map_or(0, |list| list.len() as c_int));
    list.map_or(null_mut(), |list| {
        list.iter_mut().zip(configs).for_each(|(handle, config)| *handle = Handle::of(*config));
        list.as_mut_ptr()
    })
}

pub fn list(display: XDisplay, screen: c_int, count: Out<c_int>) -> *mut Handle {
    let state = display.state().ok();
    let screen = state.as_ref().and_then(|state| state.screen(screen));
    give_list(&screen.iter().flat_map(|screen| &screen.configs).collect::<Vec<_>>(), count)
}

pub fn choose(
    display: XDisplay,
    screen: c_int,
    attributes: Attributes<c_int>,
    count: Out<c_int>,
) -> *mut Handle {
    let mut wishes = Wishes::new(CRITERIA);
    for (name, value) in attributes.pairs(0) {
        // Programs name the attributes of extensions that they never checked for, and expect no harm.
        wishes.set(name, value);
    }
    let state = display.state().ok();
    let screen = state.as_ref().and_then(|state| state.screen(screen));
    give_list(&screen.map(|screen| screen.choose(&wishes)).unwrap_or_default(), count)
}

pub fn choose_visual(display: XDisplay, screen: c_int, attributes: Attributes<c_int>) -> *mut XVisualInfo {
    let mut wishes = Wishes::new(CRITERIA);
    wishes.set(glx::RENDER_TYPE, glx::COLOR_INDEX_BIT);
    wishes.set(glx::DOUBLEBUFFER, 0);
    // SAFETY: the loop ends at the first name that is zero.
    let mut words = unsafe { attributes.words() };
    while let Some(name) = words.next().filter(|&name| name != 0) {
        match name {
            glx::USE_GL => true,
            glx::RGBA => wishes.set(glx::RENDER_TYPE, glx::RGBA_BIT),
            glx::DOUBLEBUFFER | glx::STEREO => wishes.set(name, 1),
            _ => wishes.set(name, words.next().unwrap_or_default()),
        };
    }
    let give = |screen: &Screen| Some(screen.give_visual(display, screen.choose(&wishes).first()?));
    display.state().ok().and_then(|state| give(state.screen(screen)?)).unwrap_or_default()
}

pub fn visual(display: XDisplay, config: Handle) -> *mut XVisualInfo {
    let give = |state: &Display| {
        let config = state.config(config)?;
        Some(state.screen(config.screen)?.give_visual(display, config))
    };
    display.state().ok().and_then(|state| give(&state)).unwrap_or_default()
}

pub fn config_of_visual(display: XDisplay, visual: Option<&XVisualInfo>) -> Handle {
    display.state().ok().and_then(|state| state.config_of_visual(visual).map(Handle::of)).unwrap_or_default()
}

fn answer(config: Option<&FbConfig>, name: c_int, value: Out<c_int>) -> c_int {
    match config.map(|config| config.attribute(name)) {
        Some(Some(found)) => value.set(found),
        Some(None) => return glx::BAD_ATTRIBUTE,
        None if name == glx::USE_GL => value.set(0),
        None => return glx::BAD_VISUAL,
    }
    0
}

pub fn attribute(display: XDisplay, config: Handle, name: c_int, value: Out<c_int>) -> c_int {
    display.state().map_or(glx::NO_EXTENSION, |state| answer(state.config(config), name, value))
}

pub fn visual_attribute(
    display: XDisplay,
    visual: Option<&XVisualInfo>,
    name: c_int,
    value: Out<c_int>,
) -> c_int {
    display.state().map_or(glx::NO_EXTENSION, |state| answer(state.config_of_visual(visual), name, value))
}
