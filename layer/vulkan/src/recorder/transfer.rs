//! Transfers, which go before the open pass where they can.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::Recorder;
use super::batch::Slot;
use crate::buffer::Storage;

impl Recorder {
    pub(super) fn copy_storage(&mut self, src: &Arc<Storage>, from: Range<u64>, dst: &Arc<Storage>, to: u64) {
        let (src_slot, dst_slot) = (self.batch.hold(src), self.batch.hold(dst));
        let commands = self.transfer(Some(src_slot), dst_slot);
        let copy = vk::BufferCopy { src_offset: from.start, dst_offset: to, size: from.end - from.start };
        record!(self, commands, cmd_copy_buffer(src.raw, dst.raw, &[copy]));
    }

    /// `range` is of whole words.
    pub(super) fn fill_storage(&mut self, storage: &Arc<Storage>, range: Range<u64>, word: u32) {
        let slot = self.batch.hold(storage);
        let commands = self.transfer(None, slot);
        record!(self, commands, cmd_fill_buffer(storage.raw, range.start, range.end - range.start, word));
    }

    /// Makes way for a transfer, in the prelude if it can go there.
    pub(super) fn transfer(&mut self, src: Option<Slot>, dst: Slot) -> vk::CommandBuffer {
        let hoisted = self.batch.can_hoist(src, dst);
        if !hoisted {
            self.end_pass();
        }
        self.batch.transfer(hoisted, src, Some(dst))
    }
}
