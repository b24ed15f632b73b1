//! Vertex buffers, the index buffer and push constants.

use std::ops::Range;

use ash::vk;

use super::{Dirty, Recorder};
use crate::access::Access;
use crate::batch::{Command, Span};
use crate::{Buffer, BufferUsage, MAX_PUSH_CONSTANTS, MAX_VERTEX_BUFFERS, Result};

/// The size of the zeroed buffer that stands in for a missing one: the least uniform range of any device.
pub(super) const DUMMY_BYTES: u64 = 16384;

pub(super) fn index_size(kind: vk::IndexType) -> u32 {
    match kind {
        vk::IndexType::UINT32 => 4,
        vk::IndexType::UINT16 => 2,
        _ => 1,
    }
}

pub(super) struct Bindings {
    pub vertices: [Option<(Buffer, u64)>; MAX_VERTEX_BUFFERS],
    /// How often each had been renamed, which another recorder may do.
    vertex_renames: [u64; MAX_VERTEX_BUFFERS],
    /// What is bound in their place: see `divisor`.
    pub repeated: [Option<(Buffer, u64)>; MAX_VERTEX_BUFFERS],
    /// A bit for each vertex binding that Vulkan has not been told of.
    pub vertex_dirty: u32,
    pub indices: Option<(Buffer, u64, vk::IndexType)>,
    /// How many indices the index buffer has.
    pub index_count: u32,
    pub constants: [u8; MAX_PUSH_CONSTANTS],
    constants_dirty: Range<usize>,
    /// One to read and one to write.
    dummies: [Option<Buffer>; 2],
}

impl Default for Bindings {
    fn default() -> Self {
        Self {
            vertices: Default::default(),
            vertex_renames: Default::default(),
            repeated: Default::default(),
            vertex_dirty: !0,
            indices: None,
            index_count: 0,
            constants: [0; MAX_PUSH_CONSTANTS],
            constants_dirty: 0..MAX_PUSH_CONSTANTS,
            dummies: Default::default(),
        }
    }
}

impl Bindings {
    pub fn forget_sent(&mut self) {
        self.vertex_dirty = !0;
        self.constants_dirty = 0..MAX_PUSH_CONSTANTS;
    }
}

impl Recorder {
    /// Reads past the buffer's end are safe.
    #[inline]
    pub fn set_vertex_buffer(&mut self, binding: u32, buffer: &Buffer, offset: u64) {
        let Some(slot) = self.bindings.vertices.get_mut(binding as usize) else { return };
        let renames = &mut self.bindings.vertex_renames[binding as usize];
        match slot {
            Some(bound) if bound.0 == *buffer && (bound.1, *renames) == (offset, buffer.renames()) => return,
            Some(bound) if bound.0 == *buffer => bound.1 = offset,
            slot => *slot = Some((buffer.clone(), offset)),
        }
        *renames = buffer.renames();
        self.bindings.vertex_dirty |= 1 << binding;
        self.dirty |= Dirty::VERTEX_BUFFERS;
    }

    /// `offset` is a multiple of the index size. `UINT8_EXT` needs [`crate::Capability::IndexUint8`].
    #[inline]
    pub fn set_index_buffer(&mut self, buffer: &Buffer, offset: u64, kind: vk::IndexType) {
        match &mut self.bindings.indices {
            Some(bound) if bound.0 == *buffer => {
                if (bound.1, bound.2) == (offset, kind) && self.sent.indices.3 == buffer.storage_address() {
                    return;
                }
                (bound.1, bound.2) = (offset, kind);
            }
            slot => *slot = Some((buffer.clone(), offset, kind)),
        }
        let shift = index_size(kind).ilog2();
        let aligned = offset.trailing_zeros() >= shift;
        let count = if aligned { buffer.size().saturating_sub(offset) >> shift } else { 0 };
        self.bindings.index_count = count.try_into().unwrap_or(u32::MAX);
        self.dirty |= Dirty::INDEX_BUFFER;
    }

