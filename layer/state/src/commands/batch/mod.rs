//! Chooses how to draw vertices that were collected on the CPU.
//!
//! Most go straight to the device. The rest are in the selection or feedback mode, or have a style that Vulkan
//! lacks: a polygon mode for each face, the `outline` of a quad, or wide and stippled `lines`.

pub(crate) mod lines;
pub(crate) mod outline;

use super::primitive::{Mode, Resident, Run, runs};
use super::selection;
use crate::objects::render::Face;
use crate::objects::transform_feedback;
use crate::objects::vertex::Vertices;
use crate::prelude::*;
use crate::resolve::Overrides;

/// The back faces alone, then the front ones.
pub(crate) const EACH_FACE: [Overrides; 2] = [
    Overrides { culled: Some(Face::Front), ..Overrides::NONE },
    Overrides { culled: Some(Face::Back), ..Overrides::NONE },
];

/// Whether front and back faces need a draw each, since Vulkan has one polygon mode for both.
#[inline]
pub(crate) fn has_two_modes(ctx: &Context, mode: Mode) -> bool {
    if ctx.render.polygon.is_filled() {
        return false;
    }
    let [Some(front), Some(back)] = ctx.render.polygon.visible_modes() else { return false };
    front != back && mode.is_polygon() && !transform_feedback::is_capturing(ctx)
}

/// Draws `runs`, whose modes all merge with one another.
pub(crate) fn draw(
    ctx: &mut Context,
    vertices: &Vertices,
    runs: &[Run],
    mut resident: Option<&mut Resident>,
) -> Result<()> {
    let Some(mode) = runs::leading_mode(runs) else { return Ok(()) };
    if selection::is_active(ctx) {
        return selection::draw(ctx, vertices, runs);
    }
    if has_two_modes(ctx, mode) {
        return EACH_FACE
            .into_iter()
            .try_for_each(|face| draw_styled(ctx, mode, vertices, runs, resident.as_deref_mut(), face));
    }
    draw_styled(ctx, mode, vertices, runs, resident, Overrides::NONE)
}

fn draw_styled(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    runs: &[Run],
    resident: Option<&mut Resident>,
    overrides: Overrides,
) -> Result<()> {
    let polygon = overrides.polygon(ctx);
    if outline::is_needed(ctx, &polygon, mode, vertices.slots()) {
        let (outlines, run) = outline::of_batch(ctx, &polygon, vertices, runs);
        return draw_styled(ctx, run.mode, &outlines, &[run], None, overrides);
    }
    if lines::is_needed(ctx, mode)? {
        return lines::draw(ctx, vertices, runs);
    }
    runs::draw(ctx, mode, vertices, runs, resident, overrides)
}
