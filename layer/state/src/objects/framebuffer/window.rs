//! The buffers of a window, pixmap or pbuffer. Contexts of any thread and share group may use them.
//!
//! A double-buffered window draws into one image and presents from it, so the back buffer keeps its contents
//! over a swap. The front buffer gets an image only once a program asks for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use glam::Vec4;
use parking_lot::{Mutex, MutexGuard};
use verglas_formats::{InternalFormat, TexelFormat};
use verglas_vulkan::{Device, Format, Image, ImageAspectFlags, ImageDesc, ImagePurpose, Recorder};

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

/// How a window's colour buffers hold their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WindowEncoding {
    /// As the [`WindowConfig`] says.
    Configured,
    /// Likewise, but desktop GL may switch on sRGB conversion for 8-bit colours, even if nobody asked for it.
    /// Mesa allows that, and games count on it.
    SrgbOnRequest,
    /// Four 16-bit floats.
    Half,
    /// Four 32-bit floats.
    Float,
    /// Unsigned floats of 11, 11 and 10 bits.
    PackedFloat,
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
    fn format(&self, device: &Device, buffer: WindowBuffer, encoding: WindowEncoding) -> Option<TexelFormat> {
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
            _ if encoding == WindowEncoding::Half => gl::RGBA16F,
            _ if encoding == WindowEncoding::Float => gl::RGBA32F,
            _ if encoding == WindowEncoding::PackedFloat => gl::R11F_G11F_B10F,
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
    /// The sRGB twin of a linear `color_format`, if desktop GL may use that.
    srgb_format: Option<TexelFormat>,
    /// Whether it has. Until then the images allow no such view, which costs some GPUs their compression.
    has_srgb_views: AtomicBool,
    depth_stencil_format: Option<TexelFormat>,
    max_size: u32,
    images: Mutex<Images>,
    accumulation: Mutex<Vec<Vec4>>,
    /// Counts resizes and moves to other images, so that each context can tell that its images are stale.
    resizes: AtomicU64,
}

impl WindowFramebuffer {
    /// A pbuffer has no `surface`.
    pub fn new(
        device: &Arc<Device>,
        config: WindowConfig,
        size: (u32, u32),
        surface: Option<Box<dyn Surface>>,
    ) -> Arc<Self> {
        Self::with_encoding(device, config, WindowEncoding::Configured, size, surface)
    }

    /// As [`Self::new`]. A floating-point `encoding` takes the place of the configuration's colours.
    pub fn with_encoding(
        device: &Arc<Device>,
        config: WindowConfig,
        encoding: WindowEncoding,
        (width, height): (u32, u32),
        surface: Option<Box<dyn Surface>>,
    ) -> Arc<Self> {
        let color_format_of = |config: WindowConfig| {
            let format = config.format(device, WindowBuffer::Back, encoding)?;
            // Presenting is then a plain copy.
            Some(if surface.is_some() {
                format.in_display_order(|it| texture::support(device, it))
            } else {
                format
            })
        };
        let color_format = color_format_of(config);
        let srgb_format = color_format_of(WindowConfig { srgb: true, ..config }).filter(|twin| {
            encoding == WindowEncoding::SrgbOnRequest
                && twin.storage.is_srgb()
                && color_format.is_some_and(|own| own.storage == twin.storage.linear())
        });
        let window = Self {
            config,
            surface,
            color_format,
            srgb_format,
            has_srgb_views: AtomicBool::new(false),
            depth_stencil_format: config.format(device, WindowBuffer::DepthStencil, encoding),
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

    /// The format of the images that it presents.
    pub fn image_format(&self) -> Option<Format> {
        self.color_format.map(|format| texture::vk_format(format.storage))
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

    /// The format in which `GL_FRAMEBUFFER_SRGB` makes `ctx` see a linear `buffer`. ES has that switch on from the
    /// start, so there it applies only to a window that was asked to be sRGB.
    pub(super) fn srgb_format(&self, ctx: &Context, buffer: WindowBuffer) -> Option<TexelFormat> {
        self.srgb_format.filter(|_| buffer != WindowBuffer::DepthStencil && !ctx.is_es())
    }

    /// Moves the colour buffers, once, to images that can be seen in [`Self::srgb_format`].
    pub(super) fn allow_srgb_views(&self, gpu: &mut Recorder) -> Result<()> {
        let images = &mut *self.images.lock();
        if self.has_srgb_views.load(Ordering::Relaxed) {
            return Ok(());
        }
        for image in [&mut images.main, &mut images.front].into_iter().flatten() {
            if Arc::ptr_eq(image.device(), gpu.device()) {
                let moved = gpu.create_image_for(image.desc(), ImagePurpose::Any)?;
                copy_whole(gpu, image, &moved)?;
                *image = moved;
            }
        }
        self.has_srgb_views.store(true, Ordering::Relaxed);
        self.resizes.fetch_add(1, Ordering::Relaxed);
        Ok(())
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
        let has_twin = buffer != WindowBuffer::DepthStencil && self.has_srgb_views.load(Ordering::Relaxed);
        let image = gpu.create_image_for(
            &ImageDesc { samples: self.config.samples.max(1).into(), ..desc },
            if has_twin { ImagePurpose::Any } else { ImagePurpose::Renderbuffer },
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
