//! A connection, and the core requests.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{NonNull, null, null_mut};
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::{Mutex, RwLock};

use crate::platform::picture::{Packing, Picture};
use crate::platform::size::Size;

/// The number of a window, pixmap or other resource.
pub type Xid = u32;

pub(super) type Raw = *mut c_void;
type ReplyFunction<T> = unsafe extern "C" fn(Raw, Cookie, *mut *mut c_void) -> *mut T;

/// A structure in C too, which matters on i386: there a structure comes back through a hidden pointer.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Cookie {
    _sequence: u32,
}

const TRUE_COLOR: u8 = 4;
pub(super) const Z_PIXMAP: u8 = 2;

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct GeometryReply {
    _kind: u8,
    depth: u8,
    _sequence_length_root_and_origin: [u16; 7],
    width: u16,
    height: u16,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct WindowAttributesReply {
    _header: [u32; 2],
    visual: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct ExtensionReply {
    _header: [u32; 2],
    present: u8,
}

#[repr(C)]
pub(super) struct ScreenHeader {
    _root_to_colormaps: [u32; 8],
    root_visual: u32,
}

#[repr(C)]
pub(super) struct DepthHeader {
    depth: u8,
    visual_count: u16,
}

#[repr(C)]
pub(super) struct VisualType {
    id: u32,
    class: u8,
    _colormap_entries: u16,
    masks: [u32; 3],
    _padding: u32,
}

#[repr(C)]
pub(super) struct Cursor<T> {
    data: *const T,
    remaining: c_int,
    _index: c_int,
}

functions! {
    "libxcb.so.1", "xcb_";
    connect: unsafe extern "C" fn(*const c_char, *mut c_int) -> Raw,
    disconnect: unsafe extern "C" fn(Raw),
    connection_has_error: unsafe extern "C" fn(Raw) -> c_int,
    get_file_descriptor: unsafe extern "C" fn(Raw) -> c_int,
    poll_for_queued_event: unsafe extern "C" fn(Raw) -> *mut c_void,
    query_extension: unsafe extern "C" fn(Raw, u16, *const u8) -> Cookie,
    query_extension_reply: ReplyFunction<ExtensionReply>,
    generate_id: unsafe extern "C" fn(Raw) -> Xid,
    request_check: unsafe extern "C" fn(Raw, Cookie) -> *mut c_void,
    get_setup: unsafe extern "C" fn(Raw) -> *const c_void,
    setup_roots_iterator: unsafe extern "C" fn(*const c_void) -> Cursor<ScreenHeader>,
    screen_next: unsafe extern "C" fn(*mut Cursor<ScreenHeader>),
    screen_allowed_depths_iterator: unsafe extern "C" fn(*const ScreenHeader) -> Cursor<DepthHeader>,
    depth_next: unsafe extern "C" fn(*mut Cursor<DepthHeader>),
    depth_visuals: unsafe extern "C" fn(*const DepthHeader) -> *const VisualType,
    get_geometry: unsafe extern "C" fn(Raw, Xid) -> Cookie,
    get_geometry_reply: ReplyFunction<GeometryReply>,
    get_window_attributes: unsafe extern "C" fn(Raw, Xid) -> Cookie,
    get_window_attributes_reply: ReplyFunction<WindowAttributesReply>,
    create_gc_checked: unsafe extern "C" fn(Raw, Xid, Xid, u32, *const u32) -> Cookie,
    free_gc_checked: unsafe extern "C" fn(Raw, Xid) -> Cookie,
    put_image_checked:
        unsafe extern "C" fn(Raw, u8, Xid, Xid, u16, u16, i16, i16, u8, u8, u32, *const u8) -> Cookie,
}

/// Something that uses a connection behind our back, as a swapchain does, and must stop before it closes.
pub trait Dependent: Send + Sync {
    fn detach(&self);
}

/// The TrueColor visuals of a screen that we can show frames in. The screen's default visual is first in its list.
#[derive(Default)]
pub struct Visuals {
    /// For eight bits a channel: those of depth 24, or where there is none those of depth 30.
    pub opaque: Vec<u32>,
    /// Of depth 30.
    pub deep: Vec<u32>,
    /// Of depth 32.
    pub translucent: Vec<u32>,
    deep_packing: Option<Packing>,
}

/// A connection to an X server. Once it is closed, every request fails.
pub struct Connection {
    pub(super) xcb: &'static Functions,
    raw: RwLock<Option<NonNull<c_void>>>,
    /// Whether it is ours to disconnect.
    is_own: bool,
    pub(super) second: OnceLock<Option<Arc<Connection>>>,
    dependents: Mutex<Vec<Weak<dyn Dependent>>>,
}

// SAFETY: libxcb connections may be used from any thread.
unsafe impl Send for Connection {}
// SAFETY: and from several at once.
unsafe impl Sync for Connection {}

impl Connection {
    /// # Safety
    /// `raw` is an `xcb_connection_t` that stays open until [`Self::close`], or the last request.
    pub unsafe fn borrow(raw: NonNull<c_void>) -> Option<Arc<Self>> {
        let xcb = FUNCTIONS.as_ref()?;
        let (second, dependents) = Default::default();
        Some(Arc::new(Self { xcb, raw: RwLock::new(Some(raw)), is_own: false, second, dependents }))
    }

    /// Our own connection to `$DISPLAY`, which stays open once made, and its default screen.
    pub fn shared_default() -> Option<(Arc<Self>, usize)> {
        static DEFAULT: Mutex<Option<(Arc<Connection>, usize)>> = Mutex::new(None);
        let mut default = DEFAULT.lock();
        *default = default.take().or_else(|| Self::open(None));
        default.clone()
    }

    /// A connection to the display `name`, or to `$DISPLAY`, and its default screen.
    pub(super) fn open(name: Option<&CStr>) -> Option<(Arc<Self>, usize)> {
        let xcb = FUNCTIONS.as_ref()?;
        let mut screen = 0;
        // SAFETY: the name is a C string or null.
        let raw = NonNull::new(unsafe { (xcb.connect)(name.map_or(null(), CStr::as_ptr), &mut screen) })?;
        let (second, dependents) = Default::default();
        let connection = Self { xcb, raw: RwLock::new(Some(raw)), is_own: true, second, dependents };
        // SAFETY: `xcb_connect` returns a connection even if it has failed.
        let works = unsafe { (xcb.connection_has_error)(raw.as_ptr()) } == 0;
        works.then(|| (Arc::new(connection), screen as usize))
    }

    pub fn raw(&self) -> Option<NonNull<c_void>> {
        *self.raw.read()
    }

    pub fn add_dependent(&self, dependent: Weak<dyn Dependent>) {
        let mut dependents = self.dependents.lock();
        dependents.retain(|other| other.strong_count() > 0);
        dependents.push(dependent);
    }

    /// Ends all use of the connection, which its owner is about to close.
    pub fn close(&self) {
        let dependents = std::mem::take(&mut *self.dependents.lock());
        dependents.iter().filter_map(Weak::upgrade).for_each(|dependent| dependent.detach());
        if let Some(Some(second)) = self.second.get() {
            second.close();
        }
        if let Some(raw) = self.raw.write().take().filter(|_| self.is_own) {
            // SAFETY: it is ours, and nothing uses it any more.
            unsafe { (self.xcb.disconnect)(raw.as_ptr()) }
        }
    }

    /// Runs `requests`, during which the connection stays open.
    pub(super) fn with<T>(&self, requests: impl FnOnce(Raw) -> Option<T>) -> Option<T> {
        let open = self.raw.read();
        requests((*open)?.as_ptr())
    }

    /// Makes a request that has no reply, and waits to see that it succeeded.
    pub(super) fn perform(&self, request: impl FnOnce(Raw) -> Cookie) -> Option<()> {
        // SAFETY: the connection is open, and the error is ours to free.
        self.with(|raw| unsafe {
            let error = (self.xcb.request_check)(raw, request(raw));
            libc::free(error);
            error.is_null().then_some(())
        })
    }

    fn ask<T: Copy>(&self, request: impl FnOnce(Raw) -> Cookie, reply: ReplyFunction<T>) -> Option<T> {
        // SAFETY: the connection is open. A reply starts with a `T`, and it and the error are ours to free.
        self.with(|raw| unsafe {
            let mut error = null_mut();
            let reply = reply(raw, request(raw), &mut error);
            let value = reply.as_ref().copied();
            libc::free(reply.cast());
            libc::free(error);
            value
        })
    }

    /// A number that no resource of the server has.
    pub fn new_id(&self) -> Option<Xid> {
        // SAFETY: the connection is open.
        self.with(|raw| Some(unsafe { (self.xcb.generate_id)(raw) }))
    }

    /// The size and depth of a window or pixmap, if it exists.
    pub fn geometry(&self, drawable: Xid) -> Option<(Size, u8)> {
        // SAFETY: the request takes no pointer.
        let request = |raw| unsafe { (self.xcb.get_geometry)(raw, drawable) };
        let reply = self.ask(request, self.xcb.get_geometry_reply)?;
        Some(((reply.width.into(), reply.height.into()), reply.depth))
    }

    /// The visual of a window, if it is one.
    pub fn visual_of(&self, window: Xid) -> Option<u32> {
        // SAFETY: the request takes no pointer.
        let request = |raw| unsafe { (self.xcb.get_window_attributes)(raw, window) };
        self.ask(request, self.xcb.get_window_attributes_reply).map(|reply| reply.visual)
    }

    pub fn has_extension(&self, name: &str) -> bool {
        // SAFETY: the request is given the length of the name.
        let request = |raw| unsafe { (self.xcb.query_extension)(raw, name.len() as u16, name.as_ptr()) };
        self.ask(request, self.xcb.query_extension_reply).is_some_and(|reply| reply.present != 0)
    }

    /// How drawables of `depth` hold a colour, if we can write to them.
    pub fn packing(&self, depth: u8) -> Option<Packing> {
        match depth {
            24 | 32 => Some(Packing::Rgb8),
            30 => self.screens().iter().find_map(|visuals| visuals.deep_packing),
            _ => None,
        }
    }

    /// The visuals of each screen.
    pub fn screens(&self) -> Vec<Visuals> {
        // SAFETY: the connection is open, and the cursor stays within its setup data.
        let screens = self.with(|raw| unsafe {
            let mut cursor = (self.xcb.setup_roots_iterator)((self.xcb.get_setup)(raw));
            let mut screens = Vec::new();
            while cursor.remaining > 0 {
                screens.push(self.visuals(cursor.data));
                (self.xcb.screen_next)(&mut cursor);
            }
            Some(screens)
        });
        screens.unwrap_or_default()
    }

    /// # Safety
    /// `screen` points into the setup data of this connection, which is open.
    unsafe fn visuals(&self, screen: *const ScreenHeader) -> Visuals {
        let mut found = Visuals::default();
        // SAFETY: the cursor and the counts come from the same setup data.
        unsafe {
            let mut cursor = (self.xcb.screen_allowed_depths_iterator)(screen);
            while cursor.remaining > 0 {
                let DepthHeader { depth, visual_count } = cursor.data.read();
                let visuals =
                    std::slice::from_raw_parts((self.xcb.depth_visuals)(cursor.data), visual_count.into());
                for visual in visuals.iter().filter(|visual| visual.class == TRUE_COLOR) {
                    match (depth, Packing::of_masks(visual.masks)) {
                        (24, Some(Packing::Rgb8)) => found.opaque.push(visual.id),
                        (32, Some(Packing::Rgb8)) => found.translucent.push(visual.id),
                        (30, Some(packing)) if *found.deep_packing.get_or_insert(packing) == packing => {
                            found.deep.push(visual.id);
                        }
                        _ => {}
                    }
                }
                (self.xcb.depth_next)(&mut cursor);
            }
            for list in [&mut found.opaque, &mut found.deep] {
                list.sort_by_key(|&id| id != (*screen).root_visual);
            }
        }
        if found.opaque.is_empty() {
            found.opaque.clone_from(&found.deep);
        }
        found
    }

    /// Sends `picture` through the socket to a window or pixmap, and waits for the server.
    pub fn put_picture(&self, drawable: Xid, picture: &mut Picture) -> Option<()> {
        /// Every server takes requests of this size.
        const MOST_BYTES: usize = 256_000;
        let depth = self.geometry(drawable)?.1;
        let (pixels, [width, _]) = (picture.pixels(self.packing(depth)?), picture.size());
        let row_bytes = width as usize * 4;
        let band_rows = MOST_BYTES.checked_div(row_bytes)?.max(1);
        let (xcb, gc) = (self.xcb, self.new_id()?);
        // SAFETY: the connection is open, and each request is given the length of its own bytes.
        self.with(|raw| unsafe {
            let mut cookies = vec![(xcb.create_gc_checked)(raw, gc, drawable, 0, null())];
            for (index, band) in pixels.chunks(band_rows * row_bytes).enumerate() {
                let (width, rows, top) =
                    (width as u16, (band.len() / row_bytes) as u16, (index * band_rows) as i16);
                let (length, bytes) = (band.len() as u32, band.as_ptr());
                let put = xcb.put_image_checked;
                cookies.push(put(raw, Z_PIXMAP, drawable, gc, width, rows, 0, top, 0, depth, length, bytes));
            }
            cookies.push((xcb.free_gc_checked)(raw, gc));
            let errors: Vec<_> = cookies.into_iter().map(|cookie| (xcb.request_check)(raw, cookie)).collect();
            let succeeded = errors.iter().all(|error| error.is_null());
            errors.into_iter().for_each(|error| libc::free(error));
            succeeded.then_some(())
        })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}
