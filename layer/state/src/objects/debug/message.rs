//! Sending, filtering and fetching messages, and the groups that scope the filter.

use verglas_abi::DebugCallback;

use super::filter::Pattern;
use super::{MAX_GROUP_DEPTH, MAX_LOGGED_MESSAGES, MAX_MESSAGE_LENGTH};
use crate::ErrorCode;
use crate::prelude::*;
use crate::tail::Delivery;

gl_enum! {
    pub enum Source: "a message source" {
        Api = DEBUG_SOURCE_API,
        WindowSystem = DEBUG_SOURCE_WINDOW_SYSTEM,
        ShaderCompiler = DEBUG_SOURCE_SHADER_COMPILER,
        ThirdParty = DEBUG_SOURCE_THIRD_PARTY,
        Application = DEBUG_SOURCE_APPLICATION,
        Other = DEBUG_SOURCE_OTHER,
    }
}

gl_enum! {
    pub enum Kind: "a message type" {
        Error = DEBUG_TYPE_ERROR,
        Deprecated = DEBUG_TYPE_DEPRECATED_BEHAVIOR,
        Undefined = DEBUG_TYPE_UNDEFINED_BEHAVIOR,
        Portability = DEBUG_TYPE_PORTABILITY,
        Performance = DEBUG_TYPE_PERFORMANCE,
        Other = DEBUG_TYPE_OTHER,
        Marker = DEBUG_TYPE_MARKER,
        PushGroup = DEBUG_TYPE_PUSH_GROUP,
        PopGroup = DEBUG_TYPE_POP_GROUP,
    }
}

gl_enum! {
    pub enum Severity: "a message severity" {
        High = DEBUG_SEVERITY_HIGH,
        Medium = DEBUG_SEVERITY_MEDIUM,
        Low = DEBUG_SEVERITY_LOW,
        Notification = DEBUG_SEVERITY_NOTIFICATION,
    }
}

#[derive(Clone, Debug)]
pub(super) struct Message {
    pub source: Source,
    pub kind: Kind,
    pub id: u32,
    pub severity: Severity,
    pub text: Vec<u8>,
}

impl Message {
    /// With the terminator.
    pub fn length(&self) -> usize {
        self.text.len() + 1
    }
}

fn send(ctx: &mut Context, message: Message) {
    let state = &mut ctx.debug;
    if !state.enabled || !state.filter.passes(&message) {
        return;
    }
    if state.callback.is_set() {
        // The callback may block, or end the process, so it must not run under the share group's lock.
        let Message { source, kind, id, severity, text } = message;
        let (source, kind, severity) = (source.to_gl(), kind.to_gl(), severity.to_gl());
        let delivery = Delivery { callback: state.callback, source, kind, id, severity, text };
        if ctx.tail.is_enabled { ctx.tail.leave_message(delivery) } else { delivery.deliver() }
    } else if state.log.len() < MAX_LOGGED_MESSAGES {
        state.log.push_back(message);
    }
}

/// Sends a message of our own, cut to the length that a message may have.
pub(crate) fn report(ctx: &mut Context, source: Source, kind: Kind, id: u32, severity: Severity, text: &str) {
    if ctx.debug.enabled {
        let text = text.bytes().take(MAX_MESSAGE_LENGTH - 1).collect();
        send(ctx, Message { source, kind, id, severity, text });
    }
}

/// The message's id is the error code.
pub(crate) fn report_error(ctx: &mut Context, code: ErrorCode, text: &str) {
    report(ctx, Source::Api, Kind::Error, code as u32, Severity::High, text);
}

pub fn set_callback(ctx: &mut Context, function: Address, user: Address) -> Result<()> {
    ctx.debug.callback = DebugCallback { function, user };
    Ok(())
}

fn unless_dont_care<T: FromEnum>(ctx: &Context, name: &str, value: u32) -> Result<Option<T>> {
    (value != gl::DONT_CARE).then(|| ctx.decode(name, value)).transpose()
}

