//! Makes a Vulkan module's push constants a loose uniform struct, so that it too has tables.

use verglas_reflect::ir::spirv::{Decoration, StorageClass};
use verglas_reflect::ir::{Id, Module};

use crate::lower::code::move_variables;

pub fn run(module: &mut Module) {
    let is_pushed = |&id: &Id| module.class_of(id) == Some(StorageClass::PushConstant);
    let pushed: Vec<Id> = module.variables().filter(is_pushed).collect();
    for &variable in &pushed {
        let block = module.pointee(variable);
        module.annotations_mut(block).retain(|annotation| annotation.decoration != Decoration::Block);
        if module.name(variable, None).is_empty() {
            module.set_name(variable, None, module.name(block, None).to_owned());
        }
    }
    move_variables(module, &pushed, StorageClass::UniformConstant);
}
