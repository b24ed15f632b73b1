//! Beginning, pausing and ending a capture, and its rules for draws.

use std::rc::Rc;

use verglas_vulkan::{self as vulkan, Slice};

use super::{Feedback, objects};
use crate::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
use crate::objects::program::Linked;
use crate::objects::program::install::feedback_source;
use crate::objects::topology::Topology;
use crate::prelude::*;

pub(super) struct Capture {
    pub is_paused: bool,
    topology: Topology,
    source: Rc<Linked>,
    /// Whether the counters belong to this capture, which they do from its first draw.
    has_drawn: bool,
    /// How many more primitives the buffers hold. Only ES 3.0 keeps count.
    room: u64,
}

/// Stops the back end, and notes whether later draws are to be captured.
fn set_capturing(ctx: &mut Context, is_capturing: bool) {
    stop_recording(ctx);
    ctx.program.captures.is_running = is_capturing;
    ctx.dirty |= Dirty::FEEDBACK | Dirty::DRAW_RULES;
}

pub(crate) fn stop_recording(ctx: &mut Context) {
    if std::mem::take(&mut ctx.transform_feedback.is_recording) {
        ctx.gpu.end_feedback();
        ctx.dirty |= Dirty::VARIANT;
    }
}

pub fn begin(ctx: &mut Context, mode: u32) -> Result<()> {
    let (topology, vertices) = match mode {
        gl::POINTS => (Topology::Points, 1),
        gl::LINES => (Topology::Lines, 2),
        gl::TRIANGLES => (Topology::Triangles, 3),
        _ => {
            bail!(InvalidEnum, "primitiveMode is {}, and must be points, lines or triangles", EnumName(mode))
        }
    };
    let object = ctx.transform_feedback.bound.clone();
    let mut feedback = object.borrow_mut();
    ensure!(!feedback.is_active(), InvalidOperation, "transform feedback is already active");
    let source = feedback_source(ctx).filter(|linked| !linked.tables().feedback_buffers.is_empty()).cloned();
    let source =
        source.ok_or_else(|| error!(InvalidOperation, "no program in use has varyings to record"))?;
    let mut room = u64::MAX;
    for layout in source.tables().feedback_buffers.iter().filter(|layout| layout.stride > 0) {
        let binding =
            feedback.buffers.get(layout.binding as usize).filter(|binding| binding.buffer.is_some());
        let binding = binding
            .ok_or_else(|| error!(InvalidOperation, "no buffer is bound at index {}", layout.binding))?;
        room =
            room.min(binding.slice().map_or(0, |slice| slice.size) / (u64::from(layout.stride) * vertices));
    }
    ctx.program.captures.sources.push(source.clone());
    feedback.capture = Some(Capture { is_paused: false, topology, source, has_drawn: false, room });
    set_capturing(ctx, true);
    Ok(())
}

pub fn end(ctx: &mut Context) -> Result<()> {
    let object = ctx.transform_feedback.bound.clone();
    let mut feedback = object.borrow_mut();
    let capture = feedback
        .capture
        .take()
        .ok_or_else(|| error!(InvalidOperation, "transform feedback is not active"))?;
    let sources = &mut ctx.program.captures.sources;
    if let Some(index) = sources.iter().position(|source| Rc::ptr_eq(source, &capture.source)) {
        sources.swap_remove(index);
    }
    feedback.finished = Some(capture);
    set_capturing(ctx, false);
    Ok(())
}

fn set_paused(ctx: &mut Context, is_paused: bool) -> Result<()> {
    let object = ctx.transform_feedback.bound.clone();
    let mut feedback = object.borrow_mut();
    let Some(capture) = &mut feedback.capture else {
        bail!(InvalidOperation, "transform feedback is not active")
    };
    ensure!(capture.is_paused != is_paused, InvalidOperation, "transform feedback is already in that state");
    let is_same_program = feedback_source(ctx).is_some_and(|source| Rc::ptr_eq(source, &capture.source));
    ensure!(is_paused || is_same_program, InvalidOperation, "the capture began with another program");
    capture.is_paused = is_paused;
    set_capturing(ctx, !is_paused);
    Ok(())
}

pub fn pause(ctx: &mut Context) -> Result<()> {
    set_paused(ctx, true)
}

pub fn resume(ctx: &mut Context) -> Result<()> {
    set_paused(ctx, false)
}

/// Whether the context is one in which every draw's output can be counted beforehand, and has rules to match.
pub(crate) fn is_restricted(ctx: &Context) -> bool {
    ctx.is_es() && !ctx.has(Extension::OES_geometry_shader)
}

/// Has the back end record the coming draw, which makes `output`.
pub(crate) fn record(ctx: &mut Context, output: Topology) -> Result<()> {
    let object = ctx.transform_feedback.bound.clone();
    let Feedback { capture: Some(capture), buffers, counters, .. } = &mut *object.borrow_mut() else {
        return Ok(());
    };
    let wanted = capture.topology;
    ensure!(
        output == wanted,
        InvalidOperation,
        "transform feedback records {wanted:?}, and the draw makes {output:?}"
    );

    if ctx.transform_feedback.is_recording {
        return Ok(());
    }
    let mut slices: [Option<Slice>; MAX_TRANSFORM_FEEDBACK_BUFFERS] = Default::default();
    for layout in &capture.source.tables().feedback_buffers {
        slices[layout.binding as usize] = buffers[layout.binding as usize].slice();
    }
    let counters = match counters {
        Some(counters) => counters,
        None => counters.insert(ctx.gpu.create_feedback()?),
    };
    ctx.gpu.begin_feedback(counters, &slices, capture.has_drawn)?;
    capture.has_drawn = true;
    ctx.transform_feedback.is_recording = true;
    ctx.dirty |= Dirty::VARIANT;
    Ok(())
}

/// Counts the `primitives` of a captured draw. ES 3.0 refuses one that does not fit.
pub(crate) fn reserve(ctx: &Context, primitives: u64) -> Result<()> {
    if let Some(capture) =
        ctx.transform_feedback.bound.borrow_mut().capture.as_mut().filter(|_| is_restricted(ctx))
    {
        let room = capture.room.checked_sub(primitives);
        capture.room =
            room.ok_or_else(|| error!(InvalidOperation, "the transform feedback buffers are too small"))?;
    }
    Ok(())
}

/// Where the device has counted the vertices of a capture that has ended.
pub(crate) struct Recorded {
    pub counters: vulkan::Feedback,
    /// The index of a buffer that the stream went to, and that buffer's stride.
    pub buffer: u32,
    pub stride: u32,
}

/// What object `name` last recorded from `stream`.
pub(crate) fn recorded(ctx: &Context, name: u32, stream: u32) -> Result<Option<Recorded>> {
    let object = objects::find(ctx, name);
    let object = object
        .ok_or_else(|| error!(InvalidValue, "{name} is not the name of a transform feedback object"))?;
    ensure!(
        stream < ctx.program.limits().vertex_streams,
        InvalidValue,
        "stream is {stream}, past the last one"
    );
    let feedback = object.borrow();
    let Some(capture) = &feedback.finished else {
        bail!(InvalidOperation, "no capture has ended in object {name}")
    };
    let layout = capture
        .source
        .tables()
        .feedback_buffers
        .iter()
        .find(|layout| layout.stream == stream && layout.stride > 0);
    let counters = feedback.counters.clone().filter(|_| capture.has_drawn);
    Ok(counters.zip(layout).map(|(counters, layout)| Recorded {
        counters,
        buffer: layout.binding,
        stride: layout.stride,
    }))
}
