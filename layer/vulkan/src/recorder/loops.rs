//! Attachments that are sampled.
//!
//! In one pass an attachment is written, or is sampled, or is both by the same draws: a feedback loop. A draw
//! that fits none of these begins a new pass, and so sees all that earlier draws wrote. That is what a game
//! expects when it turns depth writes off and samples the depth buffer.
//!
//! GL defines a loop only as far as texture barriers divide it (GL 4.6, section 9.3.1), and a barrier ends the
//! pass. So where the device allows no loop, a snapshot from the start of the pass is sampled in its place.

use ash::vk::ImageUsageFlags;

use super::descriptors::Bound;
use super::{Dirty, Recorder};
use crate::batch::{AttachmentSet, aspect_of};
use crate::{DescriptorKind, Image, Result, View};

struct Snapshot {
    original: View,
    copy: View,
}

#[derive(Default)]
pub(super) struct Loops {
    /// Some texture that is bound, used or not, is of an image that is attached.
    pub is_possible: bool,
    /// The attachments that the coming draw samples.
    pub sampled: AttachmentSet,
    snapshots: Vec<Snapshot>,
}

impl Loops {
    pub fn has_snapshots(&self) -> bool {
        !self.snapshots.is_empty()
    }

    pub fn has_snapshot_of(&self, image: &Image) -> bool {
        self.snapshots.iter().any(|snapshot| snapshot.original.image() == image)
    }

    /// What the descriptor of a texture must show.
    #[inline]
    pub fn stand_in<'a>(&'a self, view: &'a View) -> &'a View {
        self.snapshots
            .iter()
            .find(|snapshot| snapshot.original == *view)
            .map_or(view, |snapshot| &snapshot.copy)
    }
}

impl Recorder {
    #[inline]
    pub(super) fn is_attached(&self, texture: &View) -> bool {
        let views = &self.target.views;
        let mut attached =
            views.colors[..self.target.color_count].iter().chain([&views.depth, &views.stencil]);
        attached.any(|view| view.as_ref().is_some_and(|view| view.image() == texture.image()))
    }

    /// Call it when the target has changed.
    pub(super) fn watch_target(&mut self) {
        self.release_snapshots();
        self.loops.sampled = 0;
        self.loops.is_possible = self.descriptors.textures().any(|texture| self.is_attached(texture));
    }

    /// The textures that the shaders use, each with the attachments that it shows, if there are any.
    fn attached_textures(&self) -> impl Iterator<Item = (&View, AttachmentSet)> {
        let places = self.state.shaders.iter().flat_map(|shaders| shaders.0.layout.places.iter().enumerate());
        let bound =
            places.filter(|(_, place)| place.kind == DescriptorKind::Texture).flat_map(|(binding, place)| {
                self.descriptors.elements(binding).iter().take(place.descriptors.len())
            });
        bound.filter_map(Bound::texture).filter(|texture| self.is_attached(texture)).filter_map(|texture| {
            let shown = self.target.views.attachments().filter(|&(number, view)| {
                view.image() == texture.image()
                    && texture.desc().aspect.contains(aspect_of(number))
                    && view.part().overlaps(&texture.part())
            });
            let shown = shown.fold(0, |set, (number, _)| set | 1 << number);
            (shown != 0).then_some((texture, shown))
        })
    }

    /// Ends the pass if the coming draw does not fit it, and takes the snapshots that the draw needs.
    #[inline(never)]
    pub(super) fn separate_loops(&mut self) -> Result<()> {
        let writes = self.draw_writes();
        let mut sampled = 0;
        let mut copied = Vec::new();
        for (texture, shown) in self.attached_textures() {
            let can_loop = texture.image().0.allowed.contains(ImageUsageFlags::ATTACHMENT_FEEDBACK_LOOP_EXT);
            if can_loop || shown & writes == 0 { sampled |= shown } else { copied.push(texture.clone()) }
        }
        if let Some(pass) = &self.batch.pass {
            let misses_writes = pass.written & sampled & !(pass.loops() & writes) != 0;
            let overwrites_reads = pass.sampled & writes & !pass.loops() != 0;
            // Each snapshot serves the whole pass, so a texture that no longer loops must not find its own.
            let is_outdated = |snapshot: &Snapshot| {
                self.attached_textures().any(|(texture, _)| *texture == snapshot.original)
                    && !copied.contains(&snapshot.original)
            };
            let lacks_snapshot = copied.iter().any(|texture| self.loops.stand_in(texture) == texture);
            if misses_writes
                || overwrites_reads
                || lacks_snapshot
                || self.loops.snapshots.iter().any(is_outdated)
            {
                self.end_pass();
            }
        }
        if std::mem::replace(&mut self.loops.sampled, sampled) != sampled {
            self.dirty |= Dirty::PASS;
        }
        copied.into_iter().try_for_each(|texture| self.take_snapshot(texture))
    }

    fn take_snapshot(&mut self, original: View) -> Result<()> {
        if *self.loops.stand_in(&original) != original {
            return Ok(());
        }
        let (image, part) = (original.image(), original.part());
        let copy = self.take_scratch(image.desc())?;
        for level in part.levels {
            let mut region = image.desc().level(level);
            if !image.is_3d() {
                (region.offset[2], region.extent[2]) = (part.layers.start, part.layers.len() as u32);
            }
            self.copy_aspects(image.0.aspects, image, &region, &copy, level, region.offset)?;
        }
        self.loops.snapshots.push(Snapshot { copy: copy.view(original.desc())?, original });
        Ok(())
    }

    pub(super) fn release_snapshots(&mut self) {
        while let Some(snapshot) = self.loops.snapshots.pop() {
            self.keep_scratch(snapshot.copy.image().clone());
        }
    }
}
