//! Fixed-function state: matrices, lighting, fog, texture environments and the rest of what OpenGL did before
//! shaders.
//!
//! It reaches a draw in three ways: as the keys of generated stages (`keys`), as the values of built-in
//! uniforms (`uniforms`), and as switches that choose a shader variant. `software` runs the vertex stage on
//! the CPU, for the raster position and the selection and feedback modes.
//!
//! # Invariants
//! - Light positions, spot directions, clip planes and eye planes are kept in eye space.

pub mod alpha_test;

pub mod fog;
mod keys;
pub mod light;
pub mod material;
pub mod matrix;
pub mod point;
pub mod raster_position;

pub(crate) mod software;
pub mod tex_env;
pub mod tex_gen;
pub mod transform;
mod uniforms;
pub(crate) mod viewing;

pub(crate) use keys::{fragment_key, texture_stage, vertex_key};

pub(crate) use software::clip_position;
pub(crate) use transform::clip_space_plane;
pub(crate) use uniforms::{dependencies, write_state};
use verglas_translator::fixed::TEXTURE_UNITS;

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {
    matrices: matrix::Matrices,

    pub transform: transform::Transform,
    pub lighting: light::Lighting,
    pub fog: fog::Fog,
    pub alpha_test: alpha_test::AlphaTest,
    pub point: point::Point,
    pub environments: [tex_env::Environment; TEXTURE_UNITS],
    pub generators: [tex_gen::Generators; TEXTURE_UNITS],
    pub raster_position: raster_position::RasterPosition,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: OFFERS,
    init: |ctx| {
        transform::init(ctx);
        point::init(ctx);
        tex_gen::init(ctx);
        Ok(())
    },
    value,
    indexed_value: |ctx, name, unit| unit_value(ctx, name, Unit::Numbered(unit)),
    switch,
    indexed_switch: |ctx, request, unit| tex_gen::switch(ctx, request, Unit::Numbered(unit)),
};

const OFFERS: &[Offer] = &[
    Offer::new(Extension::EXT_rescale_normal, Apis::COMPAT, 1997),
    Offer::new(Extension::EXT_separate_specular_color, Apis::COMPAT, 1997),
    Offer::new(Extension::EXT_point_parameters, Apis::COMPAT, 1997),
    Offer::new(Extension::SGIS_point_parameters, Apis::COMPAT, 1997),
    Offer::new(Extension::ARB_point_parameters, Apis::COMPAT, 1997),
    Offer::new(Extension::ARB_transpose_matrix, Apis::COMPAT, 1999),
    Offer::new(Extension::ARB_texture_env_add, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_texture_env_add, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_fog_coord, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_secondary_color, Apis::COMPAT, 1999),
    Offer::new(Extension::NV_texgen_reflection, Apis::COMPAT, 1999),
    Offer::new(Extension::NV_texture_env_combine4, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_texture_lod_bias, Apis::COMPAT_ES1, 1999),
    Offer::new(Extension::NV_light_max_exponent, Apis::COMPAT, 1999),
    Offer::new(Extension::EXT_texture_env_combine, Apis::COMPAT, 2000),
    Offer::new(Extension::EXT_texture_env_dot3, Apis::COMPAT, 2000),
    Offer::new(Extension::MESA_window_pos, Apis::COMPAT, 2000),
    Offer::new(Extension::ARB_texture_env_combine, Apis::COMPAT, 2001),
    Offer::new(Extension::ARB_texture_env_crossbar, Apis::COMPAT, 2001),
    Offer::new(Extension::ARB_texture_env_dot3, Apis::COMPAT, 2001),
    Offer::new(Extension::IBM_rasterpos_clip, Apis::COMPAT, 1996),
    Offer::new(Extension::ARB_window_pos, Apis::COMPAT, 2001),
    Offer::new(Extension::NV_fog_distance, Apis::COMPAT, 2001),
    Offer::new(Extension::ATI_texture_env_combine3, Apis::COMPAT, 2002),
    Offer::new(Extension::OES_fixed_point, Apis::ES1, 2002),
    Offer::new(Extension::ARB_point_sprite, Apis::DESKTOP, 2003),
    Offer::new(Extension::OES_single_precision, Apis::ES1, 2003),
    Offer::new(Extension::OES_query_matrix, Apis::ES1, 2003),
    Offer::new(Extension::OES_matrix_get, Apis::ES1, 2004),
    Offer::new(Extension::OES_point_size_array, Apis::ES1, 2004),
    Offer::new(Extension::OES_point_sprite, Apis::ES1, 2004),
    Offer::new(Extension::OES_texture_env_crossbar, Apis::ES1, 2005),
];

/// The texture unit that a command is about.
#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Active,
    /// `GL_TEXTUREi`, from EXT_direct_state_access.
    Named(u32),
    Numbered(u32),
}

impl Unit {
    /// Its number among all the texture image units.
    fn image_unit(self, ctx: &Context) -> Result<usize> {
        match self {
            Self::Active => Ok(crate::objects::texture::active_unit(ctx)),
            Self::Named(name) => {
                let unit = name.wrapping_sub(gl::TEXTURE0) as usize;
                ensure!(
                    unit < crate::objects::texture::MAX_UNITS,
                    InvalidEnum,
                    "texunit {name:#x} is not a unit"
                );
                Ok(unit)
            }
            Self::Numbered(unit) => {
                ensure!(
                    (unit as usize) < TEXTURE_UNITS,
                    InvalidValue,
                    "index {unit} is not a coordinate set"
                );
                Ok(unit as usize)
            }
        }
    }

