//! The FBConfigs and visuals of a screen.
//!
//! We draw with Vulkan, so any TrueColor visual can show any configuration. But GLX 1.2 names a
//! configuration by its visual, so each gets a visual of its own while they last. The rest share one,
//! which stands for whichever of them the program was given last.

use std::ffi::{c_int, c_ulong};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use verglas_state::framebuffer::{WindowColor, WindowConfig, WindowEncoding};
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
        use Opacity::{Opaque, Translucent};
        let opaque = variants(family(WindowColor::Rgba8, Opaque).chain(family(WindowColor::Rgb8, Opaque)));
        let families = [
            (variants(family(WindowColor::Rgb10A2, Opaque)), &visuals.deep),
            (opaque, &visuals.opaque),
            (variants(family(WindowColor::Rgba8, Translucent)), &visuals.translucent),
        ];
        let mut configs = Vec::new();
        let mut add = |config: Config, visual: Option<u32>| {
            let index = configs.len();
            configs.push(FbConfig {
                config: Config { id: index as i32 + 1, ..config },
                screen: number,
                visual,
            });
            index
        };
        let mut by_visual = FxHashMap::default();
        for (family, visuals) in families {
            let supply = visuals.iter().chain(visuals.last().into_iter().cycle());
            let mut plainest = None;
            for (config, &visual) in family.into_iter().zip(supply) {
                let index = add(config, Some(visual));
                by_visual.entry(visual).or_insert(index);
                plainest.get_or_insert(index);
            }
            // Spare visuals work too, for programs that make a window before they ask GLX anything.
            for (&visual, index) in visuals.iter().zip(plainest.into_iter().cycle()) {
                by_visual.entry(visual).or_insert(index);
            }
        }
        floating_point().for_each(|config| _ = add(config, None));
        Self { configs, by_visual: Mutex::new(by_visual) }
    }

    pub fn config_of_visual(&self, visual: c_ulong) -> Option<&FbConfig> {
        self.by_visual.lock().get(&u32::try_from(visual).ok()?).map(|&index| &self.configs[index])
    }

    pub fn give_visual(&self, display: XDisplay, config: &FbConfig) -> *mut XVisualInfo {
        let Some(visual) = config.visual else { return std::ptr::null_mut() };
        self.by_visual.lock().insert(visual, config.config.id as usize - 1);
        display.visual_info(config.screen, visual)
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
            let exists = |config: &&Config| {
                (!accum || config.buffers.samples == 0) && (!srgb || config.color_bits()[0] == 8)
            };
            all.extend(family.iter().filter(exists).map(vary));
        }
    }
    all
}

/// The configurations of `GLX_ARB_fbconfig_float` and `GLX_EXT_fbconfig_packed_float`.
fn floating_point() -> impl Iterator<Item = Config> {
    let plain = family(WindowColor::Rgba8, Opacity::Opaque).filter(|config| config.buffers.samples == 0);
    let buffered = plain.flat_map(|config| {
        [false, true].map(|double_buffered| Config {
            buffers: WindowConfig { double_buffered, ..config.buffers },
            ..config
        })
    });
    let encodings = [WindowEncoding::Half, WindowEncoding::Float, WindowEncoding::PackedFloat];
    buffered.flat_map(move |config| encodings.map(|encoding| Config { encoding, ..config }))
}
