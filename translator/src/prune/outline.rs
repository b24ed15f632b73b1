//! The blocks of each function, in an order in which every construct is one run that ends at its merge block.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Function, Id, Instruction, Module, Operands};

use super::graph::{NOWHERE, Site};

pub struct Block {
    pub label: Id,
    /// Its instructions, from after the label up to and including the one that leaves it.
    pub code: Range<usize>,
    /// The merge block of the construct that it heads.
    pub merge: Option<Id>,
    pub is_loop: bool,
}

/// A function's blocks. Only the back edge of a loop leads to an earlier one.
pub struct Outline {
    /// Its place among the module's functions.
    pub index: usize,
    pub first_site: Site,
    pub blocks: Vec<Block>,
    positions: FxHashMap<Id, usize>,
}

/// The outline of each function, by its id.
pub fn outlines(module: &Module) -> FxHashMap<Id, Outline> {
    let mut next_site = NOWHERE + 1;
    let outline = |(index, function): (usize, &Function)| {
        let first_site = next_site;
        next_site += function.code.len() as Site;
        let blocks = in_structured_order(&function.code, split(&function.code));
        let positions = blocks.iter().map(|block| block.label).zip(0..).collect();
        (function.id, Outline { index, first_site, blocks, positions })
    };
    module.functions.iter().enumerate().map(outline).collect()
}

impl Outline {
    pub fn position(&self, label: Id) -> usize {
        self.positions[&label]
    }

    pub fn site(&self, instruction: usize) -> Site {
        self.first_site + instruction as Site
    }
}

/// The blocks that the last instruction of a block may lead to.
pub fn targets(exit: &Instruction) -> impl Iterator<Item = Id> {
    let others = match exit.op() {
        Op::Branch => 0,
        Op::BranchConditional | Op::Switch => 1,
        _ => usize::MAX,
    };
    exit.ids().skip(others)
}

fn split(code: &[Instruction]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for (at, instruction) in code.iter().enumerate() {
        match (instruction.op(), blocks.last_mut()) {
            (Op::Label, _) => {
                blocks.push(Block {
                    label: instruction.result(),
                    code: at + 1..at + 1,
                    merge: None,
                    is_loop: false,
                });
            }
            (Op::FunctionEnd, _) | (_, None) => {}
            (op, Some(block)) => {
                block.code.end = at + 1;
                if matches!(op, Op::SelectionMerge | Op::LoopMerge) {
                    (block.merge, block.is_loop) = (Some(instruction.id(0)), op == Op::LoopMerge);
                }
            }
        }
    }
    blocks
}

/// A reverse post-order that visits a header's merge block first, and its continue target next.
fn in_structured_order(code: &[Instruction], blocks: Vec<Block>) -> Vec<Block> {
    let Some(entry) = blocks.first().map(|block| block.label) else { return blocks };
    let mut unvisited: FxHashMap<Id, Block> = blocks.into_iter().map(|block| (block.label, block)).collect();
    let mut visit = |label| {
        let block = unvisited.remove(&label)?;
        let mut next: SmallVec<[Id; 4]> = block.merge.into_iter().collect();
        next.extend(block.is_loop.then(|| code[block.code.end - 2].id(1)));
        next.extend(targets(&code[block.code.end - 1]));
        Some((block, next.into_iter()))
    };
    let (mut order, mut path) = (Vec::new(), Vec::from_iter(visit(entry)));
    while let Some((_, next)) = path.last_mut() {
        match next.next() {
            Some(label) => path.extend(visit(label)),
            None => order.extend(path.pop().map(|(block, _)| block)),
        }
    }
    order.reverse();
    order
}
