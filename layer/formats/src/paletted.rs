//! The paletted formats of ES 1.1: a palette, then the indices of one or more levels.

use crate::PixelFormat;
use verglas_abi::gl;

#[derive(Clone, Copy, Debug)]
pub struct Paletted {
    index_bits: usize,
    /// The format of a palette entry.
    pub pixels: PixelFormat,
}

impl Paletted {
    pub const TOKENS: std::ops::RangeInclusive<u32> = gl::PALETTE4_RGB8_OES..=gl::PALETTE8_RGB5_A1_OES;

    pub fn from_gl(token: u32) -> Option<Self> {
        const ENTRIES: [(u32, u32); 5] = [
            (gl::RGB, gl::UNSIGNED_BYTE),
            (gl::RGBA, gl::UNSIGNED_BYTE),
            (gl::RGB, gl::UNSIGNED_SHORT_5_6_5),
            (gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4),
            (gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1),
        ];
        let index = Self::TOKENS.contains(&token).then(|| (token - Self::TOKENS.start()) as usize)?;
        let (format, ty) = ENTRIES[index % 5];
        Some(Self { index_bits: if index < 5 { 4 } else { 8 }, pixels: PixelFormat::new(format, ty).ok()? })
    }

    /// The bytes of the palette and the first `levels` levels.
    pub fn bytes(&self, size: [u32; 2], levels: u32) -> usize {
        let palette = (self.pixels.bits() / 8) << self.index_bits;
        (0..levels).fold(palette, |bytes, level| {
            bytes.saturating_add(texel_count(size, level).saturating_mul(self.index_bits).div_ceil(8))
        })
    }

    /// Looks up one level's texels. They come tightly packed, as [`Self::pixels`] says.
    ///
    /// # Panics
    /// If `data` does not reach to the end of that level.
    pub fn decode(&self, data: &[u8], size: [u32; 2], level: u32) -> Vec<u8> {
        let entry_bytes = self.pixels.bits() / 8;
        let indices = &data[self.bytes(size, level)..];
        let index = |texel: usize| match self.index_bits {
            4 => indices[texel / 2] >> (4 - texel % 2 * 4) & 15,
            _ => indices[texel],
        };
        let entry = |texel| &data[usize::from(index(texel)) * entry_bytes..][..entry_bytes];
        (0..texel_count(size, level)).flat_map(entry).copied().collect()
    }
}

fn texel_count(size: [u32; 2], level: u32) -> usize {
    let [width, height] = size.map(|side| side.checked_shr(level).unwrap_or(0).max(side.min(1)) as usize);
    width.saturating_mul(height)
}
