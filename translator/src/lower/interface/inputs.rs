//! Makes each load of an input read the wires that feed it.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{BuiltIn, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Instruction, Module, Operand, Operands};
use verglas_reflect::{Declaration, Flags, Numeric, Scalar};

use super::wire::{Wire, assemble};
use super::wiring::Feed;
use super::{Wiring, is_varying};
use crate::lower::code::{Code, rewrite_uses};

/// One leaf that a load needs.
pub(super) struct Wanted<'a> {
    pub variable: &'a Declaration,
    pub vertex: Option<Index>,
    pub path: &'a [u32],
    pub ty: Numeric,
}

/// The variables of each channel's wires, declared when first needed.
pub(super) struct Ends<'a> {
    pub wiring: &'a Wiring<'a>,
    class: StorageClass,
    variables: FxHashMap<usize, Vec<Id>>,
}

impl<'a> Ends<'a> {
    pub fn new(wiring: &'a Wiring<'a>, class: StorageClass) -> Self {
        Self { wiring, class, variables: FxHashMap::default() }
    }

    pub fn variables(&mut self, module: &mut Module, channel: usize, vertices: Option<u32>) -> &[Id] {
        let (leaf, wires) =
            (&self.wiring.channels[channel].output, self.wiring.channels[channel].wires.iter());
        self.variables.entry(channel).or_insert_with(|| {
            wires.map(|wire| wire.declare_for(leaf, module, self.class, vertices)).collect()
        })
    }

    /// Reads a leaf from a channel, as `reader` does: by a load or by an `interpolateAt` function.
    pub fn read(
        &mut self,
        code: &mut Code<'_>,
        channel: usize,
        wanted: &Wanted<'_>,
        reader: &Instruction,
    ) -> Id {
        let wires = &self.wiring.channels[channel].wires;
        let variables = self.variables(code, channel, wanted.variable.vertices());
        let read = |(wire, &variable): (&Wire, &Id)| {
            if reader.op() != Op::ExtInst || wire.flags.contains(Flags::FLAT) {
                return code.load(variable, wanted.vertex.as_slice());
            }
            let mut operands = reader.operands.clone();
            operands[2] = Operand::IdRef(variable);
            let ty = code.pointee(variable);
            code.emit(Op::ExtInst, ty, operands)
        };
        let parts: Vec<Id> = wires.iter().zip(variables).map(read).collect();
        assemble(code, &parts, 0, wanted.ty)
    }
}

pub fn run(module: &mut Module, inputs: &[Declaration], wiring: &Wiring<'_>) {
    let inputs: FxHashMap<Id, _> =
        inputs.iter().filter(|found| is_varying(found)).map(|found| (found.id, found)).collect();
    inputs.keys().for_each(|&input| module.annotations_mut(input).clear());
    let mut ends = Ends::new(wiring, StorageClass::Input);
    rewrite_uses(module, inputs.keys().copied(), |code, used| {
        let reader = &used.instruction;
        let value =
            read(code, inputs[&used.pointer.variable], &used.pointer.path, &mut |code, wanted| match wiring
                .feed(wanted.variable.id, wanted.path)
            {
                None => default_value(code, wanted),
                Some(Feed::Channel(channel)) => ends.read(code, channel, wanted, reader),
                Some(Feed::TwoSided { front, back }) => {
                    let front = match front {
                        Some(channel) => ends.read(code, channel, wanted, reader),
                        None => default_value(code, wanted),
                    };
                    let back = ends.read(code, back, wanted, reader);
                    let is_front = code.load_built_in(BuiltIn::FrontFacing, Scalar::Bool, 1);
                    code.select(is_front, front, back)
                }
                Some(Feed::PointCoord) => {
                    let st = code.load_built_in(BuiltIn::PointCoord, Scalar::Float, 2);
                    let (rq, vec4) = (code.floats(&[0.0, 1.0]), code.numeric_type(wanted.ty));
                    code.op(Op::CompositeConstruct, vec4, &[st, rq])
                }
            });
        code.substitute(reader.result(), value);
    });
}

/// What an input holds when nothing feeds it.
pub(super) fn default_value(code: &mut Code<'_>, wanted: &Wanted<'_>) -> Id {
    if wanted.variable.is_built_in() && wanted.ty == Numeric::vector(Scalar::Float, 4) {
        return code.floats(&[0.0, 0.0, 0.0, 1.0]);
    }
    let ty = code.numeric_type(wanted.ty);
    code.null(ty)
}

type LeafReader<'a> = dyn FnMut(&mut Code<'_>, &Wanted<'_>) -> Id + 'a;

/// Builds the value at `path` in `variable` from its leaves.
pub(super) fn read(
    code: &mut Code<'_>,
    variable: &Declaration,
    path: &[Index],
    leaf: &mut LeafReader<'_>,
) -> Id {
    let ty = code.pointee(variable.id);
    let mut reader = Reader { variable, vertex: None, at: Vec::new(), leaf };
    match (variable.vertices(), path) {
        (None, _) => reader.read(code, ty, path),
        (Some(_), [vertex, rest @ ..]) => {
            reader.vertex = Some(*vertex);
            reader.read(code, code.child(ty, 0), rest)
        }
        (Some(_), []) => code.construct(ty, |code, vertex| {
            reader.vertex = Some(Index::Constant(vertex));
            reader.read(code, code.child(ty, 0), &[])
        }),
    }
}

struct Reader<'a, 'b> {
    variable: &'a Declaration,
    vertex: Option<Index>,
    /// The constant path to the part being read.
    at: Vec<u32>,
    leaf: &'a mut LeafReader<'b>,
}

impl Reader<'_, '_> {
    fn read(&mut self, code: &mut Code<'_>, ty: Id, path: &[Index]) -> Id {
        if let Some(vector) = code.numeric(ty).filter(|numeric| !numeric.is_matrix()) {
            let wanted = Wanted { variable: self.variable, vertex: self.vertex, path: &self.at, ty: vector };
            let value = (self.leaf)(code, &wanted);
            return match path.first() {
                None => value,
                Some(&Index::Constant(component)) => code.extract(value, component),
                Some(&Index::Dynamic(component)) => {
                    code.op(Op::VectorExtractDynamic, code.child(ty, 0), &[value, component])
                }
            };
        }
        match path {
            [] => code.construct(ty, |code, index| self.part(code, ty, index, &[])),
            [Index::Constant(index), rest @ ..] => self.part(code, ty, *index, rest),
            [Index::Dynamic(index), rest @ ..] => {
                let first = self.part(code, ty, 0, rest);
                (1..code.length(ty)).fold(first, |others, candidate| {
                    let value = self.part(code, ty, candidate, rest);
                    let is_chosen = code.equals(*index, candidate);
                    code.select(is_chosen, value, others)
                })
            }
        }
    }

    fn part(&mut self, code: &mut Code<'_>, ty: Id, index: u32, path: &[Index]) -> Id {
        self.at.push(index);
        let value = self.read(code, code.child(ty, index), path);
        self.at.pop();
        value
    }
}
