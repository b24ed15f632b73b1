//! Draws and dispatches.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::emulation::Draw;
use super::{Dirty, Recorder};
use crate::access::Access;
use crate::batch::{Command, Large, Location};
use crate::pipeline::{Key, MissingPipeline};
use crate::{Buffer, Capability, Error, Result, Slice};

/// Finds the pipelines that the batch has already used with no lock, and without hashing a whole key.
#[derive(Default)]
pub(super) struct Pipelines {
    key_numbers: FxHashMap<Key, usize>,
    /// By the address of the shaders, which the batch keeps alive, and the key's number.
    used: FxHashMap<(usize, usize), vk::Pipeline>,
}

impl Pipelines {
    pub fn forget_batch(&mut self) {
        self.used.clear();
    }

    fn number(&mut self, key: &Key) -> usize {
        let next = self.key_numbers.len();
        *self.key_numbers.entry(*key).or_insert(next)
    }
}

impl Recorder {
    #[inline(always)]
    pub fn draw(
        &mut self,
        vertices: u32,
        instances: u32,
        first_vertex: u32,
        first_instance: u32,
    ) -> Result<()> {
        self.prepare_direct(Draw {
            count: vertices,
            instances,
            first: first_vertex,
            base_vertex: None,
            first_instance,
        })?;
        self.record(Command::Draw { vertices, instances, first_vertex, first_instance });
        Ok(())
    }

    /// Indices past the end of the index buffer are dropped.
    #[inline(always)]
    pub fn draw_indexed(
        &mut self,
        indices: u32,
        instances: u32,
        first_index: u32,
        base_vertex: i32,
        first_instance: u32,
    ) -> Result<()> {
        let indices = indices.min(self.bindings.index_count.saturating_sub(first_index));
        if indices > 0 {
            let (count, first) = (indices, first_index);
            self.prepare_direct(Draw {
                count,
                instances,
                first,
                base_vertex: Some(base_vertex),
                first_instance,
            })?;
            self.record(Command::DrawIndexed {
                indices,
                instances,
                first_index,
                base_vertex,
                first_instance,
            });
        }
        Ok(())
    }

    /// With `count` (a buffer and an offset), `draws` is the most to draw. A stride of 0 means packed.
    pub fn draw_indirect(
        &mut self,
        indexed: bool,
        buffer: &Buffer,
        offset: u64,
        draws: u32,
        stride: u32,
        count: Option<(&Buffer, u64)>,
    ) -> Result<()> {
        let size = if indexed {
            size_of::<vk::DrawIndexedIndirectCommand>()
        } else {
            size_of::<vk::DrawIndirectCommand>()
        };
        let (size, stride) = (size as u32, if stride == 0 { size as u32 } else { stride });
        if draws == 0 || (indexed && self.bindings.index_count == 0) {
            return Ok(());
        }
        let commands = buffer.slice(offset, u64::from(draws - 1) * u64::from(stride) + u64::from(size));
        buffer.range(offset, commands.size)?;
        let together =
            self.device.has(Capability::MultiDrawIndirect) && stride >= size && !self.is_emulating();
        let draws = match count {
            Some((count, at)) if together && self.device.has(Capability::DrawIndirectCount) => {
                count.range(at, 4)?;
                self.prepare_draw(&[commands, count.slice(at, 4)])?;
                let (commands, count) =
                    (self.read_indirectly(buffer, offset), Some(self.read_indirectly(count, at)));
                self.record_large(Large::DrawIndirect {
                    is_indexed: indexed,
                    commands,
                    draws,
                    stride,
                    count,
                });
                return Ok(());
            }
            Some((count, at)) => draws.min(self.read_buffer(count, at, 4, bytemuck::pod_read_unaligned)?),
            None => draws,
        };
        if self.is_emulating() {
            let mut offsets = (offset..).step_by(stride as usize).take(draws as usize);
            return offsets.try_for_each(|offset| self.replay_indirect(indexed, buffer, offset));
        }
        self.prepare_draw(&[commands])?;
        let step = if together { self.device.limits().core.max_draw_indirect_count } else { 1 };
        for first in (0..draws).step_by(step as usize) {
            let (offset, draws) = (offset + u64::from(first) * u64::from(stride), step.min(draws - first));
            let commands = self.read_indirectly(buffer, offset);
            self.record_large(Large::DrawIndirect {
                is_indexed: indexed,
                commands,
                draws,
                stride,
                count: None,
            });
        }
        Ok(())
    }

