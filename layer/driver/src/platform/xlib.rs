//! A program's Xlib display: the connection beneath it, and notice of its closing.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use x11_dl::xlib::{Display, XExtCodes, Xlib};
use x11_dl::xlib_xcb::Xlib_xcb;

use super::xcb::Connection;
use crate::boundary::guard;

/// The connection of each open display that we have met, by the display's address.
static CONNECTIONS: Mutex<Vec<(usize, Arc<Connection>)>> = Mutex::new(Vec::new());

/// libX11, if it is installed.
pub fn library() -> Option<&'static Xlib> {
    static XLIB: LazyLock<Option<Xlib>> = LazyLock::new(|| Xlib::open().ok());
    XLIB.as_ref()
}

/// The connection beneath `display`. It is closed when the display is.
///
/// # Safety
/// `display` is an open Xlib display.
pub unsafe fn connection(display: NonNull<Display>) -> Option<Arc<Connection>> {
    let mut connections = CONNECTIONS.lock();
    let address = display.addr().get();
    if let Some((_, connection)) = connections.iter().find(|entry| entry.0 == address) {
        return Some(connection.clone());
    }
    let xlib = library()?;
    let bridge =
        Xlib_xcb::open().inspect_err(|_| tracing::error!("libX11-xcb.so.1 is not installed")).ok()?;
    // SAFETY: the display is open, and `on_close` stops our use of its connection in time.
    let connection = unsafe {
        let raw: *mut c_void = (bridge.XGetXCBConnection)(display.as_ptr());
        let extension = (xlib.XAddExtension)(display.as_ptr()).as_ref()?.extension;
        (xlib.XESetCloseDisplay)(display.as_ptr(), extension, Some(on_close));
        Connection::borrow(NonNull::new(raw)?)?
    };
    connections.push((address, connection.clone()));
    Some(connection)
}

verglas_abi::realigning! {
    extern "C" fn on_close(display: *mut Display, _codes: *mut XExtCodes) -> c_int {
        guard("XCloseDisplay", || {
            let closing: Vec<_> = CONNECTIONS.lock().extract_if(.., |entry| entry.0 == display.addr()).collect();
            closing.iter().for_each(|(_, connection)| connection.close());
            0
        })
    }
}
