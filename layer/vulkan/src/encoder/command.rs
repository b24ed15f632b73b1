//! Turns the commands of a pass or a dispatch into Vulkan calls.

use arrayvec::ArrayVec;
use ash::vk;

use super::Encoder;
use super::layout::{self, Claim};
use crate::access::Access;
use crate::batch::{Command, FeedbackCounters, Large, Location, Span, Step};
use crate::shaders::{Descriptor, Layout, PUSH_STAGES};
use crate::{AttachmentBlend, DescriptorKind, MAX_COLOR_ATTACHMENTS, MAX_FEEDBACK_BUFFERS, Result};

const COUNTER_OFFSETS: [u64; MAX_FEEDBACK_BUFFERS] = [0, 4, 8, 12];

impl Encoder<'_> {
    pub(super) fn replay(&mut self, step: &Step, claims: &[Claim]) -> Result<()> {
        self.unusual.clear();
        let is_unusual = |claim: &&Claim| {
            claim.access.contains(Access::SAMPLED) && claim.layout() != claim.image.0.sampled_layout
        };
        for claim in claims.iter().filter(is_unusual) {
            let uses =
                self.batch.uses.images[step.images.clone()].iter().filter(|used| used.image == *claim.image);
            self.unusual.extend(uses.map(|used| (used.view, layout::find(claims, &used.image, &used.part))));
        }
        self.call_all(&self.batch.commands[step.commands.clone()])
    }

    /// Makes the calls of the step at hand.
    pub(super) fn call_all(&mut self, commands: &[Command]) -> Result<()> {
        for &command in commands {
            // SAFETY: the command buffer is recording, in a pass if the step is one. The recorder gives only
            // commands that the device has, with valid arguments, and the batch holds all that they name.
            unsafe { self.call(command) }?;
        }
        Ok(())
    }

    /// # Safety
    /// The command must be valid where the command buffer stands.
    #[inline(always)]
    unsafe fn call(&mut self, command: Command) -> Result<()> {
        use Command as C;
        let (device, ext, to, operands) =
            (&self.device.raw, &self.device.ext, self.buffer.raw, &self.batch.operands);
        // SAFETY: by the caller's promise.
        unsafe {
            match command {
                C::Draw { vertices, instances, first_vertex, first_instance } => {
                    device.cmd_draw(to, vertices, instances, first_vertex, first_instance);
                }
                C::DrawIndexed { indices, instances, first_index, base_vertex, first_instance } => {
                    device.cmd_draw_indexed(to, indices, instances, first_index, base_vertex, first_instance);
                }
                C::Dispatch([x, y, z]) => device.cmd_dispatch(to, x, y, z),
                C::DispatchIndirect { buffer, offset } => device.cmd_dispatch_indirect(to, buffer, offset),

                C::Pipeline(point, pipeline) => device.cmd_bind_pipeline(to, point, pipeline),
                C::VertexBuffers { first, span } => {
                    let buffers = &operands.vertex_buffers[span.range()];
                    device.cmd_bind_vertex_buffers(
                        to,
                        first,
                        buffers,
                        &operands.vertex_offsets[span.range()],
                    );
                }
                C::IndexBuffer { kind, buffer, offset } => {
                    device.cmd_bind_index_buffer(to, buffer, offset, kind)
                }
                C::Descriptors { layout, span } => {
                    self.bind(&operands.layouts[layout as usize], &operands.descriptors[span.range()])?;
                }
                C::PushConstants { offset, bytes, layout } => {
                    device.cmd_push_constants(
                        to,
                        layout,
                        PUSH_STAGES,
                        offset,
                        &operands.bytes[bytes.range()],
                    );
                }
                C::VertexInput { attributes, bindings } => {
                    let attributes = &operands.attributes[attributes.range()];
                    ext.vertex_input.cmd_set_vertex_input(
                        to,
                        &operands.bindings[bindings.range()],
                        attributes,
                    );
                }

                C::Topology(topology) => device.cmd_set_primitive_topology(to, topology),
                C::PrimitiveRestart(on) => device.cmd_set_primitive_restart_enable(to, on),
                C::Discard(on) => device.cmd_set_rasterizer_discard_enable(to, on),
                C::Cull(mode) => device.cmd_set_cull_mode(to, mode),
                C::FrontFace(face) => device.cmd_set_front_face(to, face),
                C::DepthBiasEnable(on) => device.cmd_set_depth_bias_enable(to, on),
                C::DepthBias(bias) => device.cmd_set_depth_bias(to, bias.constant, bias.clamp, bias.slope),
                C::LineWidth(width) => device.cmd_set_line_width(to, width),
                C::LineMode(mode) => ext.dynamic3.cmd_set_line_rasterization_mode(to, mode),
                C::LineStippleEnable(on) => ext.dynamic3.cmd_set_line_stipple_enable(to, on),
                C::LineStipple(line) => {
                    (ext.lines.fp().cmd_set_line_stipple_ext)(to, line.factor, line.pattern)
                }
                C::PolygonMode(mode) => ext.dynamic3.cmd_set_polygon_mode(to, mode),
                C::DepthClamp(on) => ext.dynamic3.cmd_set_depth_clamp_enable(to, on),
                C::ProvokingVertex(mode) => ext.dynamic3.cmd_set_provoking_vertex_mode(to, mode),
                C::DepthTest(on) => device.cmd_set_depth_test_enable(to, on),
                C::DepthWrite(on) => device.cmd_set_depth_write_enable(to, on),
                C::DepthCompare(compare) => device.cmd_set_depth_compare_op(to, compare),
                C::DepthBoundsTest(on) => device.cmd_set_depth_bounds_test_enable(to, on),
                C::DepthBounds([near, far]) => device.cmd_set_depth_bounds(to, near, far),
                C::StencilTest(on) => device.cmd_set_stencil_test_enable(to, on),
                C::StencilOps(side, [fail, pass, depth_fail], compare) => {
                    device.cmd_set_stencil_op(to, side, fail, pass, depth_fail, compare);
                }
                C::StencilReference(side, value) => device.cmd_set_stencil_reference(to, side, value),
                C::StencilCompareMask(side, mask) => device.cmd_set_stencil_compare_mask(to, side, mask),
                C::StencilWriteMask(side, mask) => device.cmd_set_stencil_write_mask(to, side, mask),
                C::BlendConstants(constants) => device.cmd_set_blend_constants(to, &constants),
                C::BlendEnables(span) => {
                    let enables = self.blends(span, |blend| blend.unpack().blend_enable);
                    ext.dynamic3.cmd_set_color_blend_enable(to, 0, &enables);
                }
                C::BlendEquations(span) => {
                    let equations = self.blends(span, AttachmentBlend::equations);
                    ext.dynamic3.cmd_set_color_blend_equation(to, 0, &equations);
                }
                C::WriteMasks(span) => {
                    let masks = self.blends(span, |blend| blend.unpack().color_write_mask);
                    ext.dynamic3.cmd_set_color_write_mask(to, 0, &masks);
                }
                C::LogicOpEnable(on) => ext.dynamic3.cmd_set_logic_op_enable(to, on),
                C::LogicOp(operation) => ext.dynamic2.cmd_set_logic_op(to, operation),
                C::Viewports(span) => {
                    device.cmd_set_viewport_with_count(to, &operands.viewports[span.range()])
                }
                C::Scissors(span) => device.cmd_set_scissor_with_count(to, &operands.scissors[span.range()]),

                C::BeginQuery { index, stream: 0, flags, pool } => {
                    device.cmd_begin_query(to, pool, index, flags)
                }
                C::BeginQuery { index, stream, flags, pool } => {
                    (ext.feedback.fp().cmd_begin_query_indexed_ext)(to, pool, index, flags, stream);
                }
                C::EndQuery { index, stream: 0, pool } => device.cmd_end_query(to, pool, index),
                C::EndQuery { index, stream, pool } => {
                    (ext.feedback.fp().cmd_end_query_indexed_ext)(to, pool, index, stream);
                }
                C::Timestamp { index, pool } => {
                    device.cmd_write_timestamp2(to, vk::PipelineStageFlags2::ALL_COMMANDS, pool, index);
                }
                C::BeginCondition { flags, buffer } => {
                    let info = vk::ConditionalRenderingBeginInfoEXT::default().buffer(buffer).flags(flags);
                    (ext.condition.fp().cmd_begin_conditional_rendering_ext)(to, &info);
                }
                C::EndCondition => (ext.condition.fp().cmd_end_conditional_rendering_ext)(to),

                C::Large(index) => self.call_large(&operands.large[index as usize]),
            }
        }
        Ok(())
    }

    /// # Safety
    /// As for [`Self::call`].
    #[inline(never)]
    unsafe fn call_large(&self, command: &Large) {
        let (device, feedback, to) = (&self.device.raw, self.device.ext.feedback.fp(), self.buffer.raw);
        let bindings = self.device.limits().feedback_buffers.min(MAX_FEEDBACK_BUFFERS as u32);
        let (offsets, debug) = (COUNTER_OFFSETS, self.device.debug_utils());
        let label = |name| vk::DebugUtilsLabelEXT::default().label_name(name);
        let counted = |counters: &FeedbackCounters| (counters.as_ptr(), offsets.as_ptr());
        // SAFETY: by the caller's promise. The arrays have an element for each feedback binding.
        unsafe {
            match *command {
                Large::DrawIndirect { is_indexed, commands, draws, stride, count } => {
                    let Location { buffer, offset } = commands;
                    match (is_indexed, count) {
                        (false, None) => device.cmd_draw_indirect(to, buffer, offset, draws, stride),
                        (true, None) => device.cmd_draw_indexed_indirect(to, buffer, offset, draws, stride),
                        (false, Some(at)) => {
                            device.cmd_draw_indirect_count(
                                to, buffer, offset, at.buffer, at.offset, draws, stride,
                            );
                        }
                        (true, Some(at)) => device.cmd_draw_indexed_indirect_count(
                            to, buffer, offset, at.buffer, at.offset, draws, stride,
                        ),
                    }
                }
                Large::DrawCounted { counter: Location { buffer, offset }, stride, instances } => {
                    (feedback.cmd_draw_indirect_byte_count_ext)(to, instances, 0, buffer, offset, 0, stride);
                }
                Large::Clear { ref attachments, rect } => {
                    device.cmd_clear_attachments(to, attachments, &[rect])
                }
                Large::BeginFeedback { buffers, ref counters } => {
                    let (starts, sizes) = (buffers.map(|each| each.offset), buffers.map(|each| each.range));
                    let (buffers, bind) =
                        (buffers.map(|each| each.buffer), feedback.cmd_bind_transform_feedback_buffers_ext);
                    bind(to, 0, bindings, buffers.as_ptr(), starts.as_ptr(), sizes.as_ptr());
                    let (counters, offsets) = counted(counters);
                    (feedback.cmd_begin_transform_feedback_ext)(to, 0, bindings, counters, offsets);
                }
                Large::EndFeedback(ref counters) => {
                    let (counters, offsets) = counted(counters);
                    (feedback.cmd_end_transform_feedback_ext)(to, 0, bindings, counters, offsets);
                }
                Large::BeginLabel(ref name) => {
                    debug.inspect(|debug| debug.cmd_begin_debug_utils_label(to, &label(name)));
                }
                Large::InsertLabel(ref name) => {
                    debug.inspect(|debug| debug.cmd_insert_debug_utils_label(to, &label(name)));
                }
                Large::EndLabel => _ = debug.inspect(|debug| debug.cmd_end_debug_utils_label(to)),
            }
        }
    }

    fn blends<T>(
        &self,
        span: Span,
        part: impl Fn(AttachmentBlend) -> T,
    ) -> ArrayVec<T, MAX_COLOR_ATTACHMENTS> {
        self.batch.operands.blends[span.range()].iter().copied().map(part).collect()
    }

    /// # Safety
    /// There must be a descriptor of the right kind for each of the layout's.
    #[inline]
    unsafe fn bind(&mut self, layout: &Layout, descriptors: &[Descriptor]) -> Result<()> {
        // SAFETY: by the caller's promise.
        let amended = (!self.unusual.is_empty()).then(|| unsafe { self.amend(layout, descriptors) });
        let (data, to) = (amended.as_deref().unwrap_or(descriptors).as_ptr().cast(), self.buffer.raw);
        if layout.pushed {
            let push = &self.device.ext.push;
            // SAFETY: by the caller's promise.
            unsafe { push.cmd_push_descriptor_set_with_template(to, layout.template, layout.raw, 0, data) };
            return Ok(());
        }
        let set = self.buffer.descriptors.allocate(layout)?;
        // SAFETY: by the caller's promise, and the set is new.
        unsafe {
            self.device.raw.update_descriptor_set_with_template(set, layout.template, data);
            self.device.raw.cmd_bind_descriptor_sets(to, layout.point, layout.raw, 0, &[set], &[]);
        }
        Ok(())
    }

    /// The descriptors with the layouts that their textures really have.
    ///
    /// # Safety
    /// As for [`Self::bind`].
    #[cold]
    unsafe fn amend(&self, layout: &Layout, descriptors: &[Descriptor]) -> Vec<Descriptor> {
        let mut amended = descriptors.to_vec();
        let textures = layout.places.iter().filter(|place| place.kind == DescriptorKind::Texture);
        for index in textures.flat_map(|place| place.descriptors.clone()) {
            // SAFETY: by the caller's promise, the descriptor of a texture is an image's.
            let texture = unsafe { &mut amended[index].image };
            if let Some(&(_, actual)) = self.unusual.iter().find(|(view, _)| *view == texture.image_view) {
                texture.image_layout = actual;
            }
        }
        amended
    }
}
