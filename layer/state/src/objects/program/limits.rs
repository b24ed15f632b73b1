//! The limits on shaders: what the device allows, and how `glGet` reports it.

use verglas_translator::{Limits, Stage, StageLimits, Target};

use super::stage;
use crate::limits::*;
use crate::objects::texture;
use crate::prelude::*;

/// The default block and the variant block take a uniform buffer each.
const RESERVED_UNIFORM_BUFFERS: u32 = 2;
/// Larger default blocks go into a buffer, since every change pushes the whole block.
const MAX_PUSHED_BYTES: u32 = 256;
/// A scalar in an array takes this many bytes of the default block.
const LARGEST_COMPONENT_BYTES: u32 = 16;
/// Vulkan counts `gl_Position` among a stage's outputs, and GL does not.
const POSITION_COMPONENTS: u32 = 4;

fn of_stage(ctx: &Context, stage: Stage) -> StageLimits {
    let (device, most) = (&ctx.device.limits().core, StageLimits::default());
    let (inputs, outputs) = match stage {
        Stage::Vertex | Stage::Compute => (most.input_components, device.max_vertex_output_components),
        Stage::TessControl => (
            device.max_tessellation_control_per_vertex_input_components,
            device.max_tessellation_control_per_vertex_output_components,
        ),
        Stage::TessEvaluation => (
            device.max_tessellation_evaluation_input_components,
            device.max_tessellation_evaluation_output_components,
        ),
        Stage::Geometry => (device.max_geometry_input_components, device.max_geometry_output_components),
        Stage::Fragment => (device.max_fragment_input_components, most.output_components),
    };
    let can_store = match stage {
        Stage::Compute => true,
        Stage::Fragment => ctx.can(Capability::FragmentStores),
        _ => ctx.can(Capability::VertexStores),
    };
    let if_stores = |limit| if can_store { limit } else { 0 };
    // Atomic counter buffers are storage buffers to Vulkan.
    let storage_buffers = if_stores(device.max_per_stage_descriptor_storage_buffers);
    let atomic_counter_buffers = most.atomic_counter_buffers.min(storage_buffers / 2);
    let storage_blocks = most.storage_blocks.min(storage_buffers - atomic_counter_buffers);
    // A default block that outgrows a uniform buffer takes a storage buffer, if there is one to spare.
    let default_block_bytes =
        match storage_blocks + atomic_counter_buffers < device.max_per_stage_descriptor_storage_buffers {
            true => device.max_storage_buffer_range,
            false => device.max_uniform_buffer_range,
        };
    StageLimits {
        uniform_components: most.uniform_components.min(default_block_bytes / LARGEST_COMPONENT_BYTES),
        texture_units: texture::units_per_stage(ctx),
        input_components: most.input_components.min(inputs),
        output_components: most.output_components.min(outputs),
        images: if_stores(most.images.min(device.max_per_stage_descriptor_storage_images)),
        atomic_counters: if_stores(most.atomic_counters),
        atomic_counter_buffers,
        uniform_blocks: most
            .uniform_blocks
            .min(device.max_per_stage_descriptor_uniform_buffers - RESERVED_UNIFORM_BUFFERS),
        storage_blocks,
    }
}

