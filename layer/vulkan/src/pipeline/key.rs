//! The state that a pipeline bakes in. Whatever is dynamic on the device stays zero here.

use ash::vk;
use bytemuck::{Pod, Zeroable};

use crate::{AttachmentBlend, MAX_COLOR_ATTACHMENTS, VertexAttribute, VertexBinding};

/// Its parts are the inputs of the libraries that a pipeline is linked from. `Pod` proves it has no padding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Key {
    pub input: InputKey,
    pub raster: RasterKey,
    pub samples: SampleKey,
    pub output: OutputKey,
}

impl std::hash::Hash for Key {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write(bytemuck::bytes_of(self));
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct InputKey {
    /// The number under which the device has interned the [`VertexInput`].
    pub vertex_input: u32,
    /// The list topology of the class: dynamic topology cannot leave it.
    pub topology: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RasterKey {
    pub patch_vertices: u16,
    pub negative_one_to_one: u8,
    pub polygon_mode: u8,
    pub depth_clamp: u8,
    pub provoking_vertex_last: u8,
    pub line_mode: u8,
    pub line_stipple: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SampleKey {
    pub mask: u32,
    pub count: u8,
    /// How many samples, at least, are shaded one by one; 0 is off.
    pub shaded: u8,
    pub alpha_to_coverage: u8,
    pub alpha_to_one: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OutputKey {
    pub colors: [i32; MAX_COLOR_ATTACHMENTS],
    pub depth: i32,
    pub stencil: i32,
    pub blend: [PackedBlend; MAX_COLOR_ATTACHMENTS],
    pub color_count: u16,
    /// One more than the operation; 0 is off.
    pub logic_op: u16,
}

/// An attachment's blend state: the write mask, the enable bit, then five bits for each factor and three
/// for each operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct PackedBlend(u32);

impl PackedBlend {
    pub fn new(blend: &AttachmentBlend) -> Self {
        let [color, alpha] = [blend.color, blend.alpha].map(|equation| {
            (equation.src.as_raw() | equation.dst.as_raw() << 5 | (equation.op.as_raw() & 7) << 10) as u32
        });
        let equations = if blend.enabled { 1 | color << 1 | alpha << 14 } else { 0 };
        Self(blend.write_mask.as_raw() & 15 | equations << 4)
    }

    pub fn unpack(self) -> vk::PipelineColorBlendAttachmentState {
        let field = |shift: u32, bits: u32| (self.0 >> shift & ((1 << bits) - 1)) as i32;
        vk::PipelineColorBlendAttachmentState {
            color_write_mask: vk::ColorComponentFlags::from_raw(self.0 & 15),
            blend_enable: field(4, 1) as u32,
            src_color_blend_factor: vk::BlendFactor::from_raw(field(5, 5)),
            dst_color_blend_factor: vk::BlendFactor::from_raw(field(10, 5)),
            color_blend_op: vk::BlendOp::from_raw(field(15, 3)),
            src_alpha_blend_factor: vk::BlendFactor::from_raw(field(18, 5)),
            dst_alpha_blend_factor: vk::BlendFactor::from_raw(field(23, 5)),
            alpha_blend_op: vk::BlendOp::from_raw(field(28, 3)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct VertexInput {
    pub attributes: Vec<VertexAttribute>,
    pub bindings: Vec<VertexBinding>,
}

impl VertexBinding {
    pub(crate) fn rate(&self) -> vk::VertexInputRate {
        if self.divisor == 0 { vk::VertexInputRate::VERTEX } else { vk::VertexInputRate::INSTANCE }
    }
}

#[cfg(test)]
mod tests {
    use vk::{BlendFactor as Factor, BlendOp as Op};

    use super::*;
    use crate::BlendEquation;

    #[test]
    fn the_largest_factors_and_operations_survive_packing() {
        let color = BlendEquation { src: Factor::ONE_MINUS_SRC1_ALPHA, dst: Factor::SRC1_ALPHA, op: Op::MAX };
        let alpha = BlendEquation { src: Factor::SRC1_COLOR, dst: Factor::ONE_MINUS_SRC1_COLOR, op: Op::MIN };
        let write_mask = vk::ColorComponentFlags::A;
        let state = PackedBlend::new(&AttachmentBlend { enabled: true, color, alpha, write_mask }).unpack();
        assert_eq!((state.blend_enable, state.color_write_mask), (vk::TRUE, write_mask));
        assert_eq!((state.src_color_blend_factor, state.dst_color_blend_factor), (color.src, color.dst));
        assert_eq!((state.src_alpha_blend_factor, state.dst_alpha_blend_factor), (alpha.src, alpha.dst));
        assert_eq!((state.color_blend_op, state.alpha_blend_op), (color.op, alpha.op));
    }
}
