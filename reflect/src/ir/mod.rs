//! A SPIR-V module with one entry point, in a form that is easy to ask and to change.
//!
//! Names and decorations are filed under their ids, and a function is one flat list of
//! instructions. Passes need not tidy up: [`Module::prune`] drops whatever they leave unused.

mod access;
mod assemble;
mod module;
mod parse;
mod types;

pub use access::{Index, Pointer, Pointers};
pub use module::{Annotation, Function, Module};
pub use rspirv::dr::{Instruction, Operand};
pub use rspirv::spirv;

/// A result id. Zero is never one, and stands for an operand that is missing.
pub type Id = u32;

/// Short ways to read an instruction. A malformed one gives zeros, not a panic.
pub trait Operands {
    fn op(&self) -> spirv::Op;
    fn result(&self) -> Id;
    fn result_type(&self) -> Id;
    /// Operand `n`, which is an id.
    fn id(&self, n: usize) -> Id;
    /// Operand `n`, which is a literal number.
    fn literal(&self, n: usize) -> u32;
    /// Every operand that is an id.
    fn ids(&self) -> impl Iterator<Item = Id>;
    /// Passes the result's type and every id operand through `map`.
    fn map_ids(&mut self, map: impl Fn(Id) -> Id);
}

impl Operands for Instruction {
    #[inline]
    fn op(&self) -> spirv::Op {
        self.class.opcode
    }

    #[inline]
    fn result(&self) -> Id {
        self.result_id.unwrap_or(0)
    }

    #[inline]
    fn result_type(&self) -> Id {
        self.result_type.unwrap_or(0)
    }

    #[inline]
    fn id(&self, n: usize) -> Id {
        self.operands.get(n).and_then(Operand::id_ref_any).unwrap_or(0)
    }

    #[inline]
    fn literal(&self, n: usize) -> u32 {
        match self.operands.get(n) {
            Some(&Operand::LiteralBit32(value) | &Operand::LiteralExtInstInteger(value)) => value,
            Some(&Operand::LiteralBit64(value)) => value as u32,
            _ => 0,
        }
    }

    fn ids(&self) -> impl Iterator<Item = Id> {
        self.operands.iter().filter_map(Operand::id_ref_any)
    }

    fn map_ids(&mut self, map: impl Fn(Id) -> Id) {
        let operands = self.operands.iter_mut().filter_map(Operand::id_ref_any_mut);
        for id in operands.chain(&mut self.result_type) {
            *id = map(*id);
        }
    }
}

/// Makes id operands.
pub fn id_operands(ids: &[Id]) -> Vec<Operand> {
    ids.iter().copied().map(Operand::IdRef).collect()
}
