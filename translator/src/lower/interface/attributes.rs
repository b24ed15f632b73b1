//! Makes each vertex attribute a four-component input at a dense location.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::StorageClass;
use verglas_reflect::ir::{Id, Module, Operands};
use verglas_reflect::{Declaration, Flags, Scalar};

use super::wire::{Place, Wire, assemble};
use super::{Leaf, inputs, is_varying};
use crate::lower::code::rewrite_uses;
use crate::{Attribute, VertexInput};

fn attribute(leaf: &Leaf<'_>) -> Option<Attribute> {
    Some(match leaf.variable.name.as_str() {
        "gl_Vertex" => Attribute::Position,
        "gl_Normal" => Attribute::Normal,
        "gl_Color" => Attribute::Color,
        "gl_SecondaryColor" => Attribute::SecondaryColor,
        "gl_FogCoord" => Attribute::FogCoord,
        name => match name.strip_prefix("gl_MultiTexCoord") {
            Some(unit) => Attribute::TexCoord(unit.parse().ok()?),
            None => Attribute::Generic(leaf.location?.try_into().ok()?),
        },
    })
}

fn leaves(inputs: &[Declaration]) -> impl Iterator<Item = (Leaf<'_>, Attribute)> {
    let leaves = inputs.iter().filter(|input| is_varying(input)).flat_map(Leaf::used);
    leaves.filter_map(|leaf| attribute(&leaf).map(|attribute| (leaf, attribute)))
}

/// The vertex inputs that a stage with these `inputs` takes. Aliased attributes share one.
pub fn vertex_inputs(inputs: &[Declaration]) -> Vec<VertexInput> {
    let mut scalars = BTreeMap::new();
    for (leaf, attribute) in leaves(inputs) {
        scalars.entry((attribute, false)).or_insert(leaf.ty.scalar);
        if leaf.words() > 4 {
            scalars.entry((attribute, true)).or_insert(leaf.ty.scalar);
        }
    }
    let input = |(location, ((attribute, upper_half), scalar))| VertexInput {
        attribute,
        location,
        scalar,
        upper_half,
    };
    (0..).zip(scalars).map(input).collect()
}

pub fn run(module: &mut Module, inputs: &[Declaration], vertex_inputs: &[VertexInput]) {
    let declare = |input: &VertexInput| {
        let scalar = if input.scalar.is_wide() { Scalar::Uint } else { input.scalar };
        let place = Place::Location { location: input.location, component: 0 };
        let wire = Wire { place, scalar, words: 4, flags: Flags::empty(), stream: 0, captured: None };
        let variable = wire.declare(module, StorageClass::Input, None);
        if let Some((leaf, _)) = leaves(inputs).find(|&(_, attribute)| attribute == input.attribute) {
            module.set_name(variable, None, leaf.name());
        }
        (input.attribute, variable)
    };
    let wires: Vec<(Attribute, Id)> = vertex_inputs.iter().map(declare).collect();
    let sources: FxHashMap<_, _> = leaves(inputs)
        .map(|(leaf, attribute)| ((leaf.variable.id, leaf.path), (attribute, leaf.component)))
        .collect();
    let inputs: FxHashMap<Id, _> =
        inputs.iter().filter(|found| is_varying(found)).map(|found| (found.id, found)).collect();
    rewrite_uses(module, inputs.keys().copied(), |code, used| {
        let value =
            inputs::read(code, inputs[&used.pointer.variable], &used.pointer.path, &mut |code, wanted| {
                let Some(&(attribute, component)) = sources.get(&(wanted.variable.id, wanted.path.to_vec()))
                else {
                    return inputs::default_value(code, wanted);
                };
                let halves = wires.iter().filter(|(found, _)| *found == attribute);
                let parts: Vec<Id> = halves.map(|&(_, wire)| code.load(wire, &[])).collect();
                assemble(code, &parts, component, wanted.ty)
            });
        code.substitute(used.instruction.result(), value);
    });
}
