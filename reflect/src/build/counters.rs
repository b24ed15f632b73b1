//! Atomic counters and their buffers.

use std::collections::BTreeMap;

use super::{Home, Merged, Reflection};
use crate::{Block, Entry, Error, Placement, Stages, Storage, Uniform};

const COUNTER_BYTES: u32 = 4;

impl Reflection {
    pub(super) fn add_counters(&mut self, counters: &[Merged<'_>]) -> Result<(), Error> {
        let mut by_binding: BTreeMap<u32, Vec<(u32, &Merged<'_>)>> = BTreeMap::new();
        for counter in counters {
            let binding = counter.agreed("binding", |_, declaration| declaration.qualifiers.binding)?;
            let offset = counter.agreed("offset", |_, declaration| declaration.qualifiers.offset)?;
            if counter.declarations().any(|declaration| !declaration.ty.same_as(&counter.largest().ty)) {
                return Err(counter.mismatch("type"));
            }
            if !counter.stages_touching(&[]).is_empty() {
                by_binding.entry(binding.unwrap_or(0)).or_default().push((offset.unwrap_or(0), counter));
            }
        }
        for (binding, mut counters) in by_binding {
            counters.sort_by_key(|&(offset, _)| offset);
            let mut block = Block {
                name: String::new(),
                binding,
                size: 0,
                members: Vec::new(),
                referenced_by: Stages::NONE,
            };
            for (offset, counter) in counters {
                self.add_counter(counter, offset, &mut block)?;
            }
            self.tables.atomic_buffers.push(block);
        }
        Ok(())
    }

    fn add_counter(&mut self, counter: &Merged<'_>, offset: u32, block: &mut Block) -> Result<(), Error> {
        let (largest, buffer) = (counter.largest(), self.tables.atomic_buffers.len() as u32);
        if offset < block.size {
            return Err(Error::CountersOverlap(largest.name.clone()));
        }
        let referenced_by = counter.stages_touching(&[]);
        block.size = offset.saturating_add(largest.ty.leaves() * COUNTER_BYTES);
        block.referenced_by |= referenced_by;
        for entry in largest.ty.entries(&largest.name, Placement { offset, ..Placement::default() }) {
            let Entry { name, data_type, array_size, placement, .. } = entry;
            let storage = Storage::Counter { buffer, placement };
            let uniform = Uniform { name, data_type, array_size, location: None, storage, referenced_by };
            block.members.push(self.tables.uniforms.push(uniform));
        }
        self.settle(counter, Home::Counters { buffer, offset });
        Ok(())
    }
}
