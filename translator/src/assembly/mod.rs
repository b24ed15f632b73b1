//! ARB_vertex_program and ARB_fragment_program: validates a program string and writes it as GLSL.
//!
//! The GLSL reads GL state through the `gl_` built-in uniforms. What GLSL has no name for comes
//! from the uniforms that [`state_variable`](crate::state_variable) lists.

mod binding;
mod glsl;
mod instruction;
mod operand;
mod parser;
mod scanner;
#[cfg(test)]
mod tests;
mod usage;

/// Validates a program string, as `glProgramStringARB` does.
///
/// ```
/// use verglas_translator::assembly::{Limits, Target, parse};
///
/// let text = b"!!ARBfp1.0 MUL result.color, fragment.color, program.env[3]; END";
/// let program = parse(Target::Fragment, text, &Limits::default())?;
/// assert_eq!((program.counts.instructions, program.counts.parameters), (1, 1));
/// # Ok::<(), verglas_translator::assembly::Error>(())
/// ```
pub fn parse(target: Target, text: &[u8], limits: &Limits) -> Result<Program, Error> {
    parser::Parser::new(target, text, limits).program()
}

/// The two kinds of program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Target {
    /// `!!ARBvp1.0`.
    #[default]
    Vertex,
    /// `!!ARBfp1.0`.
    Fragment,
}

impl Target {
    /// The word that starts an attribute binding.
    fn word(self) -> &'static str {
        match self {
            Self::Vertex => "vertex",
            Self::Fragment => "fragment",
        }
    }
}

/// The resources that a program uses, or the most that it may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// All instructions.
    pub instructions: u32,
    /// Fragment instructions that read no texture.
    pub alu_instructions: u32,
    /// Fragment instructions that read a texture, and `KIL`.
    pub texture_instructions: u32,
    /// The length of the longest chain of dependent texture reads.
    pub texture_indirections: u32,
    /// Temporaries.
    pub temporaries: u32,
    /// Parameter bindings.
    pub parameters: u32,
    /// Attribute bindings.
    pub attributes: u32,
    /// Address registers.
    pub address_registers: u32,
}

/// What a context allows a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The most of each resource.
    pub counts: Counts,
    /// `GL_MAX_PROGRAM_ENV_PARAMETERS_ARB`.
    pub env_parameters: u32,
    /// `GL_MAX_PROGRAM_LOCAL_PARAMETERS_ARB`.
    pub local_parameters: u32,
    /// `GL_MAX_PROGRAM_MATRICES_ARB`.
    pub program_matrices: u32,
    /// `GL_MAX_TEXTURE_IMAGE_UNITS`.
    pub texture_image_units: u32,
    /// `GL_MAX_DRAW_BUFFERS`.
    pub draw_buffers: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            counts: Counts {
                instructions: 16384,
                alu_instructions: 16384,
                texture_instructions: 16384,
                texture_indirections: 16384,
                temporaries: 256,
                parameters: 1024,
                attributes: 16,
                address_registers: 1,
            },
            env_parameters: 256,
            local_parameters: 1024,
            program_matrices: 8,
            texture_image_units: 16,
            draw_buffers: 8,
        }
    }
}

/// The target that a texture instruction names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureTarget {
    /// `1D`.
    D1,
    /// `2D`.
    D2,
    /// `3D`.
    D3,
    /// `CUBE`.
    Cube,
    /// `RECT`.
    Rectangle,
}

/// A texture unit that the program samples, through the uniform `verglas_Texture<unit>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureUse {
    /// The texture image unit.
    pub unit: u32,
    /// The target sampled there.
    pub target: TextureTarget,
    /// Whether it is sampled with a depth comparison.
    pub shadow: bool,
}

/// The fog that a fragment program's option asks for. The GLSL applies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fog {
    /// `ARB_fog_linear`.
    Linear,
    /// `ARB_fog_exp`.
    Exp,
    /// `ARB_fog_exp2`.
    Exp2,
}

/// A valid program.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// The program as a shader, for [`compile_generated`](crate::compile_generated).
    pub glsl: String,
    /// What `glGetProgramivARB` reports.
    pub counts: Counts,
    /// The textures sampled.
    pub textures: Vec<TextureUse>,
    /// Whether the position comes from the fixed-function transform.
    pub position_invariant: bool,
    /// The fog option.
    pub fog: Option<Fog>,
    /// Whether the program writes `result.pointsize`.
    pub writes_point_size: bool,
}

/// Why a program string was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// `GL_PROGRAM_ERROR_POSITION_ARB`: the offset of the offending byte.
    pub position: usize,
    /// `GL_PROGRAM_ERROR_STRING_ARB`.
    pub message: String,
}
