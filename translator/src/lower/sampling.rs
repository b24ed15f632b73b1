//! Telling texture instructions apart.

use verglas_reflect::ir::spirv::{Dim, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

/// An instruction that filters: its first operand is a sampled image, its second a coordinate.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The coordinate is divided by the component after those that the image needs.
    pub projective: bool,
    /// The result is one depth comparison.
    pub compares: bool,
}

impl Sample {
    pub fn of(op: Op) -> Option<Self> {
        let (projective, compares) = match op {
            Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod => (false, false),
            Op::ImageGather | Op::ImageDrefGather => (false, false),
            Op::ImageSampleDrefImplicitLod | Op::ImageSampleDrefExplicitLod => (false, true),
            Op::ImageSampleProjImplicitLod | Op::ImageSampleProjExplicitLod => (true, false),
            Op::ImageSampleProjDrefImplicitLod | Op::ImageSampleProjDrefExplicitLod => (true, true),
            _ => return None,
        };
        Some(Self { projective, compares })
    }
}

/// The `OpTypeImage` of a value that is an image or a sampled image.
pub fn image_type(module: &Module, value: Id) -> Option<&Instruction> {
    let ty = module.global(module.type_of(value))?;
    match ty.op() {
        Op::TypeImage => Some(ty),
        Op::TypeSampledImage => module.global(ty.id(0)),
        _ => None,
    }
}

/// How many coordinates of such a value have a wrap mode. A cube has none.
pub fn dimensions(module: &Module, value: Id) -> usize {
    match image_type(module, value).map(|ty| &ty.operands[1]) {
        Some(Operand::Dim(Dim::Dim1D)) => 1,
        Some(Operand::Dim(Dim::Dim2D)) => 2,
        Some(Operand::Dim(Dim::Dim3D)) => 3,
        _ => 0,
    }
}
