//! Commands that allocate without giving texels: `glTexStorage` and the multisample ones.

use verglas_formats::Size;

use super::format::{format_for, unknown_format};
use super::object::{Immutable, Level};
use super::residence::Home;
use super::target::{Selector, checked_size};
use super::{Texture, Which, internal_format, is_renderable, limits, sample_counts};
use crate::ErrorCode;
use crate::prelude::*;

impl Texture {
    /// Replaces every image with `levels` levels that lead down from `top`, and lie from `start` on.
    pub(super) fn replace_levels(
        &mut self,
        dirty: &mut DirtySet,
        top: &Level,
        levels: u32,
        start: Option<&Home>,
    ) {
        self.levels.clear();
        self.chain = None;
        for level in 0..levels {
            for face in 0..self.target.faces() {
                let home = start.map(|start| start.offset(level, face));
                let size = if level == 0 { top.size } else { self.target.reduce(top.size, level) };
                *self.slot(face, level) = Some(Level { size, home, ..*top });
            }
        }
        self.touch(dirty);
        *dirty |= Dirty::FRAMEBUFFER;
    }

    /// Makes the levels that it has the only ones that it will ever have.
    pub(super) fn freeze(&mut self, size: Size, levels: u32) {
        let layers = if self.target.is_array() { size[2] } else { self.target.faces() };
        self.immutable = Some(Immutable { storage_levels: levels, levels, layers, ..Immutable::default() });
    }
}

/// Gives a texture all its images at once, or tells a proxy whether that would work.
fn commit(
    ctx: &mut Context,
    texture: &mut Texture,
    selector: Selector,
    top: &Level,
    levels: Option<u32>,
) -> Result<()> {
    let fits = limits::check_size(ctx, selector.target, 0, top);
    if selector.is_proxy {
        let levels = if fits.is_ok() { levels.unwrap_or(1) } else { 0 };
        texture.replace_levels(&mut DirtySet::default(), top, levels, None);
        return Ok(());
    }
    texture.check_mutable()?;
    let Some(levels) = levels else {
        return fits.map(|()| texture.replace_levels(&mut ctx.dirty, top, 1, None));
    };
    ensure!(texture.name != 0, InvalidOperation, "the default texture cannot be made immutable");
    fits?;
    let start = Home::start_of(texture.create_backing(ctx, top, levels)?);
    texture.replace_levels(&mut ctx.dirty, top, levels, Some(&start));
    texture.freeze(top.size, levels);
    Ok(())
}

fn positive_size(given: &[i32]) -> Result<Size> {
    ensure!(
        given.iter().all(|&side| side > 0),
        InvalidValue,
        "the size is {given:?}, and must be at least 1"
    );
    checked_size(given)
}

pub fn allocate(ctx: &mut Context, which: Which, levels: i32, token: u32, size: &[i32]) -> Result<()> {
    let (texture, selector) = which.resolve(ctx, |selector| {
        selector.target.takes_pixels()
            && selector.target.dimensions() == size.len()
            && selector.face.is_none()
    })?;
    let target = selector.target;
    let internal =
        internal_format(ctx, token).filter(|format| format.is_sized() && token != gl::ETC1_RGB8_OES);
    let internal = internal.ok_or_else(|| unknown_format(ErrorCode::InvalidEnum, token))?;
    let size = target.transpose(positive_size(size)?);
    ensure!(levels > 0, InvalidValue, "levels is {levels}, and must be at least 1");
    let most = target.full_levels(size);
    ensure!(levels as u32 <= most, InvalidOperation, "levels is {levels}, and that size has {most}");
    limits::check_shape(target, size)?;
    let top = Level::new(size, format_for(ctx, target, internal)?, token);
    commit(ctx, &mut texture.borrow_mut(), selector, &top, Some(levels as u32))
}

/// `levels` is `None` for a mutable texture.
fn multisample(
    ctx: &mut Context,
    which: Which,
    (samples, token, fixed_locations): (i32, u32, bool),
    size: &[i32],
    levels: Option<u32>,
) -> Result<()> {
    let (texture, selector) = which.resolve(ctx, |selector| {
        selector.target.is_multisample() && selector.target.dimensions() == size.len()
    })?;
    ensure!(samples > 0, InvalidValue, "samples is {samples}, and must be at least 1");
    let internal = internal_format(ctx, token)
        .filter(|format| is_renderable(ctx, format) && (format.is_sized() || levels.is_none()));
    let internal = internal.ok_or_else(|| unknown_format(ErrorCode::InvalidEnum, token))?;
    let format = format_for(ctx, selector.target, internal)?;
    let size = if levels.is_some() { positive_size(size)? } else { checked_size(size)? };
    let mut texture = texture.borrow_mut();
    let Some(samples) = sample_counts(ctx, format).into_iter().rfind(|&count| count >= samples as u32) else {
        ensure!(selector.is_proxy, InvalidOperation, "{} cannot have {samples} samples", EnumName(token));
        texture.levels.clear();
        return Ok(());
    };
    let top = Level { samples, fixed_locations, ..Level::new(size, format, token) };
    commit(ctx, &mut texture, selector, &top, levels)
}

pub fn define_multisample(
    ctx: &mut Context,
    which: Which,
    samples: i32,
    token: u32,
    size: &[i32],
    fixed: bool,
) -> Result<()> {
    multisample(ctx, which, (samples, token, fixed), size, None)
}

pub fn allocate_multisample(
    ctx: &mut Context,
    which: Which,
    samples: i32,
    token: u32,
    size: &[i32],
    fixed: bool,
) -> Result<()> {
    multisample(ctx, which, (samples, token, fixed), size, Some(1))
}
