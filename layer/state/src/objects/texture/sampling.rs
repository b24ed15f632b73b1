//! The parameters that textures and sampler objects have in common.

use verglas_vulkan::{Filter, SamplerAddressMode, SamplerMipmapMode, SamplerReductionMode};

use super::Target;
use crate::objects::comparison::Comparison;
use crate::prelude::*;

gl_enum! {
    pub(super) enum MinFilter: "a minifying filter" {
        Nearest = NEAREST,
        Linear = LINEAR,
        NearestMipmapNearest = NEAREST_MIPMAP_NEAREST,
        LinearMipmapNearest = LINEAR_MIPMAP_NEAREST,
        NearestMipmapLinear = NEAREST_MIPMAP_LINEAR,
        LinearMipmapLinear = LINEAR_MIPMAP_LINEAR,
    }
}

impl MinFilter {
    /// How texels are chosen within a level, and how levels are.
    pub fn parts(self) -> (Filter, Option<SamplerMipmapMode>) {
        match self {
            Self::Nearest => (Filter::NEAREST, None),
            Self::Linear => (Filter::LINEAR, None),
            Self::NearestMipmapNearest => (Filter::NEAREST, Some(SamplerMipmapMode::NEAREST)),
            Self::LinearMipmapNearest => (Filter::LINEAR, Some(SamplerMipmapMode::NEAREST)),
            Self::NearestMipmapLinear => (Filter::NEAREST, Some(SamplerMipmapMode::LINEAR)),
            Self::LinearMipmapLinear => (Filter::LINEAR, Some(SamplerMipmapMode::LINEAR)),
        }
    }
}

gl_enum! {
    pub(super) enum MagFilter: "a magnifying filter" => Filter {
        Nearest = NEAREST => NEAREST,
        Linear = LINEAR => LINEAR,
    }
}

gl_enum! {
    pub(super) enum Wrap: "a wrap mode" => SamplerAddressMode {
        Repeat = REPEAT => REPEAT,
        MirroredRepeat = MIRRORED_REPEAT => MIRRORED_REPEAT,
        // With the nearest texel alone, `GL_CLAMP` never reaches the border.
        Clamp = CLAMP => CLAMP_TO_EDGE,
        ClampToEdge = CLAMP_TO_EDGE => CLAMP_TO_EDGE,
        ClampToBorder = CLAMP_TO_BORDER => CLAMP_TO_BORDER,
        MirrorClampToEdge = MIRROR_CLAMP_TO_EDGE => MIRROR_CLAMP_TO_EDGE,
    }
}

gl_enum! {
    pub(super) enum CompareMode: "a comparison mode" {
        None = NONE,
        Reference = COMPARE_REF_TO_TEXTURE,
    }
}

gl_enum! {
    pub(super) enum SrgbDecode: "an sRGB decoding mode" {
        Decode = DECODE_EXT,
        Skip = SKIP_DECODE_EXT,
    }
}

