//! The passes that give uniforms, samplers, images, blocks and counters Vulkan's storage.
//!
//! Binding numbers and the default block's home depend on the other programs of an executable, so
//! they are left to [`place`].

mod blocks;
mod counters;
mod default_block;
mod environment;
mod opaque;
mod rectangle;
mod state;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use verglas_reflect::ir::spirv::{Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module, Operand, Operands, Pointers};
use verglas_reflect::{Declaration, Error, Home, Reflection, Std140, Type};

use super::code::{Code, move_variables};
use crate::{DescriptorKind, Layout, StateBinding, StateVariable};
use default_block::DefaultBlock;

/// A variable that needs a descriptor or, if it is the default block, perhaps push constants.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Resource {
    pub variable: Id,
    pub kind: DescriptorKind,
    pub first: u32,
    pub count: u32,
}

/// What the passes add to a program's default block, shared by its stages.
#[derive(Debug, Default)]
pub struct Additions {
    pub state: Vec<StateBinding>,
    /// For each atomic counter buffer, where its misalignment goes.
    pub counter_offsets: Vec<u32>,
    /// The offset of each run of state, by its first variable and its length.
    state_runs: FxHashMap<(StateVariable, usize), u32>,
}

impl Additions {
    pub fn new(reflection: &mut Reflection) -> Result<Self, Error> {
        let word = Std140::of(&counters::OFFSET_TYPE);
        let buffers = 0..reflection.tables.atomic_buffers.len();
        let counter_offsets =
            buffers.map(|_| reflection.allocate("atomic_uint", &word)).collect::<Result<_, _>>()?;
        Ok(Self { counter_offsets, ..Self::default() })
    }
}

/// The active uniforms and blocks of one stage.
type Homes<'a> = [(&'a Declaration, Home)];

/// Runs the passes on one stage, and returns the resources that it is left with.
pub fn run(
    module: &mut Module,
    declarations: &[Declaration],
    reflection: &mut Reflection,
    additions: &mut Additions,
) -> Result<Vec<Resource>, Error> {
    let home = |declaration: &Declaration| reflection.homes[module.stage].get(&declaration.id).cloned();
    let homes: Vec<_> = declarations.iter().filter_map(|found| Some((found, home(found)?))).collect();
    let mut resources = opaque::run(module, &homes);
    rectangle::run(module);
    resources.extend(blocks::run(module, &homes));

    let mut block = DefaultBlock::default();
    let loose = default_block::Loose::plan(&homes, &mut block);
    let state = state::Pieces::plan(&homes, &mut block, reflection, additions)?;
    let counters = counters::Counters::plan(&homes, &mut block, additions);
    if let Some(variable) = block.declare(module) {
        resources.push(Resource { variable, kind: DescriptorKind::DefaultBlock, first: 0, count: 1 });
        loose.rewrite(module, variable);
        state.rewrite(module, variable);
        resources.extend(counters.rewrite(module, variable));
    }
    environment::run(module, declarations);
    Ok(resources)
}

/// Whether a stage may read its default block from push constants. Those allow only dynamically uniform
/// indices (Vulkan, "Push Constant Interface"). Constants and the block's own values are sure to be, and so is
/// arithmetic on them.
pub fn can_push_default_block(module: &Module, resources: &[Resource]) -> bool {
    let blocks = resources.iter().filter(|resource| resource.kind == DescriptorKind::DefaultBlock);
    let mut pointers = Pointers::new(blocks.map(|block| block.variable));
    let mut uniform = FxHashSet::default();
    module.instructions().all(|instruction| {
        if pointers.follow(module, instruction) {
            return true;
        }
        let is_uniform = |id| uniform.contains(&id) || module.constant(id).is_some();
        let mut indices = pointers.used_by(instruction).flat_map(|(_, pointer)| &pointer.path);
        let is_allowed = indices.all(|index| !matches!(*index, Index::Dynamic(id) if !is_uniform(id)));
        let gives_uniform = match instruction.op() {
            Op::Load => pointers.get(instruction.id(0)).is_some(),
            Op::IAdd | Op::ISub | Op::IMul | Op::BitwiseAnd | Op::Bitcast => {
                instruction.ids().all(is_uniform)
            }
            // The first operand names the set of instructions.
            Op::ExtInst => instruction.ids().skip(1).all(is_uniform),
            _ => false,
        };
        uniform.extend(gives_uniform.then(|| instruction.result()));
        is_allowed
    })
}

