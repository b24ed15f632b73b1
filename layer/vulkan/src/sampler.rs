//! Samplers. Devices allow only a few thousand, so equal ones are shared.
//!
//! One that nobody uses is kept for a while: a driver may have compiled code for it, as SwiftShader does.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::border::{BorderView, nearest_fixed_border};
use crate::quirk::Quirk;
use crate::usage::{Usage, handle, resource};
use crate::{Capability, Color, Device, Error, Result, SamplerDesc, View, format};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    desc: [u32; 18],
    view: BorderView,
}

const KEPT_IDLE: usize = 1024;

#[derive(Default)]
pub(crate) struct SamplerCache(Mutex<Samplers>);

#[derive(Default)]
struct Samplers {
    used: FxHashMap<Key, Weak<Shared>>,
    /// Oldest first. None has a custom border, since a device may allow as few as 32 of those.
    idle: VecDeque<(Key, vk::Sampler)>,
    custom_borders: u32,
}

impl SamplerCache {
    /// # Safety
    /// No sampler of the device may be left.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: nothing refers to an idle sampler.
        self.0.get_mut().idle.drain(..).for_each(|(_, raw)| unsafe { device.destroy_sampler(raw, None) });
    }
}

impl Samplers {
    fn keep_at_most(&mut self, device: &Device, count: usize) {
        let oldest = self.idle.drain(..self.idle.len().saturating_sub(count));
        // SAFETY: nothing refers to an idle sampler.
        oldest.for_each(|(_, raw)| unsafe { device.raw.destroy_sampler(raw, None) });
    }
}

#[derive(Clone)]
pub struct Sampler(pub(crate) Arc<Shared>);

handle!(Sampler);

pub(crate) struct Shared {
    pub raw: vk::Sampler,
    usage: Usage,
    key: Key,
    has_custom_border: bool,
    device: Arc<Device>,
}

resource!(Shared);

impl Device {
    /// Equal descriptions give the same sampler. Some devices get a border right only if they know the view,
    /// so prefer [`Self::sampler_for`] where there is one.
    pub fn sampler(self: &Arc<Self>, desc: &SamplerDesc) -> Result<Sampler> {
        self.shared_sampler(desc, None)
    }

    /// A sampler to use with views of this one's format and swizzle.
    pub fn sampler_for(self: &Arc<Self>, desc: &SamplerDesc, view: &View) -> Result<Sampler> {
        self.shared_sampler(desc, Some(view))
    }

    fn shared_sampler(self: &Arc<Self>, desc: &SamplerDesc, view: Option<&View>) -> Result<Sampler> {
        let desc = self.supported(desc);
        let key =
            Key { desc: words(&desc), view: BorderView::new(self.adapter(), &desc, view.map(View::desc)) };
        let mut cache = self.samplers.0.lock();
        if let Some(known) = cache.used.get(&key).and_then(Weak::upgrade) {
            return Ok(Sampler(known));
        }
        let idle = cache.idle.iter().rposition(|idle| idle.0 == key).and_then(|at| cache.idle.remove(at));
        let can_customize = idle.is_none()
            && self.has(Capability::CustomBorderColor)
            && cache.custom_borders < self.adapter().details.max_custom_borders;
        let has_custom_border = can_customize && !desc.has_fixed_border();
        let raw = match idle {
            Some((_, raw)) => raw,
            None => {
                let limit = self.limits().core.max_sampler_allocation_count as usize;
                let room = limit.checked_sub(cache.used.len() + 1).ok_or(Error::OutOfMemory)?;
                cache.keep_at_most(self, room);
                self.create_sampler(&desc, key.view, has_custom_border)?
            }
        };
        let sampler =
            Arc::new(Shared { raw, usage: Usage::default(), key, has_custom_border, device: self.clone() });
        cache.used.insert(key, Arc::downgrade(&sampler));
        cache.custom_borders += u32::from(has_custom_border);
        Ok(Sampler(sampler))
    }

    /// Brings a description within the device's limits, and drops what has no effect.
    fn supported(&self, desc: &SamplerDesc) -> SamplerDesc {
        use vk::SamplerAddressMode as Mode;
        let limits = &self.limits().core;
        let mut desc = *desc;
        desc.lod_bias = desc.lod_bias.max(-limits.max_sampler_lod_bias).min(limits.max_sampler_lod_bias);
        let is_anisotropic =
            self.has(Capability::Anisotropy) && !self.adapter().has_quirk(Quirk::BlurringAnisotropy);
        let anisotropy = if is_anisotropic { limits.max_sampler_anisotropy } else { 1.0 };
        desc.max_anisotropy = desc.max_anisotropy.max(1.0).min(anisotropy);
        desc.min_lod = desc.min_lod.max(-vk::LOD_CLAMP_NONE);
        desc.max_lod = desc.max_lod.max(desc.min_lod);
        if desc.mipmap.is_none() {
            // A quarter still tells minification from magnification, and rounds to the first level.
            (desc.min_lod, desc.max_lod) = (desc.min_lod.clamp(0.0, 0.25), desc.max_lod.clamp(0.0, 0.25));
        }
        for mode in &mut desc.address {
            if *mode == Mode::MIRROR_CLAMP_TO_EDGE && !self.has(Capability::MirrorClampToEdge) {
                *mode = Mode::MIRRORED_REPEAT;
            }
        }
        if !desc.address.contains(&Mode::CLAMP_TO_BORDER) {
            (desc.border, desc.integer_border) = (Color::default(), false);
        }
        desc.non_seamless_cube &= self.has(Capability::NonSeamlessCube);
        if desc.compare.is_some() || !self.has(Capability::SamplerMinMax) {
            desc.reduction = vk::SamplerReductionMode::WEIGHTED_AVERAGE;
        }
        desc
    }

