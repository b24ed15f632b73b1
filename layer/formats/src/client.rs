//! The `format` and `type` arguments that describe pixels in the application's memory.

use crate::encoding::Channel::{self, A, B, G, L, R};
use crate::encoding::{ColorLayout, Encoding, Scalar};
use crate::{Aspect, Base, InternalFormat, Numeric, Storage};
use verglas_abi::gl;

/// What client pixels hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelKind {
    Color,
    Integer,
    ColorIndex,
    Depth,
    Stencil,
    DepthStencil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PixelError {
    #[error("format is not a pixel format")]
    Format,
    #[error("type is not a pixel type")]
    Type,
    /// `GL_INVALID_ENUM`, like the two above.
    #[error("format takes only some types, and not this one")]
    TypeForFormat,
    /// `GL_INVALID_OPERATION`.
    #[error("format and type do not go together")]
    Mismatch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Color(ColorLayout),
    /// One depth value or index.
    Single(Scalar),
    /// One bit of index.
    Bit,
    Depth24Stencil8,
    Depth32Stencil8,
}

/// A valid pair of format and type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelFormat {
    pub format: u32,
    pub ty: u32,
    pub kind: PixelKind,
    pub(crate) packing: Packing,
}

enum Type {
    Scalar(Scalar),
    /// Field widths from the least significant bit up, and whether the first channel lies there.
    Packed(&'static [u8], bool),
    /// Takes `GL_RGB` alone.
    Rgb(Encoding),
    DepthStencil(Packing),
    Bitmap,
}

fn parse_type(ty: u32) -> Option<Type> {
    Some(match ty {
        gl::UNSIGNED_BYTE => Type::Scalar(Scalar::U8),
        gl::BYTE => Type::Scalar(Scalar::I8),
        gl::UNSIGNED_SHORT => Type::Scalar(Scalar::U16),
        gl::SHORT => Type::Scalar(Scalar::I16),
        gl::UNSIGNED_INT => Type::Scalar(Scalar::U32),
        gl::INT => Type::Scalar(Scalar::I32),
        gl::HALF_FLOAT | gl::HALF_FLOAT_OES => Type::Scalar(Scalar::F16),
        gl::FLOAT => Type::Scalar(Scalar::F32),
        gl::UNSIGNED_BYTE_3_3_2 => Type::Packed(&[2, 3, 3], false),
        gl::UNSIGNED_BYTE_2_3_3_REV => Type::Packed(&[3, 3, 2], true),
        gl::UNSIGNED_SHORT_5_6_5 => Type::Packed(&[5, 6, 5], false),
        gl::UNSIGNED_SHORT_5_6_5_REV => Type::Packed(&[5, 6, 5], true),
        gl::UNSIGNED_SHORT_4_4_4_4 => Type::Packed(&[4; 4], false),
        gl::UNSIGNED_SHORT_4_4_4_4_REV => Type::Packed(&[4; 4], true),
        gl::UNSIGNED_SHORT_5_5_5_1 => Type::Packed(&[1, 5, 5, 5], false),
        gl::UNSIGNED_SHORT_1_5_5_5_REV => Type::Packed(&[5, 5, 5, 1], true),
        gl::UNSIGNED_INT_8_8_8_8 => Type::Packed(&[8; 4], false),
        gl::UNSIGNED_INT_8_8_8_8_REV => Type::Packed(&[8; 4], true),
        gl::UNSIGNED_INT_10_10_10_2 => Type::Packed(&[2, 10, 10, 10], false),
        gl::UNSIGNED_INT_2_10_10_10_REV => Type::Packed(&[10, 10, 10, 2], true),
        gl::UNSIGNED_INT_10F_11F_11F_REV => Type::Rgb(Encoding::PackedFloat),
        gl::UNSIGNED_INT_5_9_9_9_REV => Type::Rgb(Encoding::SharedExponent),
        gl::UNSIGNED_INT_24_8 => Type::DepthStencil(Packing::Depth24Stencil8),
        gl::FLOAT_32_UNSIGNED_INT_24_8_REV => Type::DepthStencil(Packing::Depth32Stencil8),
        gl::BITMAP => Type::Bitmap,
        _ => return None,
    })
}

fn parse_format(format: u32) -> Option<(PixelKind, &'static [Channel])> {
    use PixelKind::{Color, Integer};
    Some(match format {
        gl::RED => (Color, &[R]),
        gl::GREEN => (Color, &[G]),
        gl::BLUE => (Color, &[B]),
        gl::ALPHA => (Color, &[A]),
        gl::RG => (Color, &[R, G]),
        gl::RGB => (Color, &[R, G, B]),
        gl::BGR => (Color, &[B, G, R]),
        gl::RGBA => (Color, &[R, G, B, A]),
        gl::BGRA => (Color, &[B, G, R, A]),
        gl::ABGR_EXT => (Color, &[A, B, G, R]),
        gl::LUMINANCE => (Color, &[L]),
        gl::LUMINANCE_ALPHA => (Color, &[L, A]),
        gl::RED_INTEGER => (Integer, &[R]),
        gl::GREEN_INTEGER => (Integer, &[G]),
        gl::BLUE_INTEGER => (Integer, &[B]),
        gl::ALPHA_INTEGER => (Integer, &[A]),
        gl::RG_INTEGER => (Integer, &[R, G]),
        gl::RGB_INTEGER => (Integer, &[R, G, B]),
        gl::BGR_INTEGER => (Integer, &[B, G, R]),
        gl::RGBA_INTEGER => (Integer, &[R, G, B, A]),
        gl::BGRA_INTEGER => (Integer, &[B, G, R, A]),
        gl::LUMINANCE_INTEGER_EXT => (Integer, &[L]),
        gl::LUMINANCE_ALPHA_INTEGER_EXT => (Integer, &[L, A]),
        gl::COLOR_INDEX => (PixelKind::ColorIndex, &[]),
        gl::DEPTH_COMPONENT => (PixelKind::Depth, &[]),
        gl::STENCIL_INDEX => (PixelKind::Stencil, &[]),
        gl::DEPTH_STENCIL => (PixelKind::DepthStencil, &[]),
        _ => return None,
    })
}

impl PixelFormat {
    /// The pixels of `glBitmap` and `glPolygonStipple`.
    pub const BITMAP: Self =
        Self { format: gl::COLOR_INDEX, ty: gl::BITMAP, kind: PixelKind::ColorIndex, packing: Packing::Bit };

