//! Reading a query's result, into client memory or a buffer.

use bytemuck::Pod;

use super::Query;
use super::object::Progress;
use crate::buffer::{self, Buffer};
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

impl Query {
    /// `None` if it is not ready and `wait` is false, or the query is active.
    pub(super) fn result(&mut self, ctx: &mut Context, wait: bool) -> Result<Option<u64>> {
        let result = match &self.progress {
            Progress::Active(_) => None,
            // A program that polls must not wait for ever.
            Progress::Ended(..) if ctx.device.is_lost() => Some(0),
            Progress::Ended(counter, place) => {
                // Results become available in order, though one that counted nothing is known at once.
                let result = ctx.gpu.query_result(counter, wait || *place < ctx.query.seen)?;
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

/// Gives `None` where the destination is to be left as it is.
fn read<T: Queried + Pod>(ctx: &mut Context, name: u32, property: Property) -> Result<Option<T>> {
    let object = ctx.query.names.get(name).cloned();
    let object = object.ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a query"))?;
    let query = &mut *object.borrow_mut();
    ensure!(!query.is_active(), InvalidOperation, "query {name} is active");
    let value = match property {
        Property::Result => query.result(ctx, true)?,
        Property::ResultNoWait => query.result(ctx, false)?,
        Property::Available => Some(query.result(ctx, false)?.is_some().into()),
        Property::Target => Some(query.target.to_gl().into()),
    };
    Ok(value.map(|value| T::from_scalar(Scalar::Int(value.try_into().unwrap_or(i64::MAX)))))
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
    if let Some(value) = read::<T>(ctx, name, property)? {
        ctx.gpu.write_buffer(storage, offset, bytemuck::bytes_of(&value))?;
    }
    Ok(())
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
