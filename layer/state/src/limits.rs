//! Limits that several topics size their state by. A device may lower what `glGet` reports.

pub const MAX_VERTEX_ATTRIBS: usize = 16;
/// Texture coordinate sets, which is also the number of fixed-function texture units.
pub const MAX_TEXTURE_COORDS: usize = 8;
pub const MAX_DRAW_BUFFERS: usize = verglas_vulkan::MAX_COLOR_ATTACHMENTS;
pub const MAX_VIEWPORTS: usize = verglas_vulkan::MAX_VIEWPORTS;
pub const MAX_UNIFORM_BUFFER_BINDINGS: usize = 90;
pub const MAX_SHADER_STORAGE_BUFFER_BINDINGS: usize = 96;
pub const MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: usize = 8;
pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: usize = verglas_vulkan::MAX_FEEDBACK_BUFFERS;

/// The widest line on a device that has no wide lines, where each unit of width costs a draw.
pub const WIDEST_EMULATED_LINE: f32 = 32.0;
