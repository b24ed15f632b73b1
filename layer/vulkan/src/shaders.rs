//! Shader modules, and the layouts of their resources.
//!
//! Every layout has one descriptor set and the same push-constant range, so push constants outlive a change
//! of shaders, and descriptors outlive it when the bindings are the same.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::access::Access;
use crate::interface::Interface;
use crate::pipeline::Variants;
use crate::usage::{Usage, handle, resource};
use crate::{
    Binding, Capability, DescriptorKind, Device, MAX_FEEDBACK_BUFFERS, Result, ShadersDesc, capture,
};

pub(crate) const PUSH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::ALL_GRAPHICS.as_raw() | vk::ShaderStageFlags::COMPUTE.as_raw(),
);

/// One element of the array that a layout's update template reads.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) union Descriptor {
    pub buffer: vk::DescriptorBufferInfo,
    pub image: vk::DescriptorImageInfo,
    pub texels: vk::BufferView,
}

impl DescriptorKind {
    pub(crate) const ALL: [Self; 6] = [
        Self::UniformBuffer,
        Self::StorageBuffer,
        Self::Texture,
        Self::StorageImage,
        Self::TexelBuffer,
        Self::StorageTexelBuffer,
    ];

    pub(crate) fn raw(self) -> vk::DescriptorType {
        match self {
            Self::UniformBuffer => vk::DescriptorType::UNIFORM_BUFFER,
            Self::StorageBuffer => vk::DescriptorType::STORAGE_BUFFER,
            Self::Texture => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::StorageImage => vk::DescriptorType::STORAGE_IMAGE,
            Self::TexelBuffer => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
            Self::StorageTexelBuffer => vk::DescriptorType::STORAGE_TEXEL_BUFFER,
        }
    }
}

/// One binding of a layout.
#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub kind: DescriptorKind,
    /// Its descriptors, among those that the template reads.
    pub descriptors: Range<usize>,
    /// Which shaders use it.
    pub shaders: Access,
}

/// Lives as long as the device.
#[derive(Default)]
pub(crate) struct Layout {
    pub raw: vk::PipelineLayout,
    pub set: vk::DescriptorSetLayout,
    /// Null if there are no bindings.
    pub template: vk::DescriptorUpdateTemplate,
    pub bindings: Vec<Binding>,
    /// By binding number.
    pub places: Vec<Place>,
    /// A bit for each of the first 64 bindings that has descriptors, and how many there are in all.
    pub used: u64,
    pub total: usize,
    pub point: vk::PipelineBindPoint,
    /// Descriptors are pushed, not written to sets from a pool.
    pub pushed: bool,
}

impl Layout {
    fn build(&mut self, device: &Device) -> Result<()> {
        let total: u32 = self.bindings.iter().map(|binding| binding.count).sum();
        self.pushed = device.has(Capability::PushDescriptors)
            && (1..=device.adapter().details.max_push_descriptors).contains(&total);
        let mut bindings = Vec::new();
        let mut entries = Vec::new();
        for &Binding { binding, kind, count, stages } in &self.bindings {
            bindings.push(
                vk::DescriptorSetLayoutBinding::default()
                    .binding(binding)
                    .descriptor_type(kind.raw())
                    .descriptor_count(count)
                    .stage_flags(stages),
            );
            entries.push(vk::DescriptorUpdateTemplateEntry {
                dst_binding: binding,
                dst_array_element: 0,
                descriptor_count: count,
                descriptor_type: kind.raw(),
                offset: self.total * size_of::<Descriptor>(),
                stride: size_of::<Descriptor>(),
            });
            let place = |descriptors| Place { kind, descriptors, shaders: Access::in_shaders(stages) };
            self.places.resize(self.places.len().max(binding as usize + 1), place(0..0));
            self.places[binding as usize] = place(self.total..self.total + count as usize);
            self.used |= 1u64.checked_shl(binding).unwrap_or(0);
            self.total += count as usize;
        }
        let mut set_info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let mut template_type = vk::DescriptorUpdateTemplateType::DESCRIPTOR_SET;
        if self.pushed {
            set_info.flags = vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR;
            template_type = vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS_KHR;
        }
        // SAFETY: descriptors are pushed only within the device's limit.
        self.set = unsafe { device.raw.create_descriptor_set_layout(&set_info, None) }?;

        let size = device.limits().core.max_push_constants_size;
        let (sets, ranges) =
            ([self.set], [vk::PushConstantRange { stage_flags: PUSH_STAGES, offset: 0, size }]);
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&ranges);
        // SAFETY: the set layout was just made.
        self.raw = unsafe { device.raw.create_pipeline_layout(&info, None) }?;

        if !entries.is_empty() {
            let info = vk::DescriptorUpdateTemplateCreateInfo::default()
                .descriptor_update_entries(&entries)
                .template_type(template_type)
                .descriptor_set_layout(self.set)
                .pipeline_bind_point(self.point)
                .pipeline_layout(self.raw);
            // SAFETY: the entries are the set layout's own bindings.
            self.template = unsafe { device.raw.create_descriptor_update_template(&info, None) }?;
        }
        Ok(())
    }

    /// # Safety
    /// Nothing may use the layout, now or later.
    unsafe fn destroy(&self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Null handles are ignored.
        unsafe {
            device.destroy_descriptor_update_template(self.template, None);
            device.destroy_pipeline_layout(self.raw, None);
            device.destroy_descriptor_set_layout(self.set, None);
        }
    }
}

