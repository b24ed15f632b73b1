//! What an executable expects from Vulkan: push constants, descriptors and vertex inputs.
//!
//! All descriptors are in set 0. Binding numbers are dense and follow the order of the list.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use verglas_reflect::{Scalar, Stage, Stages};

use crate::Part;
use crate::link::LinkedStage;
use crate::lower::interface::attributes;

/// What the device offers to shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// The push constant bytes that default blocks may take.
    pub push_constant_bytes: u32,
    /// How many four-component locations lie between two stages.
    pub varying_locations: u32,
    /// How many of them a geometry shader can read. Some devices allow it only half.
    pub geometry_input_locations: u32,
    /// `shaderDrawParameters`. Without it, the first instance of every draw must be zero.
    pub draw_parameters: bool,
    /// `shaderTessellationAndGeometryPointSize`.
    pub late_point_size: bool,
    /// `shaderDemoteToHelperInvocation`, which keeps derivatives alive after `discard`.
    pub demote: bool,
}

impl Default for Target {
    fn default() -> Self {
        Self {
            push_constant_bytes: 128,
            varying_locations: 32,
            geometry_input_locations: 32,
            draw_parameters: true,
            late_point_size: true,
            demote: true,
        }
    }
}

/// The resources of an [`Executable`](crate::Executable), the same for all its variants.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Layout {
    /// The default blocks that are pushed. The others are among the descriptors.
    pub push_constants: Vec<PushConstants>,
    pub descriptors: Vec<Descriptor>,
    pub vertex_inputs: Vec<VertexInput>,
}

impl Layout {
    pub(crate) fn new(parts: &[Part], stages: &[(usize, &LinkedStage)], target: &Target) -> Self {
        let mut wanted: BTreeMap<(usize, DescriptorKind, u32), (u32, Stages)> = BTreeMap::new();
        let mut layout = Self::default();
        for &(part, stage) in stages {
            for resource in &stage.resources {
                let (count, users) = wanted.entry((part, resource.kind, resource.first)).or_default();
                *count = resource.count.max(*count);
                *users |= stage.stage().into();
            }
            if stage.stage() == Stage::Vertex {
                layout.vertex_inputs = attributes::vertex_inputs(&stage.inputs);
            }
        }
        for ((part, kind, first), (count, users)) in wanted {
            let (offset, size) =
                (layout.push_constant_bytes(), parts[part].program.default_block.len() as u32);
            let can_push = || stages.iter().all(|&(owner, stage)| owner != part || stage.can_push);
            if kind == DescriptorKind::DefaultBlock
                && offset + size <= target.push_constant_bytes
                && can_push()
            {
                layout.push_constants.push(PushConstants { part, offset, size, stages: users });
            } else {
                let binding = layout.descriptors.len() as u32;
                layout.descriptors.push(Descriptor { binding, kind, part, first, count, stages: users });
            }
        }
        layout
    }

    /// The end of the last pushed block.
    pub fn push_constant_bytes(&self) -> u32 {
        self.push_constants.last().map_or(0, |block| block.offset + block.size)
    }

    /// The binding of the [`VariantBlock`](crate::VariantBlock), in variants that read it.
    pub fn variant_binding(&self) -> u32 {
        self.descriptors.len() as u32
    }

    /// The binding of a 2D combined image sampler with a copy of draw buffer 0, in variants that blend.
    /// Those always count as reading the variant block, which keeps the bindings dense.
    pub fn destination_binding(&self) -> u32 {
        self.variant_binding() + 1
    }

    /// The part and the sampler slot of each element of each sampler descriptor, in order.
    pub fn samplers(&self) -> impl Iterator<Item = (usize, u32)> {
        let samplers =
            self.descriptors.iter().filter(|descriptor| descriptor.kind == DescriptorKind::Sampler);
        samplers.flat_map(|descriptor| descriptor.indices().map(|slot| (descriptor.part, slot)))
    }
}

/// A program's default block, as push constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct PushConstants {
    /// Which of the executable's programs.
    pub part: usize,
    pub offset: u32,
    pub size: u32,
    pub stages: Stages,
}

/// What a descriptor holds, and so what its `first` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DescriptorKind {
    /// A uniform buffer with the program's default block.
    DefaultBlock,
    /// Combined image samplers, or uniform texel buffers for buffer samplers: sampler slots.
    Sampler,
    /// Storage images, or storage texel buffers for buffer images: image slots.
    Image,
    /// Uniform buffers: uniform block indices.
    UniformBlock,
    /// Storage buffers: storage block indices.
    StorageBlock,
    /// A storage buffer: an atomic counter buffer index.
    AtomicBuffer,
}

/// One binding of the descriptor set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Descriptor {
    pub binding: u32,
    pub kind: DescriptorKind,
    /// Which of the executable's programs.
    pub part: usize,
    /// The slot or table index of element 0.
    pub first: u32,
    pub count: u32,
    pub stages: Stages,
}

impl Descriptor {
    /// The slot or table index of each element.
    pub fn indices(&self) -> std::ops::Range<u32> {
        self.first..self.first + self.count
    }
}

/// A vertex attribute, as GL knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Attribute {
    Position,
    Normal,
    Color,
    SecondaryColor,
    FogCoord,
    TexCoord(u8),
    Generic(u8),
}

/// A vertex input: four 32-bit components at one Vulkan location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VertexInput {
    pub attribute: Attribute,
    pub location: u32,
    /// The type that the shader declared. 64-bit attributes are to be fetched as pairs of `Uint`.
    pub scalar: Scalar,
    /// Whether this is the second 16 bytes of a 64-bit attribute with three or four components.
    pub upper_half: bool,
}
