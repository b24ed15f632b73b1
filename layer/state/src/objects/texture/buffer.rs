//! Buffer textures.

use verglas_formats::{Aspect, Base, InternalFormat, PixelKind, Storage, TexelFormat};
use verglas_translator::BufferChannels;
use verglas_vulkan::Texels;

use super::format::{check_source, unknown_format};
use super::{Kind, Target, Which, clear, fallback, internal_format, limits, vk_format};
use crate::ErrorCode;
use crate::objects::buffer::{self, Buffer};
use crate::objects::pixel_store;
use crate::prelude::*;

/// The part of a buffer that a texture shows.
pub(super) struct BufferRange {
    buffer: Option<Object<Buffer>>,
    pub format: &'static InternalFormat,
    /// How a buffer lays that format out.
    storage: Option<Storage>,
    kind: Kind,
    pub offset: u64,
    /// `None` follows the buffer's size.
    size: Option<u64>,
    /// What was last bound, and in which layout.
    shown: Option<(Storage, Texels)>,
}

impl BufferRange {
    pub fn new(flavor: Flavor) -> Self {
        let token = if flavor == Flavor::Compatibility { gl::LUMINANCE8 } else { gl::R8 };
        let format = InternalFormat::from_gl(token).expect("the table has the initial formats");
        Self {
            buffer: None,
            format,
            storage: format.buffer_storage(),
            kind: Kind::Float,
            offset: 0,
            size: None,
            shown: None,
        }
    }

    #[inline]
    fn channels(&self) -> Option<BufferChannels> {
        match self.format.base {
            Base::Alpha => Some(BufferChannels::Alpha),
            Base::Luminance => Some(BufferChannels::Luminance),
            Base::LuminanceAlpha => Some(BufferChannels::LuminanceAlpha),
            Base::Intensity => Some(BufferChannels::Intensity),
            _ => None,
        }
    }

    pub fn name(&self) -> u32 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.borrow().name)
    }

    pub fn generation(&self, ctx: &Context) -> Generation {
        buffer::generation(ctx, self.buffer.as_ref())
    }

    fn buffer_size(&self) -> u64 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.borrow().size)
    }

    pub fn size(&self) -> u64 {
        self.size.unwrap_or_else(|| self.buffer_size())
    }

    fn texel_bytes(&self) -> u64 {
        self.storage.map_or(1, |storage| storage.block_bytes(Aspect::Color) as u64)
    }

    /// How many texels lie within the range, the buffer and the device's limit.
    pub fn texels(&self, ctx: &Context) -> u32 {
        let bytes = self.size().min(self.buffer_size().saturating_sub(self.offset));
        (bytes / self.texel_bytes()).min(limits::max_side(ctx, Target::Buffer).into()) as u32
    }

    /// What [`Self::view`] last gave, if it would give that again.
    #[inline]
    fn known_view(&mut self, storage: Storage) -> Option<&mut Texels> {
        let (known, texels) = self.shown.as_mut()?;
        let holds = self.buffer.as_ref()?.borrow().storage.as_ref() == Some(texels.buffer());
        (*known == storage && holds).then_some(texels)
    }

    /// The texels read as `storage`, if there are any and it has their size.
    #[inline]
    pub fn view(&mut self, ctx: &Context, storage: Storage) -> Option<&mut Texels> {
        if self.known_view(storage).is_none() {
            self.shown = self.new_view(ctx, storage).map(|texels| (storage, texels));
        }
        self.shown.as_mut().map(|(_, texels)| texels)
    }

    /// The layout in which a sampler of `kind` reads the texels, if it can.
    #[inline]
    fn sampled_as(&self, kind: Kind) -> Option<Storage> {
        if kind == self.kind { self.storage } else { kind.reading(self.storage?) }
    }

    #[cold]
    fn new_view(&self, ctx: &Context, storage: Storage) -> Option<Texels> {
        let texel =
            Some(self.texel_bytes()).filter(|&own| own == storage.block_bytes(Aspect::Color) as u64)?;
        let bytes = u64::from(self.texels(ctx)) * texel;
        let slice = self.buffer.as_ref()?.borrow().storage.as_ref()?.slice(self.offset, bytes);
        Texels::new(&ctx.device, slice, vk_format(storage)).ok()
    }
}

pub(super) fn offset_alignment(ctx: &Context) -> u64 {
    ctx.device.limits().core.min_texel_buffer_offset_alignment
}

