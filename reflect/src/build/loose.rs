//! The uniforms of the default block, samplers and images among them.
//!
//! A uniform that any code reaches is listed with all its members, so that an application can fill a
//! struct without asking which parts survived. The outermost array stops at the last element used,
//! though it keeps its room and its locations. A uniform with an initializer is always listed, and
//! built-in state only where it is read.

use super::locations::Locations;
use super::{Home, Merged, Reflection, Slot, SlotRun};
use crate::layout::Std140;
use crate::{DataType, Entry, Error, Placement, Storage, Type, Uniform};

impl Reflection {
    pub(super) fn add_loose_uniforms(&mut self, uniforms: &[Merged<'_>]) -> Result<(), Error> {
        let mut locations = Locations::default();
        let mut explicit = Vec::new();
        for uniform in uniforms {
            let largest = uniform.largest();
            let is_alike = |ty: &Type| {
                ty.dimensions().len() == largest.ty.dimensions().len()
                    && ty.element().same_as(largest.ty.element())
            };
            if !uniform.declarations().all(|declaration| is_alike(&declaration.ty)) {
                return Err(uniform.mismatch("type"));
            }
            let location = uniform.agreed("location", |_, declaration| declaration.qualifiers.location)?;
            if let Some(location) = location {
                locations.reserve(&largest.name, location, largest.ty.leaves())?;
            }
            explicit.push(location);
        }
        for (uniform, location) in uniforms.iter().zip(explicit) {
            let initializer = uniform.agreed("initializer", |module, declaration| {
                let mut words = Vec::new();
                module.constant_words(declaration.initializer?, &mut words);
                Some(words)
            })?;
            if uniform.stages_touching(&[]).is_empty() && initializer.is_none() {
                continue;
            }
            if uniform.largest().is_built_in() {
                self.add_state(uniform);
            } else {
                self.add_loose(uniform, location, &initializer.unwrap_or_default(), &mut locations)?;
            }
        }
        self.tables.uniform_locations = locations.finish();
        Ok(())
    }

    fn add_state(&mut self, uniform: &Merged<'_>) {
        let largest = uniform.largest();
        for Entry { name, path, data_type, array_size, .. } in
            largest.ty.entries(&largest.name, Placement::default())
        {
            let referenced_by = uniform.stages_touching(&path);
            if !referenced_by.is_empty() {
                let storage = Storage::State;
                self.tables.uniforms.push(Uniform {
                    name,
                    data_type,
                    array_size,
                    location: None,
                    storage,
                    referenced_by,
                });
            }
        }
        self.settle(uniform, Home::State);
    }

    fn add_loose(
        &mut self,
        uniform: &Merged<'_>,
        mut explicit: Option<u32>,
        initializer: &[u32],
        locations: &mut Locations,
    ) -> Result<(), Error> {
        let largest = uniform.largest();
        let layout = Std140::of(&largest.ty);
        let offset = self.allocate(&largest.name, &layout)?;
        let mut slots = Vec::new();
        self.add_slots(&largest.ty, &mut Vec::new(), 1, &mut slots);
        // An application may count on every element of an array that it gave values or places.
        let is_pinned = !initializer.is_empty() || explicit.is_some() || is_bound(uniform);
        let used_length =
            uniform.declarations().try_fold(0, |most, found| Some(found.used_length()?.max(most)));
        let used_length = used_length.filter(|_| !is_pinned);
        let mut initializer = initializer.iter().copied();
        let mut unit = Some(uniform.binding()).filter(|_| is_bound(uniform));
        for entry in layout.ty.entries(&largest.name, layout.at(offset)) {
            if largest.is_constant_table() {
                self.initialize(&entry, &mut initializer);
                continue;
            }
            if entry.is_beyond(used_length) {
                break;
            }
            let array_size = used_length.filter(|_| entry.path.is_empty()).or(entry.array_size);
            let count = array_size.unwrap_or(1);
            let location = match &mut explicit {
                Some(next) => std::mem::replace(next, *next + count),
                None => locations.find(&entry.name, count)?,
            };
            let storage = match entry.data_type {
                DataType::Sampler(_) | DataType::Image(_) => {
                    self.fill_slots(uniform, &entry, &slots, &mut unit)
                }
                _ => {
                    self.initialize(&entry, &mut initializer);
                    Storage::Default(entry.placement)
                }
            };
            let Entry { name, data_type, .. } = entry;
            let referenced_by = uniform.stages_touching(&[]);
            let entry =
                Uniform { name, data_type, array_size, location: Some(location), storage, referenced_by };
            locations.assign(location, array_size.unwrap_or(1), self.tables.uniforms.push(entry));
        }
        self.settle(uniform, Home::Loose { offset, slots });
        Ok(())
    }

    fn initialize(&mut self, entry: &Entry, words: &mut impl Iterator<Item = u32>) {
        let Some(numeric) = entry.data_type.numeric() else { return };
        let Placement { offset, array_stride, matrix_stride, .. } = entry.placement;
        for element in 0..entry.count() {
            for column in 0..u32::from(numeric.columns) {
                let start = (offset + element * array_stride + column * matrix_stride) as usize;
                let bytes = &mut self.default_block[start..][..numeric.column().bytes() as usize];
                for (place, word) in bytes.chunks_exact_mut(4).zip(&mut *words) {
                    place.copy_from_slice(&word.to_ne_bytes());
                }
            }
        }
    }

    /// Gives each opaque member of `ty` a run of slots, `count` being the arrays around it so far.
    fn add_slots(&mut self, ty: &Type, members: &mut Vec<u32>, count: u32, runs: &mut Vec<SlotRun>) {
        let count = count.saturating_mul(ty.elements());
        let (data_type, texture, slots) = match *ty.innermost() {
            Type::Basic(found @ DataType::Sampler(texture)) => (found, texture, &mut self.samplers),
            Type::Basic(found @ DataType::Image(texture)) => (found, texture, &mut self.images),
            Type::Struct(ref found) => {
                return (0..).zip(&found.members).for_each(|(index, member)| {
                    members.push(index);
                    self.add_slots(&member.ty, members, count, runs);
                    members.pop();
                });
            }
            _ => return,
        };
        runs.push(SlotRun { members: members.clone(), data_type, first: slots.len() as u32, count });
        slots.extend((0..count).map(|_| Slot {
            texture,
            unit: 0,
            has_binding: false,
            stages: Default::default(),
        }));
    }

    fn fill_slots(
        &mut self,
        uniform: &Merged<'_>,
        entry: &Entry,
        runs: &[SlotRun],
        unit: &mut Option<u32>,
    ) -> Storage {
        let (mut ty, mut members, mut index) = (&uniform.largest().ty, Vec::new(), 0);
        for &step in &entry.path {
            ty = match ty {
                Type::Struct(found) => {
                    members.push(step);
                    &found.members[step as usize].ty
                }
                _ => {
                    index = index * ty.dimensions()[0] + step;
                    ty.element()
                }
            };
        }
        let first = runs.iter().find(|run| run.members == members).map_or(0, |run| run.first);
        let slot = first + index * entry.count();
        let (slots, storage) = match entry.data_type {
            DataType::Sampler(_) => (&mut self.samplers, Storage::Sampler { slot }),
            _ => (&mut self.images, Storage::Image { slot }),
        };
        for (element, slot) in (0..entry.count()).zip(&mut slots[slot as usize..]) {
            slot.stages = uniform.stages_touching(&[&entry.path[..], &[element]].concat());
            slot.has_binding = unit.is_some();
            slot.unit = unit.as_mut().map_or(0, |next| std::mem::replace(next, next.saturating_add(1)));
        }
        storage
    }
}

/// Whether a binding is declared, so that an array's elements start on consecutive units.
fn is_bound(uniform: &Merged<'_>) -> bool {
    uniform.declarations().any(|declaration| declaration.qualifiers.binding.is_some())
}
