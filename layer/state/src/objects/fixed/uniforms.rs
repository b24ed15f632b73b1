//! The values of the built-in uniforms through which shaders read GL's state.

use glam::Vec4;
use verglas_translator::fixed::{Face, LIGHTS, Property, TEXTURE_UNITS};
use verglas_translator::state_variable::{
    DepthRangeField, FogField, LightField, LightProductField, MaterialField, MatrixStack, PointField,
    StateVariable,
};

use super::light::Light;
use super::viewing::Viewing;
use super::{fragment_constant, material};
use crate::prelude::*;

/// The changes after which `variable` must be written again.
pub(crate) fn dependencies(variable: StateVariable) -> Dirty {
    const MATERIAL: Dirty = Dirty::MATERIAL.union(Dirty::TRACKED_COLOR);
    match variable {
        StateVariable::Matrix { stack, .. } => match stack {
            MatrixStack::ModelView => Dirty::MODELVIEW,
            MatrixStack::Projection => Dirty::PROJECTION,
            MatrixStack::ModelViewProjection => Dirty::MODELVIEW | Dirty::PROJECTION,
            MatrixStack::Texture(_) => Dirty::TEXTURE_MATRIX,
            MatrixStack::Program(_) => Dirty::PROGRAM_MATRIX,
        },
        StateVariable::NormalMatrix | StateVariable::NormalScale | StateVariable::EyeDepthPlane => {
            Dirty::MODELVIEW
        }
        StateVariable::DepthRange(_) | StateVariable::NumSamples => Dirty::TARGET,
        StateVariable::ClipPlane(_) | StateVariable::EyePlane(..) | StateVariable::ObjectPlane(..) => {
            Dirty::PLANES
        }
        StateVariable::Point(_) => Dirty::POINT,
        StateVariable::Material(..) => MATERIAL,
        StateVariable::Light(..) | StateVariable::LightModelAmbient => Dirty::LIGHTS,
        StateVariable::SceneColor(_) | StateVariable::LightProduct(..) => MATERIAL | Dirty::LIGHTS,
        StateVariable::TextureEnvColor(_) => Dirty::ENVIRONMENT_COLOR | Dirty::TARGET,
        StateVariable::Fog(FogField::Color) => Dirty::FOG | Dirty::TARGET,
        StateVariable::Fog(_) => Dirty::FOG,
        StateVariable::ProgramEnv(..) | StateVariable::ProgramLocal(..) => Dirty::UNIFORMS,
    }
}

/// Writes `variable` at the start of `out`. An assembly program's parameters are not this topic's, and are
/// left as they are.
pub(crate) fn write_state(ctx: &Context, variable: StateVariable, out: &mut [u8]) {
    let state = &ctx.fixed;
    let light = |index: u8| &state.lighting.lights[usize::from(index) % LIGHTS];
    let unit = |index: u8| usize::from(index) % TEXTURE_UNITS;
    match variable {
        StateVariable::Matrix { stack, inverse, transpose } => {
            let matrix = if inverse { state.matrices.inverse(stack) } else { state.matrices.get(stack) };
            put(out, if transpose { matrix.transpose() } else { matrix });
        }
        StateVariable::NormalMatrix => {
            let columns = state.matrices.normal().to_cols_array_2d();
            out.chunks_mut(size_of::<Vec4>()).zip(columns).for_each(|(out, column)| put(out, column));
        }
        StateVariable::NormalScale => put(out, state.matrices.normal_scale()),
        StateVariable::EyeDepthPlane => put(out, state.matrices.modelview().row(2)),
        StateVariable::DepthRange(field) => put(out, depth_range(ctx, field)),
        StateVariable::NumSamples => put(out, ctx.framebuffer.targets.samples.max(1)),
        StateVariable::ClipPlane(index) => {
            put(out, state.transform.clip_planes.get(usize::from(index)).copied().unwrap_or_default());
        }
        StateVariable::Point(field) => put(out, point(ctx, field)),
        StateVariable::Material(face, field) => write_material(ctx, face, field, out),
        StateVariable::Light(index, field) => write_light(light(index), field, out),
        StateVariable::LightModelAmbient => put(out, state.lighting.ambient),
        StateVariable::SceneColor(face) => put(out, scene_color(ctx, face)),
        StateVariable::LightProduct(face, index, field) => put(out, product(ctx, face, light(index), field)),
        StateVariable::TextureEnvColor(index) => {
            put(out, fragment_constant(ctx, state.environments[unit(index)].color));
        }
        StateVariable::EyePlane(index, axis) => {
            put(out, state.generators[unit(index)].0[axis as usize].eye_plane)
        }
        StateVariable::ObjectPlane(index, axis) => {
            put(out, state.generators[unit(index)].0[axis as usize].object_plane);
        }
        StateVariable::Fog(FogField::Color) => put(out, fragment_constant(ctx, state.fog.color)),
        StateVariable::Fog(FogField::Density) => put(out, state.fog.density),
        StateVariable::Fog(FogField::Start) => put(out, state.fog.start),
        StateVariable::Fog(FogField::End) => put(out, state.fog.end),
        StateVariable::Fog(FogField::Scale) => put(out, state.fog.scale()),
        StateVariable::ProgramEnv(..) | StateVariable::ProgramLocal(..) => {}
    }
}

