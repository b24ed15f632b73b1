//! What the `verglas` command asks the library about the devices.

use std::ffi::{CString, c_char};

use serde_json::{Value, json};
use verglas_abi::Flavor;
use verglas_state::version;
use verglas_vulkan::{Adapter, Capability, PhysicalDeviceType};

use crate::platform;

/// The command asks once and then ends.
fn leak(text: &str) -> *const c_char {
    CString::new(text.replace('\0', "")).unwrap_or_default().into_raw()
}

/// Why a program would get no device, or null.
pub fn problem() -> *const c_char {
    platform::start_vulkan(|| Adapter::choose(platform::options()))
        .err()
        .map_or(std::ptr::null(), |error| leak(&error.to_string()))
}

/// A JSON array of the devices.
pub fn devices() -> *const c_char {
    let options = platform::options();
    let adapters = platform::start_vulkan(|| Adapter::list(options)).unwrap_or_default();
    let chosen = platform::start_vulkan(|| Adapter::choose(options)).ok().and_then(|chosen| {
        adapters.iter().position(|adapter| (&adapter.name, &adapter.driver) == (&chosen.name, &chosen.driver))
    });
    let devices = adapters.iter().enumerate().map(|(index, adapter)| device(adapter, Some(index) == chosen));
    leak(&devices.collect::<Value>().to_string())
}

fn device(adapter: &Adapter, chosen: bool) -> Value {
    let kind = match adapter.kind {
        PhysicalDeviceType::DISCRETE_GPU => "discrete GPU",
        PhysicalDeviceType::INTEGRATED_GPU => "integrated GPU",
        PhysicalDeviceType::VIRTUAL_GPU => "virtual GPU",
        PhysicalDeviceType::CPU => "software",
        _ => "other",
    };
    let flavors = [
        ("OpenGL compatibility", Flavor::Compatibility),
        ("OpenGL core", Flavor::Core),
        ("OpenGL ES", Flavor::Es2),
        ("OpenGL ES 1", Flavor::Es1),
    ];
    let apis = flavors.into_iter().filter(|_| adapter.unusable.is_none()).map(|(name, flavor)| {
        let obstacles = version::next(adapter, flavor).map(|(_, obstacles)| obstacles).unwrap_or_default();
        json!({
            "name": name,
            "version": version::highest(adapter, flavor).map(|version| version.to_string()),
            "obstacles": obstacles.iter().map(ToString::to_string).collect::<Value>(),
        })
    });
    let missing = Capability::ALL.iter().filter(|&&capability| !adapter.has(capability));
    json!({
        "name": adapter.name,
        "kind": kind,
        "driver": adapter.driver,
        "vulkan": adapter.api_version.map(|part| part.to_string()).join("."),
        "vendor_id": adapter.vendor_id,
        "device_id": adapter.device_id,
        "chosen": chosen,
        "problem": adapter.unusable,
        "apis": apis.collect::<Value>(),
        "missing_capabilities": missing.map(|capability| capability.name()).collect::<Value>(),
    })
}
