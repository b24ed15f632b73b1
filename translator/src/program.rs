//! A linked program: its tables, its uniforms' first values, and its stages' code.

use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Operands, Pointers};
use verglas_reflect::{Modes, PerStage, Slot, Stage, Stages, Tables};

use crate::link::LinkedStage;
use crate::{DescriptorKind, Log, StateBinding};

/// What [`link`](crate::link()) makes. An [`Executable`](crate::Executable) runs it.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub tables: Tables,
    /// The warnings from linking.
    pub log: Log,
    pub stages: Stages,
    pub separable: bool,
    /// The default block as the initializers leave it. Its length is a multiple of 16.
    pub default_block: Vec<u8>,
    /// The GL state to write into the default block before a draw.
    pub state: Vec<StateBinding>,
    /// For each atomic counter buffer, where the default block holds a `u32`: how many bytes past the
    /// start of its descriptor's range the bound range starts.
    pub counter_offsets: Vec<u32>,
    /// Indexed by sampler slot.
    pub samplers: Vec<Slot>,
    /// Indexed by image slot.
    pub images: Vec<Slot>,
    /// The layout qualifiers of the tessellation, geometry, fragment and compute stages.
    pub modes: Modes,
    pub(crate) linked: PerStage<Option<LinkedStage>>,
}

impl Program {
    /// What one stage does with the built-in variables. Empty if the program lacks the stage.
    pub fn interface(&self, stage: Stage) -> BuiltIns {
        self.linked[stage].as_ref().map(|linked| linked.built_ins).unwrap_or_default()
    }

    /// Whether the default block is too large for a uniform buffer of `uniform_range` bytes.
    pub fn exceeds(&self, uniform_range: u32) -> bool {
        self.default_block.len() > uniform_range as usize
    }

    /// Whether atomic functions may act on the image in a slot. It must then have one 32-bit component.
    pub fn is_atomic_image(&self, slot: u32) -> bool {
        self.stages.iter().filter_map(|stage| self.linked[stage].as_ref()).any(|linked| {
            let images = linked.resources.iter().filter(|resource| {
                resource.kind == DescriptorKind::Image
                    && (resource.first..resource.first + resource.count).contains(&slot)
            });
            let mut pointers = Pointers::new(images.map(|image| image.variable));
            linked.module.instructions().any(|instruction| {
                pointers.follow(&linked.module, instruction);
                instruction.op() == Op::ImageTexelPointer && pointers.get(instruction.id(0)).is_some()
            })
        })
    }
}

bitflags::bitflags! {
    /// Built-in variables and statements that the state tracker must know about.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Usage: u32 {
        /// Reads the primary colour of the stage before.
        const READS_COLOR = 1;
        const READS_SECONDARY_COLOR = 1 << 1;
        const READS_FOG_COORD = 1 << 2;
        const READS_POINT_COORD = 1 << 3;
        const READS_BASE_VERTEX = 1 << 4;
        const READS_DRAW_ID = 1 << 5;
        /// Writes a front or back colour.
        const COLORS = 1 << 6;
        const POINT_SIZE = 1 << 7;
        /// Writes `gl_ClipVertex`, or has `gl_Position` stand in for it.
        const CLIP_VERTEX = 1 << 8;
        const CLIP_DISTANCE = 1 << 9;
        const LAYER = 1 << 10;
        const VIEWPORT_INDEX = 1 << 11;
        /// Writes `gl_FragColor`, which goes to every draw buffer.
        const FRAG_COLOR = 1 << 12;
        const FRAG_DEPTH = 1 << 13;
        const SAMPLE_MASK = 1 << 14;
        /// Writes a fragment output with index 1.
        const DUAL_SOURCE = 1 << 15;
        const READS_VERTEX_ID = 1 << 16;
        const READS_PRIMITIVE_ID = 1 << 17;
        /// A fragment stage has an input that is declared `flat`.
        const FLAT_INPUTS = 1 << 18;
    }
}

/// What a stage does with the built-in variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BuiltIns {
    pub usage: Usage,
    /// The elements of the input `gl_TexCoord` that it reads.
    pub tex_coords: u8,
    /// The draw buffers that a fragment stage writes.
    pub color_outputs: u8,
    /// The `blend_support` qualifiers of a fragment stage: bit `n` for the `n`th [`Blend`](crate::Blend).
    pub blend_support: u16,
}