    fn create_sampler(
        &self,
        desc: &SamplerDesc,
        view: BorderView,
        has_custom_border: bool,
    ) -> Result<vk::Sampler> {
        let (border, _) = nearest_fixed_border(desc.border, desc.integer_border);
        let mut custom = vk::SamplerCustomBorderColorCreateInfoEXT::default()
            .custom_border_color(vk::ClearColorValue { uint32: desc.border.0 })
            .format(view.format);
        let mut mapping = view.swizzle.map(|[r, g, b, a]| {
            vk::SamplerBorderColorComponentMappingCreateInfoEXT::default()
                .components(vk::ComponentMapping { r, g, b, a })
                .srgb(format::is_srgb(view.format))
        });
        let mut reduction = vk::SamplerReductionModeCreateInfo::default().reduction_mode(desc.reduction);
        let mut info = vk::SamplerCreateInfo::default()
            .mag_filter(desc.mag)
            .min_filter(desc.min)
            .mipmap_mode(desc.mipmap.unwrap_or(vk::SamplerMipmapMode::NEAREST))
            .address_mode_u(desc.address[0])
            .address_mode_v(desc.address[1])
            .address_mode_w(desc.address[2])
            .mip_lod_bias(desc.lod_bias)
            .min_lod(desc.min_lod)
            .max_lod(desc.max_lod)
            .anisotropy_enable(desc.max_anisotropy > 1.0)
            .max_anisotropy(desc.max_anisotropy)
            .compare_enable(desc.compare.is_some())
            .compare_op(desc.compare.unwrap_or_default())
            .border_color(border);
        if has_custom_border {
            let kinds = [vk::BorderColor::FLOAT_CUSTOM_EXT, vk::BorderColor::INT_CUSTOM_EXT];
            info = info.border_color(kinds[usize::from(desc.integer_border)]).push_next(&mut custom);
        }
        if let Some(mapping) = &mut mapping {
            info = info.push_next(mapping);
        }
        if desc.reduction != vk::SamplerReductionMode::WEIGHTED_AVERAGE {
            info = info.push_next(&mut reduction);
        }
        if desc.non_seamless_cube {
            info.flags |= vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT;
        }
        // SAFETY: `supported` has removed what the device lacks.
        Ok(unsafe { self.raw.create_sampler(&info, None) }?)
    }
}

fn words(desc: &SamplerDesc) -> [u32; 18] {
    let [u, v, w] = desc.address.map(|mode| mode.as_raw() as u32);
    let [red, green, blue, alpha] = desc.border.0;
    let [bias, min_lod, max_lod, anisotropy] =
        [desc.lod_bias, desc.min_lod, desc.max_lod, desc.max_anisotropy].map(f32::to_bits);
    let [mag, min, mipmap, compare, reduction] = [
        desc.mag.as_raw(),
        desc.min.as_raw(),
        desc.mipmap.map_or(-1, vk::SamplerMipmapMode::as_raw),
        desc.compare.map_or(-1, vk::CompareOp::as_raw),
        desc.reduction.as_raw(),
    ]
    .map(|raw| raw as u32);
    let [integer, seams] = [desc.integer_border, desc.non_seamless_cube].map(u32::from);
    [
        u, v, w, red, green, blue, alpha, bias, min_lod, max_lod, anisotropy, mag, min, mipmap, compare,
        reduction, integer, seams,
    ]
}

impl Drop for Shared {
    fn drop(&mut self) {
        let mut cache = self.device.samplers.0.lock();
        // Another thread may have made a new sampler under this key already.
        if cache.used.get(&self.key).is_some_and(|entry| entry.strong_count() == 0) {
            cache.used.remove(&self.key);
        }
        if self.has_custom_border {
            cache.custom_borders -= 1;
            // SAFETY: batches hold what they use until the GPU is done.
            unsafe { self.device.raw.destroy_sampler(self.raw, None) }
        } else {
            cache.idle.push_back((self.key, self.raw));
            cache.keep_at_most(&self.device, KEPT_IDLE);
        }
    }
}
