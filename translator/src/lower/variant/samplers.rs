//! Texture state that Vulkan's samplers lack: `GL_CLAMP`, border colours, integers of the other sign, and
//! the range and the depth texture mode of a comparison.

use rustc_hash::FxHashMap;
use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands, Pointers};

use super::{Pass, border, buffer_channels};
use crate::lower::code::{Code, rewrite};
use crate::lower::sampling::{Sample, dimensions};
use crate::{DescriptorKind, Variant};

pub(super) fn run(module: &mut Module, pass: Pass<'_>, part: usize) {
    let (variant, spreads_comparisons) = (pass.variant, pass.stage.spreads_comparisons);
    let is_plain = variant.clamp_coordinate == [0; 3]
        && variant.clamp_reference == 0
        && variant.borders.any() == 0
        && variant.resigned == [0; 2]
        && variant.shadow_alpha | variant.shadow_intensity | variant.shadow_red == 0;
    if is_plain && !spreads_comparisons {
        return;
    }
    let samplers = pass.stage.resources.iter().filter(|resource| resource.kind == DescriptorKind::Sampler);
    let position =
        |first| pass.layout.samplers().position(|sampler| sampler == (part, first)).map(|found| found as u32);
    let first_bits: FxHashMap<Id, u32> =
        samplers.filter_map(|found| Some((found.variable, position(found.first)?))).collect();
    let mut pointers = Pointers::new(first_bits.keys().copied());
    // The variant's bit for each loaded sampler, and for the result of each comparison.
    let (mut loaded, mut compared) = (FxHashMap::default(), FxHashMap::default());
    rewrite(module, |code, mut instruction| {
        pointers.follow(code, &instruction);
        let first = instruction.id(0);
        if let (Op::Load, Some(pointer)) = (instruction.op(), pointers.get(first)) {
            // The first element speaks for an array that is indexed dynamically.
            let element = pointer.path.first().and_then(|index| index.constant()).unwrap_or(0);
            loaded.insert(
                instruction.result(),
                1u32.checked_shl(first_bits[&pointer.variable] + element).unwrap_or(0),
            );
        } else if let (Op::Image, Some(&bit)) = (instruction.op(), loaded.get(&first)) {
            loaded.insert(instruction.result(), bit);
        } else if let (Op::ImageFetch, Some(&bit)) = (instruction.op(), loaded.get(&first)) {
            return match variant.buffer_channels(bit) {
                Some(channels) => buffer_channels::arrange(code, instruction, channels),
                None => keep_with_stored_sign(code, instruction, variant, bit),
            };
        } else if let (Some(sample), Some(&bit)) = (Sample::of(instruction.op()), loaded.get(&first)) {
            clamp(code, &mut instruction, sample, variant.clamp_coordinate.map(|mask| mask & bit != 0));
            if variant.clamp_reference & bit != 0
                && (sample.compares || instruction.op() == Op::ImageDrefGather)
            {
                clamp_reference(code, &mut instruction, sample);
            }
            if u32::from(variant.borders.any()) & bit != 0 {
                return border::add(code, pass, instruction, sample, bit.ilog2());
            }
            if sample.compares && spreads_comparisons {
                compared.insert(instruction.result(), bit);
            }
            return keep_with_stored_sign(code, instruction, variant, bit);
        } else if let (Op::CompositeConstruct, Some(&bit)) = (instruction.op(), compared.get(&first))
            && instruction.ids().eq([first; 4])
        {
            instruction.operands = spread(code, first, variant, bit).map(Operand::IdRef).into();
        }
        code.keep(instruction);
    });
}

/// Keeps `look_up`, and extends its result as the texture's own type would have been.
fn keep_with_stored_sign(code: &mut Code<'_>, look_up: Instruction, variant: &Variant, bit: u32) {
    let (texel, ty) = (look_up.result(), look_up.result_type());
    code.keep(look_up);
    let mut widths = variant.resigned.into_iter().zip(Variant::RESIGNED_BITS);
    let Some((_, bits)) = widths.find(|(mask, _)| mask & bit != 0) else { return };
    let is_signed = code.numeric(ty).is_some_and(|numeric| numeric.scalar == Scalar::Int);
    let [offset, count] = [0, bits].map(|value| code.uint(value));
    let extract = if is_signed { Op::BitFieldUExtract } else { Op::BitFieldSExtract };
    let restored = code.op(extract, ty, &[texel, offset, count]);
    code.substitute(texel, restored);
}

fn clamp(code: &mut Code<'_>, instruction: &mut Instruction, sample: Sample, axes: [bool; 3]) {
    let dimensions = dimensions(code, instruction.id(0));
    if !axes[..dimensions].contains(&true) {
        return;
    }
    let mut coordinate = code.components(instruction.id(1));
    let divisor = sample.projective.then(|| coordinate[dimensions]);
    for (component, _) in coordinate.iter_mut().zip(&axes[..dimensions]).filter(|(_, clamped)| **clamped) {
        *component = saturate_quotient(code, *component, divisor);
    }
    instruction.operands[1] = Operand::IdRef(code.vector(&coordinate));
}

fn clamp_reference(code: &mut Code<'_>, instruction: &mut Instruction, sample: Sample) {
    let last = dimensions(code, instruction.id(0)) as u32;
    let divisor = sample.projective.then(|| code.extract(instruction.id(1), last));
    instruction.operands[2] = Operand::IdRef(saturate_quotient(code, instruction.id(2), divisor));
}

/// What takes the place of `value` so that it lies in [0, 1] once the look-up has divided it.
fn saturate_quotient(code: &mut Code<'_>, value: Id, divisor: Option<Id>) -> Id {
    let divided = divisor.map_or(value, |divisor| code.binary(Op::FDiv, value, divisor));
    let clamped = code.saturate(divided);
    divisor.map_or(clamped, |divisor| code.binary(Op::FMul, clamped, divisor))
}

/// The vector that `shadow2D` and its kin make of a comparison.
fn spread(code: &mut Code<'_>, result: Id, variant: &Variant, bit: u32) -> [Id; 4] {
    let [zero, one] = [0.0, 1.0].map(|value| code.float(value));
    if variant.shadow_alpha & bit != 0 {
        [zero, zero, zero, result]
    } else if variant.shadow_intensity & bit != 0 {
        [result; 4]
    } else if variant.shadow_red & bit != 0 {
        [result, zero, zero, one]
    } else {
        [result, result, result, one]
    }
}
