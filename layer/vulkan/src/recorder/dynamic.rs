//! Sends pipeline state to Vulkan: as commands where the device makes it dynamic, else into the key.

use arrayvec::ArrayVec;
use ash::vk::{self, LineRasterizationModeKHR as LineMode, PrimitiveTopology as Topology};

use super::pass::{DEPTH, STENCIL};
use super::setters::replace;
use super::{Dirty, Recorder};
use crate::pipeline::{InputKey, Key, PackedBlend, RasterKey, SampleKey};
use crate::{
    AttachmentBlend, Capability, DepthBias, LineStipple, MAX_COLOR_ATTACHMENTS, MAX_VERTEX_ATTRIBUTES,
    MAX_VERTEX_BUFFERS, MAX_VIEWPORTS, Rect, StencilFace,
};

/// What the command buffer was last told, so that no command is sent twice.
#[derive(Default)]
pub(super) struct Sent {
    pub key: Key,
    pub pipeline: vk::Pipeline,
    pub provoking_vertex_last: Option<bool>,
    pub vertex_buffers: [vk::Buffer; MAX_VERTEX_BUFFERS],
    pub vertex_offsets: [u64; MAX_VERTEX_BUFFERS],
    /// With the address of the buffer's storage.
    pub indices: (vk::Buffer, u64, vk::IndexType, usize),
    topology: Option<Topology>,
    restart: Option<bool>,
    discard: Option<bool>,
    cull: Option<vk::CullModeFlags>,
    front_face: Option<vk::FrontFace>,
    biased: Option<bool>,
    bias: Option<DepthBias>,
    line_width: Option<f32>,
    stipple: Option<LineStipple>,
    polygon_mode: Option<vk::PolygonMode>,
    depth_clamp: Option<bool>,
    provoking: Option<vk::ProvokingVertexModeEXT>,
    line_mode: Option<LineMode>,
    stippled: Option<bool>,
    depth_test: Option<bool>,
    depth_write: Option<bool>,
    depth_compare: Option<vk::CompareOp>,
    bounded: Option<bool>,
    bounds: Option<[f32; 2]>,
    stencil_test: Option<bool>,
    stencil: [Option<StencilFace>; 2],
    constants: Option<[f32; 4]>,
    blend: Option<(usize, [PackedBlend; MAX_COLOR_ATTACHMENTS])>,
    logic: Option<bool>,
    logic_op: Option<vk::LogicOp>,
    viewports: ArrayVec<[f32; 6], MAX_VIEWPORTS>,
    scissors: ArrayVec<vk::Rect2D, MAX_VIEWPORTS>,
}

type Sender = fn(&mut Recorder);

#[inline]
fn is_new<T: Copy + PartialEq>(sent: &mut Option<T>, value: T) -> bool {
    replace(sent, &Some(value))
}

/// Records a command of one argument, unless that is what `Sent`'s field says was last recorded.
macro_rules! send {
    ($recorder:ident$(.$table:ident)?, $field:ident, $name:ident($value:expr)) => {
        let value = $value;
        if is_new(&mut $recorder.sent.$field, value) {
            record!($recorder$(.$table)?, $name(value));
        }
    };
}

impl Recorder {
    /// Marks the pipeline dirty if the key has changed.
    pub(super) fn send_state(&mut self, dirty: Dirty) {
        let key = self.sent.key;
        let groups: [(Dirty, Sender); 7] = [
            (Dirty::TOPOLOGY, Self::send_topology),
            (Dirty::VERTEX_INPUT, Self::send_vertex_input),
            (Dirty::RASTER | Dirty::MULTISAMPLE, Self::send_raster),
            (Dirty::DEPTH_STENCIL, Self::send_depth_stencil),
            (Dirty::BLEND, Self::send_blend),
            (Dirty::MULTISAMPLE, Self::send_multisample),
            (Dirty::VIEWPORTS, Self::send_viewports),
        ];
        for (group, send) in groups {
            if dirty.intersects(group) {
                send(self);
            }
        }
        if bytemuck::bytes_of(&key) != bytemuck::bytes_of(&self.sent.key) {
            self.dirty |= Dirty::PIPELINE;
        }
    }

