//! Memory layouts that a device may offer.

use crate::Size;
use crate::encoding::Channel::{self, A, B, G, R};
use crate::encoding::Scalar::{self, F16, F32, I8, I16, I32, U8, U16, U32};
use crate::encoding::{ColorLayout, Encoding};
use Shape::{Blocks, DepthStencil};

/// How stored numbers are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Numeric {
    Unorm,
    Snorm,
    Float,
    Uint,
    Sint,
}

impl Numeric {
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Uint | Self::Sint)
    }
}

/// The parts of an image that are transferred apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    Color,
    Depth,
    Stencil,
}

#[derive(Clone, Copy)]
enum Shape {
    Color(ColorLayout),
    /// Bits of depth and of stencil.
    DepthStencil(u32, u32),
    /// Width, height and bytes of a block.
    Blocks(u32, u32, usize),
}

struct Description {
    numeric: Numeric,
    srgb: bool,
    shape: Shape,
    fallbacks: &'static [Storage],
}

const RED: &[Channel] = &[R];
const RG: &[Channel] = &[R, G];
const RGB: &[Channel] = &[R, G, B];
const RGBA: &[Channel] = &[R, G, B, A];

const fn color(encoding: Encoding, channels: &[Channel]) -> Shape {
    Shape::Color(ColorLayout::new(encoding, channels))
}

const fn array(scalar: Scalar, channels: &[Channel]) -> Shape {
    color(Encoding::Array(scalar), channels)
}

const fn packed(bits: &'static [u8], channels: &[Channel]) -> Shape {
    color(Encoding::Packed(bits), channels)
}

macro_rules! storages {
    ($(
        $name:ident = $number:literal: $numeric:ident $($srgb:ident)?, $shape:expr
        $(, [$($fallback:ident),*])?;
    )*) => {
        /// A memory layout. The discriminants are `VkFormat`'s numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(i32)]
        pub enum Storage {
            $($name = $number,)*
        }

        impl Storage {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            fn description(self) -> &'static Description {
                match self {
                    $(Self::$name => &const {
                        Description {
                            numeric: Numeric::$numeric,
                            srgb: !stringify!($($srgb)?).is_empty(),
                            shape: $shape,
                            fallbacks: &[$($(Self::$fallback),*)?],
                        }
                    },)*
                }
            }
        }
    };
}

