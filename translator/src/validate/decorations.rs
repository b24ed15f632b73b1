//! Which decorations may stand on what.

use rustc_hash::FxHashSet;
use verglas_reflect::ir::spirv::{BuiltIn, Decoration, Op, StorageClass};
use verglas_reflect::ir::{Annotation, Id, Module, Operands};
use verglas_reflect::{Numeric, Scalar, Stage};

use super::{Verdict, globals, require};

/// Above every location, binding and stride that a context allows, and low enough to add up safely.
const MAX_NUMBER: u32 = 1 << 20;
const MAX_OFFSET: u32 = 1 << 30;

/// Decorations of which a thing has only one.
const RIVALS: [[Decoration; 2]; 3] = [
    [Decoration::Block, Decoration::BufferBlock],
    [Decoration::RowMajor, Decoration::ColMajor],
    [Decoration::Restrict, Decoration::Aliased],
];

pub(super) fn check(module: &Module) -> Verdict {
    for definition in module.globals().chain(module.instructions()) {
        let (id, op) = (definition.result(), definition.op());
        let mut seen = FxHashSet::default();
        for annotation in module.annotations(id) {
            let Annotation { member, decoration, .. } = *annotation;
            let is_member = |member| op == Op::TypeStruct && member < module.length(id);
            require!(
                member.is_none_or(is_member),
                "%{id} lacks the member that is decorated as {decoration:?}"
            );
            require!(may_stand(module, id, op, annotation), "%{id} cannot be decorated as {decoration:?}");
            require!(is_in_range(annotation), "the {decoration:?} of %{id} is out of range");
            let is_new = seen.insert((member, decoration)) || annotation.operands.is_empty();
            require!(is_new, "%{id} has {decoration:?} twice");
            for [one, other] in RIVALS {
                let has_both = seen.contains(&(member, one)) && seen.contains(&(member, other));
                require!(!has_both, "%{id} is decorated as both {one:?} and {other:?}");
            }
        }
    }
    Ok(())
}

fn may_stand(module: &Module, id: Id, op: Op, annotation: &Annotation) -> bool {
    use Decoration::*;
    use StorageClass::{AtomicCounter, Input, Output, StorageBuffer, Uniform, UniformConstant};
    let is_member = annotation.member.is_some();
    let class = module.class_of(id).filter(|_| matches!(op, Op::Variable | Op::FunctionParameter));
    let is_in = |classes: &[StorageClass]| class.is_some_and(|class| classes.contains(&class));
    let is_resource = is_in(&[Uniform, UniformConstant, StorageBuffer, AtomicCounter]);
    match annotation.decoration {
        RelaxedPrecision => is_member || !op.is_type(),
        NoContraction => module.global(id).is_none(),
        Block | BufferBlock | GLSLShared | GLSLPacked => op == Op::TypeStruct && !is_member,
        ArrayStride => matches!(op, Op::TypeArray | Op::TypeRuntimeArray),
        RowMajor | ColMajor | MatrixStride => is_member,
        Restrict | Aliased | Volatile | Coherent | NonReadable | NonWritable => is_member || is_resource,
        Binding | DescriptorSet => is_resource && op == Op::Variable,
        Location => {
            is_member || (is_in(&[Input, Output, UniformConstant, AtomicCounter]) && op == Op::Variable)
        }
        Offset => is_member || is_in(&[Output, AtomicCounter]),
        Index => is_in(&[Output]) && module.stage == Stage::Fragment,
        XfbBuffer | XfbStride | Stream => is_member || is_in(&[Output]),
        Flat | NoPerspective | Centroid | Sample | Invariant | Component => {
            is_member || is_in(&[Input, Output])
        }
        Patch => {
            let side = if module.stage == Stage::TessControl { Output } else { Input };
            matches!(module.stage, Stage::TessControl | Stage::TessEvaluation)
                && (is_member || is_in(&[side]))
        }
        BuiltIn => is_member || is_in(&[Input, Output]) || is_work_group_size(module, id),
        _ => false,
    }
}

fn is_work_group_size(module: &Module, id: Id) -> bool {
    let is_three = |scalar| module.numeric(module.type_of(id)) == Some(Numeric::vector(scalar, 3));
    let parts = module.global(id).into_iter().flat_map(Operands::ids);
    module.built_in(id) == Some(BuiltIn::WorkgroupSize)
        && module.stage == Stage::Compute
        && globals::is_constant(module, id)
        && (is_three(Scalar::Uint) || is_three(Scalar::Int))
        && parts.filter_map(|part| module.constant(part)).count() == 3
}

fn is_in_range(annotation: &Annotation) -> bool {
    let range = match annotation.decoration {
        Decoration::Index => 0..2,
        Decoration::Component | Decoration::Stream => 0..4,
        Decoration::Offset => 0..MAX_OFFSET,
        Decoration::ArrayStride => 1..MAX_OFFSET,
        Decoration::MatrixStride => 1..MAX_NUMBER,
        _ => 0..MAX_NUMBER,
    };
    annotation.value().is_none_or(|value| range.contains(&value))
}
