//! Making, binding and deleting buffers.

use std::rc::Rc;

use verglas_vulkan::Slice;

use super::{Buffer, Target, for_binding, lookup, map};
use crate::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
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
    /// The bound bytes that the buffer really has, if any.
    pub fn slice(&self) -> Option<Slice> {
        let buffer = self.buffer.as_ref()?.borrow();
        let rest = buffer.size.checked_sub(self.offset).filter(|&rest| rest > 0)?;
        let size = if self.size == 0 { rest } else { self.size.min(rest) };
        Some(buffer.storage.as_ref()?.slice(self.offset, size))
    }
}

/// The part of a buffer to bind.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    Whole,
    From(isize),
    Part(isize, isize),
}

#[inline]
pub(crate) fn bound(ctx: &Context, target: Target) -> Option<&Object<Buffer>> {
    match target {
        Target::ElementArray => ctx.vertex.array.index_buffer.as_ref(),
        _ => ctx.buffer.bound[target as usize].as_ref(),
    }
}

/// Returns what was bound before.
#[inline]
pub(crate) fn set_bound(
    ctx: &mut Context,
    target: Target,
    buffer: Option<Object<Buffer>>,
) -> Option<Object<Buffer>> {
    if target != Target::ElementArray {
        return std::mem::replace(&mut ctx.buffer.bound[target as usize], buffer);
    }
    if !is_same(&ctx.vertex.array.index_buffer, &buffer) {
        ctx.dirty |= Dirty::INDEX_BUFFER;
    }
    std::mem::replace(&mut ctx.vertex.array.index_buffer, buffer)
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

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        let Some(buffer) = ctx.shared.buffers.borrow_mut().remove(name) else { continue };
        ctx.vertex.array.detach(&buffer);
        let state = &mut ctx.buffer;
        state.bound.iter_mut().for_each(|slot| unbind(slot, &buffer));
        let mut feedback = ctx.transform_feedback.bound.borrow_mut();
        let indexed = [&mut state.uniform[..], &mut state.storage, &mut state.atomic, &mut feedback.buffers];
        for binding in indexed.into_iter().flatten() {
            if binding.buffer.as_ref().is_some_and(|bound| Rc::ptr_eq(bound, &buffer)) {
                *binding = Binding::default();
            }
        }
        drop(feedback);
        ctx.dirty |= Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER | Dirty::SHADER_BUFFERS;
        map::release(ctx, &mut buffer.borrow_mut())?;
    }
    Ok(())
}

#[inline]
pub fn bind(ctx: &mut Context, target: Target, name: u32) -> Result<()> {
    let buffer = for_binding(ctx, name, ctx.is_core())?;
    set_bound(ctx, target, buffer);
    Ok(())
}

/// The rules of a target that has indexed binding points. The alignments are powers of two.
pub(super) struct Points {
    pub count: usize,
    pub offset_alignment: u64,
    size_alignment: u64,
}

impl Points {
    #[inline]
    pub fn of(ctx: &Context, target: Target) -> Result<Self> {
        let limits = &ctx.device.limits().core;
        let (count, offset_alignment, size_alignment) = match target {
            Target::Uniform => (ctx.buffer.uniform.len(), limits.min_uniform_buffer_offset_alignment, 1),
            Target::ShaderStorage => {
                (ctx.buffer.storage.len(), limits.min_storage_buffer_offset_alignment, 1)
            }
            Target::AtomicCounter => (ctx.buffer.atomic.len(), 4, 1),
            Target::TransformFeedback => (MAX_TRANSFORM_FEEDBACK_BUFFERS, 4, 4),
            _ => bail!(InvalidEnum, "{} has no indexed binding points", EnumName(target.to_gl())),
        };
        Ok(Self { count, offset_alignment, size_alignment })
    }

    #[inline]
    fn for_change(ctx: &Context, target: Target) -> Result<Self> {
        let is_capturing =
            target == Target::TransformFeedback && ctx.transform_feedback.bound.borrow().is_active();
        ensure!(!is_capturing, InvalidOperation, "transform feedback is active");
        Self::of(ctx, target)
    }

    #[inline]
    fn binding(&self, buffer: Option<Object<Buffer>>, range: Range) -> Result<Binding> {
        let (offset, size) = match range {
            _ if buffer.is_none() => (0, 0),
            Range::Whole => (0, 0),
            Range::From(offset) => (non_negative("offset", offset)?, 0),
            Range::Part(_, size @ ..=0) => bail!(InvalidValue, "size is {size}, and must be positive"),
            Range::Part(offset, size) => (non_negative("offset", offset)?, size as u64),
        };
        let Self { offset_alignment, size_alignment, .. } = *self;
        ensure!(
            offset & (offset_alignment - 1) == 0,
            InvalidValue,
            "offset is not a multiple of {offset_alignment}"
        );
        ensure!(size & (size_alignment - 1) == 0, InvalidValue, "size is not a multiple of {size_alignment}");
        Ok(Binding { buffer, offset, size })
    }
}

/// Runs `user` on a binding point that [`Points`] has vouched for.
#[inline]
pub(super) fn with_point<R>(
    ctx: &mut Context,
    target: Target,
    index: usize,
    user: impl FnOnce(&mut Binding) -> R,
) -> R {
    match target {
        Target::Uniform => user(&mut ctx.buffer.uniform[index]),
        Target::ShaderStorage => user(&mut ctx.buffer.storage[index]),
        Target::AtomicCounter => user(&mut ctx.buffer.atomic[index]),
        _ => user(&mut ctx.transform_feedback.bound.borrow_mut().buffers[index]),
    }
}

#[inline]
pub fn bind_indexed(ctx: &mut Context, target: Target, index: u32, name: u32, range: Range) -> Result<()> {
    let points = Points::for_change(ctx, target)?;
    ensure!(
        (index as usize) < points.count,
        InvalidValue,
        "index is {index}, of {} binding points",
        points.count
    );
    let binding = points.binding(for_binding(ctx, name, ctx.is_core())?, range)?;
    set_bound(ctx, target, binding.buffer.clone());
    with_point(ctx, target, index as usize, |point| *point = binding);
    ctx.rebound.buffer_points.insert(index as usize);
    ctx.dirty |= Dirty::REBOUND;
    Ok(())
}

/// `glBindBuffersBase` and `glBindBuffersRange`. A bad element fails alone, and the others are still bound.
pub fn bind_many(
    ctx: &mut Context,
    target: Target,
    first: u32,
    count: i32,
    names: In<u32>,
    ranges: Option<(In<isize>, In<isize>)>,
) -> Result<()> {
    let points = Points::for_change(ctx, target)?;
    let (first, count): (usize, usize) = (first as usize, non_negative("count", count)?);
    ensure!(
        first.saturating_add(count) <= points.count,
        InvalidOperation,
        "there are {} binding points",
        points.count
    );
    ctx.dirty |= Dirty::SHADER_BUFFERS;
    let bind_one = |element: usize| {
        let name = if names.is_null() { 0 } else { names.at(element)? };
        let range = match ranges {
            Some((offsets, sizes)) if name != 0 => Range::Part(offsets.at(element)?, sizes.at(element)?),
            _ => Range::Whole,
        };
        let binding = points.binding((name != 0).then(|| lookup(ctx, name)).transpose()?, range)?;
        with_point(ctx, target, first + element, |point| *point = binding);
        Ok(())
    };
    crate::error::first_failure((0..count).map(bind_one))
}