    /// Its number, which must be that of a texture coordinate set.
    fn coordinate_set(self, ctx: &Context) -> Result<usize> {
        let unit = self.image_unit(ctx)?;
        ensure!(unit < TEXTURE_UNITS, InvalidOperation, "texture unit {unit} has no coordinate set");
        Ok(unit)
    }
}

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    if matches!(name, gl::MAX_TEXTURE_UNITS | gl::MAX_TEXTURE_COORDS) {
        return Ok(Some(TEXTURE_UNITS.into()));
    }
    let state = &ctx.fixed;
    let value = matrix::value(ctx, name)?
        .or_else(|| state.transform.value(name))
        .or_else(|| state.lighting.value(name))
        .or_else(|| fog::value(ctx, name))
        .or_else(|| alpha_test::value(ctx, name))
        .or_else(|| point::value(ctx, name))
        .or_else(|| state.raster_position.value(name));
    if value.is_some() { Ok(value) } else { unit_value(ctx, name, Unit::Active) }
}

/// The state of which each texture coordinate set has its own.
fn unit_value(ctx: &Context, name: u32, unit: Unit) -> Result<Option<Value>> {
    if name == gl::CURRENT_RASTER_TEXTURE_COORDS {
        return Ok(Some(ctx.fixed.raster_position.tex_coords[unit.coordinate_set(ctx)?].into()));
    }
    matrix::texture_value(ctx, name, unit)
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    const KEYS: Dirty = Dirty::VERTEX_KEY.union(Dirty::FRAGMENT_KEY);
    Ok(Some(match request.name {
        gl::ALPHA_TEST => toggle(ctx, request, Dirty::VARIANT, |state| &mut state.alpha_test.enabled),
        gl::LIGHTING => toggle(ctx, request, KEYS | Dirty::VARIANT, |state| &mut state.lighting.enabled),
        gl::LIGHT0..=gl::LIGHT7 => {
            let index = (request.name - gl::LIGHT0) as usize;
            toggle(ctx, request, Dirty::VERTEX_KEY, |state| &mut state.lighting.lights[index].enabled)
        }
        gl::COLOR_MATERIAL => material::switch_tracking(ctx, request),
        gl::FOG => toggle(ctx, request, Dirty::FRAGMENT_KEY, |state| &mut state.fog.enabled),
        gl::COLOR_SUM => toggle(ctx, request, Dirty::FRAGMENT_KEY, |state| &mut state.fog.color_sum),
        gl::NORMALIZE => toggle(ctx, request, Dirty::VERTEX_KEY, |state| &mut state.transform.normalize),
        gl::RASTER_POSITION_UNCLIPPED_IBM if ctx.has(Extension::IBM_rasterpos_clip) => {
            toggle(ctx, request, Dirty::empty(), |state| &mut state.transform.raster_position_unclipped)
        }
        gl::RESCALE_NORMAL => toggle(ctx, request, Dirty::VERTEX_KEY, |state| &mut state.transform.rescale),
        gl::CLIP_DISTANCE0..=gl::CLIP_DISTANCE7 => {
            let (index, changes) = (request.name - gl::CLIP_DISTANCE0, Dirty::VERTEX_KEY | Dirty::VARIANT);
            toggle(ctx, request, changes, |state| &mut state.transform.clip_enabled[index as usize])
        }
        gl::POINT_SPRITE if ctx.has_fixed_function() => {
            toggle(ctx, request, Dirty::VARIANT, |state| &mut state.point.sprite)
        }
        _ => return tex_gen::switch(ctx, request, Unit::Active),
    }))
}

fn saturate(color: [f32; 4]) -> [f32; 4] {
    color.map(|component| component.clamp(0.0, 1.0))
}

/// A colour that fragments are combined with: clamped, unless `glClampColor` says otherwise.
fn fragment_constant(ctx: &Context, color: [f32; 4]) -> [f32; 4] {
    if crate::objects::framebuffer::clamps_fragment_color(ctx) { saturate(color) } else { color }
}

/// One bit for each flag.
fn mask(flags: [bool; 8]) -> u8 {
    flags.iter().rev().fold(0, |mask, &flag| mask << 1 | u8::from(flag))
}

fn unknown_parameter(name: u32, owner: &str) -> crate::Error {
    error!(InvalidEnum, "pname is {}, which is not a parameter of {owner}", EnumName(name))
}

/// Refuses a parameter that the context's version and extensions lack.
fn check_parameter(ctx: &Context, name: u32, owner: &str) -> Result<()> {
    if ctx.has_enum(name) { Ok(()) } else { Err(unknown_parameter(name, owner)) }
}

/// A number that must lie between zero and `most`.
fn bounded(name: u32, parameter: Parameter, most: f32) -> Result<f32> {
    let value = parameter.float()?;
    ensure!(
        (0.0..=most).contains(&value),
        InvalidValue,
        "{} is {value}, outside 0 to {most}",
        EnumName(name)
    );
    Ok(value)
}

/// Stores `value` in a field, and marks `changes` if that changes it.
#[inline]
fn store<T: PartialEq>(
    ctx: &mut Context,
    changes: Dirty,
    value: T,
    field: impl FnOnce(&mut State) -> &mut T,
) {
    ctx.dirty.store(changes, field(&mut ctx.fixed), value);
}

/// Applies a `glEnable` request to a flag, and returns its state.
#[inline]
fn toggle(
    ctx: &mut Context,
    request: Switch,
    changes: Dirty,
    flag: impl Fn(&mut State) -> &mut bool,
) -> bool {
    let on = request.set.unwrap_or(*flag(&mut ctx.fixed));
    store(ctx, changes, on, flag);
    on
}
