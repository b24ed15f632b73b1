//! `glSpecializeShader`: choosing a SPIR-V module's entry point and fixing its constants.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Decoration, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};
use verglas_reflect::{Error, Scalar, Stage};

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
    entry_point: &str,
    constants: &[(u32, u32)],
) -> Result<Specialized, SpecializeError> {
    let mut module = Module::parse_entry(words, stage, entry_point).map_err(|error| match error {
        Error::Malformed(reason) => SpecializeError::Malformed(reason),
        _ => SpecializeError::EntryPoint(entry_point.into()),
    })?;
    let numbered = |global: &Instruction| {
        Some((global.result(), module.decoration(global.result(), Decoration::SpecId)?))
    };
    let numbers: FxHashMap<Id, u32> = module.globals().filter_map(numbered).collect();
    if let Some(&(unknown, _)) =
        constants.iter().find(|(number, _)| !numbers.values().any(|known| known == number))
    {
        return Err(SpecializeError::Constant(unknown));
    }
    for position in 0..module.globals_mut().len() {
        let global = module.globals_mut()[position].clone();
        let given = constants.iter().rfind(|(number, _)| numbers.get(&global.result()) == Some(number));
        if let Some((op, operands)) = freeze(&module, &global, given.map(|&(_, bits)| bits)) {
            module.globals_mut()[position] =
                Instruction::new(op, global.result_type, global.result_id, operands);
        }
    }
    module.strip(|decoration| decoration == Decoration::SpecId);
    Ok(Specialized { stage, words: module.assemble() })
}

/// The plain constant that a specialization constant comes to.
fn freeze(module: &Module, global: &Instruction, given: Option<u32>) -> Option<(Op, Vec<Operand>)> {
    let boolean = |value| (if value { Op::ConstantTrue } else { Op::ConstantFalse }, Vec::new());
    Some(match (global.op(), given, global.operands.first()) {
        (Op::SpecConstantTrue | Op::SpecConstantFalse, Some(bits), _) => boolean(bits != 0),
        (Op::SpecConstantTrue | Op::SpecConstantFalse, None, _) => {
            boolean(global.op() == Op::SpecConstantTrue)
        }
        (Op::SpecConstant, Some(bits), Some(Operand::LiteralBit64(_))) => {
            (Op::Constant, vec![u64::from(bits).into()])
        }
        (Op::SpecConstant, Some(bits), _) => (Op::Constant, vec![bits.into()]),
        (Op::SpecConstant, None, _) => (Op::Constant, global.operands.clone()),
        (Op::SpecConstantOp, _, Some(&Operand::LiteralSpecConstantOpInteger(op))) => {
            let ty =
                module.numeric(global.result_type()).filter(|ty| ty.rows == 1 && !ty.scalar.is_wide())?;
            let value = fold(module, op, global)?;
            if ty.scalar == Scalar::Bool { boolean(value != 0) } else { (Op::Constant, vec![value.into()]) }
        }
        _ => return None,
    })
}

/// Evaluates the operations that array lengths are made with. The device's driver does the rest.
fn fold(module: &Module, op: Op, global: &Instruction) -> Option<u32> {
    let argument = |n| module.constant(global.id(n));
    if op == Op::CompositeExtract && global.operands.len() == 3 {
        return module.constant(module.global(global.id(1))?.id(global.literal(2) as usize));
    }
    let (a, b) = (argument(1)?, argument(2)?);
    Some(match op {
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b)?,
        Op::SDiv => a.cast_signed().checked_div(b.cast_signed())?.cast_unsigned(),
        Op::UMod => a.checked_rem(b)?,
        Op::ShiftLeftLogical => a.checked_shl(b)?,
        Op::ShiftRightLogical => a.checked_shr(b)?,
        Op::BitwiseAnd => a & b,
        Op::BitwiseOr => a | b,
        Op::Select if a != 0 => b,
        Op::Select => argument(3)?,
        _ => return None,
    })
}
