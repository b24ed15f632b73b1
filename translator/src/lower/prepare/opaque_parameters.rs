//! Copies each function that takes a sampler, an image or a counter, once for each uniform passed
//! to it. Every use of an opaque value then names its uniform, and only indices are passed.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{
    Function, Id, Index, Instruction, Module, Operand, Operands, Pointer, Pointers, id_operands,
};

use crate::lower::code::rewrite_function;

/// For each parameter, the pointer that it is fixed to. A dynamic index holds its type, not a value.
type Arguments = Vec<Option<Pointer>>;

pub fn run(module: &mut Module) {
    let is_opaque = |module: &Module, id| {
        matches!(module.class_of(id), Some(StorageClass::UniformConstant | StorageClass::AtomicCounter))
    };
    let takes_opaque = |function: &Function| {
        function
            .code
            .iter()
            .any(|found| found.op() == Op::FunctionParameter && is_opaque(module, found.result()))
    };
    let generic: FxHashMap<Id, Function> = module
        .functions
        .iter()
        .filter(|found| takes_opaque(found))
        .map(|found| (found.id, found.clone()))
        .collect();
    if generic.is_empty() {
        return;
    }
    module.functions.retain(|function| !generic.contains_key(&function.id));
    let mut pointers = Pointers::new(module.variables().filter(|&id| is_opaque(module, id)));
    let mut copies: FxHashMap<(Id, Arguments), Id> = FxHashMap::default();
    // Copies join the end of the list, and are visited in their turn.
    let mut next = 0;
    while next < module.functions.len() {
        rewrite_function(module, next, |code, mut call| {
            pointers.follow(code, &call);
            if let Some(callee) = generic.get(&call.id(0)).filter(|_| call.op() == Op::FunctionCall) {
                let (fixed, passed) = sort_arguments(code, &call, &pointers);
                let copy = copies
                    .entry((callee.id, fixed))
                    .or_insert_with_key(|(_, fixed)| copy(code, callee, fixed));
                call.operands = id_operands(&[&[*copy], &passed[..]].concat());
            }
            code.keep(call);
        });
        next += 1;
    }
}

/// Splits a call's arguments into what the copy has built in and what is still passed.
fn sort_arguments(module: &Module, call: &Instruction, pointers: &Pointers) -> (Arguments, Vec<Id>) {
    let mut passed = Vec::new();
    let sort = |argument| {
        let Some(mut pointer) = pointers.get(argument).cloned() else {
            passed.push(argument);
            return None;
        };
        for index in &mut pointer.path {
            if let Index::Dynamic(value) = index {
                passed.push(std::mem::replace(value, module.type_of(*value)));
            }
        }
        Some(pointer)
    };
    (call.ids().skip(1).map(sort).collect(), passed)
}

fn copy(module: &mut Module, function: &Function, fixed: &Arguments) -> Id {
    let mut ids = FxHashMap::default();
    for old in function.code.iter().filter_map(|instruction| instruction.result_id) {
        let new = module.new_id(module.type_of(old));
        if !module.annotations(old).is_empty() && module.class_of(old).is_none() {
            *module.annotations_mut(new) = module.annotations(old).to_vec();
        }
        ids.insert(old, new);
    }
    let renamed = function.code.iter().cloned().map(|mut instruction| {
        instruction.map_ids(|id| ids.get(&id).copied().unwrap_or(id));
        instruction.result_id = instruction.result_id.map(|id| ids[&id]);
        instruction
    });
    let id = ids[&function.id];
    module.functions.push(Function { id, code: renamed.collect() });
    let mut fixed = fixed.iter();
    let mut parameters = Vec::new();
    let mut pointers = Vec::new();
    let index = module.functions.len() - 1;
    rewrite_function(module, index, |code, mut instruction| {
        match instruction.op() {
            Op::FunctionParameter => match fixed.next().cloned().flatten() {
                Some(mut pointer) => {
                    for step in &mut pointer.path {
                        if let Index::Dynamic(ty) = *step {
                            parameters.push(ty);
                            *step = Index::Dynamic(code.op(Op::FunctionParameter, ty, &[]));
                        }
                    }
                    return pointers.push((instruction.result(), pointer));
                }
                None => parameters.push(instruction.result_type()),
            },
            Op::Function | Op::Label | Op::Variable => {}
            _ => {
                for (parameter, pointer) in pointers.drain(..) {
                    let chain = code.chain(pointer.variable, &pointer.path);
                    code.substitute(parameter, chain);
                    instruction.map_ids(|id| if id == parameter { chain } else { id });
                }
            }
        }
        code.keep(instruction);
    });
    parameters.insert(0, function.code[0].result_type());
    let ty = module.intern(Op::TypeFunction, None, id_operands(&parameters));
    module.functions[index].code[0].operands[1] = Operand::IdRef(ty);
    id
}
