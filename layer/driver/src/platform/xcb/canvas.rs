//! Pixels that the X server reads from our memory, through its MIT-SHM extension.

use std::ffi::c_int;
use std::os::fd::IntoRawFd;
use std::ptr::null;
use std::sync::Arc;

use memmap2::MmapMut;

use super::connection::{Connection, Cookie, Raw, Xid, Z_PIXMAP};
use crate::platform::picture::{Packing, Picture, SharedMemory};

functions! {
    "libxcb-shm.so.0", "xcb_";
    shm_attach_fd_checked: unsafe extern "C" fn(Raw, Xid, c_int, u8) -> Cookie,
    shm_detach_checked: unsafe extern "C" fn(Raw, Xid) -> Cookie,
    shm_put_image_checked: unsafe extern "C" fn(
        Raw, Xid, Xid, u16, u16, u16, u16, u16, u16, i16, i16, u8, u8, u8, Xid, u32,
    ) -> Cookie,
}

/// A window, and a segment of shared memory from which to fill it.
pub struct Canvas {
    connection: Arc<Connection>,
    shm: &'static Functions,
    window: Xid,
    depth: u8,
    packing: Packing,
    gc: Xid,
    segment: Option<(Xid, MmapMut)>,
}

impl Canvas {
    /// `None` if the window is gone, or the server cannot share memory with us.
    pub fn new(connection: &Arc<Connection>, window: Xid) -> Option<Self> {
        let shm =
            FUNCTIONS.as_ref().filter(|_| connection.is_local() && connection.has_extension("MIT-SHM"))?;
        let depth = connection.geometry(window)?.1;
        let packing = connection.packing(depth)?;
        let gc = connection.new_id()?;
        let create = connection.xcb.create_gc_checked;
        // SAFETY: the request has no values to read.
        connection.perform(|raw| unsafe { create(raw, gc, window, 0, null()) })?;
        let mut canvas =
            Self { connection: connection.clone(), shm, window, depth, packing, gc, segment: None };
        canvas.attach(1)?;
        Some(canvas)
    }

    /// Shows `picture`, and waits until the server has read it.
    pub fn show(&mut self, picture: &mut Picture) -> Option<()> {
        let [width, height] = picture.size();
        let (width, height) = (u16::try_from(width).ok()?, u16::try_from(height).ok()?);
        if self.segment.as_ref().is_none_or(|(_, memory)| memory.len() != picture.bytes()) {
            self.attach(picture.bytes())?;
        }
        let Self { window, gc, depth, segment: Some((id, ref mut memory)), .. } = *self else { return None };
        picture.write(self.packing, memory);
        let put = self.shm.shm_put_image_checked;
        // SAFETY: the request takes no pointer.
        self.connection.perform(|raw| unsafe {
            put(raw, window, gc, width, height, 0, 0, width, height, 0, 0, depth, Z_PIXMAP, 0, id, 0)
        })
    }

    fn attach(&mut self, bytes: usize) -> Option<()> {
        self.detach();
        let SharedMemory { file, pixels } = SharedMemory::new(bytes)?;
        let (id, attach) = (self.connection.new_id()?, self.shm.shm_attach_fd_checked);
        // SAFETY: libxcb closes the descriptor once it has sent it.
        self.connection.perform(|raw| unsafe { attach(raw, id, file.into_raw_fd(), 1) })?;
        self.segment = Some((id, pixels));
        Some(())
    }

    fn detach(&mut self) {
        if let Some((id, _)) = self.segment.take() {
            // SAFETY: the request takes no pointer.
            self.connection.perform(|raw| unsafe { (self.shm.shm_detach_checked)(raw, id) });
        }
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        self.detach();
        // SAFETY: the request takes no pointer.
        self.connection.perform(|raw| unsafe { (self.connection.xcb.free_gc_checked)(raw, self.gc) });
    }
}
