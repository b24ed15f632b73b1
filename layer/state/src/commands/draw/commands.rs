//! The draw commands that take their parameters directly.

use super::arrays::{self, submit};
use super::indices::Indices;
use super::request::{Draw, Instances};
use crate::commands::primitive::{self, IndexType, Mode};
use crate::objects::transform_feedback::{self, Recorded};
use crate::prelude::*;
use crate::resolve::{self, Indexing, Overrides, vertex_input};

#[inline]
fn array_draw(mode: Mode, first: i32, count: i32, instances: Instances) -> Result<Draw> {
    non_negative::<u32, _>("first", first)?;
    Ok(Draw { mode, count: non_negative("count", count)?, base: first, indices: None, instances })
}

#[inline]
fn element_draw(
    mode: Mode,
    count: i32,
    ty: IndexType,
    start: Address,
    base: i32,
    instances: Instances,
) -> Result<Draw> {
    Ok(Draw {
        mode,
        count: non_negative("count", count)?,
        base,
        indices: Some(Indices { ty, start }),
        instances,
    })
}

#[inline]
pub fn array_range(
    ctx: &mut Context,
    mode: Mode,
    first: i32,
    count: i32,
    instances: Instances,
) -> Result<()> {
    submit(ctx, &array_draw(mode, first, count, instances)?)
}

#[inline]
pub fn elements(
    ctx: &mut Context,
    mode: Mode,
    count: i32,
    ty: IndexType,
    start: Address,
    base_vertex: i32,
    instances: Instances,
) -> Result<()> {
    submit(ctx, &element_draw(mode, count, ty, start, base_vertex, instances)?)
}

/// `glDrawRangeElements`. Games give wrong ranges, so the range is checked and then ignored.
#[inline]
pub fn element_range(
    ctx: &mut Context,
    mode: Mode,
    [lowest, highest]: [u32; 2],
    count: i32,
    ty: IndexType,
    start: Address,
    base_vertex: i32,
) -> Result<()> {
    ensure!(lowest <= highest, InvalidValue, "end is {highest}, below start");
    elements(ctx, mode, count, ty, start, base_vertex, Instances::ONE)
}

/// Makes `count` draws, numbered for `gl_DrawID`, once all of them have proved valid.
pub(super) fn submit_each(
    ctx: &mut Context,
    mode: Mode,
    indexing: Indexing,
    count: usize,
    draw: impl Fn(usize) -> Result<Draw>,
) -> Result<()> {
    (0..count).try_for_each(|index| draw(index).map(drop))?;
    arrays::check(ctx, mode, indexing)?;
    if ctx.is_compiling() {
        return (0..count).try_for_each(|index| submit(ctx, &draw(index)?));
    }
    ctx.settle()?;
    if !primitive::prepare(ctx, mode, indexing, Overrides::NONE)? {
        return Ok(());
    }
    let result = (0..count).try_for_each(|index| {
        resolve::set_draw_id(ctx, index as u32)?;
        // The command can be run again only while it has drawn nothing.
        if index == 0 {
            arrays::attempt(ctx, &draw(0)?)
        } else {
            tail::nested(ctx, |ctx| submit(ctx, &draw(index)?))
        }
    });
    result.and(resolve::set_draw_id(ctx, 0))
}

pub fn multi_arrays(
    ctx: &mut Context,
    mode: Mode,
    firsts: In<i32>,
    counts: In<i32>,
    draws: i32,
) -> Result<()> {
    submit_each(ctx, mode, Indexing::Direct, non_negative("drawcount", draws)?, |index| {
        array_draw(mode, firsts.at(index)?, counts.at(index)?, Instances::ONE)
    })
}

/// `base_vertices` may be null.
pub fn multi_elements(
    ctx: &mut Context,
    mode: Mode,
    counts: In<i32>,
    ty: IndexType,
    starts: In<Address>,
    draws: i32,
    base_vertices: In<i32>,
) -> Result<()> {
    submit_each(ctx, mode, Indexing::Indexed, non_negative("drawcount", draws)?, |index| {
        let base = if base_vertices.is_null() { 0 } else { base_vertices.at(index)? };
        element_draw(mode, counts.at(index)?, ty, starts.at(index)?, base, Instances::ONE)
    })
}

/// The frame of IBM_multimode_draw_arrays, which makes a draw of each list that has vertices.
fn each_mode(
    ctx: &mut Context,
    modes: Address,
    mode_stride: i32,
    counts: In<i32>,
    draws: i32,
    draw: impl Fn(&mut Context, usize, Mode, i32) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    for index in 0..non_negative("primcount", draws)? {
        let count = counts.at(index)?;
        if count > 0 {
            let token = In::from(modes.advanced(index.wrapping_mul(mode_stride as usize))).at(0)?;
            outcome = outcome.and(
                ctx.decode("mode", token)
                    .and_then(|mode| tail::nested(ctx, |ctx| draw(ctx, index, mode, count))),
            );
        }
    }
    outcome
}

pub fn multi_mode_arrays(
    ctx: &mut Context,
    modes: In<u32>,
    firsts: In<i32>,
    counts: In<i32>,
    draws: i32,
    mode_stride: i32,
) -> Result<()> {
    each_mode(ctx, modes.into(), mode_stride, counts, draws, |ctx, index, mode, count| {
        array_range(ctx, mode, firsts.at(index)?, count, Instances::ONE)
    })
}

pub fn multi_mode_elements(
    ctx: &mut Context,
    modes: In<u32>,
    counts: In<i32>,
    ty: IndexType,
    starts: In<Address>,
    draws: i32,
    mode_stride: i32,
) -> Result<()> {
    each_mode(ctx, modes.into(), mode_stride, counts, draws, |ctx, index, mode, count| {
        elements(ctx, mode, count, ty, starts.at(index)?, 0, Instances::ONE)
    })
}

/// `glDrawTransformFeedback` and its kin.
pub fn feedback(ctx: &mut Context, mode: Mode, name: u32, stream: u32, instances: Instances) -> Result<()> {
    mode.check(ctx)?;
    let recorded = transform_feedback::recorded(ctx, name, stream)?;
    arrays::check(ctx, mode, Indexing::Direct)?;
    let should_draw = primitive::should_draw(ctx, mode, Indexing::Direct, Overrides::NONE)?;
    let Some(Recorded { counters, buffer, stride }) = recorded.filter(|_| should_draw) else {
        return Ok(());
    };
    vertex_input::bind_arrays(ctx)?;
    let Some(assembly) = arrays::native(ctx, mode, None).filter(|_| !vertex_input::is_streaming(ctx)) else {
        bail!(
            InvalidOperation,
            "verglas draws transform feedback only in modes and formats that the device has"
        );
    };
    assembly.apply(ctx);
    Ok(ctx.gpu.draw_feedback(&counters, buffer, stride, instances.count)?)
}
