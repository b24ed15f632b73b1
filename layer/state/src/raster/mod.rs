//! Pixel rectangles and bitmaps.

use crate::prelude::*;

pub(crate) struct State {
    pub zoom: [f32; 2],
    /// Whether the draw in progress is a pixel rectangle, whose vertices are in clip space already.
    pub is_drawing: bool,
}

impl Default for State {
    fn default() -> Self {
        Self { zoom: [1.0; 2], is_drawing: false }
    }
}

pub(crate) static TOPIC: Topic = Topic::EMPTY;

pub(crate) fn flush(_: &mut Context) -> Result<()> {
    Ok(())
}

pub(crate) fn clear_accumulation(_: &mut Context, _: [f32; 4]) {}
