//! Starts local, private and shared variables at zero. Games read variables that they never wrote, and the
//! drivers they were made on gave zero. Nor may a shader see what another left in the device's memory.
//!
//! A variable that is surely assigned before it is read is left alone, since a driver recognises a constant
//! table only if it is written once. A large one is zeroed by a loop: a driver makes an initializer a store
//! for each element, and takes minutes over them. If only constants index it, just those elements are zeroed,
//! since one index that varies can make a driver slow over the whole array.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Instruction, Module, Operand, Operands, Pointers};

use crate::lower::code::{Code, add_function, constant_path, move_variables, rewrite_function};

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
        let assigned = assigned_first(&large, entry.iter().take_while(is_prologue));
        let parts = reached(module, &large, module.instructions());
        module.entry = add_function(module, |code| {
            for (id, paths) in parts.iter().filter(|(id, _)| !assigned.contains(id)) {
                zero_parts(code, *id, paths);
            }
            code.call(old);
        });
    }
}

fn is_small(module: &Module, pointer: Id) -> bool {
    module.size_of(module.pointee(pointer)) <= MAX_INITIALIZED_BYTES
}

fn zero_locals(module: &mut Module, function: usize) {
    let body = &module.functions[function].code;
    let locals: Vec<Id> =
        body.iter().filter(|found| found.op() == Op::Variable).map(Operands::result).collect();
    let assigned = assigned_first(&locals, body.iter());
    if assigned.len() == locals.len() {
        return;
    }
    let is_unset = |found: &Instruction| {
        found.op() == Op::Variable && found.operands.len() == 1 && !assigned.contains(&found.result())
    };
    let unset = body.iter().filter(|found| is_unset(found)).map(Operands::result);
    let mut large =
        reached(module, &unset.filter(|&id| !is_small(module, id)).collect::<Vec<_>>(), body.iter());
    rewrite_function(module, function, |code, mut instruction| {
        if !matches!(instruction.op(), Op::Function | Op::FunctionParameter | Op::Label | Op::Variable) {
            std::mem::take(&mut large).iter().for_each(|(id, paths)| zero_parts(code, *id, paths));
        } else if is_unset(&instruction) && is_small(code, instruction.result()) {
            let ty = code.pointee(instruction.result());
            instruction.operands.push(Operand::IdRef(code.null(ty)));
        }
        code.keep(instruction);
    });
}

/// For each of `variables`, the parts that `code` reaches: its paths as far as their indices are constants.
fn reached<'a>(
    module: &Module,
    variables: &[Id],
    code: impl Iterator<Item = &'a Instruction>,
) -> BTreeMap<Id, BTreeSet<Vec<u32>>> {
    let (mut pointers, mut parts) =
        (Pointers::new(variables.iter().copied()), BTreeMap::<_, BTreeSet<_>>::new());
    for instruction in code.take_while(|_| !variables.is_empty()) {
        if !pointers.follow(module, instruction) {
            for (_, pointer) in pointers.used_by(instruction) {
                let path = pointer.path.iter().map_while(|index| index.constant()).collect();
                parts.entry(pointer.variable).or_default().insert(path);
            }
        }
    }
    parts
}

fn zero_parts(code: &mut Code<'_>, variable: Id, paths: &BTreeSet<Vec<u32>>) {
    let is_covered = |path: &[u32]| (0..path.len()).any(|length| paths.contains(&path[..length]));
    for path in paths.iter().filter(|path| !is_covered(path)) {
        let part = code.chain(variable, &constant_path(path));
        zero(code, part);
    }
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

/// Those of `variables` that `code` assigns whole before anything else mentions them: either in its first block, or
/// in the only block that mentions them.
fn assigned_first<'a>(variables: &[Id], code: impl Iterator<Item = &'a Instruction>) -> FxHashSet<Id> {
    // The first block that mentions each, or zero.
    let mut first_blocks: FxHashMap<Id, usize> = variables.iter().map(|&id| (id, 0)).collect();
    let (mut assigned, mut block) = (FxHashSet::default(), 0);
    for instruction in code.take_while(|_| !variables.is_empty()) {
        block += usize::from(instruction.op() == Op::Label);
        for (operand, id) in instruction.ids().enumerate() {
            match first_blocks.get_mut(&id) {
                Some(first @ 0) => {
                    *first = block;
                    assigned.extend((instruction.op() == Op::Store && operand == 0).then_some(id));
                }
                Some(first) if ![1, block].contains(first) => _ = assigned.remove(&id),
                _ => {}
            }
        }
    }
    assigned
}
