//! The draw commands that take their parameters directly.

use super::arrays::{self, Draw, submit};
use super::indices::Indices;
use super::{IndexType, Mode, fetch};
use crate::prelude::*;
use crate::{program, transform_feedback};

#[derive(Clone, Copy, Debug)]
pub struct Instances {
    pub(super) count: u32,
    pub(super) first: u32,
}

impl Instances {
    pub const ONE: Self = Self { count: 1, first: 0 };

    #[inline]
    pub fn new(count: i32, first: u32) -> Result<Self> {
        Ok(Self { count: non_negative("instancecount", count)?, first })
    }
}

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
    indexed: bool,
    count: usize,
    draw: impl Fn(usize) -> Result<Draw>,
) -> Result<()> {
    (0..count).try_for_each(|index| draw(index).map(drop))?;
    arrays::check(ctx, mode, indexed)?;
    if ctx.is_compiling() {
        return (0..count).try_for_each(|index| submit(ctx, &draw(index)?));
    }
    ctx.settle()?;
    if !super::prepare(ctx, mode, indexed)? {
        return Ok(());
    }
    let result = (0..count).try_for_each(|index| {
        program::set_draw_id(ctx, index as u32)?;
        submit(ctx, &draw(index)?)
    });
    result.and(program::set_draw_id(ctx, 0))
}

pub fn multi_arrays(
    ctx: &mut Context,
    mode: Mode,
    firsts: In<i32>,
    counts: In<i32>,
    draws: i32,
) -> Result<()> {
    submit_each(ctx, mode, false, non_negative("drawcount", draws)?, |index| {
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
    submit_each(ctx, mode, true, non_negative("drawcount", draws)?, |index| {
        let base = if base_vertices.is_null() { 0 } else { base_vertices.at(index)? };
        element_draw(mode, counts.at(index)?, ty, starts.at(index)?, base, Instances::ONE)
    })
}

/// `glDrawTransformFeedback` and its kin.
pub fn feedback(ctx: &mut Context, mode: Mode, name: u32, stream: u32, instances: Instances) -> Result<()> {
    mode.check(ctx)?;
    let recorded = transform_feedback::recorded(ctx, name, stream)?;
    arrays::check(ctx, mode, false)?;
    let (Some((feedback, buffer, stride)), true) = (recorded, super::should_draw(ctx, mode, false)?) else {
        return Ok(());
    };
    fetch::bind_arrays(ctx)?;
    let Some((topology, _)) = arrays::native(ctx, mode, None).filter(|_| !ctx.draw.plan.is_streaming) else {
        bail!(
            InvalidOperation,
            "verglas draws transform feedback only in modes and formats that the device has"
        );
    };
    ctx.gpu.set_topology(topology, false);
    Ok(ctx.gpu.draw_feedback(&feedback, buffer, stride, instances.count)?)
}
