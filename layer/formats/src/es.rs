//! ES converts far less than desktop GL: it lists the client pixels that each internal format takes.

use crate::{Base, InternalFormat, PixelFormat, Traits};
use verglas_abi::gl::*;

/// Format, type, and the sized format that they imply when the internal format just repeats the format.
const UNSIZED: &[(u32, u32, u32)] = &[
    (RGBA, UNSIGNED_BYTE, RGBA8),
    (RGBA, UNSIGNED_SHORT_4_4_4_4, RGBA4),
    (RGBA, UNSIGNED_SHORT_5_5_5_1, RGB5_A1),
    (RGBA, UNSIGNED_INT_2_10_10_10_REV, RGB10_A2),
    (RGBA, HALF_FLOAT, RGBA16F),
    (RGBA, FLOAT, RGBA32F),
    (RGB, UNSIGNED_BYTE, RGB8),
    (RGB, UNSIGNED_SHORT_5_6_5, RGB565),
    (RGB, HALF_FLOAT, RGB16F),
    (RGB, FLOAT, RGB32F),
    (RG, UNSIGNED_BYTE, RG8),
    (RG, HALF_FLOAT, RG16F),
    (RG, FLOAT, RG32F),
    (RED, UNSIGNED_BYTE, R8),
    (RED, HALF_FLOAT, R16F),
    (RED, FLOAT, R32F),
    (BGRA, UNSIGNED_BYTE, BGRA8_EXT),
    (LUMINANCE_ALPHA, UNSIGNED_BYTE, LUMINANCE8_ALPHA8),
    (LUMINANCE_ALPHA, HALF_FLOAT, LUMINANCE_ALPHA16F_ARB),
    (LUMINANCE_ALPHA, FLOAT, LUMINANCE_ALPHA32F_ARB),
    (LUMINANCE, UNSIGNED_BYTE, LUMINANCE8),
    (LUMINANCE, HALF_FLOAT, LUMINANCE16F_ARB),
    (LUMINANCE, FLOAT, LUMINANCE32F_ARB),
    (ALPHA, UNSIGNED_BYTE, ALPHA8),
    (ALPHA, HALF_FLOAT, ALPHA16F_ARB),
    (ALPHA, FLOAT, ALPHA32F_ARB),
    (DEPTH_COMPONENT, UNSIGNED_SHORT, DEPTH_COMPONENT16),
    (DEPTH_COMPONENT, UNSIGNED_INT, DEPTH_COMPONENT24),
    (DEPTH_STENCIL, UNSIGNED_INT_24_8, DEPTH24_STENCIL8),
];

/// The types that a sized format takes beside its natural one.
const FURTHER_TYPES: &[(u32, &[u32])] = &[
    (RGBA4, &[UNSIGNED_BYTE]),
    (RGB5_A1, &[UNSIGNED_BYTE, UNSIGNED_INT_2_10_10_10_REV]),
    (RGB565, &[UNSIGNED_BYTE]),
    (R11F_G11F_B10F, &[HALF_FLOAT, FLOAT]),
    (RGB9_E5, &[HALF_FLOAT, FLOAT]),
    (DEPTH_COMPONENT16, &[UNSIGNED_INT]),
];

fn canonical_type(pixels: &PixelFormat) -> u32 {
    if pixels.ty == HALF_FLOAT_OES { HALF_FLOAT } else { pixels.ty }
}

/// The format that an image gets when it is defined as `internal` from `pixels`, if ES allows the pair.
pub fn effective(internal: &'static InternalFormat, pixels: &PixelFormat) -> Option<&'static InternalFormat> {
    let ty = canonical_type(pixels);
    let sized = match (internal.gl, pixels.format, ty) {
        _ if internal.is_sized() => return accepts(internal, pixels).then_some(internal),
        (SRGB, RGB, UNSIGNED_BYTE) => SRGB8,
        (SRGB_ALPHA, RGBA, UNSIGNED_BYTE) => SRGB8_ALPHA8,
        (token, format, _) if token == format => UNSIZED.iter().find(|row| (row.0, row.1) == (format, ty))?.2,
        _ => return None,
    };
    InternalFormat::from_gl(sized)
}

/// Whether an image of a sized format can be filled from `pixels`.
pub fn accepts(internal: &InternalFormat, pixels: &PixelFormat) -> bool {
    let natural = internal.natural_pixels();
    let ty = canonical_type(pixels);
    let further = FURTHER_TYPES.iter().any(|(token, types)| *token == internal.gl && types.contains(&ty));
    let format =
        if internal.is(Traits::ES_ONLY) && internal.base == Base::Rgba { BGRA } else { natural.format };
    pixels.format == format && (ty == natural.ty || further || (natural.ty == HALF_FLOAT && ty == FLOAT))
}
