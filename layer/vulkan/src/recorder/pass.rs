//! The target, and the render pass that draws to it.

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::{Dirty, Recorder};
use crate::batch::{ATTACHMENTS, Attachment, AttachmentSet, DEPTH, Pass, STENCIL};
use crate::quirk::Quirk;
use crate::{Rect, StencilFace, Target, View};

/// The target, and what follows from it.
#[derive(Default)]
pub(super) struct Framebuffer {
    pub views: Target,
    pub area: Rect,
    pub layers: u32,
    pub samples: u32,
    pub color_count: usize,
    /// A bit for each colour attachment that is there, and for each whose format can blend.
    pub colors: u8,
    pub blendable: u8,
}

impl Target {
    pub(super) fn attachment(&self, number: usize) -> Option<&View> {
        match number {
            DEPTH => self.depth.as_ref(),
            // Vulkan has one view for both.
            STENCIL => self.stencil.as_ref().map(|stencil| self.depth.as_ref().unwrap_or(stencil)),
            color => self.colors[color].as_ref(),
        }
    }

    /// Each with its number.
    pub(super) fn attachments(&self) -> impl Iterator<Item = (usize, &View)> {
        (0..ATTACHMENTS).filter_map(|number| Some((number, self.attachment(number)?)))
    }
}

impl Recorder {
    pub fn set_target(&mut self, target: &Target) {
        if self.target.views == *target {
            return;
        }
        self.end_pass();
        let limits = &self.device.limits().core;
        let mut size = [
            target.width.min(limits.max_framebuffer_width),
            target.height.min(limits.max_framebuffer_height),
            target.layers.clamp(1, limits.max_framebuffer_layers),
        ];
        let mut samples = target.samples.clamp(1, 64).next_power_of_two();
        for (_, view) in target.attachments() {
            let image = view.image().desc();
            let [width, height, _] = image.level(view.desc().base_level).extent;
            size = [size[0].min(width), size[1].min(height), size[2].min(view.desc().layers)];
            samples = image.samples;
        }
        let mut target = target.clone();
        for (view, aspect) in [(&mut target.depth, Aspect::DEPTH), (&mut target.stencil, Aspect::STENCIL)] {
            view.take_if(|view| !view.image().0.aspects.contains(aspect));
        }
        let mask = |wanted: fn(&View) -> bool| {
            target
                .colors
                .iter()
                .rev()
                .fold(0, |bits, view| bits << 1 | u8::from(view.as_ref().is_some_and(wanted)))
        };
        let least_colors = self.device.adapter().has_quirk(Quirk::NeedsColorAttachment).into();
        self.target = Framebuffer {
            colors: mask(|_| true),
            blendable: mask(|view| view.0.blendable),
            area: Rect::sized(size[0], size[1]),
            layers: size[2],
            samples,
            color_count: target
                .colors
                .iter()
                .rposition(Option::is_some)
                .map_or(least_colors, |last| last + 1),
            views: target,
        };
        self.watch_target();
        self.dirty |= Dirty::TARGET
            | Dirty::RASTER
            | Dirty::DEPTH_STENCIL
            | Dirty::BLEND
            | Dirty::MULTISAMPLE
            | Dirty::VIEWPORTS;
    }

    /// The open pass, which is a new one if there was none.
    pub(super) fn open_pass(&mut self) -> &mut Pass {
        if self.batch.pass.is_none() {
            self.counters.passes += 1;
            self.counters.commands += 2;
        }
        let Framebuffer { ref views, area, layers, color_count, .. } = self.target;
        self.batch.open_pass(|| {
            let attach = |(number, view): (_, &View)| Attachment {
                number,
                view: view.clone(),
                clear: None,
                resolve: None,
            };
            Pass {
                area,
                layers,
                color_count,
                attachments: views.attachments().map(attach).collect(),
                ..Pass::default()
            }
        })
    }

    /// The attachments that a draw with the current state may write.
    pub(super) fn draw_writes(&self) -> AttachmentSet {
        let (state, views) = (&self.state.depth_stencil, &self.target.views);
        let changes = |face: StencilFace| {
            face.write_mask != 0 && [face.fail, face.pass, face.depth_fail] != [vk::StencilOp::KEEP; 3]
        };
        let depth = views.depth.is_some() && state.depth_test && state.depth_write;
        let stencil =
            views.stencil.is_some() && state.stencil_test && (changes(state.front) || changes(state.back));
        AttachmentSet::from(self.target.colors) | u16::from(depth) << DEPTH | u16::from(stencil) << STENCIL
    }

    /// Sees that a pass is open, and notes what the coming draws do to its attachments.
    pub(super) fn begin_drawing(&mut self) {
        let (writes, samples) = (self.draw_writes(), self.loops.sampled);
        let pass = self.open_pass();
        pass.write(writes);
        pass.sampled |= samples;
        pass.has_commands = true;
    }

    /// Afterwards no pass is open.
    pub(super) fn end_pass(&mut self) {
        if self.batch.pass.is_some() {
            self.suspend_feedback();
            self.suspend_queries();
            self.batch.close();
            self.release_snapshots();
            self.apply_patches();
            self.dirty |= Dirty::PASS | Dirty::FEEDBACK | Dirty::QUERIES | Dirty::BUFFERS;
            self.bindings.vertex_dirty = !0;
        }
    }

    /// Orders the writes of earlier draws, to memory and to attachments, before later draws. Everything else
    /// is ordered without asking.
    pub fn memory_barrier(&mut self) {
        if self.batch.pass.as_ref().is_some_and(|pass| pass.has_commands) {
            self.end_pass();
        }
    }
}
