//! Draws vertices that were collected on the CPU: many `glBegin` primitives as one draw.

use verglas_translator::Usage;
use verglas_vulkan::{self as vulkan, Buffer, PrimitiveTopology};

use super::assemble::{Rules, assemble};
use super::{Mode, Vertices, fetch, lines, outline, quads};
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

/// Where the device has a batch. One that is drawn again and again keeps this.
#[derive(Default)]
pub(crate) struct Resident {
    mode: Option<Mode>,
    /// A buffer, and the number in it of the batch's first vertex.
    vertices: Option<(Buffer, u32)>,
    call: Option<(Rules, Call)>,
}

/// The one draw that some runs come to.
struct Call {
    topology: PrimitiveTopology,
    restarts: bool,
    indices: Option<Buffer>,
    /// Of indices if there are any, else of vertices.
    first: u32,
    count: u32,
}

impl Resident {
    pub fn new(runs: &[Run]) -> Self {
        Self { mode: leading_mode(runs), ..Self::default() }
    }
}

/// Quads are refused where triangles are not, so they speak for a batch that has both.
fn leading_mode(runs: &[Run]) -> Option<Mode> {
    runs.iter().map(|run| run.mode).max_by_key(|&mode| mode as u8)
}

/// As [`draw_batch`], and at once if nothing has changed since a batch of the same kind was drawn.
#[inline]
pub(crate) fn draw_kept(
    ctx: &mut Context,
    vertices: &Vertices,
    runs: &[Run],
    kept: &mut Resident,
) -> Result<()> {
    if let Resident { mode: Some(mode), vertices: Some((buffer, base)), call: Some((rules, call)) } = &*kept
        && ctx.dirty.is_empty()
        && ctx.draw.ready_batch == Some((*mode, vertices.slots()))
        && *rules == Rules::of(ctx)
    {
        ctx.gpu.set_vertex_buffer(0, buffer, 0);
        return call.issue(ctx, *base);
    }
    draw_batch(ctx, vertices, runs, Some(kept))
}

/// Draws `runs`, whose modes all merge with one another.
pub(crate) fn draw_batch(
    ctx: &mut Context,
    vertices: &Vertices,
    runs: &[Run],
    mut resident: Option<&mut Resident>,
) -> Result<()> {
    let Some(mode) = resident.as_ref().and_then(|kept| kept.mode).or_else(|| leading_mode(runs)) else {
        return Ok(());
    };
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
    if lines::is_needed(ctx, mode)? {
        return lines::draw(ctx, vertices, runs);
    }
    draw_shaded(ctx, mode, vertices, runs, resident)
}

/// Draws `runs` as they are, with the materials that the vertices carry.
#[inline]
pub(super) fn draw_shaded(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    runs: &[Run],
    resident: Option<&mut Resident>,
) -> Result<()> {
    let materials = (vertices.slots() >> Slot::material(0).index()) as u32;
    if materials == 0 {
        return draw_runs(ctx, mode, vertices, runs, resident);
    }
    fixed::set_vertex_materials(ctx, materials);
    let result = draw_runs(ctx, mode, vertices, runs, resident);
    fixed::set_vertex_materials(ctx, 0);
    result
}

/// Copies elements to a buffer, and returns it with the number of the first. Batches thus share bindings.
fn place(ctx: &mut Context, bytes: &[u8], stride: u32, is_resident: bool) -> Result<(Buffer, u32)> {
    let slice = if is_resident {
        ctx.gpu.keep(bytes, stride)?
    } else {
        ctx.gpu.stream_elements(bytes.len(), stride, |out| out.copy_from_slice(bytes))?
    };
    Ok((slice.buffer, slice.offset as u32 / stride))
}

#[inline]
fn draw_runs(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    runs: &[Run],
    resident: Option<&mut Resident>,
) -> Result<()> {
    if !super::should_draw(ctx, mode, false)? || vertices.is_empty() {
        return Ok(());
    }
    let is_resident = resident.is_some();
    let mut passing = Resident::default();
    let kept = resident.unwrap_or(&mut passing);
    let (buffer, base) = match &kept.vertices {
        Some(placed) => placed,
        None => kept.vertices.insert(place(ctx, vertices.bytes(), vertices.stride(), is_resident)?),
    };
    fetch::bind_batch(ctx, vertices, buffer)?;

    let rules = Rules::of(ctx);
    // Each run counts its primitives from zero, so a shader that reads the count gets them apart.
    let counts_primitives = super::uses(ctx, Usage::READS_PRIMITIVE_ID);
    if runs.len() > 1 && counts_primitives {
        return runs.chunks(1).try_for_each(|run| Call::new(ctx, run, rules, false)?.issue(ctx, *base));
    }
    ctx.draw.ready_batch = (is_resident && !counts_primitives).then(|| (mode, vertices.slots()));
    if !is_resident
        && mode == Mode::Quads
        && let Some(run) = joined(runs, rules).filter(|run| run.mode == mode)
        && let Some(count) = quads::bind(ctx, run.count, rules)?
    {
        return Ok(ctx.gpu.draw_indexed(count, 1, 0, (base + run.first) as i32, 0)?);
    }
    match &kept.call {
        Some((made_under, call)) if *made_under == rules => call.issue(ctx, *base),
        _ => kept.call.insert((rules, Call::new(ctx, runs, rules, is_resident)?)).1.issue(ctx, *base),
    }
}

/// The runs as one, if that makes the same primitives.
fn joined(runs: &[Run], rules: Rules) -> Option<Run> {
    let (last, others) = runs.split_last()?;
    let is_whole_list = |run: &Run| {
        run.mode == last.mode && run.mode.list_size(rules).is_some_and(|size| run.count.is_multiple_of(size))
    };
    let first = runs[0].first;
    others.iter().all(is_whole_list).then(|| Run { first, count: last.first + last.count - first, ..*last })
}

impl Call {
    fn new(ctx: &mut Context, runs: &[Run], rules: Rules, is_resident: bool) -> Result<Self> {
        if let Some(Run { mode, first, count }) = joined(runs, rules)
            && let Some(topology) = mode.native(rules)
        {
            return Ok(Self { topology, restarts: false, indices: None, first, count });
        }
        let mut indices = std::mem::take(&mut ctx.draw.scratch[0]);
        indices.clear();
        for run in runs {
            assemble(run.mode, run.count, rules, |position| run.first + position, &mut indices);
        }
        let (placed, count) =
            (place(ctx, bytemuck::cast_slice(&indices), 4, is_resident), indices.len() as u32);
        ctx.draw.scratch[0] = indices;
        let ((buffer, first), (topology, restarts)) = (placed?, runs[0].mode.assembled(rules));
        Ok(Self { topology, restarts, indices: Some(buffer), first, count })
    }

    /// `base` is the number of the batch's first vertex.
    #[inline(always)]
    fn issue(&self, ctx: &mut Context, base: u32) -> Result<()> {
        ctx.gpu.set_topology(self.topology, self.restarts);
        let Some(indices) = &self.indices else {
            return Ok(ctx.gpu.draw(self.count, 1, base + self.first, 0)?);
        };
        ctx.gpu.set_index_buffer(indices, 0, vulkan::IndexType::UINT32);
        Ok(ctx.gpu.draw_indexed(self.count, 1, self.first, base as i32, 0)?)
    }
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
