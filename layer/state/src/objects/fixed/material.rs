//! Materials, and `glColorMaterial`.
//!
//! A property that follows the current colour is not rewritten at each `glColor`. Readers go through
//! `property`, and the colour is latched when the following ends.

use verglas_translator::fixed::{Face, MaterialSet, Property};

use super::light::{BLACK, MAX_EXPONENT};
use super::{bounded, check_parameter, store, toggle, unknown_parameter};
use crate::objects::vertex::Slot;
use crate::prelude::*;

gl_enum! {
    pub enum Faces: "a face" {
        Front = FRONT,
        Back = BACK,
        Both = FRONT_AND_BACK,
    }
}

impl Faces {
    fn each(self) -> &'static [Face] {
        match self {
            Self::Front => &[Face::Front],
            Self::Back => &[Face::Back],
            Self::Both => &Face::BOTH,
        }
    }
}

gl_enum! {
    pub enum Colors: "a colour of a material" {
        Ambient = AMBIENT,
        Diffuse = DIFFUSE,
        Specular = SPECULAR,
        Emission = EMISSION,
        AmbientAndDiffuse = AMBIENT_AND_DIFFUSE,
    }
}

impl Colors {
    fn each(self) -> &'static [Property] {
        match self {
            Self::Ambient => &[Property::Ambient],
            Self::Diffuse => &[Property::Diffuse],
            Self::Specular => &[Property::Specular],
            Self::Emission => &[Property::Emission],
            Self::AmbientAndDiffuse => &[Property::Ambient, Property::Diffuse],
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Material {
    /// In the order of [`Property`]. Shininess is the first of its four.
    properties: [[f32; 4]; Property::ALL.len()],
    color_indexes: [f32; 3],
}

impl Default for Material {
    fn default() -> Self {
        let properties = [[0.2, 0.2, 0.2, 1.0], [0.8, 0.8, 0.8, 1.0], BLACK, BLACK, BLACK];
        Self { properties, color_indexes: [0.0, 1.0, 1.0] }
    }
}

/// The state of `glColorMaterial`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tracking {
    pub enabled: bool,
    pub(super) faces: Faces,
    pub(super) colors: Colors,
}

impl Default for Tracking {
    fn default() -> Self {
        Self { enabled: false, faces: Faces::Both, colors: Colors::AmbientAndDiffuse }
    }
}

impl Tracking {
    /// The properties that follow the colour.
    pub(super) fn followers(self) -> MaterialSet {
        if self.enabled {
            MaterialSet::new(self.faces.each(), self.colors.each())
        } else {
            MaterialSet::EMPTY
        }
    }
}

/// A property's value at a vertex of the given colour.
pub(super) fn property_at(ctx: &Context, face: Face, property: Property, color: [f32; 4]) -> [f32; 4] {
    let lighting = &ctx.fixed.lighting;
    if lighting.tracking.followers().contains(face, property) {
        color
    } else {
        lighting.materials[face as usize].properties[property as usize]
    }
}

/// A property's current value.
pub(crate) fn property(ctx: &Context, face: Face, property: Property) -> [f32; 4] {
    property_at(ctx, face, property, ctx.vertex.current.floats(Slot::COLOR))
}

/// Writes the current colour into the properties that follow it.
pub(crate) fn latch(ctx: &mut Context) {
    let (set, value) = (ctx.fixed.lighting.tracking.followers(), ctx.vertex.current.floats(Slot::COLOR));
    assign(ctx, Assignment { set, value });
}

/// A value for some of the properties.
#[derive(Clone, Copy)]
pub(crate) struct Assignment {
    pub set: MaterialSet,
    pub value: [f32; 4],
}

/// Gives properties a value, without drawing what is pending.
pub(crate) fn assign(ctx: &mut Context, Assignment { set, value }: Assignment) {
    for (face, property) in set.iter() {
        // A black specular colour takes that term out of the generated stage.
        let key = if property == Property::Specular { Dirty::VERTEX_KEY } else { Dirty::empty() };
        store(ctx, Dirty::MATERIAL | key, value, |state| {
            &mut state.lighting.materials[face as usize].properties[property as usize]
        });
    }
}

pub(super) fn switch_tracking(ctx: &mut Context, request: Switch) -> bool {
    if request.set == Some(false) {
        latch(ctx);
    }
    toggle(ctx, request, Dirty::VERTEX_KEY | Dirty::MATERIAL, |state| &mut state.lighting.tracking.enabled)
}

pub fn set_tracking(ctx: &mut Context, faces: Faces, colors: Colors) -> Result<()> {
    let old = ctx.fixed.lighting.tracking;
    let tracking = Tracking { faces, colors, ..old };
    if tracking != old {
        latch(ctx);
        store(ctx, Dirty::VERTEX_KEY | Dirty::MATERIAL, tracking, |state| &mut state.lighting.tracking);
    }
    Ok(())
}

/// Checks a `glMaterial` call, and gives the properties that it sets and their value. Those that follow the colour
/// are left out (GL 4.6 compatibility, section 12.2.3). Colour indices affect no draw, and are stored at once.
pub(crate) fn decode(ctx: &mut Context, faces: Faces, name: u32, value: Parameter) -> Result<Assignment> {
    check_parameter(ctx, name, "a material")?;
    ensure!(faces == Faces::Both || !ctx.is_es(), InvalidEnum, "GL ES has one material for both faces");
    let (properties, value): (&[Property], _) = match (name, Colors::from_enum(name)) {
        (_, Some(colors)) => (colors.each(), value.color()?),
        (gl::SHININESS, _) => (&[Property::Shininess], [bounded(name, value, MAX_EXPONENT)?, 0.0, 0.0, 1.0]),
        (gl::COLOR_INDEXES, _) => {
            for &face in faces.each() {
                ctx.fixed.lighting.materials[face as usize].color_indexes = value.floats()?;
            }
            (&[], BLACK)
        }
        _ => return Err(unknown_parameter(name, "a material")),
    };
    let set = MaterialSet::new(faces.each(), properties).without(ctx.fixed.lighting.tracking.followers());
    Ok(Assignment { set, value })
}

pub fn get<T: Queried>(ctx: &mut Context, faces: Faces, name: u32, out: Out<T>) -> Result<()> {
    check_parameter(ctx, name, "a material")?;
    let &[face] = faces.each() else { bail!(InvalidEnum, "a query is about one face") };
    let value = match (name, Colors::from_enum(name).map(Colors::each)) {
        (_, Some(&[color])) => Value::normalized(property(ctx, face, color)),
        (gl::SHININESS, _) => property(ctx, face, Property::Shininess)[0].into(),
        (gl::COLOR_INDEXES, _) => ctx.fixed.lighting.materials[face as usize].color_indexes.into(),
        _ => return Err(unknown_parameter(name, "a material")),
    };
    value.write(out);
    Ok(())
}
