//! `EGLConfig`

use std::cmp::Reverse;

use verglas_abi::{Flavor, Out, Version};
use verglas_state::framebuffer::WindowColor;

use super::attributes::pairs;
use super::display::{self, Server, Session};
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};
use crate::platform::config::Match::{AtLeast, Exact, Ignored, Mask};
use crate::platform::config::{Config, Criterion, DONT_CARE, Wishes, family};
use crate::platform::{self, largest_size};
use verglas_tokens::egl;

const COLOR_SIZES: [i32; 4] = [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE];

/// Table 3.4 of EGL 1.5.
const CRITERIA: &[Criterion] = &[
    (egl::BUFFER_SIZE, AtLeast, 0),
    (egl::RED_SIZE, AtLeast, 0),
    (egl::GREEN_SIZE, AtLeast, 0),
    (egl::BLUE_SIZE, AtLeast, 0),
    (egl::LUMINANCE_SIZE, AtLeast, 0),
    (egl::ALPHA_SIZE, AtLeast, 0),
    (egl::ALPHA_MASK_SIZE, AtLeast, 0),
    (egl::BIND_TO_TEXTURE_RGB, Exact, DONT_CARE),
    (egl::BIND_TO_TEXTURE_RGBA, Exact, DONT_CARE),
    (egl::COLOR_BUFFER_TYPE, Exact, egl::RGB_BUFFER),
    (egl::CONFIG_CAVEAT, Exact, DONT_CARE),
    (egl::CONFIG_ID, Exact, DONT_CARE),
    (egl::CONFORMANT, Mask, 0),
    (egl::DEPTH_SIZE, AtLeast, 0),
    (egl::LEVEL, Exact, 0),
    (egl::MATCH_NATIVE_PIXMAP, Ignored, egl::NONE),
    (egl::MAX_SWAP_INTERVAL, Exact, DONT_CARE),
    (egl::MIN_SWAP_INTERVAL, Exact, DONT_CARE),
    (egl::NATIVE_RENDERABLE, Exact, DONT_CARE),
    (egl::NATIVE_VISUAL_TYPE, Exact, DONT_CARE),
    (egl::RENDERABLE_TYPE, Mask, egl::OPENGL_ES_BIT),
    (egl::SAMPLE_BUFFERS, AtLeast, 0),
    (egl::SAMPLES, AtLeast, 0),
    (egl::STENCIL_SIZE, AtLeast, 0),
    (egl::SURFACE_TYPE, Mask, egl::WINDOW_BIT),
    (egl::TRANSPARENT_TYPE, Exact, egl::NONE),
    (egl::TRANSPARENT_RED_VALUE, Ignored, DONT_CARE),
    (egl::TRANSPARENT_GREEN_VALUE, Ignored, DONT_CARE),
    (egl::TRANSPARENT_BLUE_VALUE, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_WIDTH, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_HEIGHT, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_PIXELS, Ignored, DONT_CARE),
    (egl::NATIVE_VISUAL_ID, Ignored, DONT_CARE),
];

pub struct EglConfig {
    pub config: Config,
    /// The X visual, or zero.
    visual: u32,
    surface_types: i32,
    client_apis: i32,
}

impl EglConfig {
    fn attribute(&self, name: i32) -> Option<i32> {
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
    fn rank(&self, wishes: &Wishes) -> impl Ord + use<> {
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
    use WindowColor::{Rgb8, Rgb565, Rgba8};
    let (surface_types, families) = match server {
        Server::X11 { connection, screen } => {
            let visuals = connection.screens().into_iter().nth(*screen)?;
            let (opaque, translucent) =
                (visuals.opaque.first().copied(), visuals.translucent.first().copied());
            let families = vec![(Rgba8, false, opaque), (Rgb8, false, opaque), (Rgba8, true, translucent)];
            (egl::WINDOW_BIT | egl::PIXMAP_BIT, families)
        }
        Server::Wayland(_) => (egl::WINDOW_BIT, vec![(Rgba8, true, Some(0)), (Rgb8, false, Some(0))]),
        Server::None => (0, [Rgba8, Rgb8, Rgb565].map(|color| (color, false, Some(0))).to_vec()),
    };
    let (surface_types, client_apis) = (surface_types | egl::PBUFFER_BIT, client_apis());
    let configs = families
        .into_iter()
        .filter_map(|(color, translucent, visual)| Some((family(color, translucent), visual?)))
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

impl Session {
    fn egl_config(&self, handle: Handle) -> Result<&EglConfig> {
        self.configs.iter().find(|config| Handle::of(*config) == handle).ok_or(Error::BadConfig)
    }

    pub fn config(&self, handle: Handle) -> Result<Config> {
        self.egl_config(handle).map(|found| found.config)
    }
}

fn give_list(configs: &[&EglConfig], list: Out<Handle>, room: i32, count: Out<i32>) -> Result<()> {
    if count.is_null() {
        return Err(Error::BadParameter);
    }
    let given = if list.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    list.write_all(configs[..given].iter().map(|config| Handle::of(*config)));
    count.set(given as i32);
    Ok(())
}

pub fn list(display: Handle, list: Out<Handle>, room: i32, count: Out<i32>) -> Result<()> {
    give_list(&display::session(display)?.configs.iter().collect::<Vec<_>>(), list, room, count)
}

pub fn choose(
    display: Handle,
    attributes: Attributes<i32>,
    list: Out<Handle>,
    room: i32,
    count: Out<i32>,
) -> Result<()> {
    let session = display::session(display)?;
    let mut wishes = Wishes::new(CRITERIA);
    if !pairs(attributes).all(|(name, value)| wishes.set(name, value)) {
        return Err(Error::BadAttribute);
    }
    let wanted = |config: &&EglConfig| match wishes.get(egl::CONFIG_ID) {
        DONT_CARE => wishes.accept(|name| config.attribute(name)),
        id => config.config.id == id,
    };
    let mut chosen: Vec<_> = session.configs.iter().filter(wanted).collect();
    chosen.sort_by_key(|config| config.rank(&wishes));
    give_list(&chosen, list, room, count)
}

pub fn attribute(display: Handle, config: Handle, name: i32, value: Out<i32>) -> Result<()> {
    value.set(display::session(display)?.egl_config(config)?.attribute(name).ok_or(Error::BadAttribute)?);
    Ok(())
}
