//! Fragments that rasterization in GL would not have made: polygon stipple and round points.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{BuiltIn, GlslStd450Op, Op};
use verglas_reflect::ir::{Id, Index};

use super::{Field, Pass};
use crate::lower::code::Code;

/// Discards the fragment unless its bit of the pattern is set.
pub(super) fn stipple(code: &mut Code<'_>, pass: Pass<'_>) {
    let position = code.load_built_in(BuiltIn::FragCoord, Scalar::Float, 4);
    let [last, four, leftmost] = [31, 4, 1 << 31].map(|value| code.uint(value));
    let [x, y] = [0, 1].map(|axis| {
        let coordinate = code.extract(position, axis);
        let pixel = code.op(Op::ConvertFToU, code.type_of(last), &[coordinate]);
        code.binary(Op::BitwiseAnd, pixel, last)
    });
    let path = [Op::UDiv, Op::UMod].map(|op| Index::Dynamic(code.binary(op, y, four)));
    let row = pass.parameters.load(code, Field::Stipple, &path);
    let column = code.binary(Op::ShiftRightLogical, leftmost, x);
    let bit = code.binary(Op::BitwiseAnd, row, column);
    let is_clear = code.equals(bit, 0);
    code.discard_if(is_clear);
}

/// Discards the corners of a point's square, and returns how much of the pixel its disc covers.
pub(super) fn round_point(code: &mut Code<'_>) -> Id {
    let coordinate = code.load_built_in(BuiltIn::PointCoord, Scalar::Float, 2);
    let [zero, half] = [0.0, 0.5].map(|value| code.float(value));
    let float = code.type_of(half);
    let center = code.floats(&[0.5, 0.5]);
    let distance = code.glsl_as(GlslStd450Op::Distance, float, &[coordinate, center]);
    let s = code.extract(coordinate, 0);
    let pixel = code.op(Op::Fwidth, float, &[s]);
    let inside = code.binary(Op::FSub, half, distance);
    let pixels_inside = code.binary(Op::FDiv, inside, pixel);
    let coverage = code.binary(Op::FAdd, pixels_inside, half);
    let is_outside = code.compare(Op::FOrdLessThanEqual, coverage, zero);
    code.discard_if(is_outside);
    code.saturate(coverage)
}
