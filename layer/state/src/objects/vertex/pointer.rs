//! The commands that describe arrays.

use super::format::{Class, Format, Type};
use super::object::{Which, change, with_changeable};
use super::{Attribute, Slot, generic, query};
use crate::limits::MAX_VERTEX_ATTRIBS;
use crate::names::is_same;
use crate::objects::buffer::{self, Buffer};
use crate::prelude::*;

pub(super) const MAX_STRIDE: u32 = 2048;
pub(super) const MAX_RELATIVE_OFFSET: u32 = 2047;

/// The object that a `gl*Pointer` command changes, and the buffer that it reads from.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    /// The bound vertex array object, and the buffer bound to `GL_ARRAY_BUFFER`.
    Bound,
    /// Both by name, in `EXT_direct_state_access`.
    Named { array: u32, buffer: u32 },
}

#[inline]
fn checked_stride(ctx: &Context, stride: i32) -> Result<u32> {
    let stride = non_negative("stride", stride)?;
    let is_limited = stride > MAX_STRIDE && ctx.has_enum(gl::MAX_VERTEX_ATTRIB_STRIDE);
    ensure!(!is_limited, InvalidValue, "stride is {stride}, above {MAX_STRIDE}");
    Ok(stride)
}

/// `glVertexAttribPointer` and every command like it.
#[inline(always)]
pub fn set(
    ctx: &mut Context,
    home: Home,
    slot: Slot,
    class: Class,
    size: i32,
    ty: Type,
    stride: i32,
    pointer: Address,
) -> Result<()> {
    let stride = checked_stride(ctx, stride)?;
    let format = Format::new(ctx, slot, size, ty, class)?;
    let (which, buffer) = match home {
        Home::Bound => (Which::Bound, buffer::bound(ctx, buffer::Target::Array).cloned()),
        Home::Named { array, buffer } => {
            ensure!(buffer == 0 || pointer.offset() as isize >= 0, InvalidValue, "offset is negative");
            (Which::NamedOrNew(array), buffer::for_binding(ctx, buffer, ctx.is_core())?)
        }
    };
    let allows_client_memory = ctx.has_fixed_function() || ctx.vertex.array.name == 0;
    ensure!(
        buffer.is_some() || pointer.is_null() || allows_client_memory,
        InvalidOperation,
        "a vertex array object cannot point at client memory"
    );
    let step = if stride == 0 { format.size() } else { stride };
    let (differs, was_supplied) = with_changeable(ctx, which, |array| {
        let (attribute, binding) = (&mut array.attributes[slot.index()], &mut array.bindings[slot.index()]);
        let was_supplied = attribute.binding == slot && binding.is_set();
        let is_same = (attribute.format, attribute.relative_offset, attribute.binding) == (format, 0, slot)
            && (binding.start.offset(), binding.stride) == (pointer.offset(), step)
            && is_same(&binding.buffer, &buffer);
        *attribute = Attribute { format, relative_offset: 0, binding: slot, stride, pointer };
        (binding.buffer, binding.start, binding.stride) = (buffer, pointer, step);
        Ok((!is_same, was_supplied))
    })?;
    if differs && was_supplied {
        ctx.dirty.mark_arrays(slot.bit());
    } else if differs {
        ctx.dirty |= Dirty::VERTEX_ARRAYS;
    }
    Ok(())
}

/// The same, for the client's active texture coordinate set.
pub fn set_tex_coords(
    ctx: &mut Context,
    home: Home,
    size: i32,
    ty: Type,
    stride: i32,
    pointer: Address,
) -> Result<()> {
    set(
        ctx,
        home,
        Slot::tex_coord(ctx.vertex.client_active_texture),
        Class::Scaled,
        size,
        ty,
        stride,
        pointer,
    )
}

pub fn set_enabled(ctx: &mut Context, which: Which, slot: Slot, on: bool) -> Result<()> {
    let bit = slot.bit() as u32;
    let differs = with_changeable(ctx, which, |array| {
        let enabled = if on { array.enabled | bit } else { array.enabled & !bit };
        Ok(std::mem::replace(&mut array.enabled, enabled) != enabled)
    })?;
    if differs {
        ctx.dirty |= Dirty::VERTEX_ARRAYS;
    }
    Ok(())
}

/// `glEnableVertexArrayEXT`, where `name` is an array or `GL_TEXTUREi`.
pub fn set_named_enabled(ctx: &mut Context, which: Which, name: u32, on: bool) -> Result<()> {
    let slot = query::conventional_array(ctx, name).map_or_else(|| super::tex_coord(name), Ok)?;
    set_enabled(ctx, which, slot, on)
}

