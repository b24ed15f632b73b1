//! Variables, and the loads and stores through pointers into them.

use std::ops::Range;

use smallvec::SmallVec;
use verglas_reflect::Stage;
use verglas_reflect::ir::spirv::{Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Instruction, Operands};

use super::Tracer;
use super::values::Value;
use crate::prune::graph::{NOWHERE, Node, Proviso};
use crate::prune::shapes::{Fit, Span};

/// What a pointer points to.
#[derive(Clone, Copy)]
pub(super) struct Place {
    memory: Memory,
    span: Span,
    /// Depends on the instructions and indices that make the pointer.
    pub address: Node,
}

#[derive(Clone, Copy)]
enum Memory {
    /// The invocation's own, in the cells.
    Own,
    /// An input or a uniform, in the nodes from this one on.
    Given(Node),
    /// Memory that other invocations write too. The one node depends on every store, whatever their order.
    Shared(Node),
}

/// All of a variable that has one node.
const UNDIVIDED: Span = Span { start: 0, width: 1, fit: Fit::Within };

impl Place {
    /// The cells that it lies in, if it is the invocation's own.
    pub fn cells(&self) -> Option<Range<usize>> {
        let start = self.span.start as usize;
        matches!(self.memory, Memory::Own).then_some(start..start + self.span.width as usize)
    }
}

