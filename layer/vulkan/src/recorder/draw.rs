//! Draws and dispatches.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::emulation::Draw;
use super::{Dirty, Recorder};
use crate::pipeline::Key;
use crate::{Buffer, Capability, Error, Result};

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
        record!(self, cmd_draw(vertices, instances, first_vertex, first_instance));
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
            record!(self, cmd_draw_indexed(indices, instances, first_index, base_vertex, first_instance));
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
        buffer.range(offset, u64::from(draws - 1) * u64::from(stride) + u64::from(size))?;
        let together =
            self.device.has(Capability::MultiDrawIndirect) && stride >= size && !self.is_emulating();
        let draws = match count {
            Some((count, at)) if together && self.device.has(Capability::DrawIndirectCount) => {
                count.range(at, 4)?;
                self.prepare_draw()?;
                let (raw, count) = (self.batch.read_buffer(buffer), self.batch.read_buffer(count));
                match indexed {
                    true => {
                        record!(self, cmd_draw_indexed_indirect_count(raw, offset, count, at, draws, stride))
                    }
                    false => record!(self, cmd_draw_indirect_count(raw, offset, count, at, draws, stride)),
                }
                return Ok(());
            }
            Some((count, at)) => draws.min(self.read_buffer(count, at, 4, bytemuck::pod_read_unaligned)?),
            None => draws,
        };
        if self.is_emulating() {
            let mut offsets = (offset..).step_by(stride as usize).take(draws as usize);
            return offsets.try_for_each(|offset| self.replay_indirect(indexed, buffer, offset));
        }
        self.prepare_draw()?;
        let raw = self.batch.read_buffer(buffer);
        let step = if together { self.device.limits().core.max_draw_indirect_count } else { 1 };
        for first in (0..draws).step_by(step as usize) {
            let (offset, draws) = (offset + u64::from(first) * u64::from(stride), step.min(draws - first));
            match indexed {
                true => record!(self, cmd_draw_indexed_indirect(raw, offset, draws, stride)),
                false => record!(self, cmd_draw_indirect(raw, offset, draws, stride)),
            }
        }
        Ok(())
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

    #[inline(always)]
    fn prepare_direct(&mut self, draw: Draw) -> Result<()> {
        self.counters.draws += 1;
        if self.dirty.is_empty() {
            return Ok(());
        }
        if self.dirty.contains(Dirty::EMULATION) {
            self.emulate(draw)?;
        }
        self.send_dirty()
    }

    pub(super) fn prepare_draw(&mut self) -> Result<()> {
        self.counters.draws += 1;
        if self.dirty.is_empty() { Ok(()) } else { self.send_dirty() }
    }

    fn send_dirty(&mut self) -> Result<()> {
        self.limit_batch()?;
        if self.dirty.contains(Dirty::VERTEX_INPUT) {
            self.send_vertex_input();
        }
        if !Dirty::BINDINGS.contains(self.dirty) {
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
        if !(Dirty::BINDINGS | Dirty::PIPELINE).contains(self.dirty) {
            self.send_state(self.dirty);
        }
        if self.dirty.contains(Dirty::PIPELINE) {
            let pipeline = self.graphics_pipeline()?;
            if std::mem::replace(&mut self.sent.pipeline, pipeline) != pipeline {
                // No pipeline may be bound while transform feedback runs.
                if self.feedback.as_ref().is_some_and(|capture| capture.is_running()) {
                    self.memory_barrier();
                }
                record!(self, cmd_bind_pipeline(vk::PipelineBindPoint::GRAPHICS, pipeline));
            }
        }
        if self.dirty.contains(Dirty::PASS) {
            self.begin_pass()?;
        }
        if self.dirty.contains(Dirty::QUERIES) {
            self.resume_queries()?;
        }
        if self.dirty.contains(Dirty::FEEDBACK) {
            self.resume_feedback();
        }
        self.dirty.set(Dirty::EMULATION, self.is_emulating());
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

    pub fn dispatch(&mut self, [x, y, z]: [u32; 3]) -> Result<()> {
        self.prepare_dispatch()?;
        record!(self, cmd_dispatch(x, y, z));
        self.suspend_queries();
        Ok(())
    }

    pub fn dispatch_indirect(&mut self, buffer: &Buffer, offset: u64) -> Result<()> {
        buffer.range(offset, size_of::<vk::DispatchIndirectCommand>() as u64)?;
        self.prepare_dispatch()?;
        let raw = self.batch.read_buffer(buffer);
        record!(self, cmd_dispatch_indirect(raw, offset));
        self.suspend_queries();
        Ok(())
    }

    fn prepare_dispatch(&mut self) -> Result<()> {
        self.counters.draws += 1;
        self.limit_batch()?;
        let shaders =
            self.state.shaders.clone().filter(|shaders| shaders.0.stages == vk::ShaderStageFlags::COMPUTE);
        let shaders = shaders.ok_or(Error::Unsupported("dispatches without a compute stage"))?;
        let pipeline = shaders.pipeline(&Key::default(), &mut self.counters.pipelines)?;
        self.end_pass();
        self.batch.hold(&shaders.0);
        self.batch
            .begin_shading(vk::PipelineStageFlags2::COMPUTE_SHADER | vk::PipelineStageFlags2::DRAW_INDIRECT);
        record!(self, cmd_bind_pipeline(vk::PipelineBindPoint::COMPUTE, pipeline));
        self.dirty |= Dirty::DESCRIPTORS | Dirty::EVERY_DESCRIPTOR;
        self.send_descriptors()?;
        self.send_push_constants(shaders.0.layout.raw);
        self.resume_queries()
    }
}
