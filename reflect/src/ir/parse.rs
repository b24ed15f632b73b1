//! Reading a binary module.

use rspirv::binary::{Consumer, ParseAction};
use rspirv::dr::ModuleHeader;
use rustc_hash::FxHashSet;

use super::spirv::{ExecutionModel, Op, StorageClass};
use super::{Annotation, Function, Id, Instruction, Module, Operand, Operands};
use crate::{Error, Stage};

/// The largest id bound that the SPIR-V specification asks anyone to accept.
const MAX_BOUND: u32 = 0x3f_ffff;
/// How deeply types and constants may nest. It bounds every recursion over them.
const MAX_NESTING: u8 = 100;
/// How many decorations groups may hand out. Without a limit, a few instructions make billions.
const MAX_GROUP_DECORATIONS: usize = 1 << 18;
const HEADER_WORDS: usize = 5;

pub(super) const MODELS: [(Stage, ExecutionModel); 6] = [
    (Stage::Vertex, ExecutionModel::Vertex),
    (Stage::TessControl, ExecutionModel::TessellationControl),
    (Stage::TessEvaluation, ExecutionModel::TessellationEvaluation),
    (Stage::Geometry, ExecutionModel::Geometry),
    (Stage::Fragment, ExecutionModel::Fragment),
    (Stage::Compute, ExecutionModel::GLCompute),
];

impl Module {
    /// Reads a module for its first entry point.
    pub fn parse(words: &[u32]) -> Result<Self, Error> {
        Reader::read(words, None)
    }

    /// Reads a module for the entry point of this stage and name.
    pub fn parse_entry(words: &[u32], stage: Stage, name: &str) -> Result<Self, Error> {
        Reader::read(words, Some((stage, name)))
    }
}

struct Reader<'a> {
    wanted: Option<(Stage, &'a str)>,
    module: Module,
    entry_points: usize,
    interface: FxHashSet<Id>,
    /// How deeply each global nests; zero for an id not yet defined.
    depths: Vec<u8>,
    is_defined: Vec<bool>,
    group_decorations: usize,
    function: Vec<Instruction>,
}

