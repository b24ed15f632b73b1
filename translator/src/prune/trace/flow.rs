//! Following calls and branches.
//!
//! Each block is visited once in a call, after all that lead forward to it. An edge carries a copy of the cells,
//! and after them the values of the target's `OpPhi`s, or the function's result.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Id, Instruction, Operands};

use super::loops::OpenLoop;
use super::values::Value;
use super::{Moment, Tracer};
use crate::prune::graph::{NOWHERE, Node, Proviso};
use crate::prune::outline::{Block, Outline, targets};
use crate::prune::sweep::Course;

/// Bounds on a trace's stack, memory and time. The largest real shaders take a small part of each.
const MOST_CALLS: u32 = 48;
const MOST_NODES: usize = 1 << 21;
const MOST_COPIED_CELLS: usize = 1 << 25;

/// The edges that have come to a block so far, as one.
struct Arrival {
    cells: Vec<Node>,
    reach: Node,
    edges: u32,
}

/// The header of a construct, as its merge block remembers it.
#[derive(Clone, Copy)]
struct Header {
    reach: Node,
    open_edges: u32,
}

/// One call of a function.
pub(super) struct Frame<'a> {
    pub outline: &'a Outline,
    pub code: &'a [Instruction],
    /// By the position of the block. The last is the return.
    arrivals: Vec<Option<Arrival>>,
    headers: FxHashMap<usize, Header>,
    loops: Vec<OpenLoop>,
    /// The edges whose targets have not been visited yet.
    open_edges: u32,
}

impl<'a> Tracer<'a> {
    /// Follows a function, and gives its result.
    pub(super) fn function(&mut self, id: Id, arguments: &[Id]) -> Option<Value> {
        let outline = self.outlines.get(&id)?;
        let code = &self.module.functions[outline.index].code[..];
        for (parameter, &argument) in code[1..].iter().zip(arguments) {
            match self.places.get(&argument) {
                Some(&place) => _ = self.places.insert(parameter.result(), place),
                None => self.values[parameter.result() as usize] = Some(self.value(argument)),
            }
        }
        let arrivals = (0..=outline.blocks.len()).map(|_| None).collect();
        let mut frame = Frame {
            outline,
            code,
            arrivals,
            headers: FxHashMap::default(),
            loops: Vec::new(),
            open_edges: 0,
        };
        let (outer_cells, outer_loops) = (self.cells.len(), self.now.loops);
        self.send(&mut frame, 0, self.now.reach);
        for position in 0..outline.blocks.len() {
            frame.loops.retain(|open| position < open.end);
            self.now.loops = outer_loops + frame.loops.len() as u32;
            self.block(&mut frame, position)?;
        }
        self.cells = frame.arrivals.pop()??.cells;
        let result = self.pop_value(self.shapes.width(code[0].result_type()));
        self.cells.truncate(outer_cells);
        Some(result)
    }

    fn call(&mut self, call: &Instruction) -> Option<()> {
        let before = self.now;
        let arguments: Vec<Id> = call.ids().skip(1).collect();
        // No zero can stand in for a pointer or a sampler that the callee ignores.
        let mut handles = Node::NONE;
        for &argument in &arguments {
            let handle =
                match (self.places.get(&argument), self.module.global_op(self.module.type_of(argument))) {
                    (Some(place), _) => place.address,
                    (_, Op::TypeImage | Op::TypeSampledImage) => self.value(argument).first,
                    _ => Node::NONE,
                };
            handles = self.graph.both(handles, handle);
        }
        let running = self.graph.add(NOWHERE, [handles, Node::NONE], None);
        self.graph.provide(Proviso { if_kept: before.site, if_marked: before.call, mark: running });
        let reach = self.graph.add(before.site, [before.reach, Node::NONE], None);
        self.now = Moment { reach, call: running, calls: before.calls + 1, ..before };
        let result = (before.calls < MOST_CALLS).then(|| self.function(call.id(0), &arguments))??;
        self.now = before;
        self.define_copy(call, result, Node::NONE);
        Some(())
    }

    fn block(&mut self, frame: &mut Frame<'a>, position: usize) -> Option<()> {
        let Some(Arrival { cells, reach, edges }) = frame.arrivals[position].take() else { return Some(()) };
        let (outline, block) = (frame.outline, &frame.outline.blocks[position]);
        frame.open_edges -= edges;
        // If no edge has left a construct another way, what follows does not depend on its branches.
        let header = frame.headers.get(&position).filter(|header| header.open_edges == frame.open_edges);
        (self.cells, self.now.reach) = (cells, header.map_or(reach, |header| header.reach));
        if let Some(merge) = block.merge {
            let header = Header { reach: self.now.reach, open_edges: frame.open_edges };
            frame.headers.insert(outline.position(merge), header);
        }
        let phis = phis(frame.code, block);
        if block.is_loop && !self.skips_loop(frame, position) {
            let carried = phis.iter().map(|phi| self.shapes.width(phi.result_type())).sum();
            let open = self.open_loop(frame, position, carried);
            frame.loops.push(open);
        }
        for phi in phis.iter().rev() {
            let value = self.pop_value(self.shapes.width(phi.result_type()));
            self.values[phi.result() as usize] = Some(value);
        }
        for at in block.code.start + phis.len()..block.code.end {
            let instruction = &frame.code[at];
            self.now.site = outline.site(at);
            match instruction.op() {
                _ if at + 1 == block.code.end => self.leave(frame, position, instruction),
                Op::SelectionMerge | Op::LoopMerge => {}
                Op::FunctionCall => self.call(instruction)?,
                _ => self.step(instruction),
            }
            if self.is_exhausted() {
                return None;
            }
        }
        Some(())
    }

