//! Records pipeline state: as commands where the device makes it dynamic, else into the key.

use arrayvec::ArrayVec;
use ash::vk::{self, LineRasterizationModeKHR as LineMode, PrimitiveTopology as Topology};

use super::setters::replace;
use super::{Dirty, Recorder};
use crate::batch::{Command, DEPTH, STENCIL, Span};
use crate::lines::Lines;
use crate::pipeline::{Key, OutputKey, RasterKey, SampleKey};
use crate::{
    AttachmentBlend, Capability, DepthBias, LineStipple, MAX_COLOR_ATTACHMENTS, MAX_VERTEX_BUFFERS,
    MAX_VIEWPORTS, StencilFace,
};

/// What the command buffer was last told, so that no command is sent twice.
#[derive(Default)]
pub(super) struct Sent {
    pub key: Key,
    /// The key's number, once it has been looked up.
    pub key_number: Option<usize>,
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
    /// The state of the first `blend_count` attachments.
    blend: [AttachmentBlend; MAX_COLOR_ATTACHMENTS],
    blend_count: Option<usize>,
    logic: Option<bool>,
    logic_op: Option<vk::LogicOp>,
    viewports: ArrayVec<vk::Viewport, MAX_VIEWPORTS>,
    scissors: ArrayVec<vk::Rect2D, MAX_VIEWPORTS>,
}

#[inline]
fn is_new<T: Copy + PartialEq>(sent: &mut Option<T>, value: T) -> bool {
    replace(sent, &Some(value))
}

/// Records a command of one argument, unless that is what `Sent`'s field says was last recorded.
macro_rules! send {
    ($recorder:ident, $field:ident, $command:ident($value:expr)) => {
        let value = $value;
        if is_new(&mut $recorder.sent.$field, value) {
            $recorder.record(Command::$command(value));
        }
    };
}

impl Recorder {
    #[inline]
    pub(super) fn send_state(&mut self, dirty: Dirty) {
        if dirty.contains(Dirty::TARGET) {
            self.key_target();
        }
        if dirty.contains(Dirty::TOPOLOGY) {
            self.send_topology();
        }
        if dirty.contains(Dirty::RASTER) {
            self.send_raster();
        }
        if dirty.contains(Dirty::DEPTH_STENCIL) {
            self.send_depth_stencil();
        }
        if dirty.contains(Dirty::BLEND) {
            self.send_blend();
        }
        if dirty.contains(Dirty::MULTISAMPLE) {
            self.key_multisample();
        }
        if dirty.contains(Dirty::VIEWPORTS) {
            self.send_viewports();
        }
    }

    /// Sets part of the key. If that changes it, the pipeline must be looked up again.
    #[inline]
    pub(super) fn set_key<T: Copy + PartialEq>(&mut self, part: impl FnOnce(&mut Key) -> &mut T, value: T) {
        if replace(part(&mut self.sent.key), &value) {
            self.sent.key_number = None;
            self.dirty |= Dirty::PIPELINE;
        }
    }

    fn key_target(&mut self) {
        let format =
            |number| self.target.views.attachment(number).map_or(0, |view| view.desc().format.as_raw());
        let output = OutputKey {
            colors: std::array::from_fn(format),
            depth: format(DEPTH),
            stencil: format(STENCIL),
            color_count: self.target.color_count as u16,
            ..self.sent.key.output
        };
        self.set_key(|key| &mut key.output, output);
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
        send!(self, topology, Topology(topology));
        send!(self, restart, PrimitiveRestart(restart));
        let patch_vertices = if class == Topology::PATCH_LIST { self.state.patch_vertices as u16 } else { 0 };
        self.set_key(|key| &mut key.input.topology, class.as_raw());
        self.set_key(|key| &mut key.raster.patch_vertices, patch_vertices);
    }

