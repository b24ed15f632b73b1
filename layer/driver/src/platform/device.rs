//! The process's Vulkan device.

use std::ffi::{CStr, CString};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use verglas_abi::{Flavor, Version};
use verglas_state::{identity, version};
use verglas_vulkan::{Adapter, Device, Options};

/// What the settings ask of the back end.
pub fn options() -> &'static Options {
    static OPTIONS: LazyLock<Options> = LazyLock::new(|| {
        let settings = verglas_settings::get();
        let mut options = Options {
            device: settings.device.clone(),
            disable: settings.disable.clone(),
            cache_dir: settings.cache_directory(),
            validation: settings.validation,
        };
        // A device that a flag or a variable names must be there, but the file never stops a program.
        if options.device.is_some()
            && std::env::var_os("VERGLAS_DEVICE").is_none()
            && let Err(error) = Adapter::choose(&options)
        {
            tracing::warn!("ignoring `device` in the settings file: {error}");
            options.device = None;
        }
        options
    });
    &OPTIONS
}

/// The device, which is opened on first use. If there is none, the log says why.
pub fn device() -> Option<&'static Arc<Device>> {
    static DEVICE: LazyLock<Option<Arc<Device>>> = LazyLock::new(|| {
        let device = Device::new(options()).inspect_err(|error| tracing::error!("{error}")).ok()?;
        tracing::info!("using {} ({})", device.adapter().name, device.adapter().driver);
        super::exit::prepare();
        Some(device)
    });
    DEVICE.as_ref()
}

/// The device that took the place of a lost one.
static SUCCESSOR: Mutex<Option<Arc<Device>>> = Mutex::new(None);

/// The device that was opened last. [`device`] stays the first, and serves for what they can do.
pub(super) fn newest() -> Option<Arc<Device>> {
    SUCCESSOR.lock().clone().or_else(|| device().cloned())
}

/// The device for a new share group, which is opened again if it has been lost.
pub(super) fn working() -> Option<Arc<Device>> {
    let first = device()?;
    let mut successor = SUCCESSOR.lock();
    if successor.as_ref().unwrap_or(first).is_lost() {
        // The exit waits for the newest device's worker only.
        successor.as_ref().unwrap_or(first).quiesce();
        *successor = Some(Device::new(options()).inspect_err(|error| tracing::error!("{error}")).ok()?);
    }
    Some(successor.as_ref().unwrap_or(first).clone())
}

pub fn highest_version(flavor: Flavor) -> Option<Version> {
    version::highest(device()?.adapter(), flavor)
}

/// `GL_RENDERER`
pub fn renderer_name() -> &'static CStr {
    static NAME: LazyLock<CString> = LazyLock::new(|| {
        device()
            .and_then(|device| CString::new(identity::renderer(device.adapter())).ok())
            .unwrap_or_default()
    });
    &NAME
}

/// The greatest width and height of a drawable.
pub fn largest_size() -> u32 {
    device().map_or(0, |device| {
        let limits = &device.limits().core;
        limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
    })
}

/// The sample counts that a drawable may have, starting with 0 for no multisampling.
pub fn sample_counts(device: &Device) -> Vec<u8> {
    let limits = &device.limits().core;
    let counts = limits.framebuffer_color_sample_counts
        & limits.framebuffer_depth_sample_counts
        & limits.framebuffer_stencil_sample_counts;
    [0, 2, 4, 8].into_iter().filter(|&count| count == 0 || counts.as_raw() & u32::from(count) != 0).collect()
}
