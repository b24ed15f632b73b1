//! Primitive assembly, clipping, culling and polygon modes on the CPU.

use glam::{Vec4, Vec4Swizzles};
use verglas_translator::fixed::{Face, Probe};

use crate::commands::primitive::Mode;
use crate::objects::fixed::viewing::{Plane, Viewing};
use crate::objects::render;
use crate::objects::render::rasterizer::{PolygonMode, Winding};
use crate::prelude::*;

/// What would be rasterized.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Point,
    Line(Stipple),
    Polygon,
}

/// What the line stipple does at the start of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stipple {
    Restarts,
    Continues,
}

impl Stipple {
    fn at(segment: usize) -> Self {
        if segment == 0 { Self::Restarts } else { Self::Continues }
    }
}

/// A vertex of a [`Shape`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    /// Window x, y and z, then clip w.
    pub window: Vec4,
    pub color: Vec4,
    pub tex_coord: Vec4,
}

/// A vertex between transformation and clipping.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Transformed {
    clip: Vec4,
    eye: Vec4,
    /// By [`Face`].
    colors: [Vec4; 2],
    tex_coord: Vec4,
    /// Whether the edge that starts here is on the polygon's boundary.
    is_boundary: bool,
}

impl Transformed {
    /// `back` is the face whose colour a back face shows.
    pub fn new(outputs: &Probe, back: Face, edge_flag: f32) -> Self {
        Self {
            clip: outputs.position.into(),
            eye: outputs.clip_vertex.into(),
            colors: [Face::Front, back].map(|face| outputs.colors[face as usize].into()),
            tex_coord: outputs.tex_coords[0].into(),
            is_boundary: edge_flag != 0.0,
        }
    }

    fn is_inside(&self, plane: Plane) -> bool {
        plane.distance(self.clip, self.eye) >= 0.0
    }

    /// Where the edge from here to `other` meets `plane`.
    fn crossing(&self, other: &Self, plane: Plane) -> Self {
        let [here, there] = [self, other].map(|vertex| plane.distance(vertex.clip, vertex.eye));
        let fraction = here / (here - there);
        Self {
            clip: self.clip.lerp(other.clip, fraction),
            eye: self.eye.lerp(other.eye, fraction),
            colors: [0, 1].map(|face| self.colors[face].lerp(other.colors[face], fraction)),
            tex_coord: self.tex_coord.lerp(other.tex_coord, fraction),
            is_boundary: self.is_boundary,
        }
    }
}

/// The part of a polygon that is inside `plane`. Edges that the cut makes are boundary edges.
fn clip_polygon(polygon: &[Transformed], plane: Plane) -> Vec<Transformed> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        match (from.is_inside(plane), to.is_inside(plane)) {
            (true, true) => kept.push(*from),
            (true, false) => {
                kept.extend([*from, Transformed { is_boundary: true, ..from.crossing(to, plane) }])
            }
            (false, true) => kept.push(from.crossing(to, plane)),
            (false, false) => {}
        }
    }
    kept
}

struct Pipeline<'a> {
    ctx: &'a Context,
    viewing: Viewing,
    vertices: Vec<Transformed>,
    sink: &'a mut dyn FnMut(Shape, &[Corner]),
}

/// Hands `sink` all that is left of a draw after clipping and culling.
pub(super) fn process(
    ctx: &Context,
    primitive: Mode,
    vertices: Vec<Transformed>,
    sink: &mut dyn FnMut(Shape, &[Corner]),
) {
    let count = vertices.len();
    let mut pipeline = Pipeline { ctx, viewing: Viewing::new(ctx), vertices, sink };
    // The index of the first vertex of each primitive that takes `size` and starts `step` after the last.
    let starts = |size: usize, step: usize| (0..(count + 1).saturating_sub(size)).step_by(step);
    // Every other triangle of a strip is turned over, so that all face the same way.
    let strip = |n: usize, [a, b, c]: [usize; 3]| if n.is_multiple_of(2) { [a, b, c] } else { [b, a, c] };

    if !matches!(primitive, Mode::Triangles | Mode::Quads | Mode::Polygon) {
        pipeline.vertices.iter_mut().for_each(|vertex| vertex.is_boundary = true);
    }
    match primitive {
        Mode::Points => (0..count).for_each(|i| pipeline.point(i)),
        Mode::Lines => starts(2, 2).for_each(|i| pipeline.line([i, i + 1], Stipple::Restarts)),
        Mode::LineStrip => starts(2, 1).for_each(|i| pipeline.line([i, i + 1], Stipple::at(i))),
        Mode::LineLoop if count > 1 => {
            (0..count).for_each(|i| pipeline.line([i, (i + 1) % count], Stipple::at(i)))
        }
        Mode::LinesAdjacency => starts(4, 4).for_each(|i| pipeline.line([i + 1, i + 2], Stipple::Restarts)),
        Mode::LineStripAdjacency => starts(4, 1).for_each(|i| pipeline.line([i + 1, i + 2], Stipple::at(i))),
        Mode::Triangles => starts(3, 3).for_each(|i| pipeline.polygon([i, i + 1, i + 2], i + 2)),
        Mode::TriangleStrip => {
            starts(3, 1).for_each(|i| pipeline.polygon(strip(i, [i, i + 1, i + 2]), i + 2))
        }
        Mode::TriangleFan => starts(3, 1).for_each(|i| pipeline.polygon([0, i + 1, i + 2], i + 2)),
        Mode::TrianglesAdjacency => starts(6, 6).for_each(|i| pipeline.polygon([i, i + 2, i + 4], i + 4)),
        Mode::TriangleStripAdjacency => {
            starts(6, 2).for_each(|i| pipeline.polygon(strip(i / 2, [i, i + 2, i + 4]), i + 4));
        }
        Mode::Quads => starts(4, 4).for_each(|i| pipeline.polygon(i..i + 4, i + 3)),
        Mode::QuadStrip => starts(4, 2).for_each(|i| pipeline.polygon([i, i + 1, i + 3, i + 2], i + 3)),
        Mode::Polygon if count > 2 => pipeline.polygon(0..count, 0),
        Mode::LineLoop | Mode::Polygon | Mode::Patches => {}
    }
}

