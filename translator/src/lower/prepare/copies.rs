//! Makes each `OpCopyMemory` a load and a store, so that no instruction has two pointers to rewrite.

use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Module, Operands};

use crate::lower::code::rewrite;

pub fn run(module: &mut Module) {
    if !module.instructions().any(|instruction| instruction.op() == Op::CopyMemory) {
        return;
    }
    rewrite(module, |code, instruction| {
        if instruction.op() != Op::CopyMemory {
            return code.keep(instruction);
        }
        let value = code.load(instruction.id(1), &[]);
        code.store(instruction.id(0), &[], value);
    });
}
