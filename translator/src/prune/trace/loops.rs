//! Loops. The body is traced once: what it writes is unknown at the header, and depends on the end of the body.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Module, Operands};

use super::flow::{Frame, course};
use super::{Tracer, has_effect, written_pointer};
use crate::prune::graph::{NOWHERE, Node};
use crate::prune::sweep::Course;

/// A loop whose body is being traced.
pub(super) struct OpenLoop {
    /// The positions of its header and of its merge block.
    pub header: usize,
    pub end: usize,
    reach: Node,
    /// The cells that it changes, with their nodes at the header.
    changed: Vec<(usize, Node)>,
}

/// Finds the variables that code may write.
pub(super) struct Writes<'a> {
    module: &'a Module,
    /// The variable or parameter that each derived pointer starts from. It is filled for the first loop.
    roots: Option<FxHashMap<Id, Id>>,
    /// What each function does itself.
    summaries: FxHashMap<Id, Summary>,
}

#[derive(Default)]
struct Summary {
    written: FxHashSet<Id>,
    callees: Vec<Id>,
}

impl<'a> Writes<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self { module, roots: None, summaries: FxHashMap::default() }
    }

    /// The variables and parameters that `code` may write, itself or in a call.
    fn of<'c>(&mut self, code: impl Iterator<Item = &'c Instruction>) -> FxHashSet<Id> {
        let module = self.module;
        let roots = &*self.roots.get_or_insert_with(|| roots(module));
        let Summary { mut written, callees: mut pending } = summarize(roots, code);
        if !pending.is_empty() && self.summaries.is_empty() {
            for function in &module.functions {
                let mut summary = summarize(roots, function.code.iter());
                summary.written.retain(|&id| module.global(id).is_some());
                self.summaries.insert(function.id, summary);
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(callee) = pending.pop() {
            if let Some(summary) = self.summaries.get(&callee).filter(|_| seen.insert(callee)) {
                written.extend(&summary.written);
                pending.extend(&summary.callees);
            }
        }
        written
    }
}

fn roots(module: &Module) -> FxHashMap<Id, Id> {
    let mut roots = FxHashMap::default();
    let derives = |found: &&Instruction| {
        matches!(found.op(), Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject)
    };
    for chain in module.instructions().filter(derives) {
        roots.insert(chain.result(), roots.get(&chain.id(0)).copied().unwrap_or(chain.id(0)));
    }
    roots
}

fn summarize<'c>(roots: &FxHashMap<Id, Id>, code: impl Iterator<Item = &'c Instruction>) -> Summary {
    let root = |pointer| roots.get(&pointer).copied().unwrap_or(pointer);
    let mut summary = Summary::default();
    for instruction in code {
        match instruction.op() {
            Op::Store => _ = summary.written.insert(root(instruction.id(0))),
            Op::FunctionCall => {
                summary.callees.push(instruction.id(0));
                summary.written.extend(instruction.ids().skip(1).map(root));
            }
            _ => summary.written.extend(written_pointer(instruction).map(root)),
        }
    }
    summary
}

impl Tracer<'_> {
    /// Whether a loop's first test is known to fail, as that of `for (int i = 0; i < 0; i++)` is.
    pub(super) fn skips_loop(&mut self, frame: &Frame<'_>, header: usize) -> bool {
        let (outline, header) = (frame.outline, &frame.outline.blocks[header]);
        let [_, jump] = &frame.code[header.code.clone()] else { return false };
        if jump.op() != Op::Branch {
            return false;
        }
        let test = &outline.blocks[outline.position(jump.id(0))].code;
        let (steps, exit) = (test.start..test.end - 1, &frame.code[test.end - 1]);
        let is_plain = |step: &Instruction| !has_effect(step) && step.op() != Op::Phi;
        if exit.op() != Op::BranchConditional || !frame.code[steps.clone()].iter().all(is_plain) {
            return false;
        }
        for at in steps {
            self.now.site = outline.site(at);
            self.step(&frame.code[at]);
        }
        let condition = self.value(exit.id(0)).first;
        self.graph.constant(condition).map(|bits| course(exit, bits)) == header.merge.map(Course::Always)
    }

    /// Begins a loop. The last `carried` cells are the values of its header's `OpPhi`s.
    pub(super) fn open_loop(&mut self, frame: &Frame<'_>, header: usize, carried: u32) -> OpenLoop {
        let blocks = &frame.outline.blocks;
        let end = blocks[header].merge.map_or(header, |merge| frame.outline.position(merge)).max(header + 1);
        let body = &blocks[header..end];
        self.copied_cells += body.iter().map(|block| block.code.len()).sum::<usize>();
        let written = self.writes.of(body.iter().flat_map(|block| &frame.code[block.code.clone()]));
        let mut ranges: Vec<Range<usize>> =
            written.iter().filter_map(|pointer| self.places.get(pointer)?.cells()).collect();
        ranges.push(self.cells.len() - carried as usize..self.cells.len());
        let mut changed = Vec::new();
        for cell in ranges.into_iter().flatten() {
            self.cells[cell] = self.graph.add(NOWHERE, [self.cells[cell], Node::NONE], None);
            changed.push((cell, self.cells[cell]));
        }
        self.now.reach = self.graph.add(NOWHERE, [self.now.reach, Node::NONE], None);
        self.now.loops += 1;
        OpenLoop { header, end, reach: self.now.reach, changed }
    }

    /// Takes a loop's back edge.
    pub(super) fn repeat_loop(&mut self, open: &OpenLoop, reach: Node) {
        self.graph.add_cause(open.reach, reach);
        for &(cell, at_header) in &open.changed {
            self.graph.add_cause(at_header, self.cells[cell]);
        }
    }
}
