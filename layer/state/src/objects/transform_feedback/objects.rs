//! Making, binding and asking about transform feedback objects.

use std::rc::Rc;

use super::{Feedback, is_capturing};
use crate::objects::buffer::{self, Binding};
use crate::prelude::*;

pub(super) fn find(ctx: &Context, name: u32) -> Option<Object<Feedback>> {
    let state = &ctx.transform_feedback;
    if name == 0 { Some(&state.default) } else { state.names.get(name) }.cloned()
}

fn missing(name: u32) -> crate::Error {
    error!(InvalidOperation, "{name} is not the name of a transform feedback object")
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.transform_feedback.names.generate(count, out)
}

pub fn create(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.transform_feedback.names.create(count, out, Feedback::new)
}

pub fn exists(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.transform_feedback.names.get(name).is_some())
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    let (state, names) = (&mut ctx.transform_feedback, names.read(non_negative("n", count)?)?);
    let is_active = |&name: &u32| state.names.get(name).is_some_and(|object| object.borrow().is_active());
    ensure!(!names.iter().any(is_active), InvalidOperation, "an active object cannot be deleted");
    for &name in names.iter() {
        if state.names.remove(name).is_some_and(|object| Rc::ptr_eq(&object, &state.bound)) {
            state.bound = state.default.clone();
        }
    }
    Ok(())
}

pub fn bind(ctx: &mut Context, target: u32, name: u32) -> Result<()> {
    ensure!(
        target == gl::TRANSFORM_FEEDBACK,
        InvalidEnum,
        "target is {}, not GL_TRANSFORM_FEEDBACK",
        EnumName(target)
    );
    ensure!(!is_capturing(ctx), InvalidOperation, "the bound object is active and not paused");
    let object = find(ctx, name)
        .or_else(|| ctx.transform_feedback.names.get_or_insert(name, true, || Feedback::new(name)));
    ctx.transform_feedback.bound = object.ok_or_else(|| missing(name))?;
    Ok(())
}

fn point(feedback: &mut Feedback, index: u32) -> Result<&mut Binding> {
    feedback
        .buffers
        .get_mut(index as usize)
        .ok_or_else(|| error!(InvalidValue, "index is {index}, past the last buffer"))
}

pub fn bind_buffer(
    ctx: &mut Context,
    name: u32,
    index: u32,
    buffer: u32,
    range: Option<(isize, isize)>,
) -> Result<()> {
    let object = find(ctx, name).ok_or_else(|| missing(name))?;
    let buffer = (buffer != 0).then(|| buffer::lookup(ctx, buffer)).transpose();
    let buffer = buffer.map_err(|cause| error!(InvalidValue, "{cause}"))?;
    ensure!(!object.borrow().is_active(), InvalidOperation, "transform feedback is active");
    let (offset, size) = range.unwrap_or_default();
    let (offset, size): (u64, u64) = (non_negative("offset", offset)?, non_negative("size", size)?);
    ensure!(range.is_none() || size > 0, InvalidValue, "size must be positive");
    ensure!((offset | size).is_multiple_of(4), InvalidValue, "offset and size must be multiples of 4");
    *point(&mut object.borrow_mut(), index)? = Binding { buffer, offset, size };
    Ok(())
}

pub(super) fn state(feedback: &Feedback, name: u32) -> Option<Value> {
    match name {
        gl::TRANSFORM_FEEDBACK_ACTIVE => Some(feedback.is_active().into()),
        gl::TRANSFORM_FEEDBACK_PAUSED => Some(feedback.is_paused().into()),
        _ => None,
    }
}

fn answer<T: Queried>(
    ctx: &Context,
    name: u32,
    parameter: u32,
    out: Out<T>,
    ask: impl FnOnce(&mut Feedback) -> Result<Option<Value>>,
) -> Result<()> {
    let value = ask(&mut find(ctx, name).ok_or_else(|| missing(name))?.borrow_mut())?;
    value
        .ok_or_else(|| error!(InvalidEnum, "pname is {}, which this query lacks", EnumName(parameter)))?
        .write(out);
    Ok(())
}

pub fn get(ctx: &mut Context, name: u32, parameter: u32, out: Out<i32>) -> Result<()> {
    answer(ctx, name, parameter, out, |feedback| Ok(state(feedback, parameter)))
}

pub fn get_buffer(ctx: &mut Context, name: u32, parameter: u32, index: u32, out: Out<i32>) -> Result<()> {
    answer(ctx, name, parameter, out, |feedback| {
        let buffer = buffer::name_of(point(feedback, index)?.buffer.as_ref());
        Ok((parameter == gl::TRANSFORM_FEEDBACK_BUFFER_BINDING).then(|| buffer.into()))
    })
}

pub fn get_range(ctx: &mut Context, name: u32, parameter: u32, index: u32, out: Out<i64>) -> Result<()> {
    answer(ctx, name, parameter, out, |feedback| {
        let binding = point(feedback, index)?;
        Ok(match parameter {
            gl::TRANSFORM_FEEDBACK_BUFFER_START => Some(binding.offset.into()),
            gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => Some(binding.size.into()),
            _ => None,
        })
    })
}