pub(super) fn of_device(ctx: &Context) -> Limits {
    let (all, most) = (ctx.device.limits(), Limits::default());
    let device = &all.core;
    let stages = Stage::ALL.map(|stage| of_stage(ctx, stage));
    let total = |limit: fn(&StageLimits) -> u32| stages.iter().map(limit).sum::<u32>();
    let between_stages = stages[Stage::Vertex as usize]
        .output_components
        .min(stages[Stage::Fragment as usize].input_components);
    let clip_distances = most.clip_distances.min(device.max_clip_distances);
    let combined_images = total(|stage| stage.images).min(device.max_descriptor_set_storage_images);
    let combined_storage_blocks =
        total(|stage| stage.storage_blocks).min(device.max_descriptor_set_storage_buffers);
    let draw_buffers = device.max_color_attachments.min(MAX_DRAW_BUFFERS as u32);
    Limits {
        stages,
        clip_distances,
        cull_distances: most.cull_distances.min(device.max_cull_distances),
        varying_components: between_stages - POSITION_COMPONENTS,
        draw_buffers,
        combined_texture_units: texture::combined_units(ctx),
        min_texel_offset: device.min_texel_offset,
        max_texel_offset: device.max_texel_offset as i32,
        samples: crate::objects::framebuffer::max_samples(ctx),
        viewports: device.max_viewports.min(MAX_VIEWPORTS as u32),
        image_units: texture::MAX_IMAGE_UNITS as u32,
        image_samples: texture::image_samples(ctx),
        combined_images,
        combined_output_resources: (combined_images + combined_storage_blocks + draw_buffers)
            .min(device.max_fragment_combined_output_resources),
        combined_atomic_counter_buffers: total(|stage| stage.atomic_counter_buffers),
        atomic_counter_bindings: MAX_ATOMIC_COUNTER_BUFFER_BINDINGS as u32,
        combined_uniform_blocks: total(|stage| stage.uniform_blocks),
        uniform_buffer_bindings: MAX_UNIFORM_BUFFER_BINDINGS as u32,
        uniform_block_size: most.uniform_block_size.min(device.max_uniform_buffer_range),
        combined_storage_blocks,
        storage_buffer_bindings: MAX_SHADER_STORAGE_BUFFER_BINDINGS as u32,
        storage_block_size: most.storage_block_size.min(device.max_storage_buffer_range),
        geometry_output_vertices: device.max_geometry_output_vertices,
        geometry_total_output_components: device.max_geometry_total_output_components,
        geometry_invocations: device.max_geometry_shader_invocations,
        vertex_streams: all.feedback_streams.clamp(1, most.vertex_streams),
        patch_vertices: most.patch_vertices.min(device.max_tessellation_patch_size),
        tess_gen_level: device.max_tessellation_generation_level,
        tess_patch_components: most
            .tess_patch_components
            .min(device.max_tessellation_control_per_patch_output_components),
        tess_control_total_output_components: device.max_tessellation_control_total_output_components,
        feedback_buffers: all.feedback_buffers.min(MAX_TRANSFORM_FEEDBACK_BUFFERS as u32),
        feedback_interleaved_components: most.feedback_interleaved_components.min(all.feedback_stride / 4),
        work_group_count: device.max_compute_work_group_count.map(|count| count.min(i32::MAX as u32)),
        work_group_size: device.max_compute_work_group_size,
        work_group_invocations: device.max_compute_work_group_invocations,
        shared_memory_size: device.max_compute_shared_memory_size,
        ..most
    }
}

pub(super) fn target(ctx: &Context) -> Target {
    let device = &ctx.device.limits().core;
    Target {
        push_constant_bytes: device.max_push_constants_size.min(MAX_PUSHED_BYTES),
        varying_locations: device.max_vertex_output_components.min(device.max_fragment_input_components) / 4,
        geometry_input_locations: device.max_geometry_input_components / 4,
        draw_parameters: ctx.can(Capability::DrawParameters),
        late_point_size: ctx.can(Capability::GeometryPointSize),
        ..Target::default()
    }
}

/// Stands in for a stage that has no such limit.
const NONE: u32 = gl::NONE;

type StageLimit = fn(&StageLimits, &Limits) -> u32;

