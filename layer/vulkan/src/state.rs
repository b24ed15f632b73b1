//! The groups of state that a recorder takes. `Default` gives what a new recorder starts with.

use ash::vk;

use crate::View;

pub const MAX_COLOR_ATTACHMENTS: usize = 8;
pub const MAX_VERTEX_ATTRIBUTES: usize = 32;
pub const MAX_VERTEX_BUFFERS: usize = 32;
pub const MAX_VIEWPORTS: usize = 16;
pub const MAX_FEEDBACK_BUFFERS: usize = 4;
pub const MAX_PUSH_CONSTANTS: usize = 256;

/// A rectangle of pixels. It may reach outside the target, and is clipped where it is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    /// The scissor of a draw that has none.
    pub const EVERYTHING: Self = Self::sized(i32::MAX as u32, i32::MAX as u32);

    pub const fn sized(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub fn intersect(self, other: Self) -> Self {
        let span = |a: i32, a_size: u32, b: i32, b_size: u32| {
            let end = (i64::from(a) + i64::from(a_size)).min(i64::from(b) + i64::from(b_size));
            let start = a.max(b);
            (start, (end - i64::from(start)).max(0) as u32)
        };
        let (x, width) = span(self.x, self.width, other.x, other.width);
        let (y, height) = span(self.y, self.height, other.y, other.height);
        Self { x, y, width, height }
    }
}

impl From<Rect> for vk::Rect2D {
    fn from(Rect { x, y, width, height }: Rect) -> Self {
        Self { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } }
    }
}

/// An empty viewport draws nothing. A negative height flips, as in Vulkan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub near: f32,
    pub far: f32,
}

/// What draws and clears write to. Views come from [`crate::Image::attachment`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Target {
    /// By fragment output location.
    pub colors: [Option<View>; MAX_COLOR_ATTACHMENTS],
    /// If both `depth` and `stencil` are given, they must be the same view. The test of an absent one passes.
    pub depth: Option<View>,
    pub stencil: Option<View>,
    /// Cut down to the smallest attachment.
    pub width: u32,
    pub height: u32,
    /// Cut down likewise; 0 counts as 1.
    pub layers: u32,
    /// Read only when there are no attachments; 0 counts as 1.
    pub samples: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexAttribute {
    pub location: u32,
    pub binding: u32,
    pub format: vk::Format,
    /// At most the device's `max_vertex_input_attribute_offset`.
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexBinding {
    pub binding: u32,
    /// 0 gives every vertex the same value.
    pub stride: u32,
    /// 0 advances by vertex, N by every Nth instance.
    pub divisor: u32,
}

/// Fields that need a capability which the device lacks are ignored, here and in the other groups.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Raster {
    pub discard: bool,
    pub cull: vk::CullModeFlags,
    /// In Vulkan's sense.
    pub front_face: vk::FrontFace,
    pub polygon_mode: vk::PolygonMode,
    pub depth_clamp: bool,
    /// Clip-space depth runs from -1 to 1, not from 0 to 1.
    pub negative_one_to_one: bool,
    pub provoking_vertex_last: bool,
    pub depth_bias: Option<DepthBias>,
    pub line_width: f32,
    pub line_smooth: bool,
    pub line_stipple: Option<LineStipple>,
}

impl Default for Raster {
    fn default() -> Self {
        Self {
            discard: false,
            cull: vk::CullModeFlags::NONE,
            front_face: vk::FrontFace::CLOCKWISE,
            polygon_mode: vk::PolygonMode::FILL,
            depth_clamp: false,
            negative_one_to_one: true,
            provoking_vertex_last: true,
            depth_bias: None,
            line_width: 1.0,
            line_smooth: false,
            line_stipple: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthBias {
    pub constant: f32,
    pub slope: f32,
    pub clamp: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    pub factor: u32,
    pub pattern: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthStencil {
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: vk::CompareOp,
    pub depth_bounds: Option<[f32; 2]>,
    pub stencil_test: bool,
    pub front: StencilFace,
    pub back: StencilFace,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilFace {
    pub compare: vk::CompareOp,
    pub fail: vk::StencilOp,
    pub depth_fail: vk::StencilOp,
    pub pass: vk::StencilOp,
    pub reference: u32,
    pub compare_mask: u32,
    pub write_mask: u32,
}

/// Has no effect on a target with one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    pub sample_mask: u32,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// The least fraction of samples to shade one by one; 0 is off.
    pub min_sample_shading: f32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self { sample_mask: !0, alpha_to_coverage: false, alpha_to_one: false, min_sample_shading: 0.0 }
    }
}