    pub fn new(format: u32, ty: u32) -> Result<Self, PixelError> {
        let (kind, channels) = parse_format(format).ok_or(PixelError::Format)?;
        let color = |encoding| ColorLayout::new(encoding, channels);
        let packing = match (parse_type(ty).ok_or(PixelError::Type)?, kind) {
            (Type::Bitmap, PixelKind::ColorIndex | PixelKind::Stencil) => Packing::Bit,
            (Type::DepthStencil(packing), PixelKind::DepthStencil) => packing,
            (Type::Bitmap, _) | (Type::Scalar(_), PixelKind::DepthStencil) => {
                return Err(PixelError::TypeForFormat);
            }
            (Type::Scalar(scalar), PixelKind::Integer) if scalar.is_float() => {
                return Err(PixelError::TypeForFormat);
            }
            (Type::Scalar(scalar), _) if channels.is_empty() => Packing::Single(scalar),
            (Type::Scalar(scalar), _) => Packing::Color(color(Encoding::Array(scalar))),
            (Type::Rgb(encoding), _) if format == gl::RGB => Packing::Color(color(encoding)),
            (Type::Packed(widths, first_is_low), _)
                if widths.len() == channels.len() && channels != [B, G, R] =>
            {
                let layout = color(Encoding::Packed(widths));
                Packing::Color(if first_is_low { layout } else { layout.reversed() })
            }
            _ => return Err(PixelError::Mismatch),
        };
        Ok(Self { format, ty, kind, packing })
    }

