//! Which scalars of its operands each scalar of an instruction's result is made from.

use smallvec::SmallVec;
use verglas_reflect::ir::spirv::{Decoration, Op};
use verglas_reflect::ir::{Id, Instruction, Operands};

use super::folding::{Operation, Shortcut};
use super::{Tracer, has_effect, written_pointer};
use crate::prune::graph::{NOWHERE, Node, Site};
use crate::prune::shapes::{Fit, Span};

/// The nodes of a value, which lie in a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    pub first: Node,
    pub width: u32,
}

impl Value {
    /// One of its nodes. A scalar stands for every component, and a missing value for nothing.
    pub fn node(self, index: u32) -> Node {
        self.first.after(index.min(self.width.saturating_sub(1)))
    }

    pub fn nodes(self) -> impl Iterator<Item = Node> {
        (0..self.width).map(move |index| self.first.after(index))
    }
}

/// One scalar of a result, before it has a node.
#[derive(Clone, Copy)]
struct Made {
    causes: [Node; 2],
    constant: Option<u32>,
}

type Row<T> = SmallVec<[T; 16]>;

impl Tracer<'_> {
    /// Follows an instruction that stays within its block.
    pub(super) fn step(&mut self, instruction: &Instruction) {
        let (op, ty) = (instruction.op(), instruction.result_type());
        match (op, self.places.get(&instruction.id(0)).copied()) {
            (Op::Variable, _) => self.declare_local(instruction),
            (Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject, Some(base)) => {
                self.chain(instruction, base)
            }
            (Op::Load, Some(place)) => self.load(instruction, place),
            (Op::Store, Some(place)) => {
                let value = self.value(instruction.id(1));
                self.store(place, value);
            }
            (Op::CopyObject | Op::CopyLogical, _) => {
                let value = self.value(instruction.id(0));
                self.define_copy(instruction, value, Node::NONE);
            }
            (Op::CompositeConstruct, _) if self.shapes.is_split(ty) => {
                let parts: Row<Node> = instruction.ids().flat_map(|part| self.value(part).nodes()).collect();
                self.define_nodes(instruction, parts);
            }
            (Op::CompositeExtract, _) => self.extract(instruction),
            (Op::CompositeInsert, _) => self.insert(instruction),
            (Op::VectorShuffle, _) => {
                let both: Row<Node> =
                    instruction.ids().flat_map(|vector| self.value(vector).nodes()).collect();
                let pick =
                    |operand| both.get(instruction.literal(operand) as usize).copied().unwrap_or_default();
                self.define_nodes(instruction, (2..instruction.operands.len()).map(pick).collect());
            }
            (Op::Dot | Op::MatrixTimesVector | Op::VectorTimesMatrix, _) => self.sum_products(instruction),
            (Op::Any | Op::All, _) => self.reduce(instruction),
            _ => match Operation::of(self.module, instruction) {
                Some(operation) => self.for_each_component(instruction, operation),
                None => self.mix_all(instruction),
            },
        }
    }

    /// The nodes of a value that has been traced, or of a constant.
    pub(super) fn value(&mut self, id: Id) -> Value {
        if let Some(value) = self.values[id as usize] {
            return value;
        }
        let Some(definition) = self.module.global(id) else { return Value::default() };
        let (ty, mut bits) = (definition.result_type(), Row::new());
        match definition.op() {
            Op::ConstantNull => bits.resize(self.shapes.width(ty) as usize, Some(0)),
            Op::ConstantComposite if self.shapes.is_split(ty) => {
                for part in definition.ids() {
                    bits.extend(self.value(part).nodes().map(|node| self.graph.constant(node)));
                }
            }
            _ => {
                bits.resize(
                    self.shapes.width(ty) as usize,
                    self.module.constant(id).filter(|_| !self.is_wide(ty)),
                );
            }
        }
        let value = Value { first: self.graph.next(), width: bits.len() as u32 };
        bits.into_iter().for_each(|bits| _ = self.graph.add(NOWHERE, [Node::NONE; 2], bits));
        self.values[id as usize] = Some(value);
        value
    }

    fn is_wide(&self, ty: Id) -> bool {
        self.module.numeric(ty).is_some_and(|numeric| numeric.scalar.is_wide())
    }

    pub(super) fn all_of(&mut self, value: Value) -> Node {
        value.nodes().fold(Node::NONE, |all, node| self.graph.both(all, node))
    }

    /// An unknown value, all of which depends on `cause`.
    pub(super) fn spread(&mut self, site: Site, cause: Node, width: u32) -> Value {
        let first = self.graph.next();
        (0..width).for_each(|_| _ = self.graph.add(site, [cause, Node::NONE], None));
        Value { first, width }
    }

    /// Takes the last cells away, as a value.
    pub(super) fn pop_value(&mut self, width: u32) -> Value {
        let first = self.graph.next();
        for cell in self.cells.drain(self.cells.len() - width as usize..) {
            self.graph.copy(NOWHERE, cell, Node::NONE);
        }
        Value { first, width }
    }

    pub(super) fn define_from(&mut self, instruction: &Instruction, cause: Node) {
        let value = self.spread(self.now.site, cause, self.shapes.width(instruction.result_type()));
        self.values[instruction.result() as usize] = Some(value);
    }

    pub(super) fn define_copy(&mut self, instruction: &Instruction, value: Value, cause: Node) {
        let first = self.graph.next();
        value.nodes().for_each(|node| _ = self.graph.copy(self.now.site, node, cause));
        self.values[instruction.result() as usize] = Some(Value { first, ..value });
    }

    fn define_nodes(&mut self, instruction: &Instruction, nodes: Row<Node>) {
        let copy = |node| Made { causes: [node, Node::NONE], constant: self.graph.constant(node) };
        self.define(instruction, nodes.into_iter().map(copy).collect());
    }

    fn define(&mut self, instruction: &Instruction, scalars: Row<Made>) {
        let value = Value { first: self.graph.next(), width: scalars.len() as u32 };
        scalars.into_iter().for_each(|made| _ = self.graph.add(self.now.site, made.causes, made.constant));
        self.values[instruction.result() as usize] = Some(value);
    }

    /// The part of the composite at `operand` that the literals after it choose.
    fn part(&self, instruction: &Instruction, operand: usize) -> Span {
        let ty = self.module.type_of(instruction.id(operand));
        let path = (operand + 1..instruction.operands.len()).map(|at| Some(instruction.literal(at)));
        self.shapes.descend(self.module, ty, self.shapes.whole(ty), path)
    }

    fn extract(&mut self, instruction: &Instruction) {
        let (whole, span) = (self.value(instruction.id(0)), self.part(instruction, 0));
        let part = Value { first: whole.node(span.start), width: span.width };
        match span.fit {
            Fit::Exact => self.define_copy(instruction, part, Node::NONE),
            Fit::Within => self.define_from(instruction, part.first),
        }
    }

    fn insert(&mut self, instruction: &Instruction) {
        let span = self.part(instruction, 1);
        if span.fit == Fit::Within {
            return self.mix_all(instruction);
        }
        let (part, whole) = (self.value(instruction.id(0)), self.value(instruction.id(1)));
        let pick = |index: u32| match index.checked_sub(span.start).filter(|&inner| inner < span.width) {
            Some(inner) => part.node(inner),
            None => whole.node(index),
        };
        self.define_nodes(instruction, (0..whole.width).map(pick).collect());
    }

    fn for_each_component(&mut self, instruction: &Instruction, operation: Operation) {
        let others = usize::from(instruction.op() == Op::ExtInst);
        let operands: SmallVec<[Value; 4]> =
            instruction.ids().skip(others).map(|id| self.value(id)).collect();
        let width = self.shapes.width(instruction.result_type());
        let make = |index| {
            let nodes: SmallVec<[Node; 4]> = operands.iter().map(|operand| operand.node(index)).collect();
            self.apply(instruction, operation, &nodes)
        };
        let scalars = (0..width).map(make).collect();
        self.define(instruction, scalars);
    }

    /// One component of an operation, or one step of it.
    fn apply(&mut self, instruction: &Instruction, operation: Operation, operands: &[Node]) -> Made {
        if operands.iter().all(|&node| self.graph.constant(node).is_none()) {
            return self.combine(operands, None);
        }
        let known: SmallVec<[Option<u32>; 4]> =
            operands.iter().map(|&node| self.graph.constant(node)).collect();
        let shortcut = operation.shortcut(&known).filter(|shortcut| {
            !shortcut.assumes_finite
                || self.module.decoration(instruction.result(), Decoration::NoContraction).is_none()
        });
        if let Some(Shortcut { decider, result, assumes_finite }) = shortcut {
            let node = self.graph.copy(NOWHERE, operands[result], operands[decider]);
            for (_, &ignored) in
                (0..).zip(operands).filter(|(at, _)| assumes_finite && ![decider, result].contains(at))
            {
                self.graph.keep_finite(ignored, node);
            }
            return Made { causes: [node, Node::NONE], constant: known[result] };
        }
        let bits: Option<SmallVec<[u32; 4]>> = known.into_iter().collect();
        let constant =
            bits.filter(|_| !self.is_wide(instruction.result_type())).and_then(|bits| operation.fold(&bits));
        self.combine(operands, constant)
    }

    fn combine(&mut self, operands: &[Node], constant: Option<u32>) -> Made {
        let rest = operands[1..].iter().fold(Node::NONE, |all, &node| self.graph.both(all, node));
        Made { causes: [operands[0], rest], constant }
    }

    /// Applies a binary operation to the next operand and to what has been `made` so far.
    fn accumulate(&mut self, instruction: &Instruction, op: Op, made: Option<Made>, next: Made) -> Made {
        let Some(made) = made else { return next };
        let operands = [made, next].map(|made| self.graph.add(NOWHERE, made.causes, made.constant));
        self.apply(instruction, Operation::Core(op), &operands)
    }

    fn sum_products(&mut self, instruction: &Instruction) {
        let (a, b) = (self.value(instruction.id(0)), self.value(instruction.id(1)));
        let width = self.shapes.width(instruction.result_type());
        let terms = a.width.min(b.width);
        let mut scalars = Row::new();
        for index in 0..width {
            let mut sum = None;
            for term in 0..terms {
                let factors = match instruction.op() {
                    Op::MatrixTimesVector => [a.node(term * width + index), b.node(term)],
                    _ => [a.node(term), b.node(index * terms + term)],
                };
                let product = self.apply(instruction, Operation::Core(Op::FMul), &factors);
                sum = Some(self.accumulate(instruction, Op::FAdd, sum, product));
            }
            scalars.extend(sum);
        }
        self.define(instruction, scalars);
    }

    fn reduce(&mut self, instruction: &Instruction) {
        let op = if instruction.op() == Op::Any { Op::LogicalOr } else { Op::LogicalAnd };
        let mut all = None;
        for node in self.value(instruction.id(0)).nodes() {
            let next = Made { causes: [node, Node::NONE], constant: self.graph.constant(node) };
            all = Some(self.accumulate(instruction, op, all, next));
        }
        self.define(instruction, all.into_iter().collect());
    }

    /// Any other instruction: all that it gives or does depends on all that it takes.
    fn mix_all(&mut self, instruction: &Instruction) {
        let mut all = Node::NONE;
        for id in instruction.ids() {
            let operand = match self.places.get(&id) {
                Some(&place) => self.read_any(place),
                None => {
                    let value = self.value(id);
                    self.all_of(value)
                }
            };
            all = self.graph.both(all, operand);
        }
        match instruction.op() {
            Op::EmitVertex | Op::EmitStreamVertex => self.show_outputs(),
            Op::ImageRead | Op::AtomicLoad | Op::ReadClockKHR => self.keep_waiting_loop(),
            _ => {}
        }
        if let Some(&place) = written_pointer(instruction).and_then(|pointer| self.places.get(&pointer)) {
            let written = self.spread(NOWHERE, all, 1);
            self.store(place, written);
        } else if has_effect(instruction) {
            let effect = self.graph.add(self.now.site, [all, self.now.reach], None);
            self.graph.need(effect);
        }
        if instruction.result_id.is_some() {
            self.define_from(instruction, all);
        }
    }
}
