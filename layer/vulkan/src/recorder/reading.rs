//! Reading buffers on the CPU: from a shadow, from cached memory, or from a copy that the GPU makes.

use std::ops::Range;
use std::sync::Arc;

use super::Recorder;
use crate::buffer::{HostBytes, Interest, Reading, Shadow, Storage, length, overlap};
use crate::memory::Placement;
use crate::{Buffer, Result};

impl Recorder {
    /// Waits only if the GPU has yet to write the buffer, or must copy it to where the CPU can read.
    pub fn read_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        self.read_range(buffer, buffer.range(offset, size)?, Reading::Once, read)
    }

    /// The same, for vertices and indices that the CPU must read at every draw. If the GPU must copy them, it
    /// copies the whole buffer, so that the next read need not wait.
    pub fn read_buffer_often<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        self.read_range(buffer, buffer.range(offset, size)?, Reading::Often, read)
    }

    pub(super) fn read_range<R>(
        &mut self,
        buffer: &Buffer,
        range: Range<u64>,
        reading: Reading,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let mut contents = buffer.contents();
        contents.shadowing.interest = Interest::Read;
        if let Some(shadow) = contents.shadow(buffer) {
            shadow.note_read();
            return Ok(read(shadow.bytes.get(range)));
        }
        if !overlap(&contents.live(buffer), &range) {
            return Ok(read(HostBytes::new(range.clone())?.get(range)));
        }
        if contents.storage.is_cached() {
            contents.initialize(&range);
            if !contents.storage.is_being_written() {
                return Ok(contents.storage.read(range, read));
            }
        }
        let storage = contents.settled().clone();
        drop(contents);
        if storage.is_cached() {
            self.wait_for_writes(&storage)?;
            return Ok(storage.read(range, read));
        }
        self.read_uncached(buffer, &storage, range, reading, read)
    }

    #[cold]
    fn read_uncached<R>(
        &mut self,
        buffer: &Buffer,
        storage: &Arc<Storage>,
        range: Range<u64>,
        reading: Reading,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        self.ring.note_miss(buffer);
        if !buffer.is_volatile() {
            self.device.memory.allow_more_shadows();
        }
        // A write that is still being recorded gets its number only now.
        if buffer.is_volatile() && self.batch.find(storage).is_some_and(|slot| self.batch.is_written(slot)) {
            self.flush()?;
        }
        let mut contents = buffer.contents();
        let is_whole = contents.note_miss(buffer, reading);
        let (live, shadow) =
            (contents.live(buffer), is_whole.then(|| Shadow::new(buffer, storage).ok()).flatten());
        drop(contents);
        let Some(mut shadow) = shadow else { return self.fetch_range(storage, range, read) };
        self.fetch_range(storage, live.clone(), |bytes| shadow.bytes.get_mut(live).copy_from_slice(bytes))?;
        let result = read(shadow.bytes.get(range));
        // A write that another recorder has yet to submit would be missing from it for good.
        if !storage.is_being_written() {
            buffer.contents().restore_shadow(buffer, shadow);
        }
        Ok(result)
    }

    /// Waits for the bytes, which the GPU copies out unless the CPU may read them where they are.
    fn fetch_range<R>(
        &mut self,
        storage: &Arc<Storage>,
        range: Range<u64>,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        if storage.is_readable() {
            self.wait_for_writes(storage)?;
            return Ok(storage.read(range, read));
        }
        let size = length(&range);
        let copy = self.allocate(|device| Storage::new(device, size, Placement::Download))?;
        self.copy_storage(storage, range, &copy, 0);
        self.wait_for_writes(&copy)?;
        Ok(copy.read(0..size, read))
    }

    pub(super) fn wait_for_writes(&mut self, storage: &Arc<Storage>) -> Result<()> {
        if self.batch.find(storage).is_some_and(|slot| self.batch.is_written(slot)) {
            self.flush()?;
        }
        self.stall(storage.usage.last_write())
    }

    pub(super) fn wait_until_unused(&mut self, storage: &Arc<Storage>) -> Result<()> {
        if self.batch.find(storage).is_some() {
            self.flush()?;
        }
        self.stall(storage.usage.last_use())
    }
}