    fn send_raster(&mut self) {
        let (raster, capabilities) = (self.state.raster, self.device.adapter().capabilities);
        let has = |capability| capabilities.has(capability);
        send!(self, discard, Discard(raster.discard));
        send!(self, cull, Cull(raster.cull));
        send!(self, front_face, FrontFace(raster.front_face));
        send!(self, biased, DepthBiasEnable(raster.depth_bias.is_some()));
        let bias = raster.depth_bias.or(self.sent.bias).unwrap_or_default();
        if is_new(&mut self.sent.bias, bias) {
            let clamp = if has(Capability::DepthBiasClamp) { bias.clamp } else { 0.0 };
            self.record(Command::DepthBias(DepthBias { clamp, ..bias }));
        }
        let [narrowest, widest] = self.device.limits().core.line_width_range;
        send!(self, line_width, LineWidth(raster.line_width.max(narrowest).min(widest)));
        let stipple =
            raster.line_stipple.or(self.sent.stipple).unwrap_or(LineStipple { factor: 1, pattern: !0 });
        if has(Capability::StippledLines) && is_new(&mut self.sent.stipple, stipple) {
            self.record(Command::LineStipple(LineStipple {
                factor: stipple.factor.clamp(1, 256),
                ..stipple
            }));
        }

        let polygon_mode =
            if has(Capability::FillModeNonSolid) { raster.polygon_mode } else { Default::default() };
        let depth_clamp = raster.depth_clamp && has(Capability::DepthClamp);
        let last = raster.provoking_vertex_last && has(Capability::ProvokingVertexLast);
        let Lines { mode: line_mode, stippled } =
            self.device.adapter().lines(&raster, self.target.samples, &self.state.multisample);
        if is_new(&mut self.sent.provoking_vertex_last, last)
            && !self.device.adapter().details.provoking_vertex_per_pipeline
        {
            self.memory_barrier();
        }
        let negative_one_to_one = raster.negative_one_to_one && has(Capability::DepthClipControl);
        self.set_key(|key| &mut key.raster.negative_one_to_one, negative_one_to_one.into());
        if !has(Capability::DynamicRaster) {
            let baked = RasterKey {
                polygon_mode: polygon_mode.as_raw() as u8,
                depth_clamp: depth_clamp.into(),
                provoking_vertex_last: last.into(),
                line_mode: line_mode.as_raw() as u8,
                line_stipple: stippled.into(),
                ..self.sent.key.raster
            };
            return self.set_key(|key| &mut key.raster, baked);
        }
        let provoking = vk::ProvokingVertexModeEXT::from_raw(last.into());
        send!(self, polygon_mode, PolygonMode(polygon_mode));
        send!(self, depth_clamp, DepthClamp(depth_clamp));
        send!(self, provoking, ProvokingVertex(provoking));
        send!(self, line_mode, LineMode(line_mode));
        send!(self, stippled, LineStippleEnable(stippled));
    }

    fn send_depth_stencil(&mut self) {
        let (state, target) = (self.state.depth_stencil, &self.target.views);
        let (has_depth, has_stencil) = (target.depth.is_some(), target.stencil.is_some());
        send!(self, depth_test, DepthTest(state.depth_test && has_depth));
        send!(self, depth_write, DepthWrite(state.depth_write && state.depth_test && has_depth));
        send!(self, depth_compare, DepthCompare(state.depth_compare));
        let can_bound = self.device.has(Capability::DepthBounds);
        send!(self, bounded, DepthBoundsTest(can_bound && has_depth && state.depth_bounds.is_some()));
        let [near, far] = state.depth_bounds.unwrap_or([0.0, 1.0]).map(unit);
        if can_bound && is_new(&mut self.sent.bounds, [near, far]) {
            self.record(Command::DepthBounds([near, far]));
        }
        send!(self, stencil_test, StencilTest(state.stencil_test && has_stencil));
        if self.sent.stencil[0].is_some() && !state.stencil_test {
            return;
        }
        let faces = [(vk::StencilFaceFlags::FRONT, state.front), (vk::StencilFaceFlags::BACK, state.back)];
        for (index, (side, face)) in faces.into_iter().enumerate() {
            let old = self.sent.stencil[index].replace(face);
            let operations = |face: StencilFace| (face.fail, face.pass, face.depth_fail, face.compare);
            if old.map(operations) != Some(operations(face)) {
                self.record(Command::StencilOps(side, [face.fail, face.pass, face.depth_fail], face.compare));
            }
            if old.is_none_or(|old| old.reference != face.reference) {
                self.record(Command::StencilReference(side, face.reference));
            }
            if old.is_none_or(|old| old.compare_mask != face.compare_mask) {
                self.record(Command::StencilCompareMask(side, face.compare_mask));
            }
            if old.is_none_or(|old| old.write_mask != face.write_mask) {
                self.record(Command::StencilWriteMask(side, face.write_mask));
            }
        }
    }

    /// The blend state of each attachment, less what the attachment, the shaders or the device cannot do.
    #[inline]
    fn effective_blend(&self) -> [AttachmentBlend; MAX_COLOR_ATTACHMENTS] {
        let written = self.state.shaders.as_ref().map_or(0, |shaders| shaders.0.outputs) & self.target.colors;
        let mut effective = [AttachmentBlend::MASKED; MAX_COLOR_ATTACHMENTS];
        let mut last = AttachmentBlend::MASKED;
        for index in (0..self.target.color_count).filter(|index| written >> index & 1 != 0) {
            let blend = self.state.blend.attachments[index];
            last = if self.target.blendable >> index & 1 != 0 { blend } else { blend.unblended() };
            effective[index] = last;
        }
        if !self.device.has(Capability::IndependentBlend) {
            effective[..self.target.color_count].fill(last);
        }
        effective
    }

