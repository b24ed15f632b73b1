//! Polygons in point or line mode that have edges which must not be drawn.
//!
//! Vulkan outlines whole triangles, so the diagonal of a quad and the edges that edge flags hide would show.
//! Such polygons become lines or points here. Those have no face, so culling is done on the CPU, from the
//! fixed-function matrices; with a vertex program and culling, the device's triangles are the lesser fault.

use super::lines;
use crate::commands::primitive::assemble::{self, Rules, each_polygon};
use crate::commands::primitive::{Mode, Run};
use crate::objects::render::rasterizer::{Polygon, PolygonMode, Winding};
use crate::objects::vertex::{self, Slot, Vertices};
use crate::objects::{assembly, fixed, transform_feedback};
use crate::prelude::*;

/// Whether [`trace`] must stand in for the device's polygon mode. `slots` has a bit for each attribute that
/// the vertices carry.
#[inline]
pub(crate) fn is_needed(ctx: &Context, polygon: &Polygon, mode: Mode, slots: u64) -> bool {
    if polygon.is_filled() || !mode.is_polygon() || !ctx.is_compatibility() {
        return false;
    }
    let is_outlined = polygon.visible_modes().into_iter().flatten().any(|mode| mode != PolygonMode::Fill);
    let hides_edges =
        slots & Slot::EDGE_FLAG.bit() != 0 || ctx.vertex.current.floats(Slot::EDGE_FLAG)[0] == 0.0;
    let has_diagonals = matches!(mode, Mode::Quads | Mode::QuadStrip | Mode::Polygon);
    let loses_culling = polygon.cull && assembly::has_vertex_program(ctx);
    let has_styled_edges = polygon.mode() == PolygonMode::Line && lines::is_lacking(ctx) && !loses_culling;
    let is_lacking = !ctx.can(Capability::FillModeNonSolid) || has_styled_edges;
    is_outlined
        && (hides_edges || is_lacking || has_diagonals && !loses_culling)
        && !transform_feedback::is_capturing(ctx)
}

fn is_culled(ctx: &Context, polygon: &Polygon, vertices: &Vertices, corners: &[u32]) -> bool {
    if !polygon.cull {
        return false;
    }
    let project = |corner: u32| {
        let [x, y, _, w] =
            fixed::clip_position(ctx, vertices.floats(&ctx.vertex.current, corner, Slot::POSITION));
        glam::vec3(x, y, w)
    };
    // The determinant of homogeneous corners has the sign of the area, even across the eye's plane.
    let hub = project(corners[0]);
    let area: f32 =
        corners[1..].windows(2).map(|edge| hub.dot(project(edge[0]).cross(project(edge[1])))).sum();
    let is_front = (area > 0.0) == (polygon.front == Winding::CounterClockwise);
    polygon.visible_modes()[usize::from(!is_front)].is_none()
}

/// What the outlines are drawn as.
pub(crate) fn mode(polygon: &Polygon) -> Mode {
    if polygon.mode() == PolygonMode::Line { Mode::Lines } else { Mode::Points }
}

/// Calls `visit` with each vertex of the outlines of `runs`, and the provoking vertex of its polygon.
fn trace(
    ctx: &Context,
    polygon: &Polygon,
    vertices: &Vertices,
    runs: &[Run],
    mut visit: impl FnMut(u32, u32),
) {
    let ends = if mode(polygon) == Mode::Lines { 2 } else { 1 };
    for run in runs {
        let obeys_flags = matches!(run.mode, Mode::Triangles | Mode::Quads | Mode::Polygon);
        let is_edge =
            |corner| !obeys_flags || vertices.floats(&ctx.vertex.current, corner, Slot::EDGE_FLAG)[0] != 0.0;
        each_polygon(
            run.mode,
            run.count,
            Rules::by_convention(ctx),
            |assemble::Polygon { mut corners, provoking }| {
                corners.iter_mut().for_each(|corner| *corner += run.first);
                if is_culled(ctx, polygon, vertices, &corners) {
                    return;
                }
                for start in (0..corners.len()).filter(|&start| is_edge(corners[start])) {
                    (start..start + ends)
                        .for_each(|end| visit(corners[end % corners.len()], corners[provoking]));
                }
            },
        );
    }
}

/// The outlines of a batch, as a batch. Flat shading gives every edge its polygon's colour.
pub(super) fn of_batch(
    ctx: &Context,
    polygon: &Polygon,
    vertices: &Vertices,
    runs: &[Run],
) -> (Vertices, Run) {
    let is_flat = ctx.fixed.lighting.is_flat();
    let mut outlines = Vertices::new(vertices.slots());
    trace(ctx, polygon, vertices, runs, |corner, provoking| {
        let source = |slot| if is_flat && Slot::SHADING.contains(&slot) { provoking } else { corner };
        outlines.push(|slot| vertices.words(&ctx.vertex.current, source(slot), slot));
    });
    let run = Run { mode: mode(polygon), first: 0, count: outlines.len() };
    (outlines, run)
}

/// Appends the indices that outline one run of array elements. `base` is added to each to read it.
pub(crate) fn of_elements(
    ctx: &mut Context,
    polygon: &Polygon,
    mode: Mode,
    elements: &[u32],
    base: i32,
    out: &mut Vec<u32>,
) -> Result<()> {
    let array = &ctx.vertex.array;
    let slots = [array.position_slot(), array.is_enabled(Slot::EDGE_FLAG).then_some(Slot::EDGE_FLAG)];
    let mut vertices = Vertices::new(Slot::EDGE_FLAG.bit());
    for element in elements.iter().map(|element| element.wrapping_add_signed(base)) {
        let [position, flag] = slots.map(|slot| match slot {
            Some(slot) => vertex::read_element(ctx, slot, element),
            None => Ok(ctx.vertex.current.words[Slot::EDGE_FLAG.index()]),
        });
        let (position, flag) = (position?, flag?);
        vertices.push(|slot| if slot == Slot::POSITION { position } else { flag });
    }
    let run = Run { mode, first: 0, count: vertices.len() };
    trace(ctx, polygon, &vertices, &[run], |corner, _| out.push(elements[corner as usize]));
    Ok(())
}
