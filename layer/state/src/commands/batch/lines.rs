//! Stippled and wide lines, for devices that have neither, in contexts that have `glBegin`.
//!
//! A stippled line is cut into its dashes. A wide one is drawn as GL defines it: as thin copies, each a pixel
//! from the last along the line's minor axis. Both need the vertices' places in the window, on the CPU.
//! The ends of a dash get interpolated attributes, so they lie on the line only if the vertex stage is linear.

use std::ops::Range;

use glam::{Vec2, Vec4, Vec4Swizzles};
use verglas_reflect::Scalar;
use verglas_translator::Usage;
use verglas_translator::fixed::Varyings;
use verglas_vulkan::LineStipple;

use crate::commands::primitive::{self, Mode, Run, runs};
use crate::commands::shade::shade;
use crate::objects::render::rasterizer::{self, ProvokingVertex};
use crate::objects::vertex::{Slot, Vertices};
use crate::objects::{assembly, fixed, program, transform_feedback};
use crate::prelude::*;
use crate::resolve::{self, Indexing, Overrides};

/// Whether lines have a width or a pattern that the device cannot give them.
#[inline]
pub(crate) fn is_lacking(ctx: &Context) -> bool {
    ctx.render.line.is_styled() && (copies(ctx) > 1 || stipple(ctx).is_some())
}

fn copies(ctx: &Context) -> u32 {
    if ctx.can(Capability::WideLines) { 1 } else { rasterizer::aliased_line_width(ctx) as u32 }
}

fn stipple(ctx: &Context) -> Option<LineStipple> {
    ctx.render.line.pattern().filter(|_| !rasterizer::device_stipples(ctx))
}

/// Whether [`draw`] must stand in for the device.
#[inline]
pub(crate) fn is_needed(ctx: &mut Context, mode: Mode) -> Result<bool> {
    if !is_lacking(ctx) || !matches!(mode, Mode::Lines | Mode::LineStrip | Mode::LineLoop) {
        return Ok(false);
    }
    // These would see that the vertices are not the program's own.
    let is_watched = |ctx: &Context| {
        transform_feedback::is_capturing(ctx)
            || program::has_geometry_stage(ctx)
            || primitive::uses(ctx, Usage::READS_VERTEX_ID | Usage::READS_PRIMITIVE_ID)
    };
    Ok(primitive::prepare(ctx, mode, Indexing::Direct, Overrides::NONE)? && !is_watched(ctx))
}

/// A line between two vertices of a batch.
#[derive(Clone, Copy)]
struct Segment {
    ends: [u32; 2],
    /// Whether the stipple pattern starts again here.
    restarts: bool,
}

fn segments(run: &Run) -> impl Iterator<Item = Segment> {
    let (step, count) = match run.mode {
        Mode::Lines => (2, run.count / 2),
        Mode::LineLoop if run.count > 1 => (1, run.count),
        _ => (1, run.count.saturating_sub(1)),
    };
    (0..count).map(move |line| Segment {
        ends: [line * step, (line * step + 1) % run.count].map(|end| run.first + end),
        restarts: line == 0 || run.mode == Mode::Lines,
    })
}

/// A segment in homogeneous pixels: x and y are window coordinates once they are divided by w.
#[derive(Clone, Copy)]
struct Placed([Vec4; 2]);

impl Placed {
    fn major_axis(self) -> usize {
        let [from, to] = self.0;
        let direction = (to.xy() * from.w - from.xy() * to.w).abs();
        usize::from(direction.y > direction.x)
    }

    fn at(self, fraction: f32) -> Vec4 {
        self.0[0].lerp(self.0[1], fraction)
    }

    /// The part that lies between two corners, as fractions of the whole. `None` if there is none.
    fn within(self, low: Vec2, high: Vec2) -> Option<Range<f32>> {
        let [from, to] = self.0.map(|end| {
            let (above, below) = (end.xy() - low * end.w, high * end.w - end.xy());
            [above.x, above.y, below.x, below.y]
        });
        let mut kept = 0.0_f32..1.0_f32;
        for (from, to) in from.into_iter().zip(to) {
            match (from >= 0.0, to >= 0.0) {
                (true, true) => {}
                (true, false) => kept.end = kept.end.min(from / (from - to)),
                (false, true) => kept.start = kept.start.max(from / (from - to)),
                (false, false) => return None,
            }
        }
        (!kept.is_empty()).then_some(kept)
    }

    /// Calls `visit` with each dash in the `visible` part. `counter` counts the fragments, as in GL.
    fn each_dash(
        self,
        visible: Range<f32>,
        stipple: LineStipple,
        counter: &mut u32,
        mut visit: impl FnMut(Range<f32>),
    ) {
        /// No viewport is longer, but rounding near the eye can make a line seem so.
        const LONGEST: f32 = 65536.0;
        let (axis, ends) = (self.major_axis(), [visible.start, visible.end].map(|end| self.at(end)));
        let [from, to] = ends.map(|end| end[axis] / end.w);
        let [from, to] = if from <= to { [from, to] } else { [-from, -to] };
        let fraction = |place: f32| {
            let shown = ((place - from) / (to - from)).clamp(0.0, 1.0);
            let undone = shown * ends[0].w / (shown * ends[0].w + (1.0 - shown) * ends[1].w);
            visible.start + undone * (visible.end - visible.start)
        };

        // A line has a fragment for each pixel whose centre it passes. Dashes end a quarter into a pixel,
        // which neither rule for lines leaves in doubt.
        let first = (from - 0.5 - SNAP).ceil();
        let count = ((to - 0.5 - SNAP).ceil() - first).clamp(0.0, LONGEST) as u32;
        let start_of = |fragment: u32| fraction(first + fragment as f32 + 0.25);
        let is_set =
            |fragment: u32| stipple.pattern >> ((*counter + fragment) / stipple.factor % 16) & 1 != 0;
        let mut start = 0;
        while start < count {
            let end = (start..count).find(|&fragment| is_set(fragment) != is_set(start)).unwrap_or(count);
            if is_set(start) {
                visit(start_of(start)..if end == count { visible.end } else { start_of(end) });
            }
            start = end;
        }
        *counter = (*counter + count) % (16 * stipple.factor);
    }
}

