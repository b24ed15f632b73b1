//! Strings on their way from and to the application.

use std::borrow::Cow;

use crate::prelude::*;

/// Where a query returns a string.
#[derive(Clone, Copy)]
pub struct Text {
    capacity: i32,
    length: Out<i32>,
    buffer: Out<u8>,
}

impl Text {
    /// Takes the three parameters in GL's order.
    pub fn new(capacity: i32, length: Out<i32>, buffer: Out<u8>) -> Self {
        Self { capacity, length, buffer }
    }

    /// Writes as much as fits, terminated. The length leaves the terminator out.
    pub(super) fn write(self, text: impl AsRef<[u8]>) -> Result<()> {
        let written = self.buffer.write_string(non_negative("bufSize", self.capacity)?, text.as_ref());
        self.length.set(written as i32);
        Ok(())
    }
}

/// The size of a buffer that holds `text` and a terminator, or zero if there is no text.
pub(super) fn buffer_size(text: impl AsRef<[u8]>) -> usize {
    let length = text.as_ref().len();
    length + usize::from(length > 0)
}

/// The name of a variable. Bytes that GLSL does not allow, and a null pointer, match nothing.
pub(super) fn identifier(name: &In<u8>) -> Cow<'_, str> {
    String::from_utf8_lossy(name.c_str().unwrap_or_default())
}

pub(super) fn identifiers(count: i32, names: In<In<u8>>) -> Result<Vec<String>> {
    let names = names.read(non_negative("count", count)?)?;
    Ok(names.iter().map(|name| identifier(name).into_owned()).collect())
}
