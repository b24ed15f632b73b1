//! `glTexImage` and `glCompressedTexImage`.

use verglas_formats::{InternalFormat, Paletted, PixelFormat, PixelStore, Size, TexelFormat, Traits, es};

use super::format::{check_encodable, check_source, format_for, unknown_format};
use super::object::Level;
use super::part::Part;
use super::target::{Selector, checked_size};
use super::update::CompressedSource;
use super::{Target, Texture, Which, internal_format, limits, paletted};
use crate::ErrorCode;
use crate::objects::pixel_store::{self, Input, Source};
use crate::prelude::*;

/// The image that a command is about to replace.
pub(crate) struct Definition {
    texture: Object<Texture>,
    pub selector: Selector,
    level: u32,
    border: u32,
    /// With borders, in the command's order of axes.
    pub outer_size: Size,
}

impl Definition {
    /// Checks the arguments that every such command has.
    pub fn new(ctx: &Context, which: Which, level: i32, size: &[i32], border: i32) -> Result<Self> {
        let (texture, selector) = which.resolve(ctx, |selector| {
            selector.target.takes_pixels()
                && selector.target.dimensions() == size.len()
                && !selector.is_whole_cube()
        })?;
        let target = selector.target;
        let level = limits::checked_level(ctx, target, level)?;
        let may_have_border = ctx.is_compatibility() && target != Target::Rectangle;
        ensure!(border == 0 || (border == 1 && may_have_border), InvalidValue, "border is {border}");
        let outer_size = checked_size(size)?;
        limits::check_shape(target, outer_size)?;
        Ok(Self { texture, selector, level, border: border as u32, outer_size })
    }

    /// Describes the new image. `None` means that the command was only a question to a proxy, now answered.
    pub fn describe(&self, ctx: &Context, format: TexelFormat, requested: u32) -> Result<Option<Level>> {
        let target = self.selector.target;
        let mut image = Level { border: self.border, ..Level::new([0; 3], format, requested) };
        let has_no_border = self.border == 0 || format.internal.codec.is_none();
        ensure!(has_no_border, InvalidOperation, "a compressed image cannot have a border");
        let (outer, borders) = (target.transpose(self.outer_size), image.borders(target));
        // A side that is shorter than its borders wraps around, and is refused as too long.
        image.size = std::array::from_fn(|axis| outer[axis].wrapping_sub(2 * borders[axis]));
        let fits = limits::check_size(ctx, target, self.level, &image);
        if self.selector.is_proxy {
            *self.texture.borrow_mut().slot(0, self.level) = fits.is_ok().then_some(image);
            return Ok(None);
        }
        self.texture.borrow().check_mutable()?;
        fits.map(|()| Some(image))
    }

    /// Replaces the image, and returns all of it.
    pub fn commit(self, ctx: &mut Context, image: Level) -> Part {
        let part = Part::whole(self.texture.clone(), self.selector, self.level, &image);
        self.texture.borrow_mut().define(&mut ctx.dirty, self.selector.face.unwrap_or(0), self.level, image);
        part
    }
}

/// The format that an ES image gets, which depends on the pixels that it is made from.
pub(super) fn es_format(
    internal: &'static InternalFormat,
    pixels: &PixelFormat,
) -> Result<&'static InternalFormat> {
    internal.codec.map(|_| internal).or_else(|| es::effective(internal, pixels)).ok_or_else(|| {
        let [internal, format, ty] = [internal.gl, pixels.format, pixels.ty].map(EnumName);
        error!(InvalidOperation, "OpenGL ES cannot fill an image of {internal} from {format} and {ty}")
    })
}

