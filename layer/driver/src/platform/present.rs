//! Showing a drawable's image in its native window or pixmap.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use parking_lot::Mutex;
use verglas_state::framebuffer::Surface;
use verglas_vulkan::{Error, Image, NativeWindow, Recorder, Swapchain};

use super::shm::Courier;
use super::xcb::{Connection, Dependent, Xid};
use super::{Size, frame, largest_size, wayland};

/// What a drawable stands for.
pub enum Native {
    XWindow(Arc<Connection>, Xid),
    XPixmap(Arc<Connection>, Xid),
    Wayland(wayland::Window),
    Offscreen { size: Size, largest: bool },
}

impl Native {
    /// A pbuffer. If it is too large there is none, unless the `largest` possible will do.
    pub fn offscreen(size: Size, largest: bool) -> Option<Self> {
        let fitted = (size.0.min(largest_size()), size.1.min(largest_size()));
        (largest || fitted == size).then_some(Self::Offscreen { size: fitted, largest })
    }

    pub fn x_id(&self) -> Option<Xid> {
        match self {
            Self::XWindow(_, id) | Self::XPixmap(_, id) => Some(*id),
            Self::Wayland(_) | Self::Offscreen { .. } => None,
        }
    }

    pub(super) fn size(&mut self) -> Option<Size> {
        match self {
            Self::XWindow(connection, id) | Self::XPixmap(connection, id) => {
                Some(connection.geometry(*id)?.0)
            }
            Self::Wayland(window) => window.size(),
            Self::Offscreen { size, .. } => Some(*size),
        }
    }

    fn for_vulkan(&mut self) -> Option<NativeWindow> {
        match self {
            Self::XWindow(connection, window) => {
                Some(NativeWindow::Xcb { connection: connection.raw()?.as_ptr(), window: *window })
            }
            Self::Wayland(window) => window.for_vulkan(),
            Self::XPixmap(..) | Self::Offscreen { .. } => None,
        }
    }
}

struct Target {
    /// Made at the first frame: many windows exist only so that a context can be current.
    swapchain: Option<Swapchain>,
    /// Takes its place where it suits. `Some(None)` once it is known not to work.
    courier: Option<Option<Courier>>,
    native: Native,
    failed: bool,
}

/// The way from a drawable to its native target, until it is detached.
pub(super) struct Presenter {
    target: Mutex<Option<Target>>,
    translucent: bool,
    pub interval: AtomicI32,
}

impl Presenter {
    pub fn new(native: Native, translucent: bool) -> Arc<Self> {
        let connection = match &native {
            Native::XWindow(connection, _) => Some(connection.clone()),
            _ => None,
        };
        let target = Mutex::new(Some(Target { swapchain: None, courier: None, native, failed: false }));
        let presenter = Arc::new(Self { target, translucent, interval: AtomicI32::new(1) });
        if let Some(connection) = connection {
            connection.add_dependent(Arc::<Self>::downgrade(&presenter));
        }
        presenter
    }

    pub fn size(&self) -> Option<Size> {
        self.target.lock().as_mut()?.native.size()
    }

    /// The interval to present with: the user's wish, or else the program's.
    pub fn effective_interval(&self) -> i32 {
        let asked = self.interval.load(Ordering::Relaxed);
        match verglas_settings::get().vsync {
            Some(true) => asked.abs().max(1),
            Some(false) => 0,
            None => asked,
        }
    }

    pub fn present(&self, gpu: &mut Recorder, image: &Image) {
        let mut target = self.target.lock();
        let Some(target) = target.as_mut() else { return };
        match self.show(target, gpu, image) {
            Ok(()) => target.failed = false,
            // Programs often draw once more after their window has gone.
            Err(error) if error == Error::SurfaceLost || target.native.size().is_none() => {
                target.swapchain = None
            }
            Err(error) if !std::mem::replace(&mut target.failed, true) => {
                tracing::error!("cannot show the frame: {error}");
            }
            Err(_) => {}
        }
    }

    fn show(&self, target: &mut Target, gpu: &mut Recorder, image: &Image) -> Result<(), Error> {
        let [width, height, _] = image.desc().extent;
        match &mut target.native {
            Native::XPixmap(connection, pixmap) => {
                let mut pixels = frame::read_pixels(gpu, image)?;
                pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
                return connection
                    .put_pixels(*pixmap, width, pixels.as_flattened())
                    .ok_or(Error::SurfaceLost);
            }
            Native::Offscreen { .. } => return Ok(()),
            Native::Wayland(window) => window.note_presented((width, height)),
            Native::XWindow(connection, window) if Courier::suits(gpu, image, self.effective_interval()) => {
                let device = gpu.device();
                target
                    .courier
                    .take_if(|old| old.as_ref().is_some_and(|old| !Arc::ptr_eq(old.device(), device)));
                if let Some(courier) =
                    target.courier.get_or_insert_with(|| Courier::new(device, connection, *window))
                {
                    target.swapchain = None;
                    return courier.present(gpu, image);
                }
            }
            Native::XWindow(..) => target.courier = None,
        }
        let window = target.native.for_vulkan().ok_or(Error::SurfaceLost)?;
        target.swapchain.take_if(|swapchain| !Arc::ptr_eq(swapchain.device(), gpu.device()));
        let swapchain = match &mut target.swapchain {
            Some(swapchain) => swapchain,
            // SAFETY: the connection is open, and `detach` drops the swapchain before it closes.
            none => none.insert(unsafe { Swapchain::new(gpu.device(), window) }?),
        };
        swapchain.set_transparent(self.translucent);
        swapchain.set_interval(self.effective_interval());
        gpu.present(swapchain, image)
    }
}

impl Dependent for Presenter {
    fn detach(&self) {
        *self.target.lock() = None;
    }
}

/// The state tracker's handle to a presenter.
pub(super) struct Shared(pub Arc<Presenter>);

impl Surface for Shared {
    fn size(&self) -> Option<Size> {
        self.0.size()
    }

    fn present(&self, gpu: &mut Recorder, image: &Image) {
        self.0.present(gpu, image);
    }
}
