//! Limits on what a stage comes to in a Vulkan driver, which inlines every call.
//!
//! Forty functions that each call the last one twice are a short text and a shader that no memory holds. The
//! lowering passes copy functions too, so this runs before them.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Function, Id, Instruction, Module, Operands};

use super::require;
use crate::Log;
use crate::dialect::bounds::{INLINED_INSTRUCTIONS, INLINED_NESTING, VARIABLE_BYTES};

/// Copying an array or a struct counts as an instruction for each of these.
const VECTOR_BYTES: usize = 16;
/// Smaller variables do not count as memory: drivers keep them in registers, and reuse those.
const SMALL_BYTES: usize = 1024;

/// Of a function with its calls inlined.
#[derive(Clone, Copy, Default)]
struct Cost {
    instructions: usize,
    nesting: usize,
    variable_bytes: usize,
}

struct Meter<'a> {
    module: &'a Module,
    sizes: FxHashMap<Id, usize>,
    costs: FxHashMap<Id, Cost>,
}

pub(super) fn check(module: &Module) -> Result<(), Log> {
    let stage = module.stage;
    let mut meter = Meter { module, sizes: FxHashMap::default(), costs: FxHashMap::default() };
    let Some(order) = callees_first(module) else {
        return Err(Log::error(format!("a function of the {stage} shader calls itself")));
    };
    order.into_iter().for_each(|function| meter.measure(function));
    let cost = meter.costs.get(&module.entry).copied().unwrap_or_default();
    let private = module.variables().filter(|&id| module.class_of(id) == Some(StorageClass::Private));
    let bytes = private.map(|id| meter.memory(id)).fold(cost.variable_bytes, usize::saturating_add);
    for (bound, count) in
        [(INLINED_NESTING, cost.nesting), (INLINED_INSTRUCTIONS, cost.instructions), (VARIABLE_BYTES, bytes)]
    {
        require!(count <= bound.most, "the {stage} shader exceeds {bound}");
    }
    Ok(())
}

/// The functions that the entry point reaches, each after those that it calls. `None` if there is recursion.
fn callees_first(module: &Module) -> Option<Vec<&Function>> {
    let by_id: FxHashMap<Id, _> = module.functions.iter().map(|function| (function.id, function)).collect();
    let visit = |id| by_id.get(&id).map(|&function| (function, function.code.iter()));
    let mut is_finished = FxHashMap::from_iter([(module.entry, false)]);
    let (mut order, mut path) = (Vec::new(), Vec::from_iter(visit(module.entry)));
    while let Some((function, rest)) = path.last_mut() {
        let Some(call) = rest.find(|found| found.op() == Op::FunctionCall) else {
            is_finished.insert(function.id, true);
            order.push(*function);
            path.pop();
            continue;
        };
        match is_finished.get(&call.id(0)) {
            Some(true) => {}
            Some(false) => return None,
            None => {
                is_finished.insert(call.id(0), false);
                path.extend(visit(call.id(0)));
            }
        }
    }
    Some(order)
}

impl Meter<'_> {
    fn size(&mut self, ty: Id) -> usize {
        *self.sizes.entry(ty).or_insert_with(|| self.module.size_of(ty) as usize)
    }

    fn memory(&mut self, variable: Id) -> usize {
        Some(self.size(self.module.pointee(variable))).filter(|&bytes| bytes > SMALL_BYTES).unwrap_or(0)
    }

    fn weight(&mut self, instruction: &Instruction) -> usize {
        let moved = match instruction.op() {
            Op::Store | Op::CopyMemory => self.module.pointee(instruction.id(0)),
            Op::Variable if instruction.id(1) != 0 => self.module.pointee(instruction.result()),
            _ => instruction.result_type(),
        };
        (self.size(moved) / VECTOR_BYTES).max(instruction.operands.len() / VECTOR_BYTES).max(1)
    }

    fn measure(&mut self, function: &Function) {
        let mut cost = Cost::default();
        // The merge blocks of the constructs around the instruction.
        let mut open = FxHashSet::default();
        for instruction in &function.code {
            let mut part = Cost { instructions: self.weight(instruction), ..Cost::default() };
            match instruction.op() {
                Op::SelectionMerge | Op::LoopMerge => _ = open.insert(instruction.id(0)),
                Op::Label => _ = open.remove(&instruction.result()),
                Op::Variable => part.variable_bytes = self.memory(instruction.result()),
                Op::FunctionCall => {
                    let callee = self.costs.get(&instruction.id(0)).copied().unwrap_or_default();
                    let instructions = callee.instructions.saturating_add(part.instructions);
                    part = Cost { instructions, nesting: callee.nesting + 1, ..callee };
                }
                _ => {}
            }
            cost.instructions = cost.instructions.saturating_add(part.instructions);
            cost.variable_bytes = cost.variable_bytes.saturating_add(part.variable_bytes);
            cost.nesting = cost.nesting.max(open.len() + part.nesting);
        }
        self.costs.insert(function.id, cost);
    }
}
