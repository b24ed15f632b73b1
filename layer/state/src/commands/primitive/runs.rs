//! Draws vertices that were collected on the CPU, as they are: many `glBegin` primitives as one draw.

use std::cell::RefCell;

use verglas_translator::Usage;
use verglas_translator::fixed::MaterialSet;
use verglas_vulkan::{self as vulkan, Buffer};

use super::assemble::{InputAssembly, Rules, assemble};
use super::{DrawKind, Mode, quads};
use crate::objects::vertex::{Slot, Vertices};
use crate::prelude::*;
use crate::resolve::{Indexing, Overrides, vertex_input};

/// The vertices between one `glBegin` and its `glEnd`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub mode: Mode,
    pub first: u32,
    pub count: u32,
}

/// Primitives that are drawn again and again, as a display list's are.
#[derive(Default)]
pub(crate) struct Mesh {
    pub vertices: Vertices,
    pub runs: Vec<Run>,
    pub resident: RefCell<Resident>,
}

/// Where the device has some vertices and their runs.
#[derive(Default)]
pub(crate) struct Resident {
    vertices: Option<Uploaded>,
    call: Option<Call>,
}

/// Elements that have been copied to a buffer. Many draws share one, and so share its binding.
struct Uploaded {
    buffer: Buffer,
    /// The number in the buffer of the first element.
    first: u32,
}

/// How long copies on the device must last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lifetime {
    OneDraw,
    Kept,
}

/// The one draw that some runs come to.
struct Call {
    /// The rules that it was made under.
    rules: Rules,
    mode: Mode,
    assembly: InputAssembly,
    indices: Option<Buffer>,
    /// Of indices if there are any, else of vertices.
    first: u32,
    count: u32,
}

/// Quads are refused where triangles are not, so they speak for a batch that has both.
pub(crate) fn leading_mode(runs: &[Run]) -> Option<Mode> {
    runs.iter().map(|run| run.mode).max_by_key(|&mode| mode as u8)
}

impl Mesh {
    /// Draws at once if nothing has changed since a mesh of the same kind was drawn. `None` if something has.
    #[inline]
    pub fn repeat(&self, ctx: &mut Context) -> Option<Result<()>> {
        let Resident { vertices: Some(vertices), call: Some(call) } = &*self.resident.borrow() else {
            return None;
        };
        let kind = DrawKind::Mesh { mode: call.mode, slots: self.vertices.slots() };
        (ctx.dirty.is_empty() && ctx.primitive.previous == Some(kind) && call.rules == Rules::of(ctx)).then(
            || {
                ctx.gpu.set_vertex_buffer(0, &vertices.buffer, 0);
                call.issue(ctx, vertices.first)
            },
        )
    }
}

impl Uploaded {
    fn new(ctx: &mut Context, bytes: &[u8], stride: u32, lifetime: Lifetime) -> Result<Self> {
        let slice = match lifetime {
            Lifetime::Kept => ctx.gpu.keep(bytes, stride)?,
            Lifetime::OneDraw => {
                ctx.gpu.stream_elements(bytes.len(), stride, |out| out.copy_from_slice(bytes))?
            }
        };
        Ok(Self { buffer: slice.buffer, first: slice.offset as u32 / stride })
    }
}

/// Draws all of `vertices` as one run of `mode`.
pub(crate) fn draw_all(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    overrides: Overrides,
) -> Result<()> {
    draw(ctx, mode, vertices, &[Run { mode, first: 0, count: vertices.len() }], None, overrides)
}

/// Draws `runs`, of which `mode` is the [`leading_mode`], with the materials that the vertices carry.
#[inline]
pub(crate) fn draw(
    ctx: &mut Context,
    mode: Mode,
    vertices: &Vertices,
    runs: &[Run],
    resident: Option<&mut Resident>,
    overrides: Overrides,
) -> Result<()> {
    let materials = MaterialSet::from_attributes((vertices.slots() >> Slot::material(0).index()) as u32);
    let overrides = Overrides { materials, ..overrides };
    if !super::should_draw(ctx, mode, Indexing::Direct, overrides)? || vertices.is_empty() {
        return Ok(());
    }
    let lifetime = if resident.is_some() { Lifetime::Kept } else { Lifetime::OneDraw };
    let mut passing = Resident::default();
    let resident = resident.unwrap_or(&mut passing);
    let Uploaded { buffer, first: base } = match &resident.vertices {
        Some(uploaded) => uploaded,
        None => resident.vertices.insert(Uploaded::new(ctx, vertices.bytes(), vertices.stride(), lifetime)?),
    };
    vertex_input::bind_batch(ctx, vertices, buffer)?;
    let rules = Rules::of(ctx);
    // Each run counts its primitives from zero, so a shader that reads the count gets them apart.
    let counts_primitives = super::uses(ctx, Usage::READS_PRIMITIVE_ID);
    if runs.len() > 1 && counts_primitives {
        return runs
            .chunks(1)
            .try_for_each(|run| Call::new(ctx, mode, run, rules, Lifetime::OneDraw)?.issue(ctx, *base));
    }
    if lifetime == Lifetime::Kept && !counts_primitives && overrides == Overrides::NONE {
        ctx.primitive.previous = Some(DrawKind::Mesh { mode, slots: vertices.slots() });
    }
    if lifetime == Lifetime::OneDraw
        && mode == Mode::Quads
        && let Some(run) = joined(runs, rules).filter(|run| run.mode == mode)
        && let Some(count) = quads::bind(ctx, run.count, rules)?
    {
        return Ok(ctx.gpu.draw_indexed(count, 1, 0, (base + run.first) as i32, 0)?);
    }
    match &resident.call {
        Some(call) if call.rules == rules => call.issue(ctx, *base),
        _ => resident.call.insert(Call::new(ctx, mode, runs, rules, lifetime)?).issue(ctx, *base),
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
    fn new(ctx: &mut Context, mode: Mode, runs: &[Run], rules: Rules, lifetime: Lifetime) -> Result<Self> {
        if let Some(run) = joined(runs, rules)
            && let Some(topology) = run.mode.native(rules)
        {
            let assembly = InputAssembly::unbroken(topology);
            return Ok(Self { rules, mode, assembly, indices: None, first: run.first, count: run.count });
        }
        let mut indices = std::mem::take(&mut ctx.primitive.assembled);
        indices.clear();
        for run in runs {
            assemble(run.mode, run.count, rules, |position| run.first + position, &mut indices);
        }
        let (uploaded, count) =
            (Uploaded::new(ctx, bytemuck::cast_slice(&indices), 4, lifetime), indices.len() as u32);
        ctx.primitive.assembled = indices;
        let Uploaded { buffer, first } = uploaded?;
        Ok(Self { rules, mode, assembly: runs[0].mode.assembled(rules), indices: Some(buffer), first, count })
    }

    /// `base` is the number of the batch's first vertex.
    #[inline(always)]
    fn issue(&self, ctx: &mut Context, base: u32) -> Result<()> {
        self.assembly.apply(ctx);
        let Some(indices) = &self.indices else {
            return Ok(ctx.gpu.draw(self.count, 1, base + self.first, 0)?);
        };
        ctx.gpu.set_index_buffer(indices, 0, vulkan::IndexType::UINT32);
        Ok(ctx.gpu.draw_indexed(self.count, 1, self.first, base as i32, 0)?)
    }
}