    fn send_topology(&mut self) {
        let topology = self.state.topology;
        let (class, restarts) = match topology {
            Topology::POINT_LIST | Topology::LINE_LIST | Topology::TRIANGLE_LIST => {
                (topology, Some(Capability::ListRestart))
            }
            Topology::LINE_LIST_WITH_ADJACENCY | Topology::TRIANGLE_LIST_WITH_ADJACENCY => {
                (topology, Some(Capability::ListRestart))
            }
            Topology::PATCH_LIST => (topology, Some(Capability::PatchRestart)),
            Topology::LINE_STRIP => (Topology::LINE_LIST, None),
            Topology::LINE_STRIP_WITH_ADJACENCY => (Topology::LINE_LIST_WITH_ADJACENCY, None),
            Topology::TRIANGLE_STRIP_WITH_ADJACENCY => (Topology::TRIANGLE_LIST_WITH_ADJACENCY, None),
            _ => (Topology::TRIANGLE_LIST, None),
        };
        let restart = self.state.primitive_restart && restarts.is_none_or(|needed| self.device.has(needed));
        send!(self, topology, cmd_set_primitive_topology(topology));
        send!(self, restart, cmd_set_primitive_restart_enable(restart));
        let key = &mut self.sent.key;
        key.input = InputKey { topology: class.as_raw(), ..key.input };
        key.raster.patch_vertices =
            if class == Topology::PATCH_LIST { self.state.patch_vertices as u16 } else { 0 };
    }

    fn send_vertex_input(&mut self) {
        let input = &self.state.vertex_input;
        if !self.device.has(Capability::DynamicVertexInput) {
            self.sent.key.input.vertex_input = self.device.pipelines.intern(input);
            return;
        }

        let mut bindings = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        bindings.extend(input.bindings.iter().map(|source| {
            vk::VertexInputBindingDescription2EXT::default()
                .binding(source.binding)
                .stride(source.stride)
                .input_rate(source.rate())
                .divisor(source.divisor.max(1))
        }));
        let mut attributes = ArrayVec::<_, MAX_VERTEX_ATTRIBUTES>::new();
        attributes.extend(input.attributes.iter().map(|attribute| {
            vk::VertexInputAttributeDescription2EXT::default()
                .location(attribute.location)
                .binding(attribute.binding)
                .format(attribute.format)
                .offset(attribute.offset)
        }));
        record!(self.vertex_input, cmd_set_vertex_input(&bindings, &attributes));
    }

    fn send_raster(&mut self) {
        let (raster, capabilities) = (self.state.raster, self.device.adapter().capabilities);
        let has = |capability| capabilities.has(capability);
        send!(self, discard, cmd_set_rasterizer_discard_enable(raster.discard));
        send!(self, cull, cmd_set_cull_mode(raster.cull));
        send!(self, front_face, cmd_set_front_face(raster.front_face));
        send!(self, biased, cmd_set_depth_bias_enable(raster.depth_bias.is_some()));
        let bias = raster.depth_bias.or(self.sent.bias).unwrap_or_default();
        if is_new(&mut self.sent.bias, bias) {
            let clamp = if has(Capability::DepthBiasClamp) { bias.clamp } else { 0.0 };
            record!(self, cmd_set_depth_bias(bias.constant, clamp, bias.slope));
        }
        let [narrowest, widest] = self.device.limits().core.line_width_range;
        send!(self, line_width, cmd_set_line_width(raster.line_width.max(narrowest).min(widest)));
        let stipple =
            raster.line_stipple.or(self.sent.stipple).unwrap_or(LineStipple { factor: 1, pattern: !0 });
        if has(Capability::StippledLines) && is_new(&mut self.sent.stipple, stipple) {
            record!(self.lines.fp, cmd_set_line_stipple_ext(stipple.factor.clamp(1, 256), stipple.pattern));
        }

        let polygon_mode =
            if has(Capability::FillModeNonSolid) { raster.polygon_mode } else { Default::default() };
        let depth_clamp = raster.depth_clamp && has(Capability::DepthClamp);
        let last = raster.provoking_vertex_last && has(Capability::ProvokingVertexLast);
        let stippled = raster.line_stipple.is_some() && has(Capability::StippledLines);
        let line_mode = match self.pass.samples {
            2.. if has(Capability::StippledLines) => LineMode::RECTANGULAR,
            ..2 if raster.line_smooth && has(Capability::SmoothLines) => LineMode::RECTANGULAR_SMOOTH,
            ..2 if has(Capability::BresenhamLines) => LineMode::BRESENHAM,
            _ => LineMode::DEFAULT,
        };
        if is_new(&mut self.sent.provoking_vertex_last, last)
            && !self.device.adapter().details.provoking_vertex_per_pipeline
        {
            self.memory_barrier();
        }
        let key = &mut self.sent.key.raster;
        key.negative_one_to_one = (raster.negative_one_to_one && has(Capability::DepthClipControl)).into();
        if !has(Capability::DynamicRaster) {
            *key = RasterKey {
                polygon_mode: polygon_mode.as_raw() as u8,
                depth_clamp: depth_clamp.into(),
                provoking_vertex_last: last.into(),
                line_mode: line_mode.as_raw() as u8,
                line_stipple: stippled.into(),
                ..*key
            };
            return;
        }
        let provoking = vk::ProvokingVertexModeEXT::from_raw(last.into());
        send!(self.dynamic3, polygon_mode, cmd_set_polygon_mode(polygon_mode));
        send!(self.dynamic3, depth_clamp, cmd_set_depth_clamp_enable(depth_clamp));
        send!(self.dynamic3, provoking, cmd_set_provoking_vertex_mode(provoking));
        send!(self.dynamic3, line_mode, cmd_set_line_rasterization_mode(line_mode));
        send!(self.dynamic3, stippled, cmd_set_line_stipple_enable(stippled));
    }

