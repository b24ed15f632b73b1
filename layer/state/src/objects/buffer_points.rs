//! The indexed binding points of uniform, storage, atomic counter and transform feedback buffers (GL 4.6,
//! section 6.1.1).

use crate::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
use crate::objects::buffer::{Binding, Buffer, Target, for_binding, lookup, name_of, set_bound};
use crate::prelude::*;

pub(crate) static TOPIC: Topic = Topic { value, indexed_value, ..Topic::EMPTY };

/// The part of a buffer to bind.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    Whole,
    From(isize),
    Part(isize, isize),
}

/// The rules of a target that has indexed binding points. The alignments are powers of two.
struct Points {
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
fn with_point<R>(ctx: &mut Context, target: Target, index: usize, user: impl FnOnce(&mut Binding) -> R) -> R {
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
    ctx.dirty.mark_unit(UnitKind::Buffer, index as usize);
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

/// For each indexed target, the names of a binding point's buffer, offset and size.
const POINTS: [([u32; 3], Target); 4] = [
    ([gl::UNIFORM_BUFFER_BINDING, gl::UNIFORM_BUFFER_START, gl::UNIFORM_BUFFER_SIZE], Target::Uniform),
    (
        [gl::SHADER_STORAGE_BUFFER_BINDING, gl::SHADER_STORAGE_BUFFER_START, gl::SHADER_STORAGE_BUFFER_SIZE],
        Target::ShaderStorage,
    ),
    (
        [gl::ATOMIC_COUNTER_BUFFER_BINDING, gl::ATOMIC_COUNTER_BUFFER_START, gl::ATOMIC_COUNTER_BUFFER_SIZE],
        Target::AtomicCounter,
    ),
    (
        [
            gl::TRANSFORM_FEEDBACK_BUFFER_BINDING,
            gl::TRANSFORM_FEEDBACK_BUFFER_START,
            gl::TRANSFORM_FEEDBACK_BUFFER_SIZE,
        ],
        Target::TransformFeedback,
    ),
];

fn indexed_value(ctx: &mut Context, name: u32, index: u32) -> Result<Option<Value>> {
    let field =
        |(names, target): &([u32; 3], Target)| Some((names.iter().position(|&n| n == name)?, *target));
    let Some((field, target)) = POINTS.iter().find_map(field) else { return Ok(None) };
    let count = Points::of(ctx, target)?.count;
    ensure!((index as usize) < count, InvalidValue, "index is {index}, of {count} binding points");
    let fields = with_point(ctx, target, index as usize, |point| {
        [name_of(point.buffer.as_ref()).into(), point.offset, point.size]
    });
    Ok(Some(fields[field].into()))
}

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(Some(match name {
        gl::MAX_UNIFORM_BUFFER_BINDINGS => ctx.buffer.uniform.len().into(),
        gl::MAX_SHADER_STORAGE_BUFFER_BINDINGS => ctx.buffer.storage.len().into(),
        gl::MAX_ATOMIC_COUNTER_BUFFER_BINDINGS => ctx.buffer.atomic.len().into(),
        gl::UNIFORM_BUFFER_OFFSET_ALIGNMENT => Points::of(ctx, Target::Uniform)?.offset_alignment.into(),
        gl::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT => {
            Points::of(ctx, Target::ShaderStorage)?.offset_alignment.into()
        }
        _ => return Ok(None),
    }))
}