// The list at the end of a row names what stands in, best first, on a device that lacks the layout.
storages! {
    Rgba4Unorm = 2: Unorm, packed(&[4, 4, 4, 4], &[A, B, G, R]), [Rgba8Unorm];
    Rgb565Unorm = 4: Unorm, packed(&[5, 6, 5], &[B, G, R]), [Rgba8Unorm];
    Rgb5A1Unorm = 6: Unorm, packed(&[1, 5, 5, 5], &[A, B, G, R]), [Rgba8Unorm];
    R8Unorm = 9: Unorm, array(U8, RED);
    R8Snorm = 10: Snorm, array(I8, RED);
    R8Uint = 13: Uint, array(U8, RED);
    R8Sint = 14: Sint, array(I8, RED);
    R8Srgb = 15: Unorm srgb, array(U8, RED), [Rgba8Srgb];
    Rg8Unorm = 16: Unorm, array(U8, RG);
    Rg8Snorm = 17: Snorm, array(I8, RG);
    Rg8Uint = 20: Uint, array(U8, RG);
    Rg8Sint = 21: Sint, array(I8, RG);
    Rg8Srgb = 22: Unorm srgb, array(U8, RG), [Rgba8Srgb];
    Rgba8Unorm = 37: Unorm, array(U8, RGBA);
    Rgba8Snorm = 38: Snorm, array(I8, RGBA);
    Rgba8Uint = 41: Uint, array(U8, RGBA);
    Rgba8Sint = 42: Sint, array(I8, RGBA);
    Rgba8Srgb = 43: Unorm srgb, array(U8, RGBA);
    Bgra8Unorm = 44: Unorm, array(U8, &[B, G, R, A]);
    Bgra8Srgb = 50: Unorm srgb, array(U8, &[B, G, R, A]);
    Rgb10A2Unorm = 64: Unorm, packed(&[10, 10, 10, 2], RGBA);
    Rgb10A2Uint = 68: Uint, packed(&[10, 10, 10, 2], RGBA), [Rgba16Uint];
    R16Unorm = 70: Unorm, array(U16, RED), [R32Float, R16Float];
    R16Snorm = 71: Snorm, array(I16, RED), [R32Float, R16Float];
    R16Uint = 74: Uint, array(U16, RED);
    R16Sint = 75: Sint, array(I16, RED);
    R16Float = 76: Float, array(F16, RED);
    Rg16Unorm = 77: Unorm, array(U16, RG), [Rg32Float, Rg16Float];
    Rg16Snorm = 78: Snorm, array(I16, RG), [Rg32Float, Rg16Float];
    Rg16Uint = 81: Uint, array(U16, RG);
    Rg16Sint = 82: Sint, array(I16, RG);
    Rg16Float = 83: Float, array(F16, RG);
    Rgba16Unorm = 91: Unorm, array(U16, RGBA), [Rgba32Float, Rgba16Float];
    Rgba16Snorm = 92: Snorm, array(I16, RGBA), [Rgba32Float, Rgba16Float];
    Rgba16Uint = 95: Uint, array(U16, RGBA);
    Rgba16Sint = 96: Sint, array(I16, RGBA);
    Rgba16Float = 97: Float, array(F16, RGBA);
    R32Uint = 98: Uint, array(U32, RED);
    R32Sint = 99: Sint, array(I32, RED);
    R32Float = 100: Float, array(F32, RED);
    Rg32Uint = 101: Uint, array(U32, RG);
    Rg32Sint = 102: Sint, array(I32, RG);
    Rg32Float = 103: Float, array(F32, RG);
    Rgb32Uint = 104: Uint, array(U32, RGB);
    Rgb32Sint = 105: Sint, array(I32, RGB);
    Rgb32Float = 106: Float, array(F32, RGB);
    Rgba32Uint = 107: Uint, array(U32, RGBA);
    Rgba32Sint = 108: Sint, array(I32, RGBA);
    Rgba32Float = 109: Float, array(F32, RGBA);
    Rg11B10Float = 122: Float, color(Encoding::PackedFloat, RGB), [Rgba16Float];
    Rgb9E5Float = 123: Float, color(Encoding::SharedExponent, RGB), [Rgba16Float];
    D16Unorm = 124: Unorm, DepthStencil(16, 0);
    D24Unorm = 125: Unorm, DepthStencil(24, 0), [D32Float, D24UnormS8];
    D32Float = 126: Float, DepthStencil(32, 0), [D32FloatS8, D24Unorm];
    S8Uint = 127: Uint, DepthStencil(0, 8), [D24UnormS8, D32FloatS8];
    D24UnormS8 = 129: Unorm, DepthStencil(24, 8), [D32FloatS8];
    D32FloatS8 = 130: Float, DepthStencil(32, 8), [D24UnormS8];
    Bc1RgbUnorm = 131: Unorm, Blocks(4, 4, 8), [Rgba8Unorm];
    Bc1RgbSrgb = 132: Unorm srgb, Blocks(4, 4, 8), [Rgba8Srgb];
    Bc1RgbaUnorm = 133: Unorm, Blocks(4, 4, 8), [Rgba8Unorm];
    Bc1RgbaSrgb = 134: Unorm srgb, Blocks(4, 4, 8), [Rgba8Srgb];
    Bc2Unorm = 135: Unorm, Blocks(4, 4, 16), [Rgba8Unorm];
    Bc2Srgb = 136: Unorm srgb, Blocks(4, 4, 16), [Rgba8Srgb];
    Bc3Unorm = 137: Unorm, Blocks(4, 4, 16), [Rgba8Unorm];
    Bc3Srgb = 138: Unorm srgb, Blocks(4, 4, 16), [Rgba8Srgb];
    Bc4Unorm = 139: Unorm, Blocks(4, 4, 8), [R8Unorm];
    Bc4Snorm = 140: Snorm, Blocks(4, 4, 8), [R8Snorm];
    Bc5Unorm = 141: Unorm, Blocks(4, 4, 16), [Rg8Unorm];
    Bc5Snorm = 142: Snorm, Blocks(4, 4, 16), [Rg8Snorm];
    Bc6hUfloat = 143: Float, Blocks(4, 4, 16), [Rgba16Float];
    Bc6hSfloat = 144: Float, Blocks(4, 4, 16), [Rgba16Float];
    Bc7Unorm = 145: Unorm, Blocks(4, 4, 16), [Rgba8Unorm];
    Bc7Srgb = 146: Unorm srgb, Blocks(4, 4, 16), [Rgba8Srgb];
    Etc2RgbUnorm = 147: Unorm, Blocks(4, 4, 8), [Rgba8Unorm];
    Etc2RgbSrgb = 148: Unorm srgb, Blocks(4, 4, 8), [Rgba8Srgb];
    Etc2RgbA1Unorm = 149: Unorm, Blocks(4, 4, 8), [Rgba8Unorm];
    Etc2RgbA1Srgb = 150: Unorm srgb, Blocks(4, 4, 8), [Rgba8Srgb];
    Etc2RgbaUnorm = 151: Unorm, Blocks(4, 4, 16), [Rgba8Unorm];
    Etc2RgbaSrgb = 152: Unorm srgb, Blocks(4, 4, 16), [Rgba8Srgb];
    EacRUnorm = 153: Unorm, Blocks(4, 4, 8), [R16Float];
    EacRSnorm = 154: Snorm, Blocks(4, 4, 8), [R16Float];
    EacRgUnorm = 155: Unorm, Blocks(4, 4, 16), [Rg16Float];
    EacRgSnorm = 156: Snorm, Blocks(4, 4, 16), [Rg16Float];
    Astc4x4Unorm = 157: Unorm, Blocks(4, 4, 16), [Rgba8Unorm];
    Astc4x4Srgb = 158: Unorm srgb, Blocks(4, 4, 16), [Rgba8Srgb];
    Astc5x4Unorm = 159: Unorm, Blocks(5, 4, 16), [Rgba8Unorm];
    Astc5x4Srgb = 160: Unorm srgb, Blocks(5, 4, 16), [Rgba8Srgb];
    Astc5x5Unorm = 161: Unorm, Blocks(5, 5, 16), [Rgba8Unorm];
    Astc5x5Srgb = 162: Unorm srgb, Blocks(5, 5, 16), [Rgba8Srgb];
    Astc6x5Unorm = 163: Unorm, Blocks(6, 5, 16), [Rgba8Unorm];
    Astc6x5Srgb = 164: Unorm srgb, Blocks(6, 5, 16), [Rgba8Srgb];
    Astc6x6Unorm = 165: Unorm, Blocks(6, 6, 16), [Rgba8Unorm];
    Astc6x6Srgb = 166: Unorm srgb, Blocks(6, 6, 16), [Rgba8Srgb];
    Astc8x5Unorm = 167: Unorm, Blocks(8, 5, 16), [Rgba8Unorm];
    Astc8x5Srgb = 168: Unorm srgb, Blocks(8, 5, 16), [Rgba8Srgb];
    Astc8x6Unorm = 169: Unorm, Blocks(8, 6, 16), [Rgba8Unorm];
    Astc8x6Srgb = 170: Unorm srgb, Blocks(8, 6, 16), [Rgba8Srgb];
    Astc8x8Unorm = 171: Unorm, Blocks(8, 8, 16), [Rgba8Unorm];
    Astc8x8Srgb = 172: Unorm srgb, Blocks(8, 8, 16), [Rgba8Srgb];
    Astc10x5Unorm = 173: Unorm, Blocks(10, 5, 16), [Rgba8Unorm];
    Astc10x5Srgb = 174: Unorm srgb, Blocks(10, 5, 16), [Rgba8Srgb];
    Astc10x6Unorm = 175: Unorm, Blocks(10, 6, 16), [Rgba8Unorm];
    Astc10x6Srgb = 176: Unorm srgb, Blocks(10, 6, 16), [Rgba8Srgb];
    Astc10x8Unorm = 177: Unorm, Blocks(10, 8, 16), [Rgba8Unorm];
    Astc10x8Srgb = 178: Unorm srgb, Blocks(10, 8, 16), [Rgba8Srgb];
    Astc10x10Unorm = 179: Unorm, Blocks(10, 10, 16), [Rgba8Unorm];
    Astc10x10Srgb = 180: Unorm srgb, Blocks(10, 10, 16), [Rgba8Srgb];
    Astc12x10Unorm = 181: Unorm, Blocks(12, 10, 16), [Rgba8Unorm];
    Astc12x10Srgb = 182: Unorm srgb, Blocks(12, 10, 16), [Rgba8Srgb];
    Astc12x12Unorm = 183: Unorm, Blocks(12, 12, 16), [Rgba8Unorm];
    Astc12x12Srgb = 184: Unorm srgb, Blocks(12, 12, 16), [Rgba8Srgb];
}

