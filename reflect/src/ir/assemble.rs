//! Tidying a module and writing it out.

use rspirv::binary::Assemble;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::MODELS;
use super::spirv::{AddressingModel, Capability, MAGIC_NUMBER, MemoryModel, Op};
use super::{Id, Instruction, Module, Operand, Operands};

const VERSION_1_4: u32 = 0x1_0400;
const VERSION_1_5: u32 = 0x1_0500;

impl Module {
    /// Drops the functions that the entry point cannot reach.
    pub fn drop_uncalled_functions(&mut self) {
        let by_id: FxHashMap<Id, _> = self.functions.iter().map(|function| (function.id, function)).collect();
        let mut called = FxHashSet::from_iter([self.entry]);
        let mut pending = vec![self.entry];
        while let Some(caller) = pending.pop() {
            let code = by_id.get(&caller).into_iter().flat_map(|function| &function.code);
            let callees = code.filter(|call| call.op() == Op::FunctionCall).map(|call| call.id(0));
            pending.extend(callees.filter(|&callee| called.insert(callee)));
        }
        self.functions.retain(|function| called.contains(&function.id));
    }

    /// Merges types that have become equal, and drops every global that no function needs.
    pub fn prune(&mut self) {
        self.drop_uncalled_functions();
        self.merge_types();
        let mut live = vec![false; self.result_types.len()];
        let mark = |live: &mut [bool], instruction: &Instruction| {
            for id in instruction.ids().chain(instruction.result_type) {
                live[id as usize] = true;
            }
        };
        self.instructions().for_each(|instruction| mark(&mut live, instruction));
        for global in self.globals.iter().rev() {
            // A constant decorated as the work group size has its effect without being used.
            let id = global.result();
            if live[id as usize] || (global.op() != Op::Variable && self.built_in(id).is_some()) {
                live[id as usize] = true;
                mark(&mut live, global);
            }
        }
        let dead: Vec<Id> = self.positions.keys().copied().filter(|&id| !live[id as usize]).collect();
        dead.into_iter().for_each(|id| self.remove(id));
        self.notes.clear();
    }

    fn merge_types(&mut self) {
        let mut first = FxHashMap::default();
        let mut merged: FxHashMap<Id, Id> = FxHashMap::default();
        for global in self.globals_mut() {
            global.map_ids(|id| merged.get(&id).copied().unwrap_or(id));
            let is_aggregate = matches!(global.op(), Op::TypeStruct | Op::TypeArray | Op::TypeRuntimeArray);
            if global.op().is_type() && !is_aggregate {
                let id = *first.entry((global.op(), global.operands.clone())).or_insert(global.result());
                if id != global.result() {
                    merged.insert(global.result(), id);
                }
            }
        }
        if !merged.is_empty() {
            for instruction in self.functions.iter_mut().flat_map(|function| &mut function.code) {
                instruction.map_ids(|id| merged.get(&id).copied().unwrap_or(id));
            }
        }
    }

    /// Writes the module as SPIR-V 1.4, or 1.5 if it needs that. The entry point is called `main`.
    pub fn assemble(&self) -> Vec<u32> {
        let needs_1_5 =
            |capability| matches!(capability, &Capability::ShaderLayer | &Capability::ShaderViewportIndex);
        let version = if self.capabilities.iter().any(needs_1_5) { VERSION_1_5 } else { VERSION_1_4 };
        let mut words =
            vec![MAGIC_NUMBER, version, 0, self.result_types.len() as u32 + self.notes.len() as u32, 0];
        for &capability in &self.capabilities {
            write(&mut words, Op::Capability, vec![capability.into()]);
        }
        for extension in &self.extensions {
            write(&mut words, Op::Extension, vec![extension.as_str().into()]);
        }
        let (imports, definitions): (Vec<_>, Vec<_>) =
            self.globals().partition(|global| global.op() == Op::ExtInstImport);
        imports.iter().for_each(|import| import.assemble_into(&mut words));
        write(
            &mut words,
            Op::MemoryModel,
            vec![AddressingModel::Logical.into(), MemoryModel::GLSL450.into()],
        );
        self.write_entry_point(&mut words);
        for (id, note) in (self.result_types.len() as Id..).zip(&self.notes) {
            Instruction::new(Op::String, None, Some(id), vec![note.as_str().into()])
                .assemble_into(&mut words);
        }
        self.write_names_and_decorations(&mut words);
        for instruction in definitions.into_iter().chain(self.instructions()) {
            instruction.assemble_into(&mut words);
        }
        words
    }

    fn write_entry_point(&self, words: &mut Vec<u32>) {
        let entry = Operand::IdRef(self.entry);
        let mut operands = vec![MODELS[self.stage as usize].1.into(), entry.clone(), "main".into()];
        operands.extend(self.variables().map(Operand::IdRef));
        write(words, Op::EntryPoint, operands);
        for (mode, values) in &self.modes {
            let operands =
                [entry.clone(), (*mode).into()].into_iter().chain(values.iter().map(|&n| n.into()));
            write(words, Op::ExecutionMode, operands.collect());
        }
    }

    fn write_names_and_decorations(&self, words: &mut Vec<u32>) {
        let local: FxHashSet<Id> =
            self.instructions().filter_map(|instruction| instruction.result_id).collect();
        let exists = |id: Id| local.contains(&id) || self.positions.contains_key(&id);
        let target =
            |id, member: Option<u32>| [Operand::IdRef(id)].into_iter().chain(member.map(Operand::from));
        let has = |id, member| self.global_op(id) == Op::TypeStruct && member < self.length(id);
        let is_named =
            |&(id, member): &(Id, Option<u32>)| member.map_or(exists(id), |member| has(id, member));
        for (&(id, member), name) in self.names.iter().filter(|(target, _)| is_named(target)) {
            let op = if member.is_some() { Op::MemberName } else { Op::Name };
            write(words, op, target(id, member).chain([name.as_str().into()]).collect());
        }
        for (&id, annotations) in self.annotations.iter().filter(|(id, _)| exists(**id)) {
            for annotation in annotations {
                let op = if annotation.member.is_some() { Op::MemberDecorate } else { Op::Decorate };
                let operands = target(id, annotation.member).chain([annotation.decoration.into()]);
                write(words, op, operands.chain(annotation.operands.iter().cloned()).collect());
            }
        }
    }
}

fn write(words: &mut Vec<u32>, op: Op, operands: Vec<Operand>) {
    Instruction::new(op, None, None, operands).assemble_into(words);
}
