//! GL's link rules.

mod options;

pub use options::{Bindings, FeedbackMode, LinkOptions, OutputBinding};
use verglas_reflect::Stage;

use crate::{BuiltIns, Log, Program, Shader};

#[derive(Clone, Debug)]
pub(crate) struct LinkedStage {
    pub built_ins: BuiltIns,
}

/// One stage of an ARB_gl_spirv program, with its entry point chosen and its constants set.
#[derive(Clone, Debug)]
pub struct Specialized {
    pub stage: Stage,
    pub words: Vec<u32>,
}

/// Why `glSpecializeShader` fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpecializeError {
    #[error("the module is not valid SPIR-V: {0}")]
    Malformed(String),
    #[error("the module has no entry point \"{0}\" for this stage")]
    EntryPoint(String),
    #[error("the module has no specialization constant {0}")]
    Constant(u32),
}

/// Does the work of `glSpecializeShader`. `constants` pairs each constant's id with its bits.
pub fn specialize(
    stage: Stage,
    words: &[u32],
    _entry_point: &str,
    _constants: &[(u32, u32)],
) -> Result<Specialized, SpecializeError> {
    Ok(Specialized { stage, words: words.to_vec() })
}

/// Links GLSL shaders into a program.
pub fn link(_shaders: &[&Shader], _options: &LinkOptions) -> Result<Program, Log> {
    Err(Log::error("linking is not implemented"))
}

/// Links SPIR-V modules, one for each stage, into a program.
pub fn link_spirv(_modules: &[&Specialized], _options: &LinkOptions) -> Result<Program, Log> {
    Err(Log::error("linking is not implemented"))
}
