//! A function's blocks, and which of them dominate which.

use std::ops::Range;

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Operands};

use super::{Verdict, describe, require};

pub(super) struct Block<'a> {
    pub label: Id,
    /// Where it lies in the function, from its label to its terminator.
    pub range: Range<usize>,
    pub merge: Option<&'a Instruction>,
    pub terminator: &'a Instruction,
    /// Each once, as indices of blocks.
    pub successors: Vec<usize>,
    pub predecessors: Vec<usize>,
}

/// The blocks in the order of the code. The first is the entry.
pub(super) struct Graph<'a> {
    pub blocks: Vec<Block<'a>>,
    indices: FxHashMap<Id, usize>,
}

fn is_terminator(op: Op) -> bool {
    use Op::*;
    matches!(op, Branch | BranchConditional | Switch | Return | ReturnValue | Kill | Unreachable)
}

/// The labels that a terminator leads to.
pub(super) fn targets(terminator: &Instruction) -> impl Iterator<Item = Id> {
    terminator.ids().skip(usize::from(terminator.op() != Op::Branch))
}

impl<'a> Graph<'a> {
    pub fn new(code: &'a [Instruction]) -> Verdict<Self> {
        require!(code[0].op() == Op::Function, "a function ends that has not begun");
        let mut graph = Self { blocks: Vec::new(), indices: FxHashMap::default() };
        let mut start = 1 + code[1..].iter().take_while(|found| found.op() == Op::FunctionParameter).count();
        while code[start].op() == Op::Label {
            let block = read_block(code, start)?;
            start = block.range.end;
            graph.indices.insert(block.label, graph.blocks.len());
            graph.blocks.push(block);
        }
        require!(code[start].op() == Op::FunctionEnd, "{} is in no block", describe(&code[start]));
        require!(!graph.blocks.is_empty(), "{} has no body", describe(&code[0]));
        for index in 0..graph.blocks.len() {
            let labels = targets(graph.blocks[index].terminator);
            let mut successors = labels.map(|label| graph.find(label)).collect::<Verdict<Vec<_>>>()?;
            successors.sort_unstable();
            successors.dedup();
            successors.iter().for_each(|&successor| graph.blocks[successor].predecessors.push(index));
            graph.blocks[index].successors = successors;
        }
        require!(graph.blocks[0].predecessors.is_empty(), "a branch leads to a function's first block");
        Ok(graph)
    }

    pub fn find(&self, label: Id) -> Verdict<usize> {
        self.indices.get(&label).copied().ok_or_else(|| format!("%{label} is not a block of its function"))
    }

    /// The blocks that can run, each before all that it leads to other than by a back edge.
    fn sorted(&self) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.blocks.len()]);
        let mut path = vec![(0, self.blocks[0].successors.iter())];
        while let Some((block, rest)) = path.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
                Some(&next) => path.push((next, self.blocks[next].successors.iter())),
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}

fn read_block(code: &[Instruction], start: usize) -> Verdict<Block<'_>> {
    let label = code[start].result();
    let is_end = |found: &Instruction| is_terminator(found.op()) || found.op() == Op::Label;
    let last = code[start + 1..].iter().position(is_end).map(|length| start + 1 + length);
    let Some(last) = last.filter(|&last| code[last].op() != Op::Label) else {
        return Err(format!("block %{label} has no terminator"));
    };
    let is_merge = |found: &&Instruction| matches!(found.op(), Op::SelectionMerge | Op::LoopMerge);
    let is_misplaced = code[start..last - 1].iter().any(|found| is_merge(&found));
    require!(!is_misplaced, "the merge instruction of block %{label} is not just before its terminator");
    Ok(Block {
        label,
        range: start..last + 1,
        merge: Some(&code[last - 1]).filter(is_merge),
        terminator: &code[last],
        successors: Vec::new(),
        predecessors: Vec::new(),
    })
}

/// For each block that can run, its subtree's places in a walk of the dominator tree.
pub(super) struct Dominance(Vec<Option<Range<usize>>>);

impl Dominance {
    /// The graph must be structured, so that back edges change no dominator.
    pub fn new(graph: &Graph<'_>) -> Self {
        let order = graph.sorted();
        let mut ranks = vec![usize::MAX; graph.blocks.len()];
        order.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);

        // From here on a block goes by its rank.
        let mut parents = vec![0; order.len()];
        for (rank, &block) in order.iter().enumerate().skip(1) {
            let earlier = graph.blocks[block].predecessors.iter().map(|&other| ranks[other]);
            let mut earlier: Vec<_> = earlier.filter(|&other| other < rank).collect();
            // Latest first, so that many breaks out of a long loop climb the tree once in all.
            earlier.sort_unstable_by(|a, b| b.cmp(a));
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    (a, b) = (parents[a.max(b)], a.min(b));
                }
                a
            };
            parents[rank] = earlier.into_iter().reduce(meet).unwrap_or(0);
        }
        let mut sizes = vec![1; order.len()];
        (1..order.len()).rev().for_each(|rank| sizes[parents[rank]] += sizes[rank]);

        let (mut subtrees, mut free) = (vec![None; graph.blocks.len()], vec![0; order.len()]);
        for (rank, &block) in order.iter().enumerate() {
            let start = free[parents[rank]];
            free[parents[rank]] += sizes[rank];
            free[rank] = start + 1;
            subtrees[block] = Some(start..start + sizes[rank]);
        }
        Self(subtrees)
    }

    /// Whether every path to `later` passes `earlier`. That holds if there is none.
    pub fn dominates(&self, earlier: usize, later: usize) -> bool {
        let is_below =
            |later: &Range<usize>| self.0[earlier].as_ref().is_some_and(|tree| tree.contains(&later.start));
        self.0[later].as_ref().is_none_or(is_below)
    }
}
