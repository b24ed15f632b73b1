//! Turns shaders and a key into a Vulkan pipeline, or into part of one.

use ash::vk::{self, DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts};

use super::key::{Key, VertexInput};
use crate::capability::Technique;
use crate::shaders::Shared as Shaders;
use crate::{Capability, Device, Result};

/// Vulkan 1.3 makes all of these dynamic.
const ALWAYS_DYNAMIC: [Dynamic; 20] = [
    Dynamic::VIEWPORT_WITH_COUNT,
    Dynamic::SCISSOR_WITH_COUNT,
    Dynamic::LINE_WIDTH,
    Dynamic::DEPTH_BIAS,
    Dynamic::DEPTH_BIAS_ENABLE,
    Dynamic::BLEND_CONSTANTS,
    Dynamic::STENCIL_COMPARE_MASK,
    Dynamic::STENCIL_WRITE_MASK,
    Dynamic::STENCIL_REFERENCE,
    Dynamic::STENCIL_TEST_ENABLE,
    Dynamic::STENCIL_OP,
    Dynamic::CULL_MODE,
    Dynamic::FRONT_FACE,
    Dynamic::PRIMITIVE_TOPOLOGY,
    Dynamic::PRIMITIVE_RESTART_ENABLE,
    Dynamic::DEPTH_TEST_ENABLE,
    Dynamic::DEPTH_WRITE_ENABLE,
    Dynamic::DEPTH_COMPARE_OP,
    Dynamic::DEPTH_BOUNDS_TEST_ENABLE,
    Dynamic::RASTERIZER_DISCARD_ENABLE,
];

const OPTIONALLY_DYNAMIC: [(Capability, &[Dynamic]); 5] = [
    (Capability::DepthBounds, &[Dynamic::DEPTH_BOUNDS]),
    (Capability::StippledLines, &[Dynamic::LINE_STIPPLE_EXT]),
    (Capability::DynamicVertexInput, &[Dynamic::VERTEX_INPUT_EXT]),
    (
        Capability::DynamicBlend,
        &[
            Dynamic::COLOR_BLEND_ENABLE_EXT,
            Dynamic::COLOR_BLEND_EQUATION_EXT,
            Dynamic::COLOR_WRITE_MASK_EXT,
            Dynamic::LOGIC_OP_ENABLE_EXT,
            Dynamic::LOGIC_OP_EXT,
        ],
    ),
    (
        Capability::DynamicRaster,
        &[
            Dynamic::POLYGON_MODE_EXT,
            Dynamic::DEPTH_CLAMP_ENABLE_EXT,
            Dynamic::PROVOKING_VERTEX_MODE_EXT,
            Dynamic::LINE_RASTERIZATION_MODE_EXT,
            Dynamic::LINE_STIPPLE_ENABLE_EXT,
        ],
    ),
];

pub(super) const SHADER_PARTS: Parts =
    Parts::from_raw(Parts::PRE_RASTERIZATION_SHADERS.as_raw() | Parts::FRAGMENT_SHADER.as_raw());