fn buffer_format(ctx: &Context, token: u32) -> Result<TexelFormat> {
    internal_format(ctx, token)
        .and_then(|internal| Some(TexelFormat { internal, storage: internal.buffer_storage()? }))
        .ok_or_else(|| unknown_format(ErrorCode::InvalidEnum, token))
}

/// Converts the pixel that `glClearBufferData` repeats.
fn buffer_texel(ctx: &Context, token: u32, format: u32, ty: u32, data: Address) -> Result<Vec<u8>> {
    let texel = buffer_format(ctx, token)?;
    let pixels =
        pixel_store::pixel_format(ctx, format, ty).map_err(|problem| error!(InvalidValue, "{problem}"))?;
    let is_color = matches!(pixels.kind, PixelKind::Color | PixelKind::Integer);
    ensure!(is_color, InvalidValue, "format is {}, which is not a colour format", EnumName(format));
    check_source(texel.internal, &pixels)?;
    clear::texel(pixels, data, texel, Aspect::Color)
}

/// `glClearBufferData`, or with a `range` of offset and size, `glClearBufferSubData`. They take the formats of
/// buffer textures (GL 4.6, section 6.2.1).
pub fn clear_buffer(
    ctx: &mut Context,
    which: buffer::Which,
    internal_format: u32,
    range: Option<(isize, isize)>,
    format: u32,
    ty: u32,
    data: Address,
) -> Result<()> {
    buffer::fill(ctx, which, range, |ctx| buffer_texel(ctx, internal_format, format, ty, data))
}

/// `glTexBuffer`, or with an offset and a size, `glTexBufferRange`.
pub fn attach_buffer(
    ctx: &mut Context,
    which: Which,
    token: u32,
    name: u32,
    range: Option<(isize, isize)>,
) -> Result<()> {
    let (texture, _) = which.resolve(ctx, |selector| selector.target == Target::Buffer)?;
    let legacy = internal_format(ctx, token)
        .filter(|_| ctx.is_compatibility())
        .and_then(|internal| Some(TexelFormat { internal, storage: internal.legacy_buffer_storage()? }));
    let TexelFormat { internal: format, storage } = legacy.map_or_else(|| buffer_format(ctx, token), Ok)?;
    let buffer = (name != 0).then(|| buffer::lookup(ctx, name)).transpose()?;
    let (offset, size) = match (&buffer, range) {
        (Some(buffer), Some((offset, size))) => {
            let (offset, size): (u64, u64) = (non_negative("offset", offset)?, non_negative("size", size)?);
            let fits = size > 0 && offset + size <= buffer.borrow().size;
            ensure!(fits, InvalidValue, "the range is empty, or reaches past the buffer's end");
            let alignment = offset_alignment(ctx);
            ensure!(
                offset % alignment == 0,
                InvalidValue,
                "offset is {offset}, not a multiple of {alignment}"
            );
            (offset, Some(size))
        }
        _ => (0, None),
    };
    buffer.iter().for_each(|buffer| buffer.borrow_mut().backs_texture = true);
    let (mut texture, kind) = (texture.borrow_mut(), Kind::of(storage.numeric()));
    texture.buffer = BufferRange { buffer, format, storage: Some(storage), kind, offset, size, shown: None };
    texture.touch(&mut ctx.dirty);
    Ok(())
}

/// Binds the texels on `unit` for a sampler of `kind`, and says what the shader must make of them.
#[inline]
pub(super) fn bind_texels(
    ctx: &mut Context,
    unit: usize,
    kind: Kind,
    binding: u32,
    element: u32,
) -> Result<Option<BufferChannels>> {
    {
        let range = &mut ctx.texture.bound(unit, Target::Buffer).borrow_mut().buffer;
        if let Some(texels) = range.sampled_as(kind).and_then(|storage| range.known_view(storage)) {
            ctx.gpu.bind_texels(binding, element, texels)?;
            return Ok(range.channels());
        }
    }
    bind_afresh(ctx, unit, kind, binding, element)
}

#[inline(never)]
fn bind_afresh(
    ctx: &mut Context,
    unit: usize,
    kind: Kind,
    binding: u32,
    element: u32,
) -> Result<Option<BufferChannels>> {
    let texture = ctx.texture.bound(unit, Target::Buffer).clone();
    let range = &mut texture.borrow_mut().buffer;
    let Some(texels) = range.sampled_as(kind).and_then(|storage| range.view(ctx, storage)) else {
        return fallback::bind_buffer(ctx, fallback::plain_storage(kind), false, binding, element)
            .map(|()| None);
    };
    ctx.gpu.bind_texels(binding, element, texels)?;
    Ok(range.channels())
}
