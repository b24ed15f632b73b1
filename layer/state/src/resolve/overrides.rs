//! How a command draws differently from what the context's state says. The state itself is never touched.

use verglas_translator::fixed::MaterialSet;

use crate::objects::render::Face;
use crate::objects::render::rasterizer::Polygon;
use crate::objects::render::viewport::{Clip, Viewport};
use crate::objects::vertex::{Current, Slot, Words};
use crate::objects::{fixed, framebuffer};
use crate::prelude::*;

/// What a draw's vertices are for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Primitives,
    /// Quads that stand for the pixels of a rectangle or a bitmap. Their clip coordinates span the whole target
    /// and the depths from 0 to 1, they face the front, and they carry the raster position's attributes.
    Pixels,
    /// Points that go no further than the capture of the vertex stage's outputs.
    Probe,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Overrides {
    pub purpose: Purpose,
    /// A face to cull, when each of the two has a draw of its own.
    pub culled: Option<Face>,
    /// How far the first viewport moves, in half pixels, for one of the thin copies of a wide line.
    pub shift: [i8; 2],
    /// The material properties that the vertices carry.
    pub materials: MaterialSet,
}

impl Overrides {
    pub const NONE: Self =
        Self { purpose: Purpose::Primitives, culled: None, shift: [0; 2], materials: MaterialSet::EMPTY };

    /// The groups of state that differ between a draw with these and one with `other`.
    pub(super) fn difference(self, other: Self) -> Dirty {
        let mut groups = Dirty::empty();
        if self.purpose != other.purpose {
            groups |= Dirty::PROGRAM
                | Dirty::VARIANT
                | Dirty::FEEDBACK
                | Dirty::CURRENT_VALUES
                | Dirty::RASTER
                | Dirty::VIEWPORT;
        }
        if self.culled != other.culled {
            groups |= Dirty::RASTER | Dirty::VARIANT;
        }
        if self.shift != other.shift {
            groups |= Dirty::VIEWPORT;
        }
        if self.materials != other.materials {
            groups |= Dirty::VERTEX_KEY;
        }
        groups
    }

    #[inline]
    pub fn polygon(self, ctx: &Context) -> Polygon {
        match self.culled {
            _ if self.purpose == Purpose::Pixels => Polygon::default(),
            Some(culled) => Polygon { cull: true, culled, ..ctx.render.polygon },
            None => ctx.render.polygon,
        }
    }

    #[inline]
    pub(super) fn clip(self, ctx: &Context) -> Clip {
        if self.purpose == Purpose::Pixels { Clip::default() } else { ctx.render.clip }
    }

    #[inline]
    pub(super) fn first_viewport(self, ctx: &Context) -> Viewport {
        if self.purpose == Purpose::Pixels {
            let targets = &ctx.framebuffer.targets;
            return Viewport {
                rect: [0.0, 0.0, targets.width as f32, targets.height as f32],
                ..Viewport::default()
            };
        }
        let mut viewport = ctx.render.viewports[0];
        for (origin, shift) in viewport.rect.iter_mut().zip(self.shift) {
            *origin += f32::from(shift) / 2.0;
        }
        viewport
    }

    /// Pixels are clamped by the rule for fragments, though they travel as vertex colours.
    pub(super) fn clamps_vertex_color(self, ctx: &Context) -> bool {
        match self.purpose {
            Purpose::Pixels => framebuffer::clamps_fragment_color(ctx),
            Purpose::Primitives | Purpose::Probe => framebuffer::clamps_vertex_color(ctx),
        }
    }

    /// The value of an attribute that the vertices do not carry.
    #[inline]
    pub(super) fn current_value(self, fixed: &fixed::State, current: &Current, slot: Slot) -> Words {
        let of_pixels =
            (self.purpose == Purpose::Pixels).then(|| fixed.raster_position.attribute(slot)).flatten();
        of_pixels.map_or(current.words[slot.index()], |value| value.map(f32::to_bits))
    }
}
