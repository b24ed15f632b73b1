//! Materials, and `glColorMaterial`.
//!
//! A property that follows the current colour is not rewritten at each `glColor`. Readers go through
//! `property`, and the colour is latched when the following ends.

use verglas_translator::fixed::{Face, MaterialSet, Property};

use super::light::{BLACK, MAX_EXPONENT};
use super::{Changes, bounded, check_parameter, store, toggle, unknown_parameter};
use crate::context::Pending;
use crate::prelude::*;
use crate::vertex::Slot;
use crate::{immediate, program};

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
pub(super) fn property(ctx: &Context, face: Face, property: Property) -> [f32; 4] {
    property_at(ctx, face, property, ctx.vertex.current.floats(Slot::COLOR))
}

/// Writes the current colour into the properties that follow it.
pub(crate) fn latch(ctx: &mut Context) {
    assign(ctx, ctx.fixed.lighting.tracking.followers(), ctx.vertex.current.floats(Slot::COLOR));
}

/// Gives properties a value, without drawing what is pending.
fn assign(ctx: &mut Context, set: MaterialSet, value: [f32; 4]) {
    for (face, property) in set.iter() {
        // A black specular colour takes that term out of the generated stage.
        let key = if property == Property::Specular { Changes::VERTEX_KEY } else { Changes::empty() };
        store(ctx, Changes::MATERIAL | key, value, |state| {
            &mut state.lighting.materials[face as usize].properties[property as usize]
        });
    }
}

/// Says which properties the coming draws supply as generic attributes ([`Property::attribute`]).
pub(crate) fn set_vertex_materials(ctx: &mut Context, attributes: u32) {
    store(ctx, Changes::VERTEX_KEY, MaterialSet::from_attributes(attributes), |state| {
        &mut state.vertex_materials
    });
}

pub(super) fn switch_tracking(ctx: &mut Context, request: Switch) -> bool {
    if request.set == Some(false) {
        latch(ctx);
    }
    toggle(ctx, request, Changes::VERTEX_KEY | Changes::MATERIAL, |state| {
        &mut state.lighting.tracking.enabled
    })
}

pub fn set_tracking(ctx: &mut Context, faces: Faces, colors: Colors) -> Result<()> {
    let old = ctx.fixed.lighting.tracking;
    let tracking = Tracking { faces, colors, ..old };
    if tracking != old {
        latch(ctx);
        store(ctx, Changes::VERTEX_KEY | Changes::MATERIAL, tracking, |state| &mut state.lighting.tracking);
    }
    Ok(())
}

/// The properties that a `glMaterial` call sets, and their value.
fn decode(ctx: &Context, faces: Faces, name: u32, value: Parameter) -> Result<(MaterialSet, [f32; 4])> {
    check_parameter(ctx, name, "a material")?;
    ensure!(faces == Faces::Both || !ctx.is_es(), InvalidEnum, "GL ES has one material for both faces");
    let (properties, value): (&[Property], _) = match (name, Colors::from_enum(name)) {
        (_, Some(colors)) => (colors.each(), value.color()?),
        (gl::SHININESS, _) => (&[Property::Shininess], [bounded(name, value, MAX_EXPONENT)?, 0.0, 0.0, 1.0]),
        (gl::COLOR_INDEXES, _) => (&[], BLACK),
        _ => return Err(unknown_parameter(name, "a material")),
    };
    Ok((MaterialSet::new(faces.each(), properties), value))
}

/// `glMaterial`, which is also allowed between `glBegin` and `glEnd`.
pub fn set(ctx: &mut Context, faces: Faces, name: u32, parameter: Parameter) -> Result<()> {
    let (set, value) = decode(ctx, faces, name, parameter)?;
    if name == gl::COLOR_INDEXES {
        let indexes = parameter.floats()?;
        faces
            .each()
            .iter()
            .for_each(|&face| ctx.fixed.lighting.materials[face as usize].color_indexes = indexes);
        return Ok(());
    }
    let set = set.without(ctx.fixed.lighting.tracking.followers());
    if !ctx.pending.contains(Pending::PRIMITIVE) {
        if set.iter().any(|(face, changed)| property(ctx, face, changed) != value) {
            ctx.settle()?;
        }
    } else if program::has_vertex_program(ctx) {
        ctx.fixed.deferred_materials.retain(|(earlier, _)| *earlier != set);
        ctx.fixed.deferred_materials.push((set, value));
        return Ok(());
    } else {
        for (face, changed) in set.iter() {
            immediate::material(ctx, changed.attribute(face) as usize, property(ctx, face, changed), value)?;
        }
    }
    assign(ctx, set, value);
    Ok(())
}

/// Called after `glEnd`. An application's vertex program reads the material as a uniform, which changes only
/// once the primitive is drawn.
#[inline]
pub(crate) fn finish_primitive(ctx: &mut Context) -> Result<()> {
    if !ctx.fixed.deferred_materials.is_empty() {
        let drawn = ctx.settle();
        for (set, value) in std::mem::take(&mut ctx.fixed.deferred_materials) {
            assign(ctx, set, value);
        }
        drawn?;
    }
    Ok(())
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
