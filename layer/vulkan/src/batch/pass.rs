//! A render pass, as far as it is known. It learns more until the batch is submitted: a resolve or an
//! invalidation that comes after its end still changes how it stores.

use ash::vk::{self, ImageAspectFlags as Aspect};
use smallvec::SmallVec;

use crate::{MAX_COLOR_ATTACHMENTS, Rect, View};

/// Attachments are numbered: the colours, then these two.
pub(crate) const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub(crate) const STENCIL: usize = DEPTH + 1;
pub(crate) const ATTACHMENTS: usize = STENCIL + 1;

/// A bit for each attachment, by its number.
pub(crate) type AttachmentSet = u16;

pub(crate) fn aspect_of(number: usize) -> Aspect {
    match number {
        DEPTH => Aspect::DEPTH,
        STENCIL => Aspect::STENCIL,
        _ => Aspect::COLOR,
    }
}

pub(crate) struct Attachment {
    pub number: usize,
    pub view: View,
    /// The value that it is cleared to as the pass begins.
    pub clear: Option<vk::ClearValue>,
    /// Where it is resolved to as the pass ends.
    pub resolve: Option<View>,
}

impl Attachment {
    pub fn bit(&self) -> AttachmentSet {
        1 << self.number
    }

    pub fn aspect(&self) -> Aspect {
        aspect_of(self.number)
    }
}

#[derive(Default)]
pub(crate) struct Pass {
    pub area: Rect,
    pub layers: u32,
    /// One more than the number of the last colour attachment. Some of them may be absent.
    pub color_count: usize,
    pub attachments: SmallVec<[Attachment; 3]>,
    pub written: AttachmentSet,
    /// The attachments that shaders sample too.
    pub sampled: AttachmentSet,
    /// The attachments whose contents nothing needs after the pass.
    pub discarded: AttachmentSet,
    /// Until it has commands, a clear can be its load operation.
    pub has_commands: bool,
    /// It has a timestamp.
    pub is_timed: bool,
}

impl Pass {
    pub fn write(&mut self, attachments: AttachmentSet) {
        self.written |= attachments;
        self.discarded &= !attachments;
    }

    /// The attachments that are sampled and written at once.
    pub fn loops(&self) -> AttachmentSet {
        self.written & self.sampled
    }

    /// Whether the pass reaches every texel of `view`.
    pub fn covers(&self, view: &View) -> bool {
        let [width, height, _] = view.image().desc().level(view.desc().base_level).extent;
        self.area == Rect::sized(width, height) && self.layers == view.desc().layers
    }

    pub fn select(&self, wanted: impl Fn(&Attachment) -> bool) -> AttachmentSet {
        self.attachments.iter().filter(|each| wanted(each)).fold(0, |set, each| set | each.bit())
    }
}
