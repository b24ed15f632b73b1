//! The extensions that consist of shading language features and the commands for programs.

use verglas_abi::Extension::*;
use verglas_vulkan::Capability::*;

use crate::prelude::{Apis, Capability, Offer};

const GPU_SHADER5: &[Capability] =
    &[DynamicIndexing, GatherExtended, GeometryShader, GeometryStreams, SampleRateShading];
const IMAGES: &[Capability] = &[FragmentStores, StorageImageExtendedFormats, StorageWriteWithoutFormat];

pub(super) const OFFERS: &[Offer] = &[
    Offer::new(ARB_shader_objects, Apis::DESKTOP, 2002),
    Offer::new(ARB_vertex_shader, Apis::DESKTOP, 2002),
    Offer::new(ARB_fragment_shader, Apis::DESKTOP, 2002),
    Offer::new(ARB_shading_language_100, Apis::DESKTOP, 2003),
    Offer::new(EXT_gpu_shader4, Apis::COMPAT, 2006).since(30),
    Offer::new(ARB_shader_texture_lod, Apis::DESKTOP, 2009),
    Offer::new(ARB_uniform_buffer_object, Apis::DESKTOP, 2009),
    Offer::new(ARB_fragment_coord_conventions, Apis::DESKTOP, 2009),
    Offer::new(ARB_explicit_attrib_location, Apis::DESKTOP, 2009),
    Offer::new(ARB_texture_gather, Apis::DESKTOP, 2009).needs(&[GatherExtended]),
    Offer::new(ARB_texture_query_lod, Apis::DESKTOP, 2009),
    Offer::new(ARB_ES2_compatibility, Apis::DESKTOP, 2009),
    Offer::new(AMD_conservative_depth, Apis::DESKTOP, 2009),
    Offer::new(ARB_shader_stencil_export, Apis::DESKTOP, 2009).needs(&[StencilExport]),
    Offer::new(AMD_shader_stencil_export, Apis::DESKTOP, 2010).needs(&[StencilExport]),
    Offer::new(ARB_shading_language_include, Apis::DESKTOP, 2010),
    Offer::new(ARB_shader_bit_encoding, Apis::DESKTOP, 2010),
    Offer::new(ARB_gpu_shader5, Apis::DESKTOP, 2010).since(32).needs(GPU_SHADER5),
    Offer::new(ARB_gpu_shader_fp64, Apis::DESKTOP, 2010).since(32).needs(&[Float64]),
    Offer::new(ARB_shader_subroutine, Apis::DESKTOP, 2010).since(31),
    Offer::new(ARB_tessellation_shader, Apis::DESKTOP, 2010).since(32).needs(&[Tessellation]),
    Offer::new(ARB_get_program_binary, Apis::DESKTOP, 2010),
    Offer::new(ARB_separate_shader_objects, Apis::DESKTOP, 2010),
    Offer::new(ARB_shader_precision, Apis::DESKTOP, 2010).since(32),
    Offer::new(ARB_conservative_depth, Apis::DESKTOP, 2011),
    Offer::new(ARB_shader_atomic_counters, Apis::DESKTOP, 2011).needs(&[FragmentStores]),
    Offer::new(ARB_shader_image_load_store, Apis::DESKTOP, 2011).since(30).needs(IMAGES),
    Offer::new(ARB_shading_language_420pack, Apis::DESKTOP, 2011),
    Offer::new(ARB_shading_language_packing, Apis::DESKTOP, 2011),
    Offer::new(ARB_ES3_compatibility, Apis::DESKTOP, 2012).since(33),
    Offer::new(ARB_arrays_of_arrays, Apis::DESKTOP, 2012),
    Offer::new(ARB_compute_shader, Apis::DESKTOP, 2012).since(30),
    Offer::new(ARB_explicit_uniform_location, Apis::DESKTOP, 2012),
    Offer::new(ARB_fragment_layer_viewport, Apis::DESKTOP, 2012)
        .since(32)
        .needs(&[GeometryShader, MultiViewport]),
    Offer::new(ARB_program_interface_query, Apis::DESKTOP, 2012),
    Offer::new(ARB_shader_image_size, Apis::DESKTOP, 2012).since(30).needs(IMAGES),
    Offer::new(ARB_shader_storage_buffer_object, Apis::DESKTOP, 2012).needs(&[FragmentStores]),
    Offer::new(ARB_texture_query_levels, Apis::DESKTOP, 2012),
    Offer::new(AMD_vertex_shader_layer, Apis::DESKTOP, 2012).since(30).needs(&[ViewportIndexLayer]),
    Offer::new(AMD_vertex_shader_viewport_index, Apis::DESKTOP, 2012)
        .since(32)
        .needs(&[ViewportIndexLayer, MultiViewport]),
    Offer::new(AMD_shader_trinary_minmax, Apis::DESKTOP, 2012),
    Offer::new(ARB_enhanced_layouts, Apis::DESKTOP, 2013).since(31),
    Offer::new(ARB_shader_draw_parameters, Apis::DESKTOP, 2013).since(31).needs(&[DrawParameters]),
    Offer::new(ARB_shader_group_vote, Apis::DESKTOP, 2013).needs(&[SubgroupVote]),
    Offer::new(EXT_shader_integer_mix, Apis::DESKTOP_ES2, 2013).since(30),
    Offer::new(ARB_ES3_1_compatibility, Apis::DESKTOP, 2014).since(44),
    Offer::new(KHR_blend_equation_advanced, Apis::DESKTOP_ES2, 2014).since(30),
    Offer::new(ARB_cull_distance, Apis::DESKTOP, 2014).since(30).needs(&[CullDistance]),
    Offer::new(ARB_derivative_control, Apis::DESKTOP, 2014).since(32),
    Offer::new(ARB_shader_texture_image_samples, Apis::DESKTOP, 2014).since(32),
    Offer::new(ARB_ES3_2_compatibility, Apis::DESKTOP, 2015).since(45),
    Offer::new(ARB_gpu_shader_int64, Apis::DESKTOP, 2015).since(40).needs(&[Int64]),
    Offer::new(ARB_parallel_shader_compile, Apis::DESKTOP, 2015),
    Offer::new(ARB_shader_atomic_counter_ops, Apis::DESKTOP, 2015).since(31).needs(&[FragmentStores]),
    Offer::new(ARB_shader_viewport_layer_array, Apis::DESKTOP, 2015).since(41).needs(&[ViewportIndexLayer]),
    Offer::new(MESA_shader_integer_functions, Apis::DESKTOP_ES2, 2016).since(30),
    Offer::new(ARB_gl_spirv, Apis::DESKTOP, 2016).since(33),
    Offer::new(ARB_spirv_extensions, Apis::DESKTOP, 2016).since(33),
    Offer::new(KHR_parallel_shader_compile, Apis::DESKTOP_ES2, 2017),
    Offer::new(OES_fragment_precision_high, Apis::ES2, 2005),
    Offer::new(OES_standard_derivatives, Apis::ES2, 2005),
    Offer::new(OES_get_program_binary, Apis::ES2, 2008),
    Offer::new(EXT_frag_depth, Apis::ES2, 2010),
    Offer::new(EXT_shader_texture_lod, Apis::ES2, 2010),
    Offer::new(EXT_separate_shader_objects, Apis::ES2, 2013),
    Offer::new(EXT_shader_implicit_conversions, Apis::ES2, 2013).since(31),
    Offer::new(EXT_geometry_shader, Apis::ES2, 2013).since(31).needs(&[GeometryShader]),
    Offer::new(EXT_geometry_point_size, Apis::ES2, 2013)
        .since(31)
        .needs(&[GeometryShader, GeometryPointSize]),
    Offer::new(EXT_gpu_shader5, Apis::ES2, 2013).since(31).needs(&[DynamicIndexing, GatherExtended]),
    Offer::new(EXT_shader_io_blocks, Apis::ES2, 2013).since(31),
    Offer::new(EXT_tessellation_shader, Apis::ES2, 2013).since(31).needs(&[Tessellation]),
    Offer::new(EXT_tessellation_point_size, Apis::ES2, 2013)
        .since(31)
        .needs(&[Tessellation, GeometryPointSize]),
    Offer::new(EXT_primitive_bounding_box, Apis::ES2, 2014).since(31),
    Offer::new(OES_geometry_shader, Apis::ES2, 2014).since(31).needs(&[GeometryShader]),
    Offer::new(OES_geometry_point_size, Apis::ES2, 2014)
        .since(31)
        .needs(&[GeometryShader, GeometryPointSize]),
    Offer::new(OES_gpu_shader5, Apis::ES2, 2014).since(31).needs(&[DynamicIndexing, GatherExtended]),
    Offer::new(OES_sample_variables, Apis::ES2, 2014).since(30).needs(&[SampleRateShading]),
    Offer::new(OES_shader_image_atomic, Apis::ES2, 2014).since(31),
    Offer::new(OES_shader_io_blocks, Apis::ES2, 2014).since(31),
    Offer::new(OES_shader_multisample_interpolation, Apis::ES2, 2014).since(30).needs(&[SampleRateShading]),
    Offer::new(OES_tessellation_shader, Apis::ES2, 2014).since(31).needs(&[Tessellation]),
    Offer::new(OES_tessellation_point_size, Apis::ES2, 2014)
        .since(31)
        .needs(&[Tessellation, GeometryPointSize]),
    Offer::new(NV_shader_noperspective_interpolation, Apis::ES2, 2014).since(30),
    Offer::new(EXT_conservative_depth, Apis::ES2, 2016).since(30),
    Offer::new(EXT_shader_non_constant_global_initializers, Apis::ES2, 2016),
    Offer::new(EXT_clip_cull_distance, Apis::ES2, 2016).since(30).needs(&[ClipDistance, CullDistance]),
];
