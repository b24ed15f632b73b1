//! Imports and constants.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use super::arithmetic::is_between;
use super::operation::Operation;
use super::{Types, Verdict, describe, require};

pub(super) fn check(module: &Module, types: &Types) -> Verdict {
    for global in module.globals().filter(|global| !global.op().is_type() && global.op() != Op::Variable) {
        require!(is_valid(module, types, global), "{} is not a valid definition", describe(global));
    }
    Ok(())
}

pub(super) fn is_constant(module: &Module, id: Id) -> bool {
    module.global_op(id).is_constant()
}

/// Whether `id` is a constant that no specialization constant went into.
pub(crate) fn is_literal(module: &Module, id: Id) -> bool {
    is_constant(module, id) && !matches!(module.global_op(id), Op::SpecConstantOp | Op::SpecConstantComposite)
}

fn is_valid(module: &Module, types: &Types, global: &Instruction) -> bool {
    let ty = global.result_type();
    let scalar = module.numeric(ty).filter(|numeric| numeric.rows == 1).map(|numeric| numeric.scalar);
    match (global.op(), global.operands.first()) {
        (Op::ExtInstImport, Some(Operand::LiteralString(name))) => name == "GLSL.std.450",
        _ if !types.is_plain(ty) => false,
        (Op::Undef | Op::ConstantNull, _) => true,
        (Op::ConstantTrue | Op::ConstantFalse, _) => scalar == Some(Scalar::Bool),
        (Op::Constant, _) => scalar.is_some_and(|scalar| scalar != Scalar::Bool),
        (Op::ConstantComposite | Op::SpecConstantComposite, _) => {
            let is_part = |(index, part)| {
                let is_known = is_literal(module, part)
                    || module.global_op(part) == Op::Undef
                    || (is_constant(module, part) && global.op() == Op::SpecConstantComposite);
                is_known && module.type_of(part) == module.child(ty, index)
            };
            scalar.is_none()
                && global.operands.len() == module.length(ty) as usize
                && (0..).zip(global.ids()).all(is_part)
        }
        (Op::SpecConstantOp, Some(&Operand::LiteralSpecConstantOpInteger(op))) if can_specialize(op) => {
            let instruction =
                &Instruction::new(op, Some(ty), global.result_id, global.operands[1..].to_vec());
            global.ids().all(|id| is_constant(module, id))
                && Operation { module, types, instruction }.is_valid()
        }
        _ => false,
    }
}

/// The operations that a shader's specialization constants may be made with.
fn can_specialize(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        SConvert | UConvert | FConvert | QuantizeToF16 | VectorShuffle | CompositeExtract | CompositeInsert
    ) || matches!(op, SNegate | IAdd | ISub | IMul | UDiv | SDiv | UMod | SRem | SMod)
        || is_between(op, LogicalEqual, SLessThanEqual)
        || is_between(op, ShiftRightLogical, Not)
}
