//! The variables that a stage mentions before it is optimised.
//!
//! Mesa numbers attributes and fragment outputs at that point, so one that later proves dead leaves a gap in the
//! locations. Only calls, constant expressions in conditions, and values that nothing takes are looked at.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operands};

use super::outline::{outlines, targets};
use super::trace::has_effect;

/// The ids that the remaining code mentions.
pub fn mentioned(module: &Module) -> FxHashSet<Id> {
    let outlines = outlines(module);
    let is_splat = |found: &&Instruction| {
        matches!(found.op(), Op::CompositeConstruct | Op::ConstantComposite)
            && found.ids().all(|id| id == found.id(0))
    };
    let splats = module.globals().chain(module.instructions()).filter(is_splat);
    let splats = splats.map(|vector| (vector.result(), vector.id(0))).collect();
    let mut mentioned = FxHashSet::from_iter([module.entry]);
    let mut functions = vec![module.entry];
    while let Some(outline) = functions.pop().and_then(|function| outlines.get(&function)) {
        let code = &module.functions[outline.index].code;
        let mut is_reached = vec![false; outline.blocks.len()];
        let mut instructions = Vec::new();
        for (position, block) in outline.blocks.iter().enumerate() {
            if position == 0 || is_reached[position] {
                let exit = &code[block.code.end - 1];
                for target in
                    targets(exit).filter(|&target| Some(target) != passed_over(module, &splats, exit))
                {
                    is_reached[outline.position(target)] = true;
                }
                instructions.extend(&code[block.code.clone()]);
            }
        }
        for instruction in instructions.into_iter().rev() {
            if has_effect(instruction) || mentioned.contains(&instruction.result()) {
                if instruction.op() == Op::FunctionCall && !mentioned.contains(&instruction.id(0)) {
                    functions.push(instruction.id(0));
                }
                let passed_over = passed_over(module, &splats, instruction);
                mentioned.extend(instruction.ids().filter(|&id| Some(id) != passed_over));
            }
        }
    }
    mentioned
}

/// The block or value that a constant condition does not choose. `splats` has the scalar that fills each vector.
fn passed_over(module: &Module, splats: &FxHashMap<Id, Id>, choice: &Instruction) -> Option<Id> {
    if !matches!(choice.op(), Op::BranchConditional | Op::Select) || choice.id(1) == choice.id(2) {
        return None;
    }
    let condition = module.constant(splats.get(&choice.id(0)).copied().unwrap_or(choice.id(0)))?;
    Some(choice.id(if condition == 0 { 1 } else { 2 }))
}
