//! A connection of our own to the server that a program is connected to.
//!
//! Frames are sent by other threads, ours and the Vulkan driver's. On the program's connection they would
//! flush Xlib's buffer behind its back, wait for its `XLockDisplay`, and send errors to its handler.

use std::ffi::CString;
use std::mem::ManuallyDrop;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::FromRawFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use super::connection::Connection;

/// The TCP port of display 0.
const FIRST_PORT: u16 = 6000;

/// Where a server listens.
#[derive(PartialEq)]
enum Address {
    /// A path, in the file system or the abstract namespace.
    Local(Vec<u8>),
    Network(SocketAddr),
}

impl Address {
    fn display_name(&self) -> Option<CString> {
        let name = match self {
            Self::Local(path) => {
                let number: u32 = str::from_utf8(path).ok()?.rsplit_once("/X")?.1.parse().ok()?;
                format!(":{number}")
            }
            Self::Network(address) => format!("{}:{}", address.ip(), address.port().checked_sub(FIRST_PORT)?),
        };
        CString::new(name).ok()
    }
}

impl Connection {
    fn address(&self) -> Option<Address> {
        // SAFETY: the socket stays open meanwhile, and is only asked for its peer.
        self.with(|raw| unsafe {
            let socket = Some((self.xcb.get_file_descriptor)(raw)).filter(|&socket| socket >= 0)?;
            if let Ok(peer) = ManuallyDrop::new(TcpStream::from_raw_fd(socket)).peer_addr() {
                return Some(Address::Network(peer));
            }
            let peer = ManuallyDrop::new(UnixStream::from_raw_fd(socket)).peer_addr().ok()?;
            let path = peer.as_pathname().map(|path| path.as_os_str().as_bytes());
            Some(Address::Local(path.or(peer.as_abstract_name())?.to_vec()))
        })
    }

    /// Whether file descriptors can be sent to the server.
    pub(super) fn is_local(&self) -> bool {
        matches!(self.address(), Some(Address::Local(_)))
    }

    /// Our connection to the same server, which is opened at first use and closes with this one.
    pub fn second(&self) -> Option<&Arc<Self>> {
        let open = || {
            let second = self.open_second();
            if second.is_none() {
                tracing::warn!("the X server takes no second connection, so frames are copied by the CPU");
            }
            second
        };
        self.second.get_or_init(open).as_ref()
    }

    fn open_second(&self) -> Option<Arc<Self>> {
        let address = self.address()?;
        // libxcb keeps no name. A container may show the server's socket under another number, in `$DISPLAY`.
        let names = address.display_name().map(Some).into_iter().chain([None]);
        names
            .filter_map(|name| Some(Self::open(name.as_deref())?.0))
            .find(|second| second.address().as_ref() == Some(&address))
    }

    /// Drops the errors that the Vulkan driver's requests have caused, which nobody else would read.
    pub fn discard_events(&self) {
        // SAFETY: the connection is open, and an event is ours to free.
        let discard = |raw| unsafe {
            let event = (self.xcb.poll_for_queued_event)(raw);
            libc::free(event);
            (!event.is_null()).then_some(())
        };
        while self.with(discard).is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_display_is_named_after_its_address() {
        let local = |path: &str| Address::Local(path.into()).display_name();
        assert_eq!(local("/tmp/.X11-unix/X12").as_deref(), Some(c":12"));
        assert_eq!(local("/run/Xsocket"), None);
        let network = |address: &str| Address::Network(address.parse().unwrap()).display_name();
        assert_eq!(network("127.0.0.1:6010").as_deref(), Some(c"127.0.0.1:10"));
        assert_eq!(network("127.0.0.1:22"), None);
    }
}
