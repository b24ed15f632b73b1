//! Which parts of the fixed-function state have changed since the last draw.

use super::State;
use crate::prelude::*;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Changes: u16 {
        /// The shape of the generated vertex stage may differ.
        const VERTEX_KEY = 1;
        /// The shape of the generated fragment stage may differ.
        const FRAGMENT_KEY = 1 << 1;
        /// State that a shader variant or its block holds. It also sets [`Dirty::VARIANT`].
        const VARIANT = 1 << 2;
        const MODELVIEW = 1 << 3;
        const PROJECTION = 1 << 4;
        const TEXTURE_MATRIX = 1 << 5;
        const PROGRAM_MATRIX = 1 << 6;
        const LIGHTS = 1 << 7;
        const MATERIAL = 1 << 8;
        /// The current colour, while the material follows it. A generated stage reads the colour itself,
        /// and need not heed this.
        const TRACKED_COLOR = 1 << 9;
        const FOG = 1 << 10;
        const ENVIRONMENT_COLOR = 1 << 11;
        /// Clip planes and texture generation planes.
        const PLANES = 1 << 12;
        const POINT = 1 << 13;
        /// The depth range, the sample count, or whether colours are clamped.
        const TARGET = 1 << 14;
    }
}

#[inline]
pub(crate) fn mark(ctx: &mut Context, changes: Changes) {
    ctx.fixed.changes |= changes;
    ctx.dirty |= Dirty::FIXED;
    if changes.contains(Changes::VARIANT) {
        ctx.dirty |= Dirty::VARIANT;
    }
}

/// Stores `value` in a field, and marks `changes` if that changes it.
#[inline]
pub(super) fn store<T: PartialEq>(
    ctx: &mut Context,
    changes: Changes,
    value: T,
    field: impl FnOnce(&mut State) -> &mut T,
) {
    let slot = field(&mut ctx.fixed);
    if *slot != value {
        *slot = value;
        mark(ctx, changes);
    }
}

/// Applies a `glEnable` request to a flag, and returns its state.
#[inline]
pub(super) fn toggle(
    ctx: &mut Context,
    request: Switch,
    changes: Changes,
    flag: impl Fn(&mut State) -> &mut bool,
) -> bool {
    let on = request.set.unwrap_or(*flag(&mut ctx.fixed));
    store(ctx, changes, on, flag);
    on
}

/// What has changed since the last call. It reads `ctx.dirty`, so it belongs in a draw's flush.
#[inline]
pub(crate) fn take_changes(ctx: &mut Context) -> Changes {
    let mut changes = std::mem::take(&mut ctx.fixed.changes);
    if ctx.dirty.contains(Dirty::CURRENT_VALUES) && ctx.fixed.lighting.tracking.enabled {
        changes |= Changes::TRACKED_COLOR;
    }
    // The point size array is part of the key.
    if ctx.dirty.contains(Dirty::VERTEX_ARRAYS) && ctx.flavor == Flavor::Es1 {
        changes |= Changes::VERTEX_KEY;
    }
    if ctx.dirty.intersects(Dirty::VIEWPORT | Dirty::FRAMEBUFFER | Dirty::VARIANT) {
        changes |= Changes::TARGET;
    }
    changes
}
