//! Making, binding and deleting buffers.

use std::rc::Rc;

use verglas_vulkan::Slice;

use super::{Buffer, Target, for_binding};
use crate::names::{is_same, unbind};
use crate::prelude::*;

/// An indexed binding point.
#[derive(Clone, Default)]
pub(crate) struct Binding {
    pub buffer: Option<Object<Buffer>>,
    pub offset: u64,
    /// 0 for all that the buffer has after `offset` when it is used.
    pub size: u64,
}

impl Binding {
    /// Lets go of a buffer that is being deleted.
    pub fn detach(&mut self, buffer: &Object<Buffer>) {
        if self.buffer.as_ref().is_some_and(|bound| Rc::ptr_eq(bound, buffer)) {
            *self = Self::default();
        }
    }

    /// The bound bytes that the buffer really has, if any.
    pub fn slice(&self) -> Option<Slice> {
        let buffer = self.buffer.as_ref()?.borrow();
        let rest = buffer.size.checked_sub(self.offset).filter(|&rest| rest > 0)?;
        let size = if self.size == 0 { rest } else { self.size.min(rest) };
        Some(buffer.storage.as_ref()?.slice(self.offset, size))
    }
}

#[inline]
pub(crate) fn bound(ctx: &Context, target: Target) -> Option<&Object<Buffer>> {
    ctx.buffer.bound(target)
}

/// Returns what was bound before.
#[inline]
pub(crate) fn set_bound(
    ctx: &mut Context,
    target: Target,
    buffer: Option<Object<Buffer>>,
) -> Option<Object<Buffer>> {
    let slot = &mut ctx.buffer.bound[target as usize];
    if target == Target::ElementArray && !is_same(slot, &buffer) {
        ctx.dirty |= Dirty::INDEX_BUFFER;
    }
    std::mem::replace(slot, buffer)
}

pub fn generate(ctx: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    ctx.shared.buffers.borrow_mut().generate(count, names)
}

pub fn create(ctx: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    ctx.shared.buffers.borrow_mut().create(count, names, Buffer::new)
}

pub fn is_buffer(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.shared.buffers.borrow().get(name).is_some())
}

/// Frees `name` and takes its buffer off this topic's bindings. Returns it, for the topics that also hold buffers.
pub(crate) fn remove(ctx: &mut Context, name: u32) -> Option<Object<Buffer>> {
    let buffer = ctx.shared.buffers.borrow_mut().remove(name)?;
    let state = &mut ctx.buffer;
    state.bound.iter_mut().for_each(|slot| unbind(slot, &buffer));
    for binding in [&mut state.uniform, &mut state.storage, &mut state.atomic].into_iter().flatten() {
        binding.detach(&buffer);
    }
    ctx.dirty |= Dirty::INDEX_BUFFER | Dirty::SHADER_BUFFERS;
    Some(buffer)
}

#[inline]
pub fn bind(ctx: &mut Context, target: Target, name: u32) -> Result<()> {
    let buffer = for_binding(ctx, name, ctx.is_core())?;
    set_bound(ctx, target, buffer);
    Ok(())
}
