//! Structured control flow.
//!
//! The walk starts at the entry and hands each block to exactly one construct. A branch must either leave a
//! construct by one of its exits, or lead to a block that no construct has yet.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Function, Id, Operands};

use super::flow::{Block, Graph, targets};
use super::{Verdict, require};
use crate::dialect::bounds::NESTING;

/// Where a block lies, as the blocks that it may leave for.
#[derive(Clone, Copy, Default)]
struct Scope {
    selection_merge: Option<usize>,
    switch_merge: Option<usize>,
    loop_merge: Option<usize>,
    continue_target: Option<usize>,
    /// The loop's header, at the top level of its continue construct.
    back_edge: Option<usize>,
    /// The switch's header and the case's first block, at the top level of a case.
    case: Option<(usize, usize)>,
    is_continuing: bool,
    depth: usize,
}

struct Walk<'a> {
    graph: &'a Graph<'a>,
    is_claimed: Vec<bool>,
    pending: Vec<(usize, Scope)>,
    /// The header of each case's switch.
    switches: FxHashMap<usize, usize>,
    /// For a case, the one that it falls through to.
    fall_throughs: FxHashMap<usize, usize>,
    /// The loop headers that no back edge has reached yet.
    open_loops: FxHashSet<usize>,
}

/// Checks a function's constructs, and takes out the blocks that are in none.
pub(super) fn check_and_trim(function: &mut Function) -> Verdict {
    let graph = Graph::new(&function.code)?;
    let is_claimed = Walk::run(&graph)?;
    let dead = graph.blocks.iter().zip(is_claimed).filter(|(_, is_claimed)| !is_claimed);
    let dead: FxHashSet<Id> = dead.map(|(block, _)| block.label).collect();
    let mut is_dead = false;
    function.code.retain_mut(|instruction| {
        match instruction.op() {
            Op::Label | Op::FunctionEnd => is_dead = dead.contains(&instruction.result()),
            Op::Phi => {
                let pairs = instruction.operands.chunks(2);
                let live =
                    pairs.filter(|pair| !pair[1].id_ref_any().is_some_and(|label| dead.contains(&label)));
                instruction.operands = live.flatten().cloned().collect();
            }
            _ => {}
        }
        !is_dead
    });
    Ok(())
}

impl<'a> Walk<'a> {
    /// Says of each block whether a construct has it.
    fn run(graph: &'a Graph<'a>) -> Verdict<Vec<bool>> {
        let (pending, switches, fall_throughs, open_loops) = Default::default();
        let is_claimed = vec![false; graph.blocks.len()];
        let mut walk = Self { graph, is_claimed, pending, switches, fall_throughs, open_loops };
        walk.claim(0, Scope::default())?;
        while let Some((block, scope)) = walk.pending.pop() {
            walk.visit(block, scope)?;
        }
        if let Some(&header) = walk.open_loops.iter().min() {
            return Err(format!("loop %{} has no back edge", graph.blocks[header].label));
        }
        let headers: FxHashSet<usize> = walk.switches.values().copied().collect();
        headers.into_iter().try_for_each(|header| walk.check_case_order(&graph.blocks[header]))?;
        Ok(walk.is_claimed)
    }

    fn claim(&mut self, block: usize, scope: Scope) -> Verdict {
        let label = self.graph.blocks[block].label;
        require!(!self.is_claimed[block], "the control flow into block %{label} is not structured");
        require!(scope.depth <= NESTING.most, "block %{label} exceeds {NESTING}");
        self.is_claimed[block] = true;
        self.pending.push((block, scope));
        Ok(())
    }

