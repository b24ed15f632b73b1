//! An executable's default blocks, and the parts of them that come from the context.

use verglas_translator::{DescriptorKind, Executable, Part, Stage, StateBinding};

use crate::objects::fixed;
use crate::prelude::*;

/// Where the shaders read a default block.
#[derive(Clone, Copy)]
pub(crate) enum Home {
    Pushed { offset: u32, size: usize },
    Buffer { binding: u32 },
}

/// Something of one of the executable's parts.
#[derive(Clone, Copy)]
pub(crate) struct OfPart<T> {
    pub part: usize,
    pub item: T,
}

/// A built-in uniform.
pub(crate) struct StateUniform {
    pub part: usize,
    pub binding: StateBinding,
    /// What makes its value stale.
    pub dependencies: Dirty,
}

#[derive(Default)]
pub(crate) struct DefaultBlocks {
    pub homes: Vec<OfPart<Home>>,
    pub state: Vec<StateUniform>,
    /// Those of all the built-in uniforms together.
    pub dependencies: Dirty,
    /// The stages that have subroutine uniforms.
    pub subroutines: Vec<OfPart<Stage>>,
}

impl DefaultBlocks {
    pub fn new(code: &Executable) -> Self {
        let mut blocks = Self::default();
        for range in &code.layout().push_constants {
            let home = Home::Pushed { offset: range.offset, size: range.size as usize };
            blocks.homes.push(OfPart { part: range.part, item: home });
        }
        for descriptor in
            code.layout().descriptors.iter().filter(|it| it.kind == DescriptorKind::DefaultBlock)
        {
            blocks
                .homes
                .push(OfPart { part: descriptor.part, item: Home::Buffer { binding: descriptor.binding } });
        }
        for (part, Part { program, stages }) in code.parts().iter().enumerate() {
            for &binding in &program.state {
                let dependencies = fixed::dependencies(binding.variable);
                blocks.dependencies |= dependencies;
                blocks.state.push(StateUniform { part, binding, dependencies });
            }
            let choosing =
                stages.iter().filter(|&stage| !program.tables.subroutines[stage].uniforms.is_empty());
            blocks.subroutines.extend(choosing.map(|stage| OfPart { part, item: stage }));
        }
        blocks
    }
}
