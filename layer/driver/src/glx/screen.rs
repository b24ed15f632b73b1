//! The FBConfigs and visuals of a screen.
//!
//! We draw with Vulkan, so any TrueColor visual can show any configuration. But GLX 1.2 names a
//! configuration by its visual, so each gets a visual of its own while they last. The rest share one,
//! which stands for whichever of them the program was given last.

use std::ffi::{c_int, c_ulong};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use verglas_state::framebuffer::{WindowColor, WindowConfig};
use verglas_tokens::glx;
use x11_dl::xlib::XVisualInfo;

use super::config::FbConfig;
use super::xdisplay::XDisplay;
use crate::platform::config::{Config, DONT_CARE, Opacity, Wishes, family};
use crate::platform::xcb::Visuals;

pub struct Screen {
    pub configs: Vec<FbConfig>,
    /// The index of the configuration that each visual stands for.
    by_visual: Mutex<FxHashMap<u32, usize>>,
}

impl Screen {
    pub fn new(number: c_int, visuals: &Visuals) -> Self {
        let mut configs = Vec::new();
        let mut by_visual = FxHashMap::default();
        let opaque =
            family(WindowColor::Rgba8, Opacity::Opaque).chain(family(WindowColor::Rgb8, Opacity::Opaque));
        let translucent = family(WindowColor::Rgba8, Opacity::Translucent);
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

    pub fn give_visual(&self, display: XDisplay, config: &FbConfig) -> *mut XVisualInfo {
        self.by_visual.lock().insert(config.visual, config.config.id as usize - 1);
        display.visual_info(config.screen, config.visual)
    }

    pub fn choose(&self, wishes: &Wishes) -> Vec<&FbConfig> {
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