    pub(crate) fn natural(internal: &InternalFormat) -> Self {
        let (normalized, integer) = match internal.base {
            Base::Alpha => (gl::ALPHA, gl::ALPHA_INTEGER),
            Base::Luminance => (gl::LUMINANCE, gl::LUMINANCE_INTEGER_EXT),
            Base::LuminanceAlpha => (gl::LUMINANCE_ALPHA, gl::LUMINANCE_ALPHA_INTEGER_EXT),
            Base::Red | Base::Intensity => (gl::RED, gl::RED_INTEGER),
            Base::Rg => (gl::RG, gl::RG_INTEGER),
            Base::Rgb => (gl::RGB, gl::RGB_INTEGER),
            base => (base.gl(), gl::RGBA_INTEGER),
        };
        let storage = internal.storage.decoded();
        let ty = match storage {
            Storage::Rgb565Unorm => gl::UNSIGNED_SHORT_5_6_5,
            Storage::Rgba4Unorm => gl::UNSIGNED_SHORT_4_4_4_4,
            Storage::Rgb5A1Unorm => gl::UNSIGNED_SHORT_5_5_5_1,
            Storage::Rgb10A2Unorm if internal.base == Base::Rgb => gl::UNSIGNED_SHORT,
            Storage::Rgb10A2Unorm | Storage::Rgb10A2Uint => gl::UNSIGNED_INT_2_10_10_10_REV,
            Storage::Rg11B10Float => gl::UNSIGNED_INT_10F_11F_11F_REV,
            Storage::Rgb9E5Float => gl::UNSIGNED_INT_5_9_9_9_REV,
            Storage::D16Unorm => gl::UNSIGNED_SHORT,
            Storage::D24Unorm => gl::UNSIGNED_INT,
            Storage::D24UnormS8 => gl::UNSIGNED_INT_24_8,
            Storage::D32FloatS8 => gl::FLOAT_32_UNSIGNED_INT_24_8_REV,
            _ => match (storage.numeric(), storage.color_layout().map(|layout| layout.word_bytes())) {
                (Numeric::Float, Some(2)) => gl::HALF_FLOAT,
                (Numeric::Float, _) => gl::FLOAT,
                (Numeric::Snorm | Numeric::Sint, Some(1)) => gl::BYTE,
                (Numeric::Snorm | Numeric::Sint, Some(2)) => gl::SHORT,
                (Numeric::Snorm | Numeric::Sint, _) => gl::INT,
                (_, Some(2)) => gl::UNSIGNED_SHORT,
                (_, Some(4)) => gl::UNSIGNED_INT,
                _ => gl::UNSIGNED_BYTE,
            },
        };
        Self::new(if internal.is_integer() { integer } else { normalized }, ty)
            .expect("a test walks the table to show that every format has a valid pair")
    }

    /// The bits of one pixel.
    pub fn bits(&self) -> usize {
        match self.packing {
            Packing::Color(layout) => layout.bytes() * 8,
            Packing::Single(scalar) => scalar.bytes() * 8,
            Packing::Bit => 1,
            Packing::Depth24Stencil8 => 32,
            Packing::Depth32Stencil8 => 64,
        }
    }

    /// The bytes of the machine type that the pixels are made of.
    pub fn word_bytes(&self) -> usize {
        match self.packing {
            Packing::Color(layout) => layout.word_bytes(),
            _ => self.bits().div_ceil(8).min(4),
        }
    }

    /// Whether the type is one of the floating-point ones.
    pub fn is_float(&self) -> bool {
        match self.packing {
            Packing::Color(ColorLayout { encoding: Encoding::Array(scalar), .. })
            | Packing::Single(scalar) => scalar.is_float(),
            Packing::Color(layout) => !layout.is_unsigned_normalized(),
            _ => false,
        }
    }

    pub fn aspects(&self) -> &'static [Aspect] {
        match self.kind {
            PixelKind::Depth => Base::Depth,
            PixelKind::Stencil => Base::Stencil,
            PixelKind::DepthStencil => Base::DepthStencil,
            _ => Base::Rgba,
        }
        .aspects()
    }
}
