//! Vertices collected on the CPU.

use arrayvec::ArrayVec;

use super::{Current, Slot, Words};

/// Interleaved vertices, with four words for each attribute that they carry. The others take their current
/// values when the vertices are drawn.
#[derive(Clone, Debug)]
pub(crate) struct Vertices {
    /// A bit for each [`Slot`]. The position is always one.
    slots: u64,
    /// The same slots, in order.
    columns: ArrayVec<Slot, { Slot::COUNT }>,
    words: Vec<Words>,
    count: u32,
}

impl Default for Vertices {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Vertices {
    /// `slots` has the bits of the attributes to carry besides the position.
    pub fn new(slots: u64) -> Self {
        let slots = slots | Slot::POSITION.bit();
        Self { slots, columns: Slot::each(slots).collect(), words: Vec::new(), count: 0 }
    }

    pub fn slots(&self) -> u64 {
        self.slots
    }

    #[inline]
    pub fn carries(&self, slot: Slot) -> bool {
        self.slots & slot.bit() != 0
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.count
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.words)
    }

    pub fn stride(&self) -> u32 {
        (self.columns.len() * size_of::<Words>()) as u32
    }

    /// Where in a vertex `slot` is, or would be.
    pub fn column(&self, slot: Slot) -> usize {
        (self.slots & (slot.bit() - 1)).count_ones() as usize
    }

    /// Forgets the vertices and their attributes, and keeps the memory.
    pub fn clear(&mut self) {
        self.slots = Slot::POSITION.bit();
        self.columns.truncate(1);
        self.words.clear();
        self.count = 0;
    }

    /// Adds a vertex, whose attributes `value` gives.
    #[inline(always)]
    pub fn push(&mut self, value: impl Fn(Slot) -> Words) {
        self.words.extend(self.columns.iter().map(|&slot| value(slot)));
        self.count += 1;
    }

    /// Starts to carry `slot`, which has had the value `so_far` in the vertices up to now.
    #[cold]
    pub fn widen(&mut self, slot: Slot, so_far: Words) {
        let (width, column, count) = (self.columns.len(), self.column(slot), self.len() as usize);
        self.words.resize(count * (width + 1), so_far);
        for vertex in (0..count).rev() {
            let (from, to) = (vertex * width, vertex * (width + 1));
            self.words.copy_within(from + column..from + width, to + column + 1);
            self.words.copy_within(from..from + column, to);
            self.words[to + column] = so_far;
        }
        self.slots |= slot.bit();
        self.columns.insert(column, slot);
    }

    pub fn words(&self, current: &Current, vertex: u32, slot: Slot) -> Words {
        if self.carries(slot) {
            self.words[vertex as usize * self.columns.len() + self.column(slot)]
        } else {
            current.words[slot.index()]
        }
    }

    pub fn floats(&self, current: &Current, vertex: u32, slot: Slot) -> [f32; 4] {
        self.words(current, vertex, slot).map(f32::from_bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_gives_earlier_vertices_the_old_value() {
        let mut vertices = Vertices::new(Slot::COLOR.bit());
        for vertex in 0..2 {
            vertices.push(|slot| [vertex, slot.index() as u32, 0, 0]);
        }
        vertices.widen(Slot::NORMAL, [9; 4]);
        assert_eq!(vertices.words, [[0, 0, 0, 0], [9; 4], [0, 2, 0, 0], [1, 0, 0, 0], [9; 4], [1, 2, 0, 0]]);
    }
}
