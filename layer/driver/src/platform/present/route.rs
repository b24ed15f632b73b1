//! The ways by which a frame reaches an X window, and the choice among them.
//!
//! A swapchain is the usual way. A software device without vsync is quicker through the [`Courier`]. A device
//! that cannot present to the window takes the courier too, or else the socket. All of these use our second
//! connection. Without one, the frame goes through the program's, from the program's own thread.

use std::sync::Arc;

use verglas_vulkan::{Error, Image, NativeWindow, PhysicalDeviceType, Recorder, Swapchain, Tearing};

use super::courier::Courier;
use crate::platform::config::Opacity;
use crate::platform::frame;
use crate::platform::xcb::{Connection, Encoding, Xid};

/// How a frame is to be shown.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub interval: i32,
    pub tearing: Tearing,
    pub opacity: Opacity,
}

impl Manner {
    fn apply(self, swapchain: &mut Swapchain) {
        swapchain.set_transparent(self.opacity == Opacity::Translucent);
        swapchain.set_interval(self.interval);
        swapchain.set_tearing(self.tearing);
    }
}

/// It is chosen at the first frame: many windows exist only so that a context can be current.
#[derive(Default)]
enum Way {
    #[default]
    None,
    Swapchain(Box<Swapchain>),
    Courier(Courier),
    Socket,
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

    /// As [`Self::close`], once the frames that are queued have been shown.
    pub fn finish(&mut self) {
        if let Way::Swapchain(swapchain) = std::mem::take(&mut self.way) {
            swapchain.finish();
        }
    }

    /// Whether frames go a way that knows nothing of the display's refresh.
    pub fn copies(&self) -> bool {
        matches!(self.way, Way::Courier(_) | Way::Socket)
    }

    /// Makes the waits that the next frame would.
    pub fn await_turn(&mut self, manner: Manner) {
        if let Way::Swapchain(swapchain) = &mut self.way {
            manner.apply(swapchain);
            swapchain.await_turn();
        }
    }

    /// Makes the wait that the last frame left.
    pub fn catch_up(&mut self) {
        if let Way::Courier(courier) = &mut self.way {
            courier.catch_up();
        }
    }

    /// Hands over the last frame, and ends our thread until there is another.
    pub fn rest(&mut self) {
        match &mut self.way {
            Way::Swapchain(swapchain) => swapchain.rest(),
            Way::Courier(courier) => courier.rest(),
            Way::None | Way::Socket => {}
        }
    }

    /// # Safety
    /// The window's handles stay valid until this is closed or dropped.
    pub unsafe fn through_swapchain(
        &mut self,
        gpu: &mut Recorder,
        image: &Image,
        window: NativeWindow,
        manner: Manner,
    ) -> Result<(), Error> {
        loop {
            if let Way::Swapchain(swapchain) = &mut self.way
                && Arc::ptr_eq(swapchain.device(), gpu.device())
            {
                manner.apply(swapchain);
                return gpu.present(swapchain, image);
            }
            self.close();
            // SAFETY: the caller's promise.
            self.way = Way::Swapchain(Box::new(unsafe { Swapchain::new(gpu.device(), window) }?));
        }
    }

    /// # Safety
    /// The `program`'s connection stays open until this is closed or dropped.
    pub unsafe fn show_in_x_window(
        &mut self,
        gpu: &mut Recorder,
        image: &Image,
        program: &Connection,
        window: Xid,
        manner: Manner,
    ) -> Result<(), Error> {
        let Some(own) = program.second() else {
            self.way = Way::Socket;
            return copy_to_x(gpu, image, program, window);
        };
        own.discard_events();
        if matches!(self.way, Way::None) && garbles_colors(gpu, own, window) {
            self.lacks_swapchain = true;
        }
        if (self.lacks_swapchain || Courier::is_quicker(gpu, manner.interval))
            && Courier::takes(image)
            && let Some(courier) = self.courier(gpu, own, window)
        {
            return courier.present(gpu, image);
        }
        if self.lacks_swapchain {
            self.way = Way::Socket;
            return copy_to_x(gpu, image, own, window);
        }
        let native = NativeWindow::Xcb { connection: own.raw().ok_or(Error::SurfaceLost)?.as_ptr(), window };
        // SAFETY: our connection stays open as long as the program's.
        match unsafe { self.through_swapchain(gpu, image, native, manner) } {
            Err(error @ Error::Unsupported(_)) if own.geometry(window).is_some() => {
                tracing::warn!("frames are copied by the CPU: {error}");
                *self = Self { lacks_swapchain: true, ..Self::default() };
                // SAFETY: the caller's promise.
                unsafe { self.show_in_x_window(gpu, image, program, window, manner) }
            }
            outcome => outcome,
        }
    }

    fn courier(&mut self, gpu: &Recorder, own: &Arc<Connection>, window: Xid) -> Option<&mut Courier> {
        let has_one =
            matches!(&self.way, Way::Courier(courier) if Arc::ptr_eq(courier.device(), gpu.device()));
        if !has_one && !self.lacks_courier {
            // With DRI3 a swapchain shares its memory too.
            let is_of_use = self.lacks_swapchain || !own.has_extension("DRI3");
            match is_of_use.then(|| Courier::new(gpu.device(), own, window)).flatten() {
                Some(courier) => self.way = Way::Courier(courier),
                None => self.lacks_courier = true,
            }
        }
        match &mut self.way {
            Way::Courier(courier) if !self.lacks_courier => Some(courier),
            _ => None,
        }
    }
}

/// A software driver may take every window for one of depth 24, and then shows wrong colours or nothing.
fn garbles_colors(gpu: &Recorder, connection: &Connection, window: Xid) -> bool {
    let encoding = || connection.encoding(connection.geometry(window)?.1);
    gpu.device().adapter().kind == PhysicalDeviceType::CPU
        && encoding().is_some_and(|encoding| encoding != Encoding::Rgb8)
}

/// Sends `image` through the socket to a window or pixmap, and waits for the server.
pub(super) fn copy_to_x(
    gpu: &mut Recorder,
    image: &Image,
    connection: &Connection,
    drawable: Xid,
) -> Result<(), Error> {
    let mut pixels = frame::read_pixels(gpu, image)?;
    pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
    connection
        .put_pixels(drawable, image.desc().extent[0], pixels.as_flattened_mut())
        .ok_or(Error::SurfaceLost)
}
