//! `glGetTexLevelParameter`.

use verglas_formats::{Component, IndexFormat, InternalFormat, Storage, Traits};

use super::parameter::unknown_parameter;
use super::target::Selector;
use super::{Target, Texture, Which, limits};
use crate::prelude::*;

/// Each component, with the names of its size and of its type.
const COMPONENTS: [(Component, u32, Option<u32>); 8] = [
    (Component::Red, gl::TEXTURE_RED_SIZE, Some(gl::TEXTURE_RED_TYPE)),
    (Component::Green, gl::TEXTURE_GREEN_SIZE, Some(gl::TEXTURE_GREEN_TYPE)),
    (Component::Blue, gl::TEXTURE_BLUE_SIZE, Some(gl::TEXTURE_BLUE_TYPE)),
    (Component::Alpha, gl::TEXTURE_ALPHA_SIZE, Some(gl::TEXTURE_ALPHA_TYPE)),
    (Component::Luminance, gl::TEXTURE_LUMINANCE_SIZE, Some(gl::TEXTURE_LUMINANCE_TYPE)),
    (Component::Intensity, gl::TEXTURE_INTENSITY_SIZE, Some(gl::TEXTURE_INTENSITY_TYPE)),
    (Component::Depth, gl::TEXTURE_DEPTH_SIZE, Some(gl::TEXTURE_DEPTH_TYPE)),
    (Component::Stencil, gl::TEXTURE_STENCIL_SIZE, None),
];

pub(super) fn shared_exponent_bits(format: &InternalFormat) -> u32 {
    if format.storage == Storage::Rgb9E5Float { 5 } else { 0 }
}

/// The answers that follow from the internal format, which an undefined image lacks.
fn format_value(format: Option<&InternalFormat>, name: u32) -> Option<Value> {
    for (component, size, ty) in COMPONENTS {
        if name == size {
            return Some(format.map_or(0, |format| format.bits(component)).into());
        } else if Some(name) == ty {
            return Some(Value::token(format.map_or(gl::NONE, |format| format.component_type(component))));
        }
    }
    match name {
        gl::TEXTURE_SHARED_SIZE => Some(format.map_or(0, shared_exponent_bits).into()),
        gl::TEXTURE_COMPRESSED => Some(format.is_some_and(|format| format.codec.is_some()).into()),
        _ => None,
    }
}

fn value(
    ctx: &Context,
    texture: &Texture,
    selector: Selector,
    level: u32,
    name: u32,
) -> Result<Option<Value>> {
    let image = texture.level(selector.face.unwrap_or(0), level);
    let (buffer, indices) = (&texture.buffer, image.and_then(|image| image.format.index_format()));
    let (size, format, requested) = match image {
        _ if texture.target == Target::Buffer => {
            let size = if buffer.name() == 0 { [0; 3] } else { [buffer.texels(ctx), 1, 1] };
            (size, Some(buffer.format), buffer.format.gl)
        }
        Some(image) if indices.is_some() => (image.outer_size(texture.target), None, image.requested),
        Some(image) if image.format.internal.is(Traits::GENERIC) => {
            (image.outer_size(texture.target), Some(image.format.internal), image.format.base().gl())
        }
        Some(image) => (image.outer_size(texture.target), Some(image.format.internal), image.requested),
        None => ([0; 3], None, gl::RGBA),
    };
    Ok(Some(match name {
        gl::TEXTURE_WIDTH => size[0].into(),
        gl::TEXTURE_HEIGHT => size[1].into(),
        gl::TEXTURE_DEPTH => size[2].into(),
        gl::TEXTURE_INTERNAL_FORMAT => Value::token(requested),
        gl::TEXTURE_INDEX_SIZE_EXT => indices.map_or(0, IndexFormat::bits).into(),
        gl::TEXTURE_BORDER => image.map_or(0, |image| image.border).into(),
        gl::TEXTURE_SAMPLES => image.map_or(0, |image| image.samples).into(),
        gl::TEXTURE_FIXED_SAMPLE_LOCATIONS => image.is_none_or(|image| image.fixed_locations).into(),
        gl::TEXTURE_COMPRESSED_IMAGE_SIZE => {
            let bytes =
                format.and_then(|format| format.compressed_bytes(size)).filter(|_| !selector.is_proxy);
            bytes
                .ok_or_else(|| error!(InvalidOperation, "the image is a proxy, or is not compressed"))?
                .into()
        }
        gl::TEXTURE_BUFFER_DATA_STORE_BINDING => buffer.name().into(),
        gl::TEXTURE_BUFFER_OFFSET => buffer.offset.into(),
        gl::TEXTURE_BUFFER_SIZE => buffer.size().into(),
        _ => return Ok(format_value(format, name)),
    }))
}

pub fn get_level_parameter<T: Queried>(
    ctx: &mut Context,
    which: Which,
    level: i32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    let (texture, selector) =
        which.resolve(ctx, |selector| selector.is_named || !selector.is_whole_cube())?;
    let level = limits::checked_level(ctx, selector.target, level)?;
    let value = if ctx.has_enum(name) { value(ctx, &texture.borrow(), selector, level, name)? } else { None };
    value.ok_or_else(|| unknown_parameter(name))?.write(out);
    Ok(())
}
