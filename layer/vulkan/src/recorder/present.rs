//! Presentation, which is the one place where rows are flipped.

use std::time::Duration;

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout};

use super::Recorder;
use crate::image::LAYOUT;
use crate::queue::{PRESENT_STAGES, PresentSync};
use crate::swapchain::Frame;
use crate::{Image, ImageDesc, Result, Swapchain, format};

const FRAMES_IN_FLIGHT: usize = 2;

impl Recorder {
    /// Shows level 0 of `image` (bottom row first; any colour format or sample count; no sRGB conversion),
    /// and flushes. Follows resizes by itself, and keeps at most two frames in flight.
    pub fn present(&mut self, swapchain: &mut Swapchain, image: &Image) -> Result<()> {
        let image = self.presentable(image)?;
        let [width, height, _] = image.desc().extent;
        for _ in 0..swapchain.repeats() {
            if swapchain.frames.len() >= FRAMES_IN_FLIGHT {
                self.device.wait_for(swapchain.frames.pop_front().unwrap_or(0), Duration::MAX);
            }
            let (slot, acquired) = (self.hold_image(&image)?, self.batch.acquired);
            self.end_pass();
            // Once an image is acquired, nothing may keep the batch that names it from being handed over.
            let next = self.next_batch()?;
            let Some(frame) = swapchain.acquire([width, height], image.desc().format, acquired)? else {
                return self.submit_before(next, None);
            };
            self.batch.transfer(false, Some(slot), None);
            self.copy_flipped(&image, &frame);
            self.submit_before(next, Some(PresentSync { acquired, rendered: frame.rendered }))
                .inspect_err(|_| swapchain.abandon())?;
            swapchain.frames.push_back(self.last_submit);
            swapchain.present(&frame)?;
        }
        self.log_frame();
        Ok(())
    }

    /// The image itself, or a copy with one sample and a format that a blit does not decode.
    fn presentable(&mut self, image: &Image) -> Result<Image> {
        let mut image = image.clone();
        if image.desc().samples > 1 {
            image = self.resolved(&image, Aspect::COLOR, &image.desc().level(0))?;
        }
        let desc = *image.desc();
        if let Some([format, _]) = format::srgb_twins(desc.format).filter(|_| format::is_srgb(desc.format)) {
            let linear = self.create_image(&ImageDesc { format, levels: 1, ..desc })?;
            self.copy_image(&image, &desc.level(0), &linear, 0, [0; 3])?;
            image = linear;
        }
        Ok(image)
    }

    fn copy_flipped(&mut self, image: &Image, frame: &Frame) {
        const DESTINATION: ImageLayout = ImageLayout::TRANSFER_DST_OPTIMAL;
        let range =
            vk::ImageSubresourceRange::default().aspect_mask(Aspect::COLOR).level_count(1).layer_count(1);
        let barrier = vk::ImageMemoryBarrier2::default()
            .image(frame.image)
            .subresource_range(range)
            .src_stage_mask(PRESENT_STAGES)
            .dst_stage_mask(PRESENT_STAGES);
        let before = [barrier.new_layout(DESTINATION).dst_access_mask(vk::AccessFlags2::TRANSFER_WRITE)];
        let after = [barrier
            .old_layout(DESTINATION)
            .new_layout(ImageLayout::PRESENT_SRC_KHR)
            .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE)];
        record!(self, cmd_pipeline_barrier2(&vk::DependencyInfo::default().image_memory_barriers(&before)));

        let layer = vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1);
        let corner = |x: u32, y: u32, z| vk::Offset3D { x: x as i32, y: y as i32, z };
        let ([width, height, _], shown) = (image.desc().extent, frame.extent);
        let alike = frame.format == image.desc().format && (shown.width, shown.height) == (width, height);
        if alike && self.device.adapter().kind == vk::PhysicalDeviceType::CPU {
            // A software device blits by running a shader, but copies rows at the speed of memory.
            let row = |y| vk::ImageCopy {
                src_subresource: layer,
                src_offset: corner(0, y, 0),
                dst_subresource: layer,
                dst_offset: corner(0, height - 1 - y, 0),
                extent: vk::Extent3D { width, height: 1, depth: 1 },
            };
            let rows: Vec<_> = (0..height).map(row).collect();
            record!(self, cmd_copy_image(image.0.raw, LAYOUT, frame.image, DESTINATION, &rows));
        } else {
            let region = vk::ImageBlit {
                src_subresource: layer,
                src_offsets: [corner(0, height, 0), corner(width, 0, 1)],
                dst_subresource: layer,
                dst_offsets: [corner(0, 0, 0), corner(shown.width, shown.height, 1)],
            };
            record!(
                self,
                cmd_blit_image(image.0.raw, LAYOUT, frame.image, DESTINATION, &[region], vk::Filter::NEAREST)
            );
        }
        record!(self, cmd_pipeline_barrier2(&vk::DependencyInfo::default().image_memory_barriers(&after)));
    }
}
