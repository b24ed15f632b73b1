//! Primitive assembly on the CPU, for what Vulkan cannot draw as it stands.

use smallvec::{SmallVec, smallvec};
use verglas_translator::Usage;
use verglas_vulkan::PrimitiveTopology;

use super::Mode;
use crate::objects::program;
use crate::objects::render::rasterizer::ProvokingVertex;
use crate::prelude::*;

/// The index that ends a strip in assembled indices.
const RESTART: u32 = u32::MAX;

/// How the device is to make primitives of a draw's vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InputAssembly {
    pub topology: PrimitiveTopology,
    /// Whether the highest index restarts a primitive.
    pub restarts: bool,
}

impl InputAssembly {
    pub const fn unbroken(topology: PrimitiveTopology) -> Self {
        Self { topology, restarts: false }
    }

    #[inline(always)]
    pub fn apply(self, ctx: &mut Context) {
        ctx.gpu.set_topology(self.topology, self.restarts);
    }
}

/// The state that assembly depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Whether GL, and whether the device, takes flat values from a primitive's last vertex.
    gl_provokes_last: bool,
    device_provokes_last: bool,
    /// Stippled strips must stay strips, or their pattern would start again at each segment.
    keeps_strips: bool,
    patch_vertices: u32,
}

impl Rules {
    /// The rules of a device that follows GL's convention.
    #[inline]
    pub(crate) fn by_convention(ctx: &Context) -> Self {
        let provokes_last = ctx.render.provoking_vertex == ProvokingVertex::Last;
        Self {
            gl_provokes_last: provokes_last,
            device_provokes_last: provokes_last,
            keeps_strips: ctx.render.line.stipple,
            patch_vertices: program::patch_vertices(ctx),
        }
    }

    /// The rules for the prepared programs.
    #[inline]
    pub(crate) fn of(ctx: &Context) -> Self {
        let mut rules = Self::by_convention(ctx);
        // With nothing flat the convention cannot be seen, so the device may as well have it.
        if !ctx.can(Capability::ProvokingVertexLast)
            && (ctx.fixed.lighting.is_flat() || super::uses(ctx, Usage::FLAT_INPUTS))
        {
            rules.device_provokes_last = false;
        }
        rules
    }
}

impl Mode {
    /// The vertices of each primitive, for the modes whose primitives share none.
    pub(crate) fn list_size(self, rules: Rules) -> Option<u32> {
        match self {
            Self::Points => Some(1),
            Self::Lines => Some(2),
            Self::Triangles => Some(3),
            Self::Quads | Self::LinesAdjacency => Some(4),
            Self::TrianglesAdjacency => Some(6),
            Self::Patches => Some(rules.patch_vertices.max(1)),
            _ => None,
        }
    }

    /// The topology that draws this mode with no help, if there is one.
    #[inline]
    pub(crate) fn native(self, rules: Rules) -> Option<PrimitiveTopology> {
        Some(match self {
            Self::Points => PrimitiveTopology::POINT_LIST,
            Self::LinesAdjacency => PrimitiveTopology::LINE_LIST_WITH_ADJACENCY,
            Self::LineStripAdjacency => PrimitiveTopology::LINE_STRIP_WITH_ADJACENCY,
            Self::TrianglesAdjacency => PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY,
            Self::TriangleStripAdjacency => PrimitiveTopology::TRIANGLE_STRIP_WITH_ADJACENCY,
            Self::Patches => PrimitiveTopology::PATCH_LIST,
            _ if rules.gl_provokes_last != rules.device_provokes_last => return None,
            Self::Lines => PrimitiveTopology::LINE_LIST,
            Self::LineStrip => PrimitiveTopology::LINE_STRIP,
            Self::Triangles => PrimitiveTopology::TRIANGLE_LIST,
            Self::TriangleStrip => PrimitiveTopology::TRIANGLE_STRIP,
            Self::TriangleFan => PrimitiveTopology::TRIANGLE_FAN,
            Self::LineLoop | Self::Quads | Self::QuadStrip | Self::Polygon => return None,
        })
    }

    /// How to draw what [`assemble`] writes. Modes that merge get the same.
    pub(crate) fn assembled(self, rules: Rules) -> InputAssembly {
        InputAssembly::unbroken(match self {
            Self::Lines | Self::LineStrip | Self::LineLoop if rules.keeps_strips => {
                return InputAssembly { topology: PrimitiveTopology::LINE_STRIP, restarts: true };
            }
            Self::Lines | Self::LineStrip | Self::LineLoop => PrimitiveTopology::LINE_LIST,
            Self::LinesAdjacency | Self::LineStripAdjacency => PrimitiveTopology::LINE_LIST_WITH_ADJACENCY,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => {
                PrimitiveTopology::TRIANGLE_LIST_WITH_ADJACENCY
            }
            Self::Points => PrimitiveTopology::POINT_LIST,
            Self::Patches => PrimitiveTopology::PATCH_LIST,
            _ => PrimitiveTopology::TRIANGLE_LIST,
        })
    }

    /// How many points, lines or triangles `count` vertices make.
    pub(crate) fn primitives(self, count: u32, rules: Rules) -> u32 {
        match self {
            Self::LineLoop if count > 1 => count,
            Self::LineLoop | Self::LineStrip => count.saturating_sub(1),
            Self::TriangleStrip | Self::TriangleFan | Self::Polygon => count.saturating_sub(2),
            Self::Quads => count / 4 * 2,
            Self::QuadStrip => count.saturating_sub(2) & !1,
            Self::LineStripAdjacency => count.saturating_sub(3),
            Self::TriangleStripAdjacency => count.saturating_sub(4) / 2,
            _ => count / self.list_size(rules).unwrap_or(1),
        }
    }
}

