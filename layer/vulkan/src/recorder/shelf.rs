//! Small data that is written once and kept, packed into shared buffers.
//!
//! Thousands of small display lists then need neither a buffer each nor a change of binding between them.

use super::Recorder;
use crate::{Buffer, BufferUsage, Result, Slice};

/// Small, since one slice that lives on keeps all of it.
const SHELF_BYTES: u64 = 64 << 10;

#[derive(Default)]
pub(super) struct Shelf {
    buffer: Option<Buffer>,
    used: u64,
}

impl Recorder {
    /// Copies `data` to a multiple of `alignment` in a buffer that lives as long as the slice.
    pub fn keep(&mut self, data: &[u8], alignment: u32) -> Result<Slice> {
        let size = data.len() as u64;
        if size > SHELF_BYTES / 4 {
            return Ok(self.create_buffer_with(data, BufferUsage::Static)?.slice(0, size));
        }
        let offset = self.shelf.used.next_multiple_of(alignment.into());
        let slice = match self.shelf.buffer.as_ref().filter(|_| offset + size <= SHELF_BYTES) {
            Some(buffer) => buffer.slice(offset, size),
            None => {
                let buffer = self.create_buffer(SHELF_BYTES, BufferUsage::Dynamic)?;
                self.shelf.buffer.insert(buffer).slice(0, size)
            }
        };
        self.shelf.used = slice.offset + size;
        self.write_buffer(&slice.buffer, slice.offset, data)?;
        Ok(slice)
    }
}
