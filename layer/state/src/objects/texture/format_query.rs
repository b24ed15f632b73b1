//! `glGetInternalformat`.

use verglas_formats::{Base, Codec, Component, InternalFormat, Storage, TexelFormat, Traits, ViewClass};
use verglas_vulkan::FormatFeatureFlags;

use super::format::{can_render, format_for, supports, unknown_format};
use super::level_query::shared_exponent_bits;
use super::parameter::unknown_parameter;
use super::{Target, internal_format, is_renderable, limits, mipmap, sample_counts};
use crate::ErrorCode;
use crate::prelude::*;

/// In the order of the `GL_INTERNALFORMAT_*_SIZE` and `GL_INTERNALFORMAT_*_TYPE` tokens.
const COMPONENTS: [Component; 6] = [
    Component::Red,
    Component::Green,
    Component::Blue,
    Component::Alpha,
    Component::Depth,
    Component::Stencil,
];

/// A format, in a kind of object that can have it.
struct Resource<'a> {
    ctx: &'a Context,
    /// `None` for a renderbuffer.
    target: Option<Target>,
    format: TexelFormat,
}

pub fn query_format<T: Queried>(
    ctx: &mut Context,
    target: u32,
    token: u32,
    name: u32,
    capacity: i32,
    out: Out<T>,
) -> Result<()> {
    let is_full = ctx.has(Extension::ARB_internalformat_query2);
    let texture_target: Option<Target> =
        (target != gl::RENDERBUFFER).then(|| ctx.decode("target", target)).transpose()?;
    let has_samples = texture_target.is_none_or(Target::is_multisample);
    ensure!(is_full || has_samples, InvalidEnum, "target is {}, which has no samples", EnumName(target));
    let internal = internal_format(ctx, token);
    if !is_full && !internal.is_some_and(|format| is_renderable(ctx, format)) {
        return Err(unknown_format(ErrorCode::InvalidEnum, token));
    }
    let is_known = match name {
        gl::SAMPLES | gl::NUM_SAMPLE_COUNTS => true,
        gl::TEXTURE_COMPRESSED | gl::IMAGE_FORMAT_COMPATIBILITY_TYPE | gl::CLEAR_TEXTURE => is_full,
        gl::TEXTURE_COMPRESSED_BLOCK_WIDTH..=gl::VIEW_COMPATIBILITY_CLASS => is_full,
        gl::INTERNALFORMAT_SUPPORTED..=gl::IMAGE_PIXEL_TYPE => is_full,
        gl::SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST..=gl::SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE => is_full,
        _ => false,
    };
    if !is_known {
        return Err(unknown_parameter(name));
    }
    let capacity: usize = non_negative("count", capacity)?;

    let resource = internal.and_then(|internal| Resource::new(ctx, texture_target, internal));
    let answer = match resource {
        _ if name == gl::SAMPLES => resource.iter().flat_map(Resource::samples).map(i64::from).collect(),
        Some(resource) => vec![resource.answer(name)],
        None => vec![0],
    };
    answer.into_iter().take(capacity).collect::<Value>().write(out);
    Ok(())
}

impl<'a> Resource<'a> {
    fn new(ctx: &'a Context, target: Option<Target>, internal: &'static InternalFormat) -> Option<Self> {
        let format = format_for(ctx, target.unwrap_or(Target::D2), internal).ok()?;
        let resource = Self { ctx, target, format };
        match target {
            None => is_renderable(ctx, internal),
            Some(Target::Buffer) => internal.is(Traits::BUFFER) || internal.legacy_buffer_storage().is_some(),
            Some(target) => !target.is_multisample() || !resource.samples().is_empty(),
        }
        .then_some(resource)
    }

    fn samples(&self) -> Vec<u32> {
        let has_samples = self.target.is_none_or(Target::is_multisample) && self.renders();
        if has_samples { sample_counts(self.ctx, self.format) } else { Vec::new() }
    }

    fn renders(&self) -> bool {
        self.target != Some(Target::Buffer)
            && is_renderable(self.ctx, self.format.internal)
            && self.can(can_render)
    }

    fn can(&self, ability: impl Fn(&Context, Storage) -> bool) -> bool {
        ability(self.ctx, self.format.storage)
    }

    fn has(&self, features: FormatFeatureFlags) -> bool {
        self.can(|ctx, storage| supports(ctx, storage, features))
    }

    fn is_texture(&self, rule: impl FnOnce(Target) -> bool) -> bool {
        self.target.is_some_and(rule)
    }