/// One polygon's corners in winding order, and the position among them of its provoking vertex.
pub(crate) struct Polygon {
    pub corners: SmallVec<[u32; 4]>,
    pub provoking: usize,
}

/// Calls `visit` for each polygon that `count` vertices make.
#[inline]
pub(crate) fn each_polygon(mode: Mode, count: u32, rules: Rules, mut visit: impl FnMut(Polygon)) {
    let mut polygon = |corners, first, last| {
        visit(Polygon { corners, provoking: if rules.gl_provokes_last { last } else { first } })
    };
    let triangles = mode.primitives(count, rules);
    match mode {
        Mode::Triangles => (0..triangles).for_each(|i| polygon(smallvec![3 * i, 3 * i + 1, 3 * i + 2], 0, 2)),
        Mode::TriangleStrip => (0..triangles).for_each(|i| match i % 2 {
            0 => polygon(smallvec![i, i + 1, i + 2], 0, 2),
            _ => polygon(smallvec![i + 1, i, i + 2], 1, 2),
        }),
        Mode::TriangleFan => (0..triangles).for_each(|i| polygon(smallvec![0, i + 1, i + 2], 1, 2)),
        Mode::Quads => {
            (0..count / 4).for_each(|i| polygon(smallvec![4 * i, 4 * i + 1, 4 * i + 2, 4 * i + 3], 0, 3))
        }
        Mode::QuadStrip => {
            (0..triangles).step_by(2).for_each(|i| polygon(smallvec![i, i + 1, i + 3, i + 2], 0, 2))
        }
        Mode::Polygon if count >= 3 => polygon((0..count).collect(), 0, 0),
        _ => {}
    }
}

/// Appends the indices that draw `count` vertices of `mode`. `index` numbers a vertex by its position.
#[inline]
pub(crate) fn assemble(mode: Mode, count: u32, rules: Rules, index: impl Fn(u32) -> u32, out: &mut Vec<u32>) {
    let primitives = mode.primitives(count, rules);
    match mode {
        Mode::Lines | Mode::LineStrip | Mode::LineLoop => {
            let step = if mode == Mode::Lines { 2 } else { 1 };
            for (start, end) in (0..primitives).map(|line| (line * step, (line * step + 1) % count)) {
                if !rules.keeps_strips {
                    let is_reversed = rules.gl_provokes_last != rules.device_provokes_last;
                    out.extend(if is_reversed { [end, start] } else { [start, end] }.map(&index));
                } else if start == 0 || mode == Mode::Lines {
                    out.extend([RESTART, index(start), index(end)]);
                } else {
                    out.push(index(end));
                }
            }
        }
        Mode::LineStripAdjacency => out.extend((0..primitives).flat_map(|line| line..line + 4).map(index)),
        Mode::TriangleStripAdjacency => {
            out.extend((0..primitives).flat_map(|triangle| strip_adjacency(triangle, primitives)).map(index));
        }
        // A fan round the provoking vertex gives every triangle that vertex.
        _ if mode.is_polygon() => each_polygon(mode, count, rules, |Polygon { corners, provoking }| {
            let corner = |step: usize| {
                let position = provoking + step;
                index(corners[if position < corners.len() { position } else { position - corners.len() }])
            };
            for step in 1..corners.len() - 1 {
                let (hub, a, b) = (corner(0), corner(step), corner(step + 1));
                out.extend(if rules.device_provokes_last { [a, b, hub] } else { [hub, a, b] });
            }
        }),
        _ => out.extend((0..primitives * mode.list_size(rules).unwrap_or(1)).map(index)),
    }
}

/// Triangle `number` of a strip with adjacency, as a list has it: each corner, then the vertex across the
/// edge that starts there.
fn strip_adjacency(number: u32, total: u32) -> [u32; 6] {
    let base = 2 * number;
    let behind = if number == 0 { 1 } else { base - 2 };
    let ahead = base + if number + 1 == total { 5 } else { 6 };
    match number % 2 {
        0 => [base, behind, base + 2, ahead, base + 4, base + 3],
        _ => [base + 2, behind, base, base + 3, base + 4, ahead],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAST: Rules =
        Rules { gl_provokes_last: true, device_provokes_last: true, keeps_strips: false, patch_vertices: 3 };

    fn indices(mode: Mode, count: u32, rules: Rules) -> Vec<u32> {
        let mut out = Vec::new();
        assemble(mode, count, rules, |position| position, &mut out);
        out
    }

    #[test]
    fn both_halves_of_a_quad_end_on_its_provoking_vertex() {
        assert_eq!(indices(Mode::Quads, 7, LAST), [0, 1, 3, 1, 2, 3]);
        assert_eq!(indices(Mode::QuadStrip, 5, LAST), [2, 0, 3, 0, 1, 3]);
    }

    #[test]
    fn a_polygon_provokes_with_its_first_vertex() {
        assert_eq!(indices(Mode::Polygon, 4, LAST), [1, 2, 0, 2, 3, 0]);
    }

    #[test]
    fn a_device_that_provokes_first_gets_rotated_triangles() {
        let rules = Rules { device_provokes_last: false, ..LAST };
        assert_eq!(indices(Mode::TriangleStrip, 4, rules), [2, 0, 1, 3, 2, 1]);
    }

    #[test]
    fn a_loop_closes_and_stays_a_strip_when_stippled() {
        assert_eq!(indices(Mode::LineLoop, 3, LAST), [0, 1, 1, 2, 2, 0]);
        assert_eq!(indices(Mode::LineLoop, 3, Rules { keeps_strips: true, ..LAST }), [RESTART, 0, 1, 2, 0]);
    }
}
