//! Showing frames through memory that the X server shares.
//!
//! Without DRI3, as under Xvfb, a software device's swapchain sends every frame through the socket, which costs
//! more than drawing a simple one. As in Vulkan's mailbox mode, a frame that comes before the display could
//! show another waits its turn, and gives way to a newer one. It waits in the window's own image, and is
//! copied only when its turn comes or the program is about to draw over it.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use verglas_vulkan::{Device, Error, Fence, Image, PhysicalDeviceType, Recorder};

use crate::entry::curfew;
use crate::platform::picture::Picture;
use crate::platform::xcb::{Canvas, Connection, Xid};

/// Such servers have no display of their own, and their viewers have the usual 60 Hz.
pub(super) const REFRESH: Duration = Duration::from_micros(16_667);

/// The newest frame that has not been shown.
struct Mailbox {
    gpu: Recorder,
    /// It is still in this image.
    uncopied: Option<Image>,
    copied: Option<Picture>,
    spare: Option<Picture>,
    /// Why a frame was not shown, until the program's thread has heard.
    failure: Option<Error>,
    is_closed: bool,
}

impl Mailbox {
    fn copy(&mut self) {
        let Some(image) = self.uncopied.take() else { return };
        match Picture::take(&mut self.gpu, &image, self.copied.take().or_else(|| self.spare.take())) {
            Ok(picture) => self.copied = Some(picture),
            Err(error) => self.failure = Some(error),
        }
    }
}

struct Shared {
    mailbox: Mutex<Mailbox>,
    canvas: Mutex<Canvas>,
    has_frame: Condvar,
    has_closed: Condvar,
}

impl Shared {
    /// Waits for a frame, and for the time to show it. The last one is shown at once.
    fn next_frame(&self, due: Instant) -> Option<Picture> {
        let mut mailbox = self.mailbox.lock();
        self.has_closed.wait_while_until(&mut mailbox, |mailbox| !mailbox.is_closed, due);
        while !curfew::applies() {
            mailbox.copy();
            if mailbox.copied.is_some() || mailbox.is_closed {
                return mailbox.copied.take();
            }
            self.has_frame.wait(&mut mailbox);
        }
        None
    }

    fn serve(&self) {
        let mut canvas = self.canvas.lock();
        let mut due = Instant::now();
        while let Some(mut picture) = self.next_frame(due) {
            due = (due + REFRESH).max(Instant::now());
            let shown = canvas.show(&mut picture);
            let mut mailbox = self.mailbox.lock();
            mailbox.spare = Some(picture);
            if shown.is_none() {
                mailbox.failure = Some(Error::SurfaceLost);
            }
        }
    }
}

/// Shows frames in one window from a thread of its own, while the program draws the next.
pub(super) struct Courier {
    shared: Arc<Shared>,
    device: Arc<Device>,
    /// The end of the last frame.
    drawn: Option<Fence>,
    /// The end of the one before, until it has been waited for.
    earlier: Option<Fence>,
    /// `None` while it rests.
    thread: Option<JoinHandle<()>>,
}

impl Courier {
    /// Whether it should take the place of a swapchain that works. Only that can wait for the display, and
    /// only there do layers such as overlays see the frame.
    pub fn is_quicker(device: &Device, interval: i32) -> bool {
        let adapter = device.adapter();
        interval == 0
            && adapter.kind == PhysicalDeviceType::CPU
            && !adapter.has_layers
            && !verglas_settings::get().swapchain
    }

    /// `None` if the server cannot share memory.
    pub fn new(device: &Arc<Device>, connection: &Arc<Connection>, window: Xid) -> Option<Self> {
        let (canvas, gpu) = (Canvas::new(connection, window)?, Recorder::new(device).ok()?);
        let mailbox =
            Mailbox { gpu, uncopied: None, copied: None, spare: None, failure: None, is_closed: false };
        let shared = Arc::new(Shared {
            mailbox: Mutex::new(mailbox),
            canvas: Mutex::new(canvas),
            has_frame: Condvar::new(),
            has_closed: Condvar::new(),
        });
        Some(Self { shared, device: device.clone(), drawn: None, earlier: None, thread: None })
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    /// Keeps two frames in flight. Fails if an earlier frame could not be shown.
    pub fn present(&mut self, gpu: &mut Recorder, image: &Image) -> Result<(), Error> {
        self.catch_up();
        if self.thread.is_none() {
            let own = self.shared.clone();
            let thread =
                verglas_threads::spawn(thread::Builder::new().name("verglas-present".into()), move || {
                    own.serve()
                });
            self.thread = Some(thread.map_err(|_| Error::OutOfMemory)?);
        }
        self.shared.mailbox.lock().uncopied = None;
        let drawn = gpu.end_frame(image)?;
        let shared = Arc::downgrade(&self.shared);
        image.before_next_write(move || _ = shared.upgrade().map(|shared| shared.mailbox.lock().copy()));
        let failure = {
            let mut mailbox = self.shared.mailbox.lock();
            mailbox.uncopied = Some(image.clone());
            mailbox.failure.take()
        };
        self.shared.has_frame.notify_one();
        self.earlier = self.drawn.replace(drawn);
        failure.map_or(Ok(()), Err)
    }

    /// Waits until only the last frame is in flight.
    pub fn catch_up(&mut self) {
        if let Some(earlier) = self.earlier.take() {
            earlier.wait(Duration::MAX);
        }
    }

    /// Shows the last frame now, and ends the thread.
    pub fn rest(&mut self) {
        let Some(thread) = self.thread.take() else { return };
        self.shared.mailbox.lock().is_closed = true;
        self.shared.has_closed.notify_one();
        self.shared.has_frame.notify_one();
        _ = thread.join();
        self.shared.mailbox.lock().is_closed = false;
    }
}

impl Drop for Courier {
    fn drop(&mut self) {
        self.rest();
    }
}
