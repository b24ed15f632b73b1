//! Polygons in point or line mode that have edges which must not be drawn.
//!
//! Vulkan outlines whole triangles, so the diagonal of a quad and the edges that edge flags hide would show.
//! Such polygons become lines or points here. Those have no face, so culling is done on the CPU, from the
//! fixed-function matrices; with a vertex program and culling, the device's triangles are the lesser fault.

use super::assemble::{Polygon, Rules, each_polygon};
use super::{Mode, Run, Vertices};
use crate::prelude::*;
use crate::render::rasterizer::{PolygonMode, Winding};
use crate::vertex::Slot;
use crate::{fixed, program, transform_feedback};

/// Whether [`trace`] must stand in for the device's polygon mode.
#[inline]
pub(super) fn is_needed(ctx: &Context, mode: Mode, has_edge_flags: bool) -> bool {
    let polygon = &ctx.render.polygon;
    if polygon.modes == [PolygonMode::Fill; 2] || !mode.is_polygon() || !ctx.is_compatibility() {
        return false;
    }
    let is_outlined = polygon.visible_modes().into_iter().flatten().any(|mode| mode != PolygonMode::Fill);
    let hides_edges = has_edge_flags || ctx.vertex.current.floats(Slot::EDGE_FLAG)[0] == 0.0;
    let has_diagonals = matches!(mode, Mode::Quads | Mode::QuadStrip | Mode::Polygon);
    let loses_culling = polygon.cull && program::has_vertex_program(ctx);
    let is_lacking = !ctx.can(Capability::FillModeNonSolid);
    is_outlined
        && (hides_edges || is_lacking || has_diagonals && !loses_culling)
        && !transform_feedback::is_capturing(ctx)
}

fn is_culled(ctx: &Context, vertices: &Vertices, corners: &[u32]) -> bool {
    if !ctx.render.polygon.cull {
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
    let is_front = (area > 0.0) == (ctx.render.polygon.front == Winding::CounterClockwise);
    ctx.render.polygon.visible_modes()[usize::from(!is_front)].is_none()
}

/// The lines or points that outline the polygons of `runs`.
pub(super) fn trace(ctx: &Context, vertices: &Vertices, runs: &[Run]) -> (Vertices, Run) {
    const SHADING: [Slot; 3] = [Slot::COLOR, Slot::SECONDARY_COLOR, Slot::NORMAL];
    let (mode, ends) =
        if ctx.render.polygon.mode() == PolygonMode::Line { (Mode::Lines, 2) } else { (Mode::Points, 1) };
    let (rules, is_flat) = (Rules::by_convention(ctx), ctx.fixed.lighting.is_flat());
    let mut outlines = Vertices::new(vertices.slots());
    for run in runs {
        let obeys_flags = matches!(run.mode, Mode::Triangles | Mode::Quads | Mode::Polygon);
        each_polygon(run.mode, run.count, rules, |Polygon { mut corners, provoking }| {
            corners.iter_mut().for_each(|corner| *corner += run.first);
            if is_culled(ctx, vertices, &corners) {
                return;
            }
            let current = &ctx.vertex.current;
            for start in 0..corners.len() {
                if obeys_flags && vertices.floats(current, corners[start], Slot::EDGE_FLAG)[0] == 0.0 {
                    continue;
                }
                for corner in (start..start + ends).map(|position| corners[position % corners.len()]) {
                    let source =
                        |slot| if is_flat && SHADING.contains(&slot) { corners[provoking] } else { corner };
                    outlines.push(|slot| vertices.words(current, source(slot), slot));
                }
            }
        });
    }
    let run = Run { mode, first: 0, count: outlines.len() };
    (outlines, run)
}
