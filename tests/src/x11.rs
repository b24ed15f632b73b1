//! An X display and its windows, as a program would have them.

use std::cell::Cell;
use std::ffi::{c_int, c_ulong};
use std::ptr::null;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};

use x11_dl::xlib::{self, Display, XErrorEvent, XVisualInfo, Xlib};

use crate::Color;

static XLIB: LazyLock<Xlib> = LazyLock::new(|| {
    let xlib = Xlib::open().expect("libX11 is installed");
    // SAFETY: no other Xlib call has been made.
    unsafe {
        (xlib.XInitThreads)();
        (xlib.XSetErrorHandler)(Some(record_error));
    }
    xlib
});

thread_local! {
    static LAST_ERROR: Cell<Option<u8>> = const { Cell::new(None) };
}

unsafe extern "C" fn record_error(_display: *mut Display, event: *mut XErrorEvent) -> c_int {
    // SAFETY: Xlib passes an event.
    LAST_ERROR.set(Some(unsafe { (*event).error_code }));
    0
}

/// A connection to `$DISPLAY`.
pub struct X11 {
    pub display: *mut Display,
}

impl X11 {
    pub fn open() -> Self {
        // SAFETY: null names the default display.
        let display = unsafe { (XLIB.XOpenDisplay)(null()) };
        assert!(!display.is_null(), "the test needs an X server: run it under `ci/env/with x`");
        Self { display }
    }

    /// The code of the last X error on this thread, which is then forgotten.
    pub fn take_error(&self) -> Option<u8> {
        // SAFETY: the display is open.
        unsafe { (XLIB.XSync)(self.display, 0) };
        LAST_ERROR.take()
    }

    /// A mapped window of at most 128 by 128, where no other test's window covers it.
    pub fn window(&self, visual: u64, (width, height): (i32, i32)) -> c_ulong {
        static PLACE: AtomicI32 = AtomicI32::new(0);
        // The first rows are left to the programs that other tests start.
        let place = PLACE.fetch_add(1, Ordering::Relaxed) % 48;
        let (x, y) = (place % 8 * 128, 256 + place / 8 * 128);
        // SAFETY: the display is open, and the structures are plain data.
        unsafe {
            let mut template = XVisualInfo { visualid: visual as c_ulong, ..std::mem::zeroed() };
            let info = *(XLIB.XGetVisualInfo)(self.display, xlib::VisualIDMask, &mut template, &mut 0);
            let root = (XLIB.XDefaultRootWindow)(self.display);
            let colormap = (XLIB.XCreateColormap)(self.display, root, info.visual, xlib::AllocNone);
            // A test in another process may take the same place, so the server must keep what is covered.
            let backing_store = xlib::WhenMapped;
            let mut attributes = xlib::XSetWindowAttributes { colormap, backing_store, ..std::mem::zeroed() };
            let (class, mask) =
                (xlib::InputOutput as u32, xlib::CWColormap | xlib::CWBorderPixel | xlib::CWBackingStore);
            let (width, height) = (width as u32, height as u32);
            let window = (XLIB.XCreateWindow)(
                self.display,
                root,
                x,
                y,
                width,
                height,
                0,
                info.depth,
                class,
                info.visual,
                mask,
                &mut attributes,
            );
            (XLIB.XMapWindow)(self.display, window);
            window
        }
    }

    pub fn pixmap(&self, (width, height): (i32, i32)) -> c_ulong {
        // SAFETY: the display is open.
        unsafe {
            (XLIB.XCreatePixmap)(
                self.display,
                (XLIB.XDefaultRootWindow)(self.display),
                width as u32,
                height as u32,
                24,
            )
        }
    }

    pub fn font(&self, name: &std::ffi::CStr) -> c_ulong {
        // SAFETY: the display is open.
        unsafe { (XLIB.XLoadFont)(self.display, name.as_ptr()) }
    }

    pub fn resize(&self, window: c_ulong, (width, height): (i32, i32)) {
        // SAFETY: the display is open.
        unsafe { (XLIB.XResizeWindow)(self.display, window, width as u32, height as u32) };
    }

    pub fn set_mapped(&self, window: c_ulong, is_mapped: bool) {
        let request = if is_mapped { XLIB.XMapWindow } else { XLIB.XUnmapWindow };
        // SAFETY: the display is open.
        unsafe { request(self.display, window) };
    }

    pub fn destroy(&self, window: c_ulong) {
        // SAFETY: the display is open.
        unsafe { (XLIB.XDestroyWindow)(self.display, window) };
    }

    /// What the server shows at a point, counted from the top left.
    pub fn pixel(&self, drawable: c_ulong, x: i32, y: i32) -> Color {
        // SAFETY: the display is open, and the image is used only until it is destroyed.
        unsafe {
            let image = (XLIB.XGetImage)(self.display, drawable, x, y, 1, 1, !0, xlib::ZPixmap);
            assert!(!image.is_null());
            let [blue, green, red, ..] = (XLIB.XGetPixel)(image, 0, 0).to_le_bytes();
            (XLIB.XDestroyImage)(image);
            [red, green, blue, 255]
        }
    }

    /// Waits for the server to show `expected`, since presentation takes its own time.
    #[track_caller]
    pub fn expect_shown(&self, drawable: c_ulong, x: i32, y: i32, expected: Color) {
        let deadline = Instant::now() + Duration::from_secs(20);
        while self.pixel(drawable, x, y) != expected && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        assert_eq!(self.pixel(drawable, x, y), expected, "at ({x}, {y})");
    }
}

impl Drop for X11 {
    fn drop(&mut self) {
        let unread = self.take_error();
        // SAFETY: the display is open, and is not used again.
        unsafe { (XLIB.XCloseDisplay)(self.display) };
        if !std::thread::panicking() {
            assert_eq!(unread, None, "the test left an X error unread");
            crate::expect_no_validation_messages();
        }
    }
}
