//! Where each channel lies in a texel or a pixel, for those who convert between them by other means than
//! [`crate::pack`].

use crate::client::Packing;
use crate::encoding::{Channel, ColorLayout, Encoding, Scalar};
use crate::{Aspect, ClientLayout, Numeric, PixelFormat, PixelKind, TexelFormat};

/// The bits of one number, counted from the least significant of a little-endian texel or pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub offset: u32,
    /// Floats of fewer than 16 have no sign.
    pub bits: u32,
    pub numeric: Numeric,
}

/// Red, green, blue and alpha. Luminance, depth and stencil take the place of red.
pub type Fields = [Option<Field>; 4];

fn single(offset: u32, bits: u32, numeric: Numeric) -> Fields {
    [Some(Field { offset, bits, numeric }), None, None, None]
}

impl ColorLayout {
    /// `None` for a shared exponent.
    fn fields(&self, numeric: Numeric) -> Option<Fields> {
        let (mut fields, mut offset) = (Fields::default(), 0);
        for &channel in self.channels() {
            let bits = self.bits(channel);
            fields[channel.index()] = Some(Field { offset, bits, numeric });
            offset += bits;
        }
        (self.encoding != Encoding::SharedExponent).then_some(fields)
    }
}

impl TexelFormat {
    /// The channels that the internal format has. `None` for blocks and for a shared exponent.
    pub fn fields(self, aspect: Aspect) -> Option<Fields> {
        match (aspect, self.storage.depth_bits()) {
            (Aspect::Color, _) => {
                let (stored, kept) = (self.storage.color_layout()?, self.base().channels());
                let fields = stored.fields(self.storage.numeric())?;
                Some(std::array::from_fn(|channel| fields[channel].filter(|_| kept[channel])))
            }
            (Aspect::Depth, 32) => Some(single(0, 32, Numeric::Float)),
            (Aspect::Depth, bits) => Some(single(0, bits, Numeric::Unorm)),
            (Aspect::Stencil, _) => Some(single(0, 8, Numeric::Uint)),
        }
    }
}

impl PixelFormat {
    /// `None` where a value is not simply converted to its field: for bitmaps, a shared exponent, and stencil
    /// indices in types that cannot hold them as they are.
    pub fn fields(&self, aspect: Aspect) -> Option<Fields> {
        let numeric = |is_unsigned| match (self.kind, is_unsigned) {
            _ if self.is_float() => Numeric::Float,
            (PixelKind::Integer | PixelKind::Stencil, true) => Numeric::Uint,
            (PixelKind::Integer | PixelKind::Stencil, false) => Numeric::Sint,
            (_, true) => Numeric::Unorm,
            (_, false) => Numeric::Snorm,
        };
        Some(match (self.packing, aspect) {
            (Packing::Color(layout), _) => layout.fields(numeric(layout.is_unsigned_normalized()))?,
            (Packing::Bit, _)
            | (Packing::Single(Scalar::I8 | Scalar::F16 | Scalar::F32), Aspect::Stencil) => {
                return None;
            }
            (Packing::Single(scalar), _) => single(0, self.bits() as u32, numeric(scalar.is_unsigned())),
            (Packing::Depth24Stencil8, Aspect::Stencil) => single(0, 8, Numeric::Uint),
            (Packing::Depth24Stencil8, _) => single(8, 24, Numeric::Unorm),
            (Packing::Depth32Stencil8, Aspect::Stencil) => single(32, 32, Numeric::Uint),
            (Packing::Depth32Stencil8, _) => single(0, 32, Numeric::Float),
        })
    }

    pub fn has_luminance(&self) -> bool {
        matches!(self.packing, Packing::Color(layout) if layout.channels().contains(&Channel::L))
    }
}

impl ClientLayout {
    /// Whether the bytes of each of [`PixelFormat::word_bytes`] are reversed.
    pub fn swaps_bytes(&self) -> bool {
        self.swap_bytes
    }
}
