//! Vulkan's input and output variables, and moving values through them as 32-bit words.

use verglas_reflect::ir::spirv::{BuiltIn, Capability, Decoration, ExecutionMode, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module};
use verglas_reflect::{Flags, Numeric, Scalar, Stage};

use super::Leaf;
use crate::lower::code::Code;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Location { location: u32, component: u32 },
    Position,
}

/// Where transform feedback puts a wire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Captured {
    pub buffer: u32,
    pub offset: u32,
    pub stride: u32,
}

/// One Vulkan variable of one to four 32-bit components.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wire {
    pub place: Place,
    pub scalar: Scalar,
    pub words: u32,
    pub flags: Flags,
    pub stream: u32,
    pub captured: Option<Captured>,
}

impl Wire {
    /// As [`Self::declare`], with the name of what it carries.
    pub fn declare_for(
        &self,
        leaf: &Leaf<'_>,
        module: &mut Module,
        class: StorageClass,
        vertices: Option<u32>,
    ) -> Id {
        let variable = self.declare(module, class, vertices);
        module.set_name(variable, None, leaf.name());
        variable
    }

    /// Adds the variable: an array if there are `vertices` and the wire is not per patch.
    pub fn declare(&self, module: &mut Module, class: StorageClass, vertices: Option<u32>) -> Id {
        let mut ty = module.vector_type(self.scalar, self.words);
        if let Some(vertices) = vertices.filter(|_| !self.flags.contains(Flags::PATCH)) {
            ty = module.array_type(ty, vertices);
        }
        let variable = module.add_variable(class, ty);
        let mut numbers = Vec::new();
        match self.place {
            Place::Position => module.decorate(variable, Decoration::BuiltIn, Some(BuiltIn::Position.into())),
            Place::Location { location, component } => {
                numbers.push((Decoration::Location, location));
                numbers.extend((component != 0).then_some((Decoration::Component, component)));
            }
        }
        let mut flags = self.flags & (Flags::PATCH | Flags::INVARIANT);
        if class == StorageClass::Input {
            flags = if module.stage == Stage::Fragment { self.flags } else { flags } - Flags::INVARIANT;
        } else {
            if let Some(Captured { buffer, offset, stride }) = self.captured {
                numbers.extend([
                    (Decoration::XfbBuffer, buffer),
                    (Decoration::Offset, offset),
                    (Decoration::XfbStride, stride),
                ]);
                module.require(Capability::TransformFeedback);
                if module.mode(ExecutionMode::Xfb).is_none() {
                    module.modes.push((ExecutionMode::Xfb, Vec::new()));
                }
            }
            if self.stream != 0 {
                numbers.push((Decoration::Stream, self.stream));
                module.require(Capability::GeometryStreams);
            }
        }
        if flags.contains(Flags::SAMPLE) {
            module.require(Capability::SampleRateShading);
        }
        flags.decorations().for_each(|decoration| module.decorate(variable, decoration, None));
        numbers.into_iter().for_each(|(decoration, n)| module.decorate(variable, decoration, Some(n.into())));
        variable
    }
}

/// A value's components as 32-bit scalars: two for each that is wide.
pub fn to_words(code: &mut Code<'_>, value: Id) -> Vec<Id> {
    let is_wide = code.numeric(code.type_of(value)).is_some_and(|numeric| numeric.scalar.is_wide());
    let components = code.components(value);
    if !is_wide {
        return components;
    }
    let uvec2 = code.vector_type(Scalar::Uint, 2);
    let halves = |component| {
        let pair = code.op(Op::Bitcast, uvec2, &[component]);
        code.components(pair)
    };
    components.into_iter().flat_map(halves).collect()
}

/// The value of type `ty` that starts at word `first` of `parts`. Missing words are zero.
pub fn assemble(code: &mut Code<'_>, parts: &[Id], first: u32, ty: Numeric) -> Id {
    let wanted = code.numeric_type(ty);
    if let ([whole], 0) = (parts, first)
        && code.type_of(*whole) == wanted
    {
        return *whole;
    }
    let words: Vec<Id> = parts.iter().flat_map(|&part| code.components(part)).collect();
    let zero = code.uint(0);
    let mut words = words.into_iter().skip(first as usize);
    let (scalar, uint) = (code.scalar_type(ty.scalar), code.type_of(zero));
    let component = |_| {
        let mut bits = words.next().unwrap_or(zero);
        if ty.scalar.is_wide() {
            let halves = [bits, words.next().unwrap_or(zero)].map(|half| code.bitcast(half, uint));
            bits = code.vector(&halves);
        }
        code.bitcast(bits, scalar)
    };
    let components: Vec<Id> = (0..ty.rows).map(component).collect();
    code.vector(&components)
}

/// Stores `value` across `wires`, whose variables are `variables`.
pub fn store(code: &mut Code<'_>, wires: &[Wire], variables: &[Id], vertex: Option<Index>, value: Id) {
    let mut first = 0;
    let ty = code.numeric(code.type_of(value));
    let is_whole = matches!(wires, [wire] if ty == Some(Numeric::vector(wire.scalar, wire.words as u8)));
    let parts = if is_whole { vec![value] } else { to_words(code, value) };
    for (wire, &variable) in wires.iter().zip(variables) {
        let part = assemble(code, &parts, first, Numeric::vector(wire.scalar, wire.words as u8));
        code.store(variable, vertex.as_slice(), part);
        first += wire.words;
    }
}
