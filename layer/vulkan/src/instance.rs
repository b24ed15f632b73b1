//! The Vulkan loader and instance.

use std::ffi::CStr;

use ash::{ext, khr, vk};

use crate::{Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

const OPTIONAL_EXTENSIONS: [&CStr; 5] = [
    khr::surface::NAME,
    khr::xlib_surface::NAME,
    khr::xcb_surface::NAME,
    khr::wayland_surface::NAME,
    ext::debug_utils::NAME,
];

pub(crate) struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    extensions: Vec<&'static CStr>,
}

/// The error for a machine on which nothing can be drawn.
pub(crate) fn no_driver(reason: impl std::fmt::Display) -> Error {
    let advice = "Install libvulkan1 and your GPU's Vulkan driver; \
                  mesa-vulkan-drivers has most of them, and lavapipe, which needs no GPU.";
    Error::NoDevice(format!("no usable Vulkan driver: {reason}. {advice}").into())
}

impl Instance {
    pub fn new(validation: bool) -> Result<Self> {
        // SAFETY: the system's Vulkan loader is trusted, and `entry` outlives all that is made from it.
        let entry = unsafe { ash::Entry::load() }.map_err(no_driver)?;
        // SAFETY: no layer is named.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }.map_err(no_driver)?;
        let extensions: Vec<_> =
            OPTIONAL_EXTENSIONS.into_iter().filter(|name| lists_extension(&offered, name)).collect();
        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let application =
            vk::ApplicationInfo::default().engine_name(c"verglas").api_version(vk::API_VERSION_1_3);
        let layer = validation.then(|| validation_layer(&entry)).flatten().map(CStr::as_ptr);
        let info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&names)
            .enabled_layer_names(layer.as_slice());
        // SAFETY: every extension and layer named was offered.
        let raw = unsafe { entry.create_instance(&info, None) }
            .map_err(|result| no_driver(format_args!("vkCreateInstance returned {result:?}")))?;
        Ok(Self { entry, raw, extensions })
    }

    pub fn has(&self, extension: &CStr) -> bool {
        self.extensions.contains(&extension)
    }

    /// Whether any layer is active but those known to have no use for frames.
    pub fn has_layers(&self, adapter: vk::PhysicalDevice) -> bool {
        const BLIND: [&CStr; 2] = [VALIDATION_LAYER, c"VK_LAYER_MESA_device_select"];
        // SAFETY: the adapter is this instance's. The loader answers with the instance's active layers.
        let layers = unsafe { self.raw.enumerate_device_layer_properties(adapter) }.unwrap_or_default();
        layers.iter().any(|layer| layer.layer_name_as_c_str().is_ok_and(|name| !BLIND.contains(&name)))
    }
}

/// The name of the validation layer, if that is installed.
fn validation_layer(entry: &ash::Entry) -> Option<&'static CStr> {
    // SAFETY: the call has no preconditions.
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.unwrap_or_default();
    let is_installed = layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER));
    if !is_installed {
        tracing::warn!("there is no Vulkan validation layer; install vulkan-validationlayers");
    }
    is_installed.then_some(VALIDATION_LAYER)
}

pub(crate) fn lists_extension(list: &[vk::ExtensionProperties], name: &CStr) -> bool {
    list.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: adapters, and through them devices and surfaces, hold the instance alive.
        unsafe { self.raw.destroy_instance(None) }
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Instance").field(&self.raw.handle()).finish()
    }
}
