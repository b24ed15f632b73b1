//! The fixed-function vertex stage on the CPU.

use glam::{Vec3, Vec4};
use verglas_translator::fixed::{Face, FogSource, Probe, Property, TEXTURE_UNITS, TexGen, Varyings};
use verglas_translator::state_variable::MatrixStack;

use super::light::Light;
use super::material;
use crate::objects::vertex::Slot;
use crate::prelude::*;

/// A vertex as the application gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    position: [f32; 4],
    normal: [f32; 3],
    color: [f32; 4],
    secondary_color: [f32; 4],
    fog_coord: f32,
    tex_coords: [[f32; 4]; TEXTURE_UNITS],
    /// By [`Face`] and [`Property`].
    materials: [[[f32; 4]; Property::ALL.len()]; 2],
}

impl Vertex {
    /// A vertex with the attributes that `given` has a value for, and the current ones otherwise.
    pub fn new(ctx: &Context, given: impl Fn(Slot) -> Option<[f32; 4]>) -> Self {
        let attribute = |slot| given(slot).unwrap_or_else(|| ctx.vertex.current.floats(slot));
        let ([x, y, z, _], color) = (attribute(Slot::NORMAL), attribute(Slot::COLOR));
        let material = |face, property: Property| {
            given(Slot::material(property.attribute(face) as usize))
                .unwrap_or_else(|| material::property_at(ctx, face, property, color))
        };
        Self {
            position: attribute(Slot::POSITION),
            normal: [x, y, z],
            color,
            secondary_color: attribute(Slot::SECONDARY_COLOR),
            fog_coord: attribute(Slot::FOG_COORD)[0],
            tex_coords: std::array::from_fn(|unit| attribute(Slot::tex_coord(unit))),
            materials: Face::BOTH.map(|face| Property::ALL.map(|property| material(face, property))),
        }
    }
}

/// An object-space position in clip space.
pub(crate) fn clip_position(ctx: &Context, position: [f32; 4]) -> [f32; 4] {
    (ctx.fixed.matrices.get(MatrixStack::ModelViewProjection) * Vec4::from(position)).into()
}

/// The stage's outputs. Those that are not `wanted` stay zero.
pub(crate) fn run(ctx: &Context, vertex: &Vertex, wanted: Varyings) -> Probe {
    let processed = Processed::new(ctx, vertex);
    let mut outputs =
        Probe { position: processed.clip().into(), clip_vertex: processed.eye.into(), ..Probe::default() };
    if wanted.color {
        let [front, secondary] = processed.colors(Face::Front);
        let back = if ctx.fixed.lighting.is_two_sided() { processed.colors(Face::Back)[0] } else { front };
        (outputs.colors, outputs.secondary_color) = ([front.into(), back.into()], secondary.into());
    }
    for unit in crate::bits::indices(wanted.tex_coords) {
        outputs.tex_coords[unit] = processed.tex_coord(unit).into();
    }
    if wanted.fog {
        outputs.fog_distance = processed.distance();
    }
    outputs
}

/// A vertex in eye space, from which each output of the stage can be had.
struct Processed<'a> {
    ctx: &'a Context,
    vertex: &'a Vertex,
    eye: Vec4,
    normal: Vec3,
}

impl<'a> Processed<'a> {
    fn new(ctx: &'a Context, vertex: &'a Vertex) -> Self {
        let (matrices, transform) = (&ctx.fixed.matrices, &ctx.fixed.transform);
        let mut normal = matrices.normal() * Vec3::from(vertex.normal);
        if transform.normalize {
            normal = normal.normalize_or_zero();
        } else if transform.rescale {
            normal *= matrices.normal_scale();
        }
        Self { ctx, vertex, eye: matrices.modelview() * Vec4::from(vertex.position), normal }
    }

    fn clip(&self) -> Vec4 {
        self.ctx.fixed.matrices.get(MatrixStack::Projection) * self.eye
    }

