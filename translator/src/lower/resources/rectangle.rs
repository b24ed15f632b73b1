//! Makes rectangle textures two-dimensional ones, dividing their coordinates by their size.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{Capability, Dim, ImageOperands, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use crate::lower::code::{Code, rewrite};
use crate::lower::sampling::{Sample, image_type};

pub fn run(module: &mut Module) {
    let is_rectangle = |ty: &Instruction| ty.op() == Op::TypeImage && ty.operands[1] == Dim::DimRect.into();
    if !module.globals().any(is_rectangle) {
        return;
    }
    rewrite(module, |code, mut instruction| {
        match image_type(code, instruction.id(0)).filter(|ty| is_rectangle(ty)) {
            Some(ty) if instruction.op() == Op::ImageQuerySize && ty.literal(5) == 1 => {
                let level = code.uint(0);
                let size =
                    code.op(Op::ImageQuerySizeLod, instruction.result_type(), &[instruction.id(0), level]);
                return code.substitute(instruction.result(), size);
            }
            Some(ty) if Sample::of(instruction.op()).is_some() => {
                let ty = ty.result();
                normalize(code, &mut instruction, ty);
            }
            _ => {}
        }
        code.keep(instruction);
    });
    for ty in module.globals_mut().iter_mut().filter(|ty| is_rectangle(ty)) {
        ty.operands[1] = Dim::Dim2D.into();
    }
    module.capabilities.retain(|found| !matches!(found, Capability::SampledRect | Capability::ImageRect));
}

fn normalize(code: &mut Code<'_>, sample: &mut Instruction, image_type: Id) {
    code.require(Capability::ImageQuery);
    let [ivec2, vec2] = [Scalar::Int, Scalar::Float].map(|scalar| code.vector_type(scalar, 2));
    let image = code.op(Op::Image, image_type, &[sample.id(0)]);
    let level = code.uint(0);
    let size = code.op(Op::ImageQuerySizeLod, ivec2, &[image, level]);
    let size = code.op(Op::ConvertSToF, vec2, &[size]);

    let mut coordinate = code.components(sample.id(1));
    for (component, extent) in coordinate.iter_mut().zip(code.components(size)) {
        *component = code.binary(Op::FDiv, *component, extent);
    }
    sample.operands[1] = Operand::IdRef(code.vector(&coordinate));

    let has_gradients = |operand: &Operand| match operand {
        Operand::ImageOperands(mask) => mask.contains(ImageOperands::GRAD),
        _ => false,
    };
    if let Some(mask) = sample.operands.iter().position(has_gradients) {
        for gradient in [mask + 1, mask + 2] {
            sample.operands[gradient] = Operand::IdRef(code.binary(Op::FDiv, sample.id(gradient), size));
        }
    }
}
