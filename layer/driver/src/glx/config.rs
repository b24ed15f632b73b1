//! FBConfigs and visuals.
//!
//! We draw with Vulkan, so any TrueColor visual can show any configuration. But GLX 1.2 names a
//! configuration by its visual, so each gets a visual of its own while they last. The rest share one,
//! which stands for whichever of them the program was given last.

use std::cmp::Reverse;
use std::ffi::{c_int, c_ulong};
use std::ptr::null_mut;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use verglas_abi::Out;
use verglas_state::framebuffer::{WindowColor, WindowConfig};
use x11_dl::xlib::XVisualInfo;

use super::display::{Display, XDisplay};
use crate::boundary::{Attributes, Handle};
use crate::platform::config::Match::{AtLeast, Exact, Ignored, Mask};
use crate::platform::config::{Config, Criterion, DONT_CARE, Wishes, family};
use crate::platform::largest_size;
use crate::platform::xcb::Visuals;
use verglas_tokens::glx;

const COLOR_SIZES: [i32; 4] = [glx::RED_SIZE, glx::GREEN_SIZE, glx::BLUE_SIZE, glx::ALPHA_SIZE];
const ACCUM_SIZES: [i32; 4] =
    [glx::ACCUM_RED_SIZE, glx::ACCUM_GREEN_SIZE, glx::ACCUM_BLUE_SIZE, glx::ACCUM_ALPHA_SIZE];

/// Table 3.4 of GLX 1.4.
const CRITERIA: &[Criterion] = &[
    (glx::FBCONFIG_ID, Exact, DONT_CARE),
    (glx::BUFFER_SIZE, AtLeast, 0),
    (glx::LEVEL, Exact, 0),
    (glx::DOUBLEBUFFER, Exact, DONT_CARE),
    (glx::STEREO, Exact, 0),
    (glx::AUX_BUFFERS, AtLeast, 0),
    (glx::RED_SIZE, AtLeast, 0),
    (glx::GREEN_SIZE, AtLeast, 0),
    (glx::BLUE_SIZE, AtLeast, 0),
    (glx::ALPHA_SIZE, AtLeast, 0),
    (glx::DEPTH_SIZE, AtLeast, 0),
    (glx::STENCIL_SIZE, AtLeast, 0),
    (glx::ACCUM_RED_SIZE, AtLeast, 0),
    (glx::ACCUM_GREEN_SIZE, AtLeast, 0),
    (glx::ACCUM_BLUE_SIZE, AtLeast, 0),
    (glx::ACCUM_ALPHA_SIZE, AtLeast, 0),
    (glx::SAMPLE_BUFFERS, AtLeast, 0),
    (glx::SAMPLES, AtLeast, 0),
    (glx::RENDER_TYPE, Mask, glx::RGBA_BIT),
    (glx::DRAWABLE_TYPE, Mask, glx::WINDOW_BIT),
    (glx::X_RENDERABLE, Exact, DONT_CARE),
    (glx::X_VISUAL_TYPE, Exact, DONT_CARE),
    (glx::CONFIG_CAVEAT, Exact, DONT_CARE),
    (glx::TRANSPARENT_TYPE, Exact, glx::NONE),
    (glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, Exact, DONT_CARE),
    (glx::VISUAL_ID, Ignored, DONT_CARE),
];

pub struct FbConfig {
    pub config: Config,
    pub screen: c_int,
    visual: u32,
}

impl FbConfig {
    fn attribute(&self, name: i32) -> Option<i32> {
        let buffers = &self.config.buffers;
        if let Some(channel) = COLOR_SIZES.iter().position(|&size| size == name) {
            return Some(self.config.color_bits()[channel]);
        }
        Some(match name {
            _ if ACCUM_SIZES.contains(&name) => self.accum_bits(),
            glx::FBCONFIG_ID => self.config.id,
            glx::VISUAL_ID => self.visual as i32,
            glx::SCREEN => self.screen,
            glx::BUFFER_SIZE => self.config.buffer_bits(),
            glx::DOUBLEBUFFER => buffers.double_buffered.into(),
            glx::DEPTH_SIZE => buffers.depth_bits.into(),
            glx::STENCIL_SIZE => buffers.stencil_bits.into(),
            glx::SAMPLE_BUFFERS => (buffers.samples > 0).into(),
            glx::SAMPLES => buffers.samples.into(),
            glx::FRAMEBUFFER_SRGB_CAPABLE_ARB => buffers.srgb.into(),
            glx::RENDER_TYPE => glx::RGBA_BIT,
            glx::DRAWABLE_TYPE => glx::WINDOW_BIT | glx::PIXMAP_BIT | glx::PBUFFER_BIT,
            glx::X_VISUAL_TYPE => glx::TRUE_COLOR,
            glx::CONFIG_CAVEAT | glx::TRANSPARENT_TYPE => glx::NONE,
            glx::MAX_PBUFFER_WIDTH | glx::MAX_PBUFFER_HEIGHT => largest_size() as i32,
            glx::MAX_PBUFFER_PIXELS => (largest_size() as i32).saturating_pow(2),
            glx::USE_GL | glx::RGBA | glx::X_RENDERABLE => 1,
            glx::LEVEL | glx::STEREO | glx::AUX_BUFFERS => 0,
            glx::TRANSPARENT_INDEX_VALUE..=glx::TRANSPARENT_ALPHA_VALUE => 0,
            _ => return None,
        })
    }

