//! The tables of optional Vulkan features. Each has a name by which a setting switches it off.
//!
//! A [`Capability`] may decide what GL offers. A [`Technique`] only changes how the back end does its work.

use std::ffi::CStr;

use ash::{ext, khr, vk};

/// Declares the feature structures that the table reads, each with the extension that brings it.
macro_rules! features {
    ($($field:ident: $structure:ident $(in $extension:expr)?,)*) => {
        #[derive(Default)]
        pub(crate) struct Features {
            pub core: vk::PhysicalDeviceFeatures,
            $(pub $field: vk::$structure<'static>,)*
        }

        impl Features {
            /// Links the structures that a device with these extensions understands.
            pub fn chain(&mut self, has: impl Fn(&CStr) -> bool) -> vk::PhysicalDeviceFeatures2<'_> {
                let mut chain = vk::PhysicalDeviceFeatures2::default().features(self.core);
                $(if [$($extension)?].into_iter().all(&has) {
                    chain = chain.push_next(&mut self.$field);
                })*
                chain
            }
        }
    };
}

features! {
    v11: PhysicalDeviceVulkan11Features,
    v12: PhysicalDeviceVulkan12Features,
    v13: PhysicalDeviceVulkan13Features,
    border: PhysicalDeviceCustomBorderColorFeaturesEXT in ext::custom_border_color::NAME,
    border_swizzle: PhysicalDeviceBorderColorSwizzleFeaturesEXT in ext::border_color_swizzle::NAME,
    clip_control: PhysicalDeviceDepthClipControlFeaturesEXT in ext::depth_clip_control::NAME,
    condition: PhysicalDeviceConditionalRenderingFeaturesEXT in ext::conditional_rendering::NAME,
    cube: PhysicalDeviceNonSeamlessCubeMapFeaturesEXT in ext::non_seamless_cube_map::NAME,
    divisor: PhysicalDeviceVertexAttributeDivisorFeaturesKHR in ext::vertex_attribute_divisor::NAME,
    dynamic2: PhysicalDeviceExtendedDynamicState2FeaturesEXT in ext::extended_dynamic_state2::NAME,
    dynamic3: PhysicalDeviceExtendedDynamicState3FeaturesEXT in ext::extended_dynamic_state3::NAME,
    feedback: PhysicalDeviceTransformFeedbackFeaturesEXT in ext::transform_feedback::NAME,
    formats4444: PhysicalDevice4444FormatsFeaturesEXT in ext::_4444_formats::NAME,
    generated: PhysicalDevicePrimitivesGeneratedQueryFeaturesEXT in ext::primitives_generated_query::NAME,
    index8: PhysicalDeviceIndexTypeUint8FeaturesKHR in ext::index_type_uint8::NAME,
    library: PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT in ext::graphics_pipeline_library::NAME,
    lines: PhysicalDeviceLineRasterizationFeaturesKHR in ext::line_rasterization::NAME,
    loop_layout: PhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT
        in ext::attachment_feedback_loop_layout::NAME,
    loop_state: PhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT
        in ext::attachment_feedback_loop_dynamic_state::NAME,
    provoking: PhysicalDeviceProvokingVertexFeaturesEXT in ext::provoking_vertex::NAME,
    restart: PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT
        in ext::primitive_topology_list_restart::NAME,
    robustness: PhysicalDeviceRobustness2FeaturesEXT in ext::robustness2::NAME,
    slice: PhysicalDeviceImage2DViewOf3DFeaturesEXT in ext::image_2d_view_of_3d::NAME,
    vertex_input: PhysicalDeviceVertexInputDynamicStateFeaturesEXT in ext::vertex_input_dynamic_state::NAME,
}

/// A row is: the variant, its name, the extensions and the feature bits that it needs.
macro_rules! capabilities {
    ($(#[$about:meta])* $visibility:vis enum $table:ident; $(
        $(#[$doc:meta])* $variant:ident $name:literal [$($extension:expr),*] $($group:ident.$bit:ident)*;
    )*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $visibility enum $table {
            $($(#[$doc])* $variant,)*
        }

        impl $table {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|row| row.name() == name)
            }

            /// The name that settings use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub(crate) fn extensions(self) -> &'static [&'static CStr] {
                match self {
                    $(Self::$variant => const { &[$($extension),*] },)*
                }
            }

            pub(crate) fn is_in(self, features: &Features) -> bool {
                match self {
                    $(Self::$variant => ![$(features.$group.$bit),*].contains(&vk::FALSE),)*
                }
            }

            pub(crate) fn enable(self, features: &mut Features) {
                match self {
                    $(Self::$variant => { $(features.$group.$bit = vk::TRUE;)* })*
                }
            }
        }
    };
}