pub fn control(
    ctx: &mut Context,
    source: u32,
    kind: u32,
    severity: u32,
    count: i32,
    ids: In<u32>,
    enabled: bool,
) -> Result<()> {
    let count = non_negative("count", count)?;
    let pattern = Pattern {
        source: unless_dont_care(ctx, "source", source)?,
        kind: unless_dont_care(ctx, "type", kind)?,
        severity: unless_dont_care(ctx, "severity", severity)?,
        id: None,
    };
    if count == 0 {
        ctx.debug.filter.set(pattern, enabled);
        return Ok(());
    }
    ensure!(
        pattern.source.is_some() && pattern.kind.is_some() && pattern.severity.is_none(),
        InvalidOperation,
        "a list of ids needs a source and a type, and GL_DONT_CARE as severity"
    );
    for &id in ids.read(count)?.iter() {
        ctx.debug.filter.set(Pattern { id: Some(id), ..pattern }, enabled);
    }
    Ok(())
}

fn application_text(source: Source, length: i32, text: In<u8>) -> Result<Vec<u8>> {
    let is_outside = matches!(source, Source::Application | Source::ThirdParty);
    ensure!(is_outside, InvalidEnum, "source must be the application or a third party");
    let too_long = || error!(InvalidValue, "the message is not shorter than GL_MAX_DEBUG_MESSAGE_LENGTH");
    super::bounded_text(text, length, MAX_MESSAGE_LENGTH)?.ok_or_else(too_long)
}

pub fn insert(
    ctx: &mut Context,
    source: Source,
    kind: Kind,
    id: u32,
    severity: Severity,
    length: i32,
    text: In<u8>,
) -> Result<()> {
    let text = application_text(source, length, text)?;
    ctx.gpu.insert_label(&String::from_utf8_lossy(&text));
    send(ctx, Message { source, kind, id, severity, text });
    Ok(())
}

pub fn push_group(ctx: &mut Context, source: Source, id: u32, length: i32, text: In<u8>) -> Result<()> {
    let text = application_text(source, length, text)?;
    let state = &mut ctx.debug;
    ensure!(state.groups.len() + 1 < MAX_GROUP_DEPTH, StackOverflow, "the debug group stack is full");
    ctx.gpu.push_label(&String::from_utf8_lossy(&text));
    let message = Message { source, kind: Kind::PushGroup, id, severity: Severity::Notification, text };
    state.groups.push((message.clone(), state.filter.clone()));
    send(ctx, message);
    Ok(())
}

pub fn pop_group(ctx: &mut Context) -> Result<()> {
    let state = &mut ctx.debug;
    let (message, filter) = state.groups.pop().ok_or_else(|| error!(StackUnderflow, "no group is open"))?;
    ctx.gpu.pop_label();
    state.filter = filter;
    send(ctx, Message { kind: Kind::PopGroup, ..message });
    Ok(())
}

/// Takes the oldest messages out of the log. The arrays are for sources, types, ids and severities.
pub fn fetch_log(
    ctx: &mut Context,
    count: u32,
    capacity: i32,
    [sources, kinds, ids, severities]: [Out<u32>; 4],
    lengths: Out<i32>,
    texts: Out<u8>,
) -> Result<u32> {
    let capacity = if texts.is_null() { usize::MAX } else { non_negative("bufSize", capacity)? };
    let mut joined = Vec::new();
    let mut fetched = 0;
    for message in ctx.debug.log.iter().take(count as usize) {
        if joined.len() + message.length() > capacity {
            break;
        }
        joined.extend(message.text.iter().chain(&[0]));
        sources.set_at(fetched, message.source.to_gl());
        kinds.set_at(fetched, message.kind.to_gl());
        ids.set_at(fetched, message.id);
        severities.set_at(fetched, message.severity.to_gl());
        lengths.set_at(fetched, message.length() as i32);
        fetched += 1;
    }
    texts.write(&joined);
    ctx.debug.log.drain(..fetched);
    Ok(fetched as u32)
}