impl Storage {
    /// The layout that has this `VkFormat` number.
    pub fn from_raw(number: i32) -> Option<Self> {
        Self::ALL.iter().copied().find(|&storage| storage as i32 == number)
    }

    /// The type of the colour or depth values, or of stencil where there is nothing else.
    pub fn numeric(self) -> Numeric {
        self.description().numeric
    }

    pub fn is_srgb(self) -> bool {
        self.description().srgb
    }

    pub fn is_compressed(self) -> bool {
        matches!(self.description().shape, Blocks(..))
    }

    /// The same bits, read without sRGB decoding.
    pub fn linear(self) -> Self {
        let distance = match self {
            _ if !self.is_srgb() => return self,
            _ if self.is_compressed() => 1,
            _ => 6,
        };
        Self::from_raw(self as i32 - distance).unwrap_or(self)
    }

    /// The same bits, read with sRGB decoding, if there is such a layout.
    pub fn srgb(self) -> Option<Self> {
        Self::ALL.iter().copied().find(|other| other.is_srgb() && other.linear() == self.linear())
    }

    /// The same integers, read with a sign if these have none and the other way round.
    pub fn with_other_sign(self) -> Option<Self> {
        let (distance, other) = match self.numeric() {
            Numeric::Uint => (1, Numeric::Sint),
            Numeric::Sint => (-1, Numeric::Uint),
            _ => return None,
        };
        Self::from_raw(self as i32 + distance).filter(|twin| twin.numeric() == other)
    }

