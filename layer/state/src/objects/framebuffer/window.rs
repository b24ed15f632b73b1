//! The buffers of a window, pixmap or pbuffer. Contexts of any thread and share group may use them.
//!
//! A double-buffered window draws into one image and presents from it, so the back buffer keeps its contents
//! over a swap. The front buffer gets an image only once a program asks for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec4;
use parking_lot::{Mutex, MutexGuard};
use verglas_formats::{InternalFormat, TexelFormat};
use verglas_vulkan::{Device, Image, ImageAspectFlags, ImageDesc, ImagePurpose, Recorder};

use super::attachment::Shape;
use crate::objects::texture;
use crate::prelude::*;

/// The components of a window's colour buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WindowColor {
    Rgba8,
    Rgb8,
    Rgb565,
    Rgb10A2,
}

/// The buffers that a window has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WindowConfig {
    pub color: WindowColor,
    /// Whether `GL_FRAMEBUFFER_SRGB` applies to it.
    pub srgb: bool,
    pub depth_bits: u8,
    pub stencil_bits: u8,
    /// 0 if it is not multisampled.
    pub samples: u8,
    pub accum: bool,
    pub double_buffered: bool,
}

impl WindowConfig {
    fn format(&self, device: &Device, buffer: WindowBuffer) -> Option<TexelFormat> {
        let WindowConfig { color, srgb, depth_bits, stencil_bits, .. } = *self;
        let token = match (buffer, color) {
            (WindowBuffer::DepthStencil, _) => match (depth_bits, stencil_bits) {
                (0, 0) => return None,
                (0, _) => gl::STENCIL_INDEX8,
                (..=16, 0) => gl::DEPTH_COMPONENT16,
                (..=24, 0) => gl::DEPTH_COMPONENT24,
                (_, 0) => gl::DEPTH_COMPONENT32F,
                (..=24, _) => gl::DEPTH24_STENCIL8,
                _ => gl::DEPTH32F_STENCIL8,
            },
            (_, WindowColor::Rgba8) if srgb => gl::SRGB8_ALPHA8,
            (_, WindowColor::Rgb8) if srgb => gl::SRGB8,
            (_, WindowColor::Rgba8) => gl::RGBA8,
            (_, WindowColor::Rgb8) => gl::RGB8,
            (_, WindowColor::Rgb565) => gl::RGB565,
            (_, WindowColor::Rgb10A2) => gl::RGB10_A2,
        };
        TexelFormat::choose(InternalFormat::from_gl(token)?, |storage| texture::support(device, storage))
    }
}

/// Where a window's frames go.
pub trait Surface: Send + Sync {
    /// The native window's size now. Asking may take a round trip to the display server.
    ///
    /// It is asked before each frame, which so cannot overtake what the program has sent to that server.
    fn size(&self) -> Option<(u32, u32)>;

    /// Shows `image`, whose first row is the bottom one. It may be multisampled.
    fn present(&self, gpu: &mut Recorder, image: &Image);