    /// The primary and the secondary colour.
    fn colors(&self, face: Face) -> [Vec4; 2] {
        let colors = if self.ctx.fixed.lighting.enabled {
            self.lit_colors(face)
        } else {
            [self.vertex.color, self.vertex.secondary_color].map(Vec4::from)
        };
        colors.map(|color| clamp_color(self.ctx, color))
    }

    fn tex_coord(&self, unit: usize) -> Vec4 {
        let mirrored = self.eye.truncate().normalize_or_zero().reflect(self.normal);
        let mut coord = Vec4::from(self.vertex.tex_coords[unit]);
        for (index, generator) in self.ctx.fixed.generators[unit].0.iter().enumerate() {
            coord[index] = match generator.active_mode() {
                None => continue,
                Some(TexGen::ObjectLinear) => {
                    Vec4::from(generator.object_plane).dot(self.vertex.position.into())
                }
                Some(TexGen::EyeLinear) => Vec4::from(generator.eye_plane).dot(self.eye),
                Some(TexGen::SphereMap) => 0.5 * (mirrored + Vec3::Z).normalize_or_zero()[index] + 0.5,
                Some(TexGen::NormalMap) => self.normal[index],
                Some(TexGen::ReflectionMap) => mirrored[index],
            };
        }
        self.ctx.fixed.matrices.get(MatrixStack::Texture(unit as u8)) * coord
    }

    /// `GL_CURRENT_RASTER_DISTANCE`.
    fn distance(&self) -> f32 {
        match self.ctx.fixed.fog.distance_source() {
            FogSource::Coordinate => self.vertex.fog_coord,
            _ => self.eye.truncate().length(),
        }
    }

    fn lit_colors(&self, face: Face) -> [Vec4; 2] {
        let lighting = &self.ctx.fixed.lighting;
        let [ambient, diffuse, specular, emission, shininess] =
            self.vertex.materials[face as usize].map(Vec4::from);
        let normal = if face == Face::Back { -self.normal } else { self.normal };
        let to_viewer =
            if lighting.local_viewer { -self.eye.truncate().normalize_or_zero() } else { Vec3::Z };

        let mut color = emission + ambient * Vec4::from(lighting.ambient);
        let mut gloss = Vec4::ZERO;
        for light in lighting.lights.iter().filter(|light| light.enabled) {
            let (to_light, strength) = self.incidence(light);
            let facing = normal.dot(to_light);
            color += strength * ambient * Vec4::from(light.ambient);
            if facing > 0.0 {
                let highlight =
                    normal.dot((to_light + to_viewer).normalize_or_zero()).max(0.0).powf(shininess.x);
                color += strength * facing * diffuse * Vec4::from(light.diffuse);
                gloss += strength * highlight * specular * Vec4::from(light.specular);
            }
        }
        if lighting.separates_specular() {
            [color.with_w(diffuse.w), gloss.with_w(1.0)]
        } else {
            [(color + gloss).with_w(diffuse.w), Vec4::W]
        }
    }

    /// The direction to a light, and how much of it arrives.
    fn incidence(&self, light: &Light) -> (Vec3, f32) {
        let shape = light.shape();
        let (mut offset, mut strength) = (light.position.truncate(), 1.0);
        if shape.positional {
            offset = offset / light.position.w - self.eye.truncate() / self.eye.w;
            let ([constant, linear, quadratic], range) = (light.attenuation, offset.length());
            strength /= constant + range * (linear + range * quadratic);
        }
        let to_light = offset.normalize_or_zero();
        if shape.spot {
            let aim = -to_light.dot(light.spot_direction.normalize_or_zero());
            strength *= if aim >= light.cos_cutoff() { aim.max(0.0).powf(light.spot_exponent) } else { 0.0 };
        }
        (to_light, strength)
    }
}

pub(crate) fn clamp_color(ctx: &Context, color: Vec4) -> Vec4 {
    if crate::objects::framebuffer::clamps_vertex_color(ctx) {
        color.clamp(Vec4::ZERO, Vec4::ONE)
    } else {
        color
    }
}
