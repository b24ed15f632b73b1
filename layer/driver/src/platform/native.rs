//! The window system's side of a drawable.

use std::sync::Arc;

use super::config::Opacity;
use super::device::largest_size;
use super::picture::Picture;
use super::size::Size;
use super::wayland;
use super::xcb::{Connection, Xid};

/// What a drawable stands for.
pub enum Native {
    XWindow(Arc<Connection>, Xid),
    XPixmap(Arc<Connection>, Xid),
    Wayland(wayland::Window),
    Offscreen { size: Size, fit: Fit },
}

/// What becomes of a pbuffer that is too large.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fit {
    /// There is none.
    #[default]
    Exact,
    /// It is as large as possible.
    Largest,
}

impl Native {
    /// A pbuffer.
    pub fn offscreen(size: Size, fit: Fit) -> Option<Self> {
        let fitted = (size.0.min(largest_size()), size.1.min(largest_size()));
        (fit == Fit::Largest || fitted == size).then_some(Self::Offscreen { size: fitted, fit })
    }

    pub fn x_id(&self) -> Option<Xid> {
        match self {
            Self::XWindow(_, id) | Self::XPixmap(_, id) => Some(*id),
            Self::Wayland(_) | Self::Offscreen { .. } => None,
        }
    }

    /// Sends `picture` from this thread.
    pub(super) fn show(&mut self, picture: &mut Picture, opacity: Opacity) -> Option<()> {
        match self {
            Self::XWindow(program, id) => program.second().unwrap_or(program).put_picture(*id, picture),
            Self::XPixmap(connection, id) => connection.put_picture(*id, picture),
            Self::Wayland(window) => window.show(picture, opacity),
            Self::Offscreen { .. } => Some(()),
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
}
