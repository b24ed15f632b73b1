//! The stream ring: memory for data that is written once and read by the commands that follow.
//!
//! It is a queue of chunks. A full one is reused once no slice refers to it and the GPU is done with it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Recorder;
use crate::buffer::Storage;
use crate::{Buffer, BufferUsage, Result, Slice};

const CHUNK_BYTES: u64 = 1 << 20;
const KEPT_CHUNKS: usize = 64;
/// Enough for any vertex attribute or index.
const LEAST_ALIGNMENT: u64 = 16;

struct Chunk {
    buffer: Buffer,
    storage: Arc<Storage>,
}

#[derive(Default)]
pub(super) struct Ring {
    current: Option<Chunk>,
    /// Names this filling of the current chunk, among those of all rings.
    filling: u64,
    used: u64,
    full: VecDeque<Chunk>,
}

/// Where some data went in the ring. Unlike a slice, it keeps no memory from being reused.
#[derive(Clone, Copy, Debug)]
pub struct Receipt {
    filling: u64,
    offset: u64,
}

impl Recorder {
    /// Copies into the stream ring, aligned for any binding. The slice stays valid while it is held or bound.
    #[inline]
    pub fn stream(&mut self, data: &[u8]) -> Result<Slice> {
        self.stream_with(data.len(), |bytes| bytes.copy_from_slice(data))
    }

    /// The same, with no copy if `receipt` is for this data and the ring still has it.
    #[inline]
    pub(super) fn stream_again(&mut self, data: &[u8], receipt: &mut Option<Receipt>) -> Result<Slice> {
        if let (Some(Receipt { filling, offset }), Some(chunk)) = (*receipt, &self.ring.current)
            && filling == self.ring.filling
        {
            return Ok(chunk.buffer.slice(offset, data.len() as u64));
        }
        let slice = self.stream(data)?;
        *receipt = (slice.size <= CHUNK_BYTES)
            .then_some(Receipt { filling: self.ring.filling, offset: slice.offset });
        Ok(slice)
    }

    /// As `stream_with`, for vertices or indices, at a multiple of `alignment`.
    #[inline]
    pub fn stream_elements(
        &mut self,
        size: usize,
        alignment: u32,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<Slice> {
        self.stage(size as u64, alignment.into(), fill)
    }

    /// As [`Self::stream`], filled in place. `fill` must write every byte that will be used.
    #[inline]
    pub(super) fn stream_with(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Slice> {
        let limits = &self.device.limits().core;
        let alignment =
            limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment);
        self.stage(size as u64, alignment.max(LEAST_ALIGNMENT), fill)
    }

    /// May submit the batch.
    #[inline]
    pub(super) fn stage(&mut self, size: u64, alignment: u64, fill: impl FnOnce(&mut [u8])) -> Result<Slice> {
        let offset = match alignment.is_power_of_two() {
            true => (self.ring.used + alignment - 1) & !(alignment - 1),
            false => self.ring.used.next_multiple_of(alignment),
        };
        if let Some(chunk) = self.ring.current.as_ref().filter(|_| offset.saturating_add(size) <= CHUNK_BYTES)
        {
            chunk.storage.with_bytes(offset..offset + size, fill);
            self.ring.used = offset + size;
            return Ok(chunk.buffer.slice(offset, size));
        }
        let chunk = self.fresh_chunk(size)?;
        chunk.storage.with_bytes(0..size, fill);
        let slice = chunk.buffer.slice(0, size);
        if size <= CHUNK_BYTES {
            static FILLINGS: AtomicU64 = AtomicU64::new(0);
            (self.ring.used, self.ring.filling) = (size, FILLINGS.fetch_add(1, Ordering::Relaxed));
            self.ring.full.extend(self.ring.current.replace(chunk));
        }
        Ok(slice)
    }

    fn fresh_chunk(&mut self, size: u64) -> Result<Chunk> {
        self.limit_batch()?;
        let size = size.max(CHUNK_BYTES);
        self.batch.bytes = self.batch.bytes.saturating_add(size);
        if size == CHUNK_BYTES {
            let free = |chunk: &Chunk| {
                Arc::strong_count(&chunk.buffer.0) == 1 && !chunk.storage.usage.is_busy(&self.device)
            };
            if let Some(chunk) = self.ring.full.iter().position(free).and_then(|at| self.ring.full.remove(at))
            {
                return Ok(chunk);
            }
            if self.ring.full.len() >= KEPT_CHUNKS {
                self.ring.full.pop_front();
            }
        }
        let storage = self.allocate(|device| Storage::new(device, size, BufferUsage::Dynamic))?;
        let buffer = Buffer::new(storage.clone(), size, BufferUsage::Dynamic);
        // Its contents change without passing through `write_buffer`.
        buffer.make_volatile();
        Ok(Chunk { buffer, storage })
    }

    /// Makes a resource, first letting go of finished batches, whose memory it may then take.
    pub(super) fn allocate<T>(&mut self, make: impl FnOnce(&Arc<crate::Device>) -> Result<T>) -> Result<T> {
        self.retire();
        make(&self.device)
    }
}