gl_enum! {
    pub(super) enum Reduction: "a reduction mode" => SamplerReductionMode {
        WeightedAverage = WEIGHTED_AVERAGE_ARB => WEIGHTED_AVERAGE,
        Min = MIN => MIN,
        Max = MAX => MAX,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sampling {
    pub min_filter: MinFilter,
    pub mag_filter: MagFilter,
    pub wrap: [Wrap; 3],
    pub compare_mode: CompareMode,
    pub compare_function: Comparison,
    pub srgb_decode: SrgbDecode,
    pub reduction: Reduction,
    pub is_seamless: bool,
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub max_anisotropy: f32,
    /// The bits of floats or of integers, whichever were given.
    pub border: [u32; 4],
}

/// How a command gives or wants the border colour.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BorderForm {
    Float,
    /// Held to [0, 1].
    Clamped,
    /// Unconverted.
    Integer,
}

impl Sampling {
    pub const INITIAL: Self = Self {
        min_filter: MinFilter::NearestMipmapLinear,
        mag_filter: MagFilter::Linear,
        wrap: [Wrap::Repeat; 3],
        compare_mode: CompareMode::None,
        compare_function: Comparison::LessOrEqual,
        srgb_decode: SrgbDecode::Decode,
        reduction: Reduction::WeightedAverage,
        is_seamless: false,
        min_lod: -1000.0,
        max_lod: 1000.0,
        lod_bias: 0.0,
        max_anisotropy: 1.0,
        border: [0; 4],
    };

    pub fn for_target(target: Target) -> Self {
        let clamped = Self { min_filter: MinFilter::Linear, wrap: [Wrap::ClampToEdge; 3], ..Self::INITIAL };
        match target {
            Target::Rectangle | Target::External => clamped,
            _ if target.is_multisample() => {
                Self { min_filter: MinFilter::Nearest, mag_filter: MagFilter::Nearest, ..clamped }
            }
            _ => Self::INITIAL,
        }
    }

    pub fn uses_mipmaps(&self) -> bool {
        self.min_filter.parts().1.is_some()
    }

    /// Whether a look-up may mix texels.
    pub fn blends(&self) -> bool {
        self.mag_filter != MagFilter::Nearest
            || !matches!(self.min_filter, MinFilter::Nearest | MinFilter::NearestMipmapNearest)
    }

    /// Sets a parameter, and says whether `name` is one of these.
    pub fn set(&mut self, ctx: &Context, name: u32, value: Parameter, border: BorderForm) -> Result<bool> {
        match name {
            gl::TEXTURE_MIN_FILTER => self.min_filter = value.token(ctx)?,
            gl::TEXTURE_MAG_FILTER => self.mag_filter = value.token(ctx)?,
            gl::TEXTURE_WRAP_S => self.wrap[0] = value.token(ctx)?,
            gl::TEXTURE_WRAP_T => self.wrap[1] = value.token(ctx)?,
            gl::TEXTURE_WRAP_R => self.wrap[2] = value.token(ctx)?,
            gl::TEXTURE_COMPARE_MODE => self.compare_mode = value.token(ctx)?,
            gl::TEXTURE_COMPARE_FUNC => self.compare_function = value.token(ctx)?,
            gl::TEXTURE_SRGB_DECODE_EXT => self.srgb_decode = value.token(ctx)?,
            gl::TEXTURE_REDUCTION_MODE_ARB => self.reduction = value.token(ctx)?,
            gl::TEXTURE_CUBE_MAP_SEAMLESS => self.is_seamless = value.boolean()?,
            gl::TEXTURE_MIN_LOD => self.min_lod = value.float()?,
            gl::TEXTURE_MAX_LOD => self.max_lod = value.float()?,
            gl::TEXTURE_LOD_BIAS => self.lod_bias = value.float()?,
            gl::TEXTURE_MAX_ANISOTROPY => {
                let ratio = value.float()?;
                ensure!(ratio >= 1.0, InvalidValue, "the anisotropy is {ratio}, and must be at least 1");
                self.max_anisotropy = ratio.min(ctx.device.limits().core.max_sampler_anisotropy);
            }
            gl::TEXTURE_BORDER_COLOR if value.is_scalar() && !ctx.is_compatibility() => return Ok(false),
            gl::TEXTURE_BORDER_COLOR if border == BorderForm::Integer => {
                self.border = value.ints()?.map(i32::cast_unsigned)
            }
            gl::TEXTURE_BORDER_COLOR => self.border = value.color()?.map(f32::to_bits),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn get(&self, name: u32, border: BorderForm) -> Option<Value> {
        Some(match name {
            gl::TEXTURE_MIN_FILTER => self.min_filter.into(),
            gl::TEXTURE_MAG_FILTER => self.mag_filter.into(),
            gl::TEXTURE_WRAP_S => self.wrap[0].into(),
            gl::TEXTURE_WRAP_T => self.wrap[1].into(),
            gl::TEXTURE_WRAP_R => self.wrap[2].into(),
            gl::TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            gl::TEXTURE_COMPARE_FUNC => self.compare_function.into(),
            gl::TEXTURE_SRGB_DECODE_EXT => self.srgb_decode.into(),
            gl::TEXTURE_REDUCTION_MODE_ARB => self.reduction.into(),
            gl::TEXTURE_CUBE_MAP_SEAMLESS => self.is_seamless.into(),
            gl::TEXTURE_MIN_LOD => self.min_lod.into(),
            gl::TEXTURE_MAX_LOD => self.max_lod.into(),
            gl::TEXTURE_LOD_BIAS => self.lod_bias.into(),
            gl::TEXTURE_MAX_ANISOTROPY => self.max_anisotropy.into(),
            // Like tokens, these come back bit for bit in either integer type.
            gl::TEXTURE_BORDER_COLOR if border == BorderForm::Integer => Value::tokens(self.border),
            gl::TEXTURE_BORDER_COLOR if border == BorderForm::Clamped => {
                Value::normalized(self.border.map(|bits| f32::from_bits(bits).clamp(0.0, 1.0)))
            }
            gl::TEXTURE_BORDER_COLOR => Value::normalized(self.border.map(f32::from_bits)),
            _ => return None,
        })
    }
}