    /// Shows a front buffer that was drawn to, which should not wait for the display.
    fn present_front(&self, gpu: &mut Recorder, image: &Image) {
        self.present(gpu, image);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WindowBuffer {
    Front,
    Back,
    DepthStencil,
}

/// Each image is made when it is first used.
#[derive(Default)]
struct Images {
    size: [u32; 2],
    /// The back buffer, or the only colour buffer of a single-buffered window.
    main: Option<Image>,
    front: Option<Image>,
    depth_stencil: Option<Image>,
    has_swapped: bool,
}

/// The buffers behind a GLX drawable or an EGL surface.
pub struct WindowFramebuffer {
    config: WindowConfig,
    surface: Option<Box<dyn Surface>>,
    color_format: Option<TexelFormat>,
    depth_stencil_format: Option<TexelFormat>,
    max_size: u32,
    images: Mutex<Images>,
    accumulation: Mutex<Vec<Vec4>>,
    /// Counts resizes, so that each context can tell that its images are stale.
    resizes: AtomicU64,
}

impl WindowFramebuffer {
    /// A pbuffer has no `surface`.
    pub fn new(
        device: &Arc<Device>,
        config: WindowConfig,
        (width, height): (u32, u32),
        surface: Option<Box<dyn Surface>>,
    ) -> Arc<Self> {
        let mut color_format = config.format(device, WindowBuffer::Back);
        if surface.is_some() {
            // Presenting is then a plain copy.
            color_format = color_format.map(|it| it.in_display_order(|it| texture::support(device, it)));
        }
        let window = Self {
            config,
            surface,
            color_format,
            depth_stencil_format: config.format(device, WindowBuffer::DepthStencil),
            max_size: device.limits().core.max_image_dimension2_d,
            images: Mutex::default(),
            accumulation: Mutex::default(),
            resizes: AtomicU64::new(0),
        };
        window.resize(width, height);
        Arc::new(window)
    }

    pub fn config(&self) -> WindowConfig {
        self.config
    }

    pub fn size(&self) -> (u32, u32) {
        self.images.lock().size.into()
    }

    /// A change of size loses the contents.
    pub fn resize(&self, width: u32, height: u32) {
        let size = [width, height].map(|length| length.min(self.max_size));
        let mut images = self.images.lock();
        if images.size != size {
            *images = Images { size, ..Images::default() };
            self.accumulation.lock().clear();
            self.resizes.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Shows the back buffer, or the only buffer, and then follows the native window's size.
    pub fn swap(&self, gpu: &mut Recorder) -> Result<()> {
        let back = self.image(gpu, WindowBuffer::Back)?;
        let front = {
            let mut images = self.images.lock();
            images.has_swapped = true;
            images.front.clone()
        };
        if let Some(front) = front {
            copy_whole(gpu, &back, &front)?;
        }
        self.present(gpu, &back, WindowBuffer::Back)
    }

    /// Gives up the contents of the depth and stencil buffers, so that a tiling GPU need not store them.
    pub(crate) fn discard_depth_stencil(&self, gpu: &mut Recorder) {
        let image = self.images.lock().depth_stencil.clone();
        if let Some(image) = image.filter(|image| Arc::ptr_eq(image.device(), gpu.device())) {
            gpu.invalidate_image(
                &image,
                ImageAspectFlags::DEPTH | ImageAspectFlags::STENCIL,
                &image.desc().level(0),
            );
        }
    }

    /// Shows `image`, which is that of `buffer`. A frame ends there, unless a back buffer holds the next.
    pub(super) fn present(&self, gpu: &mut Recorder, image: &Image, buffer: WindowBuffer) -> Result<()> {
        let Some(surface) = &self.surface else { return Ok(gpu.flush()?) };
        let size = surface.size();
        if self.config.double_buffered && buffer == WindowBuffer::Back {
            surface.present(gpu, image);
        } else {
            surface.present_front(gpu, image);
        }
        gpu.flush()?;
        if let Some((width, height)) =
            size.filter(|_| !self.config.double_buffered || buffer == WindowBuffer::Back)
        {
            self.resize(width, height);
        }
        Ok(())
    }

    pub(super) fn follow_surface(&self) {
        if let Some((width, height)) = self.surface.as_ref().and_then(|surface| surface.size()) {
            self.resize(width, height);
        }
    }

    pub(super) fn resizes(&self) -> u64 {
        self.resizes.load(Ordering::Relaxed)
    }

    /// The accumulation buffer's pixels, bottom row first, and the length of a row.
    pub(crate) fn accumulation(&self) -> (MutexGuard<'_, Vec<Vec4>>, usize) {
        let images = self.images.lock();
        let [width, height] = images.size.map(|length| length as usize);
        let mut pixels = self.accumulation.lock();
        pixels.resize(width * height, Vec4::ZERO);
        (pixels, width)
    }

    fn format(&self, buffer: WindowBuffer) -> Option<TexelFormat> {
        if buffer == WindowBuffer::DepthStencil { self.depth_stencil_format } else { self.color_format }
    }

    pub(super) fn shape(&self, buffer: WindowBuffer) -> Option<Shape> {
        Some(Shape::flat(self.format(buffer)?, self.images.lock().size, self.config.samples.into()))
    }

    pub(crate) fn image(&self, gpu: &mut Recorder, buffer: WindowBuffer) -> Result<Image> {
        let images = &mut *self.images.lock();
        // A window outlives a lost device, and its images do not.
        let is_foreign = |image: &Image| !Arc::ptr_eq(image.device(), gpu.device());
        if [&images.main, &images.front, &images.depth_stencil].into_iter().flatten().any(is_foreign) {
            *images = Images { size: images.size, ..Images::default() };
        }
        let is_extra_front = buffer == WindowBuffer::Front && self.config.double_buffered;
        let last_frame = images.main.as_ref().filter(|_| is_extra_front && images.has_swapped).cloned();
        let slot = match buffer {
            WindowBuffer::DepthStencil => &mut images.depth_stencil,
            WindowBuffer::Front if is_extra_front => &mut images.front,
            WindowBuffer::Front | WindowBuffer::Back => &mut images.main,
        };
        if let Some(image) = slot {
            return Ok(image.clone());
        }
        let format = self
            .format(buffer)
            .ok_or_else(|| error!(InvalidOperation, "the device has no format for the window's buffers"))?;
        let [width, height] = images.size.map(|length| length.max(1));
        let desc = ImageDesc::flat(texture::vk_format(format.storage), width, height);
        let image = gpu.create_image_for(
            &ImageDesc { samples: self.config.samples.max(1).into(), ..desc },
            ImagePurpose::Renderbuffer,
        )?;
        if let Some(last_frame) = last_frame {
            copy_whole(gpu, &last_frame, &image)?;
        }
        Ok(slot.insert(image).clone())
    }
}

fn copy_whole(gpu: &mut Recorder, from: &Image, to: &Image) -> Result<()> {
    Ok(gpu.copy_image(from, &from.desc().level(0), to, 0, [0; 3])?)
}
