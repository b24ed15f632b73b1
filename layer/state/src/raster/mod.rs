//! Pixel rectangles and bitmaps.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

pub(crate) static TOPIC: Topic = Topic::EMPTY;

pub(crate) fn flush(_: &mut Context) -> Result<()> {
    Ok(())
}
