//! The ways by which a frame reaches a window or pixmap, and the choice among them.
//!
//! A swapchain is the usual way. On X11, a software device without vsync is quicker through the [`Courier`], and a
//! device that cannot present to the window takes the courier too. Both use our second connection. Where none of
//! that can be had, the program's own thread copies each frame to the server.

use std::sync::Arc;

use verglas_vulkan::{
    Device, Error, Format, Image, NativeWindow, PhysicalDeviceType, Recorder, Swapchain, Tearing,
};

use super::courier::Courier;
use crate::platform::config::Opacity;
use crate::platform::native::Native;
use crate::platform::picture::{Packing, Picture};
use crate::platform::xcb::{Connection, Xid};

/// The image that is about to be shown.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub device: &'a Arc<Device>,
    pub size: [u32; 2],
    pub format: Format,
}

/// How a frame is to be shown.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub interval: i32,
    pub tearing: Tearing,
    pub opacity: Opacity,
}

/// It is chosen at the first frame: many windows exist only so that a context can be current.
#[derive(Default)]
enum Way {
    #[default]
    None,
    Swapchain(Box<Swapchain>),
    Courier(Courier),
    /// With the frame that has yet to be sent.
    Copy(Option<Picture>),
}

/// A window's way, and what has been learnt about the others.
#[derive(Default)]
pub(super) struct Route {
    way: Way,
    lacks_swapchain: bool,
    lacks_courier: bool,
}

impl Route {
    /// Frees the way. The next frame makes another.
    pub fn close(&mut self) {
        self.way = Way::None;
    }

    /// Whether frames go a way that knows nothing of the display's refresh.
    pub fn copies(&self) -> bool {
        matches!(self.way, Way::Courier(_) | Way::Copy(_))
    }

    /// Whether there is a way for the images of `device`. A window outlives a lost device.
    pub fn serves(&self, device: &Arc<Device>) -> bool {
        match &self.way {
            Way::None => false,
            Way::Swapchain(swapchain) => Arc::ptr_eq(swapchain.device(), device),
            Way::Courier(courier) => Arc::ptr_eq(courier.device(), device),
            Way::Copy(_) => true,
        }
    }

    /// Chooses the next frame's way, and waits until that can take it.
    ///
    /// # Safety
    /// The handles of `native` stay valid until this is closed or dropped.
    pub unsafe fn prepare(
        &mut self,
        native: &mut Native,
        source: Source,
        manner: Manner,
    ) -> Result<(), Error> {
        if !self.serves(source.device) {
            self.close();
        }
        let window = match native {
            Native::Wayland(window) => Some(window.for_vulkan().ok_or(Error::SurfaceLost)?),
            Native::XWindow(program, window) => match program.second() {
                Some(own) if self.takes_courier(own, *window, source.device, manner) => return Ok(()),
                Some(own) => {
                    let connection = own.raw().ok_or(Error::SurfaceLost)?.as_ptr();
                    Some(NativeWindow::Xcb { connection, window: *window })
                }
                None => None,
            },
            Native::XPixmap(..) | Native::Offscreen { .. } => None,
        };
        let Some(window) = window.filter(|_| !self.lacks_swapchain) else {
            self.way = Way::Copy(None);
            return Ok(());
        };
        // SAFETY: the caller's promise. Our X connection stays open as long as the program's.
        match unsafe { self.prepare_swapchain(window, source, manner) } {
            Err(error @ Error::Unsupported(_)) if native.size().is_some() => {
                tracing::warn!("frames are copied by the CPU: {error}");
                *self = Self { lacks_swapchain: true, ..Self::default() };
                // SAFETY: the caller's promise.
                unsafe { self.prepare(native, source, manner) }
            }
            outcome => outcome,
        }
    }

    /// # Safety
    /// The window's handles stay valid until this is closed or dropped.
    unsafe fn prepare_swapchain(
        &mut self,
        window: NativeWindow,
        source: Source,
        manner: Manner,
    ) -> Result<(), Error> {
        loop {
            if let Way::Swapchain(swapchain) = &mut self.way {
                swapchain.set_transparent(manner.opacity == Opacity::Translucent);
                swapchain.set_interval(manner.interval);
                swapchain.set_tearing(manner.tearing);
                return swapchain.prepare(source.size, source.format);
            }
            self.close();
            // SAFETY: the caller's promise.
            self.way = Way::Swapchain(Box::new(unsafe { Swapchain::new(source.device, window) }?));
        }
    }

    /// Makes the courier the way to an X window, if it is the best one.
    fn takes_courier(
        &mut self,
        own: &Arc<Connection>,
        window: Xid,
        device: &Arc<Device>,
        manner: Manner,
    ) -> bool {
        own.discard_events();
        if matches!(self.way, Way::None) && garbles_colors(device, own, window) {
            self.lacks_swapchain = true;
        }
        if self.lacks_courier || !(self.lacks_swapchain || Courier::is_quicker(device, manner.interval)) {
            return false;
        }
        if !matches!(self.way, Way::Courier(_)) {
            // With DRI3 a swapchain shares its memory too.
            let is_of_use = self.lacks_swapchain || !own.has_extension("DRI3");
            match is_of_use.then(|| Courier::new(device, own, window)).flatten() {
                Some(courier) => {
                    // A frame that is still queued must not follow the courier's.
                    self.drain();
                    self.way = Way::Courier(courier);
                }
                None => self.lacks_courier = true,
            }
        }
        !self.lacks_courier
    }

    /// Sends `image` on the way that was prepared for it.
    pub fn present(&mut self, gpu: &mut Recorder, image: &Image) -> Result<(), Error> {
        match &mut self.way {
            Way::None => Ok(()),
            Way::Swapchain(swapchain) => gpu.present(swapchain, image),
            Way::Courier(courier) => courier.present(gpu, image),
            Way::Copy(pending) => {
                *pending = Some(Picture::take(gpu, image, None)?);
                gpu.end_frame(image).map(drop)
            }
        }
    }

    /// Makes the wait, or the copy, that the last frame left.
    pub fn catch_up(&mut self, native: &mut Native, opacity: Opacity) -> Result<(), Error> {
        match &mut self.way {
            Way::Courier(courier) => courier.catch_up(),
            Way::Copy(pending) => {
                if let Some(mut picture) = pending.take() {
                    native.show(&mut picture, opacity).ok_or(Error::SurfaceLost)?;
                }
            }
            Way::None | Way::Swapchain(_) => {}
        }
        Ok(())
    }

    /// Hands over the last frame, and ends our thread until there is another.
    pub fn rest(&mut self) {
        match &mut self.way {
            Way::Swapchain(swapchain) => swapchain.rest(),
            Way::Courier(courier) => courier.rest(),
            Way::None | Way::Copy(_) => {}
        }
    }

    /// Waits until the driver has sent the frames in its own queue.
    pub fn drain(&mut self) {
        if let Way::Swapchain(swapchain) = &mut self.way {
            swapchain.drain();
        }
    }
}

/// A software driver may take every window for one of depth 24, and then shows wrong colours or nothing.
fn garbles_colors(device: &Device, connection: &Connection, window: Xid) -> bool {
    let packing = || connection.packing(connection.geometry(window)?.1);
    device.adapter().kind == PhysicalDeviceType::CPU
        && packing().is_some_and(|packing| packing != Packing::Rgb8)
}
