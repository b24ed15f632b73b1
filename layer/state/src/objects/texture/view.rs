//! Texture views.

use verglas_formats::{Aspect, InternalFormat};

use super::format::format_for;
use super::object::{Immutable, Level};
use super::residence::Home;
use super::{Target, Texture, internal_format, limits, lookup};
use crate::prelude::*;

fn can_view(original: Target, view: Target) -> bool {
    use Target::*;
    match original {
        D1 | D1Array => matches!(view, D1 | D1Array),
        D2 => matches!(view, D2 | D2Array),
        Cube | D2Array | CubeArray => matches!(view, D2 | D2Array | Cube | CubeArray),
        D2Multisample | D2MultisampleArray => view.is_multisample(),
        D3 | Rectangle => view == original,
        Buffer | External => false,
    }
}

/// `levels` and `layers` are each the first and how many.
pub fn create_view(
    ctx: &mut Context,
    name: u32,
    target: u32,
    original: u32,
    token: u32,
    (min_level, levels): (u32, u32),
    (min_layer, layers): (u32, u32),
) -> Result<()> {
    let Some(original) = lookup(ctx, original) else {
        bail!(InvalidValue, "{original} is not the name of a texture")
    };
    let mut original = original.borrow_mut();
    let Some(whole) = original.immutable else {
        bail!(InvalidOperation, "the original texture is not immutable")
    };
    ensure!(name != 0, InvalidValue, "texture is 0");
    let is_fresh = ctx.shared.textures.borrow().textures.is_taken(name) && lookup(ctx, name).is_none();
    ensure!(is_fresh, InvalidOperation, "the name {name} was not generated, or has been bound");
    let target = ctx.decode("target", target).ok().filter(|&target| can_view(original.target, target));
    let target = target.ok_or_else(|| error!(InvalidOperation, "the two targets do not go together"))?;
    let first = original.level(0, min_level).filter(|_| min_layer < whole.layers).cloned();
    let first =
        first.ok_or_else(|| error!(InvalidValue, "minlevel or minlayer is past the original's last"))?;

    // An `EGLImage` does not say whether its format was given with a size.
    let kept = first.format.internal;
    let is_unsized_twin = |format: &InternalFormat| {
        !format.is_sized() && (format.base, format.storage) == (kept.base, kept.storage)
    };
    let internal = internal_format(ctx, token)
        .filter(|format| format.can_view(kept) || original.has_siblings && is_unsized_twin(format));
    let internal =
        internal.ok_or_else(|| error!(InvalidOperation, "{} is in another view class", EnumName(token)))?;
    let format = format_for(ctx, target, internal)?;
    let [own, other] = [format, first.format].map(|format| format.storage.block_bytes(Aspect::Color));
    ensure!(own == other, InvalidOperation, "the device stores the two formats in texels of different sizes");

    let (levels, layers) = (levels.min(whole.levels - min_level), layers.min(whole.layers - min_layer));
    let suits = match target {
        Target::CubeArray => layers % 6 == 0,
        _ => target.is_array() || layers == target.faces(),
    };
    ensure!(suits, InvalidValue, "the target cannot have {layers} layers");
    let [width, height, depth] = first.size;
    ensure!(!target.is_cube() || width == height, InvalidOperation, "a cube map's faces must be square");
    ensure!(
        width <= limits::max_side(ctx, target),
        InvalidOperation,
        "the images are too large for the target"
    );

    original.allow_reinterpretation(ctx)?;
    let surface = original.surface(ctx, 0, min_level)?;
    let start = Home::start_of(surface.backing()).offset(surface.level, surface.layer + min_layer);
    let depth = if target.is_array() {
        layers
    } else if target == Target::D3 {
        depth
    } else {
        1
    };
    let top = Level { size: [width, height, depth], format, requested: token, ..first };
    let mut view = Texture::new(name, target, ctx.flavor);
    view.replace_levels(&mut ctx.dirty, &top, levels, Some(&start));
    view.is_reinterpreted = true;
    let (min_level, min_layer) = (whole.min_level + min_level, whole.min_layer + min_layer);
    view.immutable = Some(Immutable { min_level, levels, min_layer, layers, ..whole });
    ctx.shared.textures.borrow_mut().textures.insert(name, view);
    Ok(())
}
