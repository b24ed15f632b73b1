//! Clears: as a load operation if whole, as a command if scissored, and as a draw if masked.

use arrayvec::ArrayVec;
use ash::vk::{self, AttachmentLoadOp as Load, ColorComponentFlags as Mask, ImageAspectFlags as Aspect};

use super::Recorder;
use super::dynamic::unit;
use super::internal::{Cover, Parameters, write_stencil};
use super::pass::{DEPTH, STENCIL};
use crate::image::LAYOUT;
use crate::{Clear, ClearValue, Error, Image, Rect, Region, Result, Target, View, format};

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
    /// Ignores all state but the target.
    pub fn clear(&mut self, clear: &Clear) -> Result<()> {
        let area = clear.scissor.unwrap_or(Rect::EVERYTHING).intersect(self.pass.area);
        if area.is_empty() {
            return Ok(());
        }
        let mut unmasked = ArrayVec::<_, { STENCIL + 1 }>::new();
        for (number, color) in clear.colors.iter().enumerate() {
            if let Some((color, Mask::RGBA)) = *color {
                unmasked.push((
                    number,
                    Aspect::COLOR,
                    vk::ClearValue { color: vk::ClearColorValue { uint32: color.0 } },
                ));
            }
        }
        let (stencil, stencil_mask) =
            clear.stencil.map_or((0, 0), |(value, mask)| (value & 0xff, mask & 0xff));
        let depth_stencil = vk::ClearDepthStencilValue { depth: unit(clear.depth.unwrap_or(0.0)), stencil };
        unmasked.extend(clear.depth.map(|_| (DEPTH, Aspect::DEPTH, vk::ClearValue { depth_stencil })));
        unmasked.extend((stencil_mask == 0xff).then_some((
            STENCIL,
            Aspect::STENCIL,
            vk::ClearValue { depth_stencil },
        )));
        unmasked.retain(|&mut (number, ..)| self.pass.target.attachment(number).is_some());
        self.clear_unmasked(&unmasked, area)?;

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

    fn clear_unmasked(&mut self, attachments: &[(usize, Aspect, vk::ClearValue)], area: Rect) -> Result<()> {
        if attachments.is_empty() {
            return Ok(());
        }
        if !self.pass.open && area == self.pass.area {
            self.hold_target()?;
            attachments.iter().for_each(|&(number, _, value)| self.pass.loads[number] = (Load::CLEAR, value));
            return Ok(());
        }
        self.begin_pass()?;
        // Some drivers clear by drawing, and would count that.
        self.suspend_queries();
        let clears: ArrayVec<_, { STENCIL + 1 }> = (attachments.iter())
            .map(|&(number, aspect_mask, clear_value)| vk::ClearAttachment {
                aspect_mask,
                color_attachment: number as u32,
                clear_value,
            })
            .collect();
        let rect = vk::ClearRect { rect: area.into(), base_array_layer: 0, layer_count: self.pass.layers };
        record!(self, cmd_clear_attachments(&clears, &[rect]));
        Ok(())
    }

    fn clear_masked(&mut self, number: usize, cover: Cover, mask: Mask) -> Result<()> {
        let Some(view) = self.pass.target.attachment(number).cloned() else { return Ok(()) };
        let desc = *view.desc();
        // One layer is cleared within the pass; more are cleared one by one, each as a target of its own.
        let in_place = self.pass.layers == 1 && self.device.has(crate::Capability::IndependentBlend);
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
        (desc.base_layer..desc.base_layer + self.pass.layers).try_for_each(|layer| {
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
        let whole = image.desc().level(region.level).extent;
        let axes = if image.is_3d() { 3 } else { 2 };
        if region.extent[..axes] != whole[..axes] {
            let ([x, y, layer], [width, height, layers]) = (region.offset, region.extent);
            clear.scissor = Some(Rect { x: x as i32, y: y as i32, width, height });
            let view = image.attachment(image.desc().format, region.level, layer, layers)?;
            return self.with_target(&Target::of(view, aspects), |recorder| recorder.clear(&clear));
        }
        let (layers, ..) = image.locate(aspects, &region);
        let ranges = [vk::ImageSubresourceRange {
            aspect_mask: aspects,
            base_mip_level: region.level,
            level_count: 1,
            base_array_layer: layers.base_array_layer,
            layer_count: if image.is_3d() { vk::REMAINING_ARRAY_LAYERS } else { layers.layer_count },
        }];
        let slot = self.hold_to_overwrite(image, aspects, &region)?;
        let (commands, raw) = (self.transfer(None, slot), image.0.raw);
        match value {
            ClearValue::Color(color) => {
                record!(
                    self,
                    commands,
                    cmd_clear_color_image(raw, LAYOUT, &vk::ClearColorValue { uint32: color.0 }, &ranges)
                );
            }
            ClearValue::DepthStencil(depth, stencil) => {
                let value = vk::ClearDepthStencilValue {
                    depth: unit(depth.unwrap_or(0.0)),
                    stencil: stencil.unwrap_or(0),
                };
                record!(self, commands, cmd_clear_depth_stencil_image(raw, LAYOUT, &value, &ranges));
            }
        }
        Ok(())
    }
}
