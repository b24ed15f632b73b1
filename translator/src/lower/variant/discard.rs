//! Keeps a discarded fragment running as a helper, so that its neighbours' derivatives stay right.
//! Games sample textures after `discard`, and the drivers they were made on allowed it.
//!
//! Only the plain form, a branch of an `if` that ends in `discard`, is changed, and only outside
//! loops, since a loop may rely on `discard` to end.

use rustc_hash::FxHashSet;
use verglas_reflect::ir::spirv::{Capability, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operands};

use super::Pass;
use crate::lower::code::rewrite_function;

const EXTENSION: &str = "SPV_EXT_demote_to_helper_invocation";

pub(super) fn run(module: &mut Module, pass: Pass<'_>) {
    let has = |op| module.instructions().any(|instruction| instruction.op() == op);
    let takes_derivatives = module.instructions().any(|instruction| takes_derivative(instruction.op()));
    if !pass.target.demote || !has(Op::Kill) || !takes_derivatives {
        return;
    }
    // A function other than the entry point may be called from a loop.
    let has_loops = has(Op::LoopMerge);
    for index in 0..module.functions.len() {
        if !has_loops || module.functions[index].id == module.entry {
            demote(module, index);
        }
    }
}

fn takes_derivative(op: Op) -> bool {
    let explicit = Op::DPdx as u32..=Op::FwidthCoarse as u32;
    explicit.contains(&(op as u32))
        || matches!(
            op,
            Op::ImageSampleImplicitLod
                | Op::ImageSampleDrefImplicitLod
                | Op::ImageSampleProjImplicitLod
                | Op::ImageSampleProjDrefImplicitLod
                | Op::ImageQueryLod
        )
}

fn demote(module: &mut Module, function: usize) {
    let body = &module.functions[function].code;
    let starts_with_phi = |pair: &&[Instruction]| pair[0].op() == Op::Label && pair[1].op() == Op::Phi;
    let has_phi: FxHashSet<Id> =
        body.windows(2).filter(starts_with_phi).map(|pair| pair[0].result()).collect();
    let ends_the_shader =
        |pair: &&[Instruction]| pair[0].op() == Op::Label && pair[1].op() == Op::Unreachable;
    let unreachable: FxHashSet<Id> =
        body.windows(2).filter(ends_the_shader).map(|pair| pair[0].result()).collect();
    // The merge blocks of the constructs around the current instruction, and whether each is a loop.
    let mut constructs: Vec<(Id, bool)> = Vec::new();
    rewrite_function(module, function, |code, instruction| {
        match instruction.op() {
            Op::Label => constructs.retain(|&(merge, _)| merge != instruction.result()),
            Op::SelectionMerge | Op::LoopMerge => {
                constructs.push((instruction.id(0), instruction.op() == Op::LoopMerge))
            }
            Op::Kill if constructs.iter().all(|&(_, is_loop)| !is_loop) => {
                let can_resume =
                    |(merge, _): &&(Id, bool)| !has_phi.contains(merge) && !unreachable.contains(merge);
                if let Some(&(merge, _)) = constructs.last().filter(can_resume) {
                    code.require(Capability::DemoteToHelperInvocation);
                    if !code.extensions.iter().any(|name| name == EXTENSION) {
                        code.extensions.push(EXTENSION.into());
                    }
                    code.statement(Op::DemoteToHelperInvocation, &[]);
                    return code.statement(Op::Branch, &[merge]);
                }
            }
            _ => {}
        }
        code.keep(instruction);
    });
}
