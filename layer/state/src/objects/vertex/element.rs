//! Reading the vertex arrays on the CPU.

use super::{Slot, Words};
use crate::prelude::*;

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

/// Calls `visit` with each attribute that the enabled arrays give vertex `index`. The position comes last, as
/// `glArrayElement` has it (GL 4.6 compatibility, section 10.8).
pub(crate) fn each_attribute(
    ctx: &mut Context,
    index: u32,
    mut visit: impl FnMut(&mut Context, Slot, Words) -> Result<()>,
) -> Result<()> {
    for slot in Slot::each(ctx.vertex.array.slots_besides_position()) {
        let words = read_element(ctx, slot, index)?;
        visit(ctx, slot, words)?;
    }
    let Some(slot) = ctx.vertex.array.position_slot() else { return Ok(()) };
    let words = read_element(ctx, slot, index)?;
    visit(ctx, Slot::POSITION, words)
}
