//! Images. One has no layout and no contents until a submission uses it: see `crate::subresource`.

mod create;
mod view;

use std::sync::Arc;

use ash::vk;
pub use create::ImagePurpose;
use parking_lot::Mutex;
pub use view::View;

use crate::format::{self, Block};
use crate::hazard::Area;
use crate::memory::Allocation;
use crate::subresource::{Part, States};
use crate::usage::{Resource, Usage, handle};
use crate::{Device, Error, ImageDesc, Region, Result};

#[derive(Clone)]
pub struct Image(pub(crate) Arc<Shared>);

handle!(Image);

pub(crate) struct Shared {
    pub raw: vk::Image,
    pub usage: Usage,
    /// Only the encoder locks it.
    pub states: Mutex<States>,
    /// The layout that descriptors of sampled views are written with.
    pub sampled_layout: vk::ImageLayout,
    pub aspects: vk::ImageAspectFlags,
    pub allowed: vk::ImageUsageFlags,
    /// Kept only while some batch that writes the image is recording.
    pub moves: Mutex<Vec<Move>>,
    desc: ImageDesc,
    block: Block,
    views: Mutex<view::Cache>,
    watcher: Mutex<Option<Box<dyn FnOnce() + Send>>>,
    allocation: Allocation,
    device: Arc<Device>,
}

/// Some whole layers of one level, which another image has taken over.
#[derive(Clone)]
pub(crate) struct Move {
    pub from: Region,
    pub to: Image,
    pub level: u32,
    pub layer: u32,
}

impl Resource for Shared {
    fn usage(&self) -> &Usage {
        &self.usage
    }

    fn will_be_written(&self) {
        let watcher = self.watcher.lock().take();
        watcher.into_iter().for_each(|watcher| watcher());
    }

    fn was_written(&self) {
        let mut moves = self.moves.lock();
        if !self.usage.has_writer() {
            moves.clear();
        }
    }
}

impl Image {
    pub(crate) fn new(device: &Arc<Device>, desc: &ImageDesc, purpose: ImagePurpose) -> Result<Self> {
        let block = format::block(desc.format).ok_or(Error::Unsupported("this format"))?;
        let twins = purpose.twins(desc.format).filter(|_| !desc.mutable);
        let mut list = vk::ImageFormatListCreateInfo::default();
        let mut info = create::info(device, desc, purpose, block)?;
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
            // SAFETY: `create::info` has held the description against the device's limits.
            raw: unsafe { device.raw.create_image(&info, None) }?,
            usage: Usage::default(),
            states: Mutex::new(States::blank(desc.levels, desc.layers)),
            sampled_layout: create::sampled_layout(device, info.usage),
            aspects: format::aspects(desc.format),
            allowed: info.usage,
            desc: *desc,
            block,
            moves: Mutex::default(),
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

    /// Whether it can have sampled views.
    pub fn is_sampleable(&self) -> bool {
        self.0.allowed.contains(vk::ImageUsageFlags::SAMPLED)
    }

    /// Runs `watcher`, in place of any earlier one, before the next submission that writes the image. What the
    /// watcher itself submits still sees the old contents.
    pub fn before_next_write(&self, watcher: impl FnOnce() + Send + 'static) {
        *self.0.watcher.lock() = Some(Box::new(watcher));
    }

    pub fn set_label(&self, label: &str) {
        self.0.device.set_label(self.0.raw, label);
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

    /// The subresources that a region lies in.
    pub(crate) fn part(&self, region: &Region) -> Part {
        let layers = if self.is_3d() { 0..1 } else { region.offset[2]..region.offset[2] + region.extent[2] };
        Part { levels: region.level..region.level + 1, layers }
    }

    /// Where a region lies within each of its subresources.
    pub(crate) fn area(&self, region: &Region) -> Area {
        let mut area = Area {
            start: region.offset,
            end: std::array::from_fn(|axis| region.offset[axis] + region.extent[axis]),
        };
        if !self.is_3d() {
            (area.start[2], area.end[2]) = (0, 1);
        }
        area
    }

    /// Whether a region has every texel of its subresources.
    pub(crate) fn is_filled_by(&self, region: &Region) -> bool {
        let axes = if self.is_3d() { 3 } else { 2 };
        region.extent[..axes] == self.desc().level(region.level).extent[..axes]
    }

    pub(crate) fn range(&self, aspects: vk::ImageAspectFlags, part: &Part) -> vk::ImageSubresourceRange {
        let range = part.range(aspects);
        // Newer drivers would take a count of 1 to mean the first slice.
        if self.is_3d() { range.layer_count(vk::REMAINING_ARRAY_LAYERS) } else { range }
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

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: views hold their image, and batches hold what they use until the GPU is done.
        unsafe {
            self.views.get_mut().destroy(&self.device.raw);
            self.device.raw.destroy_image(self.raw, None);
        }
        self.device.free(std::mem::take(&mut self.allocation));
    }
}
