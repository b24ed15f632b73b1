//! Physical devices: what each can do, and which to use.

use std::ffi::CStr;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use ash::{ext, khr, vk};

use crate::capability::{Features, Technique};
use crate::instance::{Instance, lists_extension, no_driver};
use crate::profile::Profile;
use crate::quirk::{Driver, Quirk};
use crate::{
    Capabilities, Capability, Error, MAX_FEEDBACK_BUFFERS, MAX_PUSH_CONSTANTS, MAX_VIEWPORTS, Result, format,
};

const EMULATED_FEEDBACK_STRIDE: u32 = 2048;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// An index into [`Adapter::list`], or part of a device's name, in any case.
    pub device: Option<String>,
    /// Names of capabilities to switch off, `all`, or names of hardware profiles. Unknown ones are logged.
    pub disable: Vec<String>,
    /// Where the pipeline cache is kept, if anywhere.
    pub cache_dir: Option<PathBuf>,
    /// Whether to load the Khronos validation layer. Its absence is logged.
    pub validation: bool,
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub core: vk::PhysicalDeviceLimits,
    pub feedback_streams: u32,
    pub feedback_buffers: u32,
    pub feedback_stride: u32,
    pub subgroup_size: u32,
    /// Bytes of device-local memory.
    pub video_memory: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FormatSupport {
    pub image: vk::FormatFeatureFlags,
    pub buffer: vk::FormatFeatureFlags,
    /// Of 2D attachments.
    pub samples: vk::SampleCountFlags,
}

/// A physical device, as seen through the options.
#[derive(Clone, Debug)]
pub struct Adapter {
    pub name: String,
    /// The driver's name and version.
    pub driver: String,
    pub kind: vk::PhysicalDeviceType,
    pub api_version: [u32; 3],
    pub vendor_id: u32,
    pub device_id: u32,
    pub capabilities: Capabilities,
    pub limits: Limits,
    /// Whether a layer that may want to see frames, such as an overlay, is active.
    pub has_layers: bool,
    /// Why no device can be made from it.
    pub unusable: Option<String>,
    pub(crate) instance: Arc<Instance>,
    pub(crate) raw: vk::PhysicalDevice,
    pub(crate) profile: Profile,
    pub(crate) details: Details,
    /// A bit for each that applies.
    techniques: u32,
    quirks: u32,
    /// By the format's number.
    formats: Arc<[OnceLock<FormatSupport>]>,
}

/// Vulkan 1.0's formats are numbered below this. Later ones have huge numbers, and are seldom asked about.
const DENSE_FORMATS: usize = vk::Format::ASTC_12X12_SRGB_BLOCK.as_raw() as usize + 1;

/// Properties that matter to the back end alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    pub queue_family: u32,
    pub queue_count: u32,
    /// How many bits of a timestamp count.
    pub timestamp_bits: u32,
    pub cache_uuid: [u8; vk::UUID_SIZE],
    pub max_push_descriptors: u32,
    pub max_divisor: u32,
    /// How many samplers may have a custom border colour.
    pub max_custom_borders: u32,
    pub max_allocation: u64,
    pub provoking_vertex_per_pipeline: bool,
    pub feedback_keeps_provoking_vertex: bool,
    pub fast_linking: bool,
}

