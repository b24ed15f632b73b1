//! The topic's `glGet` values and `glEnable` switches.

use super::format::general_purpose_formats;
use super::limits::{self, highest};
use super::{Target, buffer, image_unit};
use crate::prelude::*;

/// The state that each unit has.
fn unit_value(ctx: &Context, name: u32, unit: usize) -> Option<Value> {
    let buffer_texture = || ctx.texture.bound(unit, Target::Buffer).borrow();
    Some(match name {
        gl::SAMPLER_BINDING => {
            let sampler = ctx.texture.units.get(unit).and_then(|unit| unit.sampler.as_ref());
            sampler.map_or(0, |sampler| sampler.borrow().name).into()
        }
        gl::TEXTURE_BUFFER_DATA_STORE_BINDING => buffer_texture().buffer.name().into(),
        gl::TEXTURE_BUFFER_FORMAT_ARB => Value::token(buffer_texture().buffer.format.gl),
        _ => ctx.texture.bound(unit, Target::from_binding(name)?).borrow().name.into(),
    })
}

pub(super) fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let device = &ctx.device.limits().core;
    Ok(Some(match name {
        gl::ACTIVE_TEXTURE => Value::token(gl::TEXTURE0 + ctx.texture.active as u32),
        gl::MAX_TEXTURE_SIZE | gl::MAX_RECTANGLE_TEXTURE_SIZE => limits::max_side(ctx, Target::D2).into(),
        gl::MAX_3D_TEXTURE_SIZE => limits::max_side(ctx, Target::D3).into(),
        gl::MAX_CUBE_MAP_TEXTURE_SIZE => limits::max_side(ctx, Target::Cube).into(),
        gl::MAX_TEXTURE_BUFFER_SIZE => limits::max_side(ctx, Target::Buffer).into(),
        gl::MAX_ARRAY_TEXTURE_LAYERS => limits::max_layers(ctx).into(),
        gl::MAX_TEXTURE_LOD_BIAS => device.max_sampler_lod_bias.into(),
        gl::MAX_TEXTURE_MAX_ANISOTROPY => device.max_sampler_anisotropy.into(),
        gl::MAX_COLOR_TEXTURE_SAMPLES => {
            highest(device.sampled_image_color_sample_counts & device.framebuffer_color_sample_counts).into()
        }
        gl::MAX_DEPTH_TEXTURE_SAMPLES => {
            highest(device.sampled_image_depth_sample_counts & device.framebuffer_depth_sample_counts).into()
        }
        gl::MAX_INTEGER_SAMPLES => {
            highest(device.sampled_image_integer_sample_counts & device.framebuffer_color_sample_counts)
                .into()
        }
        gl::MAX_IMAGE_SAMPLES => limits::image_samples(ctx).into(),
        gl::MAX_IMAGE_UNITS => limits::MAX_IMAGE_UNITS.into(),
        gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS => limits::combined_units(ctx).into(),
        gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS
        | gl::MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS
        | gl::MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS
        | gl::MAX_GEOMETRY_TEXTURE_IMAGE_UNITS
        | gl::MAX_TEXTURE_IMAGE_UNITS
        | gl::MAX_COMPUTE_TEXTURE_IMAGE_UNITS => limits::units_per_stage(ctx).into(),
        gl::TEXTURE_BUFFER_OFFSET_ALIGNMENT => buffer::offset_alignment(ctx).into(),
        gl::NUM_COMPRESSED_TEXTURE_FORMATS => general_purpose_formats(ctx).len().into(),
        gl::COMPRESSED_TEXTURE_FORMATS => Value::tokens(general_purpose_formats(ctx)),
        _ => return Ok(unit_value(ctx, name, ctx.texture.active)),
    }))
}

fn check_unit(ctx: &Context, index: u32) -> Result<()> {
    let units = limits::units(ctx);
    ensure!((index as usize) < units, InvalidValue, "index is {index}, and there are {units} texture units");
    Ok(())
}

pub(super) fn indexed_value(ctx: &mut Context, name: u32, index: u32) -> Result<Option<Value>> {
    match unit_value(ctx, name, index as usize).filter(|_| !ctx.is_es()) {
        Some(value) => check_unit(ctx, index).map(|()| Some(value)),
        None => image_unit::value(ctx, name, index),
    }
}

/// A fixed-function unit's target. The other units have none, and programs that set them anyway are let be.
fn target_switch(ctx: &mut Context, request: Switch, unit: usize) -> Option<bool> {
    let target = Target::from_enum(request.name).filter(|&target| target as u32 <= Target::External as u32);
    let mask = 1 << target.filter(|_| ctx.has_fixed_function())? as u32;
    let enabled = ctx.texture.enables.targets.get_mut(unit);
    Some(enabled.is_some_and(|enabled| request.apply_bits(enabled, mask, &mut ctx.dirty, Dirty::TEXTURES)))
}

pub(super) fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    Ok(match request.name {
        gl::TEXTURE_CUBE_MAP_SEAMLESS => {
            Some(request.apply(&mut ctx.texture.seamless_cube_maps, &mut ctx.dirty, Dirty::TEXTURES))
        }
        gl::SHARED_TEXTURE_PALETTE_EXT => {
            Some(request.apply(&mut ctx.texture.enables.shared_palette, &mut ctx.dirty, Dirty::TEXTURES))
        }
        _ => target_switch(ctx, request, ctx.texture.active),
    })
}

pub(super) fn indexed_switch(ctx: &mut Context, request: Switch, index: u32) -> Result<Option<bool>> {
    let state = target_switch(ctx, request, index as usize);
    state.map(|state| check_unit(ctx, index).map(|()| state)).transpose()
}
