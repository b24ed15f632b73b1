//! Windows: a surface, and a swapchain that is remade whenever it no longer fits.

mod choice;

use std::collections::VecDeque;
use std::ffi::{c_ulong, c_void};
use std::sync::Arc;
use std::time::Duration;

use ash::prelude::VkResult;
use ash::{khr, vk};

pub use self::choice::Tearing;
use self::choice::{choose_alpha, choose_format, choose_mode};
use crate::presenter::{Presenter, Request};
use crate::queue::{PresentSync, SharedQueue};
use crate::{Capability, Device, Error, Result};

/// How long to wait for an image, in nanoseconds. A hidden window may never give one; its frame is dropped.
const ACQUIRE_TIMEOUT: u64 = 1_000_000_000;
/// How long to wait for a GPU to show each queued frame, in nanoseconds.
const DRAIN_TIMEOUT: u64 = 100_000_000;
const FRAMES_IN_FLIGHT: usize = 2;

#[derive(Clone, Copy, Debug)]
pub enum NativeWindow {
    Xlib { display: *mut c_void, window: c_ulong },
    Xcb { connection: *mut c_void, window: u32 },
    Wayland { display: *mut c_void, surface: *mut c_void },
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
    /// What [`Self::prepare`] or [`Self::rest`] came to, for the next frame to take.
    ahead: Option<Result<Option<Frame>>>,
    /// An image that is acquired ahead signals it. It is then traded for the unused one of the frame's batch.
    spare: vk::Semaphore,
    presenter: Presenter,
    queue: SharedQueue,
    /// The images that [`Self::drain`] acquired, which the next frames take first.
    reclaimed: VecDeque<u32>,
    /// How many images the driver has been seen to keep, as it does the one that the display scans out.
    kept_by_driver: usize,
    /// For acquiring images on the host. It is made at first use.
    fence: vk::Fence,
    /// The index of the image that was presented last, until it comes back.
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
    /// Whether it may be written at once, with no semaphore to wait for.
    pub is_free: bool,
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
            queue: device.queue.for_window(),
            reclaimed: VecDeque::new(),
            kept_by_driver: 0,
            fence: vk::Fence::null(),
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

    /// As [`Self::prepare`], for a frame like the last. It leaves any remaking to that frame.
    pub fn await_turn(&mut self) {
        if let Some((size, format)) = self.made_for
            && let Err(error) = self.prepare(size, format)
        {
            self.ahead = Some(Err(error));
        }
    }

    /// Makes all the waits of the next frame now, for a caller that holds a lock while it presents: for earlier
    /// frames, for a new swapchain if an image of this size and format needs one, and for an image.
    pub fn prepare(&mut self, size: [u32; 2], format: vk::Format) -> Result<()> {
        self.await_frames();
        let format = crate::format::linear(format);
        let frame = match self.take_ahead(size, format) {
            Some(ahead) => ahead?,
            None => self.remake_and_acquire(size, format, None)?,
        };
        self.ahead = self.made_for.map(|_| Ok(frame));
        Ok(())
    }

    fn take_ahead(&mut self, size: [u32; 2], format: vk::Format) -> Option<Result<Option<Frame>>> {
        let fits = self.made_for == Some((size, format));
        self.ahead.take_if(|ahead| fits || ahead.is_err())
    }

    /// Waits until the driver has the last frame, and ends the presenting thread until there is another.
    pub fn rest(&mut self) {
        if let Some(Err(error)) = self.presenter.rest().map(|outcome| self.heed(outcome)) {
            self.ahead = Some(Err(error));
        }
    }

    /// As [`Self::rest`], and waits until the driver has passed every frame on to the window.
    ///
    /// Vulkan has no call for that, but images come back as they are shown. The last one does too, unless the
    /// display scans it out, and then all the others being back says as much.
    pub fn drain(&mut self) {
        /// A driver that seems to keep more has a hidden window, and will not always.
        const MOST_KEPT: usize = 2;
        self.rest();
        if self.made_for.is_none() || matches!(self.ahead, Some(Err(_))) {
            return;
        }
        self.device.wait_for(self.frames.back().copied().unwrap_or(0), Duration::MAX);
        while self.last_shown.is_some() && self.images_out() > self.kept_by_driver {
            match self.acquire_on_host() {
                Ok(index) => self.reclaimed.push_back(index),
                Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {
                    return self.kept_by_driver = self.images_out().min(MOST_KEPT);
                }
                // The next frame's new swapchain meets any fault that lasts.
                Err(_) => return self.made_for = None,
            }
        }
    }

    /// How many images the driver has.
    fn images_out(&self) -> usize {
        self.images.len() - self.reclaimed.len() - usize::from(matches!(self.ahead, Some(Ok(Some(_)))))
    }

