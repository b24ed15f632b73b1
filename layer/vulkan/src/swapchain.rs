//! Windows: a surface, and a swapchain that is remade whenever it no longer fits.

use std::collections::VecDeque;
use std::ffi::{c_ulong, c_void};
use std::sync::Arc;
use std::time::Duration;

use ash::prelude::VkResult;
use ash::{khr, vk};

use crate::presenter::{Presenter, Request};
use crate::queue::PresentSync;
use crate::{Capability, Device, Error, Result};

/// How long to wait for an image, in nanoseconds. A hidden window may never give one; its frame is dropped.
const ACQUIRE_TIMEOUT: u64 = 1_000_000_000;
/// How long to wait for each queued frame at the end, in nanoseconds.
const FINISH_TIMEOUT: u64 = 100_000_000;
const FRAMES_IN_FLIGHT: usize = 2;

#[derive(Clone, Copy, Debug)]
pub enum NativeWindow {
    Xlib { display: *mut c_void, window: c_ulong },
    Xcb { connection: *mut c_void, window: u32 },
    Wayland { display: *mut c_void, surface: *mut c_void },
}

/// Whether a frame that does not wait for the display may replace the last in mid-refresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tearing {
    Allowed,
    Avoided,
}

/// What to do when the driver calls the swapchain suboptimal at the right size. A new one may allow direct
/// scan-out, but some drivers say the same of every one.
#[derive(Clone, Copy, PartialEq)]
enum WhenSuboptimal {
    Remake,
    /// The next swapchain is that one try.
    Remaking,
    Keep,
}

/// Drop it before the window's connection closes.
pub struct Swapchain {
    device: Arc<Device>,
    surfaces: khr::surface::Instance,
    surface: vk::SurfaceKHR,
    raw: vk::SwapchainKHR,
    /// Each image with the semaphore that its presentation waits for. That one is known to be free again
    /// only when the same image is acquired.
    images: Vec<(vk::Image, vk::Semaphore)>,
    extent: vk::Extent2D,
    format: vk::Format,
    /// The size and format of the frames that it was made for; `None` if it must be remade.
    made_for: Option<([u32; 2], vk::Format)>,
    interval: i32,
    tearing: Tearing,
    transparent: bool,
    when_suboptimal: WhenSuboptimal,
    /// What [`Self::await_turn`] or [`Self::rest`] came to, for the next frame to take.
    ahead: Option<Result<Option<Frame>>>,
    /// An image that is acquired ahead signals it. It is then traded for the unused one of the frame's batch.
    spare: vk::Semaphore,
    presenter: Presenter,
    /// The index of the image that was presented last.
    last_shown: Option<u32>,
    /// The timeline values of the frames in flight.
    pub(crate) frames: VecDeque<u64>,
}

/// An acquired image.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    index: u32,
    pub image: vk::Image,
    pub extent: vk::Extent2D,
    pub format: vk::Format,
    pub rendered: vk::Semaphore,
}

