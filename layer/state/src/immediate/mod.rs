//! Begin and end.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

pub(crate) fn flush(_: &mut Context) -> Result<()> {
    Ok(())
}
