//! The CPU's direct access to buffers. Memory that it cannot reach is mapped through a copy.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use super::Recorder;
use crate::buffer::Storage;
use crate::{Buffer, BufferUsage, Error, MapFlags, Result};

/// Pointers keep their offset's alignment within this.
const ALIGNMENT: u64 = 64;

/// Keeps mapped memory alive. Give it back to [`Recorder::unmap_buffer`].
pub struct Mapping {
    buffer: Buffer,
    range: Range<u64>,
    flags: MapFlags,
    /// What the pointer points into: the buffer's own storage, or the stand-in's.
    storage: Arc<Storage>,
    stand_in: Option<Buffer>,
}

impl Mapping {
    /// The start of the range. Less the range's offset, it is aligned to 64.
    pub fn pointer(&self) -> NonNull<u8> {
        self.storage.bytes(self.mapped()).cast()
    }

    fn mapped(&self) -> Range<u64> {
        let Range { start, end } = self.range;
        if self.stand_in.is_some() {
            start % ALIGNMENT..start % ALIGNMENT + (end - start)
        } else {
            start..end
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.buffer.lock().maps -= 1;
    }
}

impl std::fmt::Debug for Mapping {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Mapping").field(&self.buffer).field(&self.range).finish()
    }
}

impl Recorder {
    /// Waits only if the GPU has yet to write the buffer, or the CPU cannot reach it.
    pub fn read_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let (range, contents) = (buffer.range(offset, size)?, buffer.lock());
        if contents.storage.is_mappable() && !self.is_being_written(&contents.storage) {
            return Ok(contents.storage.with_bytes(range, |bytes| read(bytes)));
        }
        drop(contents);
        let mapping = self.map_buffer(buffer, offset, size, MapFlags::READ)?;
        // SAFETY: the mapping keeps the memory alive, and the GPU has finished writing it.
        Ok(read(unsafe { mapping.storage.bytes(mapping.mapped()).as_ref() }))
    }

    /// The same, for vertices and indices that the CPU must read at every draw. Video memory that it cannot
    /// reach is copied out whole, once for each version of the contents.
    pub fn read_buffer_often<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let (range, contents) = (buffer.range(offset, size)?, buffer.lock());
        let version = buffer.version().filter(|_| !contents.storage.is_mappable());
        let shadow = contents.shadow.clone().filter(|shadow| Some(shadow.0) == version);
        drop(contents);
        let bytes = match (version, shadow) {
            (None, _) => return self.read_buffer(buffer, offset, size, read),
            (_, Some((_, bytes))) => bytes,
            (Some(version), None) => {
                let bytes = self.read_buffer(buffer, 0, buffer.size(), |bytes| Arc::from(bytes))?;
                buffer.lock().shadow.insert((version, bytes)).1.clone()
            }
        };
        Ok(read(&bytes[range.start as usize..range.end as usize]))
    }

    /// Reads and writes a range on the CPU.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        let mapping = self.map_buffer(buffer, offset, size, MapFlags::READ | MapFlags::WRITE)?;
        let result = mapping.storage.with_bytes(mapping.mapped(), modify);
        self.unmap_buffer(mapping).map(|()| result)
    }

    /// Everything written arrives by [`Self::unmap_buffer`] at the latest, so flushing needs no call.
    pub fn map_buffer(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        flags: MapFlags,
    ) -> Result<Mapping> {
        let range = buffer.range(offset, size)?;
        let discards = flags.intersects(MapFlags::DISCARD_RANGE | MapFlags::DISCARD_BUFFER);
        if flags.contains(MapFlags::DISCARD_BUFFER) || (discards && size == buffer.size()) {
            self.invalidate_buffer(buffer)?;
        }
        let (writes, persistent) = (flags.contains(MapFlags::WRITE), flags.contains(MapFlags::PERSISTENT));
        let mut contents = buffer.lock();
        let mappable = contents.storage.is_mappable();
        if persistent && !mappable {
            return Err(Error::Unsupported("persistent maps of static buffers"));
        }
        // The application cannot know of copies that staged its earlier writes, so those are waited for.
        let unsynchronized = flags.contains(MapFlags::UNSYNCHRONIZED)
            && (buffer.is_volatile() || !self.is_being_written(&contents.storage));
        let ready = mappable
            && (unsynchronized
                || (writes && self.make_writable(buffer, &mut contents, &range, !discards)?));
        let storage = contents.storage.clone();
        let keeps = !discards && (buffer.is_volatile() || contents.is_defined(&range));
        contents.maps += 1;
        drop(contents);
        let mut mapping = Mapping { buffer: buffer.clone(), range, flags, storage, stand_in: None };
        if persistent && writes {
            buffer.make_volatile();
        }
        if !ready && mappable && (persistent || !writes) {
            self.wait_for_storage(&mapping.storage, writes)?;
        } else if !ready {
            self.map_stand_in(&mut mapping, keeps)?;
        }
        Ok(mapping)
    }

    fn map_stand_in(&mut self, mapping: &mut Mapping, keeps: bool) -> Result<()> {
        let Range { start, end } = mapping.range;
        let stand_in = self.create_buffer(start % ALIGNMENT + (end - start), BufferUsage::Readback)?;
        let own = std::mem::replace(&mut mapping.storage, stand_in.storage());
        mapping.stand_in = Some(stand_in.clone());
        if keeps && own.is_mappable() {
            self.wait_for_storage(&own, false)?;
            own.with_bytes(start..end, |old| {
                mapping.storage.with_bytes(mapping.mapped(), |new| new.copy_from_slice(old))
            });
        } else if keeps {
            self.copy_buffer(&mapping.buffer, start, &stand_in, start % ALIGNMENT, end - start)?;
            self.wait_for_storage(&mapping.storage, false)?;
        }
        Ok(())
    }

    pub fn unmap_buffer(&mut self, mapping: Mapping) -> Result<()> {
        if !mapping.flags.contains(MapFlags::WRITE) || mapping.range.is_empty() {
            return Ok(());
        }
        let Range { start, end } = mapping.range;
        if let Some(stand_in) = &mapping.stand_in {
            return self.copy_buffer(stand_in, start % ALIGNMENT, &mapping.buffer, start, end - start);
        }
        mapping.buffer.lock().define(start..end);
        mapping.buffer.touch();
        Ok(())
    }

    /// Waits until the GPU has written the storage, and with `and_reads` until it has read it too.
    pub(super) fn wait_for_storage(&mut self, storage: &Arc<Storage>, and_reads: bool) -> Result<()> {
        if self.batch.find(storage).is_some_and(|slot| and_reads || self.batch.is_written(slot)) {
            self.flush()?;
        }
        self.stall(if and_reads { storage.usage.last_use() } else { storage.usage.last_write() })
    }
}
