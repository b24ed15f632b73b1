//! Writing, filling and copying buffers, none of which waits for the GPU.

use std::ops::Range;
use std::sync::Arc;

use super::{Dirty, Recorder};
use crate::buffer::{Contents, Storage};
use crate::{Buffer, BufferUsage, Result};

/// How many bytes are worth copying on the CPU to rename a busy buffer, rather than break a render pass.
const RENAME_CACHED: u64 = 256 << 10;
const RENAME_UNCACHED: u64 = 1 << 10;
/// The least that a rename counts towards a batch's size, so that storage comes back before its spares run out.
const RENAME_BYTES: u64 = 16 << 10;

impl Recorder {
    /// Zeroed. A size of 0 is fine.
    pub fn create_buffer(&mut self, size: u64, usage: BufferUsage) -> Result<Buffer> {
        let storage = self.new_storage(size, usage, true)?;
        Ok(Buffer::new(storage, size, usage))
    }

    pub fn create_buffer_with(&mut self, data: &[u8], usage: BufferUsage) -> Result<Buffer> {
        let size = data.len() as u64;
        let buffer =
            Buffer::new(self.new_storage(size, usage, !size.is_multiple_of(4) || size == 0)?, size, usage);
        self.write_buffer(&buffer, 0, data)?;
        Ok(buffer)
    }

    fn new_storage(&mut self, size: u64, usage: BufferUsage, zeroed: bool) -> Result<Arc<Storage>> {
        let storage = self.allocate(|device| Storage::new(device, size, usage))?;
        self.batch.bytes += size;
        if zeroed && storage.is_mappable() {
            storage.with_bytes(0..storage.size, |bytes| bytes.fill(0));
        } else if zeroed {
            self.fill_storage(&storage, 0..storage.size, 0);
        }
        Ok(storage)
    }

    /// To respecify a buffer at the same size, write all of it or invalidate it: that is much cheaper than
    /// a new buffer.
    pub fn write_buffer(&mut self, buffer: &Buffer, offset: u64, data: &[u8]) -> Result<()> {
        self.overwrite(buffer, buffer.range(offset, data.len() as u64)?, |bytes| bytes.copy_from_slice(data))
    }

    /// Repeats `pattern`, of any length.
    pub fn fill_buffer(&mut self, buffer: &Buffer, offset: u64, size: u64, pattern: &[u8]) -> Result<()> {
        let pattern = if pattern.is_empty() { &[0] } else { pattern };
        self.overwrite(buffer, buffer.range(offset, size)?, |bytes| match pattern {
            [first, rest @ ..] if rest.iter().all(|byte| byte == first) => bytes.fill(*first),
            _ => {
                bytes.chunks_mut(pattern.len()).for_each(|part| part.copy_from_slice(&pattern[..part.len()]))
            }
        })
    }

    /// The contents are no longer needed.
    pub fn invalidate_buffer(&mut self, buffer: &Buffer) -> Result<()> {
        self.limit_batch()?;
        let mut contents = buffer.lock();
        if contents.maps > 0 || (contents.defined.is_empty() && !buffer.is_volatile()) {
            return Ok(());
        }
        if contents.storage.usage.is_busy(&self.device) {
            self.rename(buffer, &mut contents, true)?;
        }
        contents.defined = 0..0;
        buffer.touch();
        Ok(())
    }

    pub fn copy_buffer(
        &mut self,
        src: &Buffer,
        src_offset: u64,
        dst: &Buffer,
        dst_offset: u64,
        size: u64,
    ) -> Result<()> {
        let (from, to) = (src.range(src_offset, size)?, dst.range(dst_offset, size)?);
        if size == 0 {
            return Ok(());
        }
        if src == dst && from.start < to.end && to.start < from.end {
            let between = self.create_buffer(size, BufferUsage::Static)?;
            self.copy_buffer(src, src_offset, &between, 0, size)?;
            return self.copy_buffer(&between, 0, dst, dst_offset, size);
        }
        dst.lock().define(to);
        dst.touch();
        self.copy_storage(&src.storage(), from, &dst.storage(), dst_offset);
        Ok(())
    }

    /// Replaces a range: in place if that can be done at once, else by a copy on the GPU.
    fn overwrite(&mut self, buffer: &Buffer, range: Range<u64>, fill: impl FnOnce(&mut [u8])) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        self.limit_batch()?;
        let mut contents = buffer.lock();
        if self.make_writable(buffer, &mut contents, &range, false)? {
            contents.storage.with_bytes(range.clone(), fill);
            contents.define(range);
            buffer.touch();
            return Ok(());
        }
        drop(contents);
        let staged = self.stage(range.end - range.start, 4, fill)?;
        self.copy_buffer(&staged.buffer, staged.offset, buffer, range.start, staged.size)
    }

    /// Tries to let the CPU write a range without waiting, renaming the buffer if that is cheap.
    /// With `keep`, the range's own contents must survive.
    pub(super) fn make_writable(
        &mut self,
        buffer: &Buffer,
        contents: &mut Contents,
        range: &Range<u64>,
        keep: bool,
    ) -> Result<bool> {
        let storage = &contents.storage;
        let defined = if buffer.is_volatile() { 0..buffer.size() } else { contents.defined.clone() };
        let unread = !buffer.is_volatile() && !contents.is_defined(range);
        if storage.is_mappable() && (unread || !storage.usage.is_busy(&self.device)) {
            return Ok(true);
        }
        if contents.maps > 0 || !storage.usage.is_busy(&self.device) {
            return Ok(false);
        }
        let kept = match keep {
            true => [defined, 0..0],
            false => [defined.start..defined.end.min(range.start), defined.start.max(range.end)..defined.end],
        };
        let kept = kept.into_iter().filter(|part| !part.is_empty());
        let kept_bytes: u64 = kept.clone().map(|part| part.end - part.start).sum();
        let affordable = if storage.is_cached() { RENAME_CACHED } else { RENAME_UNCACHED };
        if kept_bytes > 0
            && (kept_bytes > affordable || !storage.is_mappable() || self.is_being_written(storage))
        {
            return Ok(false);
        }
        let old = storage.clone();
        let whole = range.end - range.start + kept_bytes >= old.size;
        self.rename(buffer, contents, !whole)?;
        if !contents.storage.is_mappable() {
            if kept_bytes > 0 {
                contents.forget_spares();
                buffer.replace_storage(contents, old);
            }
            return Ok(false);
        }
        for part in kept {
            old.with_bytes(part.clone(), |old| {
                contents.storage.with_bytes(part, |new| new.copy_from_slice(old))
            });
        }
        Ok(true)
    }

    pub(super) fn is_being_written(&self, storage: &Arc<Storage>) -> bool {
        storage.usage.is_being_written(&self.device)
    }

    /// Gives a buffer storage that is not in use. Reused storage holds the buffer's own earlier contents.
    fn rename(&mut self, buffer: &Buffer, contents: &mut Contents, zeroed: bool) -> Result<()> {
        let storage = match contents.take_idle_spare(&self.device) {
            Some(spare) => {
                self.batch.bytes += spare.size;
                spare
            }
            None => self.new_storage(buffer.size(), buffer.0.placement, zeroed)?,
        };
        self.batch.bytes += RENAME_BYTES.saturating_sub(storage.size);
        if self.feedback.as_ref().is_some_and(|capture| capture.writes(buffer)) {
            self.end_pass();
        }
        buffer.replace_storage(contents, storage);
        self.dirty |= Dirty::BUFFERS;
        self.bindings.vertex_dirty = !0;
        Ok(())
    }
}