    fn is_exhausted(&self) -> bool {
        self.graph.size() > MOST_NODES || self.copied_cells > MOST_COPIED_CELLS
    }

    fn leave(&mut self, frame: &mut Frame<'a>, position: usize, exit: &Instruction) {
        let Moment { site, reach, call, .. } = self.now;
        match exit.op() {
            Op::Unreachable => {}
            Op::Branch => self.jump(frame, position, exit.id(0), reach),
            Op::BranchConditional | Op::Switch => {
                let condition = self.value(exit.id(0)).first;
                let decision = self.graph.add(site, [reach, condition], None);
                self.graph.provide(Proviso { if_kept: site, if_marked: call, mark: decision });
                let course = self.graph.constant(condition).map_or(Course::Open, |bits| course(exit, bits));
                if *self.courses.entry(site).or_insert(course) != course {
                    // No one constant suits every call.
                    self.courses.insert(site, Course::Open);
                    self.graph.keep(site);
                }
                match course {
                    Course::Always(target) => self.jump(frame, position, target, reach),
                    Course::Open => {
                        for target in targets(exit) {
                            if self.is_exhausted() {
                                return;
                            }
                            let cells = self.cells.clone();
                            self.jump(frame, position, target, decision);
                            self.cells = cells;
                        }
                    }
                }
            }
            op => {
                // A discarded fragment may go on as a helper, so `discard` is traced as a return.
                if !matches!(op, Op::Return | Op::ReturnValue) {
                    self.graph.need(reach);
                }
                let result = self.value(exit.id(0));
                for index in 0..self.shapes.width(frame.code[0].result_type()) {
                    let node = self.graph.copy(site, result.node(index), reach);
                    self.cells.push(node);
                }
                self.send(frame, frame.outline.blocks.len(), reach);
            }
        }
    }

    fn jump(&mut self, frame: &mut Frame<'a>, from: usize, target: Id, reach: Node) {
        let outline = frame.outline;
        let (label, position) = (outline.blocks[from].label, outline.position(target));
        let block = &outline.blocks[position];
        for (at, phi) in block.code.clone().zip(phis(frame.code, block)) {
            let operand = (0..phi.operands.len()).step_by(2).find(|&operand| phi.id(operand + 1) == label);
            let value = self.value(operand.map_or(0, |operand| phi.id(operand)));
            for index in 0..self.shapes.width(phi.result_type()) {
                let node = self.graph.copy(outline.site(at), value.node(index), reach);
                self.cells.push(node);
            }
        }
        if position > from {
            self.send(frame, position, reach);
        } else if let Some(open) = frame.loops.iter().find(|open| open.header == position) {
            self.repeat_loop(open, reach);
        }
    }

    /// Hands the cells to a later block.
    fn send(&mut self, frame: &mut Frame<'a>, position: usize, reach: Node) {
        let cells = std::mem::take(&mut self.cells);
        self.copied_cells += cells.len();
        frame.open_edges += 1;
        let Some(arrival) = &mut frame.arrivals[position] else {
            frame.arrivals[position] = Some(Arrival { cells, reach, edges: 1 });
            return;
        };
        for (known, cell) in arrival.cells.iter_mut().zip(cells).filter(|(known, cell)| **known != *cell) {
            *known = self.graph.either(*known, cell);
        }
        arrival.reach = self.graph.both(arrival.reach, reach);
        arrival.edges += 1;
    }
}

fn phis<'a>(code: &'a [Instruction], block: &Block) -> &'a [Instruction] {
    let code = &code[block.code.clone()];
    &code[..code.iter().take_while(|instruction| instruction.op() == Op::Phi).count()]
}

/// Where a conditional branch or a switch leads, given the bits of its condition.
pub(super) fn course(branch: &Instruction, bits: u32) -> Course {
    if branch.op() == Op::BranchConditional {
        return Course::Always(branch.id(if bits == 0 { 2 } else { 1 }));
    }
    let case = (2..branch.operands.len()).step_by(2).find(|&case| branch.literal(case) == bits);
    Course::Always(branch.id(case.map_or(1, |case| case + 1)))
}
