//! Images and their views.
//!
//! An image enters the `GENERAL` layout at its first use and never leaves it. So threads share images
//! without agreeing on layouts, feedback loops need no special case, and every barrier is a global one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use ash::vk;
use parking_lot::Mutex;

use crate::format::{self, Block};
use crate::memory::Allocation;
use crate::usage::{Resource, Usage, handle};
use crate::{Capability, Device, Error, IDENTITY_SWIZZLE, ImageDesc, Region, Result, ViewDesc, ViewUsage};

pub(crate) const LAYOUT: vk::ImageLayout = vk::ImageLayout::GENERAL;

/// The bit of [`Shared::blank`] that says that the image has no layout yet.
pub(crate) const NO_LAYOUT: u32 = 1 << 31;

#[derive(Clone)]
pub struct Image(pub(crate) Arc<Shared>);

handle!(Image);

pub(crate) struct Shared {
    pub raw: vk::Image,
    pub usage: Usage,
    /// A bit for each level that must be zeroed before it is read, and [`NO_LAYOUT`].
    pub blank: AtomicU32,
    pub aspects: vk::ImageAspectFlags,
    pub allowed: vk::ImageUsageFlags,
    desc: ImageDesc,
    block: Block,
    views: Mutex<Vec<(ViewDesc, vk::ImageView, bool)>>,
    watcher: Mutex<Option<Box<dyn FnOnce() + Send>>>,
    allocation: Allocation,
    device: Arc<Device>,
}

impl Resource for Shared {
    fn usage(&self) -> &Usage {
        &self.usage
    }

    fn will_be_written(&self) {
        let watcher = self.watcher.lock().take();
        watcher.into_iter().for_each(|watcher| watcher());
    }
}

impl Image {
    pub(crate) fn new(device: &Arc<Device>, desc: &ImageDesc) -> Result<Self> {
        let block = format::block(desc.format).ok_or(Error::Unsupported("this format"))?;
        let twins = format::srgb_twins(desc.format).filter(|_| !desc.mutable);
        let mut list = vk::ImageFormatListCreateInfo::default();
        let mut info = create_info(device, desc, block)?;
        if let Some(twins) = &twins {
            list = list.view_formats(twins);
            info = info.push_next(&mut list);
        }
        if block.size_of(desc.level(0).extent)
            > device.adapter().details.max_allocation / u64::from(desc.samples)
        {
            return Err(Error::OutOfMemory);
        }
        let mut image = Shared {
            // SAFETY: `create_info` has held the description against the device's limits.
            raw: unsafe { device.raw.create_image(&info, None) }?,
            usage: Usage::default(),
            blank: AtomicU32::new(NO_LAYOUT | ((1 << desc.levels) - 1)),
            aspects: format::aspects(desc.format),
            allowed: info.usage,
            desc: *desc,
            block,
            views: Mutex::default(),
            watcher: Mutex::default(),
            allocation: Allocation::default(),
            device: device.clone(),
        };
        image.allocation = device.back_image(image.raw)?;
        Ok(Self(Arc::new(image)))
    }

    #[inline]
    pub fn desc(&self) -> &ImageDesc {
        &self.0.desc
    }

    /// Only a recorder of this device may use the image.
    pub fn device(&self) -> &Arc<Device> {
        &self.0.device
    }

    /// Cached in the image, at the cost of a lock and a short search.
    pub fn view(&self, desc: &ViewDesc) -> Result<View> {
        let mut views = self.0.views.lock();
        let (_, raw, blendable) = match views.iter().find(|known| known.0 == *desc) {
            Some(&known) => known,
            None => {
                let features = self.0.device.format(desc.format).image;
                let blendable = features.contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND);
                let made = (*desc, self.create_view(desc, features)?, blendable);
                views.push(made);
                made
            }
        };
        Ok(View { image: self.clone(), desc: *desc, raw, blendable })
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

    /// Runs `watcher`, in place of any earlier one, before the next submission that writes the image. What the
    /// watcher itself submits still sees the old contents.
    pub fn before_next_write(&self, watcher: impl FnOnce() + Send + 'static) {
        *self.0.watcher.lock() = Some(Box::new(watcher));
    }

