//! The render modes that draw nothing: selection and feedback.
//!
//! Both run on the CPU, from the vertex stage's outputs. `geometry` clips and culls a draw's primitives, and
//! what is left goes to the mode's buffer in the application's memory.

pub mod feedback;
mod geometry;
pub mod select;

use feedback::Feedback;
use geometry::{Corner, Shape, Transformed};
use select::Select;
use verglas_translator::fixed::{Face, Varyings};

use super::primitive::Run;
use super::shade::shade;
use crate::objects::assembly;
use crate::objects::vertex::{Slot, Vertices};
use crate::prelude::*;

gl_enum! {
    #[derive(Default)]
    pub enum Mode: "a render mode" {
        #[default]
        Render = RENDER,
        Select = SELECT,
        Feedback = FEEDBACK,
    }
}

#[derive(Default)]
pub(crate) struct State {
    mode: Mode,
    select: Select,
    feedback: Feedback,
}

pub(crate) static TOPIC: Topic = Topic {
    value: |ctx, name| {
        let State { mode, select, feedback } = &ctx.selection;
        Ok(Some(match name {
            gl::RENDER_MODE => (*mode).into(),
            gl::NAME_STACK_DEPTH => select.names.len().into(),
            gl::MAX_NAME_STACK_DEPTH => select::NAME_STACK_DEPTH.into(),
            gl::SELECTION_BUFFER_SIZE => select.output.size.into(),
            gl::FEEDBACK_BUFFER_SIZE => feedback.output.size.into(),
            gl::FEEDBACK_BUFFER_TYPE => feedback.layout.into(),
            _ => return Ok(None),
        }))
    },
    ..Topic::EMPTY
};

/// The application's buffer for a mode's results.
struct Output<T> {
    /// `None` until the application names one.
    memory: Option<Out<T>>,
    size: usize,
    /// How many values there have been, those that did not fit among them.
    count: usize,
}

impl<T> Default for Output<T> {
    fn default() -> Self {
        Self { memory: None, size: 0, count: 0 }
    }
}

impl<T: Copy> Output<T> {
    fn new(size: i32, memory: Out<T>) -> Result<Self> {
        let size = non_negative("size", size)?;
        ensure!(size == 0 || !memory.is_null(), InvalidValue, "buffer is null");
        Ok(Self { memory: Some(memory), size, count: 0 })
    }

    fn extend(&mut self, values: &[T]) {
        for &value in values {
            if let Some(memory) = self.memory.filter(|_| self.count < self.size) {
                memory.set_at(self.count, value);
            }
            self.count = self.count.saturating_add(1);
        }
    }

    /// Starts again at the beginning. Returns how many values were written, unless some did not fit.
    fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.count)).filter(|&count| count <= self.size)
    }

    fn address(&self) -> Address {
        self.memory.map_or(Address::NULL, |memory| AddressMut::from(memory).into())
    }
}

/// Whether primitives go to [`draw`] and not to the framebuffer.
#[inline]
pub(crate) fn is_active(ctx: &Context) -> bool {
    ctx.selection.mode != Mode::Render
}

/// `glGetPointerv`
pub(crate) fn pointer(ctx: &Context, name: u32) -> Option<Address> {
    match name {
        gl::SELECTION_BUFFER_POINTER => Some(ctx.selection.select.output.address()),
        gl::FEEDBACK_BUFFER_POINTER => Some(ctx.selection.feedback.output.address()),
        _ => None,
    }
}

/// `glRenderMode`. Returns the number of hits or values of the mode that ends, or -1 if they overflowed.
pub fn set_mode(ctx: &mut Context, mode: Mode) -> Result<i32> {
    let state = &mut ctx.selection;
    let has_buffer = match mode {
        Mode::Render => true,
        Mode::Select => state.select.output.memory.is_some(),
        Mode::Feedback => state.feedback.output.memory.is_some(),
    };
    ensure!(has_buffer, InvalidOperation, "the mode has been given no buffer");
    let results = match state.mode {
        Mode::Render => Some(0),
        Mode::Select => state.select.finish(),
        Mode::Feedback => state.feedback.output.rewind(),
    };
    ctx.dirty.store(Dirty::DRAW_RULES, &mut state.mode, mode);
    Ok(results.map_or(-1, |count| count as i32))
}

/// Takes the place of drawing `runs` of `batch`.
pub(crate) fn draw(ctx: &mut Context, batch: &Vertices, runs: &[Run]) -> Result<()> {
    let is_feedback = ctx.selection.mode == Mode::Feedback;
    let wanted = Varyings { color: is_feedback, tex_coords: is_feedback.into(), ..Varyings::default() };
    let outputs = shade(ctx, batch, wanted)?;
    let is_two_sided = if assembly::has_vertex_program(ctx) {
        ctx.program.is_two_sided
    } else {
        ctx.fixed.lighting.is_two_sided()
    };

    let back = if is_two_sided { Face::Back } else { Face::Front };
    // Taken out, so that results can be written while the rest of the context is read.
    let mut state = std::mem::take(&mut ctx.selection);
    let mut record = |shape: Shape, corners: &[Corner]| {
        if is_feedback {
            state.feedback.record(shape, corners);
        } else {
            corners.iter().for_each(|corner| state.select.note_depth(corner.window.z));
        }
    };
    for run in runs {
        let vertices = (run.first..run.first + run.count).map(|index| {
            let edge_flag = batch.floats(&ctx.vertex.current, index, Slot::EDGE_FLAG)[0];
            Transformed::new(&outputs[index as usize], back, edge_flag)
        });
        geometry::process(ctx, run.mode, vertices.collect(), &mut record);
    }
    ctx.selection = state;
    Ok(())
}

/// A valid raster position counts as a hit.
pub(crate) fn note_depth(ctx: &mut Context, depth: f32) {
    if ctx.selection.mode == Mode::Select {
        ctx.selection.select.note_depth(depth);
    }
}

/// Takes the place of a bitmap or pixel rectangle, which feedback reports as `token`.
/// Returns false in the render mode, where the caller must draw it.
pub(crate) fn intercepts_pixels(ctx: &mut Context, token: u32) -> bool {
    if ctx.selection.mode == Mode::Feedback && ctx.fixed.raster_position.valid {
        ctx.selection.feedback.record_pixels(token, &ctx.fixed.raster_position);
    }
    is_active(ctx)
}
