//! The process's Vulkan device.

use std::ffi::{CStr, CString};
use std::sync::{Arc, LazyLock, Once};

use verglas_abi::{Flavor, Version};
use verglas_state::{identity, version};
use verglas_vulkan::{Adapter, Device, Options};

use super::exit;
use super::slot::{SLOT, Slot, is_in_charge, is_starting_vulkan, start_vulkan};
use crate::boundary::guard;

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
        // A device that a flag or a variable of ours names must be there, but no other source stops a program.
        if options.device.is_some()
            && let Some(origin) = verglas_settings::origin("device")
            && std::env::var_os("VERGLAS_DEVICE").is_none()
            && let Err(error) = start_vulkan(|| Adapter::choose(&options))
        {
            tracing::warn!("ignoring `device` from {origin}: {error}");
            options.device = None;
        }
        options
    });
    &OPTIONS
}

fn open() -> Option<Arc<Device>> {
    static WATCH_FORKS: Once = Once::new();
    let device =
        start_vulkan(|| Device::new(options())).inspect_err(|error| tracing::error!("{error}")).ok()?;
    tracing::info!("using {} ({})", device.adapter().name, device.adapter().driver);
    exit::take_charge();
    WATCH_FORKS.call_once(watch_forks);
    Some(device)
}

/// `fork` copies none of the Vulkan driver's threads, and in a child even its exit handlers would wait for them.
/// So a device that has only answered questions is closed first, and each process opens its own when it needs one.
fn watch_forks() {
    verglas_abi::realigning! {
        extern "C" fn close_if_unused() {
            guard::<(), ()>("fork", || {
                if let Some(mut slot) = SLOT.try_lock()
                    && matches!(&*slot, Slot::Open(device) if Arc::strong_count(device) == 1)
                    && is_in_charge()
                {
                    *slot = Slot::Closed;
                }
            });
        }
    }
    // SAFETY: glibc returns a static C string.
    let version = unsafe { CStr::from_ptr(libc::gnu_get_libc_version()) }.to_string_lossy();
    // Closing unloads the driver, which deadlocks in a fork handler before glibc 2.36.
    if version.split('.').map(|part| part.parse().unwrap_or(0)).ge([2, 36]) {
        // SAFETY: the library is never unloaded, so the handler stays callable.
        unsafe { libc::pthread_atfork(Some(close_if_unused), None, None) };
    }
}

/// The device, which is opened on first use. If there is none, the log says why.
pub fn device() -> Option<Arc<Device>> {
    if is_starting_vulkan() {
        return None;
    }
    let mut slot = SLOT.lock();
    if let Slot::Closed = *slot {
        *slot = open().map_or(Slot::Failed, Slot::Open);
    }
    slot.device()
}

/// The device for a new share group, which is opened again if it has been lost or is another process's.
pub(super) fn working() -> Option<Arc<Device>> {
    let _held_open = device()?;
    let Slot::Open(device) = &mut *SLOT.lock() else { return None };
    if !is_in_charge() {
        // Closing the parent's device would wait for threads that are not here.
        std::mem::forget(std::mem::replace(device, open()?));
    } else if device.is_lost() {
        // The exit waits for the newest device's worker only.
        device.quiesce();
        *device = open()?;
    }
    Some(device.clone())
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
