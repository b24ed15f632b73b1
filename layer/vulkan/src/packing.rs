//! Descriptions of how texels become pixels in a buffer.

/// What the bits of a field mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Unorm,
    Snorm,
    /// Of 32 or 16 bits, or of 11 or 10 with no sign.
    Float,
    Uint,
    Sint,
}

/// The bits of one number in a texel or a pixel. They must not straddle two 32-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub offset: u32,
    pub bits: u32,
    pub number: Number,
}

/// A conversion of one aspect's texels. Integers become only integers, and are clamped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    /// Red, green, blue and alpha; depth and stencil are red. Missing colours are 0, and missing alpha is 1.
    pub texel: [Option<Field>; 4],
    /// Bits that belong to none of these are left as they are.
    pub pixel: [Option<Field>; 4],
    pub pixel_bytes: u32,
    /// The bytes of each group of this many are reversed: 1, 2 or 4.
    pub swapped_bytes: u32,
    /// Whether real values are held to [0, 1].
    pub clamps: bool,
    /// Whether the pixel's red is the sum of the texel's real red, green and blue.
    pub sums: bool,
}

/// Where rows of pixels lie in a buffer, in bytes. They may run backwards, and no two may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelRows {
    /// Of the first row of the first image.
    pub offset: u64,
    pub row_stride: i64,
    pub image_stride: i64,
}

impl Field {
    pub(crate) fn one(self) -> u32 {
        match (self.number, self.bits) {
            (Number::Unorm, bits) => u32::MAX >> (32 - bits),
            (Number::Snorm, bits) => u32::MAX >> (33 - bits),
            (Number::Float, 32) => 1f32.to_bits(),
            (Number::Float, bits) => 15 << (bits.min(15) - 5),
            (Number::Uint | Number::Sint, _) => 1,
        }
    }
}

impl Packing {
    /// Whether any arithmetic is needed, or fields only move.
    pub(crate) fn converts(&self) -> bool {
        let differs = |(from, to): (&Option<Field>, &Option<Field>)| {
            from.zip(*to).is_some_and(|(from, to)| (from.bits, from.number) != (to.bits, to.number))
        };
        self.clamps || self.sums || self.texel.iter().zip(&self.pixel).any(differs)
    }
}
