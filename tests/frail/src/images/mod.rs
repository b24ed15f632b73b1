//! Images as a real GPU treats them: what Vulkan calls undefined turns to noise, and a use in the wrong layout
//! ends the process.
//!
//! Noise is recorded into the command buffer beside the command that causes it. Layouts depend on the order of
//! submissions, so a `recording` lists what its commands need, and `layouts` checks that when it is submitted.

pub mod descriptors;
mod layouts;
pub mod passes;
pub mod recording;
pub mod transfers;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use ash::vk::{self, Format, ImageAspectFlags as Aspects};

use self::layouts::Layouts;
use crate::{Pointer, slice};

/// Values that no test expects.
const NOISE_COLOR: vk::ClearColorValue = vk::ClearColorValue { float32: [0.83, 0.17, 0.61, 0.39] };
const NOISE_DEPTH_STENCIL: vk::ClearDepthStencilValue =
    vk::ClearDepthStencilValue { depth: 0.137, stencil: 0xa5 };
/// How many descriptions of new images are kept for tests.
const REMEMBERED: usize = 64;

struct Image {
    raw: vk::Image,
    info: vk::ImageCreateInfo<'static>,
    layouts: Mutex<Layouts>,
}

/// Some aspects, levels and layers of an image.
#[derive(Clone)]
struct Part {
    image: Arc<Image>,
    range: vk::ImageSubresourceRange,
}

static IMAGES: Mutex<BTreeMap<vk::Image, Arc<Image>>> = Mutex::new(BTreeMap::new());
static VIEWS: Mutex<BTreeMap<vk::ImageView, Part>> = Mutex::new(BTreeMap::new());
static NEWEST: Mutex<VecDeque<vk::ImageCreateInfo<'static>>> = Mutex::new(VecDeque::new());

/// Describes the image that was created `age` images before the last one, if that is remembered.
#[unsafe(no_mangle)]
extern "C" fn frail_recent_image(age: usize, out: &mut vk::ImageCreateInfo<'static>) -> bool {
    NEWEST.lock().unwrap().get(age).map(|&info| *out = info).is_some()
}

fn aspects_of(format: Format) -> Aspects {
    match format {
        Format::D16_UNORM | Format::X8_D24_UNORM_PACK32 | Format::D32_SFLOAT => Aspects::DEPTH,
        Format::S8_UINT => Aspects::STENCIL,
        Format::D16_UNORM_S8_UINT | Format::D24_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            Aspects::DEPTH | Aspects::STENCIL
        }
        _ => Aspects::COLOR,
    }
}

fn register(raw: vk::Image, info: vk::ImageCreateInfo<'static>) {
    IMAGES.lock().unwrap().insert(raw, Arc::new(Image { raw, info, layouts: Mutex::default() }));
}

impl Part {
    fn new(image: vk::Image, mut range: vk::ImageSubresourceRange) -> Self {
        let image = IMAGES.lock().unwrap().get(&image).cloned();
        let image = image.unwrap_or_else(|| crate::fault("an image was used after it was destroyed"));
        // The layers of a view of a 3D image are slices, which have no layouts of their own.
        if image.info.image_type == vk::ImageType::TYPE_3D {
            (range.base_array_layer, range.layer_count) = (0, 1);
        }
        range.level_count = range.level_count.min(image.info.mip_levels - range.base_mip_level);
        range.layer_count = range.layer_count.min(image.info.array_layers - range.base_array_layer);
        Self { image, range }
    }

    fn of_layers(image: vk::Image, layers: vk::ImageSubresourceLayers) -> Self {
        let vk::ImageSubresourceLayers { aspect_mask, mip_level, base_array_layer, layer_count } = layers;
        Self::new(
            image,
            vk::ImageSubresourceRange {
                aspect_mask,
                base_mip_level: mip_level,
                level_count: 1,
                base_array_layer,
                layer_count,
            },
        )
    }

    fn of_view(view: vk::ImageView) -> Self {
        let part = VIEWS.lock().unwrap().get(&view).cloned();
        part.unwrap_or_else(|| crate::fault("an image view was used after it was destroyed"))
    }
}

wrappers! { real:
    fn vkCreateImage(device: Pointer, info: *const vk::ImageCreateInfo<'static>, allocator: Pointer, made: *mut vk::Image) -> vk::Result {
        let result = real(device, info, allocator, made);
        if result == vk::Result::SUCCESS {
            let info = vk::ImageCreateInfo { p_next: std::ptr::null(), ..(*info).queue_family_indices(&[]) };
            register(*made, info);
            let mut newest = NEWEST.lock().unwrap();
            newest.push_front(info);
            newest.truncate(REMEMBERED);
        }
        result
    }
    fn vkGetSwapchainImagesKHR(device: Pointer, swapchain: u64, count: *mut u32, images: *mut vk::Image) -> vk::Result {
        let result = real(device, swapchain, count, images);
        if !images.is_null() {
            let info = vk::ImageCreateInfo::default().mip_levels(1).array_layers(1);
            slice(images, *count).iter().for_each(|&image| register(image, info));
        }
        result
    }
    fn vkDestroyImage(device: Pointer, image: vk::Image, allocator: Pointer) {
        IMAGES.lock().unwrap().remove(&image);
        real(device, image, allocator);
    }
    fn vkCreateImageView(
        device: Pointer, info: *const vk::ImageViewCreateInfo<'static>, allocator: Pointer, made: *mut vk::ImageView
    ) -> vk::Result {
        let result = real(device, info, allocator, made);
        if result == vk::Result::SUCCESS {
            let part = Part::new((*info).image, (*info).subresource_range);
            VIEWS.lock().unwrap().insert(*made, part);
        }
        result
    }
    fn vkDestroyImageView(device: Pointer, view: vk::ImageView, allocator: Pointer) {
        VIEWS.lock().unwrap().remove(&view);
        real(device, view, allocator);
    }
}
