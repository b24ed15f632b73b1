//! Clears: as a load operation if whole, as a command if scissored, and as a draw if masked.

use arrayvec::ArrayVec;
use ash::vk::{self, ColorComponentFlags as Mask, ImageAspectFlags as Aspect};

use super::dynamic::unit;
use super::internal::{Cover, Parameters, write_stencil};
use super::{Dirty, Recorder};
use crate::batch::{ATTACHMENTS, AttachmentSet, DEPTH, End, Large, STENCIL, Transfer, aspect_of};
use crate::quirk::Quirk;
use crate::{Clear, ClearValue, Error, Image, Rect, Region, Result, Target, View, format};

/// Attachments by number, each with the value to clear it to.
type Values = ArrayVec<(usize, vk::ClearValue), ATTACHMENTS>;

impl Target {
    /// A target of one view, as the given aspects.
    pub(super) fn of(view: View, aspects: Aspect) -> Self {
        let mut target = Self { width: u32::MAX, height: u32::MAX, layers: u32::MAX, ..Self::default() };
        let serves = |aspect| aspects.contains(aspect).then(|| view.clone());
        (target.colors[0], target.depth, target.stencil) =
            (serves(Aspect::COLOR), serves(Aspect::DEPTH), serves(Aspect::STENCIL));
        target
    }
}

impl Recorder {
    /// Ignores all state but the target and the condition.
    pub fn clear(&mut self, clear: &Clear) -> Result<()> {
        let area = clear.scissor.unwrap_or(Rect::EVERYTHING).intersect(self.target.area);
        if area.is_empty() {
            return Ok(());
        }
        let mut unmasked = Values::new();
        for (number, color) in clear.colors.iter().enumerate() {
            if let Some((color, Mask::RGBA)) = *color {
                unmasked.push((number, vk::ClearValue { color: vk::ClearColorValue { uint32: color.0 } }));
            }
        }
        let (stencil, stencil_mask) =
            clear.stencil.map_or((0, 0), |(value, mask)| (value & 0xff, mask & 0xff));
        let depth_stencil = vk::ClearDepthStencilValue { depth: unit(clear.depth.unwrap_or(0.0)), stencil };
        unmasked.extend(clear.depth.map(|_| (DEPTH, vk::ClearValue { depth_stencil })));
        unmasked.extend((stencil_mask == 0xff).then_some((STENCIL, vk::ClearValue { depth_stencil })));
        unmasked.retain(|&mut (number, _)| self.target.views.attachment(number).is_some());
        if !unmasked.is_empty() {
            self.clear_unmasked(&unmasked, area)?;
        }

        for (number, color) in clear.colors.iter().enumerate() {
            let Some((color, mask)) = color.filter(|color| color.1 != Mask::RGBA && !color.1.is_empty())
            else {
                continue;
            };
            let parameters = Parameters { color: color.0, ..Parameters::default() };
            self.clear_masked(number, Cover { parameters, area, ..Cover::default() }, mask)?;
        }
        if !matches!(stencil_mask, 0 | 0xff) {
            let depth_stencil = write_stencil(stencil, stencil_mask);
            self.clear_masked(STENCIL, Cover { depth_stencil, area, ..Cover::default() }, Mask::empty())?;
        }
        Ok(())
    }

    fn clear_unmasked(&mut self, values: &Values, area: Rect) -> Result<()> {
        self.limit_batch()?;
        let cleared = values.iter().fold(0, |set: AttachmentSet, (number, _)| set | 1 << number);
        // Earlier draws that sample an attachment must finish first, and later ones must see the clear.
        if self.batch.pass.as_ref().is_some_and(|pass| pass.sampled & cleared != 0)
            || self.loops.has_snapshots()
        {
            self.end_pass();
        }
        let is_twin = |view: &View| view.desc().format != view.image().desc().format;
        let is_miscleared = self.device.adapter().has_quirk(Quirk::ClearsInImageFormat)
            && values.iter().any(|&(number, _)| self.target.views.attachment(number).is_some_and(is_twin));
        let can_load = !is_miscleared && self.condition.is_none();
        let pass = self.open_pass();
        pass.write(cleared);
        if !pass.has_commands && area == pass.area && can_load {
            values.iter().for_each(|&(number, value)| self.clear_on_load(number, value));
            return Ok(());
        }
        pass.has_commands = true;
        let rect = vk::ClearRect { rect: area.into(), base_array_layer: 0, layer_count: pass.layers };
        // Some drivers clear by drawing, and would count that.
        self.suspend_queries();
        self.resume_condition();
        let clear = |&(number, clear_value)| vk::ClearAttachment {
            aspect_mask: aspect_of(number),
            color_attachment: number as u32,
            clear_value,
        };
        self.record_large(Large::Clear { attachments: values.iter().map(clear).collect(), rect });
        self.dirty |= Dirty::PASS;
        Ok(())
    }

