//! The type rules of arithmetic, comparisons, conversions and the GLSL.std.450 functions.

use verglas_reflect::ir::spirv::{GlslStd450Op, Op, StorageClass};
use verglas_reflect::ir::{Id, Operands};
use verglas_reflect::{Numeric, Scalar, Stage};

use self::Argument::*;
use super::operation::{Operation, is_integer, is_real, is_word};

/// A kind of component.
type Kind = fn(Scalar) -> bool;

const BOOLEAN: Kind = |scalar| scalar == Scalar::Bool;
const FLOAT: Kind = |scalar| scalar == Scalar::Float;
const DOUBLE: Kind = |scalar| scalar == Scalar::Double;
const REAL: Kind = is_real;
const INTEGER: Kind = is_integer;
const WORD: Kind = is_word;
const UNSIGNED: Kind = |scalar| matches!(scalar, Scalar::Uint | Scalar::Uint64);

/// What an operand must be, given a result that is a scalar or a vector.
#[derive(Clone, Copy)]
enum Argument {
    /// Of the result's type.
    Same,
    /// Of the result's type, but for its sign.
    Signless,
    /// Of the first operand's type, but for its sign.
    AsFirst,
    /// Any number of the result's components.
    Components,
    /// As many components as the result has.
    AsMany(Kind),
    /// As many components as the result has, of another width.
    Resized(Kind),
    Exactly(Kind, u8),
    /// A pointer to a variable that takes a second result: an exponent, or else one of the result's type.
    Written {
        exponent: bool,
    },
    /// A pointer to a fragment shader's input of the result's type.
    Interpolant,
}

