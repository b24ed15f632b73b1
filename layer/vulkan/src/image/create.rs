//! The usage and the flags that an image is made with. Each one that it can do without may let a GPU keep it
//! compressed.

use ash::vk;

use crate::capability::Technique;
use crate::format::{self, Block};
use crate::quirk::Quirk;
use crate::{Capability, Device, Error, ImageDesc, Result};

/// What an image will be used for, besides copies, blits, clears and being rendered to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImagePurpose {
    /// It is sampled, and may be viewed in its format's sRGB or linear twin.
    Any,
    /// It is sampled. Only an sRGB image may be viewed in its twin.
    Texture,
    /// As a texture, but depth and stencil cannot be sampled.
    Renderbuffer,
}

impl ImagePurpose {
    /// The two formats that views may have, if there are two.
    pub(super) fn twins(self, format: vk::Format) -> Option<[vk::Format; 2]> {
        format::srgb_twins(format).filter(|_| self == Self::Any || format::is_srgb(format))
    }
}

/// The layout in which an image with this usage is sampled, unless the same step uses it in another way too.
pub(super) fn sampled_layout(device: &Device, usage: vk::ImageUsageFlags) -> vk::ImageLayout {
    if device.adapter().has_quirk(Quirk::FreeGeneralLayout) {
        vk::ImageLayout::GENERAL
    } else if usage.contains(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT) {
        vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL
    } else {
        vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL
    }
}

pub(super) fn usage_of(format: vk::Format, features: vk::FormatFeatureFlags) -> vk::ImageUsageFlags {
    let mut usage = format::attachment_usage(format, features);
    if features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE) {
        usage |= vk::ImageUsageFlags::SAMPLED;
    }
    if features.contains(vk::FormatFeatureFlags::STORAGE_IMAGE) {
        usage |= vk::ImageUsageFlags::STORAGE;
    }
    usage
}

/// Asks for the usage that the purpose might need, and settles for what the device allows.
pub(super) fn info<'a>(
    device: &Device,
    desc: &ImageDesc,
    purpose: ImagePurpose,
    block: Block,
) -> Result<vk::ImageCreateInfo<'a>> {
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
    if color && desc.mutable || purpose.twins(desc.format).is_some() {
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
    let mut permitted = if storage { !Use::empty() } else { !Use::STORAGE };
    // Intel's GPUs give up hierarchical depth for it. Colour loses nothing, and blits sample it.
    if purpose == ImagePurpose::Renderbuffer && !color {
        permitted &= !Use::SAMPLED;
    }
    let can_loop = purpose != ImagePurpose::Renderbuffer && device.adapter().uses(Technique::FeedbackLoops);
    let with_loops = |usage: Use| {
        let is_attached = usage.intersects(Use::COLOR_ATTACHMENT | Use::DEPTH_STENCIL_ATTACHMENT);
        let loops = can_loop && is_attached && usage.contains(Use::SAMPLED);
        if loops { usage | Use::ATTACHMENT_FEEDBACK_LOOP_EXT } else { usage }
    };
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
        .map(|(flags, usage)| info.flags(flags).usage(with_loops(usage & permitted)))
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
