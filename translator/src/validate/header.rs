//! Capabilities, extensions and execution modes.

use verglas_reflect::Stage;
use verglas_reflect::ir::spirv::{Capability, ExecutionMode};
use verglas_reflect::ir::{Module, Operand};

use super::{Verdict, built_ins, describe, require};

/// The extensions whose features OpenGL 4.6 or an extension of it has.
const EXTENSIONS: [&str; 7] = [
    "SPV_EXT_demote_to_helper_invocation",
    "SPV_EXT_shader_stencil_export",
    "SPV_EXT_shader_viewport_index_layer",
    "SPV_KHR_shader_atomic_counter_ops",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_vote",
];

fn is_offered(capability: Capability) -> bool {
    use Capability::*;
    matches!(capability, Matrix | Shader | Geometry | Tessellation | Float64 | Int64)
        || matches!(capability, AtomicStorage | AtomicStorageOps | TessellationPointSize | GeometryPointSize)
        || matches!(capability, ClipDistance | CullDistance | SampleRateShading | InterpolationFunction)
        || matches!(capability, DerivativeControl | TransformFeedback | GeometryStreams | MultiViewport)
        || matches!(
            capability,
            DrawParameters | SubgroupVoteKHR | StencilExportEXT | DemoteToHelperInvocation
        )
        || matches!(capability, ShaderViewportIndexLayerEXT | ShaderLayer | ShaderViewportIndex)
        || matches!(capability, UniformBufferArrayDynamicIndexing | SampledImageArrayDynamicIndexing)
        || matches!(capability, StorageBufferArrayDynamicIndexing | StorageImageArrayDynamicIndexing)
        || matches!(capability, Sampled1D | SampledRect | SampledBuffer | SampledCubeArray | ImageQuery)
        || matches!(capability, Image1D | ImageRect | ImageBuffer | ImageCubeArray | ImageMSArray)
        || matches!(capability, ImageGatherExtended | StorageImageMultisample | StorageImageExtendedFormats)
        || matches!(capability, StorageImageReadWithoutFormat | StorageImageWriteWithoutFormat)
}

/// Execution modes of which an entry point has at most one, and whether it needs one.
type Choice = (&'static [ExecutionMode], bool);

fn choices(stage: Stage) -> &'static [Choice] {
    use ExecutionMode::*;
    const SPACING: Choice = (&[SpacingEqual, SpacingFractionalEven, SpacingFractionalOdd], false);
    const ORDER: Choice = (&[VertexOrderCw, VertexOrderCcw], false);
    const DOMAINS: &[ExecutionMode] = &[Triangles, Quads, Isolines];
    const FEEDBACK: Choice = (&[Xfb], false);
    const POINTS: Choice = (&[PointMode], false);
    match stage {
        Stage::Vertex => &[FEEDBACK],
        Stage::TessControl => {
            &[(&[OutputVertices], true), (DOMAINS, false), SPACING, ORDER, POINTS, FEEDBACK]
        }
        Stage::TessEvaluation => &[(DOMAINS, true), SPACING, ORDER, POINTS, FEEDBACK],
        Stage::Geometry => &[
            (&[InputPoints, InputLines, InputLinesAdjacency, Triangles, InputTrianglesAdjacency], true),
            (&[OutputPoints, OutputLineStrip, OutputTriangleStrip], true),
            (&[OutputVertices], true),
            (&[Invocations], false),
            FEEDBACK,
        ],
        Stage::Fragment => &[
            (&[OriginUpperLeft, OriginLowerLeft], false),
            (&[DepthGreater, DepthLess, DepthUnchanged], false),
            (&[PixelCenterInteger], false),
            (&[EarlyFragmentTests], false),
            (&[DepthReplacing], false),
            (&[StencilRefReplacingEXT], false),
        ],
        Stage::Compute => &[(&[LocalSize], true)],
    }
}

pub(super) fn check(module: &Module) -> Verdict {
    for &capability in &module.capabilities {
        require!(is_offered(capability), "the capability {capability:?} is not supported");
    }
    for extension in &module.extensions {
        require!(EXTENSIONS.contains(&extension.as_str()), "the extension {extension:?} is not supported");
    }
    check_modes(module)?;
    check_needs(module)
}

fn check_modes(module: &Module) -> Verdict {
    let (stage, choices) = (module.stage, choices(module.stage));
    for (mode, _) in &module.modes {
        let is_known = choices.iter().any(|(modes, _)| modes.contains(mode));
        require!(is_known, "a {stage} shader cannot have the execution mode {mode:?}");
    }
    for &(modes, is_needed) in choices {
        let count = module.modes.iter().filter(|(mode, _)| modes.contains(mode)).count();
        require!(count <= 1, "the entry point has more than one of the execution modes {modes:?}");
        require!(count == 1 || !is_needed, "the entry point needs one of the execution modes {modes:?}");
    }
    Ok(())
}

/// Whatever needs a capability must have it declared, since a device is chosen to fit by those alone.
fn check_needs(module: &Module) -> Verdict {
    let mut declared = module.capabilities.clone();
    let mut next = 0;
    while let Some(&capability) = declared.get(next) {
        declared.extend(Operand::Capability(capability).required_capabilities());
        next += 1;
    }
    let has_any =
        |needed: &[Capability]| needed.is_empty() || needed.iter().any(|one| declared.contains(one));
    let of_stage: &[_] = match module.stage {
        Stage::TessControl | Stage::TessEvaluation => &[Capability::Tessellation],
        Stage::Geometry => &[Capability::Geometry],
        _ => &[],
    };
    require!(has_any(of_stage), "a {} shader needs the capability {:?}", module.stage, of_stage[0]);
    for (mode, _) in &module.modes {
        let needed = Operand::ExecutionMode(*mode).required_capabilities();
        require!(has_any(&needed), "the execution mode {mode:?} needs the capability {:?}", needed[0]);
    }
    for built_in in module.variables().filter_map(|id| module.built_in(id)) {
        // Lowering declares what the others need, where it keeps them.
        let needed = Operand::BuiltIn(built_in).required_capabilities();
        let is_met = built_ins::is_per_vertex(built_in) || has_any(&needed);
        require!(is_met, "the built-in {built_in:?} needs the capability {:?}", needed[0]);
    }
    for instruction in module.globals().chain(module.instructions()) {
        let of_operands = instruction.operands.iter().map(Operand::required_capabilities);
        for needed in of_operands.chain([instruction.class.capabilities.to_vec()]) {
            require!(has_any(&needed), "{} needs the capability {:?}", describe(instruction), needed[0]);
        }
    }
    Ok(())
}
