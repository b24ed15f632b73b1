//! Takes out what only GL's flavour of SPIR-V has, now that reflection has read it, and what the
//! passes for a variant add again where they need it.

use verglas_reflect::Declaration;
use verglas_reflect::ir::spirv::{
    Capability, Decoration, ExecutionMode, MemorySemantics, Op, Scope, StorageClass,
};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};

use crate::lower::code::rewrite;

const CAPABILITIES: [Capability; 9] = [
    Capability::AtomicStorage,
    Capability::AtomicStorageOps,
    Capability::ClipDistance,
    Capability::CullDistance,
    Capability::GeometryPointSize,
    Capability::TessellationPointSize,
    Capability::TransformFeedback,
    Capability::ShaderViewportIndexLayerEXT,
    Capability::SubgroupVoteKHR,
];

const EXTENSIONS: [&str; 5] = [
    "SPV_KHR_shader_atomic_counter_ops",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_vote",
    "SPV_EXT_shader_viewport_index_layer",
];

pub fn run(module: &mut Module, declarations: &[Declaration]) {
    module.capabilities.retain(|capability| !CAPABILITIES.contains(capability));
    module.extensions.retain(|extension| !EXTENSIONS.contains(&extension.as_str()));
    module.modes.retain(|(mode, _)| *mode != ExecutionMode::Xfb);
    for declaration in
        declarations.iter().filter(|found| matches!(found.class, StorageClass::Input | StorageClass::Output))
    {
        strip_members(module, module.pointee(declaration.id), declaration.ty.block().is_some());
    }
    let is_semantics = |operand: &Operand| matches!(operand, Operand::IdMemorySemantics(_));
    let is_affected =
        |found: &Instruction| core_vote(found.op()).is_some() || found.operands.iter().any(is_semantics);
    if !module.instructions().any(is_affected) {
        return;
    }
    rewrite(module, |code, mut instruction| {
        if let Some(vote) = core_vote(instruction.op()) {
            code.require(Capability::GroupNonUniformVote);
            let scope = code.uint(Scope::Subgroup as u32);
            let result = code.op(vote, instruction.result_type(), &[scope, instruction.id(0)]);
            return code.substitute(instruction.result(), result);
        }
        for operand in &mut instruction.operands {
            if let Operand::IdMemorySemantics(id) = operand {
                *id = without_counter_memory(code, *id);
            }
        }
        code.keep(instruction);
    });
}

fn core_vote(op: Op) -> Option<Op> {
    match op {
        Op::SubgroupAllKHR => Some(Op::GroupNonUniformAll),
        Op::SubgroupAnyKHR => Some(Op::GroupNonUniformAny),
        Op::SubgroupAllEqualKHR => Some(Op::GroupNonUniformAllEqual),
        _ => None,
    }
}

/// Inputs and outputs become private variables, whose types may not say where they go.
fn strip_members(module: &mut Module, ty: Id, is_block: bool) {
    match module.global_op(ty) {
        Op::TypeArray => strip_members(module, module.child(ty, 0), is_block),
        Op::TypeStruct => {
            let is_layout = |found| {
                matches!(
                    found,
                    Decoration::Offset
                        | Decoration::MatrixStride
                        | Decoration::ColMajor
                        | Decoration::RowMajor
                )
            };
            module.annotations_mut(ty).retain(|annotation| !is_block && is_layout(annotation.decoration));
            (0..module.length(ty)).for_each(|member| strip_members(module, module.child(ty, member), false));
        }
        _ => {}
    }
}

/// Counters live in storage buffers now.
fn without_counter_memory(module: &mut Module, semantics: Id) -> Id {
    match module.constant(semantics).map(MemorySemantics::from_bits_retain) {
        Some(bits) if bits.contains(MemorySemantics::ATOMIC_COUNTER_MEMORY) => module
            .uint(((bits - MemorySemantics::ATOMIC_COUNTER_MEMORY) | MemorySemantics::UNIFORM_MEMORY).bits()),
        _ => semantics,
    }
}
