//! Functions: signatures, calls, and that every value is defined on every path to its use.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::Stage;
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use super::flow::{Dominance, Graph};
use super::operation::{Operation, is_integer};
use super::{Types, Verdict, describe, require, variables};

struct Body<'a> {
    module: &'a Module,
    types: &'a Types,
    /// The type of every function.
    signatures: &'a FxHashMap<Id, &'a Instruction>,
    code: &'a [Instruction],
    graph: Graph<'a>,
    dominance: Dominance,
    /// The block of each local value, and its place in the code.
    definitions: FxHashMap<Id, (usize, usize)>,
}

pub(super) fn check_all(module: &Module, types: &Types) -> Verdict {
    let mut signatures = FxHashMap::default();
    for function in &module.functions {
        let signature = signature(module, &function.code);
        let signature =
            signature.ok_or_else(|| format!("function %{} does not match its type", function.id))?;
        signatures.insert(function.id, signature);
    }
    let entry = signatures[&module.entry];
    let is_simple = entry.operands.len() == 1 && module.global_op(entry.id(0)) == Op::TypeVoid;
    require!(is_simple, "the entry point has parameters or a result");
    module
        .functions
        .iter()
        .try_for_each(|function| Body::new(module, types, &signatures, &function.code)?.check())
}

fn signature<'a>(module: &'a Module, code: &[Instruction]) -> Option<&'a Instruction> {
    let ty = module.global(code[0].id(1)).filter(|ty| ty.op() == Op::TypeFunction)?;
    let head = code.iter().take_while(|found| found.op() != Op::Label);
    head.map(Operands::result_type).eq(ty.ids()).then_some(ty)
}

impl<'a> Body<'a> {
    fn new(
        module: &'a Module,
        types: &'a Types,
        signatures: &'a FxHashMap<Id, &'a Instruction>,
        code: &'a [Instruction],
    ) -> Verdict<Self> {
        let graph = Graph::new(code)?;
        let parameters = (0, 1..graph.blocks[0].range.start);
        let ranges = graph.blocks.iter().map(|block| block.range.clone()).enumerate().chain([parameters]);
        let definitions = ranges
            .flat_map(|(block, range)| range.map(move |place| (block, place)))
            .filter(|&(_, place)| {
                !matches!(module.global_op(code[place].result_type()), Op::Nop | Op::TypeVoid)
            })
            .map(|(block, place)| (code[place].result(), (block, place)))
            .collect();
        Ok(Self { module, types, signatures, code, dominance: Dominance::new(&graph), graph, definitions })
    }

    fn check(&self) -> Verdict {
        for (index, block) in self.graph.blocks.iter().enumerate() {
            // Variables open the first block, and phis the others.
            let opening = if index == 0 { Op::Variable } else { Op::Phi };
            for place in block.range.clone().skip(1) {
                let (instruction, before) = (&self.code[place], self.code[place - 1].op());
                let is_placed = !matches!(instruction.op(), Op::Variable | Op::Phi)
                    || (instruction.op() == opening && (before == Op::Label || before == opening));
                require!(is_placed, "{} is out of place", describe(instruction));
                if let Some(id) = values(instruction).find(|&id| !self.is_available(id, index, place)) {
                    return Err(format!("{} uses %{id}, which is not a value there", describe(instruction)));
                }
                let stage = self.module.stage;
                require!(
                    suits(instruction.op(), stage),
                    "a {stage} shader cannot have {}",
                    describe(instruction)
                );
                require!(
                    self.is_valid(instruction, index),
                    "{} is not supported, or its operands or result have the wrong type",
                    describe(instruction)
                );
            }
        }
        Ok(())
    }

    fn is_available(&self, value: Id, block: usize, place: usize) -> bool {
        match self.definitions.get(&value) {
            Some(&(home, at)) => at < place && self.dominance.dominates(home, block),
            None => self.module.global(value).is_some_and(|global| global.result_type.is_some()),
        }
    }

