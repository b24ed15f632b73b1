//! The fixed-function pipeline as GLSL.
//!
//! A [`VertexKey`] or [`FragmentKey`] holds the part of GL's state that decides a stage's *shape*; every
//! number is read from a built-in uniform. A key's `glsl` is compatibility GLSL that takes the same road as
//! an application's shader, so a generated stage pairs with any other kind.
//!
//! Invariants:
//! - After `normalized`, state that cannot affect the result is at its default, so it makes no new shader.
//! - A stage names only the uniforms that it needs. Unlit, textured and fogged drawing fits 128 bytes.
//! - Position is `gl_ModelViewProjectionMatrix * gl_Vertex`, the same expression as `ftransform()`.
//! - Alpha test, clipping, colour clamping, flat shading, face selection and sprites are not here: they are
//!   lowering passes, since applications' shaders need them too.

mod combiner;
mod fragment;
mod lighting;
mod probe;
pub(crate) mod source;
#[cfg(test)]
mod tests;
mod vertex;

pub use combiner::{Argument, Channels, Combiner, Environment, Function, Operand, Source, TextureFunction};
pub(crate) use fragment::emit_fog;
pub use fragment::{FogMode, FragmentKey, Target, TextureStage};
pub use lighting::{Light, Lighting, MaterialSet, Property};
pub use probe::Probe;
pub use vertex::{FogSource, NormalScaling, TexCoord, TexGen, VertexKey};

pub use crate::state_variable::Face;

/// How many lights there are.
pub const LIGHTS: usize = 8;
/// How many fixed-function texture units and coordinate sets there are.
pub const TEXTURE_UNITS: usize = 8;
/// The generic attribute that carries ES 1.1's point size array.
pub const POINT_SIZE_ATTRIBUTE: u32 = 11;

const POINT_SIZE_INPUT: &str = "verglas_PointSizeIn";

/// The legacy varyings that the stages after the vertex stage read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Varyings {
    pub color: bool,
    pub secondary_color: bool,
    pub fog: bool,
    /// One bit for each element of `gl_TexCoord`.
    pub tex_coords: u8,
}

impl Varyings {
    pub const ALL: Self = Self { color: true, secondary_color: true, fog: true, tex_coords: u8::MAX };
}

/// The generic attributes that a generated vertex stage may declare, and the locations to link them at.
pub fn attribute_bindings() -> impl Iterator<Item = (String, u32)> {
    let materials =
        MaterialSet::ALL.iter().map(|(face, property)| (property.input(face), property.attribute(face)));
    materials.chain([(POINT_SIZE_INPUT.to_owned(), POINT_SIZE_ATTRIBUTE)])
}