impl Adapter {
    /// Every adapter, best first. [`Error::NoDevice`] names what to install.
    pub fn list(options: &Options) -> Result<Vec<Self>> {
        let instance = Arc::new(Instance::new(options.validation)?);
        let profile = Profile::parse(&options.disable);
        // SAFETY: the instance is alive.
        let devices = unsafe { instance.raw.enumerate_physical_devices() }.unwrap_or_default();
        let mut adapters: Vec<_> =
            devices.into_iter().map(|raw| Self::probe(&instance, raw, &profile)).collect();
        if adapters.is_empty() {
            return Err(no_driver("Vulkan lists no device"));
        }
        let order = Order::wanted(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
        adapters.sort_by_key(|adapter| (adapter.unusable.is_some(), order.rank(adapter.kind)));
        Ok(adapters)
    }

    /// The adapter that [`crate::Device::new`] would use.
    pub fn choose(options: &Options) -> Result<Self> {
        let mut adapters = Self::list(options)?;
        let names: Vec<_> = adapters.iter().map(|adapter| adapter.name.as_str()).collect();
        let wanted = options.device.as_deref().unwrap_or_default();
        let is_software =
            |adapter: &Self| wanted == "software" && adapter.kind == vk::PhysicalDeviceType::CPU;
        let index =
            adapters.iter().position(is_software).or_else(|| find(&names, wanted)).ok_or_else(|| {
                Error::NoDevice(format!("no Vulkan device matches {wanted:?}; there are {names:?}").into())
            })?;
        let adapter = adapters.swap_remove(index);
        match &adapter.unusable {
            Some(reason) => Err(no_driver(format_args!("{}: {reason}", adapter.name))),
            None => Ok(adapter),
        }
    }

    #[inline]
    pub fn has(&self, capability: Capability) -> bool {
        self.capabilities.has(capability)
    }

    #[inline]
    pub(crate) fn uses(&self, technique: Technique) -> bool {
        self.techniques >> technique as u32 & 1 != 0
    }

    pub(crate) fn techniques(&self) -> impl Iterator<Item = Technique> {
        Technique::ALL.iter().copied().filter(|&technique| self.uses(technique))
    }

    #[inline]
    pub(crate) fn has_quirk(&self, quirk: Quirk) -> bool {
        self.quirks >> quirk as u32 & 1 != 0
    }

    #[inline]
    pub fn format(&self, format: vk::Format) -> FormatSupport {
        match self.formats.get(format.as_raw() as usize) {
            Some(known) => *known.get_or_init(|| self.probe_format(format)),
            None => self.probe_format(format),
        }
    }

    fn probe_format(&self, format: vk::Format) -> FormatSupport {
        let switched_off = format::capability(format).is_some_and(|capability| !self.has(capability));
        if switched_off || self.profile.hides(format) || format::block(format).is_none() {
            return FormatSupport::default();
        }
        // SAFETY: the format is core, or its extension is there.
        let properties = unsafe { self.instance.raw.get_physical_device_format_properties(self.raw, format) };
        let image = properties.optimal_tiling_features;
        let usage = format::attachment_usage(format, image);
        let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format);
        let limits = (!usage.is_empty()).then(|| self.image_limits(&info.usage(usage))).flatten();
        let samples = limits.map_or(vk::SampleCountFlags::empty(), |limits| limits.sample_counts);
        FormatSupport { image, buffer: properties.buffer_features, samples }
    }

    /// `None` if no image of this format, type, usage and flags can be made.
    pub(crate) fn image_limits(&self, info: &vk::ImageCreateInfo) -> Option<vk::ImageFormatProperties> {
        let vk::ImageCreateInfo { format, image_type, tiling, usage, flags, .. } = *info;
        let instance = &self.instance.raw;
        // SAFETY: a query about a live physical device.
        unsafe {
            instance.get_physical_device_image_format_properties(
                self.raw, format, image_type, tiling, usage, flags,
            )
        }
        .ok()
    }

    fn probe(instance: &Arc<Instance>, raw: vk::PhysicalDevice, profile: &Profile) -> Self {
        // SAFETY: queries about a physical device that this instance listed.
        let (properties, memory, families) = unsafe {
            (
                instance.raw.get_physical_device_properties(raw),
                instance.raw.get_physical_device_memory_properties(raw),
                instance.raw.get_physical_device_queue_family_properties(raw),
            )
        };
        let version = properties.api_version;
        let api_version =
            [vk::api_version_major(version), vk::api_version_minor(version), vk::api_version_patch(version)];
        let heaps = memory.memory_heaps_as_slice().iter();
        let local_heaps = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        let mut adapter = Self {
            name: text(properties.device_name_as_c_str().ok()),
            driver: String::new(),
            kind: properties.device_type,
            api_version,
            vendor_id: properties.vendor_id,
            device_id: properties.device_id,
            capabilities: Capabilities::default(),
            limits: Limits {
                core: properties.limits,
                feedback_streams: 0,
                feedback_buffers: 0,
                feedback_stride: 0,
                subgroup_size: 0,
                video_memory: local_heaps.map(|heap| heap.size).max().unwrap_or(0),
            },
            has_layers: instance.has_layers(raw),
            unusable: None,
            instance: instance.clone(),
            raw,
            profile: profile.clone(),
            details: Details { cache_uuid: properties.pipeline_cache_uuid, ..Details::default() },
            techniques: 0,
            quirks: 0,
            formats: vec![OnceLock::new(); DENSE_FORMATS].into(),
        };
        let needed = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        match families.iter().position(|family| family.queue_flags.contains(needed)) {
            _ if version < vk::API_VERSION_1_3 => {
                adapter.unusable =
                    Some(format!("it has Vulkan {}.{}, not 1.3", api_version[0], api_version[1]));
            }
            None => adapter.unusable = Some("it has no graphics queue".into()),
            Some(family) => {
                adapter.details.queue_family = family as u32;
                adapter.details.queue_count = families[family].queue_count;
                adapter.details.timestamp_bits = families[family].timestamp_valid_bits;
                adapter.probe_driver();
                adapter.probe_capabilities(families[family].timestamp_valid_bits > 0);
                adapter.probe_limits();
            }
        }
        adapter
    }

