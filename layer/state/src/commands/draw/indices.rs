//! Reading a draw's indices on the CPU.

use std::ops::RangeInclusive;

use crate::commands::primitive::IndexType;
use crate::objects::vertex;
use crate::prelude::*;

/// Copies indices to the stream ring and returns the number of the first. All of the ring's buffer is bound,
/// so that the next draw finds it bound already.
pub(super) fn stream(ctx: &mut Context, bytes: &[u8], ty: IndexType) -> Result<u32> {
    let slice = ctx.gpu.stream_elements(bytes.len(), 4, |out| out.copy_from_slice(bytes))?;
    ctx.gpu.set_index_buffer(&slice.buffer, 0, ty.into());
    Ok((slice.offset >> ty.shift()) as u32)
}

/// Where a draw's indices are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Indices {
    pub ty: IndexType,
    /// An offset into the element array buffer, or with none, client memory.
    pub start: Address,
}

impl Indices {
    pub fn restart(self, ctx: &Context) -> Option<u32> {
        ctx.vertex.restart.index(self.ty.highest())
    }

    #[inline]
    pub fn is_aligned(self) -> bool {
        self.start.offset() & ((1 << self.ty.shift()) - 1) == 0
    }

    pub fn bytes(self, count: u32) -> usize {
        (count as usize).saturating_mul(1 << self.ty.shift())
    }

    /// Runs `user` on the bytes of `count` indices, or of as many as the buffer has.
    fn with_bytes(self, ctx: &mut Context, count: u32, user: impl FnOnce(&[u8])) -> Result<()> {
        let Some(buffer) = vertex::index_buffer(ctx).cloned() else {
            user(self.start.bytes(self.bytes(count))?);
            return Ok(());
        };
        let (buffer, offset) = (buffer.borrow(), self.start.offset() as u64);
        let size = buffer.size.saturating_sub(offset).min(self.bytes(count) as u64);
        match &buffer.storage {
            Some(storage) if size > 0 => Ok(ctx.gpu.read_buffer_often(storage, offset, size, user)?),
            _ => Ok(()),
        }
    }

    /// Replaces the contents of `out` with the indices.
    pub fn read(self, ctx: &mut Context, count: u32, out: &mut Vec<u32>) -> Result<()> {
        out.clear();
        self.with_bytes(ctx, count, |bytes| self.ty.each(bytes, |index| out.push(index)))
    }

    /// The lowest and the highest index, restarts aside. It is empty if there are none.
    pub fn bounds(self, ctx: &mut Context, count: u32) -> Result<RangeInclusive<u32>> {
        let restart = self.restart(ctx);
        let (mut lowest, mut highest) = (u32::MAX, 0);
        let mut widen = |index: u32| (lowest, highest) = (lowest.min(index), highest.max(index));
        self.with_bytes(ctx, count, |bytes| match restart {
            // Apart from the other case, so that it vectorizes.
            None => self.ty.each(bytes, widen),
            Some(restart) => self.ty.each(bytes, |index| {
                if index != restart {
                    widen(index);
                }
            }),
        })?;
        Ok(lowest..=highest)
    }
}
