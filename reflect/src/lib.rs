//! SPIR-V in, OpenGL's program interface tables out.

mod data_type;
mod modes;
mod resources;
mod stage;
mod table;

pub use data_type::{DataType, Dimension, Numeric, Scalar, Texture};
pub use modes::{Geometry, Modes, Primitive, Spacing, Tessellation};
pub use resources::{
    Block, BufferVariable, FeedbackBuffer, FeedbackVarying, Location, Placement, Storage, Subroutine,
    SubroutineUniform, Subroutines, Tables, Uniform, Variable,
};
pub use stage::{PerStage, Stage, Stages};
pub use table::{Named, Table, split_subscript};
