//! Every internal format of GL and ES.
//!
//! A row gives the token, the base format, the preferred storage, the [`Traits`] and the codec. Formats
//! with alpha are stored with four channels, so that alpha lies where rendering, blending, blits and
//! border colours expect it.

use crate::Codec::*;
use crate::{Base, InternalFormat, Storage, Traits};

/// The registry's tokens, and one that it lacks.
mod gl {
    pub use verglas_abi::gl::*;

    pub use crate::COMPRESSED_LUMINANCE_ALPHA_3DC_ATI;
}

macro_rules! formats {
    (@codec) => { None };
    (@codec $codec:expr) => { Some($codec) };
    ($($token:ident: $base:ident, $storage:ident $(, $($trait:ident)+)? $(=> $codec:expr)?;)*) => {
        pub(crate) static FORMATS: &[InternalFormat] = &[$(InternalFormat {
            gl: gl::$token,
            base: Base::$base,
            storage: Storage::$storage,
            traits: Traits::empty()$($(.union(Traits::$trait))+)?,
            codec: formats!(@codec $($codec)?),
        }),*];
    };
}

formats! {
    // Unsized
    ALPHA: Alpha, Rgba8Unorm, UNSIZED;
    LUMINANCE: Luminance, R8Unorm, UNSIZED;
    LUMINANCE_ALPHA: LuminanceAlpha, Rgba8Unorm, UNSIZED;
    INTENSITY: Intensity, R8Unorm, UNSIZED;
    RED: Red, R8Unorm, UNSIZED RENDER;
    RG: Rg, Rg8Unorm, UNSIZED RENDER;
    RGB: Rgb, Rgba8Unorm, UNSIZED RENDER;
    RGBA: Rgba, Rgba8Unorm, UNSIZED RENDER;
    BGRA: Rgba, Rgba8Unorm, UNSIZED RENDER ES_ONLY;
    SRGB_ALPHA: Rgba, Rgba8Srgb, UNSIZED RENDER;
    SRGB: Rgb, Rgba8Srgb, UNSIZED;
    SLUMINANCE: Luminance, R8Srgb, UNSIZED;
    SLUMINANCE_ALPHA: LuminanceAlpha, Rgba8Srgb, UNSIZED;
    ALPHA_SNORM: Alpha, Rgba8Snorm, UNSIZED;
    LUMINANCE_SNORM: Luminance, R8Snorm, UNSIZED;
    LUMINANCE_ALPHA_SNORM: LuminanceAlpha, Rgba8Snorm, UNSIZED;
    INTENSITY_SNORM: Intensity, R8Snorm, UNSIZED;
    RED_SNORM: Red, R8Snorm, UNSIZED;
    RG_SNORM: Rg, Rg8Snorm, UNSIZED;
    RGB_SNORM: Rgb, Rgba8Snorm, UNSIZED;
    RGBA_SNORM: Rgba, Rgba8Snorm, UNSIZED;

    // Compressed at the implementation's choice, and it chooses not to
    COMPRESSED_ALPHA: Alpha, Rgba8Unorm, UNSIZED GENERIC;
    COMPRESSED_LUMINANCE: Luminance, R8Unorm, UNSIZED GENERIC;
    COMPRESSED_LUMINANCE_ALPHA: LuminanceAlpha, Rgba8Unorm, UNSIZED GENERIC;
    COMPRESSED_INTENSITY: Intensity, R8Unorm, UNSIZED GENERIC;
    COMPRESSED_RED: Red, R8Unorm, UNSIZED GENERIC;
    COMPRESSED_RG: Rg, Rg8Unorm, UNSIZED GENERIC;
    COMPRESSED_RGB: Rgb, Rgba8Unorm, UNSIZED GENERIC;
    COMPRESSED_RGBA: Rgba, Rgba8Unorm, UNSIZED GENERIC;
    COMPRESSED_SRGB: Rgb, Rgba8Srgb, UNSIZED GENERIC;
    COMPRESSED_SRGB_ALPHA: Rgba, Rgba8Srgb, UNSIZED GENERIC;
    COMPRESSED_SLUMINANCE: Luminance, R8Srgb, UNSIZED GENERIC;
    COMPRESSED_SLUMINANCE_ALPHA: LuminanceAlpha, Rgba8Srgb, UNSIZED GENERIC;
    RGB_S3TC: Rgb, Rgba8Unorm, UNSIZED GENERIC;
    RGB4_S3TC: Rgb, Rgba8Unorm, UNSIZED GENERIC;
    RGBA_S3TC: Rgba, Rgba8Unorm, UNSIZED GENERIC;
    RGBA4_S3TC: Rgba, Rgba8Unorm, UNSIZED GENERIC;

    // Red, green, blue and alpha
    R8: Red, R8Unorm, VIEW IMAGE BUFFER RENDER;
    RG8: Rg, Rg8Unorm, VIEW IMAGE BUFFER RENDER;
    RGB8: Rgb, Rgba8Unorm, VIEW RENDER;
    RGBA8: Rgba, Rgba8Unorm, VIEW IMAGE BUFFER RENDER;
    R16: Red, R16Unorm, VIEW IMAGE BUFFER RENDER;
    RG16: Rg, Rg16Unorm, VIEW IMAGE BUFFER RENDER;
    RGB16: Rgb, Rgba16Unorm, VIEW;
    RGBA16: Rgba, Rgba16Unorm, VIEW IMAGE BUFFER RENDER;
    R8_SNORM: Red, R8Snorm, VIEW IMAGE;
    RG8_SNORM: Rg, Rg8Snorm, VIEW IMAGE;
    RGB8_SNORM: Rgb, Rgba8Snorm, VIEW;
    RGBA8_SNORM: Rgba, Rgba8Snorm, VIEW IMAGE;
    R16_SNORM: Red, R16Snorm, VIEW IMAGE;
    RG16_SNORM: Rg, Rg16Snorm, VIEW IMAGE;
    RGB16_SNORM: Rgb, Rgba16Snorm, VIEW;
    RGBA16_SNORM: Rgba, Rgba16Snorm, VIEW IMAGE;
    R16F: Red, R16Float, VIEW IMAGE BUFFER RENDER;
    RG16F: Rg, Rg16Float, VIEW IMAGE BUFFER RENDER;
    RGB16F: Rgb, Rgba16Float, VIEW;
    RGBA16F: Rgba, Rgba16Float, VIEW IMAGE BUFFER RENDER;
    R32F: Red, R32Float, VIEW IMAGE BUFFER RENDER;
    RG32F: Rg, Rg32Float, VIEW IMAGE BUFFER RENDER;
    RGB32F: Rgb, Rgba32Float, VIEW BUFFER;
    RGBA32F: Rgba, Rgba32Float, VIEW IMAGE BUFFER RENDER;
    R8UI: Red, R8Uint, VIEW IMAGE BUFFER RENDER;
    RG8UI: Rg, Rg8Uint, VIEW IMAGE BUFFER RENDER;
    RGB8UI: Rgb, Rgba8Uint, VIEW;
    RGBA8UI: Rgba, Rgba8Uint, VIEW IMAGE BUFFER RENDER;
    R16UI: Red, R16Uint, VIEW IMAGE BUFFER RENDER;
    RG16UI: Rg, Rg16Uint, VIEW IMAGE BUFFER RENDER;
    RGB16UI: Rgb, Rgba16Uint, VIEW;
    RGBA16UI: Rgba, Rgba16Uint, VIEW IMAGE BUFFER RENDER;
    R32UI: Red, R32Uint, VIEW IMAGE BUFFER RENDER;
    RG32UI: Rg, Rg32Uint, VIEW IMAGE BUFFER RENDER;
    RGB32UI: Rgb, Rgba32Uint, VIEW BUFFER;
    RGBA32UI: Rgba, Rgba32Uint, VIEW IMAGE BUFFER RENDER;
    R8I: Red, R8Sint, VIEW IMAGE BUFFER RENDER;
    RG8I: Rg, Rg8Sint, VIEW IMAGE BUFFER RENDER;
    RGB8I: Rgb, Rgba8Sint, VIEW;
    RGBA8I: Rgba, Rgba8Sint, VIEW IMAGE BUFFER RENDER;
    R16I: Red, R16Sint, VIEW IMAGE BUFFER RENDER;
    RG16I: Rg, Rg16Sint, VIEW IMAGE BUFFER RENDER;
    RGB16I: Rgb, Rgba16Sint, VIEW;
    RGBA16I: Rgba, Rgba16Sint, VIEW IMAGE BUFFER RENDER;
    R32I: Red, R32Sint, VIEW IMAGE BUFFER RENDER;
    RG32I: Rg, Rg32Sint, VIEW IMAGE BUFFER RENDER;
    RGB32I: Rgb, Rgba32Sint, VIEW BUFFER;
    RGBA32I: Rgba, Rgba32Sint, VIEW IMAGE BUFFER RENDER;
    SRGB8: Rgb, Rgba8Srgb, VIEW;
    SRGB8_ALPHA8: Rgba, Rgba8Srgb, VIEW RENDER;
    SR8_EXT: Red, R8Srgb, VIEW;
    BGRA8_EXT: Rgba, Rgba8Unorm, RENDER ES_ONLY;
    R3_G3_B2: Rgb, Rgba8Unorm;
    RGB4: Rgb, Rgba8Unorm;
    RGB5: Rgb, Rgba8Unorm;
    RGB565: Rgb, Rgb565Unorm, RENDER;
    RGB10: Rgb, Rgb10A2Unorm;
    RGB12: Rgb, Rgba16Unorm;
    RGBA2: Rgba, Rgba8Unorm;
    RGBA4: Rgba, Rgba4Unorm, RENDER;
    RGB5_A1: Rgba, Rgb5A1Unorm, RENDER;
    RGBA12: Rgba, Rgba16Unorm;
    RGB10_A2: Rgba, Rgb10A2Unorm, VIEW IMAGE RENDER;
    RGB10_A2UI: Rgba, Rgb10A2Uint, VIEW IMAGE RENDER;
    R11F_G11F_B10F: Rgb, Rg11B10Float, VIEW IMAGE RENDER;
    RGB9_E5: Rgb, Rgb9E5Float, VIEW;

    // Alpha, luminance and intensity
    ALPHA4: Alpha, Rgba8Unorm;
    ALPHA8: Alpha, Rgba8Unorm;
    ALPHA12: Alpha, Rgba16Unorm;
    ALPHA16: Alpha, Rgba16Unorm;
    ALPHA8_SNORM: Alpha, Rgba8Snorm;
    ALPHA16_SNORM: Alpha, Rgba16Snorm;
    ALPHA16F_ARB: Alpha, Rgba16Float;
    ALPHA32F_ARB: Alpha, Rgba32Float;
    ALPHA8UI_EXT: Alpha, Rgba8Uint;
    ALPHA16UI_EXT: Alpha, Rgba16Uint;
    ALPHA32UI_EXT: Alpha, Rgba32Uint;
    ALPHA8I_EXT: Alpha, Rgba8Sint;
    ALPHA16I_EXT: Alpha, Rgba16Sint;
    ALPHA32I_EXT: Alpha, Rgba32Sint;
    LUMINANCE4: Luminance, R8Unorm;
    LUMINANCE8: Luminance, R8Unorm;
    LUMINANCE12: Luminance, R16Unorm;
    LUMINANCE16: Luminance, R16Unorm;
    LUMINANCE8_SNORM: Luminance, R8Snorm;
    LUMINANCE16_SNORM: Luminance, R16Snorm;
    LUMINANCE16F_ARB: Luminance, R16Float;
    LUMINANCE32F_ARB: Luminance, R32Float;
    LUMINANCE8UI_EXT: Luminance, R8Uint;
    LUMINANCE16UI_EXT: Luminance, R16Uint;
    LUMINANCE32UI_EXT: Luminance, R32Uint;
    LUMINANCE8I_EXT: Luminance, R8Sint;
    LUMINANCE16I_EXT: Luminance, R16Sint;
    LUMINANCE32I_EXT: Luminance, R32Sint;
    LUMINANCE4_ALPHA4: LuminanceAlpha, Rgba8Unorm;
    LUMINANCE8_ALPHA8: LuminanceAlpha, Rgba8Unorm;
    LUMINANCE12_ALPHA12: LuminanceAlpha, Rgba16Unorm;
    LUMINANCE16_ALPHA16: LuminanceAlpha, Rgba16Unorm;
    LUMINANCE6_ALPHA2: LuminanceAlpha, Rgba8Unorm;
    LUMINANCE12_ALPHA4: LuminanceAlpha, Rgba16Unorm;
    LUMINANCE8_ALPHA8_SNORM: LuminanceAlpha, Rgba8Snorm;
    LUMINANCE16_ALPHA16_SNORM: LuminanceAlpha, Rgba16Snorm;
    LUMINANCE_ALPHA16F_ARB: LuminanceAlpha, Rgba16Float;
    LUMINANCE_ALPHA32F_ARB: LuminanceAlpha, Rgba32Float;
    LUMINANCE_ALPHA8UI_EXT: LuminanceAlpha, Rgba8Uint;
    LUMINANCE_ALPHA16UI_EXT: LuminanceAlpha, Rgba16Uint;
    LUMINANCE_ALPHA32UI_EXT: LuminanceAlpha, Rgba32Uint;
    LUMINANCE_ALPHA8I_EXT: LuminanceAlpha, Rgba8Sint;
    LUMINANCE_ALPHA16I_EXT: LuminanceAlpha, Rgba16Sint;
    LUMINANCE_ALPHA32I_EXT: LuminanceAlpha, Rgba32Sint;
    INTENSITY4: Intensity, R8Unorm;
    INTENSITY8: Intensity, R8Unorm;
    INTENSITY12: Intensity, R16Unorm;
    INTENSITY16: Intensity, R16Unorm;
    INTENSITY8_SNORM: Intensity, R8Snorm;
    INTENSITY16_SNORM: Intensity, R16Snorm;
    INTENSITY16F_ARB: Intensity, R16Float;
    INTENSITY32F_ARB: Intensity, R32Float;
    INTENSITY8UI_EXT: Intensity, R8Uint;
    INTENSITY16UI_EXT: Intensity, R16Uint;
    INTENSITY32UI_EXT: Intensity, R32Uint;
    INTENSITY8I_EXT: Intensity, R8Sint;
    INTENSITY16I_EXT: Intensity, R16Sint;
    INTENSITY32I_EXT: Intensity, R32Sint;
    SLUMINANCE8: Luminance, R8Srgb;
    SLUMINANCE8_ALPHA8: LuminanceAlpha, Rgba8Srgb;

    // Depth and stencil
    DEPTH_COMPONENT: Depth, D24Unorm, UNSIZED RENDER;
    DEPTH_COMPONENT16: Depth, D16Unorm, RENDER;
    DEPTH_COMPONENT24: Depth, D24Unorm, RENDER;
    DEPTH_COMPONENT32: Depth, D24Unorm, RENDER;
    DEPTH_COMPONENT32F: Depth, D32Float, RENDER;
    DEPTH_STENCIL: DepthStencil, D24UnormS8, UNSIZED RENDER;
    DEPTH24_STENCIL8: DepthStencil, D24UnormS8, RENDER;
    DEPTH32F_STENCIL8: DepthStencil, D32FloatS8, RENDER;
    STENCIL_INDEX: Stencil, S8Uint, UNSIZED RENDER;
    STENCIL_INDEX1: Stencil, S8Uint, RENDER;
    STENCIL_INDEX4: Stencil, S8Uint, RENDER;
    STENCIL_INDEX8: Stencil, S8Uint, RENDER;
    STENCIL_INDEX16: Stencil, S8Uint, RENDER;

    // Block-compressed
    COMPRESSED_RGB_S3TC_DXT1_EXT: Rgb, Bc1RgbUnorm => Dxt1;
    COMPRESSED_SRGB_S3TC_DXT1_EXT: Rgb, Bc1RgbSrgb => Dxt1;
    COMPRESSED_RGBA_S3TC_DXT1_EXT: Rgba, Bc1RgbaUnorm => Dxt1Alpha;
    COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT: Rgba, Bc1RgbaSrgb => Dxt1Alpha;
    COMPRESSED_RGBA_S3TC_DXT3_EXT: Rgba, Bc2Unorm => Dxt3;
    COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT: Rgba, Bc2Srgb => Dxt3;
    COMPRESSED_RGBA_S3TC_DXT5_EXT: Rgba, Bc3Unorm => Dxt5;
    COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT: Rgba, Bc3Srgb => Dxt5;
    COMPRESSED_RED_RGTC1: Red, Bc4Unorm => Rgtc1 { signed: false };
    COMPRESSED_SIGNED_RED_RGTC1: Red, Bc4Snorm => Rgtc1 { signed: true };
    COMPRESSED_RG_RGTC2: Rg, Bc5Unorm => Rgtc2 { signed: false };
    COMPRESSED_SIGNED_RG_RGTC2: Rg, Bc5Snorm => Rgtc2 { signed: true };
    COMPRESSED_LUMINANCE_LATC1_EXT: Luminance, Bc4Unorm => Rgtc1 { signed: false };
    COMPRESSED_SIGNED_LUMINANCE_LATC1_EXT: Luminance, Bc4Snorm => Rgtc1 { signed: true };
    COMPRESSED_LUMINANCE_ALPHA_LATC2_EXT: LuminanceAlpha, Rgba8Unorm => Latc2 { signed: false };
    COMPRESSED_LUMINANCE_ALPHA_3DC_ATI: LuminanceAlpha, Rgba8Unorm => Latc2 { signed: false };
    COMPRESSED_SIGNED_LUMINANCE_ALPHA_LATC2_EXT: LuminanceAlpha, Rgba8Snorm => Latc2 { signed: true };
    COMPRESSED_RGBA_BPTC_UNORM: Rgba, Bc7Unorm => Bptc;
    COMPRESSED_SRGB_ALPHA_BPTC_UNORM: Rgba, Bc7Srgb => Bptc;
    COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT: Rgb, Bc6hUfloat => BptcFloat { signed: false };
    COMPRESSED_RGB_BPTC_SIGNED_FLOAT: Rgb, Bc6hSfloat => BptcFloat { signed: true };
    ETC1_RGB8_OES: Rgb, Etc2RgbUnorm, ES_ONLY => Etc2;
    COMPRESSED_RGB8_ETC2: Rgb, Etc2RgbUnorm => Etc2;
    COMPRESSED_SRGB8_ETC2: Rgb, Etc2RgbSrgb => Etc2;
    COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2: Rgba, Etc2RgbA1Unorm => Etc2Punchthrough;
    COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2: Rgba, Etc2RgbA1Srgb => Etc2Punchthrough;
    COMPRESSED_RGBA8_ETC2_EAC: Rgba, Etc2RgbaUnorm => Etc2Alpha;
    COMPRESSED_SRGB8_ALPHA8_ETC2_EAC: Rgba, Etc2RgbaSrgb => Etc2Alpha;
    COMPRESSED_R11_EAC: Red, EacRUnorm => Eac1 { signed: false };
    COMPRESSED_SIGNED_R11_EAC: Red, EacRSnorm => Eac1 { signed: true };
    COMPRESSED_RG11_EAC: Rg, EacRgUnorm => Eac2 { signed: false };
    COMPRESSED_SIGNED_RG11_EAC: Rg, EacRgSnorm => Eac2 { signed: true };
    COMPRESSED_RGBA_ASTC_4x4: Rgba, Astc4x4Unorm => Astc(4, 4);
    COMPRESSED_SRGB8_ALPHA8_ASTC_4x4: Rgba, Astc4x4Srgb => Astc(4, 4);
    COMPRESSED_RGBA_ASTC_5x4: Rgba, Astc5x4Unorm => Astc(5, 4);
    COMPRESSED_SRGB8_ALPHA8_ASTC_5x4: Rgba, Astc5x4Srgb => Astc(5, 4);
    COMPRESSED_RGBA_ASTC_5x5: Rgba, Astc5x5Unorm => Astc(5, 5);
    COMPRESSED_SRGB8_ALPHA8_ASTC_5x5: Rgba, Astc5x5Srgb => Astc(5, 5);
    COMPRESSED_RGBA_ASTC_6x5: Rgba, Astc6x5Unorm => Astc(6, 5);
    COMPRESSED_SRGB8_ALPHA8_ASTC_6x5: Rgba, Astc6x5Srgb => Astc(6, 5);
    COMPRESSED_RGBA_ASTC_6x6: Rgba, Astc6x6Unorm => Astc(6, 6);
    COMPRESSED_SRGB8_ALPHA8_ASTC_6x6: Rgba, Astc6x6Srgb => Astc(6, 6);
    COMPRESSED_RGBA_ASTC_8x5: Rgba, Astc8x5Unorm => Astc(8, 5);
    COMPRESSED_SRGB8_ALPHA8_ASTC_8x5: Rgba, Astc8x5Srgb => Astc(8, 5);
    COMPRESSED_RGBA_ASTC_8x6: Rgba, Astc8x6Unorm => Astc(8, 6);
    COMPRESSED_SRGB8_ALPHA8_ASTC_8x6: Rgba, Astc8x6Srgb => Astc(8, 6);
    COMPRESSED_RGBA_ASTC_8x8: Rgba, Astc8x8Unorm => Astc(8, 8);
    COMPRESSED_SRGB8_ALPHA8_ASTC_8x8: Rgba, Astc8x8Srgb => Astc(8, 8);
    COMPRESSED_RGBA_ASTC_10x5: Rgba, Astc10x5Unorm => Astc(10, 5);
    COMPRESSED_SRGB8_ALPHA8_ASTC_10x5: Rgba, Astc10x5Srgb => Astc(10, 5);
    COMPRESSED_RGBA_ASTC_10x6: Rgba, Astc10x6Unorm => Astc(10, 6);
    COMPRESSED_SRGB8_ALPHA8_ASTC_10x6: Rgba, Astc10x6Srgb => Astc(10, 6);
    COMPRESSED_RGBA_ASTC_10x8: Rgba, Astc10x8Unorm => Astc(10, 8);
    COMPRESSED_SRGB8_ALPHA8_ASTC_10x8: Rgba, Astc10x8Srgb => Astc(10, 8);
    COMPRESSED_RGBA_ASTC_10x10: Rgba, Astc10x10Unorm => Astc(10, 10);
    COMPRESSED_SRGB8_ALPHA8_ASTC_10x10: Rgba, Astc10x10Srgb => Astc(10, 10);
    COMPRESSED_RGBA_ASTC_12x10: Rgba, Astc12x10Unorm => Astc(12, 10);
    COMPRESSED_SRGB8_ALPHA8_ASTC_12x10: Rgba, Astc12x10Srgb => Astc(12, 10);
    COMPRESSED_RGBA_ASTC_12x12: Rgba, Astc12x12Unorm => Astc(12, 12);
    COMPRESSED_SRGB8_ALPHA8_ASTC_12x12: Rgba, Astc12x12Srgb => Astc(12, 12);
}
