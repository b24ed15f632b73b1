//! Takes samplers and images out of structs and arrays of arrays: each opaque member becomes one
//! flat array of descriptors.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module};
use verglas_reflect::{DataType, Declaration, Home, SlotRun};

use super::{Homes, Resource, add_array, flatten};
use crate::DescriptorKind;
use crate::lower::code::rewrite_uses;

pub fn run(module: &mut Module, homes: &Homes<'_>) -> Vec<Resource> {
    let mut uniforms = FxHashMap::default();
    for (declaration, home) in homes {
        if let Home::Loose { slots, .. } = home
            && !slots.is_empty()
        {
            uniforms.insert(declaration.id, (*declaration, slots));
        }
    }
    let mut resources: Vec<Resource> = Vec::new();
    let mut positions = FxHashMap::default();
    rewrite_uses(module, uniforms.keys().copied(), |code, used| {
        let (declaration, runs) = uniforms[&used.pointer.variable];
        let (mut ty, mut path) = (&declaration.ty, &used.pointer.path[..]);
        let (mut index, mut members) = (Index::Constant(0), Vec::new());
        loop {
            (index, path) = flatten(code, index, ty, path);
            let (Some(found), [Index::Constant(member), rest @ ..]) = (ty.innermost().as_struct(), path)
            else {
                break;
            };
            members.push(*member);
            (ty, path) = (&found.members[*member as usize].ty, rest);
        }
        let Some(run) = runs.iter().find(|run| run.members == members) else { return code.keep_use(used) };
        let position = *positions.entry((declaration.id, members)).or_insert_with(|| {
            resources.push(declare(code, declaration, run));
            resources.len() - 1
        });
        let pointer = resources[position].element(code, index, &[]);
        code.redirect(used, pointer);
    });
    resources
}

fn declare(module: &mut Module, declaration: &Declaration, run: &SlotRun) -> Resource {
    let innermost = |mut ty: Id| {
        while module.global_op(ty) == Op::TypeArray {
            ty = module.child(ty, 0);
        }
        ty
    };
    let descend = |ty, &member| innermost(module.child(ty, member));
    let element = run.members.iter().fold(innermost(module.pointee(declaration.id)), descend);
    let kind = if matches!(run.data_type, DataType::Image(_)) {
        DescriptorKind::Image
    } else {
        DescriptorKind::Sampler
    };
    let variable = add_array(module, declaration.id, StorageClass::UniformConstant, element, run.count);
    Resource { variable, kind, first: run.first, count: run.count }
}
