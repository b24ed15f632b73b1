//! The window system's side of a drawable.

use std::sync::Arc;

use super::xcb::{Connection, Xid};
use super::{Size, largest_size, wayland};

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
}
