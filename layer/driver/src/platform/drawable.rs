//! A window, pixmap or pbuffer, with the buffers that GL draws to.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use verglas_state::framebuffer::{Surface, WindowFramebuffer};
use verglas_vulkan::Device;

use super::config::Config;
use super::device::{device, sample_counts};
use super::frame::Pacer;
use super::native::{Fit, Native};
use super::present::{Occasion, Presenter, Shared, Source};
use super::size::Size;
use super::xcb::{Dependent, Xid};

/// Vulkan can wait for the next refresh, but not for a later one.
pub const MAX_SWAP_INTERVAL: i32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Window,
    Pixmap,
    Pbuffer,
}

pub struct Drawable {
    pub config: Config,
    pub kind: Kind,
    /// The X window or pixmap that it shows in.
    pub x_id: Option<Xid>,
    /// As a pbuffer was asked for.
    pub fit: Fit,
    pub(super) framebuffer: Arc<WindowFramebuffer>,
    /// How many times it is current, for drawing or for reading, in all threads.
    pub(super) uses: AtomicUsize,
    pub(super) presenter: Arc<Presenter>,
    pub(super) pacer: Pacer,
}

impl Drawable {
    pub fn new(config: Config, mut native: Native) -> Option<Self> {
        let device = device()?;
        let mut buffers = config.buffers;
        let (kind, fit) = match native {
            Native::XWindow(..) | Native::Wayland(_) => (Kind::Window, Fit::Exact),
            Native::XPixmap(..) => (Kind::Pixmap, Fit::Exact),
            Native::Offscreen { fit, .. } => (Kind::Pbuffer, fit),
        };
        buffers.double_buffered &= kind != Kind::Pixmap;
        if let (Kind::Window, 0, Some(wanted)) = (kind, buffers.samples, verglas_settings::get().samples) {
            let offered = sample_counts(&device).into_iter().filter(|&count| u32::from(count) <= wanted);
            buffers.samples = offered.max().unwrap_or(0);
        }
        let (size, x_id) = (native.size()?, native.x_id());
        let presenter = Presenter::new(native, config.opacity);
        let surface =
            (kind != Kind::Pbuffer).then(|| Box::new(Shared(presenter.clone())) as Box<dyn Surface>);
        let framebuffer = WindowFramebuffer::with_encoding(&device, buffers, config.encoding, size, surface);
        let (uses, pacer) = Default::default();
        Some(Self { config, kind, x_id, fit, framebuffer, uses, presenter, pacer })
    }

    pub fn size(&self) -> Size {
        self.presenter.size().unwrap_or_else(|| self.framebuffer.size())
    }

    pub fn swap_interval(&self) -> i32 {
        self.presenter.interval.load(Ordering::Relaxed)
    }

    /// A negative interval lets late frames tear.
    pub fn set_swap_interval(&self, interval: i32) {
        self.presenter
            .interval
            .store(interval.clamp(-MAX_SWAP_INTERVAL, MAX_SWAP_INTERVAL), Ordering::Relaxed);
    }

    /// Lets go of the native window. GL may still draw, but nothing more is shown.
    pub fn detach(&self) {
        self.presenter.detach();
    }

    /// Runs `present`, which shows a frame under the share group's lock, and does the waiting before and after it.
    pub(super) fn in_turn<R>(
        &self,
        device: &Arc<Device>,
        occasion: Occasion,
        present: impl FnOnce() -> R,
    ) -> R {
        let Some(format) = self.framebuffer.image_format().filter(|_| self.kind != Kind::Pbuffer) else {
            return present();
        };
        let (width, height) = self.framebuffer.size();
        self.presenter.await_turn(Source { device, size: [width.max(1), height.max(1)], format }, occasion);
        let result = present();
        self.presenter.catch_up(occasion);
        result
    }

    pub(super) fn is_current(&self) -> bool {
        self.uses.load(Ordering::Relaxed) > 0
    }

    /// Frees what presenting takes, unless it is current somewhere. The next frame makes that again.
    pub(super) fn retire(&self) {
        if !self.is_current() {
            self.presenter.retire();
        }
    }
}
