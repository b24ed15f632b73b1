//! The vertex stage's results for the few vertices that GL itself must see: the raster position, and those
//! of the selection and feedback modes.
//!
//! The fixed stage runs on the CPU. An application's vertex program runs on the device, and transform
//! feedback brings its outputs back.

use verglas_translator::fixed::{Probe, Varyings};
use verglas_vulkan::BufferUsage;

use super::primitive::{Mode, runs};
use crate::objects::fixed::software::{self, Vertex};
use crate::objects::vertex::Vertices;
use crate::objects::{assembly, transform_feedback};
use crate::prelude::*;
use crate::resolve::{Overrides, Purpose};

/// The outputs for each vertex of `batch`. Those that are not `wanted` may be left zero.
pub(crate) fn shade(ctx: &mut Context, batch: &Vertices, wanted: Varyings) -> Result<Vec<Probe>> {
    let given = |index, slot| batch.carries(slot).then(|| batch.floats(&ctx.vertex.current, index, slot));
    let vertices = (0..batch.len()).map(|index| Vertex::new(ctx, |slot| given(index, slot)));
    let mut outputs: Vec<_> = vertices.map(|vertex| software::run(ctx, &vertex, wanted)).collect();
    let can_capture = ctx.can(Capability::TransformFeedback) && !transform_feedback::is_capturing(ctx);
    if can_capture && assembly::has_vertex_program(ctx) && !outputs.is_empty() {
        capture(ctx, batch, &mut outputs)?;
    }
    Ok(outputs)
}

/// Overwrites those of `outputs` that the bound program writes.
fn capture(ctx: &mut Context, batch: &Vertices, outputs: &mut [Probe]) -> Result<()> {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(outputs);
    let size = bytes.len() as u64;
    let buffer = ctx.gpu.create_buffer_with(bytes, BufferUsage::Readback)?;
    let counters = ctx.gpu.create_feedback()?;
    ctx.gpu.begin_feedback(&counters, &[Some(buffer.slice(0, size))], false)?;

    let drawn =
        runs::draw_all(ctx, Mode::Points, batch, Overrides { purpose: Purpose::Probe, ..Overrides::NONE });
    ctx.gpu.end_feedback();
    match drawn {
        Ok(()) => ctx.gpu.read_buffer(&buffer, 0, size, |captured| bytes.copy_from_slice(captured))?,
        // A later stage may refuse points, which is no fault of the application's.
        Err(error) => tracing::debug!("the fixed vertex stage stands in for the program: {error}"),
    }
    Ok(())
}
