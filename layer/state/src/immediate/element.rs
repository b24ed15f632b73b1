//! `glArrayElement`: one vertex from the arrays, read on the CPU.

use crate::prelude::*;
use crate::vertex::{Slot, Words};

/// Element `index` of the array of `slot`. Past the end of a buffer it is zeros.
pub(crate) fn read_element(ctx: &mut Context, slot: Slot, index: u32) -> Result<Words> {
    let (attribute, binding) = ctx.vertex.array.source(slot);
    let index = if binding.divisor == 0 { index } else { 0 };
    let offset = u64::from(index) * u64::from(binding.stride) + u64::from(attribute.relative_offset);
    let (format, size) = (attribute.format, attribute.format.size());
    let Some(buffer) = &binding.buffer else {
        if binding.start.is_null() {
            return Ok(ctx.vertex.current.words[slot.index()]);
        }
        return Ok(format.decode(binding.start.advanced(offset as usize).bytes(size as usize)?, false));
    };
    let (buffer, offset) = (buffer.borrow(), offset.saturating_add(binding.start.offset() as u64));
    ensure!(
        !buffer.is_in_use_by_map(),
        InvalidOperation,
        "buffer {} holds a vertex array and is mapped",
        buffer.name
    );
    match &buffer.storage {
        Some(storage) if offset.saturating_add(size.into()) <= buffer.size => {
            Ok(ctx.gpu.read_buffer(storage, offset, size.into(), |bytes| format.decode(bytes, false))?)
        }
        _ => Ok([0; 4]),
    }
}

pub(crate) fn emit_element(ctx: &mut Context, index: u32) -> Result<()> {
    let positions = Slot::POSITION.bit() | Slot::generic(0).bit();
    for slot in Slot::each(u64::from(ctx.vertex.array.enabled) & !positions) {
        let words = read_element(ctx, slot, index)?;
        super::set_words(ctx, slot, words)?;
    }
    let Some(slot) = ctx.vertex.array.position_slot() else { return Ok(()) };
    let words = read_element(ctx, slot, index)?;
    super::set_words(ctx, Slot::POSITION, words)
}

pub fn array_element(ctx: &mut Context, index: i32) -> Result<()> {
    if ctx.vertex.restart.index(u32::MAX) != Some(index as u32) {
        return emit_element(ctx, non_negative("i", index)?);
    }
    if ctx.is_compiling() {
        return crate::list::record(ctx, verglas_abi::Command::PrimitiveRestartNV, Box::new(super::restart));
    }
    super::restart(ctx)
}
