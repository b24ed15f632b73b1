//! The module itself: ids, global definitions, names and decorations.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::spirv::{BuiltIn, Capability, Decoration, ExecutionMode, Op, StorageClass};
use super::{Id, Instruction, Operand, Operands};
use crate::{Scalar, SourceRecord, Stage};

/// A decoration on an id, or on a member of a struct type.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub member: Option<u32>,
    pub decoration: Decoration,
    pub operands: Vec<Operand>,
}

impl Annotation {
    /// The decoration's number, if it has one.
    pub fn value(&self) -> Option<u32> {
        match self.operands.first()? {
            Operand::LiteralBit32(value) => Some(*value),
            Operand::BuiltIn(built_in) => Some(*built_in as u32),
            _ => None,
        }
    }
}

/// Everything from an `OpFunction` to its `OpFunctionEnd`.
#[derive(Clone, Debug)]
pub struct Function {
    pub id: Id,
    pub code: Vec<Instruction>,
}

type Definition = (Op, Option<Id>, Vec<Operand>);

/// The definitions that passes ask for at nearly every instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Common {
    Scalar(Scalar),
    Pointer(StorageClass, Id),
    Uint(u32),
}

/// One shader stage's SPIR-V.
#[derive(Clone, Debug)]
pub struct Module {
    pub stage: Stage,
    /// The entry point's function.
    pub entry: Id,
    pub capabilities: Vec<Capability>,
    pub extensions: Vec<String>,
    pub modes: Vec<(ExecutionMode, Vec<u32>)>,
    /// The module's `OpString`s.
    pub notes: Vec<String>,
    pub functions: Vec<Function>,
    record: Option<Arc<SourceRecord>>,
    /// Imports, types, constants and variables. Each comes after all that it mentions.
    pub(super) globals: Vec<Instruction>,
    pub(super) positions: FxHashMap<Id, usize>,
    shared: FxHashMap<Definition, Id>,
    common: FxHashMap<Common, Id>,
    /// The result type of each id. Its length is the module's bound.
    pub(super) result_types: Vec<Id>,
    pub(super) names: BTreeMap<(Id, Option<u32>), String>,
    pub(super) annotations: BTreeMap<Id, Vec<Annotation>>,
}

impl Module {
    /// A module with nothing in it. It needs an `entry` before it is assembled.
    pub fn new(stage: Stage) -> Self {
        Self {
            stage,
            entry: 0,
            capabilities: vec![Capability::Shader],
            extensions: Vec::new(),
            modes: Vec::new(),
            notes: Vec::new(),
            functions: Vec::new(),
            record: None,
            globals: Vec::new(),
            positions: FxHashMap::default(),
            shared: FxHashMap::default(),
            common: FxHashMap::default(),
            result_types: vec![0],
            names: BTreeMap::new(),
            annotations: BTreeMap::new(),
        }
    }

