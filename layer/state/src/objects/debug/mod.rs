//! Debug output: messages, groups and object labels.
//!
//! Messages are always delivered on the calling thread, before the command that caused them returns.

mod filter;
mod label;
mod message;

use std::collections::VecDeque;

pub(crate) use label::Label;
pub use message::*;
use verglas_abi::DebugCallback;

use crate::prelude::*;
use filter::Filter;

/// Each counts the terminator.
const MAX_MESSAGE_LENGTH: usize = 4096;
const MAX_LABEL_LENGTH: usize = 256;
const MAX_LOGGED_MESSAGES: usize = 64;
/// It counts the default group.
const MAX_GROUP_DEPTH: usize = 64;

#[derive(Default)]
pub(crate) struct State {
    enabled: bool,
    synchronous: bool,
    callback: DebugCallback,
    log: VecDeque<Message>,
    filter: Filter,
    /// For each open group, the message that opened it and the filter to go back to.
    groups: Vec<(Message, Filter)>,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_debug_output, Apis::DESKTOP, 2009),
        Offer::new(Extension::KHR_debug, Apis::ALL, 2012),
    ],
    init: |ctx| {
        ctx.debug.enabled = ctx.request.debug;
        Ok(())
    },
    value,
    switch,
    ..Topic::EMPTY
};

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let state = &ctx.debug;
    let count = match name {
        gl::DEBUG_LOGGED_MESSAGES => state.log.len(),
        gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => state.log.front().map_or(0, Message::length),
        gl::DEBUG_GROUP_STACK_DEPTH => state.groups.len() + 1,
        gl::MAX_DEBUG_MESSAGE_LENGTH => MAX_MESSAGE_LENGTH,
        gl::MAX_DEBUG_LOGGED_MESSAGES => MAX_LOGGED_MESSAGES,
        gl::MAX_DEBUG_GROUP_STACK_DEPTH => MAX_GROUP_DEPTH,
        gl::MAX_LABEL_LENGTH => MAX_LABEL_LENGTH,
        _ => return Ok(None),
    };
    Ok(Some(count.into()))
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    let flag = match request.name {
        gl::DEBUG_OUTPUT => &mut ctx.debug.enabled,
        gl::DEBUG_OUTPUT_SYNCHRONOUS => &mut ctx.debug.synchronous,
        _ => return Ok(None),
    };
    Ok(Some(request.apply(flag, &mut ctx.dirty, Dirty::empty())))
}

/// This topic's part of `glGetPointerv`.
pub(crate) fn pointer(ctx: &Context, name: u32) -> Option<Address> {
    match name {
        gl::DEBUG_CALLBACK_FUNCTION => Some(ctx.debug.callback.function),
        gl::DEBUG_CALLBACK_USER_PARAM => Some(ctx.debug.callback.user),
        _ => None,
    }
}

/// An application's string, or `None` if it and a terminator take more than `limit` bytes.
fn bounded_text(text: In<u8>, length: i32, limit: usize) -> Result<Option<Vec<u8>>> {
    if usize::try_from(length).is_ok_and(|length| length >= limit) {
        return Ok(None);
    }
    let text = text.string(length)?;
    Ok((text.len() < limit).then(|| text.into_owned()))
}

/// Whether `GL_DEBUG_OUTPUT` is on.
pub(crate) fn is_enabled(ctx: &Context) -> bool {
    ctx.debug.enabled
}