    fn clear_on_load(&mut self, number: usize, value: vk::ClearValue) {
        let pass = self.open_pass();
        let Some(attachment) = pass.attachments.iter_mut().find(|each| each.number == number) else { return };
        attachment.clear = Some(value);
        let view = attachment.view.clone();
        if pass.covers(&view) {
            self.spare_store(view.image(), aspect_of(number), &view.region());
        }
    }

    fn clear_masked(&mut self, number: usize, cover: Cover, mask: Mask) -> Result<()> {
        let Some(view) = self.target.views.attachment(number).cloned() else { return Ok(()) };
        let desc = *view.desc();
        // One layer is cleared within the pass; more are cleared one by one, each as a target of its own.
        let in_place = self.target.layers == 1 && self.device.has(crate::Capability::IndependentBlend);
        let output = if in_place && number != STENCIL { number } else { 0 };
        let (aspect, fragment) = match number {
            STENCIL => (Aspect::STENCIL, String::new()),
            _ => (Aspect::COLOR, format!("clear-{}-{output}", format::scalar(desc.format).name())),
        };
        let mut cover = Cover { fragment: &fragment, ..cover };
        for (index, attachment) in cover.blend.attachments.iter_mut().enumerate() {
            *attachment = crate::AttachmentBlend::writing(if index == output { mask } else { Mask::empty() });
        }
        if in_place {
            return self.cover(&cover);
        }
        (desc.base_layer..desc.base_layer + self.target.layers).try_for_each(|layer| {
            let view = view.image().attachment(desc.format, desc.base_level, layer, 1)?;
            self.with_target(&Target::of(view, aspect), |recorder| recorder.cover(&cover))
        })
    }

    /// The value is in the image's own format. Part of a level needs a format that can be rendered to.
    pub fn clear_image(&mut self, image: &Image, region: &Region, value: ClearValue) -> Result<()> {
        let region = image.clip(region)?;
        let mut clear = Clear::default();
        let mut aspects = Aspect::COLOR;
        match value {
            ClearValue::Color(color) => clear.colors[0] = Some((color, Mask::RGBA)),
            ClearValue::DepthStencil(depth, stencil) => {
                (clear.depth, clear.stencil) = (depth, stencil.map(|value| (value, !0)));
                aspects = depth.map_or(Aspect::NONE, |_| Aspect::DEPTH)
                    | stencil.map_or(Aspect::NONE, |_| Aspect::STENCIL);
            }
        }
        aspects &= image.0.aspects;
        if aspects.is_empty() || region.extent.contains(&0) {
            return Ok(());
        }
        if image.block(aspects).is_compressed() {
            return Err(Error::Unsupported("clearing compressed images"));
        }
        self.limit_batch()?;
        if !image.is_filled_by(&region) {
            let ([x, y, layer], [width, height, layers]) = (region.offset, region.extent);
            clear.scissor = Some(Rect { x: x as i32, y: y as i32, width, height });
            let view = image.attachment(image.desc().format, region.level, layer, layers)?;
            return self.with_target(&Target::of(view, aspects), |recorder| {
                recorder.unconditionally(|recorder| recorder.clear(&clear))
            });
        }
        let value = match value {
            ClearValue::Color(color) => vk::ClearValue { color: vk::ClearColorValue { uint32: color.0 } },
            ClearValue::DepthStencil(depth, stencil) => {
                let (depth, stencil) = (unit(depth.unwrap_or(0.0)), stencil.unwrap_or(0));
                vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil } }
            }
        };
        let transfer =
            Transfer::Clear { dst: image.0.raw, range: image.range(aspects, &image.part(&region)), value };
        self.transfer(transfer, None, End::Texels(image, aspects, &region));
        Ok(())
    }
}
