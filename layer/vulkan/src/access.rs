//! The ways in which a step uses a buffer or an image.

use ash::vk::{AccessFlags2 as Mask, PipelineStageFlags2 as Stages, ShaderStageFlags};

use crate::hazard::Scope;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Access: u32 {
        const VERTICES = 1;
        const INDICES = 1 << 1;
        const INDIRECT = 1 << 2;
        const UNIFORM = 1 << 3;
        const SAMPLED = 1 << 4;
        const STORAGE = 1 << 5;
        /// These three say which shaders make the three accesses above.
        const BEFORE_RASTER = 1 << 6;
        const IN_FRAGMENT = 1 << 7;
        const IN_COMPUTE = 1 << 8;
        const FEEDBACK = 1 << 9;
        const FEEDBACK_COUNTER = 1 << 10;
        /// A draw takes its count from a feedback counter.
        const COUNTED_DRAW = 1 << 11;
        const TRANSFER_READ = 1 << 12;
        const TRANSFER_WRITE = 1 << 13;
        const COLOR = 1 << 14;
        /// It is the depth or the stencil attachment, written or not.
        const TESTED = 1 << 15;
        const DEPTH_WRITE = 1 << 16;
        const STENCIL_WRITE = 1 << 17;
        /// It is sampled and written as an attachment at once.
        const LOOP = 1 << 18;
        /// Every texel is overwritten, and none is read first.
        const REPLACES = 1 << 19;
        /// A write to it is waiting for the end of the pass.
        const PATCHED = 1 << 20;
        /// A condition reads it.
        const PREDICATE = 1 << 21;
        /// A storage buffer that the shader only reads.
        const STORAGE_READ = 1 << 22;

        const WRITES = Self::STORAGE.bits()
            | Self::FEEDBACK.bits()
            | Self::FEEDBACK_COUNTER.bits()
            | Self::TRANSFER_WRITE.bits()
            | Self::COLOR.bits()
            | Self::DEPTH_WRITE.bits()
            | Self::STENCIL_WRITE.bits();
    }
}

const TESTS: [Stages; 2] = [Stages::EARLY_FRAGMENT_TESTS, Stages::LATE_FRAGMENT_TESTS];

const SCOPES: [(Access, &[Stages], &[Mask]); 20] = [
    (Access::VERTICES, &[Stages::VERTEX_ATTRIBUTE_INPUT], &[Mask::VERTEX_ATTRIBUTE_READ]),
    (Access::INDICES, &[Stages::INDEX_INPUT], &[Mask::INDEX_READ]),
    (Access::INDIRECT, &[Stages::DRAW_INDIRECT], &[Mask::INDIRECT_COMMAND_READ]),
    (Access::UNIFORM, &[], &[Mask::UNIFORM_READ]),
    (Access::SAMPLED, &[], &[Mask::SHADER_SAMPLED_READ]),
    (Access::STORAGE, &[], &[Mask::SHADER_STORAGE_READ, Mask::SHADER_STORAGE_WRITE]),
    (Access::STORAGE_READ, &[], &[Mask::SHADER_STORAGE_READ]),
    (Access::BEFORE_RASTER, &[Stages::PRE_RASTERIZATION_SHADERS], &[]),
    (Access::IN_FRAGMENT, &[Stages::FRAGMENT_SHADER], &[]),
    (Access::IN_COMPUTE, &[Stages::COMPUTE_SHADER], &[]),
    (Access::FEEDBACK, &[Stages::TRANSFORM_FEEDBACK_EXT], &[Mask::TRANSFORM_FEEDBACK_WRITE_EXT]),
    (
        Access::FEEDBACK_COUNTER,
        &[Stages::TRANSFORM_FEEDBACK_EXT, Stages::DRAW_INDIRECT],
        &[Mask::TRANSFORM_FEEDBACK_COUNTER_READ_EXT, Mask::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT],
    ),
    (
        Access::COUNTED_DRAW,
        &[Stages::DRAW_INDIRECT],
        &[Mask::TRANSFORM_FEEDBACK_COUNTER_READ_EXT, Mask::INDIRECT_COMMAND_READ],
    ),
    (Access::PREDICATE, &[Stages::CONDITIONAL_RENDERING_EXT], &[Mask::CONDITIONAL_RENDERING_READ_EXT]),
    (Access::TRANSFER_READ, &[Stages::ALL_TRANSFER], &[Mask::TRANSFER_READ]),
    (Access::TRANSFER_WRITE, &[Stages::ALL_TRANSFER], &[Mask::TRANSFER_WRITE]),
    (
        Access::COLOR,
        &[Stages::COLOR_ATTACHMENT_OUTPUT],
        &[Mask::COLOR_ATTACHMENT_READ, Mask::COLOR_ATTACHMENT_WRITE],
    ),
    (Access::TESTED, &TESTS, &[Mask::DEPTH_STENCIL_ATTACHMENT_READ]),
    (Access::DEPTH_WRITE, &TESTS, &[Mask::DEPTH_STENCIL_ATTACHMENT_WRITE]),
    (Access::STENCIL_WRITE, &TESTS, &[Mask::DEPTH_STENCIL_ATTACHMENT_WRITE]),
];

/// [`SCOPES`] by the number of each bit.
const BY_BIT: [Scope; u32::BITS as usize] = {
    let mut table = [Scope { stages: Stages::NONE, mask: Mask::NONE }; u32::BITS as usize];
    let mut row = 0;
    while row < SCOPES.len() {
        let (access, mut stages, mut masks) = SCOPES[row];
        let scope = &mut table[access.bits().trailing_zeros() as usize];
        while let [first, rest @ ..] = stages {
            (scope.stages, stages) = (Stages::from_raw(scope.stages.as_raw() | first.as_raw()), rest);
        }
        while let [first, rest @ ..] = masks {
            (scope.mask, masks) = (Mask::from_raw(scope.mask.as_raw() | first.as_raw()), rest);
        }
        row += 1;
    }
    table
};

impl Access {
    #[inline]
    pub fn in_shaders(stages: ShaderStageFlags) -> Self {
        let mut access = Self::empty();
        let others = ShaderStageFlags::FRAGMENT | ShaderStageFlags::COMPUTE;
        access.set(Self::BEFORE_RASTER, stages.is_empty() || !others.contains(stages));
        access.set(Self::IN_FRAGMENT, stages.contains(ShaderStageFlags::FRAGMENT));
        access.set(Self::IN_COMPUTE, stages.contains(ShaderStageFlags::COMPUTE));
        access
    }

    #[inline]
    pub fn writes(self) -> bool {
        self.intersects(Self::WRITES)
    }

    pub fn scope(self) -> Scope {
        let (mut scope, mut left) = (Scope::default(), self.bits());
        while left != 0 {
            scope = scope | BY_BIT[left.trailing_zeros() as usize];
            left &= left - 1;
        }
        scope
    }
}
