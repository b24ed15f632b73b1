//! Showing a drawable's image in its native window or pixmap.
//!
//! A swap, or a flush of the front buffer, calls [`Presenter::await_turn`], presents, and calls [`Presenter::catch_up`].
//! Only the middle step holds the share group's lock, and the other two do the waiting.

mod courier;
mod route;

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use parking_lot::Mutex;
use verglas_state::framebuffer::Surface;
use verglas_vulkan::{Error, Image, Recorder, Tearing};

use self::courier::REFRESH;
pub(super) use self::route::Source;
use self::route::{Manner, Route};
use super::config::Opacity;
use super::frame::Pacer;
use super::native::Native;
use super::size::Size;
use super::xcb::Dependent;
use crate::entry::curfew;

/// Why an image is shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Swap,
    /// The front buffer was drawn to.
    Flush,
}

/// How far the frames so far have come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Sent,
    /// The driver may have some in its queue.
    HandedOver,
    /// Our own thread may have one.
    UnderWay,
}

/// What [`Presenter::await_turn`] has done for the coming frame.
#[derive(Clone, Copy, Default, PartialEq)]
enum Turn {
    #[default]
    NotAwaited,
    Ready,
    Failed,
}

/// What a presenter has until it is detached.
struct Attached {
    /// Dropped before the window that it leads to.
    route: Route,
    native: Native,
    turn: Turn,
    last_occasion: Option<Occasion>,
    progress: Progress,
    /// Whether the log has said why the last frame was not shown.
    has_failed: bool,
}

impl Attached {
    fn report(&mut self, outcome: Result<(), Error>) {
        match outcome {
            Ok(()) => {}
            // Programs often draw once more after their window has gone.
            Err(error) if error == Error::SurfaceLost || self.native.size().is_none() => self.route.close(),
            Err(error) if !std::mem::replace(&mut self.has_failed, true) => {
                tracing::error!("cannot show the frame: {error}");
            }
            Err(_) => {}
        }
    }

    /// Waits until the X server has dealt with all that was sent before, and closes the route if the window is gone.
    fn synchronize(&mut self) {
        if let Native::XWindow(program, window) = &self.native
            && program.second().is_some_and(|own| own.geometry(*window).is_none())
        {
            self.route.close();
        }
    }

    fn rest(&mut self) {
        if self.progress == Progress::UnderWay {
            self.progress = Progress::HandedOver;
            self.route.rest();
            self.synchronize();
        }
    }

    fn drain(&mut self) {
        self.rest();
        // On Wayland, presenting has made the commit.
        if self.progress == Progress::HandedOver && matches!(self.native, Native::XWindow(..)) {
            self.route.drain();
            self.synchronize();
        }
        self.progress = Progress::Sent;
    }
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
        let (route, turn, last_occasion, progress, has_failed) = Default::default();
        let attached =
            Mutex::new(Some(Attached { route, native, turn, last_occasion, progress, has_failed }));
        let interval = AtomicI32::new(verglas_settings::workarounds().initial_vsync.unwrap_or(true).into());
        let presenter = Arc::new(Self { attached, opacity, refresh: Pacer::default(), interval });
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

    fn interval_for(&self, occasion: Occasion, attached: &Attached) -> i32 {
        // Another interval takes another swapchain, which one flush between two swaps is not worth.
        let is_paced = occasion == Occasion::Swap || attached.last_occasion == Some(Occasion::Swap);
        if is_paced { self.swap_interval() } else { 0 }
    }

    /// Waits until the window can take a frame.
    pub fn await_turn(&self, source: Source, occasion: Occasion) {
        curfew::hold_off(|| {
            if let Some(attached) = self.attached.lock().as_mut() {
                self.prepare(attached, source, occasion);
            }
        });
    }

    fn prepare(&self, attached: &mut Attached, source: Source, occasion: Occasion) {
        let interval = self.interval_for(occasion, attached);
        if let Native::Wayland(window) = &mut attached.native
            && occasion == Occasion::Swap
            && interval != 0
        {
            window.await_frame();
        }
        let manner = self.manner(&attached.native, interval);
        // SAFETY: `detach` drops the route before an X connection closes. On Wayland, the program destroys the
        // surface or terminates the display first, which detaches.
        let outcome = unsafe { attached.route.prepare(&mut attached.native, source, manner) };
        attached.turn = if outcome.is_ok() { Turn::Ready } else { Turn::Failed };
        attached.report(outcome);
    }

    /// Shows `image`. If no turn was awaited for it, this does all the waiting too.
    pub fn present(&self, gpu: &mut Recorder, image: &Image, occasion: Occasion) {
        let mut attached = self.attached.lock();
        let Some(attached) = attached.as_mut() else { return };
        let ([width, height, _], format) = (image.desc().extent, image.desc().format);
        let was_awaited = match attached.turn {
            Turn::NotAwaited => false,
            Turn::Ready => attached.route.serves(gpu.device()),
            Turn::Failed => true,
        };
        if !was_awaited {
            self.prepare(attached, Source { device: gpu.device(), size: [width, height], format }, occasion);
        }
        if std::mem::take(&mut attached.turn) == Turn::Failed {
            return;
        }
        if let Native::Wayland(window) = &mut attached.native {
            window.note_presented((width, height));
            if occasion == Occasion::Swap && self.swap_interval() != 0 {
                window.ask_for_frame();
            }
        }
        (attached.last_occasion, attached.progress) = (Some(occasion), Progress::UnderWay);
        let mut outcome = attached.route.present(gpu, image);
        if !was_awaited {
            outcome = outcome.and(attached.route.catch_up(&mut attached.native, self.opacity));
        }
        attached.has_failed &= outcome.is_err();
        attached.report(outcome);
    }

    /// Finishes a frame that is copied, and keeps the program from running far ahead of what is shown.
    pub fn catch_up(&self, occasion: Occasion) {
        let needs_pacing = curfew::hold_off(|| {
            self.attached.lock().as_mut().is_some_and(|attached| {
                let outcome = attached.route.catch_up(&mut attached.native, self.opacity);
                attached.report(outcome);
                attached.route.copies() && matches!(attached.native, Native::XWindow(..))
            })
        });
        if needs_pacing && occasion == Occasion::Swap && self.swap_interval() != 0 {
            self.refresh.keep_apart(REFRESH);
        }
    }

    /// Hands the last frame to the driver or the server, and ends our thread until there is another.
    pub fn rest(&self) {
        self.attached.lock().iter_mut().for_each(Attached::rest);
    }

    /// As [`Self::rest`], and waits for the driver's queue too. Nothing more is sent until the next frame.
    pub fn drain(&self) {
        self.attached.lock().iter_mut().for_each(Attached::drain);
    }

    /// Frees an X window's swapchain, and so the driver's threads. Nothing tells us when that window goes.
    pub fn retire(&self) {
        if let Some(attached @ Attached { native: Native::XWindow(..), .. }) = self.attached.lock().as_mut() {
            attached.drain();
            attached.route.close();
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
