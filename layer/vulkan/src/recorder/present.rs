//! Presentation.

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::queue::PresentSync;
use crate::{Image, ImageDesc, Result, Swapchain, format};

impl Recorder {
    /// Shows level 0 of `image` (bottom row first; any colour format or sample count; no sRGB conversion),
    /// and flushes. Follows resizes by itself, and keeps at most two frames in flight.
    pub fn present(&mut self, swapchain: &mut Swapchain, image: &Image) -> Result<()> {
        let desc = *image.desc();
        // The blit to the window would decode sRGB, and cannot resolve.
        let linear = format::linear(desc.format);
        if desc.samples == 1 && linear == desc.format {
            return self.show(swapchain, image);
        }
        self.with_scratch(&ImageDesc::flat(linear, desc.extent[0], desc.extent[1]), |recorder, plain| {
            let whole = plain.desc().level(0);
            if desc.samples == 1 {
                recorder.copy_image(image, &whole, plain, 0, [0; 3])?;
            } else {
                recorder.resolve_as_drawn(image, Aspect::COLOR, &whole, plain)?;
            }
            recorder.show(swapchain, plain)
        })
    }

    fn show(&mut self, swapchain: &mut Swapchain, image: &Image) -> Result<()> {
        let [width, height, _] = image.desc().extent;
        self.end_pass();
        for _ in 0..swapchain.repeats() {
            swapchain.await_frames();
            self.retire();
            // Once an image is acquired, nothing may keep the batch that names it from being handed over.
            let mut buffer = self.flight.next_buffer()?;
            let Some(frame) =
                swapchain.acquire([width, height], image.desc().format, &mut buffer.acquired)?
            else {
                return self.submit_in(buffer, None);
            };
            let acquired = if frame.is_free { ash::vk::Semaphore::null() } else { buffer.acquired };
            self.batch.present(image, frame);
            self.submit_in(buffer, Some(PresentSync { acquired, rendered: frame.rendered }))
                .inspect_err(|_| swapchain.abandon())?;
            swapchain.frames.push_back(self.last_submit);
            swapchain.present(&frame)?;
        }
        self.log_frame();
        Ok(())
    }
}
