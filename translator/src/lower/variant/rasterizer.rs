//! Writes the built-in outputs that the rasterizer takes from the last vertex stage.

use verglas_reflect::Stage;
use verglas_reflect::ir::Id;
use verglas_reflect::ir::spirv::{BuiltIn, Capability, Decoration, GlslStd450Op, Op, StorageClass};

use super::{Field, Pass, clipping};
use crate::VariantFlags;
use crate::lower::code::{Code, built_in_variable};

pub(super) fn finish_vertex(code: &mut Code<'_>, pass: Pass<'_>) {
    let position = match pass.stage.output(BuiltIn::Position) {
        Some(output) => code.load(output.id, &[]),
        None => code.floats(&[0.0; 4]),
    };
    let remapped = if pass.has(VariantFlags::KEEP_DEPTH) { position } else { remap_depth(code, position) };
    let variable = write(code, BuiltIn::Position, remapped);
    // Games draw a surface in several passes, with several shaders, and expect equal depths.
    code.decorate(variable, Decoration::Invariant, None);
    if pass.has(VariantFlags::POINTS) {
        point_size(code, pass);
    }
    clipping::write_distances(code, pass, position);

    let is_geometry = code.stage == Stage::Geometry;
    let others = [
        (BuiltIn::CullDistance, Capability::CullDistance),
        (BuiltIn::PrimitiveId, Capability::Geometry),
        (BuiltIn::Layer, if is_geometry { Capability::Geometry } else { Capability::ShaderLayer }),
        (
            BuiltIn::ViewportIndex,
            if is_geometry { Capability::MultiViewport } else { Capability::ShaderViewportIndex },
        ),
    ];
    for (built_in, capability) in others {
        if let Some(output) = pass.stage.output(built_in) {
            code.require(capability);
            let value = code.load(output.id, &[]);
            write(code, built_in, value);
        }
    }
}

/// Stores to a built-in output, and returns its variable.
pub(super) fn write(code: &mut Code<'_>, built_in: BuiltIn, value: Id) -> Id {
    let ty = code.type_of(value);
    let variable = built_in_variable(code, StorageClass::Output, built_in, ty);
    code.store(variable, &[], value);
    variable
}

/// GL clips depth to [-w, w], and Vulkan to [0, w].
fn remap_depth(code: &mut Code<'_>, position: Id) -> Id {
    let [z, w] = [2, 3].map(|component| code.extract(position, component));
    let sum = code.binary(Op::FAdd, z, w);
    let half = code.float(0.5);
    let z = code.binary(Op::FMul, sum, half);
    // Fusing these into the shader's own arithmetic would break invariance between programs.
    [sum, z].into_iter().for_each(|step| code.decorate(step, Decoration::NoContraction, None));
    code.insert(position, 2, z)
}

fn point_size(code: &mut Code<'_>, pass: Pass<'_>) {
    match code.stage {
        Stage::Vertex => {}
        _ if !pass.target.late_point_size => return,
        Stage::Geometry => code.require(Capability::GeometryPointSize),
        _ => code.require(Capability::TessellationPointSize),
    }
    let size =
        match pass.stage.output(BuiltIn::PointSize).filter(|_| pass.has(VariantFlags::PROGRAM_POINT_SIZE)) {
            Some(output) => {
                let size = code.load(output.id, &[]);
                let [min, max] = [Field::PointSizeMin, Field::PointSizeMax]
                    .map(|field| pass.parameters.load(code, field, &[]));
                let size = code.glsl(GlslStd450Op::FMax, &[size, min]);
                code.glsl(GlslStd450Op::FMin, &[size, max])
            }
            None => pass.parameters.load(code, Field::PointSize, &[]),
        };
    write(code, BuiltIn::PointSize, size);
}