    fn read_indirectly(&mut self, buffer: &Buffer, offset: u64) -> Location {
        Location { buffer: self.batch.use_buffer(buffer, Access::INDIRECT), offset }
    }

    /// Reads indirect commands on the CPU, and draws them directly.
    fn replay_indirect(&mut self, indexed: bool, buffer: &Buffer, offset: u64) -> Result<()> {
        let size = if indexed { 20 } else { 16 };
        match self.read_buffer(buffer, offset, size, bytemuck::pod_collect_to_vec::<u8, u32>)?[..] {
            [count, instances, first, base, instance] => {
                self.draw_indexed(count, instances, first, base as i32, instance)
            }
            [count, instances, first, instance] => self.draw(count, instances, first, instance),
            _ => Err(Error::OutOfBounds),
        }
    }

    /// Counts a draw, and says whether it can be recorded with nothing before it.
    #[inline(always)]
    fn is_ready_to_draw(&mut self) -> bool {
        self.counters.draws += 1;
        self.dirty.is_empty() && self.counters.draws < self.draw_limit
    }

    #[inline(always)]
    fn prepare_direct(&mut self, draw: Draw) -> Result<()> {
        if self.is_ready_to_draw() {
            return Ok(());
        }
        if self.dirty.contains(Dirty::EMULATION) {
            self.emulate(draw)?;
            if self.updates.is_watching() {
                return self.prepare_watched(Some(draw), &[]);
            }
        }
        self.send_dirty()
    }

    /// For a draw whose vertices the CPU does not know. It reads `others` besides what is bound.
    pub(super) fn prepare_draw(&mut self, others: &[Slice]) -> Result<()> {
        match (self.is_ready_to_draw(), self.updates.is_watching()) {
            (true, _) => Ok(()),
            (false, true) => self.prepare_watched(None, others),
            (false, false) => self.send_dirty(),
        }
    }

    /// Readies the next draw, unless its pipeline has yet to be built: then the caller may build that without
    /// holding anyone up. A draw that is emulated builds its own.
    pub fn missing_draw_pipeline(&mut self) -> Result<Option<MissingPipeline>> {
        if self.dirty.is_empty() || self.is_emulating() {
            return Ok(None);
        }
        self.send_key()?;
        if self.dirty.contains(Dirty::PIPELINE) && !self.is_pipeline_in_batch() {
            let missing =
                self.state.shaders.as_ref().and_then(|shaders| MissingPipeline::of(shaders, &self.sent.key));
            if missing.is_some() {
                self.counters.pipelines += 1;
                return Ok(missing);
            }
        }
        // A watched draw may yet end the pass, and sends the rest itself.
        if !self.updates.is_watching() {
            self.send_rest()?;
        }
        Ok(None)
    }

    /// The same for the next dispatch.
    pub fn missing_dispatch_pipeline(&mut self) -> Option<MissingPipeline> {
        let missing = MissingPipeline::of(self.state.shaders.as_ref()?, &Key::default())?;
        self.counters.pipelines += 1;
        Some(missing)
    }

    fn is_pipeline_in_batch(&self) -> bool {
        let shaders = self.state.shaders.as_ref().map(|shaders| Arc::as_ptr(&shaders.0).addr());
        shaders.zip(self.sent.key_number).is_some_and(|name| self.pipelines.used.contains_key(&name))
    }

    pub(super) fn send_dirty(&mut self) -> Result<()> {
        self.send_key()?;
        self.send_rest()
    }

    /// Sends the state that decides which pipeline a draw needs.
    #[inline(always)]
    fn send_key(&mut self) -> Result<()> {
        self.limit_batch()?;
        if self.dirty.contains(Dirty::VERTEX_INPUT) {
            self.send_vertex_input();
        }
        if !(Dirty::BINDINGS | Dirty::PIPELINE).contains(self.dirty) {
            self.send_state(self.dirty);
        }
        Ok(())
    }

