//! A box of texels within one level, as the commands for sub-images name it.

use std::ops::Range;

use verglas_formats::{IndexFormat, Size, TexelFormat};
use verglas_vulkan::Region;

use super::Target;
use super::object::Level;
use super::staging::{LEAST_BYTES, LEAST_CODED_BYTES, Staged, Stager};
use super::target::{Selector, padded};
use super::update::CompressedSource;
use super::{Surface, Texture, mipmap};
use crate::objects::pixel_store::{Destination, OwnedTransfer, Source};
use crate::prelude::*;

#[derive(Clone)]
pub(crate) struct Part {
    texture: Object<Texture>,
    selector: Selector,
    level: u32,
    pub format: TexelFormat,
    pub requested: u32,
    /// The size of the level, without borders. A whole cube map's faces are its layers.
    level_size: Size,
    /// The texels of the box that are stored: it may also cover the border.
    offset: Size,
    extent: Size,
    /// The size that the command gave, in its order of axes.
    pub outer_size: Size,
    /// Where the stored texels begin within that.
    pub inset: Size,
}

/// The image that `selector` means. All of a whole cube map's faces must agree.
pub(super) fn selected_image(texture: &Texture, selector: Selector, level: u32) -> Result<Option<Level>> {
    let image = texture.level(selector.face.unwrap_or(0), level);
    if selector.is_whole_cube() {
        ensure!(texture.whole_level(level).is_some(), InvalidOperation, "the cube map's faces do not agree");
    }
    Ok(image.map(|image| Level { home: None, ..*image }))
}

impl Part {
    pub fn whole(texture: Object<Texture>, selector: Selector, level: u32, image: &Level) -> Self {
        let (mut level_size, mut outer_size) = (image.size, image.outer_size(selector.target));
        if selector.is_whole_cube() {
            (level_size[2], outer_size[2]) = (6, 6);
        }
        let (format, requested, inset) = (image.format, image.requested, image.borders(selector.target));
        Self {
            texture,
            selector,
            level,
            format,
            requested,
            level_size,
            offset: [0; 3],
            extent: level_size,
            outer_size,
            inset,
        }
    }

    /// All of an image, which must have been defined.
    pub fn existing(texture: Object<Texture>, selector: Selector, level: u32) -> Result<Self> {
        let image = selected_image(&texture.borrow(), selector, level)?;
        let image = image.ok_or_else(|| error!(InvalidOperation, "level {level} has not been defined"))?;
        Ok(Self::whole(texture, selector, level, &image))
    }

    /// Narrows a whole image to the box that a command names.
    pub fn narrow(self, offset: &[i32], size: Size) -> Result<Self> {
        let target = self.selector.target;
        let (start, extent) = (target.transpose(padded(offset, 0)), target.transpose(size));
        let mut part = Self { outer_size: size, ..self };
        for axis in 0..3 {
            let (border, side) = (i64::from(part.inset[axis]), i64::from(part.level_size[axis]));
            let (start, end) = (i64::from(start[axis]), i64::from(start[axis]) + i64::from(extent[axis]));
            let is_inside = -border <= start && end <= side + border;
            ensure!(
                is_inside,
                InvalidValue,
                "the region from {offset:?} of size {size:?} is not within the image"
            );
            let (first, last) = (start.clamp(0, side), end.clamp(0, side));
            part.offset[axis] = first as u32;
            part.extent[axis] = (last - first) as u32;
            part.inset[axis] = (first - start).max(0) as u32;
        }
        Ok(part)
    }

    /// Checks that the box cuts no block of a compressed image.
    pub fn check_blocks(&self) -> Result<()> {
        let is_aligned = is_on_blocks(self.format, self.offset, self.extent, self.level_size);
        ensure!(is_aligned, InvalidOperation, "the region cuts through the image's blocks");
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.extent.contains(&0)
    }

    /// The size of what is stored, in the command's order of axes.
    pub fn inner_size(&self) -> Size {
        self.selector.target.transpose(self.extent)
    }

