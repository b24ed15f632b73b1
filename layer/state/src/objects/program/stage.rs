//! GL's names for the shader stages.

use verglas_translator::{Stage, Stages};

use crate::prelude::*;

/// Each stage's shader type and its bit in `glUseProgramStages`, in the order of [`Stage`].
const TOKENS: [(u32, u32); 6] = [
    (gl::VERTEX_SHADER, gl::VERTEX_SHADER_BIT),
    (gl::TESS_CONTROL_SHADER, gl::TESS_CONTROL_SHADER_BIT),
    (gl::TESS_EVALUATION_SHADER, gl::TESS_EVALUATION_SHADER_BIT),
    (gl::GEOMETRY_SHADER, gl::GEOMETRY_SHADER_BIT),
    (gl::FRAGMENT_SHADER, gl::FRAGMENT_SHADER_BIT),
    (gl::COMPUTE_SHADER, gl::COMPUTE_SHADER_BIT),
];

impl Token for Stage {
    const ALL: &[Self] = &Stage::ALL;

    fn to_gl(self) -> u32 {
        TOKENS[self as usize].0
    }
}

impl FromEnum for Stage {
    const WHAT: &'static str = "a shader type";

    fn from_enum(value: u32) -> Option<Self> {
        Stage::ALL.into_iter().find(|stage| stage.to_gl() == value)
    }
}

/// The stages that a mask of `GL_*_SHADER_BIT` names.
pub(super) fn from_bits(ctx: &Context, bits: u32) -> Result<Stages> {
    let bit = |stage: Stage| TOKENS[stage as usize].1;
    let known = Stages::ALL.iter().filter(|stage| ctx.has_enum(stage.to_gl()));
    let named = known.filter(|&stage| bits & bit(stage) != 0);
    let is_exact = bits == gl::ALL_SHADER_BITS || bits == named.clone().map(bit).sum();
    ensure!(is_exact, InvalidValue, "stages is {bits:#x}, which has a bit that stands for no stage");
    Ok(named.collect())
}

/// The stage whose place in `tokens`, a list in the order of [`Stage`], holds `name`.
pub(super) fn among(tokens: [u32; 6], name: u32) -> Option<Stage> {
    tokens.iter().position(|&token| token == name).map(|index| Stage::ALL[index])
}