type LayoutKey = (vk::PipelineBindPoint, Vec<Binding>);

#[derive(Default)]
pub(crate) struct LayoutCache(Mutex<FxHashMap<LayoutKey, Arc<Layout>>>);

impl LayoutCache {
    fn get(
        &self,
        device: &Device,
        point: vk::PipelineBindPoint,
        bindings: &[Binding],
    ) -> Result<Arc<Layout>> {
        let key = (point, bindings.iter().copied().filter(|binding| binding.count > 0).collect());
        let mut cache = self.0.lock();
        if let Some(known) = cache.get(&key) {
            return Ok(known.clone());
        }
        let mut layout = Layout { bindings: key.1.clone(), point, ..Layout::default() };
        // SAFETY: a layout that failed to build is never handed out.
        layout.build(device).inspect_err(|_| unsafe { layout.destroy(&device.raw) })?;
        Ok(cache.entry(key).or_insert(Arc::new(layout)).clone())
    }

    /// # Safety
    /// No shaders or recorders of the device may be left.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: by the caller's promise.
        self.0.get_mut().drain().for_each(|(_, layout)| unsafe { layout.destroy(device) });
    }
}

/// Graphics stages that are used together, or one compute stage, with the pipelines made from them.
#[derive(Clone)]
pub struct Shaders(pub(crate) Arc<Shared>);

handle!(Shaders);

pub(crate) struct Shared {
    pub layout: Arc<Layout>,
    pub modules: Vec<(vk::ShaderStageFlags, vk::ShaderModule)>,
    pub stages: vk::ShaderStageFlags,
    /// A bit for each colour attachment that the fragment stage writes.
    pub outputs: u8,
    /// Each is empty if there is no such stage.
    pub vertex: Interface,
    pub fragment: Interface,
    pub storing: Option<Storing>,
    pub variants: Variants,
    pub device: Arc<Device>,
    usage: Usage,
}

resource!(Shared);

/// The vertex stage that stands in for transform feedback where the device has none.
#[derive(Clone)]
pub(crate) struct Storing {
    pub shaders: Shaders,
    pub first_binding: u32,
    pub strides: [u32; MAX_FEEDBACK_BUFFERS],
}

impl Device {
    pub fn create_shaders(self: &Arc<Self>, desc: &ShadersDesc) -> Result<Shaders> {
        const VERTEX: vk::ShaderStageFlags = vk::ShaderStageFlags::VERTEX;
        let emulates = self.has(Capability::TransformFeedback) && !self.has(Capability::NativeFeedback);
        let first_binding = desc.bindings.iter().map(|used| used.binding + 1).max().unwrap_or(0);
        let vertex = desc.stages.iter().find(|stage| emulates && stage.0 == VERTEX);
        let Some(split) = vertex.and_then(|stage| capture::split(stage.1, first_binding)) else {
            return self.load_shaders(desc, None);
        };
        let added = (first_binding..=first_binding + MAX_FEEDBACK_BUFFERS as u32).map(|binding| Binding {
            binding,
            kind: DescriptorKind::StorageBuffer,
            count: 1,
            stages: VERTEX,
        });
        let bindings: Vec<_> = desc.bindings.iter().copied().chain(added).collect();
        let storing = ShadersDesc { stages: &[(VERTEX, &split.storing)], bindings: &bindings };
        let storing =
            Storing { shaders: self.load_shaders(&storing, None)?, first_binding, strides: split.strides };
        let drawing = |&(stage, code)| (stage, if stage == VERTEX { &split.drawing[..] } else { code });
        let stages: Vec<_> = desc.stages.iter().map(drawing).collect();
        self.load_shaders(&ShadersDesc { stages: &stages, ..*desc }, Some(storing))
    }

    fn load_shaders(self: &Arc<Self>, desc: &ShadersDesc, storing: Option<Storing>) -> Result<Shaders> {
        let stages = desc.stages.iter().fold(vk::ShaderStageFlags::empty(), |all, stage| all | stage.0);
        let point = match stages {
            vk::ShaderStageFlags::COMPUTE => vk::PipelineBindPoint::COMPUTE,
            _ => vk::PipelineBindPoint::GRAPHICS,
        };
        let [vertex, fragment] =
            [vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT].map(|wanted| {
                let stage = desc.stages.iter().find(|stage| stage.0 == wanted);
                stage.map(|stage| Interface::of(stage.1)).unwrap_or_default()
            });
        let mut shaders = Shared {
            layout: self.layouts.get(self, point, desc.bindings)?,
            modules: Vec::new(),
            stages,
            outputs: fragment.written_attachments(),
            vertex,
            fragment,
            storing,
            variants: Variants::default(),
            device: self.clone(),
            usage: Usage::default(),
        };
        for &(stage, code) in desc.stages {
            let info = vk::ShaderModuleCreateInfo::default().code(code);
            // SAFETY: the translator hands over valid SPIR-V only.
            shaders.modules.push((stage, unsafe { self.raw.create_shader_module(&info, None) }?));
        }
        Ok(Shaders(Arc::new(shaders)))
    }
}

impl Shaders {
    pub fn set_label(&self, label: &str) {
        self.0.modules.iter().for_each(|&(_, module)| self.0.device.set_label(module, label));
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: batches and the worker hold the shaders that they use.
        unsafe {
            self.variants.destroy(&self.device.raw);
            self.modules.iter().for_each(|&(_, module)| self.device.raw.destroy_shader_module(module, None));
        }
    }
}
