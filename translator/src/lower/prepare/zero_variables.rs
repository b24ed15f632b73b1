//! Starts local, private and shared variables at zero. Games read variables that they never wrote, and the
//! drivers they were made on gave zero. Nor may a shader see what another left in the device's memory.
//!
//! A variable that is surely assigned before it is read is left alone, since a driver recognises a constant
//! table only if it is written once. A large one is zeroed by a loop: a driver makes an initializer a store
//! for each element, and takes minutes over them.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Instruction, Module, Operand, Operands};

use crate::lower::code::{Code, add_function, move_variables, rewrite_function};

const MAX_INITIALIZED_BYTES: u32 = 1024;

pub fn run(module: &mut Module) {
    let of_class = |module: &Module, class| -> Vec<Id> {
        module.variables().filter(|&id| module.class_of(id) == Some(class)).collect()
    };
    let (small, mut large): (Vec<_>, Vec<_>) =
        of_class(module, StorageClass::Private).into_iter().partition(|&id| is_small(module, id));
    move_variables(module, &small, StorageClass::Private);
    move_variables(module, &of_class(module, StorageClass::Workgroup), StorageClass::Workgroup);
    (0..module.functions.len()).for_each(|function| zero_locals(module, function));

    large.retain(|&id| module.global(id).is_some_and(|variable| variable.id(1) == 0));
    if !large.is_empty() {
        let old = module.entry;
        let entry =
            module.functions.iter().find(|function| function.id == old).map_or(&[][..], |found| &found.code);
        let is_prologue = |found: &&Instruction| {
            found.op() != Op::FunctionCall && !rspirv::grammar::reflect::is_block_terminator(found.op())
        };
        let assigned = assigned_first(entry.iter().take_while(is_prologue));
        module.entry = add_function(module, |code| {
            large.iter().filter(|id| !assigned.contains(id)).for_each(|&id| zero(code, id));
            code.call(old);
        });
    }
}

fn is_small(module: &Module, pointer: Id) -> bool {
    module.size_of(module.pointee(pointer)) <= MAX_INITIALIZED_BYTES
}

fn zero_locals(module: &mut Module, function: usize) {
    let assigned = assigned_first(module.functions[function].code.iter());
    let mut large = Vec::new();
    rewrite_function(module, function, |code, mut instruction| {
        let id = instruction.result();
        if instruction.op() != Op::Variable {
            large.drain(..).for_each(|variable| zero(code, variable));
        } else if instruction.operands.len() == 1 && !assigned.contains(&id) {
            if is_small(code, id) {
                let ty = code.pointee(id);
                instruction.operands.push(Operand::IdRef(code.null(ty)));
            } else {
                large.push(id);
            }
        }
        code.keep(instruction);
    });
}

fn zero(code: &mut Code<'_>, pointer: Id) {
    let ty = code.pointee(pointer);
    let zero_part = |code: &mut Code<'_>, index| {
        let part = code.chain(pointer, &[index]);
        zero(code, part);
    };
    if is_small(code, pointer) {
        let null = code.null(ty);
        code.store(pointer, &[], null);
    } else if code.global_op(ty) == Op::TypeStruct {
        (0..code.length(ty)).for_each(|member| zero_part(code, Index::Constant(member)));
    } else {
        code.repeat(code.length(ty), |code, index| zero_part(code, Index::Dynamic(index)));
    }
}

/// The variables that `code` assigns whole before anything else mentions them: either in its first block, or
/// in the only block that mentions them.
fn assigned_first<'a>(code: impl Iterator<Item = &'a Instruction>) -> FxHashSet<Id> {
    let (mut first_blocks, mut assigned) = (FxHashMap::default(), FxHashSet::default());
    let mut block = 0;
    for instruction in code {
        block += usize::from(instruction.op() == Op::Label);
        if instruction.op() == Op::Store && !first_blocks.contains_key(&instruction.id(0)) {
            assigned.insert(instruction.id(0));
        }
        for id in instruction.ids() {
            if ![1, block].contains(first_blocks.entry(id).or_insert(block)) {
                assigned.remove(&id);
            }
        }
    }
    assigned
}