    pub fn depth_bits(self) -> u32 {
        if let DepthStencil(depth, _) = self.description().shape { depth } else { 0 }
    }

    pub fn stencil_bits(self) -> u32 {
        if let DepthStencil(_, stencil) = self.description().shape { stencil } else { 0 }
    }

    pub fn aspects(self) -> &'static [Aspect] {
        match self.description().shape {
            DepthStencil(_, 0) => &[Aspect::Depth],
            DepthStencil(0, _) => &[Aspect::Stencil],
            DepthStencil(..) => &[Aspect::Depth, Aspect::Stencil],
            _ => &[Aspect::Color],
        }
    }

    /// Width and height of a block: one texel unless the layout is compressed.
    pub fn block_size(self) -> [u32; 2] {
        if let Blocks(width, height, _) = self.description().shape { [width, height] } else { [1, 1] }
    }

    /// Bytes that one block of `aspect` takes in a transfer. 24 bits of depth fill the low end of four.
    pub fn block_bytes(self, aspect: Aspect) -> usize {
        match self.description().shape {
            Shape::Color(layout) => layout.bytes(),
            Blocks(_, _, bytes) => bytes,
            DepthStencil(..) if aspect == Aspect::Stencil => 1,
            DepthStencil(16, _) => 2,
            DepthStencil(..) => 4,
        }
    }

    /// Bytes that a tightly packed image of `aspect` takes, or `usize::MAX` if that overflows.
    pub fn image_bytes(self, aspect: Aspect, [width, height, depth]: Size) -> usize {
        let [block_width, block_height] = self.block_size();
        [width.div_ceil(block_width), height.div_ceil(block_height), depth]
            .into_iter()
            .fold(self.block_bytes(aspect), |bytes, count| bytes.saturating_mul(count as usize))
    }

    /// The layout that a compressed one is decoded to.
    pub(crate) fn decoded(self) -> Self {
        if self.is_compressed() { self.fallbacks()[0] } else { self }
    }

    pub(crate) fn fallbacks(self) -> &'static [Self] {
        self.description().fallbacks
    }

    pub(crate) fn color_layout(self) -> Option<ColorLayout> {
        if let Shape::Color(layout) = self.description().shape { Some(layout) } else { None }
    }
}