capabilities! {
    /// Something that a Vulkan 1.3 device may lack.
    pub enum Capability;
    AlphaToOne "alpha-to-one" [] core.alpha_to_one;
    Anisotropy "anisotropy" [] core.sampler_anisotropy;
    /// Without it a view with a swizzle can have only a white or a transparent black border.
    BorderColorSwizzle "border-color-swizzle" [ext::border_color_swizzle::NAME]
        border_swizzle.border_color_swizzle;
    /// Lines that follow the diamond-exit rule.
    BresenhamLines "bresenham-lines" [ext::line_rasterization::NAME] lines.bresenham_lines;
    ClipDistance "clip-distance" [] core.shader_clip_distance;
    CompressionAstc "astc" [] core.texture_compression_astc_ldr;
    CompressionBc "bc" [] core.texture_compression_bc;
    CompressionEtc2 "etc2" [] core.texture_compression_etc2;
    CubeArray "cube-array" [] core.image_cube_array;
    CullDistance "cull-distance" [] core.shader_cull_distance;
    /// Without it a sampler takes the nearest of Vulkan's three fixed border colours.
    CustomBorderColor "custom-border-color" [ext::custom_border_color::NAME] border.custom_border_colors;
    DepthBiasClamp "depth-bias-clamp" [] core.depth_bias_clamp;
    DepthBounds "depth-bounds" [] core.depth_bounds;
    DepthClamp "depth-clamp" [] core.depth_clamp;
    /// Clip-space depth from -1 to 1. Without it the last vertex stage must remap depth.
    DepthClipControl "depth-clip-control" [ext::depth_clip_control::NAME] clip_control.depth_clip_control;
    DrawIndirectCount "draw-indirect-count" [] v12.draw_indirect_count;
    DrawIndirectFirstInstance "draw-indirect-first-instance" [] core.draw_indirect_first_instance;
    DrawParameters "draw-parameters" [] v11.shader_draw_parameters;
    DualSourceBlend "dual-source-blend" [] core.dual_src_blend;
    DynamicBlend "dynamic-blend" [ext::extended_dynamic_state3::NAME, ext::extended_dynamic_state2::NAME]
        dynamic3.extended_dynamic_state3_color_blend_enable
        dynamic3.extended_dynamic_state3_color_blend_equation
        dynamic3.extended_dynamic_state3_color_write_mask
        dynamic3.extended_dynamic_state3_logic_op_enable
        dynamic2.extended_dynamic_state2_logic_op;
    /// Indexing arrays of samplers, blocks and images by a uniform expression.
    DynamicIndexing "dynamic-indexing" []
        core.shader_sampled_image_array_dynamic_indexing core.shader_storage_image_array_dynamic_indexing
        core.shader_uniform_buffer_array_dynamic_indexing core.shader_storage_buffer_array_dynamic_indexing;
    DynamicRaster "dynamic-raster" [ext::extended_dynamic_state3::NAME]
        dynamic3.extended_dynamic_state3_polygon_mode
        dynamic3.extended_dynamic_state3_depth_clamp_enable
        dynamic3.extended_dynamic_state3_provoking_vertex_mode
        dynamic3.extended_dynamic_state3_line_rasterization_mode
        dynamic3.extended_dynamic_state3_line_stipple_enable;
    DynamicVertexInput "dynamic-vertex-input" [ext::vertex_input_dynamic_state::NAME]
        vertex_input.vertex_input_dynamic_state;
    FillModeNonSolid "fill-mode-non-solid" [] core.fill_mode_non_solid;
    Float64 "float64" [] core.shader_float64;
    Formats4444 "formats-4444" [ext::_4444_formats::NAME]
        formats4444.format_a4r4g4b4 formats4444.format_a4b4g4r4;
    FragmentStores "fragment-stores" [] core.fragment_stores_and_atomics;
    FullIndexRange "full-index-range" [] core.full_draw_index_uint32;
    GatherExtended "gather-extended" [] core.shader_image_gather_extended;
    GeometryPointSize "geometry-point-size" [] core.shader_tessellation_and_geometry_point_size;
    GeometryShader "geometry-shader" [] core.geometry_shader;
    GeometryStreams "geometry-streams" [ext::transform_feedback::NAME] feedback.geometry_streams;
    /// One slice of a 3D image as a 2D storage image.
    ImageSliceView "image-slice-view" [ext::image_2d_view_of_3d::NAME] slice.image2_d_view_of3_d;
    IndependentBlend "independent-blend" [] core.independent_blend;
    IndexUint8 "index-uint8" [ext::index_type_uint8::NAME] index8.index_type_uint8;
    Int64 "int64" [] core.shader_int64;
    LargePoints "large-points" [] core.large_points;
    /// Primitive restart in list topologies. Without it the recorder ignores restart there.
    ListRestart "list-restart" [ext::primitive_topology_list_restart::NAME]
        restart.primitive_topology_list_restart;
    LogicOp "logic-op" [] core.logic_op;
    MirrorClampToEdge "mirror-clamp-to-edge" [] v12.sampler_mirror_clamp_to_edge;
    /// Without it the recorder issues indirect draws one by one.
    MultiDrawIndirect "multi-draw-indirect" [] core.multi_draw_indirect;
    MultiViewport "multi-viewport" [] core.multi_viewport;
    NativeDivisor "native-divisor" [ext::vertex_attribute_divisor::NAME]
        divisor.vertex_attribute_instance_rate_divisor;
    NativeFeedback "native-feedback" [ext::transform_feedback::NAME] feedback.transform_feedback;
    NonSeamlessCube "non-seamless-cube" [ext::non_seamless_cube_map::NAME] cube.non_seamless_cube_map;
    PatchRestart "patch-restart" [ext::primitive_topology_list_restart::NAME]
        restart.primitive_topology_patch_list_restart;
    PipelineLibrary "pipeline-library" [ext::graphics_pipeline_library::NAME, khr::pipeline_library::NAME]
        library.graphics_pipeline_library;
    PipelineStatistics "pipeline-statistics" [] core.pipeline_statistics_query;
    PostDepthCoverage "post-depth-coverage" [ext::post_depth_coverage::NAME];
    PreciseOcclusion "precise-occlusion" [] core.occlusion_query_precise;
    PrimitivesGenerated "primitives-generated"
        [ext::primitives_generated_query::NAME, ext::transform_feedback::NAME]
        generated.primitives_generated_query
        generated.primitives_generated_query_with_rasterizer_discard
        generated.primitives_generated_query_with_non_zero_streams;
    ProvokingVertexLast "provoking-vertex-last" [ext::provoking_vertex::NAME] provoking.provoking_vertex_last;
    PushDescriptors "push-descriptors" [khr::push_descriptor::NAME];
    /// Reads past the end of a buffer or an image give zeros.
    Robustness2 "robustness2" [ext::robustness2::NAME]
        robustness.robust_buffer_access2 robustness.robust_image_access2;
    SampleRateShading "sample-rate-shading" [] core.sample_rate_shading;
    SamplerMinMax "sampler-min-max" [] v12.sampler_filter_minmax;
    ScalarBlockLayout "scalar-block-layout" [] v12.scalar_block_layout;
    SmoothLines "smooth-lines" [ext::line_rasterization::NAME] lines.smooth_lines;
    StencilExport "stencil-export" [ext::shader_stencil_export::NAME];
    /// Lines of a kind that the device cannot stipple are drawn aliased while they have a pattern.
    StippledLines "stippled-lines" [ext::line_rasterization::NAME] lines.stippled_bresenham_lines;
    StorageImageExtendedFormats "storage-image-extended-formats" []
        core.shader_storage_image_extended_formats;
    StorageImageMultisample "storage-image-multisample" [] core.shader_storage_image_multisample;
    StorageReadWithoutFormat "storage-read-without-format" [] core.shader_storage_image_read_without_format;
    StorageWriteWithoutFormat "storage-write-without-format" []
        core.shader_storage_image_write_without_format;
    SubgroupBallot "subgroup-ballot" [ext::shader_subgroup_ballot::NAME];
    SubgroupVote "subgroup-vote" [ext::shader_subgroup_vote::NAME];
    Swapchain "swapchain" [khr::swapchain::NAME];
    Tessellation "tessellation" [] core.tessellation_shader;
    Timestamps "timestamps" [];
    /// Native, or emulated by stores from the vertex stage.
    TransformFeedback "transform-feedback" [];
    /// Divisors above 1: native, or by repeating elements on the CPU.
    VertexDivisor "vertex-divisor" [];
    VertexStores "vertex-stores" [] core.vertex_pipeline_stores_and_atomics;
    /// Writing the layer and the viewport index from vertex and tessellation stages.
    ViewportIndexLayer "viewport-index-layer" [ext::shader_viewport_index_layer::NAME]
        v12.shader_output_layer v12.shader_output_viewport_index;
    WideLines "wide-lines" [] core.wide_lines;
}

