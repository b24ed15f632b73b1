//! The type rules of the instructions that neither branch nor call. This file has those on composites.

use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operands};
use verglas_reflect::{Numeric, Scalar};

use super::Types;

/// An instruction whose id operands are known to be values.
#[derive(Clone, Copy)]
pub(super) struct Operation<'a> {
    pub module: &'a Module,
    pub types: &'a Types,
    pub instruction: &'a Instruction,
}

/// In `OpVectorShuffle`, a component with no source.
const UNDEFINED: u32 = u32::MAX;

pub(super) fn is_integer(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Int | Scalar::Uint | Scalar::Int64 | Scalar::Uint64)
}

pub(super) fn is_word(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Int | Scalar::Uint)
}

pub(super) fn is_real(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Float | Scalar::Double)
}

impl Operation<'_> {
    /// False too for an instruction that has no rule.
    pub fn is_valid(self) -> bool {
        let families = [Self::composite, Self::arithmetic, Self::memory, Self::image];
        families.into_iter().find_map(|family| family(self)).unwrap_or(false)
    }

    pub fn result(self) -> Id {
        self.instruction.result_type()
    }

    /// The type of operand `n`.
    pub fn type_of(self, n: usize) -> Id {
        self.module.type_of(self.instruction.id(n))
    }

    /// What `ty` is, if it is a scalar or a vector.
    pub fn vector(self, ty: Id) -> Option<Numeric> {
        self.module.numeric(ty).filter(|numeric| !numeric.is_matrix())
    }

    pub fn scalar(self, ty: Id) -> Option<Scalar> {
        self.vector(ty).filter(|numeric| numeric.rows == 1).map(|numeric| numeric.scalar)
    }

    /// The value of operand `n`, if it is a constant 32-bit integer.
    pub fn constant(self, n: usize) -> Option<u32> {
        self.module
            .constant(self.instruction.id(n))
            .filter(|_| self.scalar(self.type_of(n)).is_some_and(is_word))
    }

    fn composite(self) -> Option<bool> {
        let Self { module, types, instruction } = self;
        let result = self.result();
        let is_component =
            |vector, part| module.global_op(vector) == Op::TypeVector && module.child(vector, 0) == part;
        let is_index = |n| self.scalar(self.type_of(n)).is_some_and(is_integer);
        let is_valid = match instruction.op() {
            Op::Undef => true,
            Op::CopyObject if module.class_of(instruction.id(0)).is_none() => self.type_of(0) == result,
            Op::CompositeConstruct => self.constructs(),
            Op::CompositeExtract => self.part(self.type_of(0), 1) == Some(result),
            Op::CompositeInsert => self.type_of(1) == result && self.part(result, 2) == Some(self.type_of(0)),
            Op::VectorExtractDynamic => is_component(self.type_of(0), result) && is_index(1),
            Op::VectorInsertDynamic => {
                self.type_of(0) == result && is_component(result, self.type_of(1)) && is_index(2)
            }
            Op::VectorShuffle => {
                let sources = [0, 1].map(|n| self.type_of(n));
                let available = sources.iter().fold(0, |sum: u32, &ty| sum.saturating_add(module.length(ty)));
                let mut picks = (2..instruction.operands.len()).map(|n| instruction.literal(n));
                [result].iter().chain(&sources).all(|&ty| is_component(ty, module.child(result, 0)))
                    && picks.len() == module.length(result) as usize
                    && picks.all(|pick| pick < available || pick == UNDEFINED)
            }
            Op::Select => {
                let rows = self.vector(result).map_or(1, |vector| vector.rows);
                let condition = self.vector(self.type_of(0)).filter(|found| found.scalar == Scalar::Bool);
                condition.is_some_and(|found| found.rows == 1 || found.rows == rows)
                    && [self.type_of(1), self.type_of(2)] == [result; 2]
            }
            Op::CopyLogical => self.type_of(0) != result && self.is_like(self.type_of(0), result),
            _ => return None,
        };
        Some(is_valid && types.is_plain(result))
    }

    /// The part of `ty` that the literal operands from `first` on lead to.
    fn part(self, ty: Id, first: usize) -> Option<Id> {
        let mut indices = (first..self.instruction.operands.len()).map(|n| self.instruction.literal(n));
        let whole = Some(ty).filter(|_| indices.len() > 0)?;
        indices.try_fold(whole, |ty, index| {
            (index < self.module.length(ty)).then(|| self.module.child(ty, index))
        })
    }

    fn constructs(self) -> bool {
        let (module, result) = (self.module, self.result());
        let parts = (0..self.instruction.operands.len()).map(|n| self.type_of(n));
        let Some(whole) = self.vector(result) else {
            return parts.eq((0..module.length(result)).map(|index| module.child(result, index)));
        };
        let rows =
            |ty| self.vector(ty).filter(|part| part.scalar == whole.scalar).map(|part| u32::from(part.rows));
        parts.len() > 1 && parts.map(rows).sum::<Option<u32>>() == Some(whole.rows.into())
    }

    /// Whether two types differ in their decorations alone.
    fn is_like(self, a: Id, b: Id) -> bool {
        let module = self.module;
        let children = match (module.global_op(a), module.global_op(b)) {
            (Op::TypeArray, Op::TypeArray) => 1,
            (Op::TypeStruct, Op::TypeStruct) => module.length(a),
            _ => return a == b,
        };
        module.length(a) == module.length(b)
            && (0..children).all(|index| self.is_like(module.child(a, index), module.child(b, index)))
    }
}
