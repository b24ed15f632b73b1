//! User clip planes, and clip distances that are written but not enabled.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{BuiltIn, Capability, Op};
use verglas_reflect::ir::{Id, Index};

use super::{Field, Pass, rasterizer};
use crate::lower::code::Code;

/// Writes a distance for each enabled plane and for no other, since Vulkan clips against them all.
pub(super) fn write_distances(code: &mut Code<'_>, pass: Pass<'_>, position: Id) {
    let written = pass.stage.output(BuiltIn::ClipDistance);
    let available = written.map_or(u8::BITS, |output| output.ty.elements().min(u8::BITS));
    let planes: Vec<u32> =
        (0..available).filter(|plane| pass.variant.clip_planes >> plane & 1 != 0).collect();
    if planes.is_empty() {
        return;
    }
    let clip_vertex =
        pass.stage.outputs.iter().find(|output| output.name == "gl_ClipVertex" && output.is_written());
    let vertex = clip_vertex.map_or(position, |output| code.load(output.id, &[]));
    let float = code.scalar_type(Scalar::Float);
    let ty = code.array_type(float, planes.len() as u32);
    let distances = code.construct(ty, |code, index| {
        let plane = [Index::Constant(planes[index as usize])];
        match written {
            Some(output) => code.load(output.id, &plane),
            None => {
                let plane = pass.parameters.load(code, Field::ClipPlanes, &plane);
                code.op(Op::Dot, float, &[plane, vertex])
            }
        }
    });
    code.require(Capability::ClipDistance);
    rasterizer::write(code, BuiltIn::ClipDistance, distances);
}