    #[inline(always)]
    fn send_rest(&mut self) -> Result<()> {
        if !Dirty::BINDINGS.contains(self.dirty) || self.loops.is_possible {
            self.send_pipeline()?;
        }
        let dirty = self.dirty;
        if dirty.contains(Dirty::VERTEX_BUFFERS) {
            self.send_vertex_buffers()?;
        }
        if dirty.contains(Dirty::INDEX_BUFFER) {
            self.send_index_buffer();
        }
        if dirty.contains(Dirty::DESCRIPTORS) {
            self.send_descriptors()?;
        }
        if let Some(shaders) = self.state.shaders.as_ref().filter(|_| dirty.contains(Dirty::PUSH_CONSTANTS)) {
            self.send_push_constants(shaders.0.layout.raw);
        }
        self.dirty &= Dirty::EMULATION;
        Ok(())
    }

    /// Leaves a pass open, with the pipeline bound and transform feedback and queries running.
    #[inline(never)]
    fn send_pipeline(&mut self) -> Result<()> {
        if self.dirty.contains(Dirty::PIPELINE) {
            let pipeline = self.graphics_pipeline()?;
            if std::mem::replace(&mut self.sent.pipeline, pipeline) != pipeline {
                // No pipeline may be bound while transform feedback runs.
                if self.feedback.as_ref().is_some_and(|capture| capture.is_running()) {
                    self.end_pass();
                }
                self.record(Command::Pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline));
                self.batch.pipelines += 1;
            }
        }
        let may_change_loops = Dirty::PASS | Dirty::DEPTH_STENCIL | Dirty::DESCRIPTORS;
        if self.loops.is_possible && self.dirty.intersects(may_change_loops) {
            self.separate_loops()?;
        }
        if self.dirty.intersects(Dirty::PASS | Dirty::DEPTH_STENCIL) {
            self.begin_drawing();
        }
        if self.dirty.contains(Dirty::QUERIES) {
            self.resume_queries()?;
        }
        if self.dirty.contains(Dirty::FEEDBACK) {
            self.resume_feedback();
        }
        self.dirty.set(Dirty::EMULATION, self.is_emulating() || self.updates.is_watching());
        Ok(())
    }

    #[inline]
    fn graphics_pipeline(&mut self) -> Result<vk::Pipeline> {
        let graphics = |stages: vk::ShaderStageFlags| stages.contains(vk::ShaderStageFlags::VERTEX);
        let shaders = self.state.shaders.as_ref().filter(|shaders| graphics(shaders.0.stages));
        let shaders = shaders.ok_or(Error::Unsupported("draws without a vertex stage"))?;
        let number = *self.sent.key_number.get_or_insert_with(|| self.pipelines.number(&self.sent.key));
        let name = (Arc::as_ptr(&shaders.0).addr(), number);
        if let Some(&pipeline) = self.pipelines.used.get(&name) {
            return Ok(pipeline);
        }
        let pipeline = shaders.pipeline(&self.sent.key, &mut self.counters.pipelines)?;
        self.batch.hold(&shaders.0);
        self.pipelines.used.insert(name, pipeline);
        Ok(pipeline)
    }

    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result<()> {
        self.dispatch_with(|_| Command::Dispatch(groups))
    }

    pub fn dispatch_indirect(&mut self, buffer: &Buffer, offset: u64) -> Result<()> {
        buffer.range(offset, size_of::<vk::DispatchIndirectCommand>() as u64)?;
        self.dispatch_with(|recorder| {
            let Location { buffer, offset } = recorder.read_indirectly(buffer, offset);
            Command::DispatchIndirect { buffer, offset }
        })
    }

    /// Makes a step of the dispatch that `command` gives.
    fn dispatch_with(&mut self, command: impl FnOnce(&mut Self) -> Command) -> Result<()> {
        self.counters.draws += 1;
        self.limit_batch()?;
        let shaders =
            self.state.shaders.clone().filter(|shaders| shaders.0.stages == vk::ShaderStageFlags::COMPUTE);
        let shaders = shaders.ok_or(Error::Unsupported("dispatches without a compute stage"))?;
        let pipeline = shaders.pipeline(&Key::default(), &mut self.counters.pipelines)?;
        self.end_pass();
        self.dirty |= Dirty::DESCRIPTORS | Dirty::EVERY_DESCRIPTOR;
        self.send_descriptors()?;
        self.batch.hold(&shaders.0);
        self.record(Command::Pipeline(vk::PipelineBindPoint::COMPUTE, pipeline));
        self.send_push_constants(shaders.0.layout.raw);
        let counted = self.resume_queries();
        if counted.is_ok() {
            let command = command(self);
            self.record(command);
        }
        self.suspend_queries();
        self.batch.close();
        counted
    }
}
