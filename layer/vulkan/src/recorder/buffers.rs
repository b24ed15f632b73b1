//! Making, writing, filling and copying buffers, none of which waits for the GPU.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::MutexGuard;

use super::{Dirty, Recorder};
use crate::buffer::{Contents, FEW_BYTES, Interest, Shadow, Storage, hull, length, overlap};
use crate::memory::Placement;
use crate::usage::Blank;
use crate::{Buffer, BufferUsage, Error, Result};

/// The least that a rename counts towards a batch's size, so that storage comes back before its spares run out.
const RENAME_BYTES: u64 = 16 << 10;
/// A smaller fill is left to the CPU, which may rename the buffer and so spare a render pass.
const LEAST_GPU_FILL: u64 = 64 << 10;

/// How the CPU's write gets into a buffer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Route {
    InPlace,
    /// Into other storage, to which the rest of this range is carried over.
    Renamed(Range<u64>),
    /// By a copy on the GPU.
    Staged,
}

impl Route {
    /// `shadow` is one that has been taken out of `contents`.
    pub fn choose(buffer: &Buffer, contents: &Contents, range: &Range<u64>, shadow: Option<&Shadow>) -> Self {
        let (storage, live) = (&contents.storage, contents.live(buffer));
        if !overlap(&live, range) || !storage.is_busy() {
            return if storage.is_mappable() { Self::InPlace } else { Self::Staged };
        }
        let whole = hull(&live, range);
        let kept = length(&whole) - length(range);
        // A shadow lacks no pending write: it has those of the CPU, and those of the GPU drop it.
        let can_keep = || shadow.is_some() || (storage.is_readable() && !storage.is_being_written());
        let is_cheap = kept == 0 || (kept <= FEW_BYTES.max(length(range)) && can_keep());
        if is_cheap && contents.maps == 0 { Self::Renamed(whole) } else { Self::Staged }
    }
}

/// Storage that a buffer is about to get.
struct Replacement {
    storage: Arc<Storage>,
    initialized: Range<u64>,
}

impl Recorder {
    /// Zeroed. A size of 0 is fine.
    pub fn create_buffer(&mut self, size: u64, usage: BufferUsage) -> Result<Buffer> {
        let storage = self.allocate(|device| Storage::new(device, size, usage))?;
        Ok(self.name_storage(storage, size, usage.into(), 0))
    }

    pub fn create_buffer_with(&mut self, data: &[u8], usage: BufferUsage) -> Result<Buffer> {
        self.specify_buffer(None, data.len() as u64, Some(data), usage)
    }

    /// Makes a buffer that holds `data`, which must be `size` bytes, or zeros. If it takes the place of a
    /// `former` one that the CPU has read, it is kept ready for reading too.
    pub fn specify_buffer(
        &mut self,
        former: Option<&Buffer>,
        size: u64,
        data: Option<&[u8]>,
        usage: BufferUsage,
    ) -> Result<Buffer> {
        if data.is_some_and(|data| data.len() as u64 != size) {
            return Err(Error::OutOfBounds);
        }
        let storage = self.allocate_or_submit(|device| Storage::new(device, size, usage))?;
        let buffer = self.name_storage(storage, size, usage.into(), data.map_or(0, |_| size));
        if let Some(interest) = former.map(|former| former.contents().shadowing.interest)
            && interest != Interest::Unknown
        {
            buffer.contents().shadowing.interest = interest;
        }
        self.write_buffer(&buffer, 0, data.unwrap_or_default())?;
        Ok(buffer)
    }

    /// Makes a buffer of new storage, whose first `covered` bytes the caller is about to write.
    fn name_storage(
        &mut self,
        storage: Arc<Storage>,
        size: u64,
        placement: Placement,
        covered: u64,
    ) -> Buffer {
        let initialized = self.start_zeroing(&storage, covered);
        let buffer = Buffer::new(storage, size, placement);
        let mut contents = buffer.contents();
        contents.initialized = initialized;
        if placement == Placement::Readback && !contents.storage.is_cached() {
            contents.shadowing.interest = Interest::Read;
        }
        drop(contents);
        buffer
    }

    /// Has the GPU zero new storage past its first `covered` bytes before its first use, unless the CPU can do
    /// that. Returns the range that needs no more care.
    fn start_zeroing(&mut self, storage: &Arc<Storage>, covered: u64) -> Range<u64> {
        self.batch.bytes += storage.size;
        if storage.is_mappable() {
            return 0..0;
        }
        let rest = covered / 4 * 4..storage.size;
        if !rest.is_empty() && !storage.discard_pages(rest.clone()) {
            *storage.usage.blank.lock() = Some(Blank { buffer: storage.raw, bytes: rest });
        }
        0..storage.size
    }

