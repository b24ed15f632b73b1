//! An FBConfig's attributes, and how it is matched and ranked.

use std::cmp::Reverse;
use std::ffi::c_int;

use verglas_state::framebuffer::WindowEncoding;
use verglas_tokens::glx;

use crate::platform::config::{
    Config, Criterion, DONT_CARE, Opacity, Wishes, at_least, exact, ignored, mask,
};
use crate::platform::largest_size;

const COLOR_SIZES: [i32; 4] = [glx::RED_SIZE, glx::GREEN_SIZE, glx::BLUE_SIZE, glx::ALPHA_SIZE];
const ACCUM_SIZES: [i32; 4] =
    [glx::ACCUM_RED_SIZE, glx::ACCUM_GREEN_SIZE, glx::ACCUM_BLUE_SIZE, glx::ACCUM_ALPHA_SIZE];

/// Table 3.4 of GLX 1.4.
pub const CRITERIA: &[Criterion] = &[
    exact(glx::FBCONFIG_ID, DONT_CARE),
    at_least(glx::BUFFER_SIZE, 0),
    exact(glx::LEVEL, 0),
    exact(glx::DOUBLEBUFFER, DONT_CARE),
    exact(glx::STEREO, 0),
    at_least(glx::AUX_BUFFERS, 0),
    at_least(glx::RED_SIZE, 0),
    at_least(glx::GREEN_SIZE, 0),
    at_least(glx::BLUE_SIZE, 0),
    at_least(glx::ALPHA_SIZE, 0),
    at_least(glx::DEPTH_SIZE, 0),
    at_least(glx::STENCIL_SIZE, 0),
    at_least(glx::ACCUM_RED_SIZE, 0),
    at_least(glx::ACCUM_GREEN_SIZE, 0),
    at_least(glx::ACCUM_BLUE_SIZE, 0),
    at_least(glx::ACCUM_ALPHA_SIZE, 0),
    at_least(glx::SAMPLE_BUFFERS, 0),
    at_least(glx::SAMPLES, 0),
    mask(glx::RENDER_TYPE, glx::RGBA_BIT),
    mask(glx::DRAWABLE_TYPE, glx::WINDOW_BIT),
    exact(glx::X_RENDERABLE, DONT_CARE),
    exact(glx::X_VISUAL_TYPE, DONT_CARE),
    exact(glx::CONFIG_CAVEAT, DONT_CARE),
    exact(glx::TRANSPARENT_TYPE, glx::NONE),
    exact(glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, DONT_CARE),
    exact(glx::VISUAL_SELECT_GROUP_SGIX, DONT_CARE),
    ignored(glx::VISUAL_ID),
];

/// The kind of colours that a configuration has, which a context must name when it is made.
#[derive(Clone, Copy, PartialEq)]
pub enum RenderType {
    Rgba,
    Float,
    UnsignedFloat,
}

impl RenderType {
    pub const ALL: [Self; 3] = [Self::Rgba, Self::Float, Self::UnsignedFloat];

    pub fn of(config: &Config) -> Self {
        match config.encoding {
            WindowEncoding::Half | WindowEncoding::Float => Self::Float,
            WindowEncoding::PackedFloat => Self::UnsignedFloat,
            _ => Self::Rgba,
        }
    }

    pub fn token(self) -> i32 {
        match self {
            Self::Rgba => glx::RGBA_TYPE,
            Self::Float => glx::RGBA_FLOAT_TYPE_ARB,
            Self::UnsignedFloat => glx::RGBA_UNSIGNED_FLOAT_TYPE_EXT,
        }
    }

    fn bit(self) -> i32 {
        match self {
            Self::Rgba => glx::RGBA_BIT,
            Self::Float => glx::RGBA_FLOAT_BIT_ARB,
            Self::UnsignedFloat => glx::RGBA_UNSIGNED_FLOAT_BIT_EXT,
        }
    }
}

pub struct FbConfig {
    pub config: Config,
    pub screen: c_int,
    /// Floating-point configurations have none, and serve only pbuffers.
    pub visual: Option<u32>,
}

impl FbConfig {
    pub fn attribute(&self, name: i32) -> Option<i32> {
        let buffers = &self.config.buffers;
        if let Some(channel) = COLOR_SIZES.iter().position(|&size| size == name) {
            return Some(self.config.color_bits()[channel]);
        }
        Some(match name {
            _ if ACCUM_SIZES.contains(&name) => self.accum_bits(),
            glx::FBCONFIG_ID => self.config.id,
            glx::VISUAL_ID => self.visual.unwrap_or(0) as i32,
            glx::SCREEN => self.screen,
            glx::BUFFER_SIZE => self.config.buffer_bits(),
            glx::DOUBLEBUFFER => buffers.double_buffered.into(),
            glx::DEPTH_SIZE => buffers.depth_bits.into(),
            glx::STENCIL_SIZE => buffers.stencil_bits.into(),
            glx::SAMPLE_BUFFERS => (buffers.samples > 0).into(),
            glx::SAMPLES => buffers.samples.into(),
            glx::FRAMEBUFFER_SRGB_CAPABLE_ARB => buffers.srgb.into(),
            glx::RENDER_TYPE => RenderType::of(&self.config).bit(),
            glx::VISUAL_SELECT_GROUP_SGIX => self.select_group(),
            glx::X_RENDERABLE => self.visual.is_some().into(),
            glx::DRAWABLE_TYPE if self.visual.is_none() => glx::PBUFFER_BIT,
            glx::DRAWABLE_TYPE => glx::WINDOW_BIT | glx::PIXMAP_BIT | glx::PBUFFER_BIT,
            glx::X_VISUAL_TYPE if self.visual.is_none() => glx::NONE,
            glx::X_VISUAL_TYPE => glx::TRUE_COLOR,
            glx::CONFIG_CAVEAT | glx::TRANSPARENT_TYPE => glx::NONE,
            glx::MAX_PBUFFER_WIDTH | glx::MAX_PBUFFER_HEIGHT => largest_size() as i32,
            glx::MAX_PBUFFER_PIXELS => (largest_size() as i32).saturating_pow(2),
            glx::USE_GL | glx::RGBA => 1,
            glx::LEVEL | glx::STEREO | glx::AUX_BUFFERS => 0,
            glx::OPTIMAL_PBUFFER_WIDTH_SGIX | glx::OPTIMAL_PBUFFER_HEIGHT_SGIX => 0,
            glx::TRANSPARENT_INDEX_VALUE..=glx::TRANSPARENT_ALPHA_VALUE => 0,
            _ => return None,
        })
    }

    /// A program that did not look for a translucent window should not be given one, so those come last.
    fn select_group(&self) -> i32 {
        (self.config.opacity == Opacity::Translucent).into()
    }

    fn accum_bits(&self) -> i32 {
        if self.config.buffers.accum { 16 } else { 0 }
    }

    /// The order of section 3.3.3 of GLX 1.4, the best first.
    pub fn rank(&self, wishes: &Wishes) -> impl Ord + use<> {
        let (config, buffers) = (&self.config, &self.config.buffers);
        let unwanted_depth = wishes.get(glx::DEPTH_SIZE) <= 0 && buffers.depth_bits > 0;
        (
            self.select_group(),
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
