//! The formats of EXT_paletted_texture, whose texels are indices into a palette.
//!
//! They are not in the format table, since only `glTexImage` takes them. Indices are kept tightly packed, in one
//! byte each or in two with the low one first.

use verglas_abi::gl;

use crate::convert::{read_index, swap_words, write_index};
use crate::encoding::{read_word, write_word};
use crate::{Base, ClientLayout, InternalFormat, Size, Storage, TexelFormat, Traits, Transfer};

/// By token, from `GL_COLOR_INDEX1_EXT` on.
const BITS: [u32; 6] = [1, 2, 4, 8, 12, 16];

/// What a look-up makes of each. Like a generic compressed format, it can be sampled and no more.
static LOOKED_UP: [InternalFormat; BITS.len()] = {
    const fn row(gl: u32) -> InternalFormat {
        InternalFormat {
            gl,
            base: Base::Rgba,
            storage: Storage::Rgba8Unorm,
            traits: Traits::GENERIC,
            codec: None,
        }
    }
    [
        row(gl::COLOR_INDEX1_EXT),
        row(gl::COLOR_INDEX2_EXT),
        row(gl::COLOR_INDEX4_EXT),
        row(gl::COLOR_INDEX8_EXT),
        row(gl::COLOR_INDEX12_EXT),
        row(gl::COLOR_INDEX16_EXT),
    ]
};

/// One of the six sizes of index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexFormat(usize);

impl TexelFormat {
    /// The format of its indices, if it is paletted.
    #[inline]
    pub fn index_format(self) -> Option<IndexFormat> {
        IndexFormat::from_gl(self.internal.gl)
    }
}

impl IndexFormat {
    #[inline]
    pub fn from_gl(token: u32) -> Option<Self> {
        let row = token.wrapping_sub(gl::COLOR_INDEX1_EXT) as usize;
        (row < BITS.len()).then_some(Self(row))
    }

    pub fn texel_format(self) -> TexelFormat {
        TexelFormat::preferred(&LOOKED_UP[self.0])
    }

    pub fn bits(self) -> u32 {
        BITS[self.0]
    }

    /// The room that one index takes.
    pub fn bytes(self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    pub fn image_bytes(self, size: Size) -> usize {
        size.iter().fold(self.bytes(), |bytes, &side| bytes.saturating_mul(side as usize))
    }

    /// Reads the indices in `client`, and drops the bits that the format lacks.
    pub fn unpack(self, layout: &ClientLayout, client: &[u8], transfer: Transfer) -> Vec<u8> {
        let is_plain = self.bits() == 8 && layout.pixels.bits() == 8 && !transfer.changes_index();
        if is_plain {
            return layout.gather(client);
        }
        let mut indices = vec![0; self.image_bytes(layout.size())];
        let row_bytes = self.image_bytes([layout.size()[0].max(1), 1, 1]);
        for (row, target) in layout.rows().zip(indices.chunks_exact_mut(row_bytes)) {
            let mut source = client[row].to_vec();
            swap_words(layout, &mut source);
            for (x, index) in target.chunks_exact_mut(self.bytes()).enumerate() {
                let value = transfer.index(read_index(layout, &source, x));
                write_word(index, value as u32 & ((1 << self.bits()) - 1));
            }
        }
        indices
    }

    /// The inverse of [`Self::unpack`], with no pixel transfer.
    pub fn pack(self, indices: &[u8], layout: &ClientLayout, client: &mut [u8]) {
        let mut values = self.values(indices);
        for row in layout.rows() {
            let row = &mut client[row];
            for (x, value) in (0..layout.size()[0] as usize).zip(&mut values) {
                write_index(layout, row, x, value.into());
            }
            swap_words(layout, row);
        }
    }

    /// The texels that `indices` name. A short palette, whose length is a power of two, takes their low bits.
    pub fn look_up(self, indices: &[u8], palette: &[u32]) -> Vec<u8> {
        let colors = self.values(indices).map(|index| palette[index as usize & (palette.len() - 1)]);
        colors.flat_map(u32::to_ne_bytes).collect()
    }

    /// The next mipmap level. Indices cannot be averaged, so each texel takes the first that it covers.
    pub fn reduce(self, indices: &[u8], from: Size, to: Size) -> Vec<u8> {
        let places = |axis: usize| {
            (0..to[axis] as usize).map(move |place| place * from[axis] as usize / to[axis] as usize)
        };
        let rows = places(2).flat_map(|z| places(1).map(move |y| z * from[1] as usize + y));
        let texels = rows.flat_map(|row| places(0).map(move |x| row * from[0] as usize + x));
        texels.flat_map(|texel| &indices[texel * self.bytes()..][..self.bytes()]).copied().collect()
    }

    fn values(self, indices: &[u8]) -> impl Iterator<Item = u32> {
        indices.chunks_exact(self.bytes()).map(read_word)
    }
}
