//! The pass that runs a stage with nodes in place of values.
//!
//! Each call is followed into its function, and each variable holds the nodes that were last stored there. So a
//! store that is overwritten, a global that nothing reads and an argument that the callee ignores cause nothing.

mod flow;
mod folding;
mod loops;
mod memory;
mod values;

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{GlslStd450Op, Op};
use verglas_reflect::ir::{Id, Instruction, Module, Operands};

use self::loops::Writes;
use self::memory::Place;
use self::values::Value;
use super::graph::{Graph, NOWHERE, Node, Site};
use super::outline::{Outline, outlines};
use super::shapes::{Fit, Shapes};
use super::sweep::{self, Course};

/// A component of a scalar or vector within an input or output.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub variable: Id,
    pub path: &'a [u32],
    pub index: u32,
}

/// What a stage's results are made from.
pub struct Trace {
    graph: Graph,
    shapes: Shapes,
    outlines: FxHashMap<Id, Outline>,
    courses: FxHashMap<Site, Course>,
    /// The nodes through which other stages see each input and output.
    ports: FxHashMap<Id, Value>,
    /// A node for each uniform or uniform block that the application declares, in order.
    uniforms: Vec<Node>,
}

impl Trace {
    /// `None` if the stage is too large to follow in good time, or never ends.
    pub fn of(module: &Module) -> Option<Self> {
        let (shapes, outlines) = (Shapes::of(module), outlines(module));
        let sites = module.functions.iter().map(|function| function.code.len()).sum::<usize>();
        let mut tracer = Tracer {
            module,
            shapes: &shapes,
            outlines: &outlines,
            writes: Writes::new(module),
            graph: Graph::new(sites + 1),
            values: vec![None; module.bound() as usize],
            places: FxHashMap::default(),
            cells: Vec::new(),
            outputs: Vec::new(),
            ports: FxHashMap::default(),
            uniforms: Vec::new(),
            courses: FxHashMap::default(),
            now: Moment { site: NOWHERE, reach: Node::NONE, call: Node::NONE, calls: 0, loops: 0 },
            copied_cells: 0,
        };
        tracer.declare_globals();
        tracer.function(module.entry, &[])?;
        tracer.show_outputs();
        let Tracer { graph, courses, ports, uniforms, .. } = tracer;
        Some(Self { graph, shapes, outlines, courses, ports, uniforms })
    }

    /// Says that all of an output is needed.
    pub fn need_variable(&mut self, variable: Id) {
        self.ports[&variable].nodes().for_each(|node| self.graph.need(node));
    }

    /// Keeps an output too, unless that would make one more of the application's uniforms active.
    pub fn spare_variable(&mut self, variable: Id) {
        self.graph.mark();
        if !self.graph.would_mark(self.ports[&variable].nodes(), &self.uniforms) {
            self.need_variable(variable);
        }
    }

    /// Says that one component of an output is needed.
    pub fn need(&mut self, module: &Module, component: Component<'_>) {
        self.graph.need(self.port(module, component));
    }

    /// Deletes from `module`, which is the one that was traced, all that no needed output or side effect takes.
    pub fn prune(&mut self, module: &mut Module) {
        self.graph.mark();
        sweep::run(module, &self.outlines, &self.graph, &self.courses);
    }

    /// After [`Self::prune`], whether a component of an input matters.
    pub fn reads(&self, module: &Module, component: Component<'_>) -> bool {
        self.graph.is_marked(self.port(module, component))
    }

    fn port(&self, module: &Module, Component { variable, path, index }: Component<'_>) -> Node {
        let (port, ty) = (self.ports[&variable], module.pointee(variable));
        if port.width == 1 {
            return port.first;
        }
        let span = self.shapes.descend(module, ty, self.shapes.whole(ty), path.iter().copied().map(Some));
        port.node(span.start + if span.fit == Fit::Exact { index } else { 0 })
    }
}

/// Where the trace has got to.
#[derive(Clone, Copy)]
struct Moment {
    site: Site,
    /// Depends on all that decides whether, and how often, execution gets here.
    reach: Node,
    /// Is marked if every call that leads here is kept.
    call: Node,
    /// How many calls and loops are open.
    calls: u32,
    loops: u32,
}

struct Tracer<'a> {
    module: &'a Module,
    shapes: &'a Shapes,
    outlines: &'a FxHashMap<Id, Outline>,
    writes: Writes<'a>,
    graph: Graph,
    /// By id. No function calls itself, so each call may overwrite those of the one before.
    values: Vec<Option<Value>>,
    places: FxHashMap<Id, Place>,
    /// What the invocation's own variables hold: the globals, then the locals of each open call.
    cells: Vec<Node>,
    /// The first cell of each output, and its port.
    outputs: Vec<(u32, Value)>,
    ports: FxHashMap<Id, Value>,
    uniforms: Vec<Node>,
    courses: FxHashMap<Site, Course>,
    now: Moment,
    copied_cells: usize,
}

/// Whether an instruction does more than give its result.
pub(super) fn has_effect(instruction: &Instruction) -> bool {
    instruction.result_id.is_none()
        || matches!(
            instruction.op(),
            Op::FunctionCall | Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT
        )
        || (Op::AtomicExchange..=Op::AtomicXor).contains(&instruction.op())
        || written_pointer(instruction).is_some()
}

/// The variable through which `modf` or `frexp` gives its second result.
fn written_pointer(instruction: &Instruction) -> Option<Id> {
    let function =
        (instruction.op() == Op::ExtInst).then(|| GlslStd450Op::from_u32(instruction.literal(1)))?;
    matches!(function?, GlslStd450Op::Modf | GlslStd450Op::Frexp).then(|| instruction.id(3))
}
