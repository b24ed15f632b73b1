//! The pass that deletes what is not marked.
//!
//! Every block stays. A branch that nothing depends on gets a constant condition, and an instruction that is kept
//! for some of its components gets zero in place of an operand that is gone.

use rustc_hash::FxHashMap;
use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use super::graph::{Graph, Site};
use super::outline::{Outline, targets};

/// Where a branch was seen to lead, over all the calls of its function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Course {
    Always(Id),
    Open,
}

pub fn run(
    module: &mut Module,
    outlines: &FxHashMap<Id, Outline>,
    graph: &Graph,
    courses: &FxHashMap<Site, Course>,
) {
    let mut is_deleted = vec![false; module.bound() as usize];
    for index in 0..module.functions.len() {
        let outline = &outlines[&module.functions[index].id];
        let mut code = std::mem::take(&mut module.functions[index].code);
        settle_branches(module, &mut code, outline, graph, courses);
        let mut sites = outline.first_site..;
        code.retain(|instruction| {
            let is_kept =
                sites.next().is_some_and(|site| graph.is_kept(site)) || is_structure(instruction.op());
            is_deleted[instruction.result() as usize] = !is_kept;
            is_kept
        });
        for id in code.iter_mut().flat_map(|kept| &mut kept.operands).filter_map(Operand::id_ref_any_mut) {
            if is_deleted.get(*id as usize) == Some(&true) {
                *id = module.null(module.type_of(*id));
            }
        }
        module.functions[index].code = code;
    }
    module.drop_uncalled_functions();
}

fn is_structure(op: Op) -> bool {
    use Op::{Function, FunctionEnd, FunctionParameter, Label, LoopMerge, SelectionMerge};
    matches!(op, Function | FunctionParameter | FunctionEnd | Label | SelectionMerge | LoopMerge)
        || rspirv::grammar::reflect::is_block_terminator(op)
}

/// Fixes each branch whose condition is not kept. One that may go either way takes the way that leads furthest,
/// so that a loop which has lost its counter still ends.
fn settle_branches(
    module: &mut Module,
    code: &mut [Instruction],
    outline: &Outline,
    graph: &Graph,
    courses: &FxHashMap<Site, Course>,
) {
    let mut furthest = vec![0; outline.blocks.len()];
    for (position, block) in outline.blocks.iter().enumerate().rev() {
        let (exit, site) = (&mut code[block.code.end - 1], outline.site(block.code.end - 1));
        let reach = |target| (furthest[outline.position(target)], outline.position(target));
        let (target, is_fixed) = match courses.get(&site) {
            Some(&Course::Always(target)) => (Some(target), true),
            _ => (targets(exit).max_by_key(|&target| reach(target)), !graph.is_kept(site)),
        };
        furthest[position] = match target {
            Some(target) => reach(target).0.max(position),
            None if exit.op() == Op::Unreachable => 0,
            None => usize::MAX,
        };
        if let Some(target) = target.filter(|_| is_fixed && exit.op() != Op::Branch) {
            exit.operands[0] = Operand::IdRef(condition_for(module, exit, target));
        }
    }
}

/// A constant that makes a conditional branch or a switch lead to `target`.
fn condition_for(module: &mut Module, branch: &Instruction, target: Id) -> Id {
    let ty = module.type_of(branch.id(0));
    if branch.op() == Op::BranchConditional {
        let op = if branch.id(1) == target { Op::ConstantTrue } else { Op::ConstantFalse };
        return module.intern(op, Some(ty), Vec::new());
    }
    let cases = || (2..branch.operands.len()).step_by(2);
    let literal = match cases().find(|&case| branch.id(case + 1) == target) {
        Some(case) => branch.operands[case].clone(),
        None => {
            let mut taken: Vec<u32> = cases().map(|case| branch.literal(case)).collect();
            taken.sort_unstable();
            let free = taken.into_iter().fold(0, |free, case| free + u32::from(case == free));
            match module.numeric(ty).map(|numeric| numeric.scalar) {
                Some(Scalar::Int64 | Scalar::Uint64) => Operand::LiteralBit64(free.into()),
                _ => Operand::LiteralBit32(free),
            }
        }
    };
    module.intern(Op::Constant, Some(ty), vec![literal])
}