    fn is_valid(&self, instruction: &Instruction, block: usize) -> bool {
        let Self { module, types, .. } = *self;
        let operation = Operation { module, types, instruction };
        let returned = self.code[0].result_type();
        match instruction.op() {
            Op::Branch | Op::Kill | Op::Unreachable | Op::SelectionMerge | Op::LoopMerge => true,
            Op::BranchConditional => {
                module.global_op(operation.type_of(0)) == Op::TypeBool
                    && matches!(instruction.operands.len(), 3 | 5)
            }
            Op::Switch => {
                let mut seen = FxHashSet::default();
                operation.scalar(operation.type_of(0)).is_some_and(is_integer)
                    && instruction.operands.iter().skip(2).step_by(2).all(|literal| seen.insert(literal))
            }
            Op::Return => module.global_op(returned) == Op::TypeVoid,
            Op::ReturnValue => operation.type_of(0) == returned,
            Op::Variable => {
                variables::class_of(module, types, instruction) == Some(StorageClass::Function)
                    && types.is_plain(module.pointee(instruction.result()))
            }
            Op::Phi => types.is_plain(instruction.result_type()) && self.is_valid_phi(instruction, block),
            Op::FunctionCall => self.is_valid_call(instruction),
            _ => operation.is_valid(),
        }
    }

    fn is_valid_phi(&self, phi: &Instruction, block: usize) -> bool {
        let source = |pair: &[Operand]| {
            let (value, from) = (pair[0].id_ref_any()?, self.graph.find(pair[1].id_ref_any()?).ok()?);
            (self.module.type_of(value) == phi.result_type() && self.is_available(value, from, usize::MAX))
                .then_some(from)
        };
        let Some(mut sources) = phi.operands.chunks(2).map(source).collect::<Option<Vec<_>>>() else {
            return false;
        };
        sources.sort_unstable();
        sources == self.graph.blocks[block].predecessors
    }

    fn is_valid_call(&self, call: &Instruction) -> bool {
        let module = self.module;
        let Some(signature) = self.signatures.get(&call.id(0)) else { return false };
        let is_whole = |argument| {
            let local = self.definitions.get(&argument).map(|&(_, place)| self.code[place].op());
            matches!(local.unwrap_or(module.global_op(argument)), Op::Variable | Op::FunctionParameter)
        };
        let can_pass = |argument| match module.class_of(argument) {
            None | Some(StorageClass::UniformConstant | StorageClass::AtomicCounter) => true,
            Some(StorageClass::Function | StorageClass::Private | StorageClass::Workgroup) => {
                is_whole(argument)
            }
            Some(_) => false,
        };
        let arguments = || call.ids().skip(1);
        [call.result_type()].into_iter().chain(arguments().map(|id| module.type_of(id))).eq(signature.ids())
            && arguments().all(can_pass)
    }
}

/// The operands that must be values at the instruction itself.
fn values(instruction: &Instruction) -> impl Iterator<Item = Id> {
    let (skipped, taken) = match instruction.op() {
        Op::Branch | Op::SelectionMerge | Op::LoopMerge | Op::Phi => (0, 0),
        Op::BranchConditional | Op::Switch => (0, 1),
        Op::FunctionCall | Op::ExtInst => (1, usize::MAX),
        _ => (0, usize::MAX),
    };
    instruction.ids().skip(skipped).take(taken)
}

fn suits(op: Op, stage: Stage) -> bool {
    use Op::*;
    match op {
        Kill | DemoteToHelperInvocation | ImageQueryLod => stage == Stage::Fragment,
        DPdx | DPdy | Fwidth | DPdxFine | DPdyFine | FwidthFine | DPdxCoarse | DPdyCoarse | FwidthCoarse => {
            stage == Stage::Fragment
        }
        ImageSampleImplicitLod
        | ImageSampleDrefImplicitLod
        | ImageSampleProjImplicitLod
        | ImageSampleProjDrefImplicitLod => stage == Stage::Fragment,
        EmitVertex | EndPrimitive | EmitStreamVertex | EndStreamPrimitive => stage == Stage::Geometry,
        ControlBarrier => matches!(stage, Stage::TessControl | Stage::Compute),
        _ => true,
    }
}