    /// The stored texels, unless there are none.
    pub fn locate(&self, ctx: &mut Context) -> Result<Option<(Surface, Region)>> {
        if self.is_empty() {
            return Ok(None);
        }
        let mut texture = self.texture.borrow_mut();
        let surface = match self.selector.face {
            Some(face) => texture.surface(ctx, face, self.level)?,
            None => texture.level_surface(ctx, self.level)?,
        };
        let region = surface.region(self.offset, self.extent);
        Ok(Some((surface, region)))
    }

    fn faces(&self) -> Range<u32> {
        self.selector.face.map_or(0..self.selector.target.faces(), |face| face..face + 1)
    }

    /// Lets `write` change the stored texels, and then honours `GL_GENERATE_MIPMAP`.
    pub fn write(
        &self,
        ctx: &mut Context,
        write: impl FnOnce(&mut Context, &Surface, &Region) -> Result<()>,
    ) -> Result<()> {
        if let Some((surface, region)) = self.locate(ctx)? {
            write(ctx, &surface, &region)?;
        }
        self.refresh_mipmaps(ctx)
    }

    fn refresh_mipmaps(&self, ctx: &mut Context) -> Result<()> {
        let texture = self.texture.borrow();
        let is_due = texture.parameters.generates_mipmap && texture.level_limits().0 == self.level;
        drop(texture);
        if is_due && !self.is_empty() && mipmap::can_reduce(self.format) {
            mipmap::generate(ctx, &self.texture, self.faces())?;
        }
        Ok(())
    }

    pub fn write_pixels(&self, ctx: &mut Context, source: Source) -> Result<()> {
        if source.is_absent() {
            return self.refresh_mipmaps(ctx);
        }
        let source = source.crop(self.inset, self.inner_size());
        if let Some(format) = self.format.index_format() {
            return self.write_indices(ctx, format, &source);
        }
        let least = if self.format.internal.codec.is_some() { LEAST_CODED_BYTES } else { LEAST_BYTES };
        let is_copied =
            || self.format.internal.codec.is_none() && source.for_device(ctx, self.format).is_some();
        if source.input.len() < least || !tail::is_wanted(ctx) || is_copied() {
            return self.write_pixels_now(ctx, &source);
        }
        let input = source.input.detach(ctx)?;
        let (layout, transfer) = (source.layout, OwnedTransfer::of(ctx.pixel_store.transfer()));
        self.write_later(
            ctx,
            move |stager| stager.pixels(&layout, input.read()?, transfer.get()),
            move |part, ctx| part.write_pixels_now(ctx, &source),
        )
    }

    /// The faces that the box reaches, and its offset and extent within each.
    fn in_faces(&self) -> (Range<u32>, Size, Size) {
        let ([x, y, z], [width, height, depth]) = (self.offset, self.extent);
        match self.selector.is_whole_cube() {
            _ if self.is_empty() => (0..0, self.offset, self.extent),
            true => (z..z + depth, [x, y, 0], [width, height, 1]),
            false => (self.faces(), self.offset, self.extent),
        }
    }

    fn write_indices(&self, ctx: &mut Context, format: IndexFormat, source: &Source) -> Result<()> {
        let bytes = source.input.read(ctx)?;
        let indices = format.unpack(&source.layout, &bytes, ctx.pixel_store.transfer());
        let (faces, offset, extent) = self.in_faces();
        for (face, indices) in faces.zip(indices.chunks(format.image_bytes(extent).max(1))) {
            self.texture.borrow_mut().write_indices(ctx, [face, self.level], offset, extent, indices)?;
        }
        self.refresh_mipmaps(ctx)
    }

    /// Reads a paletted image as indices or as the colours that they name, whichever `to` holds.
    pub fn read_indices(&self, ctx: &mut Context, format: IndexFormat, to: &Destination) -> Result<()> {
        let mut texture = self.texture.borrow_mut();
        let (faces, offset, extent) = self.in_faces();
        let faces = faces.map(|face| texture.read_indices([face, self.level], offset, extent));
        let indices = faces.collect::<Result<Vec<_>>>()?.concat();
        if to.holds_indices() {
            return to.write_indices(ctx, &indices, format);
        }
        let palette = ctx.texture.palette_of(&texture);
        let (texels, colors) = (format.look_up(&indices, palette.reachable(format.bits())), palette.format());
        to.write_texels(ctx, || Ok(texels), colors)
    }

