//! Draws vertices that were collected on the CPU: many `glBegin` primitives as one draw.

use verglas_translator::Usage;
use verglas_vulkan::{self as vulkan, BufferUsage, PrimitiveTopology, Slice};

use super::assemble::{Rules, assemble};
use super::{Mode, Vertices, fetch, outline};
use crate::prelude::*;
use crate::render::rasterizer::Polygon;
use crate::render::viewport::{Clip, Viewport};
use crate::vertex::Slot;
use crate::{fixed, selection};

/// The vertices between one `glBegin` and its `glEnd`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub mode: Mode,
    pub first: u32,
    pub count: u32,
}

/// A batch's copy in buffers of its own, for one that is drawn again and again.
#[derive(Default)]
pub(crate) struct Resident {
    vertices: Option<Slice>,
    indices: Option<(Rules, Slice)>,
}

/// Draws `runs`, whose modes all merge with one another.
pub(crate) fn draw_batch(
    ctx: &mut Context,
    vertices: &Vertices,
    runs: &[Run],
    mut resident: Option<&mut Resident>,
) -> Result<()> {
    // Quads are refused where triangles are not, so they speak for a batch that has both.
    let Some(mode) = runs.iter().map(|run| run.mode).max_by_key(|&mode| mode as u8) else { return Ok(()) };
    if selection::is_active(ctx) {
        return selection::draw(ctx, vertices, runs);
    }
    if super::has_two_modes(ctx, mode) {
        return super::each_face(ctx, |ctx| draw_batch(ctx, vertices, runs, resident.as_deref_mut()));
    }
    if outline::is_needed(ctx, mode, vertices.carries(Slot::EDGE_FLAG)) {
        let (outlines, run) = outline::of_batch(ctx, vertices, runs);
        return draw_batch(ctx, &outlines, &[run], None);
    }
    let materials = (vertices.slots() >> Slot::material(0).index()) as u32;
    if materials == 0 {
        return draw_runs(ctx, mode, vertices, runs, resident);
    }
    fixed::set_vertex_materials(ctx, materials);
    let result = draw_runs(ctx, mode, vertices, runs, resident);
    fixed::set_vertex_materials(ctx, 0);
    result
}

fn place(ctx: &mut Context, bytes: &[u8], is_resident: bool) -> Result<Slice> {
    if is_resident {
        Ok(ctx.gpu.create_buffer_with(bytes, BufferUsage::Static)?.slice(0, bytes.len() as u64))
    } else {
        Ok(ctx.gpu.stream(bytes)?)
    }
}

fn draw_runs(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    runs: &[Run],
    resident: Option<&mut Resident>,
) -> Result<()> {
    ctx.draw.ready = None;
    if !super::should_draw(ctx, mode, false)? || vertices.is_empty() {
        return Ok(());
    }
    let is_resident = resident.is_some();
    let mut passing = Resident::default();
    let kept = resident.unwrap_or(&mut passing);
    let bytes = match &kept.vertices {
        Some(bytes) => bytes,
        None => kept.vertices.insert(place(ctx, vertices.bytes(), is_resident)?),
    };
    fetch::bind_batch(ctx, vertices, bytes)?;

    // Each run counts its primitives from zero, so a shader that reads the count gets them apart.
    if runs.len() > 1 && super::uses(ctx, Usage::READS_PRIMITIVE_ID) {
        return runs.chunks(1).try_for_each(|run| issue(ctx, run, &mut None, false));
    }
    issue(ctx, runs, &mut kept.indices, is_resident)
}

/// The runs as one range of vertices, if the device can draw them so.
fn as_one_range(runs: &[Run], rules: Rules) -> Option<(PrimitiveTopology, u32, u32)> {
    let (last, others) = runs.split_last()?;
    let is_whole_list = |run: &Run| {
        run.mode == last.mode && run.mode.list_size(rules).is_some_and(|size| run.count.is_multiple_of(size))
    };
    let topology = last.mode.native(rules).filter(|_| others.iter().all(is_whole_list))?;
    Some((topology, runs[0].first, last.first + last.count - runs[0].first))
}

fn issue(
    ctx: &mut Context,
    runs: &[Run],
    kept: &mut Option<(Rules, Slice)>,
    is_resident: bool,
) -> Result<()> {
    let rules = Rules::of(ctx);
    let indices = match kept {
        Some((made_under, indices)) if *made_under == rules => indices,
        _ => {
            if let Some((topology, first, count)) = as_one_range(runs, rules) {
                ctx.gpu.set_topology(topology, false);
                return Ok(ctx.gpu.draw(count, 1, first, 0)?);
            }
            let mut indices = std::mem::take(&mut ctx.draw.scratch[0]);
            indices.clear();
            for run in runs {
                assemble(run.mode, run.count, rules, |position| run.first + position, &mut indices);
            }
            let slice = place(ctx, bytemuck::cast_slice(&indices), is_resident);
            ctx.draw.scratch[0] = indices;
            &kept.insert((rules, slice?)).1
        }
    };
    let (topology, restarts) = runs[0].mode.assembled(rules);
    ctx.gpu.set_topology(topology, restarts);
    ctx.gpu.set_index_buffer(&indices.buffer, indices.offset, vulkan::IndexType::UINT32);
    Ok(ctx.gpu.draw_indexed((indices.size / 4) as u32, 1, 0, 0, 0)?)
}

/// Draws primitives whose clip coordinates span the whole target and the depths from 0 to 1, as front faces
/// and whatever the viewport and the polygon state are. Pixel rectangles and bitmaps are drawn so.
pub(crate) fn window_polygons(ctx: &mut Context, mode: Mode, vertices: &Vertices) -> Result<()> {
    const CHANGED: Dirty = Dirty::RASTER.union(Dirty::VIEWPORT).union(Dirty::VARIANT);
    let targets = &ctx.framebuffer.targets;
    let whole =
        Viewport { rect: [0.0, 0.0, targets.width as f32, targets.height as f32], ..Viewport::default() };
    let mut other = (Polygon::default(), Clip::default(), whole);
    let mut swap = |ctx: &mut Context| {
        std::mem::swap(&mut ctx.render.polygon, &mut other.0);
        std::mem::swap(&mut ctx.render.clip, &mut other.1);
        std::mem::swap(&mut ctx.render.viewports[0], &mut other.2);
        ctx.dirty |= CHANGED;
    };
    swap(ctx);
    let result = draw_runs(ctx, mode, vertices, &[Run { mode, first: 0, count: vertices.len() }], None);
    swap(ctx);
    result
}
