//! Updates of a buffer that the open pass reads, which cost neither a copy of the buffer nor a new pass.
//!
//! The first such update has the buffer *watched*: for a while, draws note which of its bytes they read. An
//! update of other bytes is then copied in before the pass. One of bytes that the pass has read is a *patch*. It
//! is copied in after the pass, and until then `redirect` shows it to the draws that read those bytes.

use std::ops::Range;
use std::sync::Arc;

use rangemap::{RangeMap, RangeSet};

use super::redirect::{Assembled, Assembly};
use super::{Dirty, Recorder};
use crate::batch::End;
use crate::buffer::Storage;
use crate::{Buffer, Slice};

/// Each draw looks for its buffers among the watched ones.
const MOST_WATCHED: usize = 16;
/// How many submissions a buffer is watched for after the last update that needed it.
const WATCH_LIFETIME: u64 = 16;

/// Where the bytes of a patch are staged. Neighbours that were staged in a row are equal, and so are one patch.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Source {
    pub buffer: Buffer,
    /// Added to an offset in the watched buffer, it wraps round to the one in this.
    shift: u64,
}

impl Source {
    pub fn bytes(&self, patched: &Range<u64>) -> Range<u64> {
        patched.start.wrapping_add(self.shift)..patched.end.wrapping_add(self.shift)
    }
}

pub(super) struct Watch {
    pub buffer: Buffer,
    pub storage: Arc<Storage>,
    /// What the open pass has read of the storage.
    pub reads: RangeSet<u64>,
    pub patches: RangeMap<u64, Source>,
    /// Copies that show the buffer as it is now.
    pub assembled: Vec<Assembled>,
    last_needed: u64,
}

#[derive(Default)]
pub(super) struct Updates {
    pub watches: Vec<Watch>,
    pub assembly: Assembly,
}

impl Updates {
    #[inline]
    pub fn is_watching(&self) -> bool {
        !self.watches.is_empty()
    }

    /// The index of the watch on a buffer's current storage.
    #[inline]
    pub fn find(&self, buffer: &Buffer) -> Option<usize> {
        self.watches.iter().position(|watch| Arc::as_ptr(&watch.storage).addr() == buffer.storage_address())
    }

    pub fn age(&mut self, submissions: u64) {
        self.watches.retain(|watch| submissions - watch.last_needed < WATCH_LIFETIME);
        if self.watches.is_empty() {
            self.assembly = Assembly::default();
        }
    }
}

impl Recorder {
    /// Copies staged bytes to `offset` in `storage`, which is `buffer`'s.
    pub(super) fn update(&mut self, buffer: &Buffer, storage: &Arc<Storage>, offset: u64, staged: Slice) {
        let (range, from) = (offset..offset + staged.size, staged.offset..staged.offset + staged.size);
        let slot = self.batch.hold(storage);
        let access = self.batch.pass_access(&End::Bytes(slot, range.clone()));
        let is_only_read = !access.is_empty() && !access.writes();
        let Some(index) = is_only_read.then(|| self.watch(buffer, storage)).flatten() else {
            return self.copy_storage(&staged.buffer.storage(), from, storage, offset);
        };
        let watch = &mut self.updates.watches[index];
        watch.assembled.clear();
        if !watch.reads.overlaps(&range) && !watch.patches.overlaps(&range) {
            return self.copy_before_pass(&staged.buffer.storage(), from, storage, offset);
        }
        let shift = staged.offset.wrapping_sub(offset);
        watch.patches.insert(range, Source { buffer: staged.buffer, shift });
        self.batch.defer_write(slot);
    }

    /// The index of the watch on storage that the open pass reads, if there is room for one.
    fn watch(&mut self, buffer: &Buffer, storage: &Arc<Storage>) -> Option<usize> {
        let (watches, last_needed) = (&mut self.updates.watches, self.counters.submits);
        if let Some(index) = watches.iter().position(|watch| Arc::ptr_eq(&watch.storage, storage)) {
            watches[index].last_needed = last_needed;
            return Some(index);
        }
        if watches.len() == MOST_WATCHED {
            let idle = watches.iter().enumerate().filter(|(_, watch)| watch.patches.is_empty());
            watches.swap_remove(idle.min_by_key(|(_, watch)| watch.last_needed)?.0);
        }
        // Nothing is known of what the draws so far have read.
        let reads = RangeSet::from_iter(std::iter::once(0..storage.size));
        let (buffer, storage, patches) = (buffer.clone(), storage.clone(), RangeMap::new());
        watches.push(Watch { buffer, storage, reads, patches, assembled: Vec::new(), last_needed });
        self.dirty |= Dirty::EMULATION;
        Some(watches.len() - 1)
    }

    /// Copies in the patches of the pass that has just ended.
    pub(super) fn apply_patches(&mut self) {
        self.updates.assembly.used = 0;
        for mut watch in std::mem::take(&mut self.updates.watches) {
            for (range, source) in std::mem::take(&mut watch.patches) {
                self.copy_storage(
                    &source.buffer.storage(),
                    source.bytes(&range),
                    &watch.storage,
                    range.start,
                );
            }
            watch.reads.clear();
            watch.assembled.clear();
            // The watch follows a buffer that has been renamed. Renaming may itself end the pass, with the buffer
            // locked, and then the next pass's end catches up.
            if self.updates.watches.iter().all(|other| other.buffer != watch.buffer) {
                watch.storage = watch.buffer.storage_unless_locked().unwrap_or(watch.storage);
                self.updates.watches.push(watch);
            }
        }
    }
}
