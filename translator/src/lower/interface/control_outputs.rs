//! Makes a tessellation control stage read and write the wires themselves. Its invocations share
//! their outputs, so those cannot be private copies.

use rustc_hash::FxHashMap;
use verglas_reflect::Declaration;
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module, Operands};

use super::inputs::{self, Ends};
use super::{Wiring, is_varying, wire};
use crate::lower::code::{Code, rewrite_uses};

pub fn run(module: &mut Module, outputs: &[Declaration], wiring: &Wiring<'_>) {
    let outputs: FxHashMap<Id, _> =
        outputs.iter().filter(|found| is_varying(found)).map(|found| (found.id, found)).collect();
    let mut ends = Ends::new(wiring, StorageClass::Output);
    rewrite_uses(module, outputs.keys().copied(), |code, used| {
        let (variable, instruction) = (outputs[&used.pointer.variable], &used.instruction);
        if instruction.op() == Op::Load {
            let value = inputs::read(code, variable, &used.pointer.path, &mut |code, wanted| match wiring
                .channel_of(variable.id, wanted.path)
            {
                Some(channel) => ends.read(code, channel, wanted, instruction),
                None => inputs::default_value(code, wanted),
            });
            return code.substitute(instruction.result(), value);
        }
        let mut writer = Writer { ends: &mut ends, variable, vertex: None, at: Vec::new() };
        let (mut ty, mut path) = (code.pointee(variable.id), &used.pointer.path[..]);
        if let (Some(_), [vertex, rest @ ..]) = (variable.vertices(), path) {
            (writer.vertex, ty, path) = (Some(*vertex), code.child(ty, 0), rest);
        }
        writer.write(code, ty, path, instruction.id(1));
    });
}

struct Writer<'a, 'b> {
    ends: &'a mut Ends<'b>,
    variable: &'a Declaration,
    vertex: Option<Index>,
    /// The constant path to the part being written.
    at: Vec<u32>,
}

impl Writer<'_, '_> {
    fn write(&mut self, code: &mut Code<'_>, ty: Id, path: &[Index], value: Id) {
        let is_leaf = code.numeric(ty).is_some_and(|numeric| !numeric.is_matrix());
        match path {
            [] if is_leaf => self.leaf(code, None, value),
            [Index::Constant(component)] if is_leaf => self.leaf(code, Some(*component), value),
            [] => (0..code.length(ty)).for_each(|index| {
                let part = code.extract(value, index);
                self.write(code, ty, &[Index::Constant(index)], part);
            }),
            [Index::Constant(index), rest @ ..] => {
                self.at.push(*index);
                self.write(code, code.child(ty, *index), rest, value);
                self.at.pop();
            }
            [Index::Dynamic(index), rest @ ..] => (0..code.length(ty)).for_each(|candidate| {
                let is_chosen = code.equals(*index, candidate);
                let path = [&[Index::Constant(candidate)], rest].concat();
                code.when(is_chosen, |code| self.write(code, ty, &path, value));
            }),
        }
    }

    /// Writes a leaf, or one component of it and no more: another invocation may write the rest.
    fn leaf(&mut self, code: &mut Code<'_>, component: Option<u32>, value: Id) {
        let Some(channel) = self.ends.wiring.channel_of(self.variable.id, &self.at) else { return };
        let wires = &self.ends.wiring.channels[channel].wires;
        let variables = self.ends.variables(code, channel, self.variable.vertices());
        let Some(component) = component else {
            return wire::store(code, wires, variables, self.vertex, value);
        };
        let words = wire::to_words(code, value);
        let places = wires
            .iter()
            .zip(variables)
            .flat_map(|(wire, &id)| (0..wire.words).map(move |word| (wire, id, word)));
        for ((wire, variable, word), &value) in places.skip(component as usize * words.len()).zip(&words) {
            let path: Vec<_> =
                self.vertex.into_iter().chain((wire.words > 1).then_some(Index::Constant(word))).collect();
            let scalar = code.scalar_type(wire.scalar);
            let value = code.bitcast(value, scalar);
            code.store(variable, &path, value);
        }
    }
}