/// The limits that GL names once for each stage, in the order of [`Stage`].
const PER_STAGE: &[([u32; 6], StageLimit)] = &[
    (
        [
            gl::MAX_VERTEX_UNIFORM_COMPONENTS,
            gl::MAX_TESS_CONTROL_UNIFORM_COMPONENTS,
            gl::MAX_TESS_EVALUATION_UNIFORM_COMPONENTS,
            gl::MAX_GEOMETRY_UNIFORM_COMPONENTS,
            gl::MAX_FRAGMENT_UNIFORM_COMPONENTS,
            gl::MAX_COMPUTE_UNIFORM_COMPONENTS,
        ],
        |stage, _| stage.uniform_components,
    ),
    (
        [
            gl::MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS,
            gl::MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS,
            gl::MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS,
            gl::MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS,
            gl::MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS,
            gl::MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS,
        ],
        |stage, all| stage.uniform_components + stage.uniform_blocks * (all.uniform_block_size / 4),
    ),
    (
        [
            NONE,
            gl::MAX_TESS_CONTROL_INPUT_COMPONENTS,
            gl::MAX_TESS_EVALUATION_INPUT_COMPONENTS,
            gl::MAX_GEOMETRY_INPUT_COMPONENTS,
            gl::MAX_FRAGMENT_INPUT_COMPONENTS,
            NONE,
        ],
        |stage, _| stage.input_components,
    ),
    (
        [
            gl::MAX_VERTEX_OUTPUT_COMPONENTS,
            gl::MAX_TESS_CONTROL_OUTPUT_COMPONENTS,
            gl::MAX_TESS_EVALUATION_OUTPUT_COMPONENTS,
            gl::MAX_GEOMETRY_OUTPUT_COMPONENTS,
            NONE,
            NONE,
        ],
        |stage, _| stage.output_components,
    ),
    (
        [
            gl::MAX_VERTEX_IMAGE_UNIFORMS,
            gl::MAX_TESS_CONTROL_IMAGE_UNIFORMS,
            gl::MAX_TESS_EVALUATION_IMAGE_UNIFORMS,
            gl::MAX_GEOMETRY_IMAGE_UNIFORMS,
            gl::MAX_FRAGMENT_IMAGE_UNIFORMS,
            gl::MAX_COMPUTE_IMAGE_UNIFORMS,
        ],
        |stage, _| stage.images,
    ),
    (
        [
            gl::MAX_VERTEX_ATOMIC_COUNTERS,
            gl::MAX_TESS_CONTROL_ATOMIC_COUNTERS,
            gl::MAX_TESS_EVALUATION_ATOMIC_COUNTERS,
            gl::MAX_GEOMETRY_ATOMIC_COUNTERS,
            gl::MAX_FRAGMENT_ATOMIC_COUNTERS,
            gl::MAX_COMPUTE_ATOMIC_COUNTERS,
        ],
        |stage, _| stage.atomic_counters,
    ),
    (
        [
            gl::MAX_VERTEX_ATOMIC_COUNTER_BUFFERS,
            gl::MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS,
            gl::MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS,
            gl::MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS,
            gl::MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS,
            gl::MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS,
        ],
        |stage, _| stage.atomic_counter_buffers,
    ),
    (
        [
            gl::MAX_VERTEX_UNIFORM_BLOCKS,
            gl::MAX_TESS_CONTROL_UNIFORM_BLOCKS,
            gl::MAX_TESS_EVALUATION_UNIFORM_BLOCKS,
            gl::MAX_GEOMETRY_UNIFORM_BLOCKS,
            gl::MAX_FRAGMENT_UNIFORM_BLOCKS,
            gl::MAX_COMPUTE_UNIFORM_BLOCKS,
        ],
        |stage, _| stage.uniform_blocks,
    ),
    (
        [
            gl::MAX_VERTEX_SHADER_STORAGE_BLOCKS,
            gl::MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS,
            gl::MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS,
            gl::MAX_GEOMETRY_SHADER_STORAGE_BLOCKS,
            gl::MAX_FRAGMENT_SHADER_STORAGE_BLOCKS,
            gl::MAX_COMPUTE_SHADER_STORAGE_BLOCKS,
        ],
        |stage, _| stage.storage_blocks,
    ),
];

fn per_stage(limits: &Limits, name: u32) -> Option<u32> {
    let mut rows = PER_STAGE.iter().filter(|_| name != NONE);
    rows.find_map(|(names, limit)| Some(limit(limits.stage(stage::among(*names, name)?), limits)))
}

