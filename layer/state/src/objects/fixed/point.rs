//! Point size, attenuation and sprites.

use verglas_translator::fixed::TEXTURE_UNITS;

use super::{bounded, check_parameter, mask, store, unknown_parameter};
use crate::prelude::*;

const NO_ATTENUATION: [f32; 3] = [1.0, 0.0, 0.0];
const SIZE: Dirty = Dirty::POINT.union(Dirty::VARIANT);

gl_enum! {
    pub(crate) enum Origin: "a sprite's origin" {
        UpperLeft = UPPER_LEFT,
        LowerLeft = LOWER_LEFT,
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Point {
    pub size: f32,
    pub min_size: f32,
    pub max_size: f32,
    pub(super) fade_threshold: f32,
    /// The constant, linear and quadratic factors.
    pub(super) attenuation: [f32; 3],
    /// Always true where there is no fixed function.
    pub sprite: bool,
    pub(super) coord_replace: [bool; TEXTURE_UNITS],
    pub origin: Origin,
}

impl Default for Point {
    fn default() -> Self {
        Self {
            size: 1.0,
            min_size: 0.0,
            max_size: 1.0,
            fade_threshold: 1.0,
            attenuation: NO_ATTENUATION,
            sprite: false,
            coord_replace: [false; TEXTURE_UNITS],
            origin: Origin::UpperLeft,
        }
    }
}

impl Point {
    /// The coordinate sets that a sprite's own coordinates replace.
    pub fn replaced_coords(&self) -> u8 {
        if self.sprite { mask(self.coord_replace) } else { 0 }
    }

    pub(super) fn is_attenuated(&self) -> bool {
        self.attenuation != NO_ATTENUATION
    }
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let (point, limits) = (&ctx.fixed.point, &ctx.device.limits().core);
    Some(match name {
        gl::POINT_SIZE => point.size.into(),
        gl::POINT_SIZE_MIN => point.min_size.into(),
        gl::POINT_SIZE_MAX => point.max_size.into(),
        gl::POINT_FADE_THRESHOLD_SIZE => point.fade_threshold.into(),
        gl::POINT_DISTANCE_ATTENUATION => point.attenuation.into(),
        gl::POINT_SPRITE_COORD_ORIGIN => point.origin.into(),
        gl::POINT_SIZE_RANGE | gl::ALIASED_POINT_SIZE_RANGE => limits.point_size_range.into(),
        gl::POINT_SIZE_GRANULARITY => limits.point_size_granularity.into(),
        _ => return None,
    })
}

pub(super) fn init(ctx: &mut Context) {
    ctx.fixed.point.max_size = ctx.device.limits().core.point_size_range[1];
    ctx.fixed.point.sprite = !ctx.has_fixed_function();
}

pub fn set_size(ctx: &mut Context, size: impl Number) -> Result<()> {
    let size = size.to_f32();
    ensure!(size > 0.0, InvalidValue, "size is {size}, and must be positive");
    store(ctx, SIZE, size, |state| &mut state.point.size);
    Ok(())
}

pub fn set(ctx: &mut Context, name: u32, value: Parameter) -> Result<()> {
    check_parameter(ctx, name, "points")?;
    let size = || bounded(name, value, f32::INFINITY);
    match name {
        gl::POINT_SIZE_MIN => store(ctx, SIZE, size()?, |state| &mut state.point.min_size),
        gl::POINT_SIZE_MAX => store(ctx, SIZE, size()?, |state| &mut state.point.max_size),
        gl::POINT_FADE_THRESHOLD_SIZE => store(ctx, SIZE, size()?, |state| &mut state.point.fade_threshold),
        gl::POINT_DISTANCE_ATTENUATION => {
            store(ctx, SIZE | Dirty::VERTEX_KEY, value.floats()?, |state| &mut state.point.attenuation);
        }
        gl::POINT_SPRITE_COORD_ORIGIN => {
            store(ctx, Dirty::VARIANT, value.token(ctx)?, |state| &mut state.point.origin);
        }
        _ => return Err(unknown_parameter(name, "points")),
    }
    Ok(())
}
