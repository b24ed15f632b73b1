//! Large writes and reads of a buffer, and reads that must wait, done so that the share group's other contexts carry on.

use std::ops::Range;

use verglas_vulkan::Buffer as Storage;

use crate::prelude::*;

/// The lock is held for the copy of one piece at a time.
const PIECE_BYTES: usize = 1 << 20;

/// Whether a write of this data should go through [`write()`].
#[inline]
pub(super) fn is_long(ctx: &Context, data: Address, size: usize) -> bool {
    size > 2 * PIECE_BYTES && !data.is_null() && tail::is_wanted(ctx)
}

/// Client memory is read without the lock, since it may be a mapped file that has yet to come from the disk.
pub(super) fn write(
    ctx: &mut Context,
    storage: Storage,
    offset: u64,
    data: Address,
    size: usize,
) -> Result<()> {
    // If the other contexts have gone meanwhile, the rest is written at once.
    if !tail::is_wanted(ctx) {
        return Ok(ctx.gpu.write_buffer(&storage, offset, data.bytes(size)?)?);
    }
    let length = size.min(PIECE_BYTES);
    tail::leave(
        ctx,
        move || data.bytes(length).map(<[u8]>::to_vec),
        move |ctx, piece| {
            ctx.gpu.write_buffer(&storage, offset, &piece?)?;
            match size - length {
                0 => Ok(()),
                rest => write(ctx, storage, offset + length as u64, data.advanced(length), rest),
            }
        },
    )
}

/// As [`write()`], in the other direction. It fills the `rest` of `data`, which starts at `offset` in the buffer.
pub(super) fn read(
    ctx: &mut Context,
    storage: Storage,
    offset: u64,
    mut data: AddressMut,
    rest: Range<usize>,
) -> Result<()> {
    let start = offset + rest.start as u64;
    if !is_long(ctx, data.into(), rest.len()) {
        let out = &mut data.bytes(rest.end)?[rest.start..];
        return Ok(ctx
            .gpu
            .read_buffer(&storage, start, rest.len() as u64, |bytes| out.copy_from_slice(bytes))?);
    }
    let piece = ctx.gpu.read_buffer(&storage, start, PIECE_BYTES as u64, <[u8]>::to_vec)?;
    let next = rest.start + PIECE_BYTES;
    tail::leave(
        ctx,
        move || data.bytes(next).map(|out| out[rest.start..].copy_from_slice(&piece)),
        move |ctx, copied| {
            copied?;
            read(ctx, storage, offset, data, next..rest.end)
        },
    )
}

/// Makes the handler give up until the GPU has written `storage`.
pub(super) fn await_writes(ctx: &mut Context, storage: &Storage) -> Result<()> {
    if tail::is_wanted(ctx)
        && let Some(fence) = ctx.gpu.pending_write(storage)?
    {
        return Err(tail::retry_after_fence(ctx, fence));
    }
    Ok(())
}