/// As [`change`], for the commands that ES refuses on the default object too.
fn change_object(ctx: &mut Context, which: Which, user: impl FnOnce(&mut super::VertexArray)) -> Result<()> {
    let is_missing = which == Which::Bound && ctx.vertex.array.name == 0 && ctx.is_es();
    ensure!(!is_missing, InvalidOperation, "no vertex array object is bound");
    change(ctx, which, |array| {
        user(array);
        Ok(())
    })
}

pub fn set_format(
    ctx: &mut Context,
    which: Which,
    index: u32,
    class: Class,
    size: i32,
    ty: Type,
    offset: u32,
) -> Result<()> {
    let slot = generic(index)?;
    let format = Format::new(ctx, slot, size, ty, class)?;
    ensure!(
        offset <= MAX_RELATIVE_OFFSET,
        InvalidValue,
        "relativeoffset is {offset}, above {MAX_RELATIVE_OFFSET}"
    );
    change_object(ctx, which, |array| {
        let attribute = &mut array.attributes[slot.index()];
        (attribute.format, attribute.relative_offset) = (format, offset);
    })
}

pub fn set_binding(ctx: &mut Context, which: Which, index: u32, binding: u32) -> Result<()> {
    let (slot, binding) = (generic(index)?, generic(binding)?);
    change_object(ctx, which, |array| array.attributes[slot.index()].binding = binding)
}

pub fn set_binding_divisor(ctx: &mut Context, which: Which, binding: u32, divisor: u32) -> Result<()> {
    let binding = generic(binding)?;
    change_object(ctx, which, |array| array.bindings[binding.index()].divisor = divisor)
}

pub fn set_attribute_divisor(ctx: &mut Context, which: Which, index: u32, divisor: u32) -> Result<()> {
    let slot = generic(index)?;
    change(ctx, which, |array| {
        array.attributes[slot.index()].binding = slot;
        array.bindings[slot.index()].divisor = divisor;
        Ok(())
    })
}

#[expect(unsafe_code)]
fn attach(
    ctx: &mut Context,
    which: Which,
    binding: u32,
    buffer: impl FnOnce(&Context) -> Result<Option<Object<Buffer>>>,
    offset: isize,
    stride: i32,
) -> Result<()> {
    let (binding, stride) = (generic(binding)?, checked_stride(ctx, stride)?);
    let offset = non_negative("offset", offset)?;
    // SAFETY: a binding's start is followed only if it has no buffer, and is made null when it loses one.
    let start = unsafe { Address::from_offset(offset) };
    let buffer = buffer(ctx)?;
    // With no buffer the offset must not be taken for an address in client memory.
    let start = if buffer.is_some() { start } else { Address::NULL };
    change_object(ctx, which, |array| {
        let binding = &mut array.bindings[binding.index()];
        (binding.buffer, binding.start, binding.stride) = (buffer, start, stride);
    })
}

pub fn bind_buffer(
    ctx: &mut Context,
    which: Which,
    binding: u32,
    name: u32,
    offset: isize,
    stride: i32,
) -> Result<()> {
    attach(ctx, which, binding, |ctx| buffer::for_binding(ctx, name, !ctx.is_compatibility()), offset, stride)
}

/// A bad element fails alone, and the others are still bound.
pub fn bind_buffers(
    ctx: &mut Context,
    which: Which,
    first: u32,
    count: i32,
    names: In<u32>,
    offsets: In<isize>,
    strides: In<i32>,
) -> Result<()> {
    change_object(ctx, which, |_| ())?;
    let count: u32 = non_negative("count", count)?;
    let fits = first.saturating_add(count) as usize <= MAX_VERTEX_ATTRIBS;
    ensure!(fits, InvalidOperation, "there are {MAX_VERTEX_ATTRIBS} bindings");
    let bind_one = |element: u32| {
        let index = element as usize;
        let (name, offset, stride) = if names.is_null() {
            (0, 0, 16)
        } else {
            (names.at(index)?, offsets.at(index)?, strides.at(index)?)
        };
        let buffer = |ctx: &Context| (name != 0).then(|| buffer::lookup(ctx, name)).transpose();
        attach(ctx, which, first + element, buffer, offset, stride)
    };
    crate::error::first_failure((0..count).map(bind_one))
}

pub fn bind_index_buffer(ctx: &mut Context, which: Which, name: u32) -> Result<()> {
    let buffer = (name != 0).then(|| buffer::lookup(ctx, name)).transpose()?;
    if super::object::with_changeable(ctx, which, |array| Ok(array.name))? == ctx.vertex.array.name {
        buffer::set_bound(ctx, buffer::Target::ElementArray, buffer);
        return Ok(());
    }
    change_object(ctx, which, |array| array.parked_index_buffer = buffer)
}
