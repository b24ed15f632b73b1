//! The images that shaders use, through update templates. Only set 0 is followed.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ash::vk::{self, CommandBuffer, DescriptorType as Type, PipelineBindPoint as Point};

use super::layouts::Use;
use super::{Part, recording};
use crate::{Pointer, slice};

struct Template {
    point: Point,
    /// Where its data has descriptions of images.
    offsets: Vec<usize>,
}

static TEMPLATES: Mutex<BTreeMap<u64, Template>> = Mutex::new(BTreeMap::new());
static SETS: Mutex<BTreeMap<u64, Vec<Use>>> = Mutex::new(BTreeMap::new());
static PIPELINES: Mutex<BTreeMap<u64, vk::PipelineLayout>> = Mutex::new(BTreeMap::new());

/// What one bind point has.
#[derive(Default)]
pub(super) struct Bindings {
    images: Vec<Use>,
    layout: vk::PipelineLayout,
    pipeline_layout: Option<vk::PipelineLayout>,
    /// No shader has run since the set was bound.
    is_new: bool,
    /// The images are listed, and no layout has changed since.
    pub is_noted: bool,
}

impl Bindings {
    pub fn note_uses(&mut self, uses: &mut Vec<Use>) {
        // A set stays bound while pipelines run that take no descriptors.
        let is_used = std::mem::take(&mut self.is_new) || self.pipeline_layout == Some(self.layout);
        if is_used && !std::mem::replace(&mut self.is_noted, true) {
            uses.extend_from_slice(&self.images);
        }
    }
}

fn bind_set(commands: CommandBuffer, point: Point, layout: vk::PipelineLayout, images: Vec<Use>) {
    recording::with(commands, |recording| {
        let bindings = recording.bindings.entry(point).or_default();
        *bindings = Bindings { images, layout, is_new: true, is_noted: false, ..*bindings };
    });
}

/// # Safety
/// `data` is what the template reads.
unsafe fn images_in(template: &Template, data: Pointer) -> Vec<Use> {
    // SAFETY: the caller's promise.
    let read = |&offset| unsafe { data.byte_add(offset).cast::<vk::DescriptorImageInfo>().read_unaligned() };
    let images = template.offsets.iter().map(read).filter(|info| info.image_view != vk::ImageView::null());
    images.map(|info| Use::new("a descriptor", Part::of_view(info.image_view), info.image_layout)).collect()
}

wrappers! { real:
    fn vkCreateDescriptorUpdateTemplate(
        device: Pointer, info: *const vk::DescriptorUpdateTemplateCreateInfo<'static>, allocator: Pointer, made: *mut u64
    ) -> vk::Result {
        let result = real(device, info, allocator, made);
        if result == vk::Result::SUCCESS {
            let offsets = slice((*info).p_descriptor_update_entries, (*info).descriptor_update_entry_count)
                .iter()
                .filter(|entry| matches!(entry.descriptor_type, Type::COMBINED_IMAGE_SAMPLER | Type::SAMPLED_IMAGE | Type::STORAGE_IMAGE))
                .flat_map(|entry| (0..entry.descriptor_count as usize).map(|index| entry.offset + index * entry.stride))
                .collect();
            TEMPLATES.lock().unwrap().insert(*made, Template { point: (*info).pipeline_bind_point, offsets });
        }
        result
    }
    fn vkUpdateDescriptorSetWithTemplate(device: Pointer, set: u64, template: u64, data: Pointer) {
        let images = images_in(&TEMPLATES.lock().unwrap()[&template], data);
        SETS.lock().unwrap().insert(set, images);
        real(device, set, template, data);
    }
    fn vkCmdPushDescriptorSetWithTemplateKHR(commands: CommandBuffer, template: u64, layout: vk::PipelineLayout, set: u32, data: Pointer) {
        if set == 0 {
            let templates = TEMPLATES.lock().unwrap();
            bind_set(commands, templates[&template].point, layout, images_in(&templates[&template], data));
        }
        real(commands, template, layout, set, data);
    }
    fn vkCmdBindDescriptorSets(
        commands: CommandBuffer, point: Point, layout: vk::PipelineLayout, first: u32, count: u32, sets: *const u64,
        offset_count: u32, offsets: Pointer
    ) {
        if first == 0 {
            let images = SETS.lock().unwrap().get(&*sets).cloned().unwrap_or_default();
            bind_set(commands, point, layout, images);
        }
        real(commands, point, layout, first, count, sets, offset_count, offsets);
    }
    fn vkCreateGraphicsPipelines(
        device: Pointer, cache: u64, count: u32, infos: *const vk::GraphicsPipelineCreateInfo<'static>, allocator: Pointer, made: *mut u64
    ) -> vk::Result {
        let result = real(device, cache, count, infos, allocator, made);
        let layouts = slice(infos, count).iter().map(|info| info.layout);
        PIPELINES.lock().unwrap().extend(slice(made, count).iter().copied().zip(layouts));
        result
    }
    fn vkCreateComputePipelines(
        device: Pointer, cache: u64, count: u32, infos: *const vk::ComputePipelineCreateInfo<'static>, allocator: Pointer, made: *mut u64
    ) -> vk::Result {
        let result = real(device, cache, count, infos, allocator, made);
        let layouts = slice(infos, count).iter().map(|info| info.layout);
        PIPELINES.lock().unwrap().extend(slice(made, count).iter().copied().zip(layouts));
        result
    }
    fn vkCmdBindPipeline(commands: CommandBuffer, point: Point, pipeline: u64) {
        let layout = PIPELINES.lock().unwrap().get(&pipeline).copied();
        recording::with(commands, |recording| recording.bindings.entry(point).or_default().pipeline_layout = layout);
        real(commands, point, pipeline);
    }
}