/// The kind of the result's components, their number if it is fixed, and the operands.
struct Signature(Kind, Option<u8>, &'static [Argument]);

fn core(op: Op) -> Option<Signature> {
    use Op::*;
    let (kind, arguments): (Kind, &'static [Argument]) = match op {
        FNegate => (REAL, &[Same]),
        FAdd | FSub | FMul | FDiv | FRem | FMod => (REAL, &[Same, Same]),
        SNegate | Not => (INTEGER, &[Signless]),
        IAdd | ISub | IMul | SDiv | SRem | SMod | BitwiseOr | BitwiseXor | BitwiseAnd => {
            (INTEGER, &[Signless, Signless])
        }
        UDiv | UMod => (UNSIGNED, &[Same, Same]),
        ShiftRightLogical | ShiftRightArithmetic | ShiftLeftLogical => {
            (INTEGER, &[Signless, AsMany(INTEGER)])
        }
        BitFieldInsert => (WORD, &[Same, Same, Exactly(INTEGER, 1), Exactly(INTEGER, 1)]),
        BitFieldSExtract | BitFieldUExtract => (WORD, &[Same, Exactly(INTEGER, 1), Exactly(INTEGER, 1)]),
        BitReverse => (WORD, &[Same]),
        BitCount => (WORD, &[Signless]),
        ConvertFToU => (UNSIGNED, &[AsMany(REAL)]),
        ConvertFToS => (INTEGER, &[AsMany(REAL)]),
        ConvertSToF | ConvertUToF => (REAL, &[AsMany(INTEGER)]),
        UConvert => (UNSIGNED, &[Resized(INTEGER)]),
        SConvert => (INTEGER, &[Resized(INTEGER)]),
        FConvert => (REAL, &[Resized(REAL)]),
        QuantizeToF16 | DPdx | DPdy | Fwidth => (FLOAT, &[Same]),
        DPdxFine | DPdyFine | FwidthFine | DPdxCoarse | DPdyCoarse | FwidthCoarse => (FLOAT, &[Same]),
        IsNan | IsInf => (BOOLEAN, &[AsMany(REAL)]),
        LogicalNot => (BOOLEAN, &[Same]),
        LogicalEqual | LogicalNotEqual | LogicalOr | LogicalAnd => (BOOLEAN, &[Same, Same]),
        _ if is_between(op, IEqual, SLessThanEqual) => (BOOLEAN, &[AsMany(INTEGER), AsFirst]),
        _ if is_between(op, FOrdEqual, FUnordGreaterThanEqual) => (BOOLEAN, &[AsMany(REAL), AsFirst]),
        SubgroupAllKHR | SubgroupAnyKHR => return Some(Signature(BOOLEAN, Some(1), &[Same])),
        _ => return None,
    };
    Some(Signature(kind, None, arguments))
}

/// Whether `op` lies in a run of opcodes.
pub(super) fn is_between(op: Op, first: Op, last: Op) -> bool {
    (first as u32..=last as u32).contains(&(op as u32))
}

fn glsl(function: GlslStd450Op) -> Option<Signature> {
    use GlslStd450Op::*;
    Some(match function {
        Round | RoundEven | Trunc | FAbs | FSign | Floor | Ceil | Fract => Signature(REAL, None, &[Same]),
        Sqrt | InverseSqrt | Normalize => Signature(REAL, None, &[Same]),
        Radians | Degrees | Sin | Cos | Tan | Asin | Acos | Atan => Signature(FLOAT, None, &[Same]),
        Sinh | Cosh | Tanh | Asinh | Acosh | Atanh | Exp | Log | Exp2 | Log2 => {
            Signature(FLOAT, None, &[Same])
        }
        Atan2 | Pow => Signature(FLOAT, None, &[Same, Same]),
        FMin | FMax | NMin | NMax | Step | Reflect => Signature(REAL, None, &[Same, Same]),
        FClamp | NClamp | FMix | SmoothStep | Fma | FaceForward => Signature(REAL, None, &[Same, Same, Same]),
        SAbs | SSign => Signature(INTEGER, None, &[Signless]),
        UMin | SMin | UMax | SMax => Signature(INTEGER, None, &[Signless, Signless]),
        UClamp | SClamp => Signature(INTEGER, None, &[Signless, Signless, Signless]),
        FindILsb | FindSMsb | FindUMsb => Signature(WORD, None, &[Signless]),
        Ldexp => Signature(REAL, None, &[Same, AsMany(WORD)]),
        Modf => Signature(REAL, None, &[Same, Written { exponent: false }]),
        Frexp => Signature(REAL, None, &[Same, Written { exponent: true }]),
        Length => Signature(REAL, Some(1), &[Components]),
        Distance => Signature(REAL, Some(1), &[Components, AsFirst]),
        Cross => Signature(REAL, Some(3), &[Same, Same]),
        Refract => Signature(REAL, None, &[Same, Same, Exactly(REAL, 1)]),
        PackSnorm4x8 | PackUnorm4x8 => Signature(WORD, Some(1), &[Exactly(FLOAT, 4)]),
        PackSnorm2x16 | PackUnorm2x16 | PackHalf2x16 => Signature(WORD, Some(1), &[Exactly(FLOAT, 2)]),
        UnpackSnorm4x8 | UnpackUnorm4x8 => Signature(FLOAT, Some(4), &[Exactly(WORD, 1)]),
        UnpackSnorm2x16 | UnpackUnorm2x16 | UnpackHalf2x16 => Signature(FLOAT, Some(2), &[Exactly(WORD, 1)]),
        PackDouble2x32 => Signature(DOUBLE, Some(1), &[Exactly(WORD, 2)]),
        UnpackDouble2x32 => Signature(WORD, Some(2), &[Exactly(DOUBLE, 1)]),
        InterpolateAtCentroid => Signature(FLOAT, None, &[Interpolant]),
        InterpolateAtSample => Signature(FLOAT, None, &[Interpolant, Exactly(WORD, 1)]),
        InterpolateAtOffset => Signature(FLOAT, None, &[Interpolant, Exactly(FLOAT, 2)]),
        _ => return None,
    })
}

fn is_alike(a: Numeric, b: Numeric) -> bool {
    a == b || (is_integer(a.scalar) && is_integer(b.scalar) && (a.rows, a.bytes()) == (b.rows, b.bytes()))
}

impl Operation<'_> {
    pub(super) fn arithmetic(self) -> Option<bool> {
        let (op, result) = (self.instruction.op(), self.result());
        if let Some(signature) = core(op) {
            return Some(self.has(signature, 0));
        }
        let [first, second] = [0, 1].map(|n| self.type_of(n));
        let is_boolean = self.scalar(result) == Some(Scalar::Bool);
        Some(match op {
            Op::ExtInst => {
                self.module.global_op(self.instruction.id(0)) == Op::ExtInstImport && self.is_glsl()
            }
            Op::Any | Op::All => {
                is_boolean && self.vector(first).is_some_and(|found| BOOLEAN(found.scalar) && found.rows > 1)
            }
            Op::SubgroupAllEqualKHR => is_boolean && self.vector(first).is_some(),
            Op::Bitcast => self.vector(result).zip(self.vector(first)).is_some_and(|(to, from)| {
                to.bytes() == from.bytes() && !BOOLEAN(to.scalar) && !BOOLEAN(from.scalar)
            }),
            Op::IAddCarry | Op::ISubBorrow | Op::UMulExtended | Op::SMulExtended => {
                let kind = if op == Op::SMulExtended { INTEGER } else { UNSIGNED };
                self.pair() == Some([first; 2])
                    && first == second
                    && self.vector(first).is_some_and(|found| kind(found.scalar))
            }
            Op::Transpose => self.is_linear_algebra(),
            _ if is_between(op, Op::VectorTimesScalar, Op::Dot) => self.is_linear_algebra(),
            _ => return None,
        })
    }

    /// The member types of a result that is a struct of two.
    fn pair(self) -> Option<[Id; 2]> {
        let (module, result) = (self.module, self.result());
        (module.global_op(result) == Op::TypeStruct && module.length(result) == 2)
            .then(|| [0, 1].map(|member| module.child(result, member)))
    }

    fn is_glsl(self) -> bool {
        let Some(function) = GlslStd450Op::from_u32(self.instruction.literal(1)) else { return false };
        if let Some(signature) = glsl(function) {
            return self.has(signature, 2);
        }
        let argument = self.type_of(2);
        let Some(found) = self.module.numeric(argument).filter(|found| is_real(found.scalar)) else {
            return false;
        };
        let is_square = found.is_matrix() && found.rows == found.columns;
        let splits_into = |is_second: &dyn Fn(Id) -> bool| {
            !found.is_matrix()
                && self.pair().is_some_and(|[first, second]| first == argument && is_second(second))
        };
        self.instruction.operands.len() == 3
            && match function {
                GlslStd450Op::Determinant => is_square && self.scalar(self.result()) == Some(found.scalar),
                GlslStd450Op::MatrixInverse => is_square && self.result() == argument,
                GlslStd450Op::ModfStruct => splits_into(&|second| second == argument),
                GlslStd450Op::FrexpStruct => splits_into(&|second| self.is_exponent(second, found)),
                _ => false,
            }
    }

    fn is_exponent(self, ty: Id, of: Numeric) -> bool {
        self.vector(ty).is_some_and(|found| is_word(found.scalar) && found.rows == of.rows)
    }

    fn is_linear_algebra(self) -> bool {
        let Some(result) = self.module.numeric(self.result()).filter(|found| is_real(found.scalar)) else {
            return false;
        };
        let size = |n| {
            let found = self.module.numeric(self.type_of(n)).filter(|found| found.scalar == result.scalar);
            found.map_or((0, 0), |found| (found.rows, found.columns))
        };
        // Each is rows and columns, and a vector is one column.
        let expected = match (self.instruction.op(), size(0), size(1)) {
            (Op::Transpose, (rows, columns @ 2..), _) => (columns, rows),
            (Op::VectorTimesScalar, vector @ (2.., 1), (1, 1)) => vector,
            (Op::MatrixTimesScalar, matrix @ (_, 2..), (1, 1)) => matrix,
            (Op::VectorTimesMatrix, (inner, 1), (rows, columns @ 2..)) if inner == rows => (columns, 1),
            (Op::MatrixTimesVector, (rows, columns @ 2..), (inner, 1)) if inner == columns => (rows, 1),
            (Op::MatrixTimesMatrix, (rows, a @ 2..), (b, columns @ 2..)) if a == b => (rows, columns),
            (Op::OuterProduct, (rows @ 2.., 1), (columns @ 2.., 1)) => (rows, columns),
            (Op::Dot, (a @ 2.., 1), (b, 1)) if a == b => (1, 1),
            _ => return false,
        };
        expected == (result.rows, result.columns)
    }

    /// Whether the result, and the operands from `first` on, fit a signature.
    fn has(self, Signature(kind, rows, arguments): Signature, first: usize) -> bool {
        let Some(result) = self.vector(self.result()) else { return false };
        kind(result.scalar)
            && rows.is_none_or(|rows| rows == result.rows)
            && self.instruction.operands.len() == first + arguments.len()
            && (first..).zip(arguments).all(|(n, &argument)| self.is(argument, n, first, result))
    }

    fn is(self, argument: Argument, n: usize, first: usize, result: Numeric) -> bool {
        let (module, id) = (self.module, self.instruction.id(n));
        match (argument, self.vector(self.type_of(n))) {
            (Written { exponent }, _) => {
                let ty = module.pointee(id);
                self.is_writable(n)
                    && if exponent { self.is_exponent(ty, result) } else { ty == self.result() }
            }
            (Interpolant, _) => {
                (module.stage, module.class_of(id)) == (Stage::Fragment, Some(StorageClass::Input))
                    && module.pointee(id) == self.result()
            }
            (_, None) => false,
            (Same, Some(found)) => found == result,
            (Signless, Some(found)) => is_alike(found, result),
            (AsFirst, Some(found)) => {
                self.vector(self.type_of(first)).is_some_and(|first| is_alike(found, first))
            }
            (Components, Some(found)) => found.scalar == result.scalar,
            (AsMany(kind), Some(found)) => kind(found.scalar) && found.rows == result.rows,
            (Resized(kind), Some(found)) => {
                kind(found.scalar) && found.rows == result.rows && found.bytes() != result.bytes()
            }
            (Exactly(kind, rows), Some(found)) => kind(found.scalar) && found.rows == rows,
        }
    }
}
