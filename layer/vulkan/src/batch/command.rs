//! The commands of passes and dispatches. Each stands for one Vulkan call, with arguments that are known to be
//! valid and with handles that the batch keeps alive.

use std::ffi::CString;
use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::pass::ATTACHMENTS;
use crate::shaders::{Descriptor, Layout};
use crate::{AttachmentBlend, DepthBias, LineStipple, MAX_FEEDBACK_BUFFERS};

/// Some elements of one of the [`Operands`].
#[derive(Clone, Copy)]
pub(crate) struct Span {
    start: u32,
    length: u32,
}

impl Span {
    /// Appends `items` to `list`.
    #[inline]
    pub fn of<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Self {
        let start = list.len() as u32;
        list.extend_from_slice(items);
        Self { start, length: items.len() as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// Small, so that appending one is a few stores. What does not fit is among the [`Operands`].
#[derive(Clone, Copy)]
pub(crate) enum Command {
    Draw {
        vertices: u32,
        instances: u32,
        first_vertex: u32,
        first_instance: u32,
    },
    DrawIndexed {
        indices: u32,
        instances: u32,
        first_index: u32,
        base_vertex: i32,
        first_instance: u32,
    },
    Dispatch([u32; 3]),
    DispatchIndirect {
        buffer: vk::Buffer,
        offset: u64,
    },

    Pipeline(vk::PipelineBindPoint, vk::Pipeline),
    /// The span is of both the buffers and the offsets.
    VertexBuffers {
        first: u32,
        span: Span,
    },
    IndexBuffer {
        kind: vk::IndexType,
        buffer: vk::Buffer,
        offset: u64,
    },
    /// `layout` is an index into the layouts.
    Descriptors {
        layout: u32,
        span: Span,
    },
    PushConstants {
        offset: u32,
        bytes: Span,
        layout: vk::PipelineLayout,
    },
    VertexInput {
        attributes: Span,
        bindings: Span,
    },

    Topology(vk::PrimitiveTopology),
    PrimitiveRestart(bool),
    Discard(bool),
    Cull(vk::CullModeFlags),
    FrontFace(vk::FrontFace),
    DepthBiasEnable(bool),
    DepthBias(DepthBias),
    LineWidth(f32),
    LineMode(vk::LineRasterizationModeKHR),
    LineStippleEnable(bool),
    LineStipple(LineStipple),
    PolygonMode(vk::PolygonMode),
    DepthClamp(bool),
    ProvokingVertex(vk::ProvokingVertexModeEXT),
    DepthTest(bool),
    DepthWrite(bool),
    DepthCompare(vk::CompareOp),
    DepthBoundsTest(bool),
    DepthBounds([f32; 2]),
    StencilTest(bool),
    /// The operations are for a failed stencil test, a passed depth test and a failed one.
    StencilOps(vk::StencilFaceFlags, [vk::StencilOp; 3], vk::CompareOp),
    StencilReference(vk::StencilFaceFlags, u32),
    StencilCompareMask(vk::StencilFaceFlags, u32),
    StencilWriteMask(vk::StencilFaceFlags, u32),
    BlendConstants([f32; 4]),
    BlendEnables(Span),
    BlendEquations(Span),
    WriteMasks(Span),
    LogicOpEnable(bool),
    LogicOp(vk::LogicOp),
    Viewports(Span),
    Scissors(Span),

    BeginQuery {
        index: u32,
        stream: u32,
        flags: vk::QueryControlFlags,
        pool: vk::QueryPool,
    },
    EndQuery {
        index: u32,
        stream: u32,
        pool: vk::QueryPool,
    },
    Timestamp {
        index: u32,
        pool: vk::QueryPool,
    },

    /// The predicate is the buffer's first word.
    BeginCondition {
        flags: vk::ConditionalRenderingFlagsEXT,
        buffer: vk::Buffer,
    },
    EndCondition,

    /// An index into the large commands.
    Large(u32),
}

const _: () = assert!(size_of::<Command>() <= 24);

/// A place in a buffer.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub buffer: vk::Buffer,
    pub offset: u64,
}

/// A counter buffer for each feedback buffer, or null. Counter number N is word N of its buffer.
pub(crate) type FeedbackCounters = [vk::Buffer; MAX_FEEDBACK_BUFFERS];

/// The commands that are rare, and too large to be a [`Command`].
pub(crate) enum Large {
    DrawIndirect { is_indexed: bool, commands: Location, draws: u32, stride: u32, count: Option<Location> },
    DrawCounted { counter: Location, stride: u32, instances: u32 },
    Clear { attachments: ArrayVec<vk::ClearAttachment, ATTACHMENTS>, rect: vk::ClearRect },
    BeginFeedback { buffers: [vk::DescriptorBufferInfo; MAX_FEEDBACK_BUFFERS], counters: FeedbackCounters },
    EndFeedback(FeedbackCounters),
    BeginLabel(CString),
    InsertLabel(CString),
    EndLabel,
}

/// The arguments of commands that vary in length.
#[derive(Default)]
pub(crate) struct Operands {
    pub vertex_buffers: Vec<vk::Buffer>,
    pub vertex_offsets: Vec<u64>,
    pub layouts: Vec<Arc<Layout>>,
    pub descriptors: Vec<Descriptor>,
    pub bytes: Vec<u8>,
    pub attributes: Vec<vk::VertexInputAttributeDescription2EXT<'static>>,
    pub bindings: Vec<vk::VertexInputBindingDescription2EXT<'static>>,
    pub blends: Vec<AttachmentBlend>,
    pub viewports: Vec<vk::Viewport>,
    pub scissors: Vec<vk::Rect2D>,
    pub large: Vec<Large>,
}

impl Operands {
    /// The index by which a command names `layout`.
    #[inline]
    pub fn layout(&mut self, layout: &Arc<Layout>) -> u32 {
        /// Programs tend to go back and forth between a few.
        const RECENT: usize = 4;
        let mut recent = self.layouts.iter().enumerate().rev().take(RECENT);
        let known = recent.find(|(_, known)| Arc::ptr_eq(known, layout)).map(|(index, _)| index);
        known.unwrap_or_else(|| {
            self.layouts.push(layout.clone());
            self.layouts.len() - 1
        }) as u32
    }

    pub(super) fn clear(&mut self) {
        self.vertex_buffers.clear();
        self.vertex_offsets.clear();
        self.layouts.clear();
        self.descriptors.clear();
        self.bytes.clear();
        self.attributes.clear();
        self.bindings.clear();
        self.blends.clear();
        self.viewports.clear();
        self.scissors.clear();
        self.large.clear();
    }
}
