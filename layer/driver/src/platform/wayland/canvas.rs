//! Pixels that the compositor reads from our memory, through `wl_shm`, for a device that cannot present.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::os::fd::AsRawFd;
use std::ptr::NonNull;

use memmap2::MmapMut;

use super::client::{EventQueue, Functions, NEW, Object};
use crate::platform::config::Opacity;
use crate::platform::picture::{Packing, Picture, SharedMemory};

/// A compositor may hold one that it shows, one that it is about to, and one that it has just been given.
const MOST_BUFFERS: usize = 4;

// The numbers of requests and formats, from wayland.xml.
const DISPLAY_GET_REGISTRY: u32 = 1;
const REGISTRY_BIND: u32 = 0;
const SHM_CREATE_POOL: u32 = 0;
const POOL_CREATE_BUFFER: u32 = 0;
const POOL_DESTROY: u32 = 1;
const BUFFER_DESTROY: u32 = 0;
const SURFACE_ATTACH: u32 = 1;
const SURFACE_DAMAGE: u32 = 2;
const SURFACE_COMMIT: u32 = 6;
const FORMAT_ARGB8888: u32 = 0;
const FORMAT_XRGB8888: u32 = 1;

#[repr(C)]
struct RegistryListener {
    global: extern "C" fn(&Cell<Option<u32>>, Object, u32, *const c_char, u32),
    global_remove: extern "C" fn(Object, Object, u32),
}

static REGISTRY_LISTENER: RegistryListener =
    RegistryListener { global: on_global, global_remove: on_global_remove };
static BUFFER_LISTENER: extern "C" fn(&Cell<bool>, Object) = on_release;

extern "C" fn on_global(
    shm: &Cell<Option<u32>>,
    _registry: Object,
    name: u32,
    interface: *const c_char,
    _: u32,
) {
    // SAFETY: libwayland passes a C string.
    if unsafe { CStr::from_ptr(interface) } == c"wl_shm" {
        shm.set(Some(name));
    }
}

extern "C" fn on_global_remove(_data: Object, _registry: Object, _name: u32) {}

extern "C" fn on_release(is_free: &Cell<bool>, _buffer: Object) {
    is_free.set(true);
}

/// A `wl_buffer`, and its memory.
struct Buffer {
    wl: &'static Functions,
    object: NonNull<c_void>,
    size: [u32; 2],
    pixels: MmapMut,
    /// Whether the compositor is done with it. Boxed, since the listener points at it.
    is_free: Box<Cell<bool>>,
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: it is ours, and is not used again. The compositor has its own mapping of the memory.
        unsafe {
            (self.wl.proxy_marshal)(self.object.as_ptr(), BUFFER_DESTROY);
            (self.wl.proxy_destroy)(self.object.as_ptr());
        }
    }
}

/// The buffers that one window's frames take turns in.
pub(super) struct Canvas {
    /// Dropped before their queue.
    buffers: Vec<Buffer>,
    shm: NonNull<c_void>,
    format: u32,
    events: EventQueue,
}

impl Canvas {
    pub fn new(events: EventQueue, opacity: Opacity) -> Option<Self> {
        let (wl, name) = (events.wl, Cell::new(None::<u32>));
        // SAFETY: each request has the arguments of wayland.xml, and the registry is destroyed before `name` is.
        let shm = unsafe {
            let registry = events.make(events.display, DISPLAY_GET_REGISTRY, wl.registry_interface)?.as_ptr();
            (wl.proxy_add_listener)(
                registry,
                (&raw const REGISTRY_LISTENER).cast(),
                (&raw const name).cast(),
            );
            events.round_trip();
            let (bind, version) = (wl.proxy_marshal_constructor_versioned, 1_u32);
            let shm = name.get().map(|name| {
                bind(
                    registry,
                    REGISTRY_BIND,
                    wl.shm_interface,
                    version,
                    name,
                    c"wl_shm".as_ptr(),
                    version,
                    NEW,
                )
            });
            (wl.proxy_destroy)(registry);
            NonNull::new(shm?)?
        };
        let format = match opacity {
            Opacity::Opaque => FORMAT_XRGB8888,
            Opacity::Translucent => FORMAT_ARGB8888,
        };
        Some(Self { buffers: Vec::new(), shm, format, events })
    }

    /// Commits `picture`. It is dropped if the compositor gives no buffer back in time.
    ///
    /// # Safety
    /// `surface` is a live `wl_surface` of the display.
    pub unsafe fn show(&mut self, surface: Object, picture: &mut Picture) -> Option<()> {
        let is_free = |buffer: &Buffer| buffer.is_free.get();
        if !self.events.wait_until(|| self.buffers.len() < MOST_BUFFERS || self.buffers.iter().any(is_free)) {
            return Some(());
        }
        self.buffers.retain(|buffer| buffer.size == picture.size() || !is_free(buffer));
        if !self.buffers.iter().any(is_free) {
            self.buffers.push(self.new_buffer(picture)?);
        }
        let buffer = self.buffers.iter_mut().find(|buffer| is_free(buffer))?;
        picture.write(Packing::Rgb8, &mut buffer.pixels);
        buffer.is_free.set(false);
        let wl = self.events.wl;
        // SAFETY: the caller's promise. Each request has the arguments of wayland.xml.
        unsafe {
            (wl.proxy_marshal)(surface, SURFACE_ATTACH, buffer.object.as_ptr(), 0_i32, 0_i32);
            (wl.proxy_marshal)(surface, SURFACE_DAMAGE, 0_i32, 0_i32, i32::MAX, i32::MAX);
            (wl.proxy_marshal)(surface, SURFACE_COMMIT);
            (wl.display_flush)(self.events.display);
        }
        Some(())
    }

    fn new_buffer(&self, picture: &Picture) -> Option<Buffer> {
        let (wl, bytes) = (self.events.wl, i32::try_from(picture.bytes()).ok()?);
        let SharedMemory { file, pixels } = SharedMemory::new(picture.bytes())?;
        let (size @ [width, height], is_free) = (picture.size(), Box::new(Cell::new(true)));
        let make = wl.proxy_marshal_constructor;
        // SAFETY: each request has the arguments of wayland.xml, and libwayland copies the descriptor. The buffer
        // is destroyed before `is_free` is.
        unsafe {
            let pool =
                make(self.shm.as_ptr(), SHM_CREATE_POOL, wl.shm_pool_interface, NEW, file.as_raw_fd(), bytes);
            let pool = NonNull::new(pool)?.as_ptr();
            let object = make(
                pool,
                POOL_CREATE_BUFFER,
                wl.buffer_interface,
                NEW,
                0_i32,
                width,
                height,
                width * 4,
                self.format,
            );
            (wl.proxy_marshal)(pool, POOL_DESTROY);
            (wl.proxy_destroy)(pool);
            let object = NonNull::new(object)?;
            (wl.proxy_add_listener)(
                object.as_ptr(),
                (&raw const BUFFER_LISTENER).cast(),
                (&raw const *is_free).cast(),
            );
            Some(Buffer { wl, object, size, pixels, is_free })
        }
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // SAFETY: it is ours, and is not used again.
        unsafe { (self.events.wl.proxy_destroy)(self.shm.as_ptr()) }
    }
}