    /// What the compiler knew and SPIR-V cannot say. A module that was given none may have it in its notes.
    pub fn record(&self) -> Cow<'_, SourceRecord> {
        self.record.as_deref().map_or_else(|| Cow::Owned(SourceRecord::from_notes(self)), Cow::Borrowed)
    }

    pub fn set_record(&mut self, record: SourceRecord) {
        self.record = Some(Arc::new(record));
    }

    /// One more than the highest id.
    pub fn bound(&self) -> Id {
        self.result_types.len() as Id
    }

    /// A fresh id for a value of type `ty`, or for something without a type if `ty` is zero.
    pub fn new_id(&mut self, ty: Id) -> Id {
        self.result_types.push(ty);
        self.result_types.len() as Id - 1
    }

    #[inline]
    pub fn type_of(&self, value: Id) -> Id {
        self.result_types.get(value as usize).copied().unwrap_or(0)
    }

    /// Records that the instruction which defines `value` has been given another result type.
    pub fn set_type_of(&mut self, value: Id, ty: Id) {
        self.result_types[value as usize] = ty;
    }

    /// The definition of a type, a constant or a global variable.
    #[inline]
    pub fn global(&self, id: Id) -> Option<&Instruction> {
        self.positions.get(&id).map(|&position| &self.globals[position])
    }

    /// The opcode that defines a global, or `OpNop` for any other id.
    #[inline]
    pub fn global_op(&self, id: Id) -> Op {
        self.global(id).map_or(Op::Nop, Operands::op)
    }

    pub fn globals(&self) -> impl Iterator<Item = &Instruction> {
        self.globals.iter().filter(|global| global.op() != Op::Nop)
    }

    /// The global definitions, for edits that mention no newer id. [`Self::intern`] still knows an
    /// edited one by its old form; if that makes two types equal, [`Self::prune`] merges them.
    pub fn globals_mut(&mut self) -> &mut [Instruction] {
        &mut self.globals
    }

    /// Adds a global definition that is distinct from any other.
    pub fn define(&mut self, op: Op, ty: Option<Id>, operands: Vec<Operand>) -> Id {
        let id = self.new_id(ty.unwrap_or(0));
        self.append(Instruction::new(op, ty, Some(id), operands));
        id
    }

    /// Finds or adds an undecorated type, constant or import.
    pub fn intern(&mut self, op: Op, ty: Option<Id>, operands: Vec<Operand>) -> Id {
        let definition = (op, ty, operands);
        if let Some(&id) = self.shared.get(&definition) {
            return id;
        }
        let id = self.define(op, ty, definition.2.clone());
        self.shared.insert(definition, id);
        id
    }

    /// What `intern` gave the first time, which saves making its operands again.
    pub(super) fn remember(&mut self, what: Common, intern: impl FnOnce(&mut Self) -> Id) -> Id {
        if let Some(&id) = self.common.get(&what) {
            return id;
        }
        let id = intern(self);
        self.common.insert(what, id);
        id
    }

    /// Adds a definition that has its id already, in place of any earlier one of that id.
    pub fn append(&mut self, instruction: Instruction) {
        self.remove(instruction.result());
        self.positions.insert(instruction.result(), self.globals.len());
        self.globals.push(instruction);
    }

    /// Adds a definition as it was read, where [`Self::intern`] can find it.
    pub(super) fn append_parsed(&mut self, instruction: Instruction) {
        let id = instruction.result();
        if instruction.op() != Op::Variable && !self.annotations.contains_key(&id) {
            let definition = (instruction.op(), instruction.result_type, instruction.operands.clone());
            self.shared.entry(definition).or_insert(id);
        }
        self.append(instruction);
    }

    /// Takes away a global that nothing mentions.
    pub fn remove(&mut self, id: Id) {
        if let Some(position) = self.positions.remove(&id) {
            self.globals[position] = Instruction::new(Op::Nop, None, None, Vec::new());
        }
    }

    pub fn add_variable(&mut self, class: StorageClass, ty: Id) -> Id {
        let pointer = self.pointer_type(class, ty);
        self.define(Op::Variable, Some(pointer), vec![class.into()])
    }

    /// The global variables, in the order of their definitions.
    pub fn variables(&self) -> impl Iterator<Item = Id> {
        self.globals.iter().filter(|global| global.op() == Op::Variable).map(Operands::result)
    }

    /// The variable of this class that is decorated as `built_in`.
    pub fn find_built_in(&self, class: StorageClass, built_in: BuiltIn) -> Option<Id> {
        self.variables().find(|&id| self.built_in(id) == Some(built_in) && self.class_of(id) == Some(class))
    }

    pub fn built_in(&self, id: Id) -> Option<BuiltIn> {
        BuiltIn::from_u32(self.decoration(id, Decoration::BuiltIn)?)
    }

    /// The name of an id, or of a member of it. Empty if it has none.
    pub fn name(&self, id: Id, member: Option<u32>) -> &str {
        self.names.get(&(id, member)).map_or("", String::as_str)
    }

    pub fn set_name(&mut self, id: Id, member: Option<u32>, name: impl Into<String>) {
        self.names.insert((id, member), name.into());
    }

    /// The decorations on an id and on its members.
    pub fn annotations(&self, id: Id) -> &[Annotation] {
        self.annotations.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn annotations_mut(&mut self, id: Id) -> &mut Vec<Annotation> {
        self.annotations.entry(id).or_default()
    }

    /// Takes away the decorations that `unwanted` picks, wherever they are.
    pub fn strip(&mut self, unwanted: impl Fn(Decoration) -> bool) {
        for annotations in self.annotations.values_mut() {
            annotations.retain(|annotation| !unwanted(annotation.decoration));
        }
    }

    /// The number of a decoration on `id` itself; zero if it is one without a number.
    pub fn decoration(&self, id: Id, decoration: Decoration) -> Option<u32> {
        let mut annotations = self.annotations(id).iter();
        let found = annotations.find(|found| found.member.is_none() && found.decoration == decoration)?;
        Some(found.value().unwrap_or(0))
    }

    /// Sets a decoration on `id` itself.
    pub fn decorate(&mut self, id: Id, decoration: Decoration, operand: Option<Operand>) {
        self.decorate_member(id, None, decoration, operand);
    }

    pub fn decorate_member(
        &mut self,
        id: Id,
        member: Option<u32>,
        decoration: Decoration,
        operand: Option<Operand>,
    ) {
        let annotations = self.annotations_mut(id);
        if member.is_none() {
            annotations.retain(|old| old.member.is_some() || old.decoration != decoration);
        }
        annotations.push(Annotation { member, decoration, operands: operand.into_iter().collect() });
    }

    pub fn require(&mut self, capability: Capability) {
        if !self.capabilities.contains(&capability) {
            self.capabilities.push(capability);
        }
    }

    /// The operands of an execution mode, if the entry point has it.
    pub fn mode(&self, mode: ExecutionMode) -> Option<&[u32]> {
        self.modes.iter().find(|(found, _)| *found == mode).map(|(_, operands)| operands.as_slice())
    }

    /// Every instruction of every function.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.functions.iter().flat_map(|function| &function.code)
    }
}
