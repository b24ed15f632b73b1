//! Views of images. An image keeps those that it has made, and lets go of the ones that have fallen out of use.

use std::sync::{Arc, Weak};

use ash::vk;
use rustc_hash::FxHashMap;

use super::create::usage_of;
use super::{Image, fits};
use crate::subresource::Part;
use crate::usage::{Usage, resource};
use crate::{Error, IDENTITY_SWIZZLE, Result, ViewDesc, ViewUsage, format};

/// An image keeps this many views without asking whether they are still wanted.
const ALWAYS_KEPT: usize = 32;

const LOOP_USAGE: vk::ImageUsageFlags = vk::ImageUsageFlags::ATTACHMENT_FEEDBACK_LOOP_EXT;

#[derive(Clone)]
pub struct View(pub(crate) Arc<Shared>);

/// While it lives, the image keeps the Vulkan view.
pub(crate) struct Shared {
    pub raw: vk::ImageView,
    pub blendable: bool,
    /// The image's, kept beside the handle for the descriptor that needs both.
    pub sampled_layout: vk::ImageLayout,
    image: Image,
    desc: ViewDesc,
    usage: Usage,
}

resource!(Shared);

impl View {
    #[inline]
    pub fn image(&self) -> &Image {
        &self.0.image
    }

    #[inline]
    pub fn desc(&self) -> &ViewDesc {
        &self.0.desc
    }

    /// The subresources that it shows, or shows slices of.
    pub(crate) fn part(&self) -> Part {
        let ViewDesc { base_level, levels, base_layer, layers, .. } = *self.desc();
        let layers = if self.image().is_3d() { 0..1 } else { base_layer..base_layer + layers };
        Part { levels: base_level..base_level + levels, layers }
    }

    /// Whether an attachment has all of its subresources, as one with some slices of a 3D image has not.
    pub(crate) fn fills_part(&self) -> bool {
        let (image, desc) = (self.image(), self.desc());
        !image.is_3d() || desc.layers == image.desc().level(desc.base_level).extent[2]
    }
}

impl PartialEq for View {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.raw == other.0.raw
    }
}

impl std::fmt::Debug for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").field("image", self.image()).field("desc", self.desc()).finish()
    }
}

struct Cached {
    raw: vk::ImageView,
    users: Weak<Shared>,
    /// It has been asked for since the last sweep.
    is_recent: bool,
}

#[derive(Default)]
pub(super) struct Cache {
    views: FxHashMap<ViewDesc, Cached>,
    /// How many views the last sweep left.
    survivors: usize,
}

impl Cache {
    /// Destroys the views that have had no user since the last sweep, once there are half as many again.
    fn sweep(&mut self, device: &ash::Device) {
        if self.views.len() < ALWAYS_KEPT + self.survivors / 2 * 3 {
            return;
        }
        self.views.retain(|_, view| {
            let is_kept = std::mem::take(&mut view.is_recent) || view.users.strong_count() > 0;
            if !is_kept {
                // SAFETY: batches are among the users until the GPU is done.
                unsafe { device.destroy_image_view(view.raw, None) };
            }
            is_kept
        });
        self.survivors = self.views.len();
    }

    /// # Safety
    /// No view may have a user.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: by the caller's promise.
        self.views.drain().for_each(|(_, view)| unsafe { device.destroy_image_view(view.raw, None) });
    }
}

