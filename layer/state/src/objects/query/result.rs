//! Reading a query's result, into client memory or a buffer.

use bytemuck::Pod;
use verglas_vulkan::Answer;

use super::Query;
use super::object::Progress;
use crate::objects::buffer::{self, Buffer};
use crate::prelude::*;
use crate::value::Scalar;

gl_enum! {
    pub enum Property: "a query object parameter" {
        Result = QUERY_RESULT,
        ResultNoWait = QUERY_RESULT_NO_WAIT,
        Available = QUERY_RESULT_AVAILABLE,
        Target = QUERY_TARGET,
    }
}

pub(super) enum Outcome {
    Known(u64),
    Pending(verglas_vulkan::Query),
}

impl Query {
    /// Neither waits nor submits.
    pub(super) fn without_waiting(&self, ctx: &Context) -> Result<Outcome> {
        Ok(match &self.progress {
            Progress::Known(result) => Outcome::Known(*result),
            // A program that polls must not wait for ever.
            _ if ctx.device.is_lost() => Outcome::Known(0),
            Progress::Active(counter) => Outcome::Pending(counter.clone()),
            Progress::Ended(counter, _) => ctx
                .gpu
                .known_result(counter)?
                .map_or_else(|| Outcome::Pending(counter.clone()), Outcome::Known),
        })
    }

    /// The result for the program to see. `None` if it is not ready and `wait` is false, or the query is active.
    fn result(&mut self, ctx: &mut Context, wait: bool) -> Result<Option<u64>> {
        let result = match &self.progress {
            Progress::Active(_) => None,
            Progress::Ended(..) if ctx.device.is_lost() => Some(0),
            Progress::Ended(counter, place) => {
                if wait && tail::is_wanted(ctx) && ctx.gpu.known_result(counter)?.is_none() {
                    let fence = ctx.gpu.fence()?;
                    if !fence.is_signaled() {
                        return Err(tail::retry_after_fence(ctx, fence));
                    }
                }
                // Results become available in order, though a wait for one that counted nothing ends at once.
                let result = match wait || *place < ctx.query.seen {
                    true => ctx.gpu.query_result(counter, true)?,
                    false => ctx.gpu.poll_query(counter)?,
                };
                if result.is_some() {
                    ctx.query.seen = ctx.query.seen.max(*place);
                }
                result
            }
            Progress::Known(result) => Some(*result),
        };
        if let Some(result) = result {
            self.progress = Progress::Known(result);
        }
        Ok(result)
    }
}

fn inactive(ctx: &Context, name: u32) -> Result<Object<Query>> {
    let object = ctx.query.names.get(name).cloned();
    let object = object.ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a query"))?;
    ensure!(!object.borrow().is_active(), InvalidOperation, "query {name} is active");
    Ok(object)
}

fn clamped<T: Queried>(value: u64) -> T {
    T::from_scalar(Scalar::Int(value.try_into().unwrap_or(i64::MAX)))
}

/// Gives `None` where the destination is to be left as it is.
fn read<T: Queried + Pod>(ctx: &mut Context, name: u32, property: Property) -> Result<Option<T>> {
    let object = inactive(ctx, name)?;
    let query = &mut *object.borrow_mut();
    let value = match property {
        Property::Result => query.result(ctx, true)?,
        Property::ResultNoWait => query.result(ctx, false)?,
        Property::Available => Some(query.result(ctx, false)?.is_some().into()),
        Property::Target => Some(query.target.to_gl().into()),
    };
    Ok(value.map(clamped))
}

fn read_into<T: Queried + Pod>(
    ctx: &mut Context,
    name: u32,
    property: Property,
    buffer: &Object<Buffer>,
    offset: u64,
) -> Result<()> {
    let buffer = buffer.borrow();
    ensure!(!buffer.is_in_use_by_map(), InvalidOperation, "the query buffer is mapped");
    let fits = offset.saturating_add(size_of::<T>() as u64) <= buffer.size;
    let storage = buffer.storage.as_ref().filter(|_| fits);
    let storage =
        storage.ok_or_else(|| error!(InvalidOperation, "the result would lie outside the buffer"))?;
    let object = inactive(ctx, name)?;
    let query = object.borrow();
    let value = match (property, query.without_waiting(ctx)?) {
        (Property::Target, _) => query.target.to_gl().into(),
        (Property::Available, Outcome::Known(_)) => 1,
        (_, Outcome::Known(result)) => result,
        // The GPU comes to this after the query's end, so there the result is always available.
        (_, Outcome::Pending(counter)) => {
            let mut most = [0; 8];
            most[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&clamped::<T>(u64::MAX)));
            let answer = match property {
                Property::Available => Answer::Availability,
                _ => Answer::Result { most: u64::from_le_bytes(most) },
            };
            ctx.gpu.write_query(&counter, answer, &storage.slice(offset, size_of::<T>() as u64))?;
            // A program may do this in a loop, and watch through a persistent map.
            if !matches!(property, Property::Result) {
                ctx.gpu.poll_query(&counter)?;
            }
            return Ok(());
        }
    };
    Ok(ctx.gpu.write_buffer(storage, offset, bytemuck::bytes_of(&clamped::<T>(value)))?)
}

/// `glGetQueryObject`. With a query buffer bound, `out` is an offset into it.
pub fn property<T: Queried + Pod>(
    ctx: &mut Context,
    name: u32,
    property: Property,
    out: Out<T>,
) -> Result<()> {
    if let Some(buffer) = buffer::bound(ctx, buffer::Target::Query).cloned() {
        return read_into::<T>(ctx, name, property, &buffer, AddressMut::from(out).offset() as u64);
    }
    out.write_all(read(ctx, name, property)?);
    Ok(())
}

/// `glGetQueryBufferObject`
pub fn property_to_buffer<T: Queried + Pod>(
    ctx: &mut Context,
    name: u32,
    buffer: u32,
    property: Property,
    offset: isize,
) -> Result<()> {
    let buffer = buffer::lookup(ctx, buffer)?;
    read_into::<T>(ctx, name, property, &buffer, non_negative("offset", offset)?)
}
