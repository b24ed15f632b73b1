//! Showing a drawable's image in its native window or pixmap.
//!
//! A swap calls [`Presenter::await_turn`], presents, and calls [`Presenter::catch_up`]. Only the middle step
//! holds the share group's lock, and the other two do the waiting.

mod courier;
mod route;

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use parking_lot::Mutex;
use verglas_state::framebuffer::Surface;
use verglas_vulkan::{Error, Image, Recorder, Tearing};

use self::courier::REFRESH;
use self::route::{Manner, Route};
use super::config::Opacity;
use super::frame::Pacer;
use super::native::Native;
use super::size::Size;
use super::xcb::Dependent;

/// Why an image is shown.
#[derive(Clone, Copy)]
pub(super) enum Occasion {
    Swap,
    /// The front buffer was drawn to.
    Flush,
}

/// What a presenter has until it is detached.
struct Attached {
    /// Dropped before the window that it leads to.
    route: Route,
    native: Native,
    /// Whether the last image was a swap's.
    has_just_swapped: bool,
    /// Whether an image has been shown since the last rest.
    is_active: bool,
    has_failed: bool,
}

/// The way from a drawable to its native target, until it is detached.
pub(super) struct Presenter {
    attached: Mutex<Option<Attached>>,
    opacity: Opacity,
    /// Stands in for the display where frames are copied.
    refresh: Pacer,
    pub interval: AtomicI32,
}

impl Presenter {
    pub fn new(native: Native, opacity: Opacity) -> Arc<Self> {
        let connection = match &native {
            Native::XWindow(connection, _) => Some(connection.clone()),
            _ => None,
        };
        let (route, has_just_swapped, is_active, has_failed) = Default::default();
        let attached = Mutex::new(Some(Attached { route, native, has_just_swapped, is_active, has_failed }));
        let presenter =
            Arc::new(Self { attached, opacity, refresh: Pacer::default(), interval: AtomicI32::new(1) });
        if let Some(connection) = connection {
            connection.add_dependent(Arc::<Self>::downgrade(&presenter));
        }
        presenter
    }

    pub fn size(&self) -> Option<Size> {
        self.attached.lock().as_mut()?.native.size()
    }

    /// The interval of a swap: the user's wish, or else the program's.
    fn swap_interval(&self) -> i32 {
        let asked = self.interval.load(Ordering::Relaxed);
        match verglas_settings::get().vsync {
            Some(true) => asked.abs().max(1),
            Some(false) => 0,
            None => asked,
        }
    }

    fn manner(&self, native: &Native, interval: i32) -> Manner {
        let is_wayland = matches!(native, Native::Wayland(_));
        // On Wayland, toolkits such as SDL ask for interval 0 only to do the waiting themselves.
        let avoids_tearing = verglas_settings::get().vsync.unwrap_or(is_wayland);
        Manner {
            // The window's throttle waits in the swapchain's place.
            interval: if is_wayland { 0 } else { interval },
            tearing: if avoids_tearing { Tearing::Avoided } else { Tearing::Allowed },
            opacity: self.opacity,
        }
    }

    /// Waits until the window can take a swap's frame.
    pub fn await_turn(&self) {
        let interval = self.swap_interval();
        let mut attached = self.attached.lock();
        let Some(Attached { route, native, .. }) = attached.as_mut() else { return };
        if let Native::Wayland(window) = native {
            if window.for_vulkan().is_none() {
                return;
            }
            if interval != 0 {
                window.await_frame();
            }
        }
        route.await_turn(self.manner(native, interval));
    }

    /// Keeps the program from running far ahead of what is shown.
    pub fn catch_up(&self) {
        let copies = self.attached.lock().as_mut().is_some_and(|attached| {
            attached.route.catch_up();
            attached.route.copies()
        });
        if copies && self.swap_interval() != 0 {
            self.refresh.keep_apart(REFRESH);
        }
    }

    /// Sends what is still on its way to the window, and ends our thread until there is another frame.
    pub fn rest(&self) {
        let mut attached = self.attached.lock();
        let Some(attached) = attached.as_mut().filter(|attached| attached.is_active) else { return };
        attached.is_active = false;
        attached.route.rest();
        // The answer comes once the server has dealt with all that was sent before.
        if let Native::XWindow(program, window) = &attached.native
            && program.second().is_some_and(|own| own.geometry(*window).is_none())
        {
            attached.route.close();
        }
    }

    /// Frees an X window's swapchain, and so the driver's threads. Nothing tells us when that window goes.
    pub fn retire(&self) {
        if let Some(Attached { route, native: Native::XWindow(..), .. }) = self.attached.lock().as_mut() {
            route.finish();
        }
    }

    pub fn present(&self, gpu: &mut Recorder, image: &Image, occasion: Occasion) {
        let mut attached = self.attached.lock();
        let Some(attached) = attached.as_mut() else { return };
        let interval = match occasion {
            Occasion::Swap => self.swap_interval(),
            // Another interval takes another swapchain, which one flush between two swaps is not worth.
            Occasion::Flush if attached.has_just_swapped => self.swap_interval(),
            Occasion::Flush => 0,
        };
        attached.has_just_swapped = matches!(occasion, Occasion::Swap);
        attached.is_active = true;
        match self.show(attached, gpu, image, interval) {
            Ok(()) => attached.has_failed = false,
            // Programs often draw once more after their window has gone.
            Err(error) if error == Error::SurfaceLost || attached.native.size().is_none() => {
                attached.route.close();
            }
            Err(error) if !std::mem::replace(&mut attached.has_failed, true) => {
                tracing::error!("cannot show the frame: {error}");
            }
            Err(_) => {}
        }
    }

    fn show(&self, to: &mut Attached, gpu: &mut Recorder, image: &Image, interval: i32) -> Result<(), Error> {
        let manner = self.manner(&to.native, interval);
        match &mut to.native {
            Native::Offscreen { .. } => Ok(()),
            Native::XPixmap(connection, pixmap) => route::copy_to_x(gpu, image, connection, *pixmap),
            // SAFETY: `detach` drops the route before the connection closes.
            Native::XWindow(connection, window) => unsafe {
                to.route.show_in_x_window(gpu, image, connection, *window, manner)
            },
            Native::Wayland(window) => {
                let [width, height, _] = image.desc().extent;
                let native = window.for_vulkan().ok_or(Error::SurfaceLost)?;
                window.note_presented((width, height));
                if interval != 0 {
                    window.ask_for_frame();
                }
                // SAFETY: the program destroys the surface or terminates the display first, which detaches.
                unsafe { to.route.through_swapchain(gpu, image, native, manner) }
            }
        }
    }
}

impl Dependent for Presenter {
    fn detach(&self) {
        *self.attached.lock() = None;
    }
}

/// The state tracker's handle to a presenter.
pub(super) struct Shared(pub Arc<Presenter>);

impl Surface for Shared {
    fn size(&self) -> Option<Size> {
        self.0.size()
    }

    fn present(&self, gpu: &mut Recorder, image: &Image) {
        self.0.present(gpu, image, Occasion::Swap);
    }

    fn present_front(&self, gpu: &mut Recorder, image: &Image) {
        self.0.present(gpu, image, Occasion::Flush);
    }
}
