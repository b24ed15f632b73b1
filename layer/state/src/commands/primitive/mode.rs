//! The kinds of primitive that commands draw (GL 4.6, section 10.1).

use crate::objects::topology::Topology;
use crate::prelude::*;

gl_enum! {
    pub enum Mode: "a primitive mode" {
        Points = POINTS,
        Lines = LINES,
        LineLoop = LINE_LOOP,
        LineStrip = LINE_STRIP,
        Triangles = TRIANGLES,
        TriangleStrip = TRIANGLE_STRIP,
        TriangleFan = TRIANGLE_FAN,
        Quads = QUADS,
        QuadStrip = QUAD_STRIP,
        Polygon = POLYGON,
        LinesAdjacency = LINES_ADJACENCY,
        LineStripAdjacency = LINE_STRIP_ADJACENCY,
        TrianglesAdjacency = TRIANGLES_ADJACENCY,
        TriangleStripAdjacency = TRIANGLE_STRIP_ADJACENCY,
        Patches = PATCHES,
    }
}

impl Mode {
    pub(crate) fn is_polygon(self) -> bool {
        (Self::Triangles as u8..=Self::Polygon as u8).contains(&(self as u8))
    }

    pub(super) fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
            Self::Quads | Self::QuadStrip | Self::Polygon => Topology::Quads,
            Self::LinesAdjacency | Self::LineStripAdjacency => Topology::LinesAdjacency,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => Topology::TrianglesAdjacency,
            Self::Patches => Topology::Patches,
        }
    }

    /// Whether primitives of the two modes can share a draw.
    pub(crate) fn merges_with(self, other: Self) -> bool {
        self.topology() == other.topology() || self.is_polygon() && other.is_polygon()
    }

    /// The enum's gate cannot tell the modes from other enums with values as small.
    #[inline]
    pub(crate) fn check(self, ctx: &Context) -> Result<()> {
        let exists = match self.topology() {
            Topology::Points | Topology::Lines | Topology::Triangles => true,
            Topology::Quads => ctx.is_compatibility(),
            Topology::LinesAdjacency | Topology::TrianglesAdjacency => ctx.has_enum(gl::GEOMETRY_SHADER),
            Topology::Patches => ctx.has_enum(gl::PATCH_VERTICES),
        };
        ensure!(exists, InvalidEnum, "this context cannot draw {}", EnumName(self.to_gl()));
        Ok(())
    }
}
