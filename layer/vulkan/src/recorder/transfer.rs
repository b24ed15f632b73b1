//! Transfers, which go before the open pass where they can.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::Recorder;
use crate::access::Access;
use crate::batch::{End, Transfer};
use crate::buffer::Storage;

impl Recorder {
    pub(super) fn copy_storage(&mut self, src: &Arc<Storage>, from: Range<u64>, dst: &Arc<Storage>, to: u64) {
        let (copy, from, to) = self.describe_copy(src, from, dst, to);
        self.transfer(copy, Some(from), to);
    }

    /// The same, for bytes that the caller knows the open pass not to have touched.
    pub(super) fn copy_before_pass(
        &mut self,
        src: &Arc<Storage>,
        from: Range<u64>,
        dst: &Arc<Storage>,
        to: u64,
    ) {
        let (copy, from, to) = self.describe_copy(src, from, dst, to);
        self.counters.commands += 1;
        self.batch.transfer(copy, Some(from), to);
    }

    fn describe_copy(
        &mut self,
        src: &Arc<Storage>,
        from: Range<u64>,
        dst: &Arc<Storage>,
        to: u64,
    ) -> (Transfer, End<'static>, End<'static>) {
        let copy = vk::BufferCopy { src_offset: from.start, dst_offset: to, size: from.end - from.start };
        let (from, to) =
            (End::Bytes(self.batch.hold(src), from), End::Bytes(self.batch.hold(dst), to..to + copy.size));
        (Transfer::CopyBuffer { src: src.raw, dst: dst.raw, copy }, from, to)
    }

    /// `range` is of whole words.
    pub(super) fn fill_storage(&mut self, storage: &Arc<Storage>, range: Range<u64>, word: u32) {
        let fill = Transfer::FillBuffer {
            dst: storage.raw,
            offset: range.start,
            size: range.end - range.start,
            word,
        };
        let to = End::Bytes(self.batch.hold(storage), range);
        self.transfer(fill, None, to);
    }

    /// Goes before the open pass, unless that writes the source or uses the destination.
    pub(super) fn transfer(&mut self, transfer: Transfer, src: Option<End>, dst: End) {
        let changes = Access::WRITES | Access::PATCHED;
        let reads_pass = src.as_ref().is_some_and(|src| self.batch.pass_access(src).intersects(changes));
        let must_follow = match dst {
            // Work on an image takes long enough to matter to a timer that has started within the pass.
            End::Texels(image, ..) => {
                self.batch.pass.as_ref().is_some_and(|pass| pass.is_timed)
                    || self.loops.has_snapshot_of(image)
            }
            End::Bytes(..) => false,
        };
        if reads_pass || must_follow || !self.batch.pass_access(&dst).is_empty() {
            self.end_pass();
        }
        self.counters.commands += 1;
        self.batch.transfer(transfer, src, dst);
    }
}
