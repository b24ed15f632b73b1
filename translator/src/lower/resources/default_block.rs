//! Gathers loose uniforms into one block. Each stage declares only the members that it reads.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module, Operands, id_operands};
use verglas_reflect::{DataType, Home, Member, Numeric, Qualifiers, Scalar, Std140, Type};

use super::Homes;
use crate::lower::code::{Code, rewrite_uses};

/// The members of one stage's default block.
#[derive(Default)]
pub(super) struct DefaultBlock(Vec<Member>);

impl DefaultBlock {
    /// Adds a member, and returns its index.
    pub fn add(&mut self, name: &str, layout: Std140, offset: u32) -> Index {
        let matrix_stride = Some(layout.matrix_stride).filter(|&stride| stride != 0);
        let qualifiers = Qualifiers { offset: Some(offset), matrix_stride, ..Qualifiers::default() };
        self.0.push(Member { name: name.to_owned(), ty: layout.ty, qualifiers });
        Index::Constant(self.0.len() as u32 - 1)
    }

    pub fn declare(self, module: &mut Module) -> Option<Id> {
        (!self.0.is_empty()).then(|| declare_block(module, "DefaultBlock", &self.0))
    }
}

/// Adds a uniform block variable with these laid-out members.
pub fn declare_block(module: &mut Module, name: &str, members: &[Member]) -> Id {
    let block = struct_type(module, name, members);
    module.decorate(block, Decoration::Block, None);
    module.add_variable(StorageClass::Uniform, block)
}

fn has_numbers(ty: &Type) -> bool {
    ty.sum(&|data_type| data_type.numeric().is_some().into()) > 0
}

/// The type in memory: booleans are `uint`, and opaque members are left out.
fn stored_type(module: &mut Module, ty: &Type) -> Id {
    match ty {
        Type::Basic(DataType::Numeric(numeric)) if numeric.scalar != Scalar::Bool => {
            module.numeric_type(*numeric)
        }
        Type::Basic(data_type) => module
            .numeric_type(Numeric::vector(Scalar::Uint, data_type.numeric().map_or(1, |found| found.rows))),
        Type::Array { element, length, stride } => {
            let operands = id_operands(&[stored_type(module, element), module.uint(*length)]);
            let array = module.define(Op::TypeArray, None, operands);
            module.decorate(array, Decoration::ArrayStride, Some((*stride).into()));
            array
        }
        Type::Struct(found) => struct_type(module, &found.name, &found.members),
    }
}

fn struct_type(module: &mut Module, name: &str, members: &[Member]) -> Id {
    let members = members.iter().filter(|member| has_numbers(&member.ty));
    let types: Vec<Id> = members.clone().map(|member| stored_type(module, &member.ty)).collect();
    let id = module.define(Op::TypeStruct, None, id_operands(&types));
    module.set_name(id, None, name);
    for (index, member) in (0..).map(Some).zip(members) {
        module.set_name(id, index, &member.name);
        module.decorate_member(id, index, Decoration::Offset, member.qualifiers.offset.map(Into::into));
        if let Some(stride) = member.qualifiers.matrix_stride {
            module.decorate_member(id, index, Decoration::ColMajor, None);
            module.decorate_member(id, index, Decoration::MatrixStride, Some(stride.into()));
        }
    }
    id
}

/// The application's loose uniforms, each with its member of the block.
pub(super) struct Loose<'a>(FxHashMap<Id, (&'a Type, Index)>);

impl<'a> Loose<'a> {
    pub fn plan(homes: &Homes<'a>, block: &mut DefaultBlock) -> Self {
        let mut members: Vec<_> = homes
            .iter()
            .filter_map(|(declaration, home)| match home {
                Home::Loose { offset, .. } if has_numbers(&declaration.ty) => Some((*offset, *declaration)),
                _ => None,
            })
            .collect();
        members.sort_by_key(|&(offset, _)| offset);
        let add = |(offset, declaration): (u32, &'a verglas_reflect::Declaration)| {
            (
                declaration.id,
                (&declaration.ty, block.add(&declaration.name, Std140::of(&declaration.ty), offset)),
            )
        };
        Self(members.into_iter().map(add).collect())
    }

    pub fn rewrite(&self, module: &mut Module, block: Id) {
        rewrite_uses(module, self.0.keys().copied(), |code, used| {
            let (mut ty, member) = self.0[&used.pointer.variable];
            let mut path = vec![member];
            for &step in &used.pointer.path {
                let (Some(found), Index::Constant(index)) = (ty.as_struct(), step) else {
                    path.push(step);
                    ty = ty.element();
                    continue;
                };
                let stored_before =
                    found.members[..index as usize].iter().filter(|found| has_numbers(&found.ty));
                path.push(Index::Constant(stored_before.count() as u32));
                ty = &found.members[index as usize].ty;
            }
            let stored = code.load(block, &path);
            let value = convert(code, stored, used.instruction.result_type());
            code.substitute(used.instruction.result(), value);
        });
    }
}

/// A value as it was stored, in the type `ty` that the shader gave it.
fn convert(code: &mut Code<'_>, stored: Id, ty: Id) -> Id {
    if code.type_of(stored) == ty {
        stored
    } else if code.numeric(ty).is_some() {
        let zero = code.type_of(stored);
        let zero = code.null(zero);
        code.op(Op::INotEqual, ty, &[stored, zero])
    } else if has_booleans(code, ty) {
        code.construct(ty, |code, index| {
            let part = code.extract(stored, index);
            convert(code, part, code.child(ty, index))
        })
    } else {
        code.op(Op::CopyLogical, ty, &[stored])
    }
}

fn has_booleans(module: &Module, ty: Id) -> bool {
    module.global(ty).is_some_and(|definition| {
        definition.op() == Op::TypeBool || definition.ids().any(|part| has_booleans(module, part))
    })
}
