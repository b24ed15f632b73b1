//! A window, pixmap or pbuffer, with the buffers that GL draws to.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use verglas_state::framebuffer::{self, Surface, WindowFramebuffer};
use verglas_vulkan::{Image, Recorder};

use super::config::Config;
use super::frame::{self, Pacer};
use super::native::Native;
use super::present::{Occasion, Presenter, Shared};
use super::xcb::{Dependent, Xid};
use super::{Size, binding, device, exit, sample_counts};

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
    /// Whether it is a pbuffer that was made as large as possible.
    pub largest: bool,
    pub(super) framebuffer: Arc<WindowFramebuffer>,
    /// How many times it is current, for drawing or for reading, in all threads.
    pub(super) uses: AtomicUsize,
    presenter: Arc<Presenter>,
    pacer: Pacer,
}

impl Drawable {
    pub fn new(config: Config, mut native: Native) -> Option<Self> {
        let device = device()?;
        let mut buffers = config.buffers;
        let (kind, largest) = match native {
            Native::XWindow(..) | Native::Wayland(_) => (Kind::Window, false),
            Native::XPixmap(..) => (Kind::Pixmap, false),
            Native::Offscreen { largest, .. } => (Kind::Pbuffer, largest),
        };
        buffers.double_buffered &= kind != Kind::Pixmap;
        if let (Kind::Window, 0, Some(wanted)) = (kind, buffers.samples, verglas_settings::get().samples) {
            let offered = sample_counts(&device).into_iter().filter(|&count| u32::from(count) <= wanted);
            buffers.samples = offered.max().unwrap_or(0);
        }
        let (size, x_id) = (native.size()?, native.x_id());
        let presenter = Presenter::new(native, config.translucent);
        let surface =
            (kind != Kind::Pbuffer).then(|| Box::new(Shared(presenter.clone())) as Box<dyn Surface>);
        let framebuffer = WindowFramebuffer::new(&device, buffers, size, surface);
        let (uses, pacer) = Default::default();
        Some(Self { config, kind, x_id, largest, framebuffer, uses, presenter, pacer })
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

    /// Sends what is still on its way to the window. Nothing follows it until the next frame.
    pub(super) fn rest(&self) {
        self.presenter.rest();
    }

    /// Frees what presenting takes, unless it is current somewhere. The next frame makes that again.
    pub(super) fn retire(&self) {
        if self.uses.load(Ordering::Relaxed) == 0 {
            self.presenter.retire();
        }
    }

    /// Lets the coming swap lose the depth and stencil buffers of a double-buffered window.
    pub fn discard_depth_stencil(&self) {
        if let Some(binding) =
            binding().filter(|_| self.kind == Kind::Window && self.framebuffer.config().double_buffered)
        {
            // The swap meets the same failure, and reports it.
            _ = binding.context.with(|ctx| framebuffer::discard_depth_stencil(ctx, &self.framebuffer));
        }
    }

    /// Shows the back buffer, or the front buffer if there is no other.
    pub fn swap(&self) {
        let number = frame::Number::next();
        if let Some(path) = number.screenshot() {
            self.with_image(|gpu, image| frame::save(gpu, image, path));
        }
        let has_back_buffer = self.framebuffer.config().double_buffered;
        if has_back_buffer {
            self.presenter.await_turn();
        }
        let swapped = match binding() {
            Some(binding) => {
                Some(binding.context.with(|ctx| framebuffer::swap_buffers(ctx, &self.framebuffer)))
            }
            None => device::newest()
                .and_then(|device| Recorder::new(&device).ok())
                .map(|mut gpu| self.framebuffer.swap(&mut gpu)),
        };
        if let Some(Err(error)) = swapped {
            tracing::info!("cannot swap buffers: {error}");
        }
        if has_back_buffer {
            self.presenter.catch_up();
        }
        if self.uses.load(Ordering::Relaxed) == 0 {
            self.rest();
        }
        number.exit_if_last();
        exit::prepare();
        self.pacer.wait();
    }

    /// Copies what the current context has drawn into a pixmap of the same size.
    pub fn copy_to(&self, mut pixmap: Native) -> Option<()> {
        (pixmap.size()? == self.framebuffer.size()).then_some(())?;
        self.with_image(|gpu, image| Presenter::new(pixmap, false).present(gpu, image, Occasion::Swap))
    }

    /// Runs `user` on the colour buffer that is drawn to, through the current context.
    fn with_image(&self, user: impl FnOnce(&mut Recorder, &Image)) -> Option<()> {
        let front = !self.framebuffer.config().double_buffered;
        binding()?.context.with(|ctx| {
            let image = framebuffer::window_color_image(ctx, &self.framebuffer, front).ok()?;
            user(ctx.gpu(), &image);
            Some(())
        })
    }
}
