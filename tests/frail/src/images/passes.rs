//! Render passes, as a tiling GPU runs them: what is not loaded or not stored is lost.

use ash::vk::{
    self, AttachmentLoadOp as Load, AttachmentStoreOp as Store, CommandBuffer, ImageAspectFlags as Aspects,
    StencilFaceFlags as Faces, StencilOp,
};

use super::layouts::Use;
use super::{NOISE_COLOR, NOISE_DEPTH_STENCIL, Part, recording};
use crate::{counts, driver, slice};

#[derive(Clone)]
struct Attachment {
    aspect: Aspects,
    info: vk::RenderingAttachmentInfo<'static>,
    is_written: bool,
}

#[derive(Clone)]
pub(super) struct Pass {
    area: vk::Rect2D,
    layers: u32,
    /// The colours come first, in their order.
    attachments: Vec<Attachment>,
}

/// The dynamic state that decides whether a draw writes depth or stencil. What it does to colours is not known.
#[derive(Default)]
pub(super) struct Writes {
    discards: bool,
    tests_depth: bool,
    writes_depth: bool,
    tests_stencil: bool,
    unmasked_faces: Faces,
    changing_faces: Faces,
}

impl Writes {
    pub fn aspects(&self) -> Aspects {
        let depth = self.tests_depth && self.writes_depth;
        let stencil = self.tests_stencil && self.unmasked_faces.intersects(self.changing_faces);
        let only_if =
            |is_written, aspect| if is_written && !self.discards { aspect } else { Aspects::empty() };
        only_if(depth, Aspects::DEPTH) | only_if(stencil, Aspects::STENCIL)
    }
}

fn set_faces(set: &mut Faces, faces: Faces, is_member: bool) {
    *set = if is_member { *set | faces } else { *set & !faces };
}

impl Attachment {
    fn exists(&self) -> bool {
        self.info.image_view != vk::ImageView::null()
    }

    /// Vulkan, "Render Pass Store Operations": `NONE` is `DONT_CARE` for an attachment that was written.
    fn is_lost(&self) -> bool {
        self.exists()
            && (self.info.store_op == Store::DONT_CARE
                || self.info.store_op == Store::NONE && self.is_written)
    }

    fn load_noise(&mut self) {
        self.info.load_op = Load::CLEAR;
        self.info.clear_value = match self.aspect {
            Aspects::COLOR => vk::ClearValue { color: NOISE_COLOR },
            _ => vk::ClearValue { depth_stencil: NOISE_DEPTH_STENCIL },
        };
    }

    fn note(&self, commands: CommandBuffer, layers: u32) {
        let note_view = |by, view, layout| {
            let mut part = Part::of_view(view);
            part.range = part.range.aspect_mask(self.aspect).layer_count(layers.min(part.range.layer_count));
            recording::note(commands, [Use::new(by, part, layout)]);
        };
        note_view("an attachment", self.info.image_view, self.info.image_layout);
        counts::add(&format!("load {:?} {:?}", self.aspect, self.info.load_op), 1);
        counts::add(&format!("store {:?} {:?}", self.aspect, self.info.store_op), 1);
        if self.info.resolve_mode != vk::ResolveModeFlags::NONE
            && self.info.resolve_image_view != vk::ImageView::null()
        {
            note_view("a resolve attachment", self.info.resolve_image_view, self.info.resolve_image_layout);
            counts::add("resolve attachments", 1);
        }
    }
}

