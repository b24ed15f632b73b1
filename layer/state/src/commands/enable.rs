//! `glEnable`, `glDisable` and `glIsEnabled`, which ask each topic in turn.

use crate::commands::topics::TOPICS;
use crate::prelude::*;

/// Carries out a request, and returns the switch's state if the context has such a switch.
#[inline]
pub(crate) fn switch(ctx: &mut Context, request: Switch, index: Option<u32>) -> Result<Option<bool>> {
    if !ctx.has_enum(request.name) {
        return Ok(None);
    }
    for topic in TOPICS {
        let state = match index {
            None => (topic.switch)(ctx, request)?,
            Some(index) => (topic.indexed_switch)(ctx, request, index)?,
        };
        if state.is_some() {
            return Ok(state);
        }
    }
    Ok(None)
}

#[inline]
fn known_switch(ctx: &mut Context, name: u32, index: Option<u32>, set: Option<bool>) -> Result<bool> {
    switch(ctx, Switch { name, set }, index)?.ok_or_else(|| {
        error!(InvalidEnum, "cap is {}, which is not a switch of this context", EnumName(name))
    })
}

#[inline]
pub fn set(ctx: &mut Context, name: u32, index: Option<u32>, on: bool) -> Result<()> {
    known_switch(ctx, name, index, Some(on)).map(drop)
}

pub fn is_enabled(ctx: &mut Context, name: u32, index: Option<u32>) -> Result<bool> {
    known_switch(ctx, name, index, None)
}
