//! `EGLImage`

use super::attributes::Word;
use super::display;
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};

pub fn create<T: Word>(
    display: Handle,
    _context: Handle,
    _target: i32,
    _buffer: Handle,
    _list: Attributes<T>,
) -> Result<Handle> {
    display::session(display)?;
    Err(Error::BadParameter)
}

pub fn destroy(display: Handle, _image: Handle) -> Result<()> {
    display::session(display)?;
    Err(Error::BadParameter)
}
