//! Render passes: their load, store and resolve operations.

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspect};

use super::Encoder;
use super::layout::{self, Claim};
use crate::access::Access;
use crate::batch::{ATTACHMENTS, Attachment, DEPTH, Pass, STENCIL};
use crate::capability::Technique;
use crate::format::{self, Scalar};
use crate::hazard::Area;
use crate::{Rect, View};

/// By the attachment's number.
pub(super) type Loads = [Load; ATTACHMENTS];

/// Decides how each attachment is loaded, and adds what the pass does to them to its other claims.
pub(super) fn claim_attachments<'a>(pass: &'a Pass, claims: &mut Vec<Claim<'a>>) -> Loads {
    let mut loads = Loads::default();
    for attachment in &pass.attachments {
        let view = &attachment.view;
        let siblings = || pass.attachments.iter().filter(|each| each.view == *view);
        let is_sampled = siblings().any(|each| pass.sampled & each.bit() != 0);
        let aspects = siblings().fold(Aspect::NONE, |all, each| all | each.aspect());
        let is_whole =
            |view: &View| aspects == view.image().0.aspects && pass.covers(view) && view.fills_part();
        let claim = |view: &'a View, mut access: Access, replaces: bool| {
            access.set(Access::REPLACES, replaces && is_whole(view));
            Claim { image: view.image(), part: view.part(), access, area: Area::EVERYTHING }
        };

        let states = view.image().0.states.lock();
        // The other two load operations write, and would race with shaders that sample.
        let load = match attachment.clear {
            Some(_) => Load::CLEAR,
            None if is_sampled => Load::LOAD,
            None if is_whole(view) && states.all(&view.part(), |state| state.is_blank) => Load::CLEAR,
            None if states.all(&view.part(), |state| state.discarded.contains(attachment.aspect())) => {
                Load::DONT_CARE
            }
            None => Load::LOAD,
        };
        loads[attachment.number] = load;

        let writing = match attachment.number {
            DEPTH => Access::TESTED | Access::DEPTH_WRITE,
            STENCIL => Access::TESTED | Access::STENCIL_WRITE,
            _ => Access::COLOR,
        };
        // Unless shaders sample it, it stays in the layout for writing, in which a driver may write it anyway.
        let is_read_only = is_sampled && pass.written & attachment.bit() == 0 && writing != Access::COLOR;
        let mut access = if is_read_only { Access::TESTED } else { writing };
        access.set(Access::LOOP, pass.loops() & attachment.bit() != 0);
        // Even depth is resolved in the stage that writes colours (Vulkan, "Render Pass Multisample Resolve Operations").
        if attachment.resolve.is_some() {
            access |= Access::COLOR;
        }
        claims.push(claim(view, access, load == Load::CLEAR));
        claims.extend(attachment.resolve.as_ref().map(|view| claim(view, writing | Access::COLOR, true)));
    }
    loads
}

fn describe(
    pass: &Pass,
    attachment: &Attachment,
    load: Load,
    claims: &[Claim],
) -> vk::RenderingAttachmentInfo<'static> {
    let layout = |view: &View| layout::find(claims, view.image(), &view.part());
    let store = if pass.written & attachment.bit() == 0 && load != Load::CLEAR {
        Store::NONE
    } else if pass.discarded & attachment.bit() != 0 {
        Store::DONT_CARE
    } else {
        Store::STORE
    };
    let info = vk::RenderingAttachmentInfo::default()
        .image_view(attachment.view.0.raw)
        .image_layout(layout(&attachment.view))
        .load_op(load)
        .store_op(store)
        .clear_value(attachment.clear.unwrap_or_default());
    let Some(resolved) = &attachment.resolve else { return info };
    let averages =
        attachment.aspect() == Aspect::COLOR && format::scalar(resolved.desc().format) == Scalar::Float;
    info.resolve_image_view(resolved.0.raw).resolve_image_layout(layout(resolved)).resolve_mode(if averages {
        vk::ResolveModeFlags::AVERAGE
    } else {
        vk::ResolveModeFlags::SAMPLE_ZERO
    })
}

impl Encoder<'_> {
    pub(super) fn begin_pass(&mut self, pass: &Pass, loads: &Loads, claims: &[Claim]) {
        let mut attachments = [vk::RenderingAttachmentInfo::default(); ATTACHMENTS];
        for attachment in &pass.attachments {
            attachments[attachment.number] = describe(pass, attachment, loads[attachment.number], claims);
        }
        // A target with no pixels still runs vertex stages, for their side effects.
        let area = Rect::sized(pass.area.width.max(1), pass.area.height.max(1));
        let mut info = vk::RenderingInfo::default()
            .render_area(area.into())
            .layer_count(pass.layers.max(1))
            .color_attachments(&attachments[..pass.color_count]);
        let is_there = |number: usize| attachments[number].image_view != vk::ImageView::null();
        if is_there(DEPTH) {
            info = info.depth_attachment(&attachments[DEPTH]);
        }
        if is_there(STENCIL) {
            info = info.stencil_attachment(&attachments[STENCIL]);
        }
        // SAFETY: the batch holds the views, and the barrier before this has given them these layouts.
        unsafe { self.device.raw.cmd_begin_rendering(self.buffer.raw, &info) };

        let looping = pass.attachments.iter().filter(|each| pass.loops() & each.bit() != 0);
        let loops = looping.fold(Aspect::NONE, |all, each| all | each.aspect());
        if self.device.adapter().uses(Technique::FeedbackLoops) && self.loops.replace(loops) != Some(loops) {
            let set = self.device.ext.loops.fp().cmd_set_attachment_feedback_loop_enable_ext;
            // SAFETY: the command buffer is recording, and the technique brings the extension.
            unsafe { set(self.buffer.raw, loops) };
        }
    }

    pub(super) fn end_pass(&mut self, pass: &Pass) {
        // SAFETY: the pass has begun, and the recorder has ended the queries and the feedback within it.
        unsafe { self.device.raw.cmd_end_rendering(self.buffer.raw) };
        for attachment in pass.attachments.iter().filter(|each| pass.discarded & each.bit() != 0) {
            let view = &attachment.view;
            if view.fills_part() {
                self.barriers
                    .change(view.image(), &view.part(), |state| state.discarded |= attachment.aspect());
            }
        }
    }
}
