//! How one colour lies in bytes. Client pixels and storages are described alike.

use crate::small_float;
use half::f16;

/// What an element of a pixel means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    R,
    G,
    B,
    A,
    /// Luminance: read into red, green and blue, and written from red.
    L,
}

impl Channel {
    /// The place in an RGBA colour that it is written from.
    pub fn index(self) -> usize {
        self as usize % 4
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F16,
    F32,
}

/// Reads a native-endian word of one, two or four bytes.
#[inline]
pub(crate) fn read_word(bytes: &[u8]) -> u32 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
        _ => unreachable!("words have one, two or four bytes"),
    }
}

#[inline]
pub(crate) fn write_word(bytes: &mut [u8], word: u32) {
    match bytes.len() {
        1 => bytes[0] = word as u8,
        2 => bytes.copy_from_slice(&(word as u16).to_ne_bytes()),
        _ => bytes.copy_from_slice(&word.to_ne_bytes()),
    }
}

impl Scalar {
    #[inline]
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::F16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32)
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32)
    }

    #[inline]
    fn range(self) -> (i64, i64) {
        match self {
            Self::U8 => (0, 0xff),
            Self::I8 => (-0x80, 0x7f),
            Self::U16 => (0, 0xffff),
            Self::I16 => (-0x8000, 0x7fff),
            Self::U32 => (0, 0xffff_ffff),
            Self::I32 | Self::F16 | Self::F32 => (-0x8000_0000, 0x7fff_ffff),
        }
    }

    #[inline]
    pub fn decode_integer(self, word: u32) -> i64 {
        match self {
            Self::U8 | Self::U16 | Self::U32 => word.into(),
            Self::I8 => (word as i8).into(),
            Self::I16 => (word as i16).into(),
            Self::I32 => (word as i32).into(),
            Self::F16 => f16::from_bits(word as u16).to_f32() as i64,
            Self::F32 => f32::from_bits(word) as i64,
        }
    }

    #[inline]
    pub fn encode_integer(self, value: i64) -> u32 {
        let (min, max) = self.range();
        if self.is_float() { self.encode_real(value as f64) } else { value.clamp(min, max) as u32 }
    }

    /// Integers are read as normalized.
    #[inline]
    pub fn decode_real(self, word: u32) -> f64 {
        match self {
            Self::F16 => f16::from_bits(word as u16).to_f64(),
            Self::F32 => f32::from_bits(word).into(),
            _ => (self.decode_integer(word) as f64 / self.range().1 as f64).max(-1.0),
        }
    }

    #[inline]
    pub fn encode_real(self, value: f64) -> u32 {
        match self {
            Self::F16 => f16::from_f32(value as f32).to_bits().into(),
            Self::F32 => (value as f32).to_bits(),
            _ => {
                let (min, max) = self.range();
                let scaled = value.clamp(if min < 0 { -1.0 } else { 0.0 }, 1.0) * max as f64;
                (scaled + 0.5f64.copysign(scaled)) as i64 as u32
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// A scalar for each channel.
    Array(Scalar),
    /// Unsigned fields of these widths in one word, from its least significant bit up.
    Packed(&'static [u8]),
    /// Floats of 11, 11 and 10 bits.
    PackedFloat,
    /// Three 9-bit mantissas and their exponent.
    SharedExponent,
}

/// What colours are converted through: `f32`, or `i64` for the integer formats.
pub(crate) trait Value: Copy + std::ops::Add<Output = Self> {
    /// The colour whose channels stand in for missing ones.
    const DEFAULT: [Self; 4];
    fn from_scalar(scalar: Scalar, word: u32) -> Self;
    fn to_scalar(self, scalar: Scalar) -> u32;
    fn from_field(field: u32, max: u32) -> Self;
    fn to_field(self, max: u32) -> u32;
    fn from_f32(value: f32) -> Self;
    fn to_f32(self) -> f32;
}

impl Value for f32 {
    const DEFAULT: [Self; 4] = [0.0, 0.0, 0.0, 1.0];

    #[inline]
    fn from_scalar(scalar: Scalar, word: u32) -> Self {
        match scalar {
            Scalar::U8 => word as f32 / 255.0,
            _ => scalar.decode_real(word) as f32,
        }
    }

    #[inline]
    fn to_scalar(self, scalar: Scalar) -> u32 {
        match scalar {
            Scalar::U8 => u32::from((self * 255.0 + 0.5) as u8),
            _ => scalar.encode_real(self.into()),
        }
    }

    fn from_field(field: u32, max: u32) -> Self {
        field as f32 / max as f32
    }

    fn to_field(self, max: u32) -> u32 {
        ((self * max as f32 + 0.5) as u32).min(max)
    }

    fn from_f32(value: f32) -> Self {
        value
    }

    fn to_f32(self) -> f32 {
        self
    }
}

impl Value for i64 {
    const DEFAULT: [Self; 4] = [0, 0, 0, 1];

    fn from_scalar(scalar: Scalar, word: u32) -> Self {
        scalar.decode_integer(word)
    }

    fn to_scalar(self, scalar: Scalar) -> u32 {
        scalar.encode_integer(self)
    }

    fn from_field(field: u32, _max: u32) -> Self {
        field.into()
    }

    fn to_field(self, max: u32) -> u32 {
        self.clamp(0, max.into()) as u32
    }

    fn from_f32(value: f32) -> Self {
        value as i64
    }

    fn to_f32(self) -> f32 {
        self as f32
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColorLayout {
    pub encoding: Encoding,
    channels: [Channel; 4],
    count: u8,
}

impl ColorLayout {
    pub const fn new(encoding: Encoding, used: &[Channel]) -> Self {
        let mut channels = [Channel::R; 4];
        channels.split_at_mut(used.len()).0.copy_from_slice(used);
        Self { encoding, channels, count: used.len() as u8 }
    }

    /// The meaning of each element, in the encoding's order.
    #[inline]
    pub fn channels(&self) -> &[Channel] {
        &self.channels[..self.count.into()]
    }

    pub fn reversed(mut self) -> Self {
        self.channels[..self.count.into()].reverse();
        self
    }

    /// The unit that byte swapping and alignment work on.
    pub fn word_bytes(&self) -> usize {
        match self.encoding {
            Encoding::Array(scalar) => scalar.bytes(),
            Encoding::Packed(bits) => usize::from(bits.iter().sum::<u8>() / 8),
            Encoding::PackedFloat | Encoding::SharedExponent => 4,
        }
    }

    pub fn bytes(&self) -> usize {
        match self.encoding {
            Encoding::Array(scalar) => scalar.bytes() * usize::from(self.count),
            _ => self.word_bytes(),
        }
    }

    pub fn bits(&self, channel: Channel) -> u32 {
        self.channels().iter().position(|&other| other == channel).map_or(0, |index| match self.encoding {
            Encoding::Array(scalar) => scalar.bytes() as u32 * 8,
            Encoding::Packed(bits) => bits[index].into(),
            Encoding::PackedFloat => [11, 11, 10][index],
            Encoding::SharedExponent => 9,
        })
    }

    /// Whether every value that it can hold lies in [0, 1].
    pub fn is_unsigned_normalized(&self) -> bool {
        match self.encoding {
            Encoding::Array(scalar) => scalar.is_unsigned(),
            encoding => matches!(encoding, Encoding::Packed(_)),
        }
    }

    pub fn decode<T: Value>(&self, bytes: &[u8], colors: &mut [[T; 4]]) {
        let channels = self.channels();
        for (pixel, color) in bytes.chunks_exact(self.bytes()).zip(colors) {
            let elements = self.decode_elements(pixel);
            *color = T::DEFAULT;
            for index in 0..channels.len() {
                match channels[index] {
                    Channel::L => color[..3].fill(elements[index]),
                    channel => color[channel as usize] = elements[index],
                }
            }
        }
    }

    #[inline]
    fn decode_elements<T: Value>(&self, pixel: &[u8]) -> [T; 4] {
        let mut elements = T::DEFAULT;
        match self.encoding {
            Encoding::Array(scalar) => {
                for (element, word) in elements.iter_mut().zip(pixel.chunks_exact(scalar.bytes())) {
                    *element = T::from_scalar(scalar, read_word(word));
                }
            }
            Encoding::Packed(widths) => {
                let mut word = read_word(pixel);
                for (element, width) in elements.iter_mut().zip(widths) {
                    let max = (1 << width) - 1;
                    *element = T::from_field(word & max, max);
                    word >>= width;
                }
            }
            Encoding::PackedFloat => {
                let word = read_word(pixel);
                let fields = [(word & 0x7ff, 6), (word >> 11 & 0x7ff, 6), (word >> 22, 5)];
                let rgb = fields.map(|(bits, mantissa)| T::from_f32(small_float::decode(bits, mantissa)));
                elements[..3].copy_from_slice(&rgb);
            }
            Encoding::SharedExponent => {
                elements[..3].copy_from_slice(&small_float::decode_shared(read_word(pixel)).map(T::from_f32));
            }
        }
        elements
    }

    pub fn encode<T: Value>(&self, colors: &[[T; 4]], bytes: &mut [u8]) {
        let sources = self.channels.map(Channel::index);
        for (pixel, color) in bytes.chunks_exact_mut(self.bytes()).zip(colors) {
            match self.encoding {
                Encoding::Array(scalar) => {
                    for (word, &source) in pixel.chunks_exact_mut(scalar.bytes()).zip(&sources) {
                        write_word(word, color[source].to_scalar(scalar));
                    }
                }
                Encoding::Packed(widths) => {
                    let word = widths.iter().zip(sources).rev().fold(0, |word, (width, source)| {
                        word << width | color[source].to_field((1 << width) - 1)
                    });
                    write_word(pixel, word);
                }
                Encoding::PackedFloat => {
                    let field = |index: usize, mantissa| small_float::encode(color[index].to_f32(), mantissa);
                    write_word(pixel, field(0, 6) | field(1, 6) << 11 | field(2, 5) << 22);
                }
                Encoding::SharedExponent => {
                    write_word(
                        pixel,
                        small_float::encode_shared([0, 1, 2].map(|index| color[index].to_f32())),
                    );
                }
            }
        }
    }
}