    fn send_depth_stencil(&mut self) {
        let (state, target) = (self.state.depth_stencil, &self.pass.target);
        let (has_depth, has_stencil) = (target.depth.is_some(), target.stencil.is_some());
        send!(self, depth_test, cmd_set_depth_test_enable(state.depth_test && has_depth));
        send!(
            self,
            depth_write,
            cmd_set_depth_write_enable(state.depth_write && state.depth_test && has_depth)
        );
        send!(self, depth_compare, cmd_set_depth_compare_op(state.depth_compare));
        let can_bound = self.device.has(Capability::DepthBounds);
        send!(
            self,
            bounded,
            cmd_set_depth_bounds_test_enable(can_bound && has_depth && state.depth_bounds.is_some())
        );
        let [near, far] = state.depth_bounds.unwrap_or([0.0, 1.0]).map(unit);
        if can_bound && is_new(&mut self.sent.bounds, [near, far]) {
            record!(self, cmd_set_depth_bounds(near, far));
        }
        send!(self, stencil_test, cmd_set_stencil_test_enable(state.stencil_test && has_stencil));
        let faces = [(vk::StencilFaceFlags::FRONT, state.front), (vk::StencilFaceFlags::BACK, state.back)];
        for (index, (side, face)) in faces.into_iter().enumerate() {
            let old = self.sent.stencil[index].replace(face);
            let operations = |face: StencilFace| (face.fail, face.pass, face.depth_fail, face.compare);
            if old.map(operations) != Some(operations(face)) {
                record!(self, cmd_set_stencil_op(side, face.fail, face.pass, face.depth_fail, face.compare));
            }
            if old.is_none_or(|old| old.reference != face.reference) {
                record!(self, cmd_set_stencil_reference(side, face.reference));
            }
            if old.is_none_or(|old| old.compare_mask != face.compare_mask) {
                record!(self, cmd_set_stencil_compare_mask(side, face.compare_mask));
            }
            if old.is_none_or(|old| old.write_mask != face.write_mask) {
                record!(self, cmd_set_stencil_write_mask(side, face.write_mask));
            }
        }
    }

    /// The blend state of each attachment, less what the attachment, the shaders or the device cannot do.
    fn effective_blend(&self) -> [PackedBlend; MAX_COLOR_ATTACHMENTS] {
        let outputs = self.state.shaders.as_ref().map_or(0, |shaders| shaders.0.outputs);
        let mut packed = [PackedBlend::default(); MAX_COLOR_ATTACHMENTS];
        let mut last = PackedBlend::default();
        for (index, view) in self.pass.target.colors[..self.pass.color_count].iter().enumerate() {
            if let Some(view) = view.as_ref().filter(|_| outputs >> index & 1 != 0) {
                let blend = &self.state.blend.attachments[index];
                last =
                    PackedBlend::new(&AttachmentBlend { enabled: blend.enabled && view.blendable, ..*blend });
                packed[index] = last;
            }
        }
        if !self.device.has(Capability::IndependentBlend) {
            packed[..self.pass.color_count].fill(last);
        }
        packed
    }

