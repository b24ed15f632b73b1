//! The keys of the generated stages that the current state calls for.

use verglas_formats::Base;
use verglas_translator::fixed::{
    Channels, Face, FragmentKey, Lighting, MaterialSet, NormalScaling, Property, Target, TexCoord,
    TextureStage, Varyings, VertexKey,
};

use super::material;
use crate::objects::texture;
use crate::objects::topology::Topology;
use crate::objects::vertex::Slot;
use crate::prelude::*;

/// `outputs` is what the next stage reads, and `materials` are the properties that the vertices carry. Point sizes
/// matter only if the draw makes points.
pub(crate) fn vertex_key(
    ctx: &Context,
    outputs: Varyings,
    materials: MaterialSet,
    makes: Topology,
) -> VertexKey {
    let points = makes == Topology::Points;
    let state = &ctx.fixed;
    let key = VertexKey {
        outputs,
        untransformed: false,
        lighting: state.lighting.enabled.then(|| lighting(ctx, materials)),
        normal: match (state.transform.normalize, state.transform.rescale) {
            (true, _) => NormalScaling::Normalize,
            (false, true) => NormalScaling::Rescale,
            (false, false) => NormalScaling::None,
        },
        fog: state.fog.distance_source(),
        tex_coords: std::array::from_fn(|unit| TexCoord {
            generated: state.generators[unit].0.each_ref().map(|generator| generator.active_mode()),
            transformed: state.matrices.transformed_units & (1 << unit) != 0,
        }),
        clip_vertex: state.transform.clip_mask() != 0,
        point_attenuation: points && state.point.is_attenuated(),
        point_size_array: points && ctx.vertex.array.is_enabled(Slot::POINT_SIZE),
    };
    key.normalized()
}

fn lighting(ctx: &Context, from_attributes: MaterialSet) -> Lighting {
    let lighting = &ctx.fixed.lighting;
    let from_color = lighting.tracking.followers();
    let is_glossy = |face| {
        from_color.contains(face, Property::Specular)
            || from_attributes.contains(face, Property::Specular)
            || material::property(ctx, face, Property::Specular)[..3] != [0.0; 3]
    };
    Lighting {
        lights: lighting.lights.each_ref().map(|light| light.enabled.then(|| light.shape())),
        two_sided: lighting.two_sided,
        local_viewer: lighting.local_viewer,
        specular: (is_glossy(Face::Front) || lighting.two_sided && is_glossy(Face::Back))
            && lighting.lights.iter().any(|light| light.enabled && light.is_specular()),
        separate_specular: lighting.separates_specular(),
        from_color,
        from_attributes,
    }
}

/// It also depends on the bound textures, and on whether the draw framebuffer has colours clamped.
pub(crate) fn fragment_key(ctx: &Context) -> FragmentKey {
    let state = &ctx.fixed;
    FragmentKey {
        stages: std::array::from_fn(|unit| texture_stage(ctx, unit)),
        color_sum: state.fog.color_sum || state.lighting.separates_specular(),
        fog: state.fog.enabled.then(|| state.fog.mode.into()),
        unclamped: !crate::objects::framebuffer::clamps_fragment_color(ctx),
    }
}

pub(crate) fn texture_stage(ctx: &Context, unit: usize) -> Option<TextureStage> {
    let texture = texture::fixed_function_texture(ctx, unit)?;
    let target = match texture.target {
        texture::Target::D1 => Target::D1,
        texture::Target::D3 => Target::D3,
        texture::Target::Cube => Target::Cube,
        texture::Target::Rectangle => Target::Rectangle,
        _ => Target::D2,
    };
    let channels = match texture.base {
        Base::Alpha => Channels::Alpha,
        Base::Intensity => Channels::Intensity,
        Base::LuminanceAlpha | Base::Rgba => Channels::ColorAlpha,
        _ => Channels::Color,
    };
    let environment = ctx.fixed.environments[unit].key(channels, unit as u8);
    Some(TextureStage { target, shadow: texture.shadow, environment })
}
