//! The copy to a swapchain image, which is the one place where rows are flipped.

use ash::vk::{self, AccessFlags2 as Mask, ImageAspectFlags as Aspect, ImageLayout as Layout};

use super::Encoder;
use super::barrier::image_barrier;
use super::layout::Claim;
use crate::hazard::{Dependency, Scope};
use crate::queue::PRESENT_STAGES;
use crate::subresource::Part;
use crate::swapchain::Frame;

const DESTINATION: Layout = Layout::TRANSFER_DST_OPTIMAL;

impl Encoder<'_> {
    pub(super) fn present(&mut self, source: &Claim, frame: &Frame) {
        // The semaphores order the image's other uses, so these sides of the barriers only chain with them.
        let outside = Scope { stages: PRESENT_STAGES, mask: Mask::NONE };
        let copying = Scope { stages: PRESENT_STAGES, mask: Mask::TRANSFER_WRITE };
        let range = Part { levels: 0..1, layers: 0..1 }.range(Aspect::COLOR);
        let barrier = |from, to| image_barrier(frame.image, range, Dependency { from, to });
        self.barriers.add_foreign(barrier(outside, copying).new_layout(DESTINATION));
        self.catch_up();
        self.copy_flipped(source, frame);
        let shown = barrier(copying, outside).old_layout(DESTINATION).new_layout(Layout::PRESENT_SRC_KHR);
        self.barriers.add_foreign(shown);
    }

    fn copy_flipped(&self, source: &Claim, frame: &Frame) {
        let (device, commands) = (&self.device.raw, self.buffer.raw);
        let (image, desc, layout) = (source.image.0.raw, source.image.desc(), source.layout());
        let layer = vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1);
        let corner = |x: u32, y: u32, z| vk::Offset3D { x: x as i32, y: y as i32, z };
        let ([width, height, _], shown) = (desc.extent, frame.extent);
        let alike = frame.format == desc.format && (shown.width, shown.height) == (width, height);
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
            // SAFETY: the rows lie within both images, which the barrier before has given these layouts.
            unsafe { device.cmd_copy_image(commands, image, layout, frame.image, DESTINATION, &rows) };
        } else {
            let region = [vk::ImageBlit {
                src_subresource: layer,
                src_offsets: [corner(0, height, 0), corner(width, 0, 1)],
                dst_subresource: layer,
                dst_offsets: [corner(0, 0, 0), corner(shown.width, shown.height, 1)],
            }];
            let filter = vk::Filter::NEAREST;
            // SAFETY: the corners are those of the images, which the barrier before has given these layouts.
            unsafe {
                device.cmd_blit_image(commands, image, layout, frame.image, DESTINATION, &region, filter)
            };
        }
    }
}
