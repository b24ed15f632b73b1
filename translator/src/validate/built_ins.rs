//! The built-in variables: their types, the stages that have them, and their names in GLSL.

use rustc_hash::FxHashSet;
use verglas_reflect::ir::spirv::{BuiltIn, Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Module, Operands};
use verglas_reflect::{Qualifiers, Scalar, Stage};

/// The built-in variables that a module has declared so far.
pub(super) type Seen = FxHashSet<(StorageClass, BuiltIn)>;

/// The names by which the GLSL front end marks things for the passes.
const RESERVED_PREFIXES: [&str; 3] = ["gl_", "vg_", "vgs_"];

#[derive(Clone, Copy)]
enum Shape {
    Vector(Scalar, u8),
    /// With the least and the most elements.
    Array(Scalar, u32, u32),
}

/// A built-in, its name, its type, and the stages that have it as an input and as an output.
struct Row(BuiltIn, &'static str, Shape, &'static [Stage], &'static [Stage]);

const ROWS: &[Row] = {
    use BuiltIn::*;
    use Scalar::{Bool, Float, Int};
    use Shape::{Array, Vector};
    use Stage::*;
    const INT: Shape = Vector(Int, 1);
    const INT3: Shape = Vector(Int, 3);
    const MIDDLE: &[Stage] = &[TessControl, TessEvaluation, Geometry];
    const LATER: &[Stage] = &[TessControl, TessEvaluation, Geometry, Fragment];
    const EARLIER: &[Stage] = &[Vertex, TessControl, TessEvaluation, Geometry];
    const LAST: &[Stage] = &[Vertex, TessEvaluation, Geometry];
    &[
        Row(Position, "gl_Position", Vector(Float, 4), MIDDLE, EARLIER),
        Row(PointSize, "gl_PointSize", Vector(Float, 1), MIDDLE, EARLIER),
        Row(ClipDistance, "gl_ClipDistance", Array(Float, 1, 8), LATER, EARLIER),
        Row(CullDistance, "gl_CullDistance", Array(Float, 1, 8), LATER, EARLIER),
        Row(VertexId, "gl_VertexID", INT, &[Vertex], &[]),
        Row(InstanceId, "gl_InstanceID", INT, &[Vertex], &[]),
        Row(VertexIndex, "gl_VertexIndex", INT, &[Vertex], &[]),
        Row(InstanceIndex, "gl_InstanceIndex", INT, &[Vertex], &[]),
        Row(BaseVertex, "gl_BaseVertex", INT, &[Vertex], &[]),
        Row(BaseInstance, "gl_BaseInstance", INT, &[Vertex], &[]),
        Row(DrawIndex, "gl_DrawID", INT, &[Vertex], &[]),
        Row(PrimitiveId, "gl_PrimitiveID", INT, LATER, &[Geometry]),
        Row(InvocationId, "gl_InvocationID", INT, &[TessControl, Geometry], &[]),
        Row(Layer, "gl_Layer", INT, &[Fragment], LAST),
        Row(ViewportIndex, "gl_ViewportIndex", INT, &[Fragment], LAST),
        Row(TessLevelOuter, "gl_TessLevelOuter", Array(Float, 4, 4), &[TessEvaluation], &[TessControl]),
        Row(TessLevelInner, "gl_TessLevelInner", Array(Float, 2, 2), &[TessEvaluation], &[TessControl]),
        Row(TessCoord, "gl_TessCoord", Vector(Float, 3), &[TessEvaluation], &[]),
        Row(PatchVertices, "gl_PatchVerticesIn", INT, &[TessControl, TessEvaluation], &[]),
        Row(FragCoord, "gl_FragCoord", Vector(Float, 4), &[Fragment], &[]),
        Row(PointCoord, "gl_PointCoord", Vector(Float, 2), &[Fragment], &[]),
        Row(FrontFacing, "gl_FrontFacing", Vector(Bool, 1), &[Fragment], &[]),
        Row(HelperInvocation, "gl_HelperInvocation", Vector(Bool, 1), &[Fragment], &[]),
        Row(SampleId, "gl_SampleID", INT, &[Fragment], &[]),
        Row(SamplePosition, "gl_SamplePosition", Vector(Float, 2), &[Fragment], &[]),
        Row(SampleMask, "gl_SampleMask", Array(Int, 1, 1), &[Fragment], &[Fragment]),
        Row(FragDepth, "gl_FragDepth", Vector(Float, 1), &[], &[Fragment]),
        Row(FragStencilRefEXT, "gl_FragStencilRefARB", INT, &[], &[Fragment]),
        Row(NumWorkgroups, "gl_NumWorkGroups", INT3, &[Compute], &[]),
        Row(WorkgroupId, "gl_WorkGroupID", INT3, &[Compute], &[]),
        Row(LocalInvocationId, "gl_LocalInvocationID", INT3, &[Compute], &[]),
        Row(GlobalInvocationId, "gl_GlobalInvocationID", INT3, &[Compute], &[]),
        Row(LocalInvocationIndex, "gl_LocalInvocationIndex", INT, &[Compute], &[]),
    ]
};

fn row(built_in: BuiltIn) -> Option<&'static Row> {
    ROWS.iter().find(|row| row.0 == built_in)
}

pub(super) fn is_per_vertex(built_in: BuiltIn) -> bool {
    matches!(built_in, BuiltIn::Position | BuiltIn::PointSize | BuiltIn::ClipDistance | BuiltIn::CullDistance)
}

/// Whether `ty` is a struct with a built-in member.
pub(super) fn is_block(module: &Module, ty: Id) -> bool {
    module.annotations(ty).iter().any(|annotation| annotation.decoration == Decoration::BuiltIn)
}

/// Whether the module's stage has this built-in, in this class and with this type.
pub(super) fn fits(module: &Module, built_in: BuiltIn, class: StorageClass, ty: Id) -> bool {
    let Some(&Row(_, _, shape, readers, writers)) = row(built_in) else { return false };
    let is_vector = |ty, scalar, rows| {
        module.numeric(ty).is_some_and(|found| {
            let is_alike = found.scalar == scalar || (found.scalar, scalar) == (Scalar::Uint, Scalar::Int);
            is_alike && found.rows == rows && !found.is_matrix()
        })
    };
    let has_shape = match shape {
        Shape::Vector(scalar, rows) => is_vector(ty, scalar, rows),
        Shape::Array(scalar, least, most) => {
            module.global_op(ty) == Op::TypeArray
                && (least..=most).contains(&module.length(ty))
                && is_vector(module.child(ty, 0), scalar, 1)
        }
    };
    has_shape && if class == StorageClass::Input { readers } else { writers }.contains(&module.stage)
}

/// Gives a reserved name only to the built-in that it stands for.
pub(super) fn rename(module: &mut Module) {
    let named = module.globals().filter(|global| matches!(global.op(), Op::Variable | Op::TypeStruct));
    for id in named.map(Operands::result).collect::<Vec<_>>() {
        for member in (0..module.length(id)).map(Some).chain([None]) {
            let name = module.name(id, member);
            if !RESERVED_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
                continue;
            }
            let name = match Qualifiers::of(module, id, member).built_in {
                Some(BuiltIn::PrimitiveId) if name == "gl_PrimitiveIDIn" => continue,
                Some(BuiltIn::SampleMask) if name == "gl_SampleMaskIn" => continue,
                built_in => built_in.and_then(row).map_or("", |row| row.1),
            };
            module.set_name(id, member, name);
        }
    }
}
