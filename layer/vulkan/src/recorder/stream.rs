//! Rings: memory for data that is written once and read by the commands that follow.
//!
//! A ring is a queue of chunks. A full one is reused once no slice refers to it and the GPU is done with it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Recorder;
use crate::buffer::{Interest, Storage};
use crate::memory::{Placement, Spares};
use crate::{Buffer, Result, Slice};

const CHUNK_BYTES: u64 = 1 << 20;
/// Enough for any vertex attribute or index.
const LEAST_ALIGNMENT: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// What draws read where it lies.
    Stream,
    /// What is copied into a buffer or an image.
    Staging,
}

struct Chunk {
    buffer: Buffer,
    storage: Arc<Storage>,
    is_shadowed: bool,
}

#[derive(Default)]
struct Ring {
    current: Option<Chunk>,
    /// Names this filling of the current chunk, among those of all rings.
    filling: u64,
    used: u64,
    full: Spares,
}

#[derive(Default)]
pub(super) struct Rings {
    stream: Ring,
    staging: Ring,
    /// The CPU has had to read streamed data back, to emulate something, so new chunks keep shadows.
    is_read: bool,
}

impl Rings {
    #[inline]
    fn get(&mut self, purpose: Purpose) -> &mut Ring {
        match purpose {
            Purpose::Stream => &mut self.stream,
            Purpose::Staging => &mut self.staging,
        }
    }

    /// The CPU has read `buffer` with the GPU's help. If that is a chunk, it need not do so again.
    pub fn note_miss(&mut self, buffer: &Buffer) {
        if self.stream.current.as_ref().is_some_and(|chunk| chunk.buffer == *buffer) {
            (self.is_read, self.stream.used) = (true, CHUNK_BYTES);
        }
    }
}

impl Chunk {
    #[inline]
    fn write(&self, offset: u64, size: u64, fill: impl FnOnce(&mut [u8])) -> Slice {
        match self.is_shadowed {
            false => self.storage.write(offset..offset + size, fill),
            true => self.write_with_shadow(offset..offset + size, fill),
        }
        self.buffer.slice(offset, size)
    }

    #[cold]
    fn write_with_shadow(&self, range: std::ops::Range<u64>, fill: impl FnOnce(&mut [u8])) {
        let mut contents = self.buffer.contents();
        match contents.take_shadow(&self.buffer, &range, false) {
            Some(mut shadow) => {
                fill(shadow.bytes.get_mut(range.clone()));
                contents.write(range.clone(), |bytes| bytes.copy_from_slice(shadow.bytes.get(range)));
                shadow.follow(0);
                contents.restore_shadow(&self.buffer, shadow);
            }
            None => contents.write(range, fill),
        }
        self.buffer.touch();
    }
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
        if let (Some(Receipt { filling, offset }), Some(chunk)) = (*receipt, &self.ring.stream.current)
            && filling == self.ring.stream.filling
        {
            return Ok(chunk.buffer.slice(offset, data.len() as u64));
        }
        let slice = self.stream(data)?;
        *receipt = (slice.size <= CHUNK_BYTES)
            .then_some(Receipt { filling: self.ring.stream.filling, offset: slice.offset });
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
        self.append(Purpose::Stream, size as u64, alignment.into(), fill)
    }

    /// As [`Self::stream`], filled in place. `fill` must write every byte that will be used.
    #[inline]
    pub(super) fn stream_with(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Slice> {
        let limits = &self.device.limits().core;
        let alignment =
            limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment);
        self.append(Purpose::Stream, size as u64, alignment.max(LEAST_ALIGNMENT), fill)
    }

    /// Makes room for the source of a copy, in system memory. May submit the batch.
    pub(super) fn stage(&mut self, size: u64, alignment: u64, fill: impl FnOnce(&mut [u8])) -> Result<Slice> {
        self.append(Purpose::Staging, size, alignment, fill)
    }

    /// May submit the batch.
    #[inline]
    fn append(
        &mut self,
        purpose: Purpose,
        size: u64,
        alignment: u64,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<Slice> {
        let ring = self.ring.get(purpose);
        let offset = match alignment.is_power_of_two() {
            true => (ring.used + alignment - 1) & !(alignment - 1),
            false => ring.used.next_multiple_of(alignment),
        };
        if let Some(chunk) = ring.current.as_ref().filter(|_| offset.saturating_add(size) <= CHUNK_BYTES) {
            ring.used = offset + size;
            return Ok(chunk.write(offset, size, fill));
        }
        let chunk = self.fresh_chunk(purpose, size.max(CHUNK_BYTES))?;
        let slice = chunk.write(0, size, fill);
        if size <= CHUNK_BYTES {
            static FILLINGS: AtomicU64 = AtomicU64::new(0);
            let ring = self.ring.get(purpose);
            (ring.used, ring.filling) = (size, FILLINGS.fetch_add(1, Ordering::Relaxed));
            if let Some(full) = ring.current.replace(chunk) {
                ring.full.put(full.storage, Arc::downgrade(&full.buffer.0), |stock| &stock.chunks);
            }
        }
        Ok(slice)
    }

    fn fresh_chunk(&mut self, purpose: Purpose, size: u64) -> Result<Chunk> {
        self.limit_batch()?;
        let placement = match purpose {
            Purpose::Stream => Placement::Dynamic,
            Purpose::Staging => Placement::Staging,
        };
        let storage =
            match (size == CHUNK_BYTES).then(|| self.ring.get(purpose).full.take(&self.device)).flatten() {
                Some(spare) => spare,
                None => self.allocate(|device| Storage::new(device, size, placement))?,
            };
        self.batch.bytes = self.batch.bytes.saturating_add(size);
        let buffer = Buffer::new(storage.clone(), size, placement);
        let is_shadowed = purpose == Purpose::Stream && self.ring.is_read && !storage.is_cached();
        if is_shadowed {
            buffer.contents().shadowing.interest = Interest::Read;
        } else {
            // Its contents change without its knowledge.
            buffer.make_volatile();
            buffer.contents().shadowing.is_ruled_out = true;
        }
        Ok(Chunk { buffer, storage, is_shadowed })
    }
}