    /// Every stage sees the device's whole range. The offset and the size are multiples of 4.
    #[inline]
    pub fn set_push_constants(&mut self, offset: u32, data: &[u8]) {
        let range = offset as usize..offset as usize + data.len();
        let Some(stored) = self.bindings.constants.get_mut(range.clone()) else { return };
        stored.copy_from_slice(data);
        let dirty = &mut self.bindings.constants_dirty;
        *dirty = dirty.start.min(range.start)..dirty.end.max(range.end);
        self.dirty |= Dirty::PUSH_CONSTANTS;
    }

    pub(super) fn dummy(&mut self, writable: bool) -> Result<Buffer> {
        let index = usize::from(writable);
        if let Some(dummy) = &self.bindings.dummies[index] {
            return Ok(dummy.clone());
        }
        let dummy = self.create_buffer(DUMMY_BYTES, BufferUsage::Dynamic)?;
        Ok(self.bindings.dummies[index].insert(dummy).clone())
    }

    /// Binds each run of changed buffers with one command.
    pub(super) fn send_vertex_buffers(&mut self) -> Result<()> {
        let wanted = self.bindings.vertex_dirty & self.state.vertex_bindings;
        let (mut left, mut changed) = (wanted, 0u32);
        while left != 0 {
            let index = left.trailing_zeros() as usize;
            left &= left - 1;
            let (raw, offset) = match self.bindings.repeated[index]
                .as_ref()
                .or(self.bindings.vertices[index].as_ref())
            {
                Some((buffer, offset)) if *offset < buffer.size() => {
                    (self.batch.use_buffer(buffer, Access::VERTICES), *offset)
                }
                _ => self.dummy(false).map(|dummy| (self.batch.use_buffer(&dummy, Access::VERTICES), 0))?,
            };
            let sent = &mut self.sent;
            changed |=
                u32::from((sent.vertex_buffers[index], sent.vertex_offsets[index]) != (raw, offset)) << index;
            (sent.vertex_buffers[index], sent.vertex_offsets[index]) = (raw, offset);
        }
        while changed != 0 {
            let first = changed.trailing_zeros();
            let run = first as usize..(first + (changed >> first).trailing_ones()) as usize;
            changed &= (!0u32).checked_shl(run.end as u32).unwrap_or(0);
            let operands = &mut self.batch.operands;
            operands.vertex_offsets.extend_from_slice(&self.sent.vertex_offsets[run.clone()]);
            let span = Span::of(&mut operands.vertex_buffers, &self.sent.vertex_buffers[run]);
            self.record(Command::VertexBuffers { first, span });
        }
        self.bindings.vertex_dirty &= !wanted;
        Ok(())
    }

    #[inline]
    pub(super) fn send_index_buffer(&mut self) {
        if let Some((buffer, offset, kind)) =
            self.bindings.indices.as_ref().filter(|_| self.bindings.index_count > 0)
        {
            let now =
                (self.batch.use_buffer(buffer, Access::INDICES), *offset, *kind, buffer.storage_address());
            if std::mem::replace(&mut self.sent.indices, now) != now {
                self.record(Command::IndexBuffer { kind: *kind, buffer: now.0, offset: *offset });
            }
        }
    }

    #[inline]
    pub(super) fn send_push_constants(&mut self, layout: vk::PipelineLayout) {
        let limit = self.device.limits().core.max_push_constants_size as usize;
        let dirty = std::mem::replace(&mut self.bindings.constants_dirty, Range { start: limit, end: 0 });
        let (start, end) = (dirty.start & !3, dirty.end.next_multiple_of(4).min(limit));
        if start < end {
            let bytes = Span::of(&mut self.batch.operands.bytes, &self.bindings.constants[start..end]);
            self.record(Command::PushConstants { offset: start as u32, bytes, layout });
        }
    }
}
