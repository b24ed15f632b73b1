//! Showing a software device's frames through memory that the X server shares.
//!
//! Without DRI3, as under Xvfb, such a device's swapchain sends every frame through the socket, which costs
//! more than drawing a simple one.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use verglas_vulkan::{Error, Format, Image, PhysicalDeviceType, Recorder, Snapshot};

use super::xcb::{Canvas, Connection, Xid};

struct Frame {
    snapshot: Snapshot,
    size: [u32; 2],
}

/// Shows frames in one window from a thread of its own, while the program draws the next.
pub(super) struct Courier {
    /// `None` only while it is dropped.
    thread: Option<(Sender<Frame>, JoinHandle<()>)>,
    /// Each frame comes back, unless it could not be shown.
    returns: Receiver<Option<Snapshot>>,
    is_busy: bool,
    spare: Option<Snapshot>,
}

impl Courier {
    /// Whether `image` is better shown this way. Only a swapchain can wait for the display, and only there do
    /// layers such as overlays see the frame.
    pub fn suits(gpu: &Recorder, image: &Image, interval: i32) -> bool {
        let adapter = gpu.device().adapter();
        interval == 0
            && adapter.kind == PhysicalDeviceType::CPU
            && !adapter.has_layers
            && matches!(image.desc().format, Format::B8G8R8A8_UNORM | Format::B8G8R8A8_SRGB)
            && !verglas_settings::get().swapchain
    }

    /// `None` if the server cannot share memory, or has a better way.
    pub fn new(connection: &Arc<Connection>, window: Xid) -> Option<Self> {
        if connection.has_extension("DRI3") {
            return None;
        }
        let mut canvas = Canvas::new(connection, window)?;
        let ((frames, inbox), (outbox, returns)) = (mpsc::channel(), mpsc::channel());
        let serve = move || {
            for Frame { mut snapshot, size } in inbox {
                let shown = canvas.show(size, |pixels| {
                    let row = size[0] as usize * 4;
                    snapshot.read(|texels| {
                        let rows = pixels.chunks_exact_mut(row).zip(texels.chunks_exact(row).rev());
                        rows.for_each(|(to, from)| to.copy_from_slice(from));
                    });
                });
                _ = outbox.send(shown.map(|()| snapshot));
            }
        };
        let thread = thread::Builder::new().name("verglas-present".into()).spawn(serve).ok()?;
        Some(Self { thread: Some((frames, thread)), returns, is_busy: false, spare: None })
    }

    /// Fails if the frame before this one could not be shown.
    pub fn present(&mut self, gpu: &mut Recorder, image: &Image) -> Result<(), Error> {
        let [width, height, _] = image.desc().extent;
        let frame = Frame { snapshot: gpu.snapshot(image, self.spare.take())?, size: [width, height] };
        if std::mem::take(&mut self.is_busy) {
            self.spare = Some(self.returns.recv().ok().flatten().ok_or(Error::SurfaceLost)?);
        }
        self.is_busy = self.thread.as_ref().is_some_and(|(frames, _)| frames.send(frame).is_ok());
        Ok(())
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        if let Some((frames, thread)) = self.thread.take() {
            drop(frames);
            _ = thread.join();
        }
    }
}
