//! The extensions that change the shading language, and how glslang is brought to accept each.

/// What `#extension` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Behavior {
    Require,
    Enable,
    Warn,
    Disable,
}

impl Behavior {
    pub(crate) fn from_word(word: &str) -> Option<Self> {
        match word {
            "require" => Some(Self::Require),
            "enable" => Some(Self::Enable),
            "warn" => Some(Self::Warn),
            "disable" => Some(Self::Disable),
            _ => None,
        }
    }
}

/// In a table of versions: none has it.
pub(crate) const NEVER: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extension {
    pub name: &'static str,
    /// The first GLSL version that may enable it.
    pub desktop: u16,
    /// The first GLSL ES version that may enable it.
    pub es: u16,
    /// The extension to enable in glslang, if it has one that serves.
    pub native: Option<&'static str>,
    /// The desktop version under which glslang knows all of it, or 0. A shader is raised to this
    /// version only if glslang refuses it under its own.
    pub complete_in: u16,
}

const fn desktop(name: &'static str, complete_in: u16) -> Extension {
    Extension { name, desktop: 110, es: NEVER, native: Some(name), complete_in }
}

const fn es(name: &'static str, es: u16) -> Extension {
    Extension { name, desktop: NEVER, es, native: Some(name), complete_in: 0 }
}

impl Extension {
    const fn also_es(self, es: u16) -> Self {
        Self { es, ..self }
    }

    /// glslang has its features only in desktop GLSL.
    const fn as_desktop(self, complete_in: u16) -> Self {
        Self { complete_in, ..self }
    }

    /// glslang does not know the name.
    const fn foreign(self) -> Self {
        Self { native: None, ..self }
    }

    /// glslang knows its features under another name.
    const fn through(self, native: &'static str) -> Self {
        Self { native: Some(native), ..self }
    }
}

