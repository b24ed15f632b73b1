//! What a context tells the compiler: its languages, extensions and limits.

use serde::{Deserialize, Serialize};
use verglas_reflect::Stage;

use crate::dialect;

/// The kind of context that compiles a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Api {
    /// Desktop GL with the fixed-function built-ins.
    Compatibility,
    /// Desktop GL without them.
    Core,
    /// OpenGL ES.
    Es,
}

bitflags::bitflags! {
    /// Mistakes of real games that the compiler lets pass. No valid shader can tell, so the default is all.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Tolerance: u32 {
        /// `#extension` after the first declaration of a desktop shader.
        const LATE_EXTENSION = 1;
        /// GLSL 1.20 features in a GLSL 1.10 shader.
        const GLSL_120_IN_110 = 1 << 1;
        /// A built-in variable declared again, as it already is.
        const REDECLARED_BUILTINS = 1 << 2;
        /// An advertised extension that a desktop shader uses without `#extension`.
        const IMPLICIT_EXTENSIONS = 1 << 3;
        /// The compatibility profile's built-ins in a shader, or a context, of the core profile.
        const COMPATIBILITY = 1 << 4;
        /// An assignment to an input, which is left out.
        const WRITTEN_INPUTS = 1 << 5;
        /// A local constant whose value is not constant.
        const COMPUTED_CONSTANTS = 1 << 6;
        /// A lookup with a bias in a vertex shader.
        const VERTEX_BIAS = 1 << 7;
        /// A struct that is defined inside another, after GLSL 1.10.
        const NESTED_STRUCTS = 1 << 8;
        /// A layout qualifier on a function's parameter.
        const PARAMETER_LAYOUTS = 1 << 9;
        /// GLSL 1.30 features in a shader with no `#version`.
        const GLSL_130_UNVERSIONED = 1 << 10;
        /// A varying whose interpolation differs between desktop stages.
        const INTERPOLATION_MISMATCH = 1 << 11;
        /// In a desktop context, GLSL ES shaders that take derivatives without the extension, differ in the
        /// precision of a uniform, or are linked with shaders of another version.
        const RELAXED_ES = 1 << 12;
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::all()
    }
}

/// The language that a context accepts. The default is a GL 4.6 compatibility context with every
/// extension that the translator knows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// The kind of context.
    pub api: Api,
    /// The newest desktop `#version` on offer, such as 460, or 0 for none.
    pub desktop_version: u16,
    /// The newest ES `#version` on offer, such as 320, or 0 for none.
    pub es_version: u16,
    /// The advertised extensions, such as `GL_ARB_gpu_shader5`. Those without GLSL are ignored.
    pub extensions: Vec<String>,
    /// The values of the `gl_Max*` constants.
    pub limits: Limits,
    /// Whether deprecated features are errors.
    pub forward_compatible: bool,
    /// The mistakes to let pass.
    pub tolerance: Tolerance,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            api: Api::Compatibility,
            desktop_version: 460,
            es_version: 320,
            extensions: dialect::known_extensions().map(String::from).collect(),
            limits: Limits::default(),
            forward_compatible: false,
            tolerance: Tolerance::default(),
        }
    }
}

/// The choices that the specification leaves to a link: what is active, where it goes, and how blocks are laid out.
/// An application may store the answers beside a program binary, so a binary is linked as it was when it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rules {
    /// All that `main` can reach is active, and is numbered by its first use. A `shared` storage block is std140.
    Version1,
    /// As Mesa: what can affect the result is active, and is numbered as declared. A `shared` storage block is std430.
    #[default]
    Version2,
}

/// The limits that GL states once for each stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StageLimits {
    /// `GL_MAX_*_UNIFORM_COMPONENTS`.
    pub uniform_components: u32,
    /// `GL_MAX_*_TEXTURE_IMAGE_UNITS`.
    pub texture_units: u32,
    /// `GL_MAX_*_INPUT_COMPONENTS`.
    pub input_components: u32,
    /// `GL_MAX_*_OUTPUT_COMPONENTS`.
    pub output_components: u32,
    /// `GL_MAX_*_IMAGE_UNIFORMS`.
    pub images: u32,
    /// `GL_MAX_*_ATOMIC_COUNTERS`.
    pub atomic_counters: u32,
    /// `GL_MAX_*_ATOMIC_COUNTER_BUFFERS`.
    pub atomic_counter_buffers: u32,
    /// `GL_MAX_*_UNIFORM_BLOCKS`.
    pub uniform_blocks: u32,
    /// `GL_MAX_*_SHADER_STORAGE_BLOCKS`.
    pub storage_blocks: u32,
}

impl Default for StageLimits {
    fn default() -> Self {
        Self {
            uniform_components: 16384,
            texture_units: 32,
            input_components: 128,
            output_components: 128,
            images: 16,
            atomic_counters: 4096,
            atomic_counter_buffers: 8,
            uniform_blocks: 14,
            storage_blocks: 16,
        }
    }
}

