//! Feeds the vertex stage's inputs, from `arrays` or from a `batch`.

mod arrays;
mod batch;
mod plan;
mod transfer;

pub(crate) use arrays::{bind_arrays, is_streaming, lacks_position, stream};
pub(crate) use batch::bind_batch;
pub(crate) use plan::INPUTS;
pub(super) use plan::{GROUPS, Plan};
