//! The configurations of a display: their attributes, and how they are matched and ranked.

use std::cmp::Reverse;

use verglas_abi::{Flavor, Version};
use verglas_state::framebuffer::WindowColor;
use verglas_tokens::egl;

use super::native::Server;
use crate::platform::config::{
    Config, Criterion, DONT_CARE, Opacity, Wishes, at_least, exact, family, ignored, mask,
};
use crate::platform::{self, largest_size};

const COLOR_SIZES: [i32; 4] = [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE];

/// Table 3.4 of EGL 1.5.
pub const CRITERIA: &[Criterion] = &[
    at_least(egl::BUFFER_SIZE, 0),
    at_least(egl::RED_SIZE, 0),
    at_least(egl::GREEN_SIZE, 0),
    at_least(egl::BLUE_SIZE, 0),
    at_least(egl::LUMINANCE_SIZE, 0),
    at_least(egl::ALPHA_SIZE, 0),
    at_least(egl::ALPHA_MASK_SIZE, 0),
    exact(egl::BIND_TO_TEXTURE_RGB, DONT_CARE),
    exact(egl::BIND_TO_TEXTURE_RGBA, DONT_CARE),
    exact(egl::COLOR_BUFFER_TYPE, egl::RGB_BUFFER),
    exact(egl::CONFIG_CAVEAT, DONT_CARE),
    exact(egl::CONFIG_ID, DONT_CARE),
    mask(egl::CONFORMANT, 0),
    at_least(egl::DEPTH_SIZE, 0),
    exact(egl::LEVEL, 0),
    ignored(egl::MATCH_NATIVE_PIXMAP),
    exact(egl::MAX_SWAP_INTERVAL, DONT_CARE),
    exact(egl::MIN_SWAP_INTERVAL, DONT_CARE),
    exact(egl::NATIVE_RENDERABLE, DONT_CARE),
    exact(egl::NATIVE_VISUAL_TYPE, DONT_CARE),
    mask(egl::RENDERABLE_TYPE, egl::OPENGL_ES_BIT),
    at_least(egl::SAMPLE_BUFFERS, 0),
    at_least(egl::SAMPLES, 0),
    at_least(egl::STENCIL_SIZE, 0),
    mask(egl::SURFACE_TYPE, egl::WINDOW_BIT),
    exact(egl::TRANSPARENT_TYPE, egl::NONE),
    ignored(egl::TRANSPARENT_RED_VALUE),
    ignored(egl::TRANSPARENT_GREEN_VALUE),
    ignored(egl::TRANSPARENT_BLUE_VALUE),
    ignored(egl::MAX_PBUFFER_WIDTH),
    ignored(egl::MAX_PBUFFER_HEIGHT),
    ignored(egl::MAX_PBUFFER_PIXELS),
    ignored(egl::NATIVE_VISUAL_ID),
];

pub struct EglConfig {
    pub config: Config,
    /// The X visual, or zero.
    visual: u32,
    surface_types: i32,
    client_apis: i32,
}

