//! Makes a fragment stage's outputs private variables, and ends the shader with the steps that GL
//! takes between it and blending.

use std::collections::BTreeMap;

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{BuiltIn, Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Module};

use super::{Field, Pass, blend, coverage, rasterizer};
use crate::lower::code::{Code, append_to_entry, constant_path, move_variables};
use crate::lower::interface::Leaf;
use crate::{Comparison, Usage, VariantFlags};

/// The four components of one draw buffer's colour.
struct Color {
    name: String,
    scalar: Scalar,
    components: [Id; 4],
}

/// Colours by location and index.
type Colors = BTreeMap<(u32, u32), Color>;

pub(super) fn run(module: &mut Module, pass: Pass<'_>) {
    let variables: Vec<Id> = pass.stage.outputs.iter().map(|output| output.id).collect();
    move_variables(module, &variables, StorageClass::Private);
    append_to_entry(module, |code| {
        let mut colors = gather(code, pass);
        let coverage = pass.has(VariantFlags::SMOOTH_POINTS).then(|| coverage::round_point(code));
        if pass.has(VariantFlags::POLYGON_STIPPLE) {
            coverage::stipple(code, pass);
        }
        for Color { components, .. } in colors.values_mut().filter(|color| color.scalar == Scalar::Float) {
            if pass.has(VariantFlags::CLAMP_FRAGMENT_COLOR) {
                *components = components.map(|component| code.saturate(component));
            }
            if let Some(coverage) = coverage {
                components[3] = code.binary(Op::FMul, components[3], coverage);
            }
            if pass.has(VariantFlags::ALPHA_TO_ONE) {
                components[3] = code.float(1.0);
            }
        }
        alpha_test(code, pass, colors.get(&(0, 0)));
        let first = colors.get_mut(&(0, 0)).filter(|color| color.scalar == Scalar::Float);
        if let (Some(equation), Some(color)) = (pass.variant.blend, first) {
            color.components = blend::apply(code, pass, equation, color.components);
        }
        write_colors(code, pass, &colors);
        write_built_ins(code, pass);
    });
}

fn gather(code: &mut Code<'_>, pass: Pass<'_>) -> Colors {
    let mut colors = Colors::new();
    for leaf in pass.stage.outputs.iter().flat_map(Leaf::used) {
        let Some(location) = leaf.location else { continue };
        let value = code.load(leaf.variable.id, &constant_path(&leaf.path));
        let scalar = leaf.ty.scalar;
        let color =
            colors.entry((location, leaf.variable.qualifiers.index.unwrap_or(0))).or_insert_with(|| {
                let ty = code.scalar_type(scalar);
                let one = if scalar == Scalar::Float { 1f32.to_bits() } else { 1 };
                Color {
                    name: leaf.name(),
                    scalar,
                    components: [0, 0, 0, one]
                        .map(|bits| code.intern(Op::Constant, Some(ty), vec![bits.into()])),
                }
            });
        for (place, component) in
            color.components.iter_mut().skip(leaf.component as usize).zip(code.components(value))
        {
            *place = component;
        }
    }
    colors
}

fn alpha_test(code: &mut Code<'_>, pass: Pass<'_>, first: Option<&Color>) {
    if first.is_some_and(|color| color.scalar != Scalar::Float) {
        return;
    }
    // Each is the opposite of the test, so that a NaN fails it.
    let fails = match pass.variant.alpha_test {
        Comparison::Always => return,
        Comparison::Never => {
            let boolean = code.scalar_type(Scalar::Bool);
            let always = code.intern(Op::ConstantTrue, Some(boolean), Vec::new());
            return code.discard_if(always);
        }
        Comparison::Less => Op::FUnordGreaterThanEqual,
        Comparison::Equal => Op::FUnordNotEqual,
        Comparison::LessOrEqual => Op::FUnordGreaterThan,
        Comparison::Greater => Op::FUnordLessThanEqual,
        Comparison::NotEqual => Op::FOrdEqual,
        Comparison::GreaterOrEqual => Op::FUnordLessThan,
    };
    let Some(&Color { components: [.., mut alpha], .. }) = first else { return };
    if !pass.has(VariantFlags::UNCLAMPED_ALPHA_TEST) {
        alpha = code.saturate(alpha);
    }
    let reference = pass.parameters.load(code, Field::AlphaReference, &[]);
    let fails = code.compare(fails, alpha, reference);
    code.discard_if(fails);
}

fn write_colors(code: &mut Code<'_>, pass: Pass<'_>, colors: &Colors) {
    let usage = pass.stage.built_ins.usage;
    let is_broadcast = usage.contains(Usage::FRAG_COLOR) && !usage.contains(Usage::DUAL_SOURCE);

    let buffers = (0..u8::BITS).filter(|buffer| pass.variant.draw_buffers >> buffer & 1 != 0);
    for (location, index) in buffers.flat_map(|buffer| [(buffer, 0), (buffer, 1)]) {
        let source = match (location, index) {
            (0, 1) if pass.has(VariantFlags::SECOND_SOURCE_BY_LOCATION) => (1, 0),
            _ if is_broadcast => (0, index),
            place => place,
        };
        let Some(color) = colors.get(&source) else { continue };
        let value = code.vector(&color.components);
        let ty = code.type_of(value);
        let output = code.add_variable(StorageClass::Output, ty);
        code.set_name(output, None, &color.name);
        code.decorate(output, Decoration::Location, Some(location.into()));
        if index != 0 {
            code.decorate(output, Decoration::Index, Some(index.into()));
        }
        code.store(output, &[], value);
    }
}

fn write_built_ins(code: &mut Code<'_>, pass: Pass<'_>) {
    for built_in in [BuiltIn::FragDepth, BuiltIn::SampleMask, BuiltIn::FragStencilRefEXT] {
        let Some(output) = pass.stage.output(built_in) else { continue };
        let mut value = code.load(output.id, &[]);
        match built_in {
            BuiltIn::FragDepth => value = code.saturate(value),
            BuiltIn::SampleMask if pass.has(VariantFlags::IGNORE_SAMPLE_MASK) => continue,
            _ => {}
        }
        rasterizer::write(code, built_in, value);
    }
}
