//! `glGet`, which asks each topic in turn.

use crate::commands::topics::TOPICS;
use crate::commands::{attrib_stack, enable};
use crate::prelude::*;

fn unknown(name: u32) -> crate::Error {
    error!(InvalidEnum, "pname is {}, which is not state of this context", EnumName(name))
}

/// The value of the state called `name`.
pub(crate) fn lookup(ctx: &mut Context, name: u32) -> Result<Value> {
    if ctx.has_enum(name) {
        for topic in TOPICS {
            if let Some(value) = (topic.value)(ctx, name)? {
                return Ok(value);
            }
        }
        if let Some(value) = attrib_stack::value(ctx, name) {
            return Ok(value);
        }
    }
    enable::switch(ctx, Switch { name, set: None }, None)?.map(Value::from).ok_or_else(|| unknown(name))
}

pub fn value<T: Queried>(ctx: &mut Context, name: u32, out: Out<T>) -> Result<()> {
    lookup(ctx, name)?.write(out);
    Ok(())
}

fn lookup_indexed(ctx: &mut Context, name: u32, index: u32) -> Result<Value> {
    if ctx.has_enum(name) {
        for topic in TOPICS {
            if let Some(value) = (topic.indexed_value)(ctx, name, index)? {
                return Ok(value);
            }
        }
    }
    enable::switch(ctx, Switch { name, set: None }, Some(index))?
        .map(Value::from)
        .ok_or_else(|| unknown(name))
}

pub fn indexed_value<T: Queried>(ctx: &mut Context, name: u32, index: u32, out: Out<T>) -> Result<()> {
    lookup_indexed(ctx, name, index)?.write(out);
    Ok(())
}

pub fn error(ctx: &mut Context) -> Result<u32> {
    Ok(ctx.error.take().map_or(gl::NO_ERROR, |code| code as u32))
}