    fn send_blend(&mut self) {
        let (packed, count) = (self.effective_blend(), self.pass.color_count);
        let logic_op = self.state.blend.logic_op.filter(|_| self.device.has(Capability::LogicOp));
        if is_new(&mut self.sent.constants, self.state.blend.constants) {
            record!(self, cmd_set_blend_constants(&self.state.blend.constants));
        }
        let (key, target) = (&mut self.sent.key.output, &self.pass.target);
        let format = |number| target.attachment(number).map_or(0, |view| view.desc().format.as_raw());
        (key.colors, key.depth, key.stencil) = (std::array::from_fn(format), format(DEPTH), format(STENCIL));
        key.color_count = count as u16;
        if !self.device.has(Capability::DynamicBlend) {
            (key.blend, key.logic_op) = (packed, logic_op.map_or(0, |op| op.as_raw() as u16 + 1));
            return;
        }
        send!(self.dynamic3, logic, cmd_set_logic_op_enable(logic_op.is_some()));
        send!(self.dynamic2, logic_op, cmd_set_logic_op(logic_op.unwrap_or(vk::LogicOp::COPY)));
        if !is_new(&mut self.sent.blend, (count, packed)) {
            return;
        }
        let (states, count) = (packed.map(PackedBlend::unpack), count.max(1));
        let equations = states.map(|state| vk::ColorBlendEquationEXT {
            src_color_blend_factor: state.src_color_blend_factor,
            dst_color_blend_factor: state.dst_color_blend_factor,
            color_blend_op: state.color_blend_op,
            src_alpha_blend_factor: state.src_alpha_blend_factor,
            dst_alpha_blend_factor: state.dst_alpha_blend_factor,
            alpha_blend_op: state.alpha_blend_op,
        });
        record!(
            self.dynamic3,
            cmd_set_color_blend_enable(0, &states.map(|state| state.blend_enable)[..count])
        );
        record!(self.dynamic3, cmd_set_color_blend_equation(0, &equations[..count]));
        record!(
            self.dynamic3,
            cmd_set_color_write_mask(0, &states.map(|state| state.color_write_mask)[..count])
        );
    }

    fn send_multisample(&mut self) {
        let (state, count) = (&self.state.multisample, self.pass.samples);
        let shaded = (unit(state.min_sample_shading) * count as f32).ceil() as u8;
        self.sent.key.samples = match count {
            ..2 => SampleKey { mask: !0, count: 1, ..SampleKey::default() },
            _ => SampleKey {
                mask: state.sample_mask | (!0u32).checked_shl(count).unwrap_or(0),
                count: count as u8,
                shaded: if shaded > 1 && self.device.has(Capability::SampleRateShading) { shaded } else { 0 },
                alpha_to_coverage: state.alpha_to_coverage.into(),
                alpha_to_one: (state.alpha_to_one && self.device.has(Capability::AlphaToOne)).into(),
            },
        };
    }

    fn send_viewports(&mut self) {
        let limits = &self.device.limits().core;
        let [low, high] = limits.viewport_bounds_range;
        let [widest, tallest] = limits.max_viewport_dimensions.map(|size| size as f32);
        let mut viewports = ArrayVec::<_, MAX_VIEWPORTS>::new();
        let mut scissors = ArrayVec::<_, MAX_VIEWPORTS>::new();
        for index in 0..self.state.viewports.len().clamp(1, limits.max_viewports as usize) {
            let given = self.state.viewports.get(index).copied().unwrap_or_default();
            let (x, y) = (given.x.max(low).min(high), given.y.max(low).min(high));
            let width = given.width.min(widest).min(high - x);
            let height = given.height.max(-tallest).min(tallest).max(low - y).min(high - y);
            let scissor =
                self.state.scissors.get(index).unwrap_or(&Rect::EVERYTHING).intersect(self.pass.area);
            // Vulkan has no empty viewport, so an empty scissor stands in.
            let visible = width > 0.0 && height != 0.0 && !scissor.is_empty();
            viewports.push(match visible {
                true => [x, y, width, height, unit(given.near), unit(given.far)],
                false => [0.0, 0.0, 1.0, 1.0, 0.0, 1.0],
            });
            scissors.push(if visible { scissor.into() } else { vk::Rect2D::default() });
        }
        if self.sent.viewports != viewports {
            let viewport = |&[x, y, width, height, min_depth, max_depth]: &[f32; 6]| vk::Viewport {
                x,
                y,
                width,
                height,
                min_depth,
                max_depth,
            };
            let raw: ArrayVec<_, MAX_VIEWPORTS> = viewports.iter().map(viewport).collect();
            record!(self, cmd_set_viewport_with_count(&raw));
            self.sent.viewports = viewports;
        }
        if self.sent.scissors != scissors {
            record!(self, cmd_set_scissor_with_count(&scissors));
            self.sent.scissors = scissors;
        }
    }
}

/// Clamps to 0..=1, NaN too.
pub(super) fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
