//! Starts local and private variables at zero. Games read variables that they never wrote, and the
//! drivers they were made on gave zero.
//!
//! Zeroing is left out where it can do no good and costs much: a driver recognises a constant table
//! only if it is written once, and takes minutes over a store for each element of a large array.

use rustc_hash::FxHashSet;
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use crate::lower::code::{move_variables, rewrite_function};

const MAX_ZEROED_BYTES: u32 = 1024;
/// glslang's names for the temporaries that it fills before each use.
const TEMPORARIES: [&str; 2] = ["indexable", "param"];

pub fn run(module: &mut Module) {
    let is_small = |module: &Module, id| module.size_of(module.pointee(id)) <= MAX_ZEROED_BYTES;
    let is_private = |&id: &Id| module.class_of(id) == Some(StorageClass::Private) && is_small(module, id);
    let private: Vec<Id> = module.variables().filter(is_private).collect();
    move_variables(module, &private, StorageClass::Private);
    for function in 0..module.functions.len() {
        let assigned = assigned_first(&module.functions[function].code);
        rewrite_function(module, function, |code, mut instruction| {
            let id = instruction.result();
            if instruction.op() == Op::Variable
                && instruction.operands.len() == 1
                && !assigned.contains(&id)
                && !TEMPORARIES.contains(&code.name(id, None))
                && is_small(code, id)
            {
                let ty = code.pointee(id);
                instruction.operands.push(Operand::IdRef(code.null(ty)));
            }
            code.keep(instruction);
        });
    }
}

/// The variables that a function's first block assigns whole before anything else mentions them.
fn assigned_first(code: &[Instruction]) -> FxHashSet<Id> {
    let first_block =
        code.iter().take_while(|found| !rspirv::grammar::reflect::is_block_terminator(found.op()));
    let (mut mentioned, mut assigned) = (FxHashSet::default(), FxHashSet::default());
    for instruction in first_block {
        if instruction.op() == Op::Store && !mentioned.contains(&instruction.id(0)) {
            assigned.insert(instruction.id(0));
        }
        mentioned.extend(instruction.ids());
    }
    assigned
}