pub(crate) const EXTENSIONS: &[Extension] = &[
    desktop("GL_AMD_conservative_depth", 420).through("GL_ARB_conservative_depth"),
    desktop("GL_AMD_shader_stencil_export", 140).through("GL_ARB_shader_stencil_export"),
    desktop("GL_AMD_shader_trinary_minmax", 0).foreign(),
    desktop("GL_AMD_vertex_shader_layer", 450).through("GL_ARB_shader_viewport_layer_array"),
    desktop("GL_AMD_vertex_shader_viewport_index", 450).through("GL_ARB_shader_viewport_layer_array"),
    desktop("GL_ARB_ES3_1_compatibility", 450).foreign(),
    desktop("GL_ARB_arrays_of_arrays", 430).foreign(),
    desktop("GL_ARB_compatibility", 0).foreign(),
    desktop("GL_ARB_compute_shader", 430),
    desktop("GL_ARB_conservative_depth", 420),
    desktop("GL_ARB_cull_distance", 450),
    desktop("GL_ARB_derivative_control", 400),
    desktop("GL_ARB_draw_buffers", 0).foreign(),
    desktop("GL_ARB_draw_instanced", 140),
    desktop("GL_ARB_enhanced_layouts", 440),
    desktop("GL_ARB_explicit_attrib_location", 330),
    desktop("GL_ARB_explicit_uniform_location", 430),
    desktop("GL_ARB_fragment_coord_conventions", 150),
    desktop("GL_ARB_fragment_layer_viewport", 430).foreign(),
    desktop("GL_ARB_gpu_shader5", 400),
    desktop("GL_ARB_gpu_shader_fp64", 400),
    desktop("GL_ARB_gpu_shader_int64", 450),
    desktop("GL_ARB_post_depth_coverage", 420),
    desktop("GL_ARB_sample_shading", 400),
    desktop("GL_ARB_separate_shader_objects", 410),
    desktop("GL_ARB_shader_atomic_counter_ops", 450),
    desktop("GL_ARB_shader_atomic_counters", 420),
    desktop("GL_ARB_shader_ballot", 450),
    desktop("GL_ARB_shader_bit_encoding", 330),
    desktop("GL_ARB_shader_clock", 450),
    desktop("GL_ARB_shader_draw_parameters", 440),
    desktop("GL_ARB_shader_group_vote", 430),
    desktop("GL_ARB_shader_image_load_store", 420),
    desktop("GL_ARB_shader_image_size", 430),
    desktop("GL_ARB_shader_precision", 0).foreign(),
    desktop("GL_ARB_shader_stencil_export", 140),
    desktop("GL_ARB_shader_storage_buffer_object", 430),
    desktop("GL_ARB_shader_subroutine", 0).foreign(),
    desktop("GL_ARB_shader_texture_image_samples", 450),
    desktop("GL_ARB_shader_texture_lod", 0),
    desktop("GL_ARB_shader_viewport_layer_array", 450),
    desktop("GL_ARB_shading_language_420pack", 420),
    desktop("GL_ARB_shading_language_include", 0).foreign(),
    desktop("GL_ARB_shading_language_packing", 420),
    desktop("GL_ARB_tessellation_shader", 400),
    desktop("GL_ARB_texture_cube_map_array", 400),
    desktop("GL_ARB_texture_gather", 400),
    desktop("GL_ARB_texture_multisample", 150),
    desktop("GL_ARB_texture_query_levels", 430).foreign(),
    desktop("GL_ARB_texture_query_lod", 400),
    desktop("GL_ARB_texture_rectangle", 0),
    desktop("GL_ARB_uniform_buffer_object", 140),
    desktop("GL_ARB_vertex_attrib_64bit", 410),
    desktop("GL_ARB_viewport_array", 410),
    desktop("GL_EXT_draw_instanced", 140).also_es(100),
    desktop("GL_EXT_gpu_shader4", 130).foreign(),
    desktop("GL_EXT_shader_image_load_formatted", 420),
    desktop("GL_EXT_shader_integer_mix", 450).also_es(300),
    desktop("GL_EXT_texture_array", 130),
    desktop("GL_EXT_texture_shadow_lod", 0).also_es(300),
    desktop("GL_EXT_vertex_attrib_64bit", 410).through("GL_ARB_vertex_attrib_64bit"),
    desktop("GL_KHR_blend_equation_advanced", 0).also_es(300),
    desktop("GL_MESA_shader_integer_functions", 400).foreign(),
    es("GL_ANDROID_extension_pack_es31a", 310),
    es("GL_EXT_blend_func_extended", 100),
    es("GL_EXT_clip_cull_distance", 300).foreign().as_desktop(450),
    es("GL_EXT_conservative_depth", 300),
    es("GL_EXT_draw_buffers", 100).foreign(),
    es("GL_EXT_frag_depth", 100),
    es("GL_EXT_geometry_point_size", 310),
    es("GL_EXT_geometry_shader", 310),
    es("GL_EXT_gpu_shader5", 310),
    es("GL_EXT_primitive_bounding_box", 310),
    es("GL_EXT_separate_shader_objects", 100).foreign().as_desktop(410),
    es("GL_EXT_shader_implicit_conversions", 310),
    es("GL_EXT_shader_io_blocks", 310),
    es("GL_EXT_shader_non_constant_global_initializers", 100),
    es("GL_EXT_shader_texture_lod", 100),
    es("GL_EXT_shadow_samplers", 100),
    es("GL_EXT_tessellation_point_size", 310),
    es("GL_EXT_tessellation_shader", 310),
    es("GL_EXT_texture_buffer", 310),
    es("GL_EXT_texture_cube_map_array", 310),
    es("GL_NV_draw_buffers", 100).foreign(),
    es("GL_NV_image_formats", 310).foreign().as_desktop(450),
    es("GL_NV_shader_noperspective_interpolation", 300),
    es("GL_OES_EGL_image_external", 100),
    es("GL_OES_EGL_image_external_essl3", 300),
    es("GL_OES_geometry_point_size", 310),
    es("GL_OES_geometry_shader", 310),
    es("GL_OES_gpu_shader5", 310),
    es("GL_OES_primitive_bounding_box", 310),
    es("GL_OES_sample_variables", 300).as_desktop(450),
    es("GL_OES_shader_image_atomic", 310),
    es("GL_OES_shader_io_blocks", 310),
    es("GL_OES_shader_multisample_interpolation", 300).as_desktop(450),
    es("GL_OES_standard_derivatives", 100),
    es("GL_OES_tessellation_point_size", 310),
    es("GL_OES_tessellation_shader", 310),
    es("GL_OES_texture_3D", 100),
    es("GL_OES_texture_buffer", 310),
    es("GL_OES_texture_cube_map_array", 310),
    es("GL_OES_texture_storage_multisample_2d_array", 310),
    es("GL_OES_viewport_array", 310).foreign().as_desktop(450),
];

/// What `GL_ANDROID_extension_pack_es31a` enables with it.
pub(crate) const ANDROID_PACK: [&str; 12] = [
    "GL_EXT_geometry_shader",
    "GL_EXT_gpu_shader5",
    "GL_EXT_primitive_bounding_box",
    "GL_EXT_shader_io_blocks",
    "GL_EXT_tessellation_shader",
    "GL_EXT_texture_buffer",
    "GL_EXT_texture_cube_map_array",
    "GL_KHR_blend_equation_advanced",
    "GL_OES_sample_variables",
    "GL_OES_shader_image_atomic",
    "GL_OES_shader_multisample_interpolation",
    "GL_OES_texture_storage_multisample_2d_array",
];

/// The name of every extension whose GLSL the translator accepts.
pub(crate) fn known_extensions() -> impl Iterator<Item = &'static str> {
    EXTENSIONS.iter().map(|extension| extension.name)
}
