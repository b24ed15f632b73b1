//! Border colours, for devices that have only black and white ones.
//!
//! The sampler clamps to the edge. Wherever a filter would have taken the border it has then taken the edge
//! texel, so mixing in the border by its weight gives the same result. The weight is that of the first
//! level, which makes the transition too sharp in the others.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{Capability, GlslStd450Op, ImageOperands, Op};
use verglas_reflect::ir::{Id, Index, Instruction, Operand, Operands};

use super::{Field, Pass};
use crate::lower::code::Code;
use crate::lower::sampling::{Sample, dimensions, image_type};

/// Keeps `look_up`, which goes through sampler number `index`, and adds the border to its result.
pub(super) fn add(code: &mut Code<'_>, pass: Pass<'_>, look_up: Instruction, sample: Sample, index: u32) {
    let (texel, ty) = (look_up.result(), look_up.result_type());
    let is_gather = matches!(look_up.op(), Op::ImageGather | Op::ImageDrefGather);
    let weight =
        (!is_gather && !sample.compares).then(|| weight_of_image(code, pass, &look_up, sample, index));
    code.keep(look_up);
    let Some(weight) = weight.flatten() else { return };

    let border = pass.parameters.load(code, Field::BorderColors, &[Index::Constant(index)]);
    let border = code.bitcast(border, ty);
    let result = if code.numeric(ty).is_some_and(|numeric| numeric.scalar == Scalar::Float) {
        let weights = code.vector(&[weight; 4]);
        code.glsl(GlslStd450Op::FMix, &[border, texel, weights])
    } else {
        let zero = code.float(0.0);
        let is_inside = code.compare(Op::FOrdGreaterThan, weight, zero);
        code.select(is_inside, texel, border)
    };
    code.substitute(texel, result);
}

/// How much of the look-up falls inside the image, from 0 to 1.
fn weight_of_image(
    code: &mut Code<'_>,
    pass: Pass<'_>,
    look_up: &Instruction,
    sample: Sample,
    index: u32,
) -> Option<Id> {
    let (borders, dimensions) = (pass.variant.borders, dimensions(code, look_up.id(0)));
    let sizes = image_size(code, look_up.id(0), dimensions)?;
    let coordinate = code.components(look_up.id(1));
    let offsets = offset(look_up).map(|offset| code.components(offset));
    let [zero, half, mut weight] = [0.0, 0.5, 1.0].map(|value| code.float(value));
    let float = code.type_of(zero);
    for axis in (0..dimensions).filter(|&axis| borders.axes[axis] >> index & 1 != 0) {
        let size = code.op(Op::ConvertSToF, float, &[sizes[axis]]);
        let mut place = code.binary(Op::FMul, coordinate[axis], size);
        if sample.projective {
            place = code.binary(Op::FDiv, place, coordinate[dimensions]);
        }
        if let Some(offsets) = &offsets {
            let offset = code.op(Op::ConvertSToF, float, &[offsets[axis]]);
            place = code.binary(Op::FAdd, place, offset);
        }
        let rest = code.binary(Op::FSub, size, place);
        let to_edge = code.glsl(GlslStd450Op::FMin, &[place, rest]);
        let inside = if borders.linear >> index & 1 != 0 {
            let covered = code.binary(Op::FAdd, to_edge, half);
            code.saturate(covered)
        } else {
            code.glsl(GlslStd450Op::Step, &[zero, to_edge])
        };
        weight = code.binary(Op::FMul, weight, inside);
    }
    Some(weight)
}

/// The extent of the first level along each axis.
fn image_size(code: &mut Code<'_>, sampled_image: Id, dimensions: usize) -> Option<Vec<Id>> {
    let ty = image_type(code, sampled_image).filter(|_| dimensions > 0)?;
    let (ty, is_arrayed) = (ty.result(), ty.literal(3));
    code.require(Capability::ImageQuery);
    let (image, level) = (code.op(Op::Image, ty, &[sampled_image]), code.uint(0));
    let size_type = code.vector_type(Scalar::Int, dimensions as u32 + is_arrayed);
    let size = code.op(Op::ImageQuerySizeLod, size_type, &[image, level]);
    Some(code.components(size))
}

/// The offset in texels, if the look-up has one. Its operands come in the order of their bits.
fn offset(look_up: &Instruction) -> Option<Id> {
    let Some(&Operand::ImageOperands(mask)) = look_up.operands.get(2) else { return None };
    let earlier = [(ImageOperands::BIAS, 1), (ImageOperands::LOD, 1), (ImageOperands::GRAD, 2)];
    let skipped: usize = earlier.iter().filter(|(bit, _)| mask.contains(*bit)).map(|(_, ids)| ids).sum();
    mask.contains(ImageOperands::CONST_OFFSET).then(|| look_up.id(3 + skipped))
}