/// Refuses what rspirv's parser would panic on.
fn check_framing(words: &[u32]) -> Result<(), &'static str> {
    let mut rest = words.get(HEADER_WORDS..).unwrap_or_default();
    while let Some(&first) = rest.first() {
        let instruction =
            rest.split_off(..(first as usize >> 16).max(1)).ok_or("it ends within an instruction")?;
        if let (Some(Op::SpecConstantOp), &[_, _, _, inner, ..]) = (Op::from_u32(first & 0xffff), instruction)
            && matches!(
                Op::from_u32(inner),
                Some(Op::Constant | Op::SpecConstant | Op::SpecConstantOp | Op::Switch)
            )
        {
            return Err("a specialization constant has an operation that it cannot have");
        }
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn read(words: &[u32], wanted: Option<(Stage, &'a str)>) -> Result<Module, Error> {
        check_framing(words).map_err(|reason| Error::Malformed(reason.into()))?;
        let module = Module::new(Stage::Vertex);
        let (entry_points, interface, depths, is_defined, group_decorations, function) = Default::default();
        let mut reader =
            Self { wanted, module, entry_points, interface, depths, is_defined, group_decorations, function };
        rspirv::binary::parse_words(words, &mut reader)
            .map_err(|error| Error::Malformed(error.to_string()))?;
        let Self { mut module, interface, entry_points, .. } = reader;
        if !module.functions.iter().any(|function| function.id == module.entry) {
            return Err(Error::NoEntryPoint);
        }
        if entry_points > 1 {
            let is_foreign = |id: &Id| {
                matches!(module.class_of(*id), Some(StorageClass::Input | StorageClass::Output))
                    && !interface.contains(id)
            };
            let foreign: Vec<Id> = module.variables().filter(is_foreign).collect();
            foreign.into_iter().for_each(|id| module.remove(id));
        }
        module.drop_uncalled_functions();
        Ok(module)
    }

    fn take(&mut self, mut instruction: Instruction) -> Result<(), &'static str> {
        let bound = self.module.result_types.len() as Id;
        let is_outside = |id| !(1..bound).contains(&id);
        if instruction.ids().chain(instruction.result_id).chain(instruction.result_type).any(is_outside) {
            return Err("an id is zero or beyond the bound");
        }
        if let Some(id) = instruction.result_id {
            if std::mem::replace(&mut self.is_defined[id as usize], true) {
                return Err("an id is defined twice");
            }
            self.module.set_type_of(id, instruction.result_type());
        }
        let (target, member) = (instruction.id(0), Some(instruction.literal(1)));
        match (instruction.op(), instruction.operands.as_mut_slice()) {
            (Op::Line | Op::NoLine | Op::Nop, _) => {}
            (Op::Function, _) if !self.function.is_empty() => return Err("a function lacks its end"),
            (Op::FunctionEnd, _) => {
                self.function.push(instruction);
                let code = std::mem::take(&mut self.function);
                self.module.functions.push(Function { id: code[0].result(), code });
            }
            (op, _) if op == Op::Function || !self.function.is_empty() => self.function.push(instruction),
            (Op::Capability, &mut [Operand::Capability(capability)]) => self.module.require(capability),
            (Op::Extension, [Operand::LiteralString(name)]) => self.module.extensions.push(name.clone()),
            (Op::String, [Operand::LiteralString(text)]) => self.module.notes.push(std::mem::take(text)),
            (Op::EntryPoint, _) => self.entry_point(&instruction),
            (Op::ExecutionMode, &mut [_, Operand::ExecutionMode(mode), ..])
                if target == self.module.entry =>
            {
                let operands = (2..instruction.operands.len()).map(|n| instruction.literal(n));
                self.module.modes.push((mode, operands.collect()));
            }
            (Op::Name, [_, Operand::LiteralString(name)]) => {
                self.module.set_name(target, None, std::mem::take(name));
            }
            (Op::MemberName, [_, _, Operand::LiteralString(name)]) => {
                self.module.set_name(target, member, std::mem::take(name));
            }
            (Op::Decorate, [_, Operand::Decoration(decoration), operands @ ..]) => {
                let annotation =
                    Annotation { member: None, decoration: *decoration, operands: operands.to_vec() };
                self.module.annotations_mut(target).push(annotation);
            }
            (Op::MemberDecorate, [_, _, Operand::Decoration(decoration), operands @ ..]) => {
                let annotation = Annotation { member, decoration: *decoration, operands: operands.to_vec() };
                self.module.annotations_mut(target).push(annotation);
            }
            (Op::GroupDecorate | Op::GroupMemberDecorate, _) => return self.apply_group(&instruction),
            (Op::DecorationGroup, _) => {}
            _ if instruction.result_id.is_some() => return self.global(instruction),
            _ => {}
        }
        Ok(())
    }

    fn entry_point(&mut self, instruction: &Instruction) {
        self.entry_points += 1;
        let [Operand::ExecutionModel(model), _, Operand::LiteralString(name), ..] = &instruction.operands[..]
        else {
            return;
        };
        let Some(&(stage, _)) = MODELS.iter().find(|(_, known)| known == model) else { return };
        if self.module.entry == 0 && self.wanted.is_none_or(|wanted| wanted == (stage, name)) {
            self.module.stage = stage;
            self.module.entry = instruction.id(1);
            self.interface = instruction.ids().skip(1).collect();
        }
    }

    fn apply_group(&mut self, instruction: &Instruction) -> Result<(), &'static str> {
        let group = self.module.annotations(instruction.id(0)).to_vec();
        let copies = group.len().saturating_mul(instruction.operands.len());
        self.group_decorations = self.group_decorations.saturating_add(copies);
        if self.group_decorations > MAX_GROUP_DECORATIONS {
            return Err("it exceeds the limit of 262144 decorations given by groups");
        }
        let of_members = instruction.op() == Op::GroupMemberDecorate;
        for n in (1..instruction.operands.len()).step_by(if of_members { 2 } else { 1 }) {
            let member = of_members.then(|| instruction.literal(n + 1));
            let copies = group.iter().map(|annotation| Annotation { member, ..annotation.clone() });
            self.module.annotations_mut(instruction.id(n)).extend(copies);
        }
        Ok(())
    }

    fn global(&mut self, instruction: Instruction) -> Result<(), &'static str> {
        let mut depth = 0;
        for id in instruction.ids().chain(instruction.result_type) {
            match self.depths[id as usize] {
                0 => return Err("a definition mentions an id before it is defined"),
                MAX_NESTING => return Err("types or constants nest more than 100 deep"),
                inner => depth = depth.max(inner),
            }
        }
        self.depths[instruction.result() as usize] = depth + 1;
        self.module.append_parsed(instruction);
        Ok(())
    }
}

fn action(result: Result<(), &'static str>) -> ParseAction {
    result.map_or_else(|reason| ParseAction::Error(reason.into()), |()| ParseAction::Continue)
}

impl Consumer for Reader<'_> {
    fn initialize(&mut self) -> ParseAction {
        ParseAction::Continue
    }

    fn finalize(&mut self) -> ParseAction {
        action(if self.function.is_empty() { Ok(()) } else { Err("a function lacks its end") })
    }

    fn consume_header(&mut self, header: ModuleHeader) -> ParseAction {
        if !(1..=MAX_BOUND).contains(&header.bound) {
            return action(Err("the id bound is out of range"));
        }
        self.module.result_types = vec![0; header.bound as usize];
        self.depths = vec![0; header.bound as usize];
        self.is_defined = vec![false; header.bound as usize];
        ParseAction::Continue
    }

    fn consume_instruction(&mut self, instruction: Instruction) -> ParseAction {
        action(self.take(instruction))
    }
}