    fn probe_driver(&mut self) {
        let mut properties = vk::PhysicalDeviceDriverProperties::default();
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut properties);
        // SAFETY: the structure is core in the device's version.
        unsafe { self.instance.raw.get_physical_device_properties2(self.raw, &mut chain) };
        let info = text(properties.driver_info_as_c_str().ok());
        self.driver = format!("{} {info}", text(properties.driver_name_as_c_str().ok()));
        let driver = Driver::new(properties.driver_id, &info);
        for &quirk in Quirk::ALL {
            let forced = self.profile.quirks.iter().rfind(|forced| forced.0 == quirk);
            let applies = forced.map_or_else(|| quirk.applies_to(driver), |forced| forced.1);
            self.quirks |= u32::from(applies) << quirk as u32;
        }
    }

    fn probe_capabilities(&mut self, timestamps: bool) {
        let instance = &self.instance;
        // SAFETY: a query about a live physical device.
        let extensions = unsafe { instance.raw.enumerate_device_extension_properties(self.raw) };
        let extensions = extensions.unwrap_or_default();
        let has = |name: &CStr| lists_extension(&extensions, name);
        let mut features = Features::default();
        let mut chain = features.chain(has);
        // SAFETY: the chain has only structures whose extensions the device offers.
        unsafe { instance.raw.get_physical_device_features2(self.raw, &mut chain) };
        features.core = chain.features;

        let present = |capability: &Capability| {
            !self.profile.disabled.contains(capability)
                && capability.extensions().iter().all(|name| has(name))
                && capability.is_in(&features)
        };
        let offered = |capability: &Capability| {
            let otherwise = match capability {
                Capability::Timestamps => timestamps,
                Capability::TransformFeedback => {
                    [Capability::NativeFeedback, Capability::VertexStores].iter().any(present)
                }
                Capability::Swapchain => instance.has(khr::surface::NAME),
                _ => true,
            };
            otherwise && present(capability)
        };
        let all = || Capability::ALL.iter().copied().filter(offered);
        self.capabilities =
            all().filter(|capability| capability.prerequisites().iter().all(offered)).collect();
        for &technique in Technique::ALL.iter().filter(|technique| !self.profile.unused.contains(technique)) {
            let present = technique.extensions().iter().all(|name| has(name)) && technique.is_in(&features);
            let is_costly =
                technique == Technique::FormatlessBorders && self.has_quirk(Quirk::CostlyFormatlessBorders);
            self.techniques |= u32::from(present && !is_costly) << technique as u32;
        }
        self.details.feedback_keeps_provoking_vertex =
            features.provoking.transform_feedback_preserves_provoking_vertex == vk::TRUE;
    }

    fn probe_limits(&mut self) {
        let mut v11 = vk::PhysicalDeviceVulkan11Properties::default();
        let mut feedback = vk::PhysicalDeviceTransformFeedbackPropertiesEXT::default();
        let mut push = vk::PhysicalDevicePushDescriptorPropertiesKHR::default();
        let mut divisor = vk::PhysicalDeviceVertexAttributeDivisorPropertiesEXT::default();
        let mut border = vk::PhysicalDeviceCustomBorderColorPropertiesEXT::default();
        let mut provoking = vk::PhysicalDeviceProvokingVertexPropertiesEXT::default();
        let mut library = vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT::default();
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut v11);
        let optional: [(&CStr, &mut dyn vk::ExtendsPhysicalDeviceProperties2); 6] = [
            (ext::custom_border_color::NAME, &mut border),
            (ext::transform_feedback::NAME, &mut feedback),
            (khr::push_descriptor::NAME, &mut push),
            (ext::vertex_attribute_divisor::NAME, &mut divisor),
            (ext::provoking_vertex::NAME, &mut provoking),
            (ext::graphics_pipeline_library::NAME, &mut library),
        ];
        let extensions = self.extensions();
        for (_, structure) in optional.into_iter().filter(|(name, _)| extensions.contains(name)) {
            chain = chain.push_next(structure);
        }
        // SAFETY: the chain has only structures whose extensions the device offers.
        unsafe { self.instance.raw.get_physical_device_properties2(self.raw, &mut chain) };

        self.details.max_push_descriptors = push.max_push_descriptors;
        self.details.max_divisor = divisor.max_vertex_attrib_divisor.max(1);
        self.details.max_custom_borders = border.max_custom_border_color_samplers;
        self.details.max_allocation = v11.max_memory_allocation_size;
        self.details.provoking_vertex_per_pipeline = provoking.provoking_vertex_mode_per_pipeline == vk::TRUE;
        self.details.fast_linking = library.graphics_pipeline_library_fast_linking == vk::TRUE;
        let capabilities = self.capabilities;
        let limits = &mut self.limits;
        limits.feedback_streams = feedback.max_transform_feedback_streams;
        limits.feedback_buffers = feedback.max_transform_feedback_buffers;
        limits.feedback_stride = feedback.max_transform_feedback_buffer_data_stride;
        limits.subgroup_size = v11.subgroup_size;
        if capabilities.has(Capability::TransformFeedback) && !capabilities.has(Capability::NativeFeedback) {
            (limits.feedback_streams, limits.feedback_buffers) = (1, MAX_FEEDBACK_BUFFERS as u32);
            limits.feedback_stride = EMULATED_FEEDBACK_STRIDE;
        }
        let core = &mut limits.core;
        core.max_push_constants_size = core.max_push_constants_size.min(MAX_PUSH_CONSTANTS as u32);
        let viewports = if capabilities.has(Capability::MultiViewport) { MAX_VIEWPORTS as u32 } else { 1 };
        core.max_viewports = core.max_viewports.min(viewports);
        if !capabilities.has(Capability::WideLines) {
            core.line_width_range = [1.0; 2];
        }
        if !capabilities.has(Capability::LargePoints) {
            core.point_size_range = [1.0; 2];
        }
        self.profile.restrict(limits);
        if self.profile.coarse_timestamps {
            // As on Intel's GPUs.
            (limits.core.timestamp_period, self.details.timestamp_bits) = (83.333_336, 36);
        }
    }

    /// The device extensions that the capabilities and techniques need.
    pub(crate) fn extensions(&self) -> Vec<&'static CStr> {
        let mut names: Vec<_> = self.capabilities.iter().flat_map(Capability::extensions).copied().collect();
        names.extend(self.techniques().flat_map(Technique::extensions));
        names.sort_unstable();
        names.dedup();
        names
    }
}