pub fn define_image(
    ctx: &mut Context,
    which: Which,
    level: i32,
    requested: u32,
    size: &[i32],
    border: i32,
    (format, ty, address): (u32, u32, Address),
) -> Result<()> {
    let definition = Definition::new(ctx, which, level, size, border)?;
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    let target = definition.selector.target;
    let (format, requested) = if let Some(indices) = paletted::requested_format(ctx, requested, &pixels) {
        paletted::check_pixels(&pixels)?;
        let format = paletted::format_for(target, indices)?;
        (format, format.internal.gl)
    } else {
        let internal = internal_format(ctx, requested);
        let internal = internal.ok_or_else(|| unknown_format(ErrorCode::InvalidValue, requested))?;
        let internal = if ctx.is_es() { es_format(internal, &pixels)? } else { internal };
        check_source(internal, &pixels)?;
        (format_for(ctx, target, internal)?, requested)
    };
    let Some(image) = definition.describe(ctx, format, requested)? else { return Ok(()) };
    let source = Source::new(ctx, pixels, definition.outer_size, size.len() as u32, address)?;
    if !source.is_absent() {
        check_encodable(format.internal)?;
    }
    definition.commit(ctx, image).write_pixels(ctx, source)
}

pub fn define_compressed(
    ctx: &mut Context,
    which: Which,
    level: i32,
    requested: u32,
    size: &[i32],
    border: i32,
    (bytes, address): (i32, Address),
) -> Result<()> {
    if let Some(paletted) = Paletted::from_gl(requested).filter(|_| ctx.has_enum(requested)) {
        return define_paletted(ctx, which, level, paletted, size, border, (bytes, address));
    }
    let definition = Definition::new(ctx, which, level, size, border)?;
    let internal = internal_format(ctx, requested).filter(|format| !format.is(Traits::GENERIC));
    let Some((internal, codec)) = internal.and_then(|internal| Some((internal, internal.codec?))) else {
        return Err(unknown_format(ErrorCode::InvalidEnum, requested));
    };
    let format = format_for(ctx, definition.selector.target, internal)?;
    let Some(image) = definition.describe(ctx, format, requested)? else { return Ok(()) };
    let source = CompressedSource::new(ctx, codec, definition.outer_size, size.len(), bytes, address)?;
    definition.commit(ctx, image).write_blocks(ctx, &source)
}

/// A level of `-n` defines the first `n + 1` levels, from one palette.
#[expect(unsafe_code)]
fn define_paletted(
    ctx: &mut Context,
    which: Which,
    level: i32,
    paletted: Paletted,
    size: &[i32],
    border: i32,
    (bytes, address): (i32, Address),
) -> Result<()> {
    let top = Definition::new(ctx, which, 0, size, border)?;
    let target = top.selector.target;
    let ([width, height, _], levels) = (top.outer_size, level.unsigned_abs() + 1);
    ensure!(size.len() == 2, InvalidOperation, "a paletted texture has two dimensions");
    let has_levels = level <= 0 && levels <= target.full_levels(top.outer_size);
    ensure!(has_levels, InvalidValue, "level is {level}, which asks for levels that the texture cannot have");
    let needed = paletted.bytes([width, height], levels);
    ensure!(
        usize::try_from(bytes) == Ok(needed),
        InvalidValue,
        "imageSize is {bytes}, and should be {needed}"
    );
    let input = Input::new(ctx, address, needed, 1)?;
    let data = (!input.is_absent()).then(|| input.read(ctx)).transpose()?;

    let modes = std::mem::replace(&mut ctx.pixel_store.unpack, PixelStore::TIGHT);
    let PixelFormat { format, ty, .. } = paletted.pixels;
    let outcome = (0..levels).try_for_each(|level| {
        let size = [width, height].map(|side| (side >> level).max(side.min(1)) as i32);
        let mut define = |address| {
            tail::nested(ctx, |ctx| {
                define_image(ctx, which, level as i32, format, &size, 0, (format, ty, address))
            })
        };
        match &data {
            // SAFETY: the decoded level is a tightly packed image of that size, and a nested handler reads it at once.
            Some(data) => unsafe { Address::lend(&paletted.decode(data, [width, height], level), define) },
            None => define(Address::NULL),
        }
    });
    ctx.pixel_store.unpack = modes;
    outcome
}