    /// The largest sizes, in the order that commands take them. An axis that the target lacks has 0.
    fn max_size(&self) -> [i64; 3] {
        let target = self.target.unwrap_or(Target::D2);
        let size = target.transpose(target.max_size(self.ctx));
        std::array::from_fn(|axis| if axis < target.dimensions() { size[axis].into() } else { 0 })
    }

    /// Every answer for a resource that lacks the thing asked about is 0: `GL_NONE` or `GL_FALSE`.
    fn answer(&self, name: u32) -> i64 {
        match name {
            gl::NUM_SAMPLE_COUNTS => self.samples().len() as i64,
            gl::MAX_WIDTH..=gl::MAX_DEPTH => self.max_size()[(name - gl::MAX_WIDTH) as usize],
            gl::MAX_LAYERS if self.is_texture(Target::is_array) => limits::max_layers(self.ctx).into(),
            gl::MAX_COMBINED_DIMENSIONS => {
                let samples =
                    self.samples().first().filter(|_| self.target.is_some()).map_or(1, |&most| most);
                let faces = if self.is_texture(Target::is_cube) { 6 } else { 1 };
                self.max_size().iter().map(|&side| side.max(1)).product::<i64>() * i64::from(samples * faces)
            }
            _ if self.is_supported(name) => gl::FULL_SUPPORT.into(),
            _ if self.is_true(name) => 1,
            _ => self.property(name).unwrap_or(0).into(),
        }
    }

    fn is_true(&self, name: u32) -> bool {
        let base = self.format.base();
        match name {
            gl::INTERNALFORMAT_SUPPORTED => true,
            gl::COLOR_COMPONENTS => base.is_color(),
            gl::DEPTH_COMPONENTS => base.has(Component::Depth),
            gl::STENCIL_COMPONENTS => base.has(Component::Stencil),
            gl::COLOR_RENDERABLE..=gl::STENCIL_RENDERABLE => {
                self.renders() && self.is_true(name - gl::COLOR_RENDERABLE + gl::COLOR_COMPONENTS)
            }
            gl::MIPMAP => self.is_texture(Target::has_mipmaps),
            gl::TEXTURE_COMPRESSED => self.format.internal.codec.is_some(),
            _ => false,
        }
    }

    fn is_image(&self) -> bool {
        self.target.is_some() && self.format.internal.is(Traits::IMAGE)
    }

