//! Makes each atomic counter buffer a storage buffer of words.
//!
//! GL binds these buffers at any multiple of four bytes, and Vulkan at coarser offsets. The
//! difference comes to the shader in the default block.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{Decoration, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module, id_operands};
use verglas_reflect::{DataType, Home, Numeric, Scalar, Std140, Type};

use super::{Additions, DefaultBlock, Homes, Resource, flatten};
use crate::DescriptorKind;
use crate::lower::code::rewrite_uses;

pub(super) const OFFSET_TYPE: Type = Type::Basic(DataType::Numeric(Numeric::vector(Scalar::Uint, 1)));

#[derive(Default)]
pub(super) struct Counters<'a> {
    /// Each counter's type, buffer and offset.
    counters: FxHashMap<Id, (&'a Type, u32, u32)>,
    /// The default block's member that holds each buffer's misalignment.
    misalignments: BTreeMap<u32, Index>,
}

impl<'a> Counters<'a> {
    pub fn plan(homes: &Homes<'a>, block: &mut DefaultBlock, additions: &Additions) -> Self {
        let mut plan = Self::default();
        for (declaration, home) in homes {
            if let Home::Counters { buffer, offset } = *home {
                plan.counters.insert(declaration.id, (&declaration.ty, buffer, offset));
                plan.misalignments.entry(buffer).or_insert_with(|| {
                    block.add(
                        "counter_offset",
                        Std140::of(&OFFSET_TYPE),
                        additions.counter_offsets[buffer as usize],
                    )
                });
            }
        }
        plan
    }

    pub fn rewrite(&self, module: &mut Module, block: Id) -> Vec<Resource> {
        let buffers: BTreeMap<u32, Id> =
            self.misalignments.keys().map(|&buffer| (buffer, declare(module))).collect();
        rewrite_uses(module, self.counters.keys().copied(), |code, used| {
            let (ty, buffer, offset) = self.counters[&used.pointer.variable];
            let (element, _) = flatten(code, Index::Constant(0), ty, &used.pointer.path);
            let word = code.scale_index(element, 1, Index::Constant(offset / 4));
            let bytes = code.load(block, &[self.misalignments[&buffer]]);
            let four = code.uint(4);
            let skipped = code.binary(Op::UDiv, bytes, four);
            let word = code.scale_index(word, 1, Index::Dynamic(skipped));
            let pointer = code.chain(buffers[&buffer], &[Index::Constant(0), word]);
            code.redirect(used, pointer);
        });
        let resource =
            |(first, variable)| Resource { variable, kind: DescriptorKind::AtomicBuffer, first, count: 1 };
        buffers.into_iter().map(resource).collect()
    }
}

fn declare(module: &mut Module) -> Id {
    let word = module.scalar_type(Scalar::Uint);
    let words = module.define(Op::TypeRuntimeArray, None, id_operands(&[word]));
    module.decorate(words, Decoration::ArrayStride, Some(4u32.into()));
    let block = module.define(Op::TypeStruct, None, id_operands(&[words]));
    module.set_name(block, None, "AtomicCounters");
    module.decorate(block, Decoration::Block, None);
    module.decorate_member(block, Some(0), Decoration::Offset, Some(0u32.into()));
    module.add_variable(StorageClass::StorageBuffer, block)
}