fn count(limits: &Limits, name: u32) -> Option<u32> {
    Some(match name {
        gl::MAX_VERTEX_UNIFORM_VECTORS => limits.stage(Stage::Vertex).uniform_components / 4,
        gl::MAX_FRAGMENT_UNIFORM_VECTORS => limits.stage(Stage::Fragment).uniform_components / 4,
        gl::MAX_VARYING_VECTORS => limits.varying_components / 4,
        gl::MAX_VARYING_COMPONENTS => limits.varying_components,
        gl::MAX_CULL_DISTANCES => limits.cull_distances,
        gl::MAX_COMBINED_CLIP_AND_CULL_DISTANCES => limits.combined_clip_and_cull_distances,
        gl::MAX_COMBINED_IMAGE_UNIFORMS => limits.combined_images,
        gl::MAX_COMBINED_SHADER_OUTPUT_RESOURCES => limits.combined_output_resources,
        gl::MAX_COMBINED_ATOMIC_COUNTERS => limits.combined_atomic_counters,
        gl::MAX_COMBINED_ATOMIC_COUNTER_BUFFERS => limits.combined_atomic_counter_buffers,
        gl::MAX_ATOMIC_COUNTER_BUFFER_SIZE => limits.atomic_counter_buffer_size,
        gl::MAX_UNIFORM_LOCATIONS => limits.uniform_locations,
        gl::MAX_COMBINED_UNIFORM_BLOCKS => limits.combined_uniform_blocks,
        gl::MAX_UNIFORM_BLOCK_SIZE => limits.uniform_block_size,
        gl::MAX_COMBINED_SHADER_STORAGE_BLOCKS => limits.combined_storage_blocks,
        gl::MAX_SHADER_STORAGE_BLOCK_SIZE => limits.storage_block_size,
        gl::MAX_SUBROUTINES => limits.subroutines,
        gl::MAX_SUBROUTINE_UNIFORM_LOCATIONS => limits.subroutine_uniform_locations,
        gl::MAX_GEOMETRY_OUTPUT_VERTICES => limits.geometry_output_vertices,
        gl::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS => limits.geometry_total_output_components,
        gl::MAX_GEOMETRY_SHADER_INVOCATIONS => limits.geometry_invocations,
        gl::MAX_VERTEX_STREAMS => limits.vertex_streams,
        gl::MAX_PATCH_VERTICES => limits.patch_vertices,
        gl::MAX_TESS_GEN_LEVEL => limits.tess_gen_level,
        gl::MAX_TESS_PATCH_COMPONENTS => limits.tess_patch_components,
        gl::MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS => limits.tess_control_total_output_components,
        gl::MAX_TRANSFORM_FEEDBACK_BUFFERS | gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => {
            limits.feedback_buffers
        }
        gl::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => limits.feedback_interleaved_components,
        gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS => limits.feedback_separate_components,
        gl::MAX_COMPUTE_WORK_GROUP_INVOCATIONS => limits.work_group_invocations,
        gl::MAX_COMPUTE_SHARED_MEMORY_SIZE => limits.shared_memory_size,
        _ => per_stage(limits, name)?,
    })
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let (limits, device) = (ctx.program.limits(), &ctx.device.limits().core);
    Some(match name {
        gl::MIN_PROGRAM_TEXEL_OFFSET => limits.min_texel_offset.into(),
        gl::MAX_PROGRAM_TEXEL_OFFSET => limits.max_texel_offset.into(),
        gl::MIN_PROGRAM_TEXTURE_GATHER_OFFSET => device.min_texel_gather_offset.into(),
        gl::MAX_PROGRAM_TEXTURE_GATHER_OFFSET => device.max_texel_gather_offset.into(),
        gl::MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB => 4.into(),
        gl::MIN_FRAGMENT_INTERPOLATION_OFFSET => device.min_interpolation_offset.into(),
        gl::MAX_FRAGMENT_INTERPOLATION_OFFSET => device.max_interpolation_offset.max(0.5).into(),
        gl::FRAGMENT_INTERPOLATION_OFFSET_BITS => device.sub_pixel_interpolation_offset_bits.into(),
        _ => count(limits, name)?.into(),
    })
}

pub(super) fn indexed_value(ctx: &mut Context, name: u32, index: u32) -> Result<Option<Value>> {
    let axes = match name {
        gl::MAX_COMPUTE_WORK_GROUP_COUNT => ctx.program.limits().work_group_count,
        gl::MAX_COMPUTE_WORK_GROUP_SIZE => ctx.program.limits().work_group_size,
        _ => return Ok(None),
    };
    let limit = axes
        .get(index as usize)
        .ok_or_else(|| error!(InvalidValue, "index is {index}, and there are 3 axes"))?;
    Ok(Some((*limit).into()))
}