    fn send_blend(&mut self) {
        let (effective, count) = (self.effective_blend(), self.target.color_count.max(1));
        let logic_op = self.state.blend.logic_op.filter(|_| self.device.has(Capability::LogicOp));
        send!(self, constants, BlendConstants(self.state.blend.constants));
        if !self.device.has(Capability::DynamicBlend) {
            self.set_key(|key| &mut key.output.blend, effective);
            return self
                .set_key(|key| &mut key.output.logic_op, logic_op.map_or(0, |op| op.as_raw() as u16 + 1));
        }
        let is_resized = replace(&mut self.sent.blend_count, &Some(count));
        send!(self, logic, LogicOpEnable(logic_op.is_some()));
        send!(self, logic_op, LogicOp(logic_op.unwrap_or(vk::LogicOp::COPY)));

        let mut changed = if is_resized { !0 } else { 0 };
        for (sent, wanted) in self.sent.blend[..count].iter_mut().zip(effective) {
            let earlier = std::mem::replace(sent, wanted.after(*sent));
            changed |= sent.difference(earlier);
        }
        if changed == 0 {
            return;
        }
        let states = Span::of(&mut self.batch.operands.blends, &self.sent.blend[..count]);
        for (bits, command) in [
            (AttachmentBlend::ENABLED, Command::BlendEnables(states)),
            (AttachmentBlend::EQUATIONS, Command::BlendEquations(states)),
            (AttachmentBlend::WRITE_MASK, Command::WriteMasks(states)),
        ] {
            if changed & bits != 0 {
                self.record(command);
            }
        }
    }

    fn key_multisample(&mut self) {
        let (state, count) = (&self.state.multisample, self.target.samples);
        let shaded = (unit(state.min_sample_shading) * count as f32).ceil() as u8;
        let samples = match count {
            ..2 => SampleKey { mask: !0, count: 1, ..SampleKey::default() },
            _ => SampleKey {
                mask: state.sample_mask | (!0u32).checked_shl(count).unwrap_or(0),
                count: count as u8,
                shaded: if shaded > 1 && self.device.has(Capability::SampleRateShading) { shaded } else { 0 },
                alpha_to_coverage: state.alpha_to_coverage.into(),
                alpha_to_one: (state.alpha_to_one && self.device.has(Capability::AlphaToOne)).into(),
            },
        };
        self.set_key(|key| &mut key.samples, samples);
    }

    /// The viewport and scissor at `index`, within the device's limits and the target.
    #[inline]
    fn effective_viewport(&self, index: usize) -> (vk::Viewport, vk::Rect2D) {
        let limits = &self.device.limits().core;
        let [low, high] = limits.viewport_bounds_range;
        let [widest, tallest] = limits.max_viewport_dimensions.map(|size| size as f32);
        let (given, scissor) = self.state.viewports.get(index).copied().unwrap_or_default();
        let (x, y) = (within(given.x, low, high), within(given.y, low, high));
        let width = within(given.width, 0.0, within(high - x, 0.0, widest));
        let height = within(within(given.height, -tallest, tallest), low - y, high - y);
        let scissor = scissor.intersect(self.target.area);
        if width > 0.0 && height != 0.0 && !scissor.is_empty() {
            let (min_depth, max_depth) = (unit(given.near), unit(given.far));
            return (vk::Viewport { x, y, width, height, min_depth, max_depth }, scissor.into());
        }
        // Vulkan has no empty viewport, so an empty scissor stands in.
        (vk::Viewport::default().width(1.0).height(1.0), vk::Rect2D::default())
    }

    fn send_viewports(&mut self) {
        let count = self.state.viewports.len().clamp(1, self.device.limits().core.max_viewports as usize);
        let is_resized = self.sent.viewports.len() != count;
        if is_resized {
            self.sent.viewports = std::iter::repeat_n(vk::Viewport::default(), count).collect();
            self.sent.scissors = std::iter::repeat_n(vk::Rect2D::default(), count).collect();
        }
        let (mut viewports_differ, mut scissors_differ) = (is_resized, is_resized);
        let fields = |it: vk::Viewport| [it.x, it.y, it.width, it.height, it.min_depth, it.max_depth];
        for index in 0..count {
            let (viewport, scissor) = self.effective_viewport(index);
            let earlier = std::mem::replace(&mut self.sent.viewports[index], viewport);
            viewports_differ |= fields(earlier) != fields(viewport);
            scissors_differ |= replace(&mut self.sent.scissors[index], &scissor);
        }
        if viewports_differ {
            let viewports = Span::of(&mut self.batch.operands.viewports, &self.sent.viewports);
            self.record(Command::Viewports(viewports));
        }
        if scissors_differ {
            let scissors = Span::of(&mut self.batch.operands.scissors, &self.sent.scissors);
            self.record(Command::Scissors(scissors));
        }
    }
}

/// Clamps, and makes NaN the lower end.
#[inline]
fn within(value: f32, low: f32, high: f32) -> f32 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

/// Clamps to 0..=1, NaN too.
pub(super) fn unit(value: f32) -> f32 {
    within(value, 0.0, 1.0)
}
