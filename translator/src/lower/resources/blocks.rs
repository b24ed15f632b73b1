//! Makes each uniform or storage block a flat array of descriptors, in Vulkan's storage class.

use rustc_hash::FxHashMap;
use verglas_reflect::Home;
use verglas_reflect::ir::spirv::{Decoration, StorageClass};
use verglas_reflect::ir::{Index, Module};

use super::{Homes, Resource, add_array, flatten};
use crate::DescriptorKind;
use crate::lower::code::rewrite_uses;

pub fn run(module: &mut Module, homes: &Homes<'_>) -> Vec<Resource> {
    module.strip(|decoration| matches!(decoration, Decoration::GLSLShared | Decoration::GLSLPacked));
    let mut blocks = FxHashMap::default();
    let mut resources = Vec::new();
    for (declaration, home) in homes {
        let (kind, class, first) = match *home {
            Home::UniformBlocks { first } => (DescriptorKind::UniformBlock, StorageClass::Uniform, first),
            Home::StorageBlocks { first } => {
                (DescriptorKind::StorageBlock, StorageClass::StorageBuffer, first)
            }
            _ => continue,
        };
        let dimensions = declaration.ty.dimensions();
        let block = dimensions.iter().fold(module.pointee(declaration.id), |ty, _| module.child(ty, 0));
        module.annotations_mut(block).retain(|annotation| annotation.decoration != Decoration::BufferBlock);
        module.decorate(block, Decoration::Block, None);
        let count = declaration.ty.elements();
        let resource =
            Resource { variable: add_array(module, declaration.id, class, block, count), kind, first, count };
        blocks.insert(declaration.id, (&declaration.ty, resource));
        resources.push(resource);
    }
    rewrite_uses(module, blocks.keys().copied(), |code, used| {
        let (ty, resource) = blocks[&used.pointer.variable];
        let (index, path) = flatten(code, Index::Constant(0), ty, &used.pointer.path);
        let pointer = resource.element(code, index, path);
        code.redirect(used, pointer);
    });
    resources
}