    /// To respecify a buffer at the same size, write all of it or invalidate it: that is much cheaper than
    /// a new buffer.
    pub fn write_buffer(&mut self, buffer: &Buffer, offset: u64, data: &[u8]) -> Result<()> {
        self.uploaded += data.len() as u64;
        self.overwrite(buffer, buffer.range(offset, data.len() as u64)?, |bytes| bytes.copy_from_slice(data))
    }

    /// Repeats `pattern`, of any length.
    pub fn fill_buffer(&mut self, buffer: &Buffer, offset: u64, size: u64, pattern: &[u8]) -> Result<()> {
        let pattern = if pattern.is_empty() { &[0] } else { pattern };
        let range = buffer.range(offset, size)?;
        if size >= LEAST_GPU_FILL && self.fill_on_gpu(buffer, &range, pattern) {
            return Ok(());
        }
        self.overwrite(buffer, range, |bytes| match pattern {
            [first, rest @ ..] if rest.iter().all(|byte| byte == first) => bytes.fill(*first),
            _ => {
                bytes.chunks_mut(pattern.len()).for_each(|part| part.copy_from_slice(&pattern[..part.len()]))
            }
        })
    }

    /// Returns false unless the pattern is one word over and over, and would otherwise have to be staged.
    fn fill_on_gpu(&mut self, buffer: &Buffer, range: &Range<u64>, pattern: &[u8]) -> bool {
        let word: [u8; 4] = std::array::from_fn(|index| pattern[index % pattern.len()]);
        let repeats = (0..4 * pattern.len()).all(|index| pattern[index % pattern.len()] == word[index % 4]);
        let mut contents = buffer.contents();
        let is_staged =
            !contents.storage.is_mappable() || Route::choose(buffer, &contents, range, None) == Route::Staged;
        // Only a write by the CPU keeps the shadow of a buffer that is read.
        let is_read = contents.shadowing.interest == Interest::Read && !buffer.is_volatile();
        if !repeats || !is_staged || is_read || !(range.start | range.end).is_multiple_of(4) {
            return false;
        }
        contents.define(range.clone());
        contents.staged = hull(&contents.staged, range);
        drop(contents);
        buffer.touch();
        self.fill_storage(&buffer.storage(), range.clone(), u32::from_ne_bytes(word));
        true
    }

    /// The contents are no longer needed.
    pub fn invalidate_buffer(&mut self, buffer: &Buffer) -> Result<()> {
        self.limit_batch()?;
        let mut contents = buffer.contents();
        if contents.maps > 0 || contents.live(buffer).is_empty() {
            return Ok(());
        }
        if contents.storage.is_busy() {
            let replacement = self.replacement(buffer, &mut contents, 0)?;
            self.rename(buffer, &mut contents, replacement);
        }
        contents.defined = 0..0;
        if let Some(shadow) = contents.shadow(buffer).filter(|_| !buffer.is_volatile()) {
            shadow.follow(0);
        }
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
        self.limit_batch()?;
        if src == dst && overlap(&from, &to) {
            let between = self.create_buffer(size, BufferUsage::Static)?;
            self.copy_buffer(src, src_offset, &between, 0, size)?;
            return self.copy_buffer(&between, 0, dst, dst_offset, size);
        }
        dst.lock().define(to);
        dst.touch();
        self.copy_storage(&src.storage(), from, &dst.storage(), dst_offset);
        Ok(())
    }