fn text(name: Option<&CStr>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// How adapters are sorted. Equals stay in the loader's order, which follows the user's variables.
#[derive(Clone, Copy)]
enum Order {
    FastestFirst,
    /// The user has chosen among the GPUs.
    GpusAsListed,
    AsListed,
}

impl Order {
    fn wanted(is_set: impl Fn(&str) -> bool) -> Self {
        if is_set("MESA_VK_DEVICE_SELECT") || is_set("VK_LOADER_DEVICE_SELECT") {
            Self::AsListed
        } else if is_set("DRI_PRIME") {
            Self::GpusAsListed
        } else {
            Self::FastestFirst
        }
    }

    fn rank(self, kind: vk::PhysicalDeviceType) -> u8 {
        match (self, kind) {
            (Self::AsListed, _) => 0,
            (_, vk::PhysicalDeviceType::CPU) => 3,
            (Self::GpusAsListed, _) | (_, vk::PhysicalDeviceType::DISCRETE_GPU) => 0,
            (_, vk::PhysicalDeviceType::INTEGRATED_GPU) => 1,
            _ => 2,
        }
    }
}

/// A number too large to be an index is part of a name, such as "4090".
fn find(names: &[&str], wanted: &str) -> Option<usize> {
    let index = wanted.parse().ok().filter(|&index: &usize| index < names.len());
    // lavapipe's devices carry the name of its rasterizer.
    let wanted = wanted.to_lowercase().replace("lavapipe", "llvmpipe");
    let could_be_name = wanted.len() != 1 || !wanted.as_bytes()[0].is_ascii_digit();
    index.or_else(|| names.iter().position(|name| could_be_name && name.to_lowercase().contains(&wanted)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_is_found_by_index_or_by_part_of_its_name() {
        let names = ["GeForce RTX 4090", "llvmpipe (LLVM 15.0.6, 256 bits)"];
        let found =
            ["", "1", "4090", "geforce", "Lavapipe", "5", "radeon"].map(|wanted| find(&names, wanted));
        assert_eq!(found, [Some(0), Some(1), Some(0), Some(0), Some(1), None, None]);
    }

    #[test]
    fn discrete_gpus_come_first_and_software_last() {
        use vk::PhysicalDeviceType as Kind;
        let order = [Kind::DISCRETE_GPU, Kind::INTEGRATED_GPU, Kind::VIRTUAL_GPU, Kind::CPU];
        assert!(order.map(|kind| Order::wanted(|_| false).rank(kind)).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn the_users_choice_of_gpu_keeps_its_place() {
        use vk::PhysicalDeviceType as Kind;
        let listed = [Kind::CPU, Kind::INTEGRATED_GPU, Kind::DISCRETE_GPU];
        let first = |variable| {
            listed.into_iter().min_by_key(|&kind| Order::wanted(|name| name == variable).rank(kind))
        };
        assert_eq!(["MESA_VK_DEVICE_SELECT", "DRI_PRIME", "OTHER"].map(first), listed.map(Some));
    }
}