    fn is_supported(&self, name: u32) -> bool {
        let internal = self.format.internal;
        let is_filtered = self.is_texture(Target::takes_pixels);
        let gathers = is_filtered && self.is_texture(|target| target.axes() == 2);
        let has_depth = internal.base.has(Component::Depth);
        match name {
            gl::FRAMEBUFFER_RENDERABLE | gl::READ_PIXELS => self.renders(),
            gl::FRAMEBUFFER_RENDERABLE_LAYERED => self.renders() && self.is_texture(Target::is_layered),
            gl::FRAMEBUFFER_BLEND => self.renders() && self.has(FormatFeatureFlags::COLOR_ATTACHMENT_BLEND),
            gl::MANUAL_GENERATE_MIPMAP => {
                self.is_texture(Target::has_mipmaps) && mipmap::can_reduce(self.format)
            }
            gl::AUTO_GENERATE_MIPMAP => {
                self.ctx.is_compatibility() && self.is_supported(gl::MANUAL_GENERATE_MIPMAP)
            }
            gl::SRGB_READ | gl::SRGB_DECODE_ARB => self.target.is_some() && internal.is_srgb(),
            gl::SRGB_WRITE => self.renders() && internal.is_srgb(),
            gl::FILTER => {
                is_filtered
                    && internal.base != Base::Stencil
                    && self.has(FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
            }
            gl::VERTEX_TEXTURE..=gl::COMPUTE_TEXTURE => self.target.is_some(),
            gl::TEXTURE_SHADOW => is_filtered && has_depth,
            gl::TEXTURE_GATHER => gathers,
            gl::TEXTURE_GATHER_SHADOW => gathers && has_depth,
            gl::SHADER_IMAGE_LOAD | gl::SHADER_IMAGE_STORE => {
                self.is_image() && self.has(FormatFeatureFlags::STORAGE_IMAGE)
            }
            gl::SHADER_IMAGE_ATOMIC => self.is_image() && matches!(internal.gl, gl::R32I | gl::R32UI),
            gl::CLEAR_BUFFER => self.target == Some(Target::Buffer),
            gl::CLEAR_TEXTURE => {
                self.is_texture(|target| target != Target::Buffer) && internal.codec.is_none()
            }
            gl::TEXTURE_VIEW => self.is_texture(|target| target != Target::Buffer) && internal.is_sized(),
            _ => false,
        }
    }

    fn property(&self, name: u32) -> Option<u32> {
        let internal = self.format.internal;
        let pixels = internal.natural_pixels();
        let takes_pixels = self.is_texture(Target::takes_pixels);
        Some(match name {
            gl::INTERNALFORMAT_PREFERRED => internal.gl,
            gl::INTERNALFORMAT_RED_SIZE..=gl::INTERNALFORMAT_STENCIL_SIZE => {
                internal.bits(COMPONENTS[(name - gl::INTERNALFORMAT_RED_SIZE) as usize])
            }
            gl::INTERNALFORMAT_SHARED_SIZE => shared_exponent_bits(internal),
            gl::INTERNALFORMAT_RED_TYPE..=gl::INTERNALFORMAT_STENCIL_TYPE => {
                internal.component_type(COMPONENTS[(name - gl::INTERNALFORMAT_RED_TYPE) as usize])
            }
            gl::READ_PIXELS_FORMAT if self.renders() => pixels.format,
            gl::READ_PIXELS_TYPE if self.renders() => pixels.ty,
            gl::TEXTURE_IMAGE_FORMAT | gl::GET_TEXTURE_IMAGE_FORMAT if takes_pixels => pixels.format,
            gl::TEXTURE_IMAGE_TYPE | gl::GET_TEXTURE_IMAGE_TYPE if takes_pixels => pixels.ty,
            gl::COLOR_ENCODING if internal.is_srgb() => gl::SRGB,
            gl::COLOR_ENCODING if internal.base.is_color() => gl::LINEAR,
            gl::IMAGE_TEXEL_SIZE if self.is_image() => internal.texel_bits(),
            gl::IMAGE_COMPATIBILITY_CLASS if self.is_image() => image_class(internal),
            gl::IMAGE_PIXEL_FORMAT if self.is_image() => pixels.format,
            gl::IMAGE_PIXEL_TYPE if self.is_image() => pixels.ty,
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE if self.is_texture(|target| target != Target::Buffer) => {
                gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
            }
            gl::TEXTURE_COMPRESSED_BLOCK_WIDTH => internal.codec?.block_size()[0],
            gl::TEXTURE_COMPRESSED_BLOCK_HEIGHT => internal.codec?.block_size()[1],
            gl::TEXTURE_COMPRESSED_BLOCK_SIZE => internal.codec?.block_bytes() as u32,
            gl::VIEW_COMPATIBILITY_CLASS if self.is_supported(gl::TEXTURE_VIEW) => {
                view_class(internal.view_class()?)?
            }
            _ => return None,
        })
    }
}

fn image_class(format: &InternalFormat) -> u32 {
    let channels = match format.base {
        Base::Red => 2,
        Base::Rg => 1,
        _ => 0,
    };
    match format.bits(Component::Red) {
        32 => gl::IMAGE_CLASS_4_X_32 + channels,
        16 => gl::IMAGE_CLASS_4_X_16 + channels,
        11 => gl::IMAGE_CLASS_11_11_10,
        10 => gl::IMAGE_CLASS_10_10_10_2,
        _ => gl::IMAGE_CLASS_4_X_8 + channels,
    }
}

fn view_class(class: ViewClass) -> Option<u32> {
    Some(match class {
        ViewClass::Bits(bits) => {
            gl::VIEW_CLASS_128_BITS
                + [128, 96, 64, 48, 32, 24, 16, 8].iter().position(|&size| size == bits)? as u32
        }
        ViewClass::Blocks(Codec::Dxt1) => gl::VIEW_CLASS_S3TC_DXT1_RGB,
        ViewClass::Blocks(Codec::Dxt1Alpha) => gl::VIEW_CLASS_S3TC_DXT1_RGBA,
        ViewClass::Blocks(Codec::Dxt3) => gl::VIEW_CLASS_S3TC_DXT3_RGBA,
        ViewClass::Blocks(Codec::Dxt5) => gl::VIEW_CLASS_S3TC_DXT5_RGBA,
        ViewClass::Blocks(Codec::Rgtc1 { .. }) => gl::VIEW_CLASS_RGTC1_RED,
        ViewClass::Blocks(Codec::Rgtc2 { .. }) => gl::VIEW_CLASS_RGTC2_RG,
        ViewClass::Blocks(Codec::Bptc) => gl::VIEW_CLASS_BPTC_UNORM,
        ViewClass::Blocks(Codec::BptcFloat { .. }) => gl::VIEW_CLASS_BPTC_FLOAT,
        ViewClass::Blocks(_) => return None,
    })
}
