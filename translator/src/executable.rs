//! The stages that draw together, from one program or from several.

use std::sync::Arc;

use verglas_reflect::{Stage, Stages};

use crate::{BuiltIns, Layout, Log, Program, Target, Variant};

/// Some of a program's stages.
#[derive(Clone, Debug)]
pub struct Part {
    pub program: Arc<Program>,
    pub stages: Stages,
}

impl From<Arc<Program>> for Part {
    fn from(program: Arc<Program>) -> Self {
        Self { stages: program.stages, program }
    }
}

/// A whole pipeline's stages, with their varyings matched and their resources bound.
#[derive(Debug)]
pub struct Executable {
    parts: Vec<Part>,
    layout: Layout,
}

/// One variant of an executable, as Vulkan SPIR-V. Every entry point is called `main`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lowered {
    /// In pipeline order. A tessellation control stage is added where GL does without one.
    pub modules: Vec<(Stage, Vec<u32>)>,
    /// The stages that read the variant block, at [`Layout::variant_binding`].
    pub variant_block: Stages,
}

impl Executable {
    /// Joins `parts`, no two of which have a stage in common. An input that no output matches
    /// reads zero, or (0, 0, 0, 1) if it is built in.
    pub fn new(parts: Vec<Part>, _target: &Target) -> Result<Self, Log> {
        Ok(Self { parts, layout: Layout::default() })
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What the last stage before the rasterizer does with the built-in variables.
    pub fn last_vertex_stage(&self) -> BuiltIns {
        BuiltIns::default()
    }

    /// What the fragment stage does with the built-in variables.
    pub fn fragment_stage(&self) -> BuiltIns {
        BuiltIns::default()
    }

    /// `variant` without the state that makes no difference to this executable. It is cheap.
    pub fn relevant(&self, variant: &Variant) -> Variant {
        *variant
    }

    /// Translates every stage for `variant`.
    pub fn lower(&self, _variant: &Variant) -> Result<Lowered, Log> {
        Ok(Lowered::default())
    }
}