/// A rasterizer takes a vertex this near to a pixel's centre to be on it.
const SNAP: f32 = 1.0 / 256.0;

fn clip_positions(ctx: &mut Context, vertices: &Vertices) -> Result<Vec<Vec4>> {
    if assembly::has_vertex_program(ctx) {
        let outputs = shade(ctx, vertices, Varyings::default())?;
        return Ok(outputs.iter().map(|output| output.position.into()).collect());
    }
    let position = |index| vertices.floats(&ctx.vertex.current, index, Slot::POSITION);
    Ok((0..vertices.len()).map(|index| fixed::clip_position(ctx, position(index)).into()).collect())
}

/// Adds the two vertices of a `part` of a segment to `out`.
fn push_part(ctx: &Context, vertices: &Vertices, ends: [u32; 2], part: Range<f32>, out: &mut Vertices) {
    let provoking = usize::from(ctx.render.provoking_vertex == ProvokingVertex::Last);
    for fraction in [part.start, part.end] {
        out.push(|slot| {
            let words = ends.map(|end| vertices.words(&ctx.vertex.current, end, slot));
            match fraction {
                _ if ctx.fixed.lighting.is_flat() && Slot::SHADING.contains(&slot) => words[provoking],
                0.0 => words[0],
                1.0 => words[1],
                _ => {
                    let [from, to] = words.map(|words| Vec4::from(words.map(f32::from_bits)));
                    (from + (to - from) * fraction).to_array().map(f32::to_bits)
                }
            }
        });
    }
}

/// Whether two vertices differ in position alone.
fn look_alike(ctx: &Context, vertices: &Vertices, pair: [u32; 2]) -> bool {
    Slot::each(vertices.slots() & !Slot::POSITION.bit()).all(|slot| {
        let [first, second] = pair.map(|vertex| vertices.words(&ctx.vertex.current, vertex, slot));
        first == second
    })
}

/// Draws `runs` of lines, once [`is_needed`] has said so.
pub(super) fn draw(ctx: &mut Context, vertices: &Vertices, runs: &[Run]) -> Result<()> {
    // Integers and flat values have nothing between them at which a dash could end.
    let can_cut = resolve::vertex_inputs(ctx).iter().all(|input| input.scalar == Scalar::Float)
        && !primitive::uses(ctx, Usage::FLAT_INPUTS);
    let (stipple, copies) = (stipple(ctx).filter(|_| can_cut), copies(ctx));
    let viewport = Vec4::from(ctx.render.viewports[0].rect);
    let (corner, size) = (viewport.xy(), viewport.zw());
    let place = |clip: Vec4| clip.with_xy((clip.xy() + clip.w) * size / 2.0 + corner * clip.w);
    let places: Vec<_> = clip_positions(ctx, vertices)?.into_iter().map(place).collect();

    // By major axis. Copies of one line must all come before the next, unless the order cannot show.
    let mut waiting = [(); 2].map(|()| Vertices::new(vertices.slots()));
    let (mut counter, mut previous) = (0, None);
    for Segment { ends, restarts } in runs.iter().flat_map(segments) {
        let is_like = |other| ends.iter().all(|&end| look_alike(ctx, vertices, [other, end]));
        if copies > 1 && !previous.replace(ends[0]).is_some_and(is_like) {
            draw_copies(ctx, &mut waiting, copies)?;
        }
        if restarts {
            counter = 0;
        }
        let placed = Placed(ends.map(|end| places[end as usize]));
        let out = &mut waiting[if copies > 1 { placed.major_axis() } else { 0 }];
        let mut push = |part| push_part(ctx, vertices, ends, part, out);
        match (stipple, placed.within(corner, corner + size)) {
            (Some(stipple), Some(visible)) => placed.each_dash(visible, stipple, &mut counter, push),
            (Some(_), None) => {}
            (None, _) => push(0.0..1.0),
        }
    }
    draw_copies(ctx, &mut waiting, copies)
}

/// Draws and forgets the lines of each major axis.
fn draw_copies(ctx: &mut Context, waiting: &mut [Vertices; 2], copies: u32) -> Result<()> {
    for (minor_axis, lines) in [1, 0].into_iter().zip(waiting).filter(|(_, lines)| !lines.is_empty()) {
        for copy in 0..copies as i8 {
            let mut shift = [0; 2];
            shift[minor_axis] = 2 * copy - (copies as i8 - 1);
            runs::draw_all(ctx, Mode::Lines, lines, Overrides { shift, ..Overrides::NONE })?;
        }
        *lines = Vertices::new(lines.slots());
    }
    Ok(())
}