capabilities! {
    /// An optional feature that the back end does without, unseen, where a device lacks it.
    pub(crate) enum Technique;
    /// Without it a sampler with a border is made for one swizzle.
    BorderSwizzleFromImage "border-swizzle-from-image"
        [ext::border_color_swizzle::NAME, ext::custom_border_color::NAME]
        border_swizzle.border_color_swizzle_from_image;
    /// Reading the GPU's clock. Without either of these, a timestamp is submitted and waited for.
    CalibratedTimestamps "calibrated-timestamps" [khr::calibrated_timestamps::NAME];
    OlderCalibratedTimestamps "older-calibrated-timestamps" [ext::calibrated_timestamps::NAME];
    /// Without it the CPU waits for a condition's query.
    ConditionalRendering "conditional-rendering" [ext::conditional_rendering::NAME]
        condition.conditional_rendering;
    /// Sampling an attachment that is being written. Without it, a copy is sampled.
    FeedbackLoops "feedback-loops"
        [ext::attachment_feedback_loop_layout::NAME, ext::attachment_feedback_loop_dynamic_state::NAME]
        loop_layout.attachment_feedback_loop_layout loop_state.attachment_feedback_loop_dynamic_state;
    /// Indexing arrays of buffer textures by a uniform expression. It only needs enabling.
    TexelBufferIndexing "texel-buffer-indexing" []
        v12.shader_uniform_texel_buffer_array_dynamic_indexing
        v12.shader_storage_texel_buffer_array_dynamic_indexing;
    /// Without it a sampler with a custom border is made for one format.
    FormatlessBorders "formatless-borders" [ext::custom_border_color::NAME]
        border.custom_border_color_without_format;
    /// Without it a report of free memory knows nothing of other processes.
    MemoryBudget "memory-budget" [ext::memory_budget::NAME];
    RectangularLines "rectangular-lines" [ext::line_rasterization::NAME] lines.rectangular_lines;
    StippledRectangularLines "stippled-rectangular-lines" [ext::line_rasterization::NAME]
        lines.rectangular_lines lines.stippled_rectangular_lines;
    StippledSmoothLines "stippled-smooth-lines" [ext::line_rasterization::NAME] lines.stippled_smooth_lines;
}

