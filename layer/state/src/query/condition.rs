//! Conditional rendering.

use super::Query;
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

    fn is_inverted(self) -> bool {
        !matches!(self, Self::Wait | Self::NoWait | Self::RegionWait | Self::RegionNoWait)
    }
}

/// Whether commands draw. It is decided once, when the condition begins.
pub(super) struct Condition(bool);

fn decide(ctx: &mut Context, query: &mut Query, mode: Mode) -> Result<bool> {
    Ok(query.result(ctx, mode.waits())?.is_none_or(|result| (result != 0) != mode.is_inverted()))
}

pub fn begin_condition(ctx: &mut Context, name: u32, mode: Mode) -> Result<()> {
    ensure!(ctx.query.condition.is_none(), InvalidOperation, "conditional rendering has already begun");
    let object = ctx.query.names.get(name).cloned();
    let object = object.ok_or_else(|| error!(InvalidValue, "{name} is not the name of a query"))?;
    let query = &mut *object.borrow_mut();
    let can_decide = query.target.is_occlusion() || query.target.is_overflow();
    ensure!(can_decide, InvalidOperation, "query {name} counts neither samples nor overflows");
    ensure!(!query.is_active(), InvalidOperation, "query {name} is active");
    ctx.query.condition = Some(Condition(decide(ctx, query, mode)?));
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

pub fn end_condition(ctx: &mut Context) -> Result<()> {
    ensure!(ctx.query.condition.take().is_some(), InvalidOperation, "conditional rendering has not begun");
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

/// Whether commands that obey conditional rendering are to take effect.
pub(crate) fn allows_rendering(ctx: &Context) -> bool {
    ctx.query.condition.as_ref().is_none_or(|Condition(passes)| *passes)
}