impl EglConfig {
    pub fn attribute(&self, name: i32) -> Option<i32> {
        /// X's `TrueColor`.
        const TRUE_COLOR: i32 = 4;
        let buffers = &self.config.buffers;
        if let Some(channel) = COLOR_SIZES.iter().position(|&size| size == name) {
            return Some(self.config.color_bits()[channel]);
        }
        Some(match name {
            egl::CONFIG_ID => self.config.id,
            egl::BUFFER_SIZE => self.config.buffer_bits(),
            egl::DEPTH_SIZE => buffers.depth_bits.into(),
            egl::STENCIL_SIZE => buffers.stencil_bits.into(),
            egl::SAMPLE_BUFFERS => (buffers.samples > 0).into(),
            egl::SAMPLES => buffers.samples.into(),
            egl::COLOR_BUFFER_TYPE => egl::RGB_BUFFER,
            egl::SURFACE_TYPE => self.surface_types,
            egl::RENDERABLE_TYPE | egl::CONFORMANT => self.client_apis,
            egl::NATIVE_RENDERABLE => (self.visual != 0).into(),
            egl::NATIVE_VISUAL_ID => self.visual as i32,
            egl::NATIVE_VISUAL_TYPE if self.visual != 0 => TRUE_COLOR,
            egl::NATIVE_VISUAL_TYPE | egl::CONFIG_CAVEAT | egl::TRANSPARENT_TYPE => egl::NONE,
            egl::MAX_SWAP_INTERVAL => platform::MAX_SWAP_INTERVAL,
            egl::MAX_PBUFFER_WIDTH | egl::MAX_PBUFFER_HEIGHT => largest_size() as i32,
            egl::MAX_PBUFFER_PIXELS => (largest_size() as i32).saturating_pow(2),
            egl::MIN_SWAP_INTERVAL | egl::LEVEL | egl::LUMINANCE_SIZE | egl::ALPHA_MASK_SIZE => 0,
            egl::BIND_TO_TEXTURE_RGB | egl::BIND_TO_TEXTURE_RGBA => egl::FALSE,
            egl::TRANSPARENT_RED_VALUE | egl::TRANSPARENT_GREEN_VALUE | egl::TRANSPARENT_BLUE_VALUE => 0,
            _ => return None,
        })
    }

    /// The order of section 3.4.1.2 of EGL 1.5, the best first.
    pub fn rank(&self, wishes: &Wishes) -> impl Ord + use<> {
        let (config, buffers) = (&self.config, &self.config.buffers);
        let asked_for = Reverse(wishes.bits_asked_for(COLOR_SIZES, config.color_bits()));
        (
            asked_for,
            config.buffer_bits(),
            buffers.samples,
            buffers.depth_bits,
            buffers.stencil_bits,
            config.id,
        )
    }
}

fn client_apis() -> i32 {
    let apis = [
        (Flavor::Compatibility, 1, egl::OPENGL_BIT),
        (Flavor::Es1, 1, egl::OPENGL_ES_BIT),
        (Flavor::Es2, 2, egl::OPENGL_ES2_BIT),
        (Flavor::Es2, 3, egl::OPENGL_ES3_BIT),
    ];
    let offered = |&(flavor, major, _): &_| platform::highest_version(flavor) >= Some(Version::new(major, 0));
    apis.into_iter().filter(offered).map(|(_, _, bit)| bit).sum()
}

/// The configurations of a display, or `None` if its screen does not exist.
pub fn all(server: &Server) -> Option<Vec<EglConfig>> {
    use Opacity::{Opaque, Translucent};
    use WindowColor::{Rgb8, Rgb10A2, Rgb565, Rgba8};
    let (surface_types, families) = match server {
        Server::X11 { connection, screen } => {
            let visuals = connection.screens().into_iter().nth(*screen)?;
            let [opaque, deep, translucent] =
                [visuals.opaque, visuals.deep, visuals.translucent].map(|list| list.first().copied());
            let families = vec![
                (Rgba8, Opaque, opaque),
                (Rgb8, Opaque, opaque),
                (Rgba8, Translucent, translucent),
                (Rgb10A2, Opaque, deep),
            ];
            (egl::WINDOW_BIT | egl::PIXMAP_BIT, families)
        }
        Server::Wayland(_) => (egl::WINDOW_BIT, vec![(Rgba8, Translucent, Some(0)), (Rgb8, Opaque, Some(0))]),
        Server::None => (0, [Rgba8, Rgb8, Rgb565].map(|color| (color, Opaque, Some(0))).to_vec()),
    };
    let (surface_types, client_apis) = (surface_types | egl::PBUFFER_BIT, client_apis());
    let configs = families
        .into_iter()
        .filter_map(|(color, opacity, visual)| Some((family(color, opacity), visual?)))
        .flat_map(|(configs, visual)| configs.map(move |config| (config, visual)))
        .zip(1..)
        .map(|((config, visual), id)| EglConfig {
            config: Config { id, ..config },
            visual,
            surface_types,
            client_apis,
        });
    Some(configs.collect())
}