    fn visit(&mut self, index: usize, outer: Scope) -> Verdict {
        let block = &self.graph.blocks[index];
        let (label, terminator) = (block.label, block.terminator.op());
        let leaves = matches!(terminator, Op::Return | Op::ReturnValue | Op::Kill);
        require!(!(leaves && outer.is_continuing), "block %{label} leaves a loop's continue construct");
        let Some(header) = block.merge else {
            require!(terminator != Op::Switch, "the switch in block %{label} has no merge block");
            return self.follow(block, outer, 1);
        };
        let merge = self.graph.find(header.id(0))?;
        self.claim(merge, outer)?;
        let nested =
            Scope { selection_merge: None, back_edge: None, case: None, depth: outer.depth + 1, ..outer };
        match (header.op(), terminator) {
            (Op::SelectionMerge, Op::BranchConditional) => {
                self.follow(block, Scope { selection_merge: Some(merge), ..nested }, 2)
            }
            (Op::SelectionMerge, Op::Switch) => {
                for &case in block.successors.iter().filter(|&&case| case != merge) {
                    self.switches.insert(case, index);
                    self.claim(
                        case,
                        Scope { switch_merge: Some(merge), case: Some((index, case)), ..nested },
                    )?;
                }
                Ok(())
            }
            (Op::LoopMerge, Op::Branch | Op::BranchConditional) => {
                let body =
                    Scope { loop_merge: Some(merge), switch_merge: None, continue_target: None, ..nested };
                let continuing = Scope { back_edge: Some(index), is_continuing: true, ..body };
                self.open_loops.insert(index);
                let target = self.graph.find(header.id(1))?;
                if target == index {
                    return self.follow(block, continuing, 0);
                }
                self.claim(target, continuing)?;
                self.follow(block, Scope { continue_target: Some(target), ..body }, 1)
            }
            _ => Err(format!("the merge instruction of block %{label} does not suit its terminator")),
        }
    }

    /// Follows a block's branches, of which at most `ways` may stay within the construct.
    fn follow(&mut self, block: &Block<'_>, scope: Scope, mut ways: usize) -> Verdict {
        let label = block.label;
        // Only the block with the back edge can break out of a continue construct.
        let may_break = scope.continue_target.is_some()
            || scope.back_edge.is_some_and(|header| block.successors.contains(&header));
        let loop_merge = scope.loop_merge.filter(|_| may_break);
        let exits = [scope.selection_merge, scope.switch_merge, loop_merge, scope.continue_target];
        for &next in block.successors.iter().filter(|&&next| !exits.contains(&Some(next))) {
            let fall_through = scope.case.filter(|&(header, _)| self.switches.get(&next) == Some(&header));
            if scope.back_edge == Some(next) {
                require!(self.open_loops.remove(&next), "block %{label} has a loop's second back edge");
            } else if let Some((_, case)) = fall_through {
                let is_only = *self.fall_throughs.entry(case).or_insert(next) == next;
                require!(is_only && case != next, "block %{label} falls through to the wrong case");
            } else {
                require!(ways > 0, "the branch in block %{label} needs a merge block");
                ways -= 1;
                self.claim(next, scope)?;
            }
        }
        Ok(())
    }

    /// A case may fall through only to the next in the switch's list, with or without the default between.
    fn check_case_order(&self, switch: &Block<'_>) -> Verdict {
        let mut cases =
            targets(switch.terminator).map(|label| self.graph.find(label)).collect::<Verdict<Vec<_>>>()?;
        let default = cases.remove(0);
        cases.dedup();
        let next_of = |case| self.fall_throughs.get(&case).copied();
        let is_listed = cases.contains(&default);
        let is_in_order = cases.iter().enumerate().all(|(position, &case)| {
            let next = next_of(case)
                .and_then(|next| if next == default && !is_listed { next_of(next) } else { Some(next) });
            next.is_none_or(|next| cases.get(position + 1) == Some(&next))
        });
        let mut entered = FxHashSet::default();
        let enters_once =
            switch.successors.iter().filter_map(|&case| next_of(case)).all(|next| entered.insert(next));
        require!(
            is_in_order && enters_once,
            "the cases of block %{} fall through out of order",
            switch.label
        );
        Ok(())
    }
}