impl Pipeline<'_> {
    /// A vertex, with the colours of the `provoking` one under flat shading.
    fn shaded(&self, index: usize, provoking: usize) -> Transformed {
        let colored = if self.ctx.fixed.lighting.is_flat() { provoking } else { index };
        Transformed { colors: self.vertices[colored].colors, ..self.vertices[index] }
    }

    fn corner(&self, vertex: &Transformed, face: Face) -> Corner {
        let (color, tex_coord) = (vertex.colors[face as usize], vertex.tex_coord);
        Corner { window: self.viewing.window(vertex.clip), color, tex_coord }
    }

    fn point(&mut self, index: usize) {
        let vertex = &self.vertices[index];
        if self.viewing.contains(vertex.clip, vertex.eye) {
            let corner = self.corner(vertex, Face::Front);
            (self.sink)(Shape::Point, &[corner]);
        }
    }

    fn line(&mut self, indices: [usize; 2], stipple: Stipple) {
        let [mut from, mut to] = indices.map(|index| self.shaded(index, indices[1]));
        for &plane in &self.viewing.planes {
            match (from.is_inside(plane), to.is_inside(plane)) {
                (true, true) => {}
                (true, false) => to = from.crossing(&to, plane),
                (false, true) => from = from.crossing(&to, plane),
                (false, false) => return,
            }
        }
        let corners = [from, to].map(|vertex| self.corner(&vertex, Face::Front));
        (self.sink)(Shape::Line(stipple), &corners);
    }

    fn polygon(&mut self, indices: impl IntoIterator<Item = usize>, provoking: usize) {
        let mut polygon: Vec<_> = indices.into_iter().map(|index| self.shaded(index, provoking)).collect();
        for &plane in &self.viewing.planes {
            if !polygon.iter().all(|vertex| vertex.is_inside(plane)) {
                polygon = clip_polygon(&polygon, plane);
            }
        }
        let face = self.facing(&polygon);
        let Some(mode) = polygon_mode(self.ctx, face).filter(|_| polygon.len() > 2) else { return };
        let corners: Vec<_> = polygon.iter().map(|vertex| self.corner(vertex, face)).collect();
        let edges = (0..corners.len()).filter(|&index| polygon[index].is_boundary);
        match mode {
            PolygonMode::Fill => (self.sink)(Shape::Polygon, &corners),
            PolygonMode::Point => edges.for_each(|index| (self.sink)(Shape::Point, &[corners[index]])),
            PolygonMode::Line => edges.enumerate().for_each(|(nth, index)| {
                let ends = [corners[index], corners[(index + 1) % corners.len()]];
                (self.sink)(Shape::Line(Stipple::at(nth)), &ends);
            }),
        }
    }

    fn facing(&self, polygon: &[Transformed]) -> Face {
        let places = polygon.iter().map(|vertex| vertex.clip.xy() / vertex.clip.w);
        let area: f32 = places.clone().zip(places.cycle().skip(1)).map(|(from, to)| from.perp_dot(to)).sum();
        if (area >= 0.0) == (self.ctx.render.polygon.front == Winding::CounterClockwise) {
            Face::Front
        } else {
            Face::Back
        }
    }
}

/// How polygons that show `face` are drawn, unless they are culled.
fn polygon_mode(ctx: &Context, face: Face) -> Option<PolygonMode> {
    let polygon = &ctx.render.polygon;
    let spared = if face == Face::Front { render::Face::Back } else { render::Face::Front };
    (!polygon.cull || polygon.culled == spared).then_some(polygon.modes[face as usize])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cutting_a_corner_off_a_triangle_leaves_four_and_a_new_boundary_edge() {
        let vertex = |x, y| Transformed { clip: Vec4::new(x, y, 0.0, 1.0), ..Transformed::default() };
        let triangle = [vertex(0.0, 0.0), vertex(2.0, 0.0), vertex(0.0, 2.0)];
        let clipped = clip_polygon(&triangle, Plane::Clip(Vec4::W - Vec4::X));
        let found: Vec<_> =
            clipped.iter().map(|vertex| (vertex.clip.x, vertex.clip.y, vertex.is_boundary)).collect();
        assert_eq!(found, [(0.0, 0.0, false), (1.0, 0.0, true), (1.0, 1.0, false), (0.0, 2.0, false)]);
    }
}
