//! Conversions that only move elements about. Nearly every real upload and readback is one.

use crate::encoding::{Channel, ColorLayout, Encoding, Scalar, write_word};

/// Indices past a source pixel's own elements, where the constants lie.
const ZERO: usize = 4;
const ONE: usize = 5;

pub(crate) enum Shuffle {
    Copy,
    Elements {
        element_bytes: usize,
        source_count: usize,
        target_count: usize,
        /// For each element of a target pixel, an element of the source pixel, [`ZERO`] or [`ONE`].
        map: [usize; 4],
        one: u32,
    },
}

/// Four bytes in a word are an array of bytes.
fn as_array(layout: ColorLayout) -> ColorLayout {
    if layout.encoding != Encoding::Packed(&[8; 4]) {
        return layout;
    }
    let array = ColorLayout::new(Encoding::Array(Scalar::U8), layout.channels());
    if cfg!(target_endian = "little") { array } else { array.reversed() }
}

impl Shuffle {
    /// Plans a conversion that keeps only the channels in `kept`, if it needs no arithmetic.
    pub fn plan(source: ColorLayout, target: ColorLayout, kept: [bool; 4], integer: bool) -> Option<Self> {
        let (source, target) = (as_array(source), as_array(target));
        if source.encoding != target.encoding {
            return None;
        }
        let mut map = [ZERO; 4];
        for (entry, channel) in map.iter_mut().zip(target.channels()) {
            let index = channel.index();
            let feeds = |other: &Channel| other.index() == index || (*other == Channel::L && index < 3);
            let found = source.channels().iter().position(feeds).filter(|_| kept[index]);
            *entry = found.unwrap_or(if index == 3 { ONE } else { ZERO });
        }
        let (source_count, target_count) = (source.channels().len(), target.channels().len());
        if source_count == target_count && map[..target_count] == [0, 1, 2, 3][..target_count] {
            return Some(Self::Copy);
        }
        let Encoding::Array(scalar) = source.encoding else { return None };
        let one = if integer { 1 } else { scalar.encode_real(1.0) };
        Some(Self::Elements { element_bytes: scalar.bytes(), source_count, target_count, map, one })
    }

    pub fn run(&self, source: &[u8], target: &mut [u8]) {
        let &Self::Elements { element_bytes, source_count, target_count, map, one } = self else {
            return target.copy_from_slice(source);
        };
        let opaque = one as u8;
        // Each closure becomes a loop of its own, which the compiler vectorizes.
        match (element_bytes, source_count, &map[..target_count]) {
            (1, 3, [0, 1, 2, ONE]) => each(source, target, |[r, g, b]| [r, g, b, opaque]),
            (1, 3, [2, 1, 0, ONE]) => each(source, target, |[b, g, r]| [r, g, b, opaque]),
            (1, 4, [0, 1, 2]) => each(source, target, |[r, g, b, _]| [r, g, b]),
            (1, 4, [2, 1, 0]) => each(source, target, |[r, g, b, _]| [b, g, r]),
            (1, 4, [0, 1, 2, ONE]) => each_word(source, target, |word| word & 0xff_ffff | one << 24),
            (1, 4, [2, 1, 0, 3]) => each_word(source, target, swap_red_and_blue),
            (1, 4, [2, 1, 0, ONE]) => {
                each_word(source, target, |word| swap_red_and_blue(word) & 0xff_ffff | one << 24);
            }
            (1, 1, [ZERO, ZERO, ZERO, 0]) => each(source, target, |[a]| [0, 0, 0, a]),
            (1, 2, [0, ZERO, ZERO, 1]) => each(source, target, |[l, a]| [l, 0, 0, a]),
            (1, _, map) => any::<1>(source, source_count, target, map, one),
            (2, _, map) => any::<2>(source, source_count, target, map, one),
            (_, _, map) => any::<4>(source, source_count, target, map, one),
        }
    }
}

fn swap_red_and_blue(word: u32) -> u32 {
    word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16)
}

fn each<const S: usize, const T: usize>(source: &[u8], target: &mut [u8], map: impl Fn([u8; S]) -> [u8; T]) {
    for (source, target) in source.as_chunks().0.iter().zip(target.as_chunks_mut().0) {
        *target = map(*source);
    }
}

fn each_word(source: &[u8], target: &mut [u8], map: impl Fn(u32) -> u32) {
    each(source, target, |bytes| map(u32::from_le_bytes(bytes)).to_le_bytes());
}

fn any<const N: usize>(source: &[u8], source_count: usize, target: &mut [u8], map: &[usize], one: u32) {
    let mut elements = [[0; N]; 6];
    write_word(&mut elements[ONE], one);
    let sources = source.as_chunks::<N>().0.chunks_exact(source_count);
    for (source, target) in sources.zip(target.as_chunks_mut::<N>().0.chunks_exact_mut(map.len())) {
        for (element, &index) in target.iter_mut().zip(map) {
            *element = *source.get(index).unwrap_or(&elements[index]);
        }
    }
}
