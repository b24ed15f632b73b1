//! Conditional rendering.

use verglas_vulkan::Sense;

use super::Query;
use super::object::Progress;
use super::result::Outcome;
use crate::prelude::*;

gl_enum! {
    pub enum Mode: "a conditional rendering mode" {
        Wait = QUERY_WAIT,
        NoWait = QUERY_NO_WAIT,
        RegionWait = QUERY_BY_REGION_WAIT,
        RegionNoWait = QUERY_BY_REGION_NO_WAIT,
        WaitInverted = QUERY_WAIT_INVERTED,
        NoWaitInverted = QUERY_NO_WAIT_INVERTED,
        RegionWaitInverted = QUERY_BY_REGION_WAIT_INVERTED,
        RegionNoWaitInverted = QUERY_BY_REGION_NO_WAIT_INVERTED,
    }
}

impl Mode {
    fn waits(self) -> bool {
        matches!(self, Self::Wait | Self::RegionWait | Self::WaitInverted | Self::RegionWaitInverted)
    }

    fn passes(self, result: u64) -> bool {
        (result != 0) != self.is_inverted()
    }

    fn is_inverted(self) -> bool {
        !matches!(self, Self::Wait | Self::NoWait | Self::RegionWait | Self::RegionNoWait)
    }
}

pub(super) enum Condition {
    /// Whether commands take effect.
    Known(bool),
    /// The recorder's draws, dispatches and clears obey it by themselves.
    OnDevice(verglas_vulkan::Query, Mode),
}

fn decide(ctx: &mut Context, query: &Query, mode: Mode) -> Result<Condition> {
    let is_latest = matches!(query.progress, Progress::Ended(_, place) if place == ctx.query.ended);
    let counter = match query.without_waiting(ctx)? {
        Outcome::Known(result) => return Ok(Condition::Known(mode.passes(result))),
        Outcome::Pending(counter) => counter,
    };
    // A program that need not wait, and draws straight after each query, would pay a render pass for each.
    let is_worthwhile = mode.waits() || !is_latest || !ctx.gpu.is_in_open_pass(&counter);
    if is_worthwhile && ctx.device.has_conditions() {
        let sense = if mode.is_inverted() { Sense::IfZero } else { Sense::UnlessZero };
        ctx.gpu.begin_condition(&counter, sense)?;
        return Ok(Condition::OnDevice(counter, mode));
    }
    Ok(Condition::Known(on_cpu(ctx, &counter, mode)?))
}

/// The modes that do not wait may draw whatever the result will be (GL 4.6, section 10.9).
fn on_cpu(ctx: &mut Context, counter: &verglas_vulkan::Query, mode: Mode) -> Result<bool> {
    Ok(!mode.waits() || ctx.gpu.query_result(counter, true)?.is_none_or(|result| mode.passes(result)))
}

pub fn begin_condition(ctx: &mut Context, name: u32, mode: Mode) -> Result<()> {
    ensure!(ctx.query.condition.is_none(), InvalidOperation, "conditional rendering has already begun");
    let object = ctx.query.names.get(name).cloned();
    let object = object.ok_or_else(|| error!(InvalidValue, "{name} is not the name of a query"))?;
    let query = &*object.borrow();
    let can_decide = query.target.is_occlusion() || query.target.is_overflow();
    ensure!(can_decide, InvalidOperation, "query {name} counts neither samples nor overflows");
    ensure!(!query.is_active(), InvalidOperation, "query {name} is active");
    ctx.query.condition = Some(decide(ctx, query, mode)?);
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

pub fn end_condition(ctx: &mut Context) -> Result<()> {
    ensure!(ctx.query.condition.take().is_some(), InvalidOperation, "conditional rendering has not begun");
    ctx.gpu.end_condition();
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

/// Whether to give the recorder a draw, a dispatch, a clear or a blit. The device may yet skip it.
pub(crate) fn allows_rendering(ctx: &Context) -> bool {
    !matches!(ctx.query.condition, Some(Condition::Known(false)))
}

/// Whether a command that the device cannot skip is to take effect. It may wait.
pub(crate) fn allows_writing(ctx: &mut Context) -> Result<bool> {
    match &ctx.query.condition {
        Some(Condition::OnDevice(counter, mode)) => on_cpu(ctx, &counter.clone(), *mode),
        _ => Ok(allows_rendering(ctx)),
    }
}
