//! Global variables: what each storage class may hold.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Decoration, ExecutionMode, Op, StorageClass};
use verglas_reflect::ir::{Id, Instruction, Module, Operand, Operands};
use verglas_reflect::{Flags, Numeric, Qualifiers, Scalar, Stage};

use super::layout::Layouts;
use super::{Types, Verdict, built_ins, globals, require};

/// The most global variables that the SPIR-V specification asks anyone to accept.
const MAX_VARIABLES: usize = 65_535;

const PRIMITIVES: [(ExecutionMode, u32); 5] = [
    (ExecutionMode::InputPoints, 1),
    (ExecutionMode::InputLines, 2),
    (ExecutionMode::Triangles, 3),
    (ExecutionMode::InputLinesAdjacency, 4),
    (ExecutionMode::InputTrianglesAdjacency, 6),
];

pub(super) fn check(module: &Module, types: &Types) -> Verdict {
    require!(
        module.variables().count() <= MAX_VARIABLES,
        "it exceeds the limit of {MAX_VARIABLES} variables"
    );
    let mut layouts = Layouts::new(module);
    let mut block_classes = FxHashMap::default();
    let mut built_ins = FxHashSet::default();
    for variable in module.globals().filter(|global| global.op() == Op::Variable) {
        let (id, ty) = (variable.result(), module.pointee(variable.result()));
        let (Some(class), Some(contents)) = (class_of(module, types, variable), types.get(ty)) else {
            return Err(format!("variable %{id} does not agree with its type or its initializer"));
        };
        let element = innermost(module, ty);
        let is_buffer = module.decoration(element, Decoration::BufferBlock).is_some();
        let is_valid = match class {
            StorageClass::Uniform | StorageClass::StorageBuffer | StorageClass::PushConstant => {
                require!(layouts.is_laid_out(element), "the members of block %{id} lack a valid layout");
                let may_be_large = is_buffer || class == StorageClass::StorageBuffer;
                contents.is_block
                    && !contents.has_boolean
                    && (may_be_large || types.is_bounded(ty))
                    && (class == StorageClass::Uniform || !is_buffer)
            }
            StorageClass::Input | StorageClass::Output => {
                types.is_plain(ty) && !is_buffer && is_varying(module, types, id, class, &mut built_ins)
            }
            _ if contents.is_block => false,
            StorageClass::UniformConstant => types.is_bounded(ty),
            StorageClass::AtomicCounter => {
                types.is_plain(ty) && module.numeric(element) == Some(Numeric::vector(Scalar::Uint, 1))
            }
            StorageClass::Private => types.is_plain(ty),
            StorageClass::Workgroup => types.is_plain(ty) && module.stage == Stage::Compute,
            _ => false,
        };
        require!(is_valid, "%{id} is not a valid {class:?} variable of a {} shader", module.stage);
        // Lowering changes a block's decorations to suit its use.
        let has_one_use = !contents.is_block || *block_classes.entry(element).or_insert(class) == class;
        require!(
            has_one_use || built_ins::is_block(module, element),
            "block %{element} is in two storage classes"
        );
    }
    Ok(())
}

/// The class of a global or local variable, if its type and initializer agree with it.
pub(super) fn class_of(module: &Module, types: &Types, variable: &Instruction) -> Option<StorageClass> {
    use StorageClass::{Function, Output, Private, UniformConstant};
    let (id, initializer) = (variable.result(), variable.id(1));
    let class = module.class_of(id).filter(|&class| variable.operands[0] == Operand::StorageClass(class))?;
    let is_initialized_well = matches!(class, Function | Private | Output | UniformConstant)
        && globals::is_constant(module, initializer)
        && types.is_plain(module.pointee(id))
        && module.type_of(initializer) == module.pointee(id);
    (initializer == 0 || is_initialized_well).then_some(class)
}

pub(super) fn innermost(module: &Module, ty: Id) -> Id {
    if module.global_op(ty) == Op::TypeArray { innermost(module, module.child(ty, 0)) } else { ty }
}

fn is_varying(
    module: &Module,
    types: &Types,
    id: Id,
    class: StorageClass,
    seen: &mut built_ins::Seen,
) -> bool {
    let (stage, mut ty) = (module.stage, module.pointee(id));
    let (own, element) = (Qualifiers::of(module, id, None), innermost(module, ty));
    let member_count = if module.global_op(element) == Op::TypeStruct { module.length(element) } else { 0 };
    let members: Vec<_> =
        (0..member_count).map(|index| Qualifiers::of(module, element, Some(index))).collect();

    let is_per_patch = own.flags.contains(Flags::PATCH)
        || members.first().is_some_and(|first| first.flags.contains(Flags::PATCH));
    let is_arrayed =
        if class == StorageClass::Input { stage.has_arrayed_inputs() } else { stage.has_arrayed_outputs() };
    if is_arrayed && !is_per_patch && own.built_in.is_none_or(built_ins::is_per_vertex) {
        if module.global_op(ty) != Op::TypeArray
            || vertices(module, class).is_some_and(|n| n != module.length(ty))
        {
            return false;
        }
        ty = module.child(ty, 0);
    }

    if let Some(built_in) = own.built_in {
        return own.location.is_none()
            && built_ins::fits(module, built_in, class, ty)
            && seen.insert((class, built_in));
    }
    if built_ins::is_block(module, element) {
        let fits = |(index, member): (u32, &Qualifiers)| {
            member.built_in.is_some_and(|built_in| {
                built_ins::is_per_vertex(built_in)
                    && built_ins::fits(module, built_in, class, module.child(ty, index))
                    && seen.insert((class, built_in))
            })
        };
        return ty == element && !is_per_patch && (0..).zip(&members).all(fits);
    }
    let meets_application = matches!(
        (stage, class),
        (Stage::Vertex, StorageClass::Input) | (Stage::Fragment, StorageClass::Output)
    );
    let is_placed = own.location.is_some()
        || (!members.is_empty() && members.iter().all(|member| member.location.is_some()));
    stage != Stage::Compute
        && is_placed
        && (members.is_empty() || !meets_application)
        && types.get(ty).is_some_and(|contents| !contents.has_boolean)
        && has_room(module, ty, &own)
        && (0..).zip(&members).all(|(index, member)| has_room(module, module.child(element, index), member))
}

/// How many elements a per-vertex array must have, where the stage says.
fn vertices(module: &Module, class: StorageClass) -> Option<u32> {
    match (module.stage, class) {
        (Stage::Geometry, _) => {
            PRIMITIVES.iter().find(|(mode, _)| module.mode(*mode).is_some()).map(|row| row.1)
        }
        (_, StorageClass::Output) => module.mode(ExecutionMode::OutputVertices)?.first().copied(),
        _ => None,
    }
}

/// Whether a value that starts in the middle of a location ends in it.
fn has_room(module: &Module, ty: Id, qualifiers: &Qualifiers) -> bool {
    qualifiers.component.filter(|&first| first > 0).is_none_or(|first| {
        module.numeric(innermost(module, ty)).is_some_and(|numeric| {
            !numeric.is_matrix()
                && first + numeric.bytes() / 4 <= 4
                && (first * 4) % numeric.scalar.bytes() == 0
        })
    })
}
