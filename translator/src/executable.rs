//! The stages that draw together, from one program or from several.

use std::sync::Arc;

use verglas_reflect::ir::spirv::StorageClass;
use verglas_reflect::{Stage, Stages};

use crate::link::{LinkedStage, match_exactly};
use crate::sensitivity::Sensitivity;
use crate::{BuiltIns, Layout, Log, Program, Target, Variant, likely, lower};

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
    target: Target,
    layout: Layout,
    sensitivity: Sensitivity,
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
    pub fn new(parts: Vec<Part>, target: &Target) -> Result<Self, Log> {
        let mut executable =
            Self { parts, target: *target, layout: Layout::default(), sensitivity: Sensitivity::default() };
        executable.layout = Layout::new(&executable.parts, &executable.stages(), target);
        executable.sensitivity =
            Sensitivity::new(&executable.parts, &executable.stages(), &executable.layout);
        Ok(executable)
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What the last stage before the rasterizer does with the built-in variables.
    pub fn last_vertex_stage(&self) -> BuiltIns {
        self.sensitivity.last_vertex_stage
    }

    /// What the fragment stage does with the built-in variables.
    pub fn fragment_stage(&self) -> BuiltIns {
        self.sensitivity.fragment_stage
    }

    /// `variant` without the state that makes no difference to this executable. It is cheap.
    pub fn relevant(&self, variant: &Variant) -> Variant {
        self.sensitivity.filter(variant)
    }

    /// The variants that the code suggests it was written for, the likeliest first. `usual` is the state that
    /// triangles are drawn in; its `clamp_reference` says what a shadow sampler would need.
    pub fn likely_variants(&self, usual: &Variant) -> Vec<Variant> {
        let mut variants = Vec::new();
        for variant in likely::variants(self, &self.stages(), usual).iter().map(|found| self.relevant(found))
        {
            if !variants.contains(&variant) {
                variants.push(variant);
            }
        }
        variants
    }

    /// Applies OpenGL ES's rule that the interfaces between separate programs match exactly.
    pub fn validate_interfaces(&self) -> Result<(), Log> {
        let stages = self.stages();
        let mut seams = stages.windows(2).filter(|pair| pair[0].0 != pair[1].0);
        seams.try_for_each(|pair| match_exactly(pair[0].1, pair[1].1))
    }

    /// Translates every stage for `variant`.
    pub fn lower(&self, variant: &Variant) -> Result<Lowered, Log> {
        self.lower_within(variant, u32::MAX)
    }

    /// [`Self::lower`] for a device whose uniform buffers hold `uniform_range` bytes. A default block that
    /// [exceeds](Program::exceeds) that is read from a storage buffer, at the same binding.
    pub fn lower_within(&self, variant: &Variant, uniform_range: u32) -> Result<Lowered, Log> {
        let class = |part: &Part| match part.program.exceeds(uniform_range) {
            true => StorageClass::StorageBuffer,
            false => StorageClass::Uniform,
        };
        let classes: Vec<_> = self.parts.iter().map(class).collect();
        lower::variant::run(&self.stages(), &classes, &self.layout, &self.relevant(variant), &self.target)
    }

    /// The stages in pipeline order, each with the index of its part.
    fn stages(&self) -> Vec<(usize, &LinkedStage)> {
        let find = |stage| {
            let (index, part) =
                self.parts.iter().enumerate().find(|(_, part)| part.stages.contains(stage))?;
            Some((index, part.program.linked[stage].as_ref()?))
        };
        Stage::ALL.into_iter().filter_map(find).collect()
    }
}
