//! The numbering of vertex attributes, and their current values.

use crate::limits::{MAX_TEXTURE_COORDS, MAX_VERTEX_ATTRIBS};

/// One attribute's four components as bits: floats, integers, or two doubles.
pub type Words = [u32; 4];

/// A vertex attribute of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(u8);

impl Slot {
    pub const POSITION: Self = Self(0);
    pub const NORMAL: Self = Self(1);
    pub const COLOR: Self = Self(2);
    pub const SECONDARY_COLOR: Self = Self(3);
    pub const FOG_COORD: Self = Self(4);
    pub const COLOR_INDEX: Self = Self(5);
    pub const EDGE_FLAG: Self = Self(6);
    pub const POINT_SIZE: Self = Self(7);
    /// What flat shading takes from the provoking vertex.
    pub(crate) const SHADING: [Self; 3] = [Self::COLOR, Self::SECONDARY_COLOR, Self::NORMAL];
    const FIRST_TEX_COORD: usize = 8;
    const FIRST_GENERIC: usize = Self::FIRST_TEX_COORD + MAX_TEXTURE_COORDS;
    /// The slots below this can be read from arrays.
    pub(crate) const ARRAY_COUNT: usize = Self::FIRST_GENERIC + MAX_VERTEX_ATTRIBS;
    pub(crate) const COUNT: usize = Self::ARRAY_COUNT + MAX_VERTEX_ATTRIBS;

    pub const fn tex_coord(set: usize) -> Self {
        Self((Self::FIRST_TEX_COORD + set) as u8)
    }

    pub(crate) const fn generic(index: usize) -> Self {
        Self((Self::FIRST_GENERIC + index) as u8)
    }

    /// A material property given vertex by vertex, by the generic attribute that carries it to the shader.
    pub(crate) const fn material(attribute: usize) -> Self {
        Self((Self::ARRAY_COUNT + attribute) as u8)
    }

    pub(crate) fn generic_index(self) -> Option<usize> {
        self.index().checked_sub(Self::FIRST_GENERIC).filter(|&index| index < MAX_VERTEX_ATTRIBS)
    }

    pub(crate) fn is_tex_coord(self) -> bool {
        (Self::FIRST_TEX_COORD..Self::FIRST_GENERIC).contains(&self.index())
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) const fn bit(self) -> u64 {
        1 << self.0
    }

    /// The slots of a mask, in order.
    #[inline]
    pub(crate) fn each(mask: impl Into<u64>) -> impl Iterator<Item = Self> + Clone {
        crate::bits::indices(mask).map(|index| Self(index as u8))
    }
}

/// The value that each attribute has when no array supplies it.
#[derive(Clone)]
pub(crate) struct Current {
    pub words: [Words; Slot::COUNT],
    /// The third and fourth components of generic attributes that hold doubles.
    pub upper_halves: [Words; MAX_VERTEX_ATTRIBS],
}

impl Default for Current {
    fn default() -> Self {
        let words = |floats: [f32; 4]| floats.map(f32::to_bits);
        let mut current = Self {
            words: [words([0.0, 0.0, 0.0, 1.0]); Slot::COUNT],
            upper_halves: [[0; 4]; MAX_VERTEX_ATTRIBS],
        };
        current.words[Slot::NORMAL.index()] = words([0.0, 0.0, 1.0, 1.0]);
        current.words[Slot::COLOR.index()] = words([1.0; 4]);
        for slot in [Slot::COLOR_INDEX, Slot::EDGE_FLAG, Slot::POINT_SIZE] {
            current.words[slot.index()] = words([1.0, 0.0, 0.0, 1.0]);
        }
        current
    }
}

impl Current {
    #[inline]
    pub fn floats(&self, slot: Slot) -> [f32; 4] {
        self.words[slot.index()].map(f32::from_bits)
    }
}
