//! Textures, samplers and image units.
//!
//! GL lets a texture's levels be defined one by one, in any sizes and formats, where Vulkan wants one image.
//! So each level has a home of its own in some image (`residence`), and the levels that a draw samples are
//! gathered into one only if they are not there already.
//!
//! # Invariants
//! - Inside this topic a size is width, height, and layers or slices, without borders. The layers of a 1D
//!   array are its third coordinate, though GL's commands make them the second.
//! - Whatever changes a texture calls `Texture::touch`, which drops what was cached for draws and stamps it.

mod binding;
pub(crate) mod buffer;
mod clear;
mod completeness;

pub(crate) mod define;
pub(crate) mod egl_image;
mod fallback;
pub(crate) mod format;
mod format_query;
mod image_unit;
mod level_query;
pub(crate) mod limits;
mod mipmap;
mod object;
mod offers;
mod paletted;
mod parameter;
pub(crate) mod part;
mod query;
mod readback;
mod residence;
mod sampled;
mod sampler;
mod sampling;
mod saved;
mod staging;
mod storage;
pub(crate) mod surface;
pub(crate) mod target;
mod update;
mod view;

use crate::prelude::*;
pub(crate) use binding::{
    Enables, active_unit, fixed_function_generation, lookup, remove, set_unit_lod_bias, unit_generation,
    unit_lod_bias,
};
pub use binding::{
    Unit, are_resident, bind, bind_many, bind_on_unit, bind_to_unit, create, generate, is_texture,
    prioritize, select_unit,
};
pub use buffer::attach_buffer;

pub use clear::{clear, invalidate};

pub(crate) use crate::objects::pixel_store::vk_aspect;
pub use define::{define_compressed, define_image};
pub use egl_image::{ExportError, SharedImage, import_image, import_storage};
pub(crate) use format::{
    internal_format, is_renderable, sample_counts, support, texel_format, vk_format, vk_swizzle,
};
pub use format_query::query_format;
pub use image_unit::{Access, barrier, bind_image, bind_images};
pub(crate) use image_unit::{ImageUsage, bind_image_unit, image_unit_generation};
pub use level_query::get_level_parameter;
pub(crate) use limits::{MAX_IMAGE_UNITS, MAX_UNITS, combined_units, image_samples, units_per_stage};
pub use mipmap::generate_mipmap;
pub(crate) use object::{Level, Texture};
pub use paletted::{get_palette, get_palette_parameter, set_palette, update_palette};
pub(crate) use parameter::parameter_value;
pub use parameter::{get_integer_parameter, set_integer_parameter, set_parameter};
pub use readback::{get_compressed_image, get_image};
pub(crate) use residence::attachment;
pub(crate) use sampled::{DepthMode, Emulation, Kind, Usage, bind_sampled, fixed_function_texture};
pub(crate) use sampler::{Sampler, lookup_sampler, sampler_value};
pub use sampler::{
    bind_sampler, bind_samplers, create_samplers, delete_samplers, get_sampler_integers, is_sampler,
    set_sampler_integers, set_sampler_parameter,
};
pub(crate) use sampling::BorderForm;
pub(crate) use saved::{restore, save};
pub use storage::{allocate, allocate_multisample, define_multisample};
pub(crate) use surface::Surface;
pub use target::{Target, Which};
pub use update::{update_compressed, update_image};
pub use view::create_view;

const TARGETS: usize = Target::ALL.len();

pub(crate) struct State {
    pub enables: Enables,
    active: usize,
    unit_count: usize,
    /// The units up to the last that was ever changed. The rest are as they began.
    units: Vec<binding::Bindings>,
    image_units: Vec<image_unit::ImageUnit>,
    /// The textures called 0, by target.
    defaults: [Object<Texture>; TARGETS],
    proxies: [Object<Texture>; TARGETS],
    seamless_cube_maps: bool,
    fallbacks: fallback::Fallbacks,
    shared_palette: paletted::Palette,
    shared_palette_stamp: u64,
}

impl State {
    const EMPTY_PALETTE_STAMP: u64 = 1;
}

impl Default for State {
    fn default() -> Self {
        let unnamed =
            || std::array::from_fn(|index| new_object(Texture::new(0, Target::ALL[index], Flavor::Core)));
        Self {
            enables: Enables::default(),
            active: 0,
            unit_count: 0,
            units: Vec::new(),
            image_units: Vec::new(),
            defaults: unnamed(),
            proxies: unnamed(),
            seamless_cube_maps: false,
            fallbacks: fallback::Fallbacks::default(),
            shared_palette: paletted::Palette::default(),
            shared_palette_stamp: Self::EMPTY_PALETTE_STAMP,
        }
    }
}

#[derive(Default)]
pub(crate) struct Objects {
    textures: Names<Texture>,
    samplers: Names<Sampler>,
    expansions: paletted::Budget,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: offers::OFFERS,
    init,
    value: query::value,
    indexed_value: query::indexed_value,
    switch: query::switch,
    indexed_switch: query::indexed_switch,
};

fn init(ctx: &mut Context) -> Result<()> {
    for (default, &target) in ctx.texture.defaults.iter().zip(Target::ALL) {
        default.replace(Texture::new(0, target, ctx.flavor));
    }
    let is_es1 = ctx.flavor == Flavor::Es1;
    ctx.texture.unit_count =
        if is_es1 { crate::limits::MAX_TEXTURE_COORDS } else { limits::combined_units(ctx) as usize };
    offers::mend_gates(ctx);
    Ok(())
}