/// Builds a library of the given `parts`, or a whole pipeline if there are none.
pub(super) fn graphics(shaders: &Shaders, key: &Key, parts: Parts) -> Result<vk::Pipeline> {
    let device = &*shaders.device;
    let vertex = VertexState::new(&device.pipelines.vertex_input(key.input.vertex_input));
    let mut divisors =
        vk::PipelineVertexInputDivisorStateCreateInfoKHR::default().vertex_binding_divisors(&vertex.divisors);
    let mut vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_attribute_descriptions(&vertex.attributes)
        .vertex_binding_descriptions(&vertex.bindings);
    if !vertex.divisors.is_empty() {
        vertex_input = vertex_input.push_next(&mut divisors);
    }
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::from_raw(key.input.topology));

    // Tessellation's winding is GL's when its origin is the lower left corner.
    let mut origin = vk::PipelineTessellationDomainOriginStateCreateInfo::default()
        .domain_origin(vk::TessellationDomainOrigin::LOWER_LEFT);
    let tessellation = vk::PipelineTessellationStateCreateInfo::default()
        .patch_control_points(key.raster.patch_vertices.max(1).into())
        .push_next(&mut origin);
    let mut clip = vk::PipelineViewportDepthClipControlCreateInfoEXT::default().negative_one_to_one(true);
    let mut viewport = vk::PipelineViewportStateCreateInfo::default();
    if key.raster.negative_one_to_one != 0 {
        viewport = viewport.push_next(&mut clip);
    }
    let mut provoking = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT::default()
        .provoking_vertex_mode(vk::ProvokingVertexModeEXT::LAST_VERTEX);
    let mut lines = vk::PipelineRasterizationLineStateCreateInfoKHR::default()
        .line_rasterization_mode(vk::LineRasterizationModeKHR::from_raw(key.raster.line_mode.into()))
        .stippled_line_enable(key.raster.line_stipple != 0)
        .line_stipple_factor(1);
    let mut raster = vk::PipelineRasterizationStateCreateInfo::default()
        .polygon_mode(vk::PolygonMode::from_raw(key.raster.polygon_mode.into()))
        .depth_clamp_enable(key.raster.depth_clamp != 0)
        .line_width(1.0);
    if key.raster.provoking_vertex_last != 0 {
        raster = raster.push_next(&mut provoking);
    }
    if key.raster.line_mode != 0 {
        raster = raster.push_next(&mut lines);
    }

    let (count, mask) = (key.samples.count.max(1), [key.samples.mask, !0]);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::from_raw(count.into()))
        .sample_mask(&mask)
        .sample_shading_enable(key.samples.shaded != 0)
        .min_sample_shading(f32::from(key.samples.shaded) / f32::from(count))
        .alpha_to_coverage_enable(key.samples.alpha_to_coverage != 0)
        .alpha_to_one_enable(key.samples.alpha_to_one != 0);
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default();
    let output = &key.output;
    let color_count = usize::from(output.color_count);
    let (attachments, formats) =
        (output.blend.map(|blend| blend.unpack()), output.colors.map(vk::Format::from_raw));
    let blend = vk::PipelineColorBlendStateCreateInfo::default()
        .attachments(&attachments[..color_count])
        .logic_op_enable(output.logic_op != 0)
        .logic_op(vk::LogicOp::from_raw(output.logic_op.saturating_sub(1).into()));
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&formats[..color_count])
        .depth_attachment_format(vk::Format::from_raw(output.depth))
        .stencil_attachment_format(vk::Format::from_raw(output.stencil));

    let optional = OPTIONALLY_DYNAMIC.iter().filter(|row| device.has(row.0)).flat_map(|row| row.1);
    let loops = device
        .adapter()
        .uses(Technique::FeedbackLoops)
        .then_some(&Dynamic::ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT);
    let states: Vec<_> = ALWAYS_DYNAMIC.iter().chain(optional).chain(loops).copied().collect();
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
    let stages = stages(shaders);
    let mut library = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(parts);
    let mut info =
        vk::GraphicsPipelineCreateInfo::default().dynamic_state(&dynamic).push_next(&mut rendering);
    let builds = |part| parts.is_empty() || parts.contains(part);
    if builds(Parts::VERTEX_INPUT_INTERFACE) {
        info = info.vertex_input_state(&vertex_input).input_assembly_state(&assembly);
    }
    if builds(SHADER_PARTS) {
        info = info.stages(&stages).layout(shaders.layout.raw).tessellation_state(&tessellation);
        info = info.viewport_state(&viewport).rasterization_state(&raster);
        info = info.depth_stencil_state(&depth_stencil);
    }
    if builds(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        info = info.color_blend_state(&blend);
    }
    if builds(Parts::FRAGMENT_OUTPUT_INTERFACE) || key.samples.count != 0 {
        info = info.multisample_state(&multisample);
    }
    if !parts.is_empty() {
        info = info.flags(vk::PipelineCreateFlags::LIBRARY_KHR).push_next(&mut library);
    }
    create(device, info)
}

/// Joins libraries without optimising, which is fast.
pub(super) fn link(shaders: &Shaders, libraries: &[vk::Pipeline]) -> Result<vk::Pipeline> {
    let mut libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(libraries);
    let info = vk::GraphicsPipelineCreateInfo::default().layout(shaders.layout.raw).push_next(&mut libraries);
    create(&shaders.device, info)
}

fn create(device: &Device, info: vk::GraphicsPipelineCreateInfo) -> Result<vk::Pipeline> {
    // SAFETY: the recorder puts into a key only what the device supports, and the shaders are alive.
    let made = unsafe { device.raw.create_graphics_pipelines(device.pipelines.cache.raw, &[info], None) };
    Ok(made.map_err(|(_, result)| device.fail(result))?[0])
}

pub(super) fn compute(shaders: &Shaders) -> Result<vk::Pipeline> {
    let device = &shaders.device;
    let info = vk::ComputePipelineCreateInfo::default().stage(stages(shaders)[0]).layout(shaders.layout.raw);
    // SAFETY: the one stage is a compute stage, and it is alive.
    let made = unsafe { device.raw.create_compute_pipelines(device.pipelines.cache.raw, &[info], None) };
    Ok(made.map_err(|(_, result)| device.fail(result))?[0])
}

fn stages(shaders: &Shaders) -> Vec<vk::PipelineShaderStageCreateInfo<'static>> {
    let stage = vk::PipelineShaderStageCreateInfo::default().name(c"main");
    shaders.modules.iter().map(|&(kind, module)| stage.stage(kind).module(module)).collect()
}

#[derive(Default)]
struct VertexState {
    attributes: Vec<vk::VertexInputAttributeDescription>,
    bindings: Vec<vk::VertexInputBindingDescription>,
    divisors: Vec<vk::VertexInputBindingDivisorDescriptionKHR>,
}

impl VertexState {
    fn new(input: &VertexInput) -> Self {
        let mut state = Self::default();
        for &crate::VertexAttribute { location, binding, format, offset } in &input.attributes {
            state.attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
        }
        for source @ &crate::VertexBinding { binding, stride, divisor } in &input.bindings {
            state.bindings.push(vk::VertexInputBindingDescription {
                binding,
                stride,
                input_rate: source.rate(),
            });

            if divisor > 1 {
                state.divisors.push(vk::VertexInputBindingDivisorDescriptionKHR { binding, divisor });
            }
        }
        state
    }
}
