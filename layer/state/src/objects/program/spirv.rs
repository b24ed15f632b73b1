//! What a SPIR-V module needs of the device. GLSL meets the same limits through its versions and extensions.

use verglas_translator::reflect::ir::spirv::Capability as Declared;
use verglas_translator::{Log, Specialized};

use crate::prelude::*;

fn needed_for(declared: Declared) -> Option<Capability> {
    Some(match declared {
        Declared::Float64 => Capability::Float64,
        Declared::Int64 => Capability::Int64,
        Declared::Geometry | Declared::GeometryPointSize => Capability::GeometryShader,
        Declared::Tessellation | Declared::TessellationPointSize => Capability::Tessellation,
        Declared::GeometryStreams => Capability::GeometryStreams,
        Declared::MultiViewport => Capability::MultiViewport,
        Declared::ClipDistance => Capability::ClipDistance,
        Declared::CullDistance => Capability::CullDistance,
        Declared::SampleRateShading | Declared::InterpolationFunction => Capability::SampleRateShading,
        Declared::DrawParameters => Capability::DrawParameters,
        Declared::SubgroupVoteKHR => Capability::SubgroupVote,
        Declared::StencilExportEXT => Capability::StencilExport,
        Declared::ShaderViewportIndexLayerEXT | Declared::ShaderLayer | Declared::ShaderViewportIndex => {
            Capability::ViewportIndexLayer
        }
        Declared::SampledCubeArray | Declared::ImageCubeArray => Capability::CubeArray,
        Declared::ImageGatherExtended => Capability::GatherExtended,
        Declared::StorageImageMultisample | Declared::ImageMSArray => Capability::StorageImageMultisample,
        Declared::StorageImageExtendedFormats => Capability::StorageImageExtendedFormats,
        Declared::UniformBufferArrayDynamicIndexing
        | Declared::SampledImageArrayDynamicIndexing
        | Declared::StorageBufferArrayDynamicIndexing
        | Declared::StorageImageArrayDynamicIndexing => Capability::DynamicIndexing,
        _ => return None,
    })
}

pub(super) fn check_capabilities(ctx: &Context, module: &Specialized) -> Result<(), Log> {
    let is_missing = |&declared: &Declared| needed_for(declared).is_some_and(|needed| !ctx.can(needed));
    module.capabilities().find(is_missing).map_or(Ok(()), |missing| {
        Err(Log::error(format!(
            "the {} shader has the capability {missing:?}, which the device lacks",
            module.stage
        )))
    })
}
