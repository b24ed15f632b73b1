//! Equal slots for small resources.
//!
//! A general allocator searches its holes, and so slows down as resources are deleted. Here any free slot of
//! the right class will do.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

/// Blocks hold few larger resources, and so few holes between them.
const LARGEST_SLOT: u64 = 512 << 10;
const SLAB_BYTES: std::ops::Range<u64> = 256 << 10..2 << 20;
const USUAL_SLOTS: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Class {
    pub size: u64,
    pub alignment: u64,
}

impl Class {
    /// There are four classes to each power of two, so at most a fifth of a slot is wasted.
    pub fn of(size: u64, alignment: u64) -> Option<Self> {
        let step = (size.checked_next_power_of_two()? / 8).max(alignment);
        Some(Self { size: size.next_multiple_of(step), alignment }).filter(|class| class.size <= LARGEST_SLOT)
    }

    fn slots(self) -> u32 {
        ((self.size * USUAL_SLOTS).clamp(SLAB_BYTES.start, SLAB_BYTES.end) / self.size) as u32
    }

    pub fn slab_bytes(self) -> u64 {
        self.size * u64::from(self.slots())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    slab: u64,
    index: u32,
}

struct Slab<M> {
    memory: M,
    class: Class,
    free: Vec<u32>,
    /// The epoch in which a slot last came back.
    used: u64,
}

impl<M> Slab<M> {
    fn is_empty(&self) -> bool {
        self.free.len() == self.class.slots() as usize
    }
}

/// `M` is the memory of one slab.
pub(super) struct Slabs<M> {
    slabs: FxHashMap<u64, Slab<M>>,
    /// The slabs that have a free slot. The oldest is filled first, which lets the newer ones drain.
    open: FxHashMap<Class, BTreeSet<u64>>,
    made: u64,
}

impl<M> Slabs<M> {
    pub fn new() -> Self {
        Self { slabs: FxHashMap::default(), open: FxHashMap::default(), made: 0 }
    }

    /// Calls `grow` for the memory of another slab if all are full.
    pub fn take(&mut self, class: Class, grow: impl FnOnce() -> Option<M>) -> Option<Slot> {
        let open = self.open.entry(class).or_default();
        if open.is_empty() {
            let slab = Slab { memory: grow()?, class, free: (0..class.slots()).rev().collect(), used: 0 };
            self.made += 1;
            self.slabs.insert(self.made, slab);
            open.insert(self.made);
        }
        let slab = *open.first()?;
        let free = &mut self.slabs.get_mut(&slab)?.free;
        let index = free.pop()?;
        if free.is_empty() {
            open.remove(&slab);
        }
        Some(Slot { slab, index })
    }

    /// The memory of a slot's slab, and the slot's offset in that.
    pub fn locate(&self, slot: Slot) -> (&M, u64) {
        let slab = &self.slabs[&slot.slab];
        (&slab.memory, u64::from(slot.index) * slab.class.size)
    }

    /// Returns the slab's memory if that is now empty and its class has room elsewhere.
    pub fn give_back(&mut self, slot: Slot, epoch: u64) -> Option<M> {
        let slab = self.slabs.get_mut(&slot.slab)?;
        slab.free.push(slot.index);
        slab.used = epoch;
        let open = self.open.entry(slab.class).or_default();
        open.insert(slot.slab);
        (slab.is_empty() && open.len() > 1).then(|| self.remove(slot.slab))?
    }

    /// Removes the slabs that have been empty since before `epoch`.
    pub fn release_before(&mut self, epoch: u64) -> Vec<M> {
        let stale = self.slabs.iter().filter(|(_, slab)| slab.is_empty() && slab.used < epoch);
        let stale: Vec<_> = stale.map(|(&number, _)| number).collect();
        stale.into_iter().filter_map(|number| self.remove(number)).collect()
    }

    fn remove(&mut self, number: u64) -> Option<M> {
        let slab = self.slabs.remove(&number)?;
        self.open.get_mut(&slab.class)?.remove(&number);
        Some(slab.memory)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_fits_is_aligned_and_wastes_little() {
        for size in (1..LARGEST_SLOT).step_by(97) {
            let slot = Class::of(size, 64).unwrap().size;
            assert!(slot >= size && slot.is_multiple_of(64) && slot <= (size + size / 4).max(size + 63));
        }
        assert_eq!(Class::of(LARGEST_SLOT + 1, 64), None);
        assert_eq!(Class::of(4, 2 * LARGEST_SLOT), None);
    }

    #[test]
    fn holes_are_filled_before_the_memory_beneath_is_asked_again() {
        let (mut slabs, class) = (Slabs::new(), Class::of(1000, 64).unwrap());
        let slots: Vec<_> =
            (0..10 * class.slots()).map(|_| slabs.take(class, || Some(())).unwrap()).collect();
        let holes: Vec<_> = slots.iter().copied().step_by(2).collect();
        assert!(holes.iter().all(|&slot| slabs.give_back(slot, 0).is_none()));
        let refilled: Vec<_> = std::iter::from_fn(|| slabs.take(class, || None)).collect();
        assert_eq!(refilled.len(), holes.len());
        assert!(holes.iter().all(|hole| refilled.contains(hole)));
    }

    #[test]
    fn empty_slabs_go_at_once_but_for_one_that_ages() {
        let (mut slabs, class) = (Slabs::new(), Class::of(1000, 64).unwrap());
        let slots: Vec<_> =
            (0..10 * class.slots()).map(|_| slabs.take(class, || Some(())).unwrap()).collect();
        assert_eq!(slots.into_iter().filter_map(|slot| slabs.give_back(slot, 5)).count(), 9);
        assert_eq!([5, 6].map(|epoch| slabs.release_before(epoch).len()), [0, 1]);
    }
}
