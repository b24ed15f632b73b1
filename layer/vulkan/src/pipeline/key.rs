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
    /// 0 in the key of a library that has no multisample state.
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
    pub blend: [AttachmentBlend; MAX_COLOR_ATTACHMENTS],
    pub color_count: u16,
    /// One more than the operation; 0 is off.
    pub logic_op: u16,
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
