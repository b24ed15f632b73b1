//! The layout qualifiers that apply to a whole stage.

use serde::{Deserialize, Serialize};

use crate::Stage;
use crate::ir::spirv::{BuiltIn, ExecutionMode};
use crate::ir::{Module, Operands};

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

impl Modes {
    /// Adds what one stage says.
    pub(crate) fn read(&mut self, module: &Module) {
        let number = |mode| module.mode(mode).and_then(|operands| operands.first().copied());
        match module.stage {
            Stage::TessControl => self.patch_vertices = number(ExecutionMode::OutputVertices),
            Stage::TessEvaluation => self.tessellation = Some(Tessellation::of(module)),
            Stage::Geometry => {
                self.geometry = Some(Geometry {
                    input: choice(module, &GEOMETRY_INPUTS).unwrap_or(Primitive::Triangles),
                    output: choice(module, &GEOMETRY_OUTPUTS).unwrap_or(Primitive::TriangleStrip),
                    max_vertices: number(ExecutionMode::OutputVertices).unwrap_or(0),
                    invocations: number(ExecutionMode::Invocations).unwrap_or(1),
                });
            }
            Stage::Compute => self.work_group_size = work_group_size(module),
            Stage::Vertex | Stage::Fragment => {}
        }
    }
}

impl Tessellation {
    fn of(module: &Module) -> Self {
        let domains =
            [(ExecutionMode::Quads, Primitive::Quads), (ExecutionMode::Isolines, Primitive::Isolines)];
        let spacings = [
            (ExecutionMode::SpacingFractionalEven, Spacing::FractionalEven),
            (ExecutionMode::SpacingFractionalOdd, Spacing::FractionalOdd),
        ];
        Self {
            primitive: choice(module, &domains).unwrap_or(Primitive::Triangles),
            spacing: choice(module, &spacings).unwrap_or_default(),
            clockwise: module.mode(ExecutionMode::VertexOrderCw).is_some(),
            point_mode: module.mode(ExecutionMode::PointMode).is_some(),
        }
    }
}

const GEOMETRY_INPUTS: [(ExecutionMode, Primitive); 4] = [
    (ExecutionMode::InputPoints, Primitive::Points),
    (ExecutionMode::InputLines, Primitive::Lines),
    (ExecutionMode::InputLinesAdjacency, Primitive::LinesAdjacency),
    (ExecutionMode::InputTrianglesAdjacency, Primitive::TrianglesAdjacency),
];

const GEOMETRY_OUTPUTS: [(ExecutionMode, Primitive); 2] = [
    (ExecutionMode::OutputPoints, Primitive::Points),
    (ExecutionMode::OutputLineStrip, Primitive::LineStrip),
];

fn choice<T: Copy>(module: &Module, choices: &[(ExecutionMode, T)]) -> Option<T> {
    choices.iter().find(|(mode, _)| module.mode(*mode).is_some()).map(|&(_, value)| value)
}

/// A constant decorated as the size overrides the execution mode.
fn work_group_size(module: &Module) -> Option<[u32; 3]> {
    let is_size = |id: &u32| module.built_in(*id) == Some(BuiltIn::WorkgroupSize);
    let mut words = Vec::new();
    match module.globals().map(Operands::result).find(is_size) {
        Some(constant) => module.constant_words(constant, &mut words),
        None => words.extend(module.mode(ExecutionMode::LocalSize)?),
    }
    words.try_into().ok()
}
