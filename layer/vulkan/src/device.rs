//! The logical device, and the caches that all recorders share.

use std::ffi::CString;
use std::sync::{Arc, OnceLock};

use ash::{ext, khr, vk};
use parking_lot::Mutex;

use crate::capability::Features;
use crate::clock::Clock;
use crate::memory::Memory;
use crate::pipeline::Pipelines;
use crate::queue::Queue;
use crate::sampler::SamplerCache;
use crate::shaders::LayoutCache;
use crate::worker::Worker;
use crate::{Adapter, Capability, FormatSupport, Limits, Options, Result, ViewDesc};

pub struct Device {
    pub(crate) raw: ash::Device,
    pub(crate) ext: Extensions,
    pub(crate) queue: Queue,
    pub(crate) clock: Clock,
    pub(crate) memory: Memory,
    pub(crate) samplers: SamplerCache,
    pub(crate) layouts: LayoutCache,
    pub(crate) pipelines: Pipelines,
    pub(crate) worker: Worker,
    /// The kinds of view that the worker has made ahead of need, with which sides were powers of two.
    pub(crate) expected_views: Mutex<Vec<(ViewDesc, [bool; 3])>>,
    debug: OnceLock<Option<ext::debug_utils::Device>>,
    adapter: Adapter,
}

/// Each table may be called only if a capability that needs its extension is on.
pub(crate) struct Extensions {
    pub condition: ext::conditional_rendering::Device,
    pub dynamic2: ext::extended_dynamic_state2::Device,
    pub dynamic3: ext::extended_dynamic_state3::Device,
    pub feedback: ext::transform_feedback::Device,
    pub lines: ext::line_rasterization::Device,
    pub loops: ext::attachment_feedback_loop_dynamic_state::Device,
    pub push: khr::push_descriptor::Device,
    pub swapchain: khr::swapchain::Device,
    pub vertex_input: ext::vertex_input_dynamic_state::Device,
}

impl Device {
    pub fn new(options: &Options) -> Result<Arc<Self>> {
        let adapter = Adapter::choose(options)?;
        let raw = create(&adapter)?;
        let instance = &adapter.instance.raw;
        // SAFETY: `create` asks for that many queues.
        let queue = unsafe { Queue::new(&raw, &adapter) };
        let mut device = Self {
            ext: Extensions {
                condition: ext::conditional_rendering::Device::new(instance, &raw),
                dynamic2: ext::extended_dynamic_state2::Device::new(instance, &raw),
                dynamic3: ext::extended_dynamic_state3::Device::new(instance, &raw),
                feedback: ext::transform_feedback::Device::new(instance, &raw),
                lines: ext::line_rasterization::Device::new(instance, &raw),
                loops: ext::attachment_feedback_loop_dynamic_state::Device::new(instance, &raw),
                push: khr::push_descriptor::Device::new(instance, &raw),
                swapchain: khr::swapchain::Device::new(instance, &raw),
                vertex_input: ext::vertex_input_dynamic_state::Device::new(instance, &raw),
            },
            queue,
            clock: Clock::new(&adapter, &raw),
            memory: Memory::new(&adapter, &raw),
            samplers: SamplerCache::default(),
            layouts: LayoutCache::default(),
            worker: Worker::default(),
            expected_views: Mutex::default(),
            pipelines: Pipelines::new(&adapter, &raw, options.cache_dir.as_deref()),
            debug: OnceLock::new(),
            raw,
            adapter,
        };
        let mut timeline = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
        // SAFETY: timeline semaphores are enabled.
        device.queue.timeline = unsafe { device.raw.create_semaphore(&info, None) }?;

        Ok(Arc::new(device))
    }

    #[inline]
    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    #[inline]
    pub fn has(&self, capability: Capability) -> bool {
        self.adapter.has(capability)
    }

    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.adapter.limits
    }

    pub fn format(&self, format: vk::Format) -> FormatSupport {
        self.adapter.format(format)
    }

    /// Waits for the GPU and background work, and saves the pipeline cache. Call it at exit.
    pub fn quiesce(&self) {
        self.wait_idle();
        self.worker.stop();
        self.pipelines.save(&self.raw);
    }

    pub(crate) fn debug_utils(&self) -> Option<&ext::debug_utils::Device> {
        let instance = &self.adapter.instance;
        let load = || ext::debug_utils::Device::new(&instance.raw, &self.raw);
        self.debug.get_or_init(|| instance.has(ext::debug_utils::NAME).then(load)).as_ref()
    }

    pub(crate) fn set_label(&self, object: impl vk::Handle, label: &str) {
        let Some(debug) = self.debug_utils() else { return };
        let label = c_label(label);
        let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&label);
        // Naming needs external synchronization, for which any lock will do.
        let _guard = self.queue.raw.lock();
        // SAFETY: the caller holds the object alive. A label that fails to stick is no loss.
        _ = unsafe { debug.set_debug_utils_object_name(&info) };
    }
}

pub(crate) fn c_label(label: &str) -> CString {
    CString::new(label.replace('\0', " ")).unwrap_or_default()
}

fn create(adapter: &Adapter) -> Result<ash::Device> {
    let mut features = Features::default();
    // Vulkan 1.3 requires all of these.
    features.core.robust_buffer_access = vk::TRUE;
    features.v12.host_query_reset = vk::TRUE;
    features.v12.timeline_semaphore = vk::TRUE;
    features.v12.uniform_buffer_standard_layout = vk::TRUE;
    features.v13.dynamic_rendering = vk::TRUE;
    features.v13.maintenance4 = vk::TRUE;
    features.v13.robust_image_access = vk::TRUE;
    features.v13.shader_demote_to_helper_invocation = vk::TRUE;
    features.v13.shader_terminate_invocation = vk::TRUE;
    features.v13.shader_zero_initialize_workgroup_memory = vk::TRUE;
    features.v13.synchronization2 = vk::TRUE;
    adapter.capabilities.iter().for_each(|capability| capability.enable(&mut features));
    adapter.techniques().for_each(|technique| technique.enable(&mut features));
    features.provoking.transform_feedback_preserves_provoking_vertex =
        (adapter.details.feedback_keeps_provoking_vertex && adapter.has(Capability::NativeFeedback)).into();

    let extensions = adapter.extensions();
    let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
    let mut chain = features.chain(|name| extensions.contains(&name));
    let family = adapter.details.queue_family;
    let priorities = vec![1.0; Queue::count(adapter) as usize];
    let queues =
        [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&priorities)];
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&names)
        .push_next(&mut chain);
    // SAFETY: the adapter offers every extension and feature that is asked for.
    Ok(unsafe { adapter.instance.raw.create_device(adapter.raw, &info, None) }?)
}

impl Drop for Device {
    fn drop(&mut self) {
        self.quiesce();
        self.memory.release();
        // SAFETY: every resource and recorder holds the device, so none is left, and the queue is idle.
        unsafe {
            self.pipelines.destroy(&self.raw);
            self.layouts.destroy(&self.raw);
            self.samplers.destroy(&self.raw);
            self.raw.destroy_semaphore(self.queue.timeline, None);
            self.raw.destroy_device(None);
        }
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Device").field(&self.adapter.name).finish()
    }
}