    fn acquire_on_host(&mut self) -> VkResult<u32> {
        let (device, swapchains) = (&self.device.raw, &self.device.ext.swapchain);
        // A software driver keeps no image, but is as slow as the machine is busy.
        let is_software = self.device.adapter().kind == vk::PhysicalDeviceType::CPU;
        let timeout = if is_software { ACQUIRE_TIMEOUT } else { DRAIN_TIMEOUT };
        // SAFETY: the time is limited, so any number of images may be held. The fence is unsignalled: it is
        // reset here, or else destroyed with the swapchain.
        let index = unsafe {
            if self.fence == vk::Fence::null() {
                self.fence = device.create_fence(&Default::default(), None)?;
            }
            let (index, _suboptimal) =
                swapchains.acquire_next_image(self.raw, timeout, vk::Semaphore::null(), self.fence)?;
            device
                .wait_for_fences(&[self.fence], true, ACQUIRE_TIMEOUT)
                .map_err(|_| vk::Result::ERROR_OUT_OF_DATE_KHR)?;
            device.reset_fences(&[self.fence])?;
            index
        };
        self.last_shown.take_if(|&mut last| last == index);
        Ok(index)
    }

    /// Drops it once its frames have been shown. A plain drop lets the driver discard those in its queue.
    pub fn finish(mut self) {
        self.drain();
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
        match self.take_ahead(size, format) {
            Some(ahead) => ahead.inspect(|_| std::mem::swap(acquired, &mut self.spare)),
            None => self.remake_and_acquire(size, format, Some(*acquired)),
        }
    }

    /// The image signals `acquired`, or else the spare semaphore.
    fn remake_and_acquire(
        &mut self,
        size: [u32; 2],
        format: vk::Format,
        acquired: Option<vk::Semaphore>,
    ) -> Result<Option<Frame>> {
        self.collect()?;
        for _attempt in 0..2 {
            if self.made_for != Some((size, format)) && !self.remake(size, format)? {
                break;
            }
            let frame = self.next_image(acquired.unwrap_or(self.spare))?;
            if self.made_for.is_some() {
                return Ok(frame);
            }
        }
        Ok(None)
    }

    /// `None` if none came in time, or if the swapchain turns out to need remaking.
    fn next_image(&mut self, acquired: vk::Semaphore) -> Result<Option<Frame>> {
        if let Some(index) = self.reclaimed.pop_front() {
            return Ok(Some(Frame { is_free: true, ..self.frame(index) }));
        }
        let swapchains = &self.device.ext.swapchain;
        // SAFETY: the swapchain is current and holds no acquired image, and the semaphore is unused.
        match unsafe { swapchains.acquire_next_image(self.raw, ACQUIRE_TIMEOUT, acquired, vk::Fence::null()) }
        {
            Ok((index, _suboptimal)) => {
                self.last_shown.take_if(|&mut last| last == index);
                return Ok(Some(self.frame(index)));
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => {}
            Err(result) => return Err(self.device.fail(result)),
        }
        Ok(None)
    }

    fn frame(&self, index: u32) -> Frame {
        let (image, rendered) = self.images[index as usize];
        Frame { index, image, extent: self.extent, format: self.format, rendered, is_free: false }
    }

    /// Gives up on an acquired image.
    pub(crate) fn abandon(&mut self) {
        self.made_for = None;
    }

    pub(crate) fn present(&mut self, frame: &Frame) -> Result<()> {
        self.last_shown = Some(frame.index);
        // SAFETY: the frame's submission has been made, and `acquire` and `release` collect the outcome.
        let request =
            unsafe { Request::new(&self.device, &self.queue, self.raw, frame.index, frame.rendered) };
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
        if let Some(Ok(Some(unused @ Frame { is_free: false, .. }))) = self.ahead.take() {
            // Only a submission can wait for the semaphore, which must not be destroyed before its signal.
            _ = self
                .device
                .submit(None, Some(PresentSync { acquired: self.spare, rendered: unused.rendered }));
        }
        self.device.wait_for_queue(&self.queue);
        self.reclaimed.clear();
        (self.last_shown, self.kept_by_driver) = (None, 0);
        // SAFETY: the queue is idle, and every command that used the images was submitted or dropped.
        unsafe {
            self.device.ext.swapchain.destroy_swapchain(std::mem::take(&mut self.raw), None);
            self.device.raw.destroy_semaphore(std::mem::take(&mut self.spare), None);
            self.device.raw.destroy_fence(std::mem::take(&mut self.fence), None);
            self.images
                .drain(..)
                .for_each(|(_, semaphore)| self.device.raw.destroy_semaphore(semaphore, None));
        }
    }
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
