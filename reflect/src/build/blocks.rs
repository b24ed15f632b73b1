//! Uniform blocks and storage blocks, with their members.
//!
//! Only a `packed` block that no stage uses is left out. Any other has all its members listed, as
//! GL requires of the layouts that an application may rely on.

use super::{Home, Merged, Reflection};
use crate::entries::{element_name, member_name};
use crate::layout::{VEC4_BYTES, align, end_of};
use crate::{
    Block, BufferVariable, Entry, Error, Flags, Member, Placement, Stages, Storage, Struct, Type, Uniform,
};

impl Reflection {
    pub(super) fn add_blocks(&mut self, blocks: &[Merged<'_>]) -> Result<(), Error> {
        for merged in blocks {
            let largest = merged.largest();
            let block = largest.ty.block().ok_or_else(|| Error::UnsupportedType(largest.name.clone()))?;
            for other in merged.declarations() {
                let same_arrays = other.ty.dimensions().len() == largest.ty.dimensions().len();
                if !same_arrays || !other.ty.innermost().same_as(largest.ty.innermost()) {
                    return Err(merged.mismatch("list of members"));
                }
            }
            merged.agreed("layout", |_, declaration| Some(placements(declaration.ty.innermost())))?;
            if !block.qualifiers.flags.contains(Flags::PACKED) || !merged.stages_touching(&[]).is_empty() {
                self.add_block(merged, block);
            }
        }
        Ok(())
    }

    fn add_block(&mut self, merged: &Merged<'_>, block: &Struct) {
        let largest = merged.largest();
        let is_storage = largest.is_storage_block();
        let first =
            if is_storage { self.tables.storage_blocks.len() } else { self.tables.uniform_blocks.len() };
        let referenced_by = merged.stages_touching(&[]);
        let mut members = Vec::new();
        for member in &block.members {
            let name = match largest.name.is_empty() {
                true => member.name.clone(),
                false => member_name(&block.name, &member.name),
            };
            let add = if is_storage { Self::add_buffer_variables } else { Self::add_block_uniforms };
            members.extend(add(self, &name, member, first as u32, referenced_by));
        }
        let size = align(end_of(largest.ty.innermost(), Placement::default()), VEC4_BYTES);
        let is_bound = merged.declarations().any(|declaration| declaration.qualifiers.binding.is_some());
        let table =
            if is_storage { &mut self.tables.storage_blocks } else { &mut self.tables.uniform_blocks };
        for (element, path) in (0..).zip(largest.ty.element_paths()) {
            table.push(Block {
                name: path.iter().fold(block.name.clone(), |name, &index| element_name(&name, index)),
                binding: if is_bound { merged.binding().saturating_add(element) } else { 0 },
                size,
                members: members.clone(),
                referenced_by: merged.stages_touching(&path),
            });
        }
        let first = first as u32;
        self.settle(
            merged,
            if is_storage { Home::StorageBlocks { first } } else { Home::UniformBlocks { first } },
        );
    }

    fn add_block_uniforms(
        &mut self,
        name: &str,
        member: &Member,
        index: u32,
        referenced_by: Stages,
    ) -> Vec<u32> {
        let add = |Entry { name, data_type, array_size, placement, .. }| {
            let storage = Storage::Block { index, placement };
            self.tables.uniforms.push(Uniform {
                name,
                data_type,
                array_size,
                location: None,
                storage,
                referenced_by,
            })
        };
        member.ty.entries(name, member.qualifiers.placement(0)).into_iter().map(add).collect()
    }

    fn add_buffer_variables(
        &mut self,
        name: &str,
        member: &Member,
        block: u32,
        referenced_by: Stages,
    ) -> Vec<u32> {
        let placement = member.qualifiers.placement(0);
        // Of a top-level array of aggregates, only the first element is listed.
        let (entries, top_level_array_size, top_level_array_stride) = match (&member.ty, member.ty.element())
        {
            (_, Type::Basic(_)) | (Type::Struct(_), _) => (member.ty.entries(name, placement), 1, 0),
            (Type::Array { length, stride, .. }, element) => {
                (element.entries(&element_name(name, 0), placement), *length, *stride)
            }
            (Type::Basic(_), _) => return Vec::new(),
        };
        let add = |Entry { name, data_type, array_size, placement, .. }| {
            Some(self.tables.buffer_variables.push(BufferVariable {
                name,
                data_type: data_type.numeric()?,
                array_size,
                block,
                placement,
                top_level_array_size,
                top_level_array_stride,
                referenced_by,
            }))
        };
        entries.into_iter().filter_map(add).collect()
    }
}

/// The offsets and strides of a laid-out type, each member once.
fn placements(ty: &Type) -> Vec<Placement> {
    let members = ty.innermost().as_struct().into_iter().flat_map(|found| &found.members);
    let of_member = |member: &Member| {
        let mut placement = member.qualifiers.placement(0);
        placement.row_major &= placement.matrix_stride != 0;
        if let Type::Array { stride, .. } = member.ty {
            placement.array_stride = stride;
        }
        [placement].into_iter().chain(placements(&member.ty))
    };
    members.flat_map(of_member).collect()
}
