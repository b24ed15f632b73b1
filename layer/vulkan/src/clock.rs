//! The GPU's clock: what its ticks are worth, and reading it from the CPU.

use ash::{ext, khr, vk};

use crate::capability::Technique;
use crate::{Adapter, Capability, Device};

pub(crate) struct Clock {
    /// The bits of a timestamp that count.
    pub mask: u64,
    /// Nanoseconds for each tick, with 32 bits after the point.
    pub period: u64,
    read: Option<vk::PFN_vkGetCalibratedTimestampsKHR>,
}

impl Clock {
    pub fn new(adapter: &Adapter, device: &ash::Device) -> Self {
        Self {
            mask: u64::MAX.checked_shr(u64::BITS - adapter.details.timestamp_bits).unwrap_or(0),
            period: (f64::from(adapter.limits.core.timestamp_period) * 2f64.powi(32)) as u64,
            read: reader(adapter, device),
        }
    }
}

fn reader(adapter: &Adapter, device: &ash::Device) -> Option<vk::PFN_vkGetCalibratedTimestampsKHR> {
    let (entry, instance) = (&adapter.instance.entry, &adapter.instance.raw);
    // SAFETY: queries about a live physical device that has the extension.
    let (domains, read) = unsafe {
        if adapter.uses(Technique::CalibratedTimestamps) {
            use khr::calibrated_timestamps::{Device, Instance};
            let domains =
                Instance::new(entry, instance).get_physical_device_calibrateable_time_domains(adapter.raw);
            (domains, Device::new(instance, device).fp().get_calibrated_timestamps_khr)
        } else if adapter.uses(Technique::OlderCalibratedTimestamps) {
            use ext::calibrated_timestamps::{Device, Instance};
            let domains =
                Instance::new(entry, instance).get_physical_device_calibrateable_time_domains(adapter.raw);
            (domains, Device::new(instance, device).fp().get_calibrated_timestamps_ext)
        } else {
            return None;
        }
    };
    domains.ok()?.contains(&vk::TimeDomainKHR::DEVICE).then_some(read)
}

/// Multiplies by a factor that has 32 bits after the point.
pub(crate) fn scaled(value: u64, factor: u64) -> u64 {
    ((u128::from(value) * u128::from(factor)) >> 32) as u64
}

impl Device {
    /// The time in nanoseconds, as timestamp queries count it, if it can be had without submitting one.
    pub fn now(&self) -> Option<u64> {
        let read = self.clock.read.filter(|_| self.has(Capability::Timestamps))?;
        let info = vk::CalibratedTimestampInfoKHR::default().time_domain(vk::TimeDomainKHR::DEVICE);
        let (mut ticks, mut deviation) = (0, 0);
        // SAFETY: the device has this domain, and there is room for one timestamp.
        unsafe { read(self.raw.handle(), 1, &info, &mut ticks, &mut deviation) }.result().ok()?;
        Some(scaled(ticks & self.clock.mask, self.clock.period))
    }

    /// Times in nanoseconds reach at least this many bits before they wrap.
    pub fn time_bits(&self) -> u32 {
        let ticks = u128::from(self.clock.mask) + 1;
        ((ticks * u128::from(self.clock.period)) >> 32).max(1).ilog2().min(u64::BITS)
    }
}
