//! The framebuffer configurations on offer, and the matching that GLX and EGL share.

use verglas_state::framebuffer::{WindowColor, WindowConfig, WindowEncoding};

use super::device::{device, sample_counts};

/// The value, in both APIs, of an attribute that the program has no wish about.
pub const DONT_CARE: i32 = -1;

/// The depth and stencil sizes on offer, the most wanted first.
const DEPTH_STENCIL: [(u8, u8); 4] = [(24, 8), (24, 0), (16, 0), (0, 0)];

/// A framebuffer configuration.
#[derive(Clone, Copy)]
pub struct Config {
    pub id: i32,
    pub buffers: WindowConfig,
    pub encoding: WindowEncoding,
    pub opacity: Opacity,
}

/// Whether a compositor blends a window by its alpha.
#[derive(Clone, Copy, PartialEq)]
pub enum Opacity {
    Opaque,
    Translucent,
}

impl Config {
    /// The red, green, blue and alpha sizes.
    pub fn color_bits(&self) -> [i32; 4] {
        match self.buffers.color {
            _ if self.encoding == WindowEncoding::Half => [16; 4],
            _ if self.encoding == WindowEncoding::Float => [32; 4],
            _ if self.encoding == WindowEncoding::PackedFloat => [11, 11, 10, 0],
            WindowColor::Rgba8 => [8, 8, 8, 8],
            WindowColor::Rgb8 => [8, 8, 8, 0],
            WindowColor::Rgb565 => [5, 6, 5, 0],
            WindowColor::Rgb10A2 => [10, 10, 10, 2],
        }
    }

    /// Whether the settings let the program see it.
    fn is_offered(&self) -> bool {
        let settings = verglas_settings::workarounds();
        (self.buffers.depth_bits > 0 || !settings.always_depth)
            && (self.buffers.color != WindowColor::Rgb10A2 || !settings.hide_deep_color)
    }

    pub fn buffer_bits(&self) -> i32 {
        self.color_bits().iter().sum()
    }
}

/// Double-buffered configurations of one colour format, in every depth and sample count. `id` is unset.
pub fn family(color: WindowColor, opacity: Opacity) -> impl Iterator<Item = Config> {
    let samples = device().map(|device| sample_counts(&device)).unwrap_or_default();
    let configs = samples.into_iter().flat_map(move |samples| {
        DEPTH_STENCIL.map(|(depth_bits, stencil_bits)| {
            let buffers = WindowConfig {
                color,
                srgb: false,
                depth_bits,
                stencil_bits,
                samples,
                accum: false,
                double_buffered: true,
            };
            Config { id: 0, buffers, encoding: WindowEncoding::SrgbOnRequest, opacity }
        })
    });
    configs.filter(Config::is_offered)
}

/// How a configuration's value is held against the program's.
#[derive(Clone, Copy)]
enum Match {
    Exact,
    AtLeast,
    /// It has all the bits that the program named.
    Mask,
    Ignored,
}

/// How one attribute is matched. A table of these holds the values that apply if the program gives none.
#[derive(Clone, Copy)]
pub struct Criterion {
    attribute: i32,
    matching: Match,
    wanted: i32,
}

pub const fn exact(attribute: i32, wanted: i32) -> Criterion {
    Criterion { attribute, matching: Match::Exact, wanted }
}

pub const fn at_least(attribute: i32, wanted: i32) -> Criterion {
    Criterion { attribute, matching: Match::AtLeast, wanted }
}

pub const fn mask(attribute: i32, wanted: i32) -> Criterion {
    Criterion { attribute, matching: Match::Mask, wanted }
}

pub const fn ignored(attribute: i32) -> Criterion {
    Criterion { attribute, matching: Match::Ignored, wanted: DONT_CARE }
}

/// What a program wants of a configuration.
pub struct Wishes(Vec<Criterion>);

impl Wishes {
    pub fn new(defaults: &[Criterion]) -> Self {
        Self(defaults.to_vec())
    }

    /// Returns false if there is no such attribute.
    pub fn set(&mut self, attribute: i32, value: i32) -> bool {
        self.0.iter_mut().find(|wish| wish.attribute == attribute).map(|wish| wish.wanted = value).is_some()
    }

    pub fn get(&self, attribute: i32) -> i32 {
        self.0.iter().find(|wish| wish.attribute == attribute).map_or(DONT_CARE, |wish| wish.wanted)
    }

    /// Whether a configuration, whose attributes `value_of` gives, will do.
    pub fn accept(&self, value_of: impl Fn(i32) -> Option<i32>) -> bool {
        self.0.iter().filter(|wish| wish.wanted != DONT_CARE).all(
            |&Criterion { attribute, matching, wanted }| {
                value_of(attribute).is_none_or(|value| match matching {
                    Match::Exact => value == wanted,
                    Match::AtLeast => value >= wanted,
                    Match::Mask => value & wanted == wanted,
                    Match::Ignored => true,
                })
            },
        )
    }

    /// The sum of `sizes` over the `attributes` that the program asked for some bits of.
    pub fn bits_asked_for(&self, attributes: [i32; 4], sizes: [i32; 4]) -> i32 {
        attributes.into_iter().zip(sizes).filter(|&(name, _)| self.get(name) > 0).map(|(_, size)| size).sum()
    }
}