/// Declares [`Limits`] from rows of GL name, field and default.
macro_rules! limits {
    ($($name:literal $field:ident: $type:ty = $default:expr,)*) => {
        /// A context's limits, as far as shaders see them. The defaults are those of a large device.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub struct Limits {
            /// The limits of each stage, in pipeline order with compute last.
            pub stages: [StageLimits; 6],
            $(#[doc = concat!("`GL_", $name, "`.")] pub $field: $type,)*
        }

        impl Default for Limits {
            fn default() -> Self {
                Self { stages: Default::default(), $($field: $default,)* }
            }
        }
    };
}

limits! {
    "MAX_LIGHTS" lights: u32 = 8,
    "MAX_CLIP_DISTANCES" clip_distances: u32 = 8,
    "MAX_CULL_DISTANCES" cull_distances: u32 = 8,
    "MAX_COMBINED_CLIP_AND_CULL_DISTANCES" combined_clip_and_cull_distances: u32 = 8,
    "MAX_TEXTURE_UNITS" texture_units: u32 = 8,
    "MAX_TEXTURE_COORDS" texture_coords: u32 = 8,
    "MAX_VERTEX_ATTRIBS" vertex_attribs: u32 = 16,
    "MAX_VARYING_COMPONENTS" varying_components: u32 = 128,
    "MAX_DRAW_BUFFERS" draw_buffers: u32 = 8,
    "MAX_DUAL_SOURCE_DRAW_BUFFERS" dual_source_draw_buffers: u32 = 1,
    "MAX_COMBINED_TEXTURE_IMAGE_UNITS" combined_texture_units: u32 = 192,
    "MIN_PROGRAM_TEXEL_OFFSET" min_texel_offset: i32 = -8,
    "MAX_PROGRAM_TEXEL_OFFSET" max_texel_offset: i32 = 7,
    "MAX_SAMPLES" samples: u32 = 4,
    "MAX_VIEWPORTS" viewports: u32 = 16,
    "MAX_IMAGE_UNITS" image_units: u32 = 96,
    "MAX_IMAGE_SAMPLES" image_samples: u32 = 4,
    "MAX_COMBINED_IMAGE_UNIFORMS" combined_images: u32 = 96,
    "MAX_COMBINED_SHADER_OUTPUT_RESOURCES" combined_output_resources: u32 = 96,
    "MAX_COMBINED_ATOMIC_COUNTERS" combined_atomic_counters: u32 = 4096,
    "MAX_COMBINED_ATOMIC_COUNTER_BUFFERS" combined_atomic_counter_buffers: u32 = 48,
    "MAX_ATOMIC_COUNTER_BUFFER_BINDINGS" atomic_counter_bindings: u32 = 8,
    "MAX_ATOMIC_COUNTER_BUFFER_SIZE" atomic_counter_buffer_size: u32 = 16384,
    "MAX_UNIFORM_LOCATIONS" uniform_locations: u32 = 98304,
    "MAX_COMBINED_UNIFORM_BLOCKS" combined_uniform_blocks: u32 = 84,
    "MAX_UNIFORM_BUFFER_BINDINGS" uniform_buffer_bindings: u32 = 84,
    "MAX_UNIFORM_BLOCK_SIZE" uniform_block_size: u32 = 65536,
    "MAX_COMBINED_SHADER_STORAGE_BLOCKS" combined_storage_blocks: u32 = 96,
    "MAX_SHADER_STORAGE_BUFFER_BINDINGS" storage_buffer_bindings: u32 = 96,
    "MAX_SHADER_STORAGE_BLOCK_SIZE" storage_block_size: u32 = 1 << 27,
    "MAX_SUBROUTINES" subroutines: u32 = 256,
    "MAX_SUBROUTINE_UNIFORM_LOCATIONS" subroutine_uniform_locations: u32 = 1024,
    "MAX_GEOMETRY_OUTPUT_VERTICES" geometry_output_vertices: u32 = 256,
    "MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS" geometry_total_output_components: u32 = 1024,
    "MAX_GEOMETRY_SHADER_INVOCATIONS" geometry_invocations: u32 = 32,
    "MAX_VERTEX_STREAMS" vertex_streams: u32 = 4,
    "MAX_PATCH_VERTICES" patch_vertices: u32 = 32,
    "MAX_TESS_GEN_LEVEL" tess_gen_level: u32 = 64,
    "MAX_TESS_PATCH_COMPONENTS" tess_patch_components: u32 = 120,
    "MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS" tess_control_total_output_components: u32 = 4096,
    "MAX_TRANSFORM_FEEDBACK_BUFFERS" feedback_buffers: u32 = 4,
    "MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS" feedback_interleaved_components: u32 = 128,
    "MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS" feedback_separate_components: u32 = 4,
    "MAX_COMPUTE_WORK_GROUP_COUNT" work_group_count: [u32; 3] = [65535; 3],
    "MAX_COMPUTE_WORK_GROUP_SIZE" work_group_size: [u32; 3] = [1024, 1024, 64],
    "MAX_COMPUTE_WORK_GROUP_INVOCATIONS" work_group_invocations: u32 = 1024,
    "MAX_COMPUTE_SHARED_MEMORY_SIZE" shared_memory_size: u32 = 32768,
}

impl Limits {
    /// The limits of one stage.
    pub fn stage(&self, stage: Stage) -> &StageLimits {
        &self.stages[stage as usize]
    }
}