impl Image {
    /// Cached in the image, at the cost of a lock and a look-up.
    pub fn view(&self, desc: &ViewDesc) -> Result<View> {
        let mut cache = self.0.views.lock();
        let known = cache.views.get_mut(desc).map(|known| {
            known.is_recent = true;
            (known.raw, known.users.upgrade())
        });
        let features = self.0.device.format(desc.format).image;
        let raw = match known {
            Some((_, Some(used))) => return Ok(View(used)),
            Some((raw, None)) => raw,
            None => {
                cache.sweep(&self.0.device.raw);
                self.create_view(desc, features)?
            }
        };
        let blendable = features.contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND);
        let (sampled_layout, image, usage) = (self.0.sampled_layout, self.clone(), Usage::default());
        let view = Arc::new(Shared { raw, blendable, sampled_layout, image, desc: *desc, usage });
        cache.views.insert(*desc, Cached { raw, users: Arc::downgrade(&view), is_recent: known.is_some() });
        Ok(View(view))
    }

    /// A view to render to, of any kind of image. A 3D image's layers are its slices.
    pub fn attachment(&self, format: vk::Format, level: u32, base_layer: u32, layers: u32) -> Result<View> {
        let kind = match self.desc().kind {
            vk::ImageType::TYPE_1D => vk::ImageViewType::TYPE_1D_ARRAY,
            _ => vk::ImageViewType::TYPE_2D_ARRAY,
        };
        self.view(&ViewDesc {
            usage: ViewUsage::Attachment,
            kind,
            format,
            aspect: self.0.aspects,
            swizzle: IDENTITY_SWIZZLE,
            base_level: level,
            levels: 1,
            base_layer,
            layers,
        })
    }

    /// Says that a view like this one will probably be needed. A software device compiles code for the first
    /// view of each kind, so a worker makes that while the program goes on loading.
    pub fn expect_view(&self, desc: ViewDesc) {
        /// Programs with more kinds than this are as likely to be converting images as drawing with them.
        const MOST_KINDS: usize = 8;
        let device = &self.0.device;
        let kind =
            (ViewDesc { levels: desc.levels.min(2), ..desc }, self.desc().extent.map(u32::is_power_of_two));
        let mut known = device.expected_views.lock();
        if device.adapter().kind == vk::PhysicalDeviceType::CPU
            && known.len() < MOST_KINDS
            && !known.contains(&kind)
        {
            known.push(kind);
            let image = Arc::downgrade(&self.0);
            device.worker.push(Box::new(move || _ = image.upgrade().map(|image| Self(image).view(&desc))));
        }
    }

    fn create_view(&self, desc: &ViewDesc, features: vk::FormatFeatureFlags) -> Result<vk::ImageView> {
        let whole = self.desc();
        let layers = match desc.kind {
            vk::ImageViewType::TYPE_3D => 1,
            _ => whole.level(desc.base_level).extent[2],
        };
        if !fits(desc.base_level, desc.levels, whole.levels)
            || !fits(desc.base_layer, desc.layers, layers)
            || desc.levels == 0
            || desc.layers == 0
        {
            return Err(Error::OutOfBounds);
        }
        let usage = match desc.usage {
            ViewUsage::Sampled => vk::ImageUsageFlags::SAMPLED,
            ViewUsage::Storage => vk::ImageUsageFlags::STORAGE,
            ViewUsage::Attachment => format::attachment_usage(desc.format, features),
        };
        if !(self.0.allowed & usage_of(desc.format, features)).intersects(usage) {
            return Err(Error::Unsupported("this use of the format"));
        }
        // Both ends of a feedback loop must be made for both of its uses.
        let looping = vk::ImageUsageFlags::SAMPLED | format::attachment_usage(desc.format, features);
        let can_loop = desc.usage != ViewUsage::Storage
            && self.0.allowed.contains(LOOP_USAGE | looping)
            && usage_of(desc.format, features).contains(looping)
            && looping != vk::ImageUsageFlags::SAMPLED;
        let usage = if can_loop { LOOP_USAGE | looping } else { usage };
        let [r, g, b, a] = if desc.usage == ViewUsage::Sampled { desc.swizzle } else { IDENTITY_SWIZZLE };
        let mut usage = vk::ImageViewUsageCreateInfo::default().usage(usage);
        let info = vk::ImageViewCreateInfo::default()
            .image(self.0.raw)
            .view_type(desc.kind)
            .format(desc.format)
            .components(vk::ComponentMapping { r, g, b, a })
            .subresource_range(vk::ImageSubresourceRange {
                aspect_mask: desc.aspect,
                base_mip_level: desc.base_level,
                level_count: desc.levels,
                base_array_layer: desc.base_layer,
                layer_count: desc.layers,
            })
            .push_next(&mut usage);
        // SAFETY: the range lies within the image, which allows the usage.
        Ok(unsafe { self.0.device.raw.create_image_view(&info, None) }?)
    }
}