impl Swapchain {
    /// # Safety
    /// The window's connection, and on Wayland its surface, must stay valid until this is dropped.
    pub unsafe fn new(device: &Arc<Device>, window: NativeWindow) -> Result<Self> {
        let adapter = device.adapter();
        let (entry, instance) = (&adapter.instance.entry, &adapter.instance.raw);
        let extension = match window {
            NativeWindow::Xlib { .. } => khr::xlib_surface::NAME,
            NativeWindow::Xcb { .. } => khr::xcb_surface::NAME,
            NativeWindow::Wayland { .. } => khr::wayland_surface::NAME,
        };
        if !device.has(Capability::Swapchain) || !adapter.instance.has(extension) {
            return Err(Error::Unsupported("this window system"));
        }
        // SAFETY: the extension is enabled, and the caller vouches for the handles.
        let surface = unsafe {
            match window {
                NativeWindow::Xlib { display, window } => {
                    let info = vk::XlibSurfaceCreateInfoKHR::default().dpy(display.cast()).window(window);
                    khr::xlib_surface::Instance::new(entry, instance).create_xlib_surface(&info, None)
                }
                NativeWindow::Xcb { connection, window } => {
                    let info = vk::XcbSurfaceCreateInfoKHR::default().connection(connection).window(window);
                    khr::xcb_surface::Instance::new(entry, instance).create_xcb_surface(&info, None)
                }
                NativeWindow::Wayland { display, surface } => {
                    let info = vk::WaylandSurfaceCreateInfoKHR::default().display(display).surface(surface);
                    khr::wayland_surface::Instance::new(entry, instance).create_wayland_surface(&info, None)
                }
            }
        }?;
        let swapchain = Self {
            device: device.clone(),
            surfaces: khr::surface::Instance::new(entry, instance),
            surface,
            raw: vk::SwapchainKHR::null(),
            images: Vec::new(),
            extent: vk::Extent2D::default(),
            format: vk::Format::UNDEFINED,
            made_for: None,
            interval: 1,
            tearing: match window {
                NativeWindow::Wayland { .. } => Tearing::Avoided,
                NativeWindow::Xlib { .. } | NativeWindow::Xcb { .. } => Tearing::Allowed,
            },
            transparent: false,
            when_suboptimal: WhenSuboptimal::Remake,
            ahead: None,
            last_shown: None,
            spare: vk::Semaphore::null(),
            presenter: match window {
                NativeWindow::Xcb { .. } => Presenter::with_thread(),
                // Xlib may not be set up for threads, and a Wayland program counts on the commit being made.
                NativeWindow::Xlib { .. } | NativeWindow::Wayland { .. } => Presenter::default(),
            },
            frames: VecDeque::new(),
        };
        let family = adapter.details.queue_family;
        // SAFETY: the surface was just made from the adapter's instance.
        match unsafe { swapchain.surfaces.get_physical_device_surface_support(adapter.raw, family, surface) }?
        {
            true => Ok(swapchain),
            false => Err(Error::Unsupported("presenting to this window")),
        }
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// The window's size now, which is a round trip on X11. `None` on Wayland, where the frame decides.
    fn window_size(&self) -> Result<Option<[u32; 2]>> {
        let vk::Extent2D { width, height } = self.capabilities()?.current_extent;
        Ok((width != u32::MAX).then_some([width, height]))
    }

    /// 0 does not wait for the display, and a negative one tears when late. The default is 1.
    pub fn set_interval(&mut self, interval: i32) {
        if std::mem::replace(&mut self.interval, interval).signum() != interval.signum() {
            self.made_for = None;
        }
    }

    /// It applies to interval 0. The default is to avoid it on Wayland alone.
    pub fn set_tearing(&mut self, tearing: Tearing) {
        if std::mem::replace(&mut self.tearing, tearing) != tearing {
            self.made_for = None;
        }
    }

    /// Whether the compositor should honour alpha. The default is no.
    pub fn set_transparent(&mut self, transparent: bool) {
        if std::mem::replace(&mut self.transparent, transparent) != transparent {
            self.made_for = None;
        }
    }

    /// How many times a frame is shown: Vulkan waits for one refresh only.
    pub(crate) fn repeats(&self) -> u32 {
        self.interval.unsigned_abs().clamp(1, 8)
    }

    fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR> {
        let adapter = self.device.adapter().raw;
        // SAFETY: the surface is alive.
        Ok(unsafe { self.surfaces.get_physical_device_surface_capabilities(adapter, self.surface) }?)
    }

    /// Makes the waits of the next frame now, for a caller that holds a lock while it presents.
    pub fn await_turn(&mut self) {
        self.await_frames();
        if self.ahead.is_none() {
            self.ahead = self.acquire_ahead().transpose();
        }
    }

    /// `None` if the frame must first remake the swapchain.
    fn acquire_ahead(&mut self) -> Result<Option<Option<Frame>>> {
        self.collect()?;
        if self.made_for.is_none() {
            return Ok(None);
        }
        let frame = self.next_image(self.spare)?;
        Ok(self.made_for.map(|_| frame))
    }

    /// Waits until the driver has the last frame, and ends the presenting thread until there is another.
    pub fn rest(&mut self) {
        if let Some(Err(error)) = self.presenter.rest().map(|outcome| self.heed(outcome)) {
            self.ahead = Some(Err(error));
        }
    }

    /// Drops it once its frames have been shown. A plain drop lets the driver discard those in its queue.
    pub fn finish(mut self) {
        if self.collect().is_err() || self.made_for.is_none() {
            return;
        }
        let (device, swapchains) = (&self.device.raw, &self.device.ext.swapchain);
        // SAFETY: a plain fence.
        let Ok(fence) = (unsafe { device.create_fence(&Default::default(), None) }) else { return };
        // Images come back as they are shown. The last one does too, unless the display scans it out.
        for _ in &self.images {
            // SAFETY: the time is limited, so any number of images may be held. The fence is unsignalled.
            let taken = unsafe {
                swapchains
                    .acquire_next_image(self.raw, FINISH_TIMEOUT, vk::Semaphore::null(), fence)
                    .and_then(|(index, _suboptimal)| {
                        device.wait_for_fences(&[fence], true, ACQUIRE_TIMEOUT)?;
                        device.reset_fences(&[fence]).map(|()| index)
                    })
            };
            if taken.is_err() || taken.ok() == self.last_shown {
                break;
            }
        }
        self.release();
        // SAFETY: the swapchain that could signal it is gone.
        unsafe { self.device.raw.destroy_fence(fence, None) }
    }

    /// Waits until one more frame may be in flight.
    pub(crate) fn await_frames(&mut self) {
        if self.frames.len() >= FRAMES_IN_FLIGHT {
            self.device.wait_for(self.frames.pop_front().unwrap_or(0), Duration::MAX);
        }
    }

    fn collect(&mut self) -> Result<()> {
        self.presenter.collect().map_or(Ok(()), |outcome| self.heed(outcome))
    }

    /// `None` if the window cannot take a frame now. Otherwise `acquired` will be signalled; it may have been
    /// traded for another semaphore.
    pub(crate) fn acquire(
        &mut self,
        size: [u32; 2],
        format: vk::Format,
        acquired: &mut vk::Semaphore,
    ) -> Result<Option<Frame>> {
        let fits = self.made_for == Some((size, format));
        if let Some(ahead) = self.ahead.take_if(|ahead| fits || ahead.is_err()) {
            return ahead.inspect(|_| std::mem::swap(acquired, &mut self.spare));
        }
        self.collect()?;
        for _attempt in 0..2 {
            if self.made_for != Some((size, format)) && !self.remake(size, format)? {
                break;
            }
            let frame = self.next_image(*acquired)?;
            if self.made_for.is_some() {
                return Ok(frame);
            }
        }
        Ok(None)
    }

    /// `None` if none came in time, or if the swapchain turns out to need remaking.
    fn next_image(&mut self, acquired: vk::Semaphore) -> Result<Option<Frame>> {
        let swapchains = &self.device.ext.swapchain;
        // SAFETY: the swapchain is current and holds no acquired image, and the semaphore is unused.
        match unsafe { swapchains.acquire_next_image(self.raw, ACQUIRE_TIMEOUT, acquired, vk::Fence::null()) }
        {
            Ok((index, _suboptimal)) => {
                let (image, rendered) = self.images[index as usize];
                return Ok(Some(Frame { index, image, extent: self.extent, format: self.format, rendered }));
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            Err(result) => return Err(self.device.fail(result)),
        }
        Ok(None)
    }

    /// Gives up on an acquired image.
    pub(crate) fn abandon(&mut self) {
        self.made_for = None;
    }

    pub(crate) fn present(&mut self, frame: &Frame) -> Result<()> {
        self.last_shown = Some(frame.index);
        // SAFETY: the frame's submission has been made, and `acquire` and `release` collect the outcome.
        let request = unsafe { Request::new(&self.device, self.raw, frame.index, frame.rendered) };
        self.presenter.present(request).map_or(Ok(()), |outcome| self.heed(outcome))
    }

    /// Acts on the outcome of a presentation.
    fn heed(&mut self, outcome: VkResult<bool>) -> Result<()> {
        match outcome {
            Ok(false) => {}
            Ok(true)
                if self.window_size()?.is_none_or(|size| size == [self.extent.width, self.extent.height]) =>
            {
                if self.when_suboptimal == WhenSuboptimal::Remake {
                    (self.when_suboptimal, self.made_for) = (WhenSuboptimal::Remaking, None);
                }
            }
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(result) => return Err(self.device.fail(result)),
        }
        Ok(())
    }

    /// Returns false if the window has no area.
    fn remake(&mut self, size: [u32; 2], source: vk::Format) -> Result<bool> {
        self.made_for = None;
        let capabilities = self.capabilities()?;
        let (least, most) = (capabilities.min_image_extent, capabilities.max_image_extent);
        let extent = match capabilities.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => vk::Extent2D {
                width: size[0].max(least.width).min(most.width),
                height: size[1].max(least.height).min(most.height),
            },
            current => current,
        };
        if extent.width == 0 || extent.height == 0 {
            return Ok(false);
        }
        if !capabilities.supported_usage_flags.contains(vk::ImageUsageFlags::TRANSFER_DST) {
            return Err(Error::Unsupported("copying to this window"));
        }
        let adapter = self.device.adapter().raw;
        // SAFETY: the surface is alive.
        let (formats, modes) = unsafe {
            (
                self.surfaces.get_physical_device_surface_formats(adapter, self.surface)?,
                self.surfaces.get_physical_device_surface_present_modes(adapter, self.surface)?,
            )
        };
        let format = choose_format(&formats, source).ok_or(Error::Unsupported("this window's formats"))?;
        let most_images = Some(capabilities.max_image_count).filter(|&count| count != 0).unwrap_or(u32::MAX);
        let identity = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let upright = capabilities.supported_transforms.contains(identity);
        let mode = choose_mode(&modes, self.interval, self.tearing);
        tracing::debug!("presenting {}x{} in {mode:?} mode", extent.width, extent.height);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface)
            .min_image_count(capabilities.min_image_count.max(3).min(most_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
            .pre_transform(if upright { identity } else { capabilities.current_transform })
            .composite_alpha(choose_alpha(capabilities.supported_composite_alpha, self.transparent))
            .present_mode(mode)
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: every choice is one that the surface offered.
        let create = || unsafe { self.device.ext.swapchain.create_swapchain(&info, None) };
        // The driver may start threads for it.
        let made = verglas_threads::without_signals(create);
        // The old one is retired even if that failed.
        self.release();
        self.raw = made.map_err(|result| self.device.fail(result))?;
        // SAFETY: the swapchain was just made.
        for image in unsafe { self.device.ext.swapchain.get_swapchain_images(self.raw) }? {
            // SAFETY: a plain binary semaphore.
            self.images
                .push((image, unsafe { self.device.raw.create_semaphore(&Default::default(), None) }?));
        }
        // SAFETY: as above.
        self.spare = unsafe { self.device.raw.create_semaphore(&Default::default(), None) }?;
        self.when_suboptimal = match self.when_suboptimal {
            WhenSuboptimal::Remaking => WhenSuboptimal::Keep,
            WhenSuboptimal::Remake | WhenSuboptimal::Keep => WhenSuboptimal::Remake,
        };
        (self.extent, self.format, self.made_for) = (extent, format.format, Some((size, source)));
        Ok(true)
    }

    fn release(&mut self) {
        if self.raw == vk::SwapchainKHR::null() {
            return;
        }
        self.presenter.collect();
        if let Some(Ok(Some(unused))) = self.ahead.take() {
            // Only a submission can wait for the semaphore, which must not be destroyed before its signal.
            _ = self
                .device
                .submit(None, Some(PresentSync { acquired: self.spare, rendered: unused.rendered }));
        }
        self.device.wait_idle();
        // SAFETY: the queue is idle, and every command that used the images was submitted or dropped.
        unsafe {
            self.device.ext.swapchain.destroy_swapchain(std::mem::take(&mut self.raw), None);
            self.device.raw.destroy_semaphore(std::mem::take(&mut self.spare), None);
            self.images
                .drain(..)
                .for_each(|(_, semaphore)| self.device.raw.destroy_semaphore(semaphore, None));
        }
    }
}

/// Never an sRGB format, which would encode the frame a second time.
fn choose_format(offered: &[vk::SurfaceFormatKHR], source: vk::Format) -> Option<vk::SurfaceFormatKHR> {
    let usable = || {
        let linear = |format| !crate::format::is_srgb(format);
        offered.iter().filter(move |o| o.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR && linear(o.format))
    };
    let preferred = [source, vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM];
    let best = preferred.into_iter().find_map(|format| usable().find(|offer| offer.format == format));
    best.or(usable().next()).or(offered.first()).copied()
}

fn choose_mode(offered: &[vk::PresentModeKHR], interval: i32, tearing: Tearing) -> vk::PresentModeKHR {
    let preferred: &[_] = match interval {
        0 if tearing == Tearing::Avoided => &[vk::PresentModeKHR::MAILBOX, vk::PresentModeKHR::IMMEDIATE],
        0 => &[vk::PresentModeKHR::IMMEDIATE, vk::PresentModeKHR::MAILBOX],
        ..0 => &[vk::PresentModeKHR::FIFO_RELAXED],
        _ => &[],
    };
    preferred.iter().copied().find(|mode| offered.contains(mode)).unwrap_or(vk::PresentModeKHR::FIFO)
}

fn choose_alpha(offered: vk::CompositeAlphaFlagsKHR, transparent: bool) -> vk::CompositeAlphaFlagsKHR {
    use vk::CompositeAlphaFlagsKHR as Alpha;
    let first = if transparent { Alpha::PRE_MULTIPLIED } else { Alpha::OPAQUE };
    let preferred = [first, Alpha::INHERIT, Alpha::OPAQUE, Alpha::PRE_MULTIPLIED];
    preferred.into_iter().find(|&alpha| offered.contains(alpha)).unwrap_or(Alpha::POST_MULTIPLIED)
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.release();
        // SAFETY: its swapchain is gone.
        unsafe { self.surfaces.destroy_surface(self.surface, None) }
    }
}

impl std::fmt::Debug for Swapchain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Swapchain").field(&self.surface).field(&self.extent).finish()
    }
}

#[cfg(test)]
mod tests {
    use vk::PresentModeKHR as Mode;

    use super::*;

    #[test]
    fn only_interval_zero_with_leave_to_tear_is_immediate() {
        let offered = [Mode::IMMEDIATE, Mode::MAILBOX, Mode::FIFO];
        assert_eq!(choose_mode(&offered, 0, Tearing::Allowed), Mode::IMMEDIATE);
        assert_eq!(choose_mode(&offered, 0, Tearing::Avoided), Mode::MAILBOX);
        assert_eq!(choose_mode(&offered, 1, Tearing::Allowed), Mode::FIFO);
    }
}
