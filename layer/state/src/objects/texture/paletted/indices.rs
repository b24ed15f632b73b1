//! The indices of a texture's paletted images.

use std::ops::Range;

use rustc_hash::FxHashMap;
use verglas_formats::{IndexFormat, PixelFormat, PixelKind, Size, TexelFormat};

use super::expansion::Resident;
use crate::objects::texture::surface::{cut, paste};
use crate::objects::texture::{Target, Texture};
use crate::prelude::*;

#[derive(Default)]
pub(crate) struct Indices {
    /// By face and level. An image that nothing has used has no entry, and is all zeros.
    images: FxHashMap<[u32; 2], Vec<u8>>,
    pub(super) resident: Option<Box<Resident>>,
}

impl Indices {
    /// Call it when an image changes its size or format.
    pub fn forget(&mut self, face: u32, level: u32) {
        self.images.remove(&[face, level]);
        self.resident = None;
    }
}

/// The paletted format that `glTexImage` is asked for, if any. With `GL_COLOR_INDEX` the choice is ours.
pub(crate) fn requested_format(ctx: &Context, token: u32, pixels: &PixelFormat) -> Option<IndexFormat> {
    let token = match token {
        gl::COLOR_INDEX if pixels.bits() <= 8 => gl::COLOR_INDEX8_EXT,
        gl::COLOR_INDEX => gl::COLOR_INDEX16_EXT,
        _ => token,
    };
    IndexFormat::from_gl(token).filter(|_| ctx.has(Extension::EXT_paletted_texture))
}

/// Checks that textures of `target` can be paletted.
pub(crate) fn format_for(target: Target, format: IndexFormat) -> Result<TexelFormat> {
    ensure!(target.takes_indices(), InvalidEnum, "a {} texture cannot be paletted", EnumName(target.to_gl()));
    Ok(format.texel_format())
}

/// Checks that a paletted image can be filled from `pixels`.
pub(crate) fn check_pixels(pixels: &PixelFormat) -> Result<()> {
    let (format, ty) = (EnumName(pixels.format), EnumName(pixels.ty));
    ensure!(
        pixels.kind == PixelKind::ColorIndex,
        InvalidOperation,
        "format is {format}, and the image is paletted"
    );
    ensure!(
        (gl::BYTE..=gl::UNSIGNED_INT).contains(&pixels.ty),
        InvalidEnum,
        "indices cannot be of type {ty}"
    );
    Ok(())
}

/// One paletted image.
pub(super) struct IndexImage<'a> {
    pub format: IndexFormat,
    pub size: Size,
    pub bytes: &'a mut Vec<u8>,
}

impl Texture {
    pub(super) fn index_image(&mut self, face: u32, level: u32) -> Result<IndexImage<'_>> {
        let shape =
            self.level(face, level).and_then(|image| Some((image.format.index_format()?, image.size)));
        let (format, size) = shape.ok_or_else(|| error!(InvalidOperation, "the image is not paletted"))?;
        let bytes = self.indices.images.entry([face, level]).or_default();
        bytes.resize(format.image_bytes(size), 0);
        Ok(IndexImage { format, size, bytes })
    }

    /// A box of an image's indices.
    pub(crate) fn read_indices(
        &mut self,
        [face, level]: [u32; 2],
        offset: Size,
        extent: Size,
    ) -> Result<Vec<u8>> {
        let image = self.index_image(face, level)?;
        Ok(cut(image.bytes, image.size, offset, extent, image.format.bytes()))
    }

    /// Replaces a box, which is not empty. If the indices are on the device, its rows are sent there.
    pub(crate) fn write_indices(
        &mut self,
        ctx: &mut Context,
        [face, level]: [u32; 2],
        offset: Size,
        extent: Size,
        indices: &[u8],
    ) -> Result<()> {
        let IndexImage { format, size, bytes } = self.index_image(face, level)?;
        paste(indices, extent, bytes, size, offset, format.bytes());
        let position = |[x, y, z]: Size| ((z * size[1] + y) * size[0] + x) as usize * format.bytes();
        let last = std::array::from_fn(|axis| offset[axis] + extent[axis] - 1);
        let changed = position(offset)..position(last) + format.bytes();
        self.touch(&mut ctx.dirty);
        let Indices { images, resident: Some(resident) } = &mut self.indices else { return Ok(()) };
        let sent = resident.update(ctx, [face, level], changed.start, &images[&[face, level]][changed]);
        sent.inspect_err(|_| self.indices.resident = None)
    }

    /// Fills each of `levels` but the first from the one above it.
    pub(crate) fn reduce_indices(&mut self, ctx: &mut Context, face: u32, levels: Range<u32>) -> Result<()> {
        for level in levels.skip(1) {
            let size = self.index_image(face, level)?.size;
            let above = self.index_image(face, level - 1)?;
            let reduced = above.format.reduce(above.bytes, above.size, size);
            self.write_indices(ctx, [face, level], [0; 3], size, &reduced)?;
        }
        Ok(())
    }
}
