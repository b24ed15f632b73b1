//! The target, and the render pass that draws to it.

use ash::vk::{self, AttachmentLoadOp as Load, ImageAspectFlags as Aspect};

use super::{Dirty, Recorder};
use crate::image::LAYOUT;
use crate::quirk::Quirk;
use crate::{MAX_COLOR_ATTACHMENTS, Rect, Result, Target, View};

/// Attachments are numbered: the colours, then these two.
pub(super) const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub(super) const STENCIL: usize = DEPTH + 1;

#[derive(Default)]
pub(super) struct Pass {
    pub target: Target,
    pub area: Rect,
    pub layers: u32,
    pub samples: u32,
    pub color_count: usize,
    /// A bit for each colour attachment that is there, and for each whose format can blend.
    pub colors: u8,
    pub blendable: u8,
    pub open: bool,
    /// How the next pass loads each attachment. While any is to be cleared, no pass is open.
    pub loads: [(Load, vk::ClearValue); STENCIL + 1],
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

    fn attachments(&self) -> impl Iterator<Item = &View> {
        (0..=STENCIL).filter_map(|number| self.attachment(number))
    }
}

impl Recorder {
    pub fn set_target(&mut self, target: &Target) {
        if self.pass.target == *target {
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
        for view in target.attachments() {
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
        self.pass = Pass {
            colors: mask(|_| true),
            blendable: mask(|view| view.blendable),
            area: Rect::sized(size[0], size[1]),
            layers: size[2],
            samples,
            color_count: target
                .colors
                .iter()
                .rposition(Option::is_some)
                .map_or(least_colors, |last| last + 1),
            target,
            ..Pass::default()
        };
        self.dirty |= Dirty::TARGET
            | Dirty::RASTER
            | Dirty::DEPTH_STENCIL
            | Dirty::BLEND
            | Dirty::MULTISAMPLE
            | Dirty::VIEWPORTS;
    }

    /// A hint that these attachments of the target (a bit for each colour) are no longer needed. The next
    /// pass will not load them, which spares a tiling GPU the traffic.
    pub fn invalidate_target(&mut self, colors: u8, depth_stencil: Aspect) {
        if self.pass.open {
            return;
        }
        let named = |number| match number {
            DEPTH => depth_stencil.contains(Aspect::DEPTH),
            STENCIL => depth_stencil.contains(Aspect::STENCIL),
            color => colors >> color & 1 != 0,
        };
        // Held as written, any transfer to them ends the pass, and so takes the hint back.
        if self.hold_target().is_ok() {
            (0..=STENCIL)
                .filter(|&number| named(number))
                .for_each(|n| self.pass.loads[n].0 = Load::DONT_CARE);
        }
    }

    pub(super) fn hold_target(&mut self) -> Result<()> {
        for number in 0..=STENCIL {
            if let Some(image) = self.pass.target.attachment(number).map(|view| view.image().clone()) {
                let slot = self.hold_image(&image)?;
                self.batch.write(slot);
            }
        }
        Ok(())
    }

    pub(super) fn begin_pass(&mut self) -> Result<()> {
        if !self.pass.open {
            self.hold_target()?;
            self.begin_rendering();
        }
        Ok(())
    }

    fn begin_rendering(&mut self) {
        self.batch.begin_shading(vk::PipelineStageFlags2::ALL_GRAPHICS);
        let pass = &mut self.pass;
        let loads = std::mem::take(&mut pass.loads);
        let attachments: [_; STENCIL + 1] = std::array::from_fn(|number| {
            vk::RenderingAttachmentInfo::default()
                .image_view(pass.target.attachment(number).map_or(vk::ImageView::null(), |view| view.raw))
                .image_layout(LAYOUT)
                .load_op(loads[number].0)
                .clear_value(loads[number].1)
        });
        // A target with no pixels still runs vertex stages, for their side effects.
        let area = Rect::sized(pass.area.width.max(1), pass.area.height.max(1));
        let mut info = vk::RenderingInfo::default()
            .render_area(area.into())
            .layer_count(pass.layers.max(1))
            .color_attachments(&attachments[..pass.color_count]);
        if pass.target.depth.is_some() {
            info = info.depth_attachment(&attachments[DEPTH]);
        }
        if pass.target.stencil.is_some() {
            info = info.stencil_attachment(&attachments[STENCIL]);
        }
        pass.open = true;
        record!(self, cmd_begin_rendering(&info));
        self.counters.passes += 1;
    }

    /// Afterwards all that was asked of the target has been recorded, and no pass is open.
    pub(super) fn end_pass(&mut self) {
        if self.pass.loads.iter().any(|load| load.0 == Load::CLEAR) {
            self.begin_rendering();
        }
        self.pass.loads = Default::default();
        if self.pass.open {
            self.suspend_feedback();
            self.suspend_queries();
            record!(self, cmd_end_rendering());
            self.pass.open = false;
            self.dirty |= Dirty::PASS | Dirty::FEEDBACK | Dirty::QUERIES;
        }
    }

    /// Orders the writes of earlier draws, to memory and to attachments, before later draws. Everything else
    /// is ordered without asking.
    pub fn memory_barrier(&mut self) {
        if self.pass.open {
            self.end_pass();
        }
    }
}
