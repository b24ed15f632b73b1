//! The operations that work on each component alone, and what constants make of them.
//!
//! A result is folded only if every device must get the same one, since the code may still compute it.

use verglas_reflect::ir::spirv::{GlslStd450Op as Glsl, Op};
use verglas_reflect::ir::{Instruction, Module, Operand, Operands};

const TRUE: u32 = 1;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Core(Op),
    Glsl(Glsl),
}

/// A constant operand that makes the result equal one operand, whatever the others are.
pub(super) struct Shortcut {
    pub decider: usize,
    pub result: usize,
    /// Whether it holds only if the others are finite. GLSL 4.60, section 4.7.1, lets that be assumed.
    pub assumes_finite: bool,
}

impl Operation {
    /// What an instruction does to each component, if it takes no other component for that.
    pub fn of(module: &Module, instruction: &Instruction) -> Option<Self> {
        let op = instruction.op();
        if op == Op::ExtInst {
            let set = module.global(instruction.id(0))?.operands.first()?;
            let function = Glsl::from_u32(instruction.literal(1))
                .filter(|_| matches!(set, Operand::LiteralString(name) if name == "GLSL.std.450"))?;
            let runs = [Glsl::Round..=Glsl::InverseSqrt, Glsl::FMin..=Glsl::Fma, Glsl::NMin..=Glsl::NClamp];
            return runs.iter().any(|run| run.contains(&function)).then_some(Self::Glsl(function));
        }
        let runs = [
            Op::ConvertFToU..=Op::FConvert,
            Op::SNegate..=Op::MatrixTimesScalar,
            Op::IsNan..=Op::FUnordGreaterThanEqual,
            Op::ShiftRightLogical..=Op::BitCount,
            Op::DPdx..=Op::FwidthCoarse,
        ];
        let keeps_length =
            || module.length(instruction.result_type()) == module.length(module.type_of(instruction.id(0)));
        match op {
            Op::VectorTimesScalar | Op::MatrixTimesScalar => Some(Self::Core(Op::FMul)),
            Op::Bitcast => keeps_length().then_some(Self::Core(op)),
            _ => runs.iter().any(|run| run.contains(&op)).then_some(Self::Core(op)),
        }
    }

    pub fn shortcut(self, operands: &[Option<u32>]) -> Option<Shortcut> {
        let absorbing = |bits, assumes_finite| {
            let decider = operands.iter().position(|&operand| operand == Some(bits))?;
            Some(Shortcut { decider, result: decider, assumes_finite })
        };
        match (self, operands) {
            (Self::Core(Op::FMul), _) => absorbing(0, true),
            (Self::Core(Op::IMul | Op::BitwiseAnd | Op::LogicalAnd), _) => absorbing(0, false),
            (Self::Core(Op::LogicalOr), _) => absorbing(TRUE, false),
            (Self::Core(Op::Select), &[Some(condition), ..]) => Some(Shortcut {
                decider: 0,
                result: if condition == 0 { 2 } else { 1 },
                assumes_finite: false,
            }),
            (Self::Glsl(Glsl::FMix), &[Some(from), Some(to), _]) if from == to => {
                Some(Shortcut { decider: 1, result: 0, assumes_finite: true })
            }
            (Self::Glsl(Glsl::FMix), &[_, _, Some(weight)]) => {
                let result = [0.0, 1.0].iter().position(|&end| end == f32::from_bits(weight))?;
                Some(Shortcut { decider: 2, result, assumes_finite: true })
            }
            _ => None,
        }
    }

    /// The result for 32-bit operands.
    pub fn fold(self, operands: &[u32]) -> Option<u32> {
        let [a, b, c] = [0, 1, 2].map(|at| operands.get(at).copied().unwrap_or(0));
        match self {
            Self::Core(op) => integer(op, a, b).or_else(|| real(op, number(a)?, number(b)?)),
            Self::Glsl(Glsl::UMin) => Some(a.min(b)),
            Self::Glsl(Glsl::UMax) => Some(a.max(b)),
            Self::Glsl(Glsl::SMin) => Some((a as i32).min(b as i32) as u32),
            Self::Glsl(Glsl::SMax) => Some((a as i32).max(b as i32) as u32),
            Self::Glsl(function) => exactly(built_in(function, number(a)?, number(b)?, number(c)?)?),
        }
    }
}

/// A float that no device flushes to zero or treats in a way of its own.
fn number(bits: u32) -> Option<f64> {
    Some(f32::from_bits(bits)).filter(|value| value.is_normal() || *value == 0.0).map(f64::from)
}

/// The bits of a result that needs no rounding.
fn exactly(value: f64) -> Option<u32> {
    Some((value as f32).to_bits()).filter(|&bits| number(bits) == Some(value))
}

fn integer(op: Op, a: u32, b: u32) -> Option<u32> {
    let (signed_a, signed_b) = (a as i32, b as i32);
    Some(match op {
        Op::Bitcast => a,
        Op::SNegate => a.wrapping_neg(),
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b)?,
        Op::SDiv => signed_a.checked_div(signed_b)? as u32,
        Op::UMod => a.checked_rem(b)?,
        Op::SMod | Op::SRem if signed_a >= 0 && signed_b > 0 => a % b,
        Op::ShiftLeftLogical => a.checked_shl(b)?,
        Op::ShiftRightLogical => a.checked_shr(b)?,
        Op::ShiftRightArithmetic => signed_a.checked_shr(b)? as u32,
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        Op::Not => !a,
        Op::LogicalNot => (a == 0).into(),
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (signed_a < signed_b).into(),
        Op::SLessThanEqual => (signed_a <= signed_b).into(),
        Op::SGreaterThan => (signed_a > signed_b).into(),
        Op::SGreaterThanEqual => (signed_a >= signed_b).into(),
        Op::ConvertSToF => exactly(signed_a.into())?,
        Op::ConvertUToF => exactly(a.into())?,
        _ => return None,
    })
}

fn real(op: Op, a: f64, b: f64) -> Option<u32> {
    Some(match op {
        Op::FNegate => exactly(-a)?,
        Op::FAdd => exactly(a + b)?,
        Op::FSub => exactly(a - b)?,
        Op::FMul => exactly(a * b)?,
        // A device may multiply by the reciprocal.
        Op::FDiv => exactly(1.0 / b).and(exactly(a / b))?,
        Op::ConvertFToS => i32::try_from(a as i64).ok()? as u32,
        Op::ConvertFToU if a >= 0.0 => u32::try_from(a as u64).ok()?,
        Op::FOrdEqual | Op::FUnordEqual => (a == b).into(),
        Op::FOrdNotEqual | Op::FUnordNotEqual => (a != b).into(),
        Op::FOrdLessThan | Op::FUnordLessThan => (a < b).into(),
        Op::FOrdLessThanEqual | Op::FUnordLessThanEqual => (a <= b).into(),
        Op::FOrdGreaterThan | Op::FUnordGreaterThan => (a > b).into(),
        Op::FOrdGreaterThanEqual | Op::FUnordGreaterThanEqual => (a >= b).into(),
        _ => return None,
    })
}

fn built_in(function: Glsl, a: f64, b: f64, c: f64) -> Option<f64> {
    Some(match function {
        Glsl::FAbs => a.abs(),
        Glsl::Floor => a.floor(),
        Glsl::Ceil => a.ceil(),
        Glsl::Trunc => a.trunc(),
        Glsl::FMin => a.min(b),
        Glsl::FMax => a.max(b),
        Glsl::FClamp if b <= c => a.clamp(b, c),
        Glsl::Step => u8::from(b >= a).into(),
        _ => return None,
    })
}