    /// Replaces a range, in the buffer and in its shadow.
    fn overwrite(&mut self, buffer: &Buffer, range: Range<u64>, fill: impl FnOnce(&mut [u8])) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        self.limit_batch()?;
        let contents = buffer.contents();
        let route = Route::choose(buffer, &contents, &range, None);
        self.overwrite_by(buffer, contents, range, route, fill)
    }

    /// The same, given the route that the write would take with no shadow.
    pub(super) fn overwrite_by(
        &mut self,
        buffer: &Buffer,
        mut contents: MutexGuard<Contents>,
        range: Range<u64>,
        route: Route,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        let Some(mut shadow) = contents.take_shadow(buffer, &range, route == Route::Staged) else {
            return self.deliver_keeping(buffer, contents, range, route, fill);
        };
        fill(shadow.bytes.get_mut(range.clone()));
        self.deliver_shadow(buffer, contents, range, route, &mut shadow)?;
        buffer.contents().restore_shadow(buffer, shadow);
        Ok(())
    }

    /// Copies a range of a shadow to its buffer. `route` is the one that it would take with no shadow.
    pub(super) fn deliver_shadow(
        &mut self,
        buffer: &Buffer,
        contents: MutexGuard<Contents>,
        range: Range<u64>,
        route: Route,
        shadow: &mut Shadow,
    ) -> Result<()> {
        let was_staged = route == Route::Staged;
        let route = if was_staged { Route::choose(buffer, &contents, &range, Some(shadow)) } else { route };
        let whole = if let Route::Renamed(whole) = &route { whole.clone() } else { range.clone() };
        if was_staged && whole != range {
            shadow.note_read();
        }
        self.deliver(buffer, contents, whole.clone(), &route, |bytes| {
            bytes.copy_from_slice(shadow.bytes.get(whole))
        })?;
        shadow.follow(length(&range));
        Ok(())
    }

    /// Writes a range of a buffer that has no shadow. A rename carries bytes over from the old storage.
    pub(super) fn deliver_keeping(
        &mut self,
        buffer: &Buffer,
        contents: MutexGuard<Contents>,
        range: Range<u64>,
        route: Route,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        let whole = match &route {
            Route::Renamed(whole) if *whole != range => whole.clone(),
            _ => return self.deliver(buffer, contents, range, &route, fill),
        };
        let old = contents.storage.clone();
        self.deliver(buffer, contents, whole.clone(), &route, |bytes| {
            let (head, rest) = bytes.split_at_mut((range.start - whole.start) as usize);
            let (middle, tail) = rest.split_at_mut(length(&range) as usize);
            old.read(whole.start..range.start, |kept| head.copy_from_slice(kept));
            fill(middle);
            old.read(range.end..whole.end, |kept| tail.copy_from_slice(kept));
        })
    }

    /// Writes `range`, which in a rename is all that the new storage gets. Counts as one change of the buffer.
    fn deliver(
        &mut self,
        buffer: &Buffer,
        mut contents: MutexGuard<Contents>,
        range: Range<u64>,
        route: &Route,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        let replacement = match route {
            Route::InPlace => None,
            Route::Staged => return self.stage_into(buffer, contents, None, range, fill),
            Route::Renamed(_) => {
                Some(self.replacement(buffer, &mut contents, if range.start == 0 { range.end } else { 0 })?)
            }
        };
        if let Some(replacement) = replacement {
            if !replacement.storage.is_mappable() {
                return self.stage_into(buffer, contents, Some(replacement), range, fill);
            }
            self.rename(buffer, &mut contents, replacement);
        }
        contents.write(range, fill);
        buffer.touch();
        Ok(())
    }

    /// The one way in which the CPU's bytes reach a buffer by a copy on the GPU.
    fn stage_into(
        &mut self,
        buffer: &Buffer,
        mut contents: MutexGuard<Contents>,
        replacement: Option<Replacement>,
        range: Range<u64>,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        // Staging may submit, and may fail, in which case the buffer is left as it was.
        let staged = MutexGuard::unlocked(&mut contents, || self.stage(length(&range), 4, fill))?;
        if let Some(replacement) = replacement {
            self.rename(buffer, &mut contents, replacement);
        }
        contents.defined = hull(&contents.defined, &range);
        contents.staged = hull(&contents.staged, &range);
        buffer.touch();
        let storage = contents.settled().clone();
        drop(contents);
        self.update(buffer, &storage, range.start, staged);
        Ok(())
    }

    /// Storage that is not in use, whose first `covered` bytes the caller is about to write. A spare holds the
    /// buffer's own earlier contents, and so needs no zeroing.
    fn replacement(&mut self, buffer: &Buffer, contents: &mut Contents, covered: u64) -> Result<Replacement> {
        if let Some(storage) = contents.spares.take(&self.device) {
            self.batch.bytes += storage.size;
            return Ok(Replacement { initialized: 0..storage.size, storage });
        }
        let storage = self.allocate(|device| Storage::new(device, buffer.size(), buffer.0.placement))?;
        Ok(Replacement { initialized: self.start_zeroing(&storage, covered), storage })
    }

    fn rename(&mut self, buffer: &Buffer, contents: &mut Contents, replacement: Replacement) {
        self.batch.bytes += RENAME_BYTES.saturating_sub(replacement.storage.size);
        if self.feedback.as_ref().is_some_and(|capture| capture.writes(buffer)) {
            self.end_pass();
        }
        buffer.replace_storage(contents, replacement.storage, replacement.initialized);
        self.dirty |= Dirty::BUFFERS;
        self.bindings.vertex_dirty = !0;
    }
}