    pub fn set_label(&self, label: &str) {
        self.0.device.set_label(self.0.raw, label);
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

    #[inline]
    pub(crate) fn is_blank(&self) -> bool {
        self.0.blank.load(Ordering::Relaxed) != 0
    }

    pub(crate) fn is_3d(&self) -> bool {
        self.desc().kind == vk::ImageType::TYPE_3D
    }

    /// The unit in which one aspect is copied.
    pub(crate) fn block(&self, aspect: vk::ImageAspectFlags) -> Block {
        let bytes = if aspect == vk::ImageAspectFlags::STENCIL { 1 } else { self.0.block.bytes };
        Block { bytes, ..self.0.block }
    }

    /// Checks that a region lies inside the image. The last blocks of a compressed level may be given whole,
    /// though they reach past its edge; they are cut to it.
    pub(crate) fn clip(&self, region: &Region) -> Result<Region> {
        let size = self.desc().level(region.level).extent;
        let unit = [self.0.block.width, self.0.block.height, 1];
        let mut clipped = *region;
        for axis in 0..3 {
            let (offset, extent) = (region.offset[axis], region.extent[axis]);
            if !fits(offset, extent, size[axis].next_multiple_of(unit[axis])) || offset % unit[axis] != 0 {
                return Err(Error::OutOfBounds);
            }
            clipped.extent[axis] = extent.next_multiple_of(unit[axis]).min(size[axis].saturating_sub(offset));
        }
        if region.level < self.desc().levels { Ok(clipped) } else { Err(Error::OutOfBounds) }
    }

    /// A region as Vulkan's copies take it.
    pub(crate) fn locate(
        &self,
        aspect_mask: vk::ImageAspectFlags,
        region: &Region,
    ) -> (vk::ImageSubresourceLayers, vk::Offset3D, vk::Extent3D) {
        let ([x, y, third], [width, height, count]) = (region.offset, region.extent);
        let ((z, depth), (base_array_layer, layer_count)) =
            if self.is_3d() { ((third, count), (0, 1)) } else { ((0, 1), (third, count)) };
        (
            vk::ImageSubresourceLayers {
                aspect_mask,
                mip_level: region.level,
                base_array_layer,
                layer_count,
            },
            vk::Offset3D { x: x as i32, y: y as i32, z: z as i32 },
            vk::Extent3D { width, height, depth },
        )
    }
}

fn fits(start: u32, count: u32, total: u32) -> bool {
    start.checked_add(count).is_some_and(|end| end <= total)
}

fn usage_of(format: vk::Format, features: vk::FormatFeatureFlags) -> vk::ImageUsageFlags {
    let mut usage = format::attachment_usage(format, features);
    if features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE) {
        usage |= vk::ImageUsageFlags::SAMPLED;
    }
    if features.contains(vk::FormatFeatureFlags::STORAGE_IMAGE) {
        usage |= vk::ImageUsageFlags::STORAGE;
    }
    usage
}

/// Asks for every usage that the image might need, and settles for what the device allows.
fn create_info<'a>(device: &Device, desc: &ImageDesc, block: Block) -> Result<vk::ImageCreateInfo<'a>> {
    use vk::{ImageCreateFlags as Flags, ImageUsageFlags as Use};
    let [width, height, depth] = desc.extent;
    let largest = width.max(height).max(depth);
    if desc.extent.contains(&0) || desc.layers == 0 || !(1..=largest.ilog2() + 1).contains(&desc.levels) {
        return Err(Error::OutOfBounds);
    }
    let features = device.format(desc.format).image;
    if features.is_empty() || !desc.samples.is_power_of_two() {
        return Err(Error::Unsupported("this format"));
    }
    let color = format::aspects(desc.format) == vk::ImageAspectFlags::COLOR;
    let mut flags = Flags::empty();
    if color && desc.mutable || format::srgb_twins(desc.format).is_some() {
        flags |= Flags::MUTABLE_FORMAT;
    }
    if desc.kind == vk::ImageType::TYPE_2D && width == height && desc.layers >= 6 && desc.samples == 1 {
        flags |= Flags::CUBE_COMPATIBLE;
    }
    if desc.kind == vk::ImageType::TYPE_3D && !block.is_compressed() {
        flags |= Flags::TYPE_2D_ARRAY_COMPATIBLE;
        if device.has(Capability::ImageSliceView) {
            flags |= Flags::TYPE_2D_VIEW_COMPATIBLE_EXT;
        }
    }
    let storage = desc.mutable && (desc.samples == 1 || device.has(Capability::StorageImageMultisample));
    let permitted = if storage { !Use::empty() } else { !Use::STORAGE };
    let transfer = Use::TRANSFER_SRC | Use::TRANSFER_DST;
    let own = transfer | usage_of(desc.format, features);
    // A view's format may allow more than the image's own.
    let extended = (desc.mutable && color && !block.is_compressed())
        .then_some((flags | Flags::EXTENDED_USAGE, own | Use::STORAGE | Use::COLOR_ATTACHMENT));
    let plain = [own, own & !Use::STORAGE, own & (transfer | Use::SAMPLED)].map(|usage| (flags, usage));
    let info = vk::ImageCreateInfo::default()
        .image_type(desc.kind)
        .format(desc.format)
        .extent(vk::Extent3D { width, height, depth })
        .mip_levels(desc.levels)
        .array_layers(desc.layers)
        .samples(vk::SampleCountFlags::from_raw(desc.samples));
    let (info, limits) = (extended.into_iter().chain(plain))
        .map(|(flags, usage)| info.flags(flags).usage(usage & permitted))
        .filter_map(|info| Some((info, device.adapter().image_limits(&info)?)))
        .find(|(info, limits)| limits.sample_counts.contains(info.samples))
        .ok_or(Error::Unsupported("this kind of image"))?;
    let most = limits.max_extent;
    let within = width <= most.width && height <= most.height && depth <= most.depth;
    if within && desc.layers <= limits.max_array_layers && desc.levels <= limits.max_mip_levels {
        Ok(info)
    } else {
        Err(Error::OutOfMemory)
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: views hold their image, and batches hold what they use until the GPU is done.
        unsafe {
            for (_, view, _) in self.views.get_mut() {
                self.device.raw.destroy_image_view(*view, None);
            }
            self.device.raw.destroy_image(self.raw, None);
        }
        self.device.free(std::mem::take(&mut self.allocation));
    }
}

#[derive(Clone, Debug)]
pub struct View {
    image: Image,
    desc: ViewDesc,
    pub(crate) raw: vk::ImageView,
    pub(crate) blendable: bool,
}

impl View {
    #[inline]
    pub fn image(&self) -> &Image {
        &self.image
    }

    #[inline]
    pub fn desc(&self) -> &ViewDesc {
        &self.desc
    }
}

impl PartialEq for View {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.raw == other.raw
    }
}