/// Decorates the resources of a stage of `part` as `layout` has them. `block_class` is for a default block that is
/// not pushed.
pub fn place(
    module: &mut Module,
    resources: &[Resource],
    layout: &Layout,
    part: usize,
    block_class: StorageClass,
) {
    let descriptors = layout.descriptors.iter().filter(|descriptor| descriptor.part == part);
    let bindings: FxHashMap<_, _> =
        descriptors.map(|found| ((found.kind, found.first), found.binding)).collect();
    for resource in resources {
        if let Some(&binding) = bindings.get(&(resource.kind, resource.first)) {
            bind(module, resource.variable, binding);
            if resource.kind == DescriptorKind::DefaultBlock && block_class == StorageClass::StorageBuffer {
                module.decorate(resource.variable, Decoration::NonWritable, None);
                move_variables(module, &[resource.variable], block_class);
            }
        } else if let Some(pushed) = layout.push_constants.iter().find(|pushed| pushed.part == part) {
            let block = module.pointee(resource.variable);
            let annotations = module.annotations_mut(block).iter_mut();
            for offset in annotations.filter(|annotation| annotation.decoration == Decoration::Offset) {
                offset.operands = vec![(offset.value().unwrap_or(0) + pushed.offset).into()];
            }
            move_variables(module, &[resource.variable], StorageClass::PushConstant);
        }
    }
}

pub fn bind(module: &mut Module, variable: Id, binding: u32) {
    module.decorate(variable, Decoration::DescriptorSet, Some(Operand::LiteralBit32(0)));
    module.decorate(variable, Decoration::Binding, Some(binding.into()));
}

pub use default_block::declare_block;

/// Folds the leading indices of `path`, one for each array dimension of `ty`, into `outer`.
/// Returns the one index that results, and the rest of the path.
fn flatten<'p>(code: &mut Code<'_>, outer: Index, ty: &Type, path: &'p [Index]) -> (Index, &'p [Index]) {
    let dimensions = ty.dimensions();
    let (indices, rest) = path.split_at(dimensions.len().min(path.len()));
    let fold = |flat, (&index, length)| code.scale_index(flat, length, index);
    (indices.iter().zip(dimensions).fold(outer, fold), rest)
}

/// Adds a variable with `count` elements, that keeps what `old` says about access to its memory.
fn add_array(module: &mut Module, old: Id, class: StorageClass, element: Id, count: u32) -> Id {
    use Decoration::{Aliased, Coherent, NonReadable, NonWritable, Restrict, Volatile};
    let ty = if count == 1 { element } else { module.array_type(element, count) };
    let variable = module.add_variable(class, ty);
    let mut annotations = module.annotations(old).to_vec();
    annotations.retain(|found| {
        matches!(found.decoration, Aliased | Coherent | NonReadable | NonWritable | Restrict | Volatile)
    });
    annotations.dedup();
    *module.annotations_mut(variable) = annotations;
    module.set_name(variable, None, module.name(old, None).to_owned());
    variable
}

impl Resource {
    /// A pointer to what lies at `path` in one element.
    fn element(&self, code: &mut Code<'_>, index: Index, path: &[Index]) -> Id {
        let index = (self.count > 1).then_some(index);
        code.chain(self.variable, &index.into_iter().chain(path.iter().copied()).collect::<Vec<_>>())
    }
}
