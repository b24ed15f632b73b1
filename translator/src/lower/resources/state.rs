//! Puts the built-in state that a stage reads into the default block.
//!
//! A built-in uniform is at most an array of structs. Each member of each element that is read takes
//! room by itself, unless the array is indexed dynamically: then that member becomes an array.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use verglas_reflect::ir::{Id, Index, Module, Operands};
use verglas_reflect::{Declaration, Error, Home, Reflection, Std140, Type};

use super::{Additions, DefaultBlock, Homes};
use crate::lower::code::{Code, rewrite_uses};
use crate::{StateBinding, StateVariable};

/// A uniform, its element (`None` for all of them) and its member.
type Piece = (Id, Option<u32>, u32);

#[derive(Default)]
pub(super) struct Pieces<'a> {
    uniforms: FxHashMap<Id, &'a Declaration>,
    members: FxHashMap<Piece, Index>,
}

impl<'a> Pieces<'a> {
    pub fn plan(
        homes: &Homes<'a>,
        block: &mut DefaultBlock,
        reflection: &mut Reflection,
        additions: &mut Additions,
    ) -> Result<Self, Error> {
        let mut pieces = Self::default();
        for (uniform, _) in homes.iter().filter(|(_, home)| *home == Home::State) {
            pieces.uniforms.insert(uniform.id, uniform);
            let fields: Vec<(&str, &Type)> = match uniform.ty.element() {
                Type::Struct(found) => {
                    found.members.iter().map(|member| (&*member.name, &member.ty)).collect()
                }
                basic => vec![("", basic)],
            };
            for (member, (field, ty)) in (0..).zip(fields) {
                for element in elements_read(uniform, member) {
                    let length = uniform.ty.elements();
                    let named = |index| StateVariable::named(&uniform.name, index, field, uniform.stage);
                    let variables = element.map_or(0..length, |index| index..index + 1).map(named);
                    let variables: Option<Vec<_>> = variables.collect();
                    let variables = variables.ok_or_else(|| Error::UnsupportedType(uniform.name.clone()))?;
                    let array = Type::Array { element: Arc::new(ty.clone()), length, stride: 0 };
                    let layout = Std140::of(if element.is_some() { ty } else { &array });
                    let offset = additions.place_state(reflection, &variables, &layout)?;
                    let name = verglas_reflect::member_name(&uniform.name, field);
                    let name = if name.is_empty() { &uniform.name } else { &name };
                    pieces.members.insert((uniform.id, element, member), block.add(name, layout, offset));
                }
            }
        }
        Ok(pieces)
    }

    pub fn rewrite(&self, module: &mut Module, block: Id) {
        rewrite_uses(module, self.uniforms.keys().copied(), |code, used| {
            let uniform = self.uniforms[&used.pointer.variable];
            let value = self.load(code, block, uniform, used.instruction.result_type(), &used.pointer.path);
            code.substitute(used.instruction.result(), value);
        });
    }

    fn load(&self, code: &mut Code<'_>, block: Id, uniform: &Declaration, ty: Id, path: &[Index]) -> Id {
        let (is_array, is_struct) = shape(uniform);
        if path.len() < usize::from(is_array) + usize::from(is_struct) {
            return code.construct(ty, |code, index| {
                self.load(
                    code,
                    block,
                    uniform,
                    code.child(ty, index),
                    &[path, &[Index::Constant(index)]].concat(),
                )
            });
        }
        let mut steps = path.iter().copied();
        let [element, member] = [is_array, is_struct]
            .map(|present| present.then(|| steps.next()).flatten().unwrap_or(Index::Constant(0)));
        let member = member.constant().unwrap_or(0);
        let mut stored = match self.members.get(&(uniform.id, None, member)) {
            Some(&array) => vec![array, element],
            None => vec![self.members[&(uniform.id, element.constant(), member)]],
        };
        stored.extend(steps);
        code.load(block, &stored)
    }
}

impl Additions {
    /// The offset of a run of state. Stages that read the same run share it.
    fn place_state(
        &mut self,
        reflection: &mut Reflection,
        variables: &[StateVariable],
        layout: &Std140,
    ) -> Result<u32, Error> {
        let key = (variables[0], variables.len());
        if let Some(&offset) = self.state_runs.get(&key) {
            return Ok(offset);
        }
        let first = reflection.allocate("built-in state", layout)?;
        let offsets = (first..).step_by(layout.size as usize / variables.len());
        self.state.extend(
            variables.iter().zip(offsets).map(|(&variable, offset)| StateBinding { variable, offset }),
        );
        self.state_runs.insert(key, first);
        Ok(first)
    }
}

/// Whether the uniform is an array, and whether it or its element is a struct.
fn shape(uniform: &Declaration) -> (bool, bool) {
    (matches!(uniform.ty, Type::Array { .. }), uniform.ty.element().as_struct().is_some())
}

/// The elements whose `member` is read; a lone `None` if any of them may be.
fn elements_read(uniform: &Declaration, member: u32) -> Vec<Option<u32>> {
    let (is_array, is_struct) = shape(uniform);
    let reads_member = |path: &&Vec<Option<u32>>| {
        !is_struct || path.get(usize::from(is_array)).is_none_or(|&step| step == Some(member))
    };
    let paths = uniform.accesses.iter().map(|access| &access.path).filter(reads_member);
    let mut elements: Vec<_> = paths.map(|path| if is_array { *path.first()? } else { Some(0) }).collect();
    elements.sort_unstable();
    elements.dedup();
    if elements.first() == Some(&None) { vec![None] } else { elements }
}
