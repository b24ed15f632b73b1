//! Plain descriptions of resources and of operations on them.

use ash::vk;

use crate::{MAX_COLOR_ATTACHMENTS, Rect};

/// How a buffer will be used, which decides where it lives. Any buffer can be bound in any way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferUsage {
    /// Written rarely. It may live where the CPU cannot reach, and is then mapped through a copy.
    Static,
    /// Written often by the CPU. Persistent maps need this or `Readback`.
    Dynamic,
    /// Read by the CPU.
    Readback,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct MapFlags: u8 {
        const READ = 1;
        const WRITE = 1 << 1;
        /// The old contents of the mapped range are not needed.
        const DISCARD_RANGE = 1 << 2;
        /// Nor are those of the rest of the buffer.
        const DISCARD_BUFFER = 1 << 3;
        const UNSYNCHRONIZED = 1 << 4;
        /// The buffer is used while mapped. Such maps are always coherent.
        const PERSISTENT = 1 << 5;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDesc {
    pub kind: vk::ImageType,
    pub format: vk::Format,
    /// Width, height and depth; unused ones are 1.
    pub extent: [u32; 3],
    pub levels: u32,
    /// A cube has 6. Square 2D images with 6 or more can be viewed as cubes.
    pub layers: u32,
    pub samples: u32,
    /// Views may have any format of the same texel size, and may be storage images. Without this, they have
    /// the image's format or its sRGB or linear twin, which lets GPUs keep the image compressed.
    pub mutable: bool,
}

impl ImageDesc {
    /// A 2D image with one level, layer and sample.
    pub fn flat(format: vk::Format, width: u32, height: u32) -> Self {
        let (kind, extent) = (vk::ImageType::TYPE_2D, [width, height, 1]);
        Self { kind, format, extent, levels: 1, layers: 1, samples: 1, mutable: false }
    }

    /// The whole of a level, with all its layers or slices.
    pub fn level(&self, level: u32) -> Region {
        let [width, height, depth] = self.extent.map(|size| size.checked_shr(level).unwrap_or(0).max(1));
        Region { level, offset: [0; 3], extent: [width, height, depth * self.layers] }
    }
}

/// A box of texels in one level. The third coordinate counts the slices of a 3D image, and the layers of
/// every other kind, 1D arrays included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Region {
    pub level: u32,
    pub offset: [u32; 3],
    pub extent: [u32; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewUsage {
    Sampled,
    Storage,
    Attachment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewDesc {
    pub usage: ViewUsage,
    pub kind: vk::ImageViewType,
    pub format: vk::Format,
    /// Sampled views show one aspect.
    pub aspect: vk::ImageAspectFlags,
    /// Only sampled views swizzle.
    pub swizzle: [vk::ComponentSwizzle; 4],
    pub base_level: u32,
    pub levels: u32,
    /// In a 2D view of a 3D image, layers are slices. A 3D view has layer 0 alone.
    pub base_layer: u32,
    pub layers: u32,
}

pub const IDENTITY_SWIZZLE: [vk::ComponentSwizzle; 4] = [vk::ComponentSwizzle::IDENTITY; 4];

/// Where texels lie in a buffer, in Vulkan's layout for copies of one aspect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BufferLayout {
    /// A multiple of the texel's size, and of 4 for depth and stencil.
    pub offset: u64,
    /// In texels; 0 means tightly packed.
    pub row_length: u32,
    pub image_height: u32,
}

/// Four components as the bits of `f32`s, `i32`s or `u32`s, whichever the format holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Color(pub [u32; 4]);

impl From<[f32; 4]> for Color {
    fn from(color: [f32; 4]) -> Self {
        Self(color.map(f32::to_bits))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SamplerDesc {
    pub mag: vk::Filter,
    pub min: vk::Filter,
    /// `None` samples the view's first level only.
    pub mipmap: Option<vk::SamplerMipmapMode>,
    pub address: [vk::SamplerAddressMode; 3],
    /// Clamped to the device's limit, as is `max_anisotropy`.
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub max_anisotropy: f32,
    pub compare: Option<vk::CompareOp>,
    /// Stands in for a texel of the image, so the view's swizzle applies to it.
    pub border: Color,
    pub integer_border: bool,
    pub non_seamless_cube: bool,
    pub reduction: vk::SamplerReductionMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DescriptorKind {
    UniformBuffer,
    StorageBuffer,
    /// A combined image and sampler.
    Texture,
    StorageImage,
    TexelBuffer,
    StorageTexelBuffer,
}

/// One binding of descriptor set 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    /// Keep these small: the recorder indexes a table by them.
    pub binding: u32,
    pub kind: DescriptorKind,
    pub count: u32,
    pub stages: vk::ShaderStageFlags,
}

/// Graphics stages that are used together, or one compute stage.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShadersDesc<'a> {
    /// Vulkan SPIR-V whose entry point is `main`. The fragment stage may be absent.
    pub stages: &'a [(vk::ShaderStageFlags, &'a [u32])],
    pub bindings: &'a [Binding],
}

/// What to clear in the current target, in all its layers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clear {
    /// A value and a write mask for each colour attachment.
    pub colors: [Option<(Color, vk::ColorComponentFlags)>; MAX_COLOR_ATTACHMENTS],
    pub depth: Option<f32>,
    /// A value and a write mask.
    pub stencil: Option<(u32, u32)>,
    pub scissor: Option<Rect>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClearValue {
    Color(Color),
    DepthStencil(Option<f32>, Option<u32>),
}

/// One end of a blit.
#[derive(Clone, Copy, Debug)]
pub struct BlitSide<'a> {
    pub image: &'a crate::Image,
    /// The format to see the image in, which decides on sRGB conversion.
    pub format: vk::Format,
    pub level: u32,
    /// A layer, or a slice of a 3D image.
    pub layer: u32,
    /// x0, y0, x1, y1. They may be reversed, to flip, and may lie outside the image.
    pub corners: [i32; 4],
}

/// A scaled, converting copy between any sample counts. Pixels whose source lies outside are left alone.
#[derive(Clone, Copy, Debug)]
pub struct Blit<'a> {
    pub src: BlitSide<'a>,
    pub dst: BlitSide<'a>,
    /// Colour; or depth, stencil or both.
    pub aspects: vk::ImageAspectFlags,
    pub filter: vk::Filter,
    /// Applied to the source's colour.
    pub swizzle: [vk::ComponentSwizzle; 4],
    pub scissor: Option<Rect>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    SamplesPassed,
    /// The result is 0 or 1, as for the overflow queries.
    AnySamplesPassed,
    /// In nanoseconds.
    TimeElapsed,
    PrimitivesGenerated {
        stream: u32,
    },
    PrimitivesWritten {
        stream: u32,
    },
    /// `None` watches every stream.
    FeedbackOverflow {
        stream: Option<u32>,
    },
    Statistic(Statistic),
}

/// In the order of Vulkan's bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    Vertices,
    Primitives,
    VertexInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClippingInput,
    ClippingOutput,
    FragmentInvocations,
    TessControlPatches,
    TessEvaluationInvocations,
    ComputeInvocations,
}

/// What a recorder has done since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub draws: u64,
    /// Vulkan commands, other than the barriers.
    pub commands: u64,
    pub passes: u64,
    pub submits: u64,
    /// Waits for the GPU, other than for pacing frames.
    pub stalls: u64,
    pub pipelines: u64,
    pub barriers: u64,
}
