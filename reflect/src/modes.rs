//! The layout qualifiers that apply to a whole stage.

use serde::{Deserialize, Serialize};

/// A primitive that a geometry or tessellation stage takes or makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    LineStrip,
    Triangles,
    TrianglesAdjacency,
    TriangleStrip,
    Quads,
    Isolines,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Spacing {
    #[default]
    Equal,
    FractionalEven,
    FractionalOdd,
}

/// The layout of a tessellation evaluation stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tessellation {
    pub primitive: Primitive,
    pub spacing: Spacing,
    pub clockwise: bool,
    pub point_mode: bool,
}

/// The layout of a geometry stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Geometry {
    pub input: Primitive,
    pub output: Primitive,
    pub max_vertices: u32,
    pub invocations: u32,
}

/// A program's stage-wide qualifiers. Each is `None` where the program lacks the stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Modes {
    /// The size of the patch that the tessellation control stage writes.
    pub patch_vertices: Option<u32>,
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<Geometry>,
    pub work_group_size: Option<[u32; 3]>,
}