impl Tracer<'_> {
    pub(super) fn declare_globals(&mut self) {
        let module = self.module;
        for variable in module.globals().filter(|global| global.op() == Op::Variable) {
            let (id, ty) = (variable.result(), module.pointee(variable.result()));
            let (memory, span) = match module.class_of(id) {
                Some(StorageClass::Private) => (Memory::Own, self.add_cells(variable)),
                Some(StorageClass::Output) if module.stage == Stage::TessControl => {
                    (Memory::Shared(self.add_port(id, 1).first), UNDIVIDED)
                }
                Some(StorageClass::Output) => {
                    let span = self.add_cells(variable);
                    let port = self.add_port(id, span.width);
                    self.outputs.push((span.start, port));
                    (Memory::Own, span)
                }
                Some(StorageClass::Input) => {
                    (Memory::Given(self.add_port(id, self.shapes.width(ty)).first), self.shapes.whole(ty))
                }
                Some(StorageClass::UniformConstant) => (self.add_uniform(id), UNDIVIDED),
                Some(StorageClass::Uniform) if !self.is_buffer_block(ty) => (self.add_uniform(id), UNDIVIDED),
                class => {
                    let contents = self.graph.add(NOWHERE, [Node::NONE; 2], None);
                    if class != Some(StorageClass::Workgroup) {
                        self.graph.need(contents);
                    }
                    (Memory::Shared(contents), UNDIVIDED)
                }
            };
            self.places.insert(id, Place { memory, span, address: Node::NONE });
        }
    }

    fn is_buffer_block(&self, mut ty: Id) -> bool {
        while self.module.global_op(ty) == Op::TypeArray {
            ty = self.module.child(ty, 0);
        }
        self.module.decoration(ty, Decoration::Block).is_none()
    }

    fn add_uniform(&mut self, variable: Id) -> Memory {
        let contents = self.graph.add(NOWHERE, [Node::NONE; 2], None);
        if !self.module.name(variable, None).starts_with("gl_") {
            self.uniforms.push(contents);
        }
        Memory::Given(contents)
    }

    fn add_port(&mut self, variable: Id, width: u32) -> Value {
        let port = self.spread(NOWHERE, Node::NONE, width);
        self.ports.insert(variable, port);
        port
    }

    fn add_cells(&mut self, variable: &Instruction) -> Span {
        let whole = self.shapes.whole(self.module.pointee(variable.result()));
        let (start, initializer) = (self.cells.len() as u32, self.value(variable.id(1)));
        self.cells.extend((0..whole.width).map(|index| initializer.node(index)));
        self.copied_cells += whole.width as usize;
        Span { start, ..whole }
    }

    pub(super) fn declare_local(&mut self, variable: &Instruction) {
        let (span, address) =
            (self.add_cells(variable), self.graph.add(self.now.site, [Node::NONE; 2], None));
        self.places.insert(variable.result(), Place { memory: Memory::Own, span, address });
    }

    /// Lets the next stage see the outputs as they are now.
    pub(super) fn show_outputs(&mut self) {
        for &(start, port) in &self.outputs {
            for (node, &cell) in port.nodes().zip(&self.cells[start as usize..]) {
                self.graph.add_cause(node, cell);
            }
            self.copied_cells += port.width as usize;
        }
    }

    /// Follows an access chain, or a copy of a pointer.
    pub(super) fn chain(&mut self, chain: &Instruction, base: Place) {
        let (mut indices, mut path) = (Node::NONE, SmallVec::<[Option<u32>; 4]>::new());
        for index in chain.ids().skip(1) {
            let node = self.value(index).first;
            path.push(self.graph.constant(node));
            indices = self.graph.both(indices, node);
        }
        let span = self.shapes.descend(self.module, self.module.pointee(chain.id(0)), base.span, path);
        let address = self.graph.add(self.now.site, [base.address, indices], None);
        if self.now.calls > 0 && matches!(base.memory, Memory::Own) {
            self.graph.provide(Proviso { if_kept: self.now.site, if_marked: self.now.call, mark: address });
        }
        self.places.insert(chain.result(), Place { span, address, ..base });
    }

    fn content(&self, place: Place, index: u32) -> Node {
        match place.memory {
            Memory::Own => self.cells[(place.span.start + index) as usize],
            Memory::Given(first) | Memory::Shared(first) => first.after(place.span.start + index),
        }
    }

    /// A node that depends on all that may lie at `place`.
    pub(super) fn read_any(&mut self, place: Place) -> Node {
        // Mesa holds a large array in memory, and takes no loop that works on it for dead.
        let is_large_array =
            matches!(place.memory, Memory::Own) && place.span.width == 1 && place.span.fit == Fit::Within;
        if is_large_array || matches!(place.memory, Memory::Shared(_)) {
            self.keep_waiting_loop();
        }
        (0..place.span.width)
            .fold(place.address, |all, index| self.graph.both(all, self.content(place, index)))
    }

    /// A loop that reads what other invocations write may be there to wait for them.
    pub(super) fn keep_waiting_loop(&mut self) {
        if self.now.loops > 0 {
            self.graph.need(self.now.reach);
        }
    }

    pub(super) fn load(&mut self, load: &Instruction, place: Place) {
        if place.span.fit == Fit::Within {
            let all = self.read_any(place);
            return self.define_from(load, all);
        }
        let first = self.graph.next();
        for index in 0..place.span.width {
            let (site, content) = (self.now.site, self.content(place, index));
            match place.memory {
                Memory::Own => self.graph.copy(site, content, place.address),
                Memory::Given(_) | Memory::Shared(_) => self.graph.add(site, [content, place.address], None),
            };
        }
        self.values[load.result() as usize] = Some(Value { first, width: place.span.width });
    }

    pub(super) fn store(&mut self, place: Place, value: Value) {
        let (site, act) = (self.now.site, self.graph.both(place.address, self.now.reach));
        if let Some(cells) = place.cells().filter(|_| place.span.fit == Fit::Exact) {
            for (index, cell) in (0..).zip(cells) {
                self.cells[cell] = self.graph.copy(site, value.node(index), act);
            }
            return;
        }
        let all = self.all_of(value);
        let stored = self.graph.add(site, [all, act], None);
        match place.memory {
            Memory::Own => {
                for cell in place.cells().into_iter().flatten() {
                    self.cells[cell] = self.graph.either(self.cells[cell], stored);
                }
            }
            Memory::Shared(contents) => self.graph.add_cause(contents, stored),
            // The linker refuses this store, so it must still find it.
            Memory::Given(_) => self.graph.need(stored),
        }
    }
}