impl Capability {
    /// What this is of no use without.
    pub(crate) fn prerequisites(self) -> &'static [Self] {
        match self {
            Self::BorderColorSwizzle => &[Self::CustomBorderColor],
            Self::DynamicRaster => &[Self::ProvokingVertexLast, Self::BresenhamLines],
            Self::StippledLines => &[Self::BresenhamLines],
            Self::GeometryStreams => &[Self::NativeFeedback, Self::GeometryShader],
            // Emulated feedback cannot capture from these stages.
            Self::GeometryShader | Self::Tessellation | Self::PrimitivesGenerated => &[Self::NativeFeedback],
            Self::PatchRestart => &[Self::NativeFeedback, Self::Tessellation],

            _ => &[],
        }
    }
}

/// A set of capabilities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Capabilities(u128);

impl Capabilities {
    #[inline]
    pub fn has(self, capability: Capability) -> bool {
        self.0 >> capability as u32 & 1 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Capability> {
        Capability::ALL.iter().copied().filter(move |&capability| self.has(capability))
    }
}

impl FromIterator<Capability> for Capabilities {
    fn from_iter<I: IntoIterator<Item = Capability>>(capabilities: I) -> Self {
        Self(capabilities.into_iter().fold(0, |set, capability| set | 1 << capability as u32))
    }
}
