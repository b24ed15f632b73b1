//! Starts every local and private variable at zero. Games read variables that they never wrote, and
//! the drivers they were made on gave zero.

use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Module, Operand, Operands};

use crate::lower::code::{move_variables, rewrite};

pub fn run(module: &mut Module) {
    let is_private = |&id: &Id| module.class_of(id) == Some(StorageClass::Private);
    let private: Vec<Id> = module.variables().filter(is_private).collect();
    move_variables(module, &private, StorageClass::Private);
    rewrite(module, |code, mut instruction| {
        if instruction.op() == Op::Variable && instruction.operands.len() == 1 {
            let ty = code.pointee(instruction.result());
            instruction.operands.push(Operand::IdRef(code.null(ty)));
        }
        code.keep(instruction);
    });
}