impl Pass {
    /// # Safety
    /// The description is valid.
    unsafe fn new(info: &vk::RenderingInfo<'static>) -> Self {
        // SAFETY: the caller's promise.
        let (colors, depth, stencil) = unsafe {
            let colors = slice(info.p_color_attachments, info.color_attachment_count);
            (colors, info.p_depth_attachment.as_ref(), info.p_stencil_attachment.as_ref())
        };
        let attachment = |aspect| {
            move |&info: &vk::RenderingAttachmentInfo<'static>| Attachment {
                aspect,
                info,
                is_written: matches!(info.load_op, Load::CLEAR | Load::DONT_CARE),
            }
        };
        let mut attachments: Vec<_> = colors.iter().map(attachment(Aspects::COLOR)).collect();
        attachments.extend(depth.map(attachment(Aspects::DEPTH)));
        attachments.extend(stencil.map(attachment(Aspects::STENCIL)));
        Self { area: info.render_area, layers: info.layer_count, attachments }
    }

    pub fn mark_written(&mut self, aspects: Aspects) {
        self.attachments.iter_mut().for_each(|each| each.is_written |= aspects.contains(each.aspect));
    }

    /// # Safety
    /// The command buffer is recording, and is outside a pass.
    unsafe fn begin(&self, commands: CommandBuffer) {
        let [colors, depth, stencil] = [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL].map(|aspect| {
            Vec::from_iter(self.attachments.iter().filter(|each| each.aspect == aspect).map(|each| each.info))
        });
        let mut info = vk::RenderingInfo::default()
            .render_area(self.area)
            .layer_count(self.layers)
            .color_attachments(&colors);
        info.p_depth_attachment = depth.first().map_or(std::ptr::null(), std::ptr::from_ref);
        info.p_stencil_attachment = stencil.first().map_or(std::ptr::null(), std::ptr::from_ref);
        // SAFETY: the caller's promise. The attachments are the application's.
        unsafe { driver().cmd_begin_rendering(commands, &info) };
    }

    /// An empty pass that fills what this one has lost, and keeps the rest.
    fn aftermath(mut self) -> Self {
        for attachment in &mut self.attachments {
            attachment.info.load_op = Load::LOAD;
            if attachment.is_lost() {
                attachment.load_noise();
            }
            attachment.info = attachment.info.store_op(Store::STORE).resolve_mode(vk::ResolveModeFlags::NONE);
        }
        self
    }
}

fn set_writes(commands: CommandBuffer, change: impl FnOnce(&mut Writes)) {
    recording::with(commands, |recording| change(&mut recording.writes));
}

macro_rules! switches {
    ($($name:ident => $field:ident;)*) => {
        wrappers! { real:
            $(fn $name(commands: CommandBuffer, value: vk::Bool32) {
                set_writes(commands, |writes| writes.$field = value != vk::FALSE);
                real(commands, value);
            })*
        }
    };
}

pub mod switches {
    use super::*;

    switches! {
        vkCmdSetRasterizerDiscardEnable => discards;
        vkCmdSetDepthTestEnable => tests_depth;
        vkCmdSetDepthWriteEnable => writes_depth;
        vkCmdSetStencilTestEnable => tests_stencil;
    }
}

wrappers! { real:
    fn vkCmdBeginRendering(commands: CommandBuffer, info: *const vk::RenderingInfo<'static>) {
        let _rebuilt = real;
        let is_plain = (*info).flags.is_empty() && (*info).view_mask == 0 && (*info).p_next.is_null();
        assert!(is_plain, "the frail driver knows only plain passes");
        let mut pass = Pass::new(&*info);
        for attachment in pass.attachments.iter_mut().filter(|each| each.exists()) {
            attachment.note(commands, pass.layers);
            if attachment.info.load_op == Load::DONT_CARE {
                attachment.load_noise();
            }
        }
        pass.begin(commands);
        recording::with(commands, |recording| recording.pass = Some(pass));
    }
    fn vkCmdEndRendering(commands: CommandBuffer) {
        real(commands);
        let pass = recording::with(commands, |recording| recording.pass.take());
        if let Some(pass) = pass.filter(|pass| pass.attachments.iter().any(Attachment::is_lost)) {
            pass.aftermath().begin(commands);
            real(commands);
        }
    }
    fn vkCmdClearAttachments(
        commands: CommandBuffer, count: u32, clears: *const vk::ClearAttachment, rect_count: u32, rects: crate::Pointer
    ) {
        recording::with(commands, |recording| {
            let pass = recording.pass.as_mut().expect("attachments are cleared in a pass");
            for clear in slice(clears, count) {
                match clear.aspect_mask {
                    Aspects::COLOR => pass.attachments[clear.color_attachment as usize].is_written = true,
                    aspects => pass.mark_written(aspects),
                }
            }
        });
        real(commands, count, clears, rect_count, rects);
    }
    fn vkCmdSetStencilWriteMask(commands: CommandBuffer, faces: Faces, mask: u32) {
        set_writes(commands, |writes| set_faces(&mut writes.unmasked_faces, faces, mask & 0xff != 0));
        real(commands, faces, mask);
    }
    fn vkCmdSetStencilOp(commands: CommandBuffer, faces: Faces, fail: StencilOp, pass: StencilOp, depth_fail: StencilOp, compare: u32) {
        let changes = [fail, pass, depth_fail] != [StencilOp::KEEP; 3];
        set_writes(commands, |writes| set_faces(&mut writes.changing_faces, faces, changes));
        real(commands, faces, fail, pass, depth_fail, compare);
    }
}