    fn accum_bits(&self) -> i32 {
        if self.config.buffers.accum { 16 } else { 0 }
    }

    /// The order of section 3.3.3 of GLX 1.4, the best first.
    fn rank(&self, wishes: &Wishes) -> impl Ord + use<> {
        let (config, buffers) = (&self.config, &self.config.buffers);
        let unwanted_depth = wishes.get(glx::DEPTH_SIZE) <= 0 && buffers.depth_bits > 0;
        (
            Reverse(wishes.bits_asked_for(COLOR_SIZES, config.color_bits())),
            config.buffer_bits(),
            buffers.double_buffered,
            buffers.samples,
            (unwanted_depth, Reverse(buffers.depth_bits)),
            buffers.stencil_bits,
            Reverse(wishes.bits_asked_for(ACCUM_SIZES, [self.accum_bits(); 4])),
            config.id,
        )
    }
}

pub struct Screen {
    configs: Vec<FbConfig>,
    /// The index of the configuration that each visual stands for.
    by_visual: Mutex<FxHashMap<u32, usize>>,
}

impl Screen {
    pub fn new(number: c_int, visuals: &Visuals) -> Self {
        let mut configs = Vec::new();
        let mut by_visual = FxHashMap::default();
        let opaque = family(WindowColor::Rgba8, false).chain(family(WindowColor::Rgb8, false));
        let translucent = family(WindowColor::Rgba8, true);
        for (family, visuals) in
            [(variants(opaque), &visuals.opaque), (variants(translucent), &visuals.translucent)]
        {
            let supply = visuals.iter().chain(visuals.last().into_iter().cycle());
            for (config, &visual) in family.into_iter().zip(supply) {
                by_visual.entry(visual).or_insert(configs.len());
                let id = configs.len() as i32 + 1;
                configs.push(FbConfig { config: Config { id, ..config }, screen: number, visual });
            }
        }
        // Spare visuals work too, for programs that make a window before they ask GLX anything.
        for &visual in visuals.opaque.iter().filter(|_| !configs.is_empty()) {
            by_visual.entry(visual).or_insert(0);
        }
        Self { configs, by_visual: Mutex::new(by_visual) }
    }

    pub fn config_of_visual(&self, visual: c_ulong) -> Option<&FbConfig> {
        self.by_visual.lock().get(&u32::try_from(visual).ok()?).map(|&index| &self.configs[index])
    }

    fn give_visual(&self, display: XDisplay, config: &FbConfig) -> *mut XVisualInfo {
        self.by_visual.lock().insert(config.visual, config.config.id as usize - 1);
        display.visual_info(config.screen, config.visual)
    }

    fn choose(&self, wishes: &Wishes) -> Vec<&FbConfig> {
        let mut chosen: Vec<_> = match wishes.get(glx::FBCONFIG_ID) {
            DONT_CARE => {
                self.configs.iter().filter(|config| wishes.accept(|name| config.attribute(name))).collect()
            }
            id => self.configs.iter().filter(|config| config.config.id == id).collect(),
        };
        chosen.sort_by_key(|config| config.rank(wishes));
        chosen
    }
}

/// The configurations of `family` with and without what only GLX offers, the plainest first.
fn variants(family: impl Iterator<Item = Config>) -> Vec<Config> {
    let family: Vec<_> = family.collect();
    let mut all = Vec::new();
    for (srgb, accum) in [(false, false), (false, true), (true, false)] {
        for double_buffered in [true, false] {
            let vary = |config: &Config| Config {
                buffers: WindowConfig { srgb, accum, double_buffered, ..config.buffers },
                ..*config
            };
            all.extend(family.iter().filter(|config| !accum || config.buffers.samples == 0).map(vary));
        }
    }
    all
}

impl Display {
    pub fn config(&self, handle: Handle) -> Option<&FbConfig> {
        self.screens.iter().flat_map(|screen| &screen.configs).find(|config| Handle::of(*config) == handle)
    }

    pub fn config_of_visual(&self, visual: Option<&XVisualInfo>) -> Option<&FbConfig> {
        visual.and_then(|visual| self.screen(visual.screen)?.config_of_visual(visual.visualid))
    }
}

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