    fn write_pixels_now(&self, ctx: &mut Context, source: &Source) -> Result<()> {
        self.write(ctx, |ctx, surface, region| surface.write_pixels(ctx, region, source))
    }

    pub(super) fn write_blocks(&self, ctx: &mut Context, source: &CompressedSource) -> Result<()> {
        if source.input.is_absent() {
            return self.refresh_mipmaps(ctx);
        }
        let least = if self.format.is_decoded() { LEAST_CODED_BYTES } else { LEAST_BYTES };
        if source.input.len() < least || !tail::is_wanted(ctx) {
            return self.write_blocks_now(ctx, source);
        }
        let (input, layout, source) = (source.input.detach(ctx)?, source.layout, source.clone());
        self.write_later(
            ctx,
            move |stager| stager.blocks(&layout.gather(input.read()?)),
            move |part, ctx| part.write_blocks_now(ctx, &source),
        )
    }

    fn write_blocks_now(&self, ctx: &mut Context, source: &CompressedSource) -> Result<()> {
        let bytes = source.input.read(ctx)?;
        self.write(ctx, |ctx, surface, region| {
            surface.write_blocks(ctx, region, &source.layout.gather(&bytes))
        })
    }

    /// Leaves `stage` to run unlocked. If it finds no memory, `write_now` takes over, which can free some.
    fn write_later(
        &self,
        ctx: &mut Context,
        stage: impl FnOnce(&Stager) -> Result<Staged> + Send + 'static,
        write_now: impl FnOnce(&Self, &mut Context) -> Result<()> + 'static,
    ) -> Result<()> {
        let Some((surface, region)) = self.locate(ctx)? else { return Ok(()) };
        let (stager, part) = (Stager::new(ctx, &surface, region), self.clone());
        tail::leave(
            ctx,
            move || stage(&stager),
            move |ctx, staged| match staged {
                // Another context has replaced the image, which counts as having happened after this write.
                _ if !part.is_still_defined() => Ok(()),
                Ok(staged) => part.write(ctx, |ctx, surface, region| staged.store(ctx, surface, region)),
                Err(_) => write_now(&part, ctx),
            },
        )
    }

    fn is_still_defined(&self) -> bool {
        Self::existing(self.texture.clone(), self.selector, self.level)
            .is_ok_and(|now| now.format == self.format && now.level_size == self.level_size)
    }
}

/// Whether a box begins at the edge of a block, and ends at one or at the level's edge.
pub(crate) fn is_on_blocks(format: TexelFormat, offset: Size, extent: Size, level_size: Size) -> bool {
    let block = format.internal.codec.map_or([1; 2], |codec| codec.block_size());
    (0..2).all(|axis| {
        let end = offset[axis] + extent[axis];
        offset[axis].is_multiple_of(block[axis])
            && (end.is_multiple_of(block[axis]) || end == level_size[axis])
    })
}

/// A level of a complete texture, as `glCopyImageSubData` names it (GL 4.6, section 18.3.3).
pub(crate) fn whole_level(ctx: &mut Context, name: u32, token: u32, level: i32) -> Result<Surface> {
    let no_level = || error!(InvalidValue, "the image has no level {level}");
    let target: Target = ctx.decode("target", token)?;
    ensure!(
        !matches!(target, Target::Buffer | Target::External),
        InvalidEnum,
        "{} has no images",
        EnumName(token)
    );
    let Some(texture) = super::lookup(ctx, name) else {
        ensure!(
            ctx.shared.textures.borrow().textures.is_taken(name),
            InvalidValue,
            "{name} is not a texture's name"
        );
        bail!(InvalidOperation, "texture {name} has no images");
    };
    let mut texture = texture.borrow_mut();
    ensure!(texture.target == target, InvalidEnum, "texture {name} is not a {} texture", EnumName(token));
    let level = u32::try_from(level).map_err(|_| no_level())?;
    let completeness = texture.completeness();
    let needs_mipmaps = level != completeness.base || texture.sampling.uses_mipmaps();
    let is_complete = completeness.format.is_some() && (completeness.has_mipmaps || !needs_mipmaps);
    ensure!(is_complete, InvalidOperation, "texture {name} is incomplete");
    texture.whole_level(level).ok_or_else(no_level)?;
    texture.level_surface(ctx, level)
}