#[inline]
fn put<T: bytemuck::Pod>(out: &mut [u8], value: T) {
    if let Some(out) = out.get_mut(..size_of::<T>()) {
        out.copy_from_slice(bytemuck::bytes_of(&value));
    }
}

fn depth_range(ctx: &Context, field: DepthRangeField) -> f32 {
    let [near, far] = Viewing::new(ctx).depth_range;
    match field {
        DepthRangeField::Near => near,
        DepthRangeField::Far => far,
        DepthRangeField::Diff => far - near,
    }
}

fn point(ctx: &Context, field: PointField) -> f32 {
    let point = &ctx.fixed.point;
    match field {
        PointField::Size => point.size,
        PointField::SizeMin => point.min_size,
        PointField::SizeMax => point.max_size,
        PointField::FadeThresholdSize => point.fade_threshold,
        PointField::ConstantAttenuation => point.attenuation[0],
        PointField::LinearAttenuation => point.attenuation[1],
        PointField::QuadraticAttenuation => point.attenuation[2],
    }
}

fn write_material(ctx: &Context, face: Face, field: MaterialField, out: &mut [u8]) {
    let value = |property| material::property(ctx, face, property);
    match field {
        MaterialField::Emission => put(out, value(Property::Emission)),
        MaterialField::Ambient => put(out, value(Property::Ambient)),
        MaterialField::Diffuse => put(out, value(Property::Diffuse)),
        MaterialField::Specular => put(out, value(Property::Specular)),
        MaterialField::Shininess => put(out, value(Property::Shininess)[0]),
    }
}

fn write_light(light: &Light, field: LightField, out: &mut [u8]) {
    match field {
        LightField::Ambient => put(out, light.ambient),
        LightField::Diffuse => put(out, light.diffuse),
        LightField::Specular => put(out, light.specular),
        LightField::Position => put(out, light.position),
        LightField::HalfVector => put(out, light.half_vector()),
        LightField::SpotDirection => put(out, light.spot_direction),
        LightField::SpotExponent => put(out, light.spot_exponent),
        LightField::SpotCutoff => put(out, light.spot_cutoff),
        LightField::SpotCosCutoff => put(out, light.cos_cutoff()),
        LightField::ConstantAttenuation => put(out, light.attenuation[0]),
        LightField::LinearAttenuation => put(out, light.attenuation[1]),
        LightField::QuadraticAttenuation => put(out, light.attenuation[2]),
    }
}

/// Its alpha is the diffuse alpha, as ARB_vertex_program defines and the generated stage relies on.
fn scene_color(ctx: &Context, face: Face) -> Vec4 {
    let value = |property| Vec4::from(material::property(ctx, face, property));
    let color = value(Property::Emission) + value(Property::Ambient) * Vec4::from(ctx.fixed.lighting.ambient);
    color.with_w(value(Property::Diffuse).w)
}

/// Its alpha is the material's.
fn product(ctx: &Context, face: Face, light: &Light, field: LightProductField) -> Vec4 {
    let (color, property) = match field {
        LightProductField::Ambient => (light.ambient, Property::Ambient),
        LightProductField::Diffuse => (light.diffuse, Property::Diffuse),
        LightProductField::Specular => (light.specular, Property::Specular),
    };
    Vec4::from(color).with_w(1.0) * Vec4::from(material::property(ctx, face, property))
}
