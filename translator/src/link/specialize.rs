//! `glSpecializeShader`: choosing a SPIR-V module's entry point and fixing its constants.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Capability, Decoration, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};
use verglas_reflect::{Error, Scalar, Stage};

use crate::validate;

/// One stage of an ARB_gl_spirv program, with its entry point chosen and its constants set.
#[derive(Clone, Debug)]
pub struct Specialized {
    pub stage: Stage,
    pub words: Vec<u32>,
}

impl Specialized {
    /// The capabilities that the module declares, which the device must have.
    pub fn capabilities(&self) -> impl Iterator<Item = Capability> {
        const HEADER_WORDS: usize = 5;
        let pairs = self.words.get(HEADER_WORDS..).unwrap_or_default().as_chunks().0.iter();
        let declared = pairs.take_while(|[first, _]| first & 0xffff == Op::Capability as u32);
        declared.filter_map(|&[_, capability]| Capability::from_u32(capability))
    }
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
    validate::check_size(words).map_err(SpecializeError::Malformed)?;
    let mut module = Module::parse_entry(words, stage, entry_point).map_err(|error| match error {
        Error::Malformed(reason) => SpecializeError::Malformed(reason),
        _ => SpecializeError::EntryPoint(entry_point.into()),
    })?;
    let numbered = |global: &Instruction| {
        Some((global.result(), module.decoration(global.result(), Decoration::SpecId)?))
    };
    let numbers: FxHashMap<Id, u32> = module.globals().filter_map(numbered).collect();
    let known: FxHashSet<u32> = numbers.values().copied().collect();
    if let Some(&(unknown, _)) = constants.iter().find(|(number, _)| !known.contains(number)) {
        return Err(SpecializeError::Constant(unknown));
    }
    let constants: FxHashMap<u32, u32> = constants.iter().copied().collect();
    for position in 0..module.globals_mut().len() {
        let global = module.globals_mut()[position].clone();
        let given = numbers.get(&global.result()).and_then(|number| constants.get(number));
        if let Some((op, operands)) = freeze(&module, &global, given.copied()) {
            module.globals_mut()[position] =
                Instruction::new(op, global.result_type, global.result_id, operands);
        }
    }
    module.strip(|decoration| decoration == Decoration::SpecId);
    validate::admit(&mut module).map_err(SpecializeError::Malformed)?;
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
        (Op::SpecConstantComposite, ..) if global.ids().all(|part| validate::is_literal(module, part)) => {
            (Op::ConstantComposite, global.operands.clone())
        }
        (Op::SpecConstantOp, _, Some(&Operand::LiteralSpecConstantOpInteger(op))) => {
            let ty =
                module.numeric(global.result_type()).filter(|ty| ty.rows == 1 && !ty.scalar.is_wide())?;
            let value = fold(module, op, global)?;
            if ty.scalar == Scalar::Bool { boolean(value != 0) } else { (Op::Constant, vec![value.into()]) }
        }
        _ => return None,
    })
}

/// Evaluates the operations on 32-bit scalars, which array lengths are made with. The driver does the rest.
fn fold(module: &Module, op: Op, global: &Instruction) -> Option<u32> {
    let narrow = |id| {
        let is_narrow = module.numeric(module.type_of(id)).is_some_and(|ty| ty.bytes() == 4);
        module.constant(id).filter(|_| is_narrow)
    };
    if op == Op::CompositeExtract && global.operands.len() == 3 {
        let composite = module.global(global.id(1)).filter(|found| found.op() != Op::SpecConstantOp)?;
        return narrow(composite.id(global.literal(2) as usize));
    }
    let arguments = global.ids().map(narrow).collect::<Option<Vec<_>>>()?;
    match (op, &arguments[..]) {
        (Op::SNegate, &[a]) => Some(a.wrapping_neg()),
        (Op::Not, &[a]) => Some(!a),
        (Op::LogicalNot, &[a]) => Some((a == 0).into()),
        (Op::Select, &[condition, a, b]) => Some(if condition == 0 { b } else { a }),
        (_, &[a, b]) => compare(op, a, b).map(u32::from).or_else(|| calculate(op, a, b)),
        _ => None,
    }
}

fn compare(op: Op, a: u32, b: u32) -> Option<bool> {
    let (x, y) = (a.cast_signed(), b.cast_signed());
    Some(match op {
        Op::IEqual | Op::LogicalEqual => a == b,
        Op::INotEqual | Op::LogicalNotEqual => a != b,
        Op::ULessThan => a < b,
        Op::ULessThanEqual => a <= b,
        Op::UGreaterThan => a > b,
        Op::UGreaterThanEqual => a >= b,
        Op::SLessThan => x < y,
        Op::SLessThanEqual => x <= y,
        Op::SGreaterThan => x > y,
        Op::SGreaterThanEqual => x >= y,
        _ => return None,
    })
}

fn calculate(op: Op, a: u32, b: u32) -> Option<u32> {
    let (x, y) = (a.cast_signed(), b.cast_signed());
    Some(match op {
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        // Dividing by zero gives an undefined value, and must not be left for a driver to try.
        Op::UDiv => a.checked_div(b).unwrap_or(0),
        Op::UMod => a.checked_rem(b).unwrap_or(0),
        Op::SDiv => x.checked_div(y).unwrap_or(0).cast_unsigned(),
        Op::SRem => x.checked_rem(y).unwrap_or(0).cast_unsigned(),
        Op::SMod => {
            let remainder = x.checked_rem(y).unwrap_or(0);
            (if remainder != 0 && (remainder < 0) != (y < 0) { remainder + y } else { remainder })
                .cast_unsigned()
        }
        Op::ShiftLeftLogical => a.wrapping_shl(b),
        Op::ShiftRightLogical => a.wrapping_shr(b),
        Op::ShiftRightArithmetic => x.wrapping_shr(b).cast_unsigned(),
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        _ => return None,
    })
}
