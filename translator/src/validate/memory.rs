//! The rules of the instructions that take pointers, and of barriers.

use verglas_reflect::ir::spirv::{MemoryAccess, MemorySemantics, Op, Scope, StorageClass};
use verglas_reflect::ir::{Id, Operand, Operands};
use verglas_reflect::{Numeric, Scalar, Stage};

use super::arithmetic::is_between;
use super::operation::{Operation, is_word};

/// `GL_MAX_VERTEX_STREAMS` is never higher.
const STREAMS: u32 = 4;

const ORDERINGS: MemorySemantics = MemorySemantics::ACQUIRE
    .union(MemorySemantics::RELEASE)
    .union(MemorySemantics::ACQUIRE_RELEASE)
    .union(MemorySemantics::SEQUENTIALLY_CONSISTENT);
const MEMORIES: MemorySemantics = MemorySemantics::UNIFORM_MEMORY
    .union(MemorySemantics::WORKGROUP_MEMORY)
    .union(MemorySemantics::ATOMIC_COUNTER_MEMORY)
    .union(MemorySemantics::IMAGE_MEMORY);

impl Operation<'_> {
    pub(super) fn memory(self) -> Option<bool> {
        let Self { module, types, instruction } = self;
        let (op, result, pointee) = (instruction.op(), self.result(), self.pointee(0));
        let is_valid = match op {
            Op::Load => {
                let is_opaque = matches!(module.global_op(result), Op::TypeImage | Op::TypeSampledImage);
                self.is_readable(0) && pointee == result && (is_opaque || types.is_plain(result))
            }
            Op::Store => self.is_writable(0) && pointee == self.type_of(1),
            Op::CopyMemory => self.is_writable(0) && self.is_readable(1) && pointee == self.pointee(1),
            Op::CopyObject => self.class(0) != Some(StorageClass::Image) && self.type_of(0) == result,
            Op::AccessChain | Op::InBoundsAccessChain => {
                self.class(0).is_some_and(|class| class != StorageClass::Image)
                    && module.class_of(instruction.result()) == self.class(0)
                    && self.chained() == Some(module.pointee(instruction.result()))
            }
            Op::ArrayLength => {
                module.global_op(pointee) == Op::TypeStruct
                    && module.global_op(module.child(pointee, instruction.literal(1))) == Op::TypeRuntimeArray
                    && module.numeric(result) == Some(Numeric::vector(Scalar::Uint, 1))
            }
            Op::AtomicCompareExchangeWeak => false,
            _ if is_between(op, Op::AtomicLoad, Op::AtomicXor) => self.is_atomic(),
            Op::ControlBarrier => self.constant(0) == Some(Scope::Workgroup as u32),
            Op::MemoryBarrier => {
                self.semantics(1).is_some_and(|bits| bits.intersects(ORDERINGS) && bits.intersects(MEMORIES))
            }
            Op::EmitStreamVertex | Op::EndStreamPrimitive => {
                self.constant(0).is_some_and(|stream| stream < STREAMS)
            }
            Op::EmitVertex | Op::EndPrimitive | Op::DemoteToHelperInvocation => true,
            _ => return None,
        };
        Some(is_valid && (0..instruction.operands.len()).all(|n| self.is_plain_access(n)))
    }

    fn class(self, n: usize) -> Option<StorageClass> {
        self.module.class_of(self.instruction.id(n))
    }

    /// What operand `n` points to, or zero if it is no pointer.
    fn pointee(self, n: usize) -> Id {
        self.class(n).map_or(0, |_| self.module.pointee(self.instruction.id(n)))
    }

    fn is_readable(self, n: usize) -> bool {
        // An array of blocks is many descriptors, not one value.
        let is_many = self.module.global_op(self.pointee(n)) == Op::TypeArray
            && self.types.get(self.pointee(n)).is_some_and(|contents| contents.is_block);
        self.class(n).is_some_and(|class| match class {
            StorageClass::Image | StorageClass::AtomicCounter => false,
            StorageClass::Uniform | StorageClass::StorageBuffer => !is_many,
            _ => true,
        })
    }

    /// Whether a `Uniform` pointer leads into a storage block is for the link to check, which follows it.
    pub(super) fn is_writable(self, n: usize) -> bool {
        use StorageClass::{Function, Output, Private, StorageBuffer, Uniform, Workgroup};
        matches!(self.class(n), Some(Function | Private | Output | Workgroup | Uniform | StorageBuffer))
            && self.is_readable(n)
            && self.types.is_plain(self.pointee(n))
    }

    /// The type that an access chain's indices lead to.
    fn chained(self) -> Option<Id> {
        let module = self.module;
        (1..self.instruction.operands.len()).try_fold(self.pointee(0), |ty, n| {
            let index = match module.global_op(ty) {
                Op::TypeStruct => self.constant(n).filter(|&index| index < module.length(ty))?,
                Op::TypeArray | Op::TypeRuntimeArray | Op::TypeVector | Op::TypeMatrix => 0,
                _ => return None,
            };
            self.scalar(self.type_of(n)).is_some_and(is_word).then(|| module.child(ty, index))
        })
    }

    fn is_atomic(self) -> bool {
        use StorageClass::{AtomicCounter, Image, StorageBuffer, Uniform, Workgroup};
        let (op, ty) = (self.instruction.op(), self.pointee(0));
        let mut values = self.instruction.operands.iter().enumerate().skip(1);
        let forbidden = match op {
            Op::AtomicLoad => ORDERINGS - MemorySemantics::ACQUIRE,
            Op::AtomicStore => ORDERINGS - MemorySemantics::RELEASE,
            _ => MemorySemantics::empty(),
        };
        let is_exchange = op == Op::AtomicExchange;
        matches!(self.class(0), Some(Uniform | StorageBuffer | Workgroup | AtomicCounter | Image))
            && self
                .scalar(ty)
                .is_some_and(|scalar| is_word(scalar) || (is_exchange && scalar == Scalar::Float))
            && (op == Op::AtomicStore || self.result() == ty)
            && self.semantics(2).is_some_and(|bits| !bits.intersects(forbidden))
            && values.all(|(n, operand)| !matches!(operand, Operand::IdRef(_)) || self.type_of(n) == ty)
    }

    fn semantics(self, n: usize) -> Option<MemorySemantics> {
        let bits = MemorySemantics::from_bits(self.constant(n)?)?;
        let is_known = (ORDERINGS
            | MEMORIES
            | MemorySemantics::CROSS_WORKGROUP_MEMORY
            | MemorySemantics::SUBGROUP_MEMORY)
            .contains(bits);
        (is_known && (bits & ORDERINGS).bits().count_ones() <= 1).then_some(bits)
    }

    /// Whether operand `n` asks for nothing beyond GLSL's memory model.
    fn is_plain_access(self, n: usize) -> bool {
        match self.instruction.operands[n] {
            Operand::MemoryAccess(access) => {
                (MemoryAccess::VOLATILE | MemoryAccess::NONTEMPORAL).contains(access)
            }
            Operand::IdMemorySemantics(_) => self.semantics(n).is_some(),
            Operand::IdScope(_) => match self.constant(n).and_then(Scope::from_u32) {
                Some(Scope::Workgroup) => matches!(self.module.stage, Stage::Compute | Stage::TessControl),
                Some(Scope::Invocation) => self.constant(n + 1) == Some(0),
                scope => scope == Some(Scope::Device),
            },
            _ => true,
        }
    }
}
