//! Shadows: copies of buffers in ordinary memory, which the CPU reads in their place.
//!
//! Reading the buffer itself may be slow (uncached), impossible (video memory), or need a wait (for a staged
//! write). The CPU's writes go to both, and the GPU's make the shadow stale.
//!
//! Fetching a shadow costs a stall. So a buffer that has been read gets one whenever that is free, and so does
//! a new one while the device's allowance lasts. One that is rewritten again and again unread is dropped.

use std::ops::Range;

use super::{Buffer, Contents, Storage, length};
use crate::memory::{Charge, MAP_ALIGNMENT, Placement};
use crate::{Error, Result};

/// How many times over a shadow may be rewritten before it is first read, and between later reads.
const SPECULATIVE_REWRITES: u64 = 3;
const REWRITES: u64 = 16;
/// This much may be carried over to rename a buffer, so a dynamic one that is no larger always has a shadow.
pub(crate) const FEW_BYTES: u64 = 4 << 10;
/// About what it costs to keep track of a shadow.
const OVERHEAD: u64 = 128;

/// Zeroed bytes in ordinary memory, aligned as the same range of a mapped buffer would be.
pub(crate) struct HostBytes {
    memory: Vec<u8>,
    /// Where in `memory` the range begins.
    skipped: usize,
    range: Range<u64>,
}

impl HostBytes {
    /// Large ones come straight from the kernel, and take no memory until they are written.
    pub fn new(range: Range<u64>) -> Result<Self> {
        let size = usize::try_from(length(&range) + MAP_ALIGNMENT).map_err(|_| Error::OutOfMemory)?;
        let memory: Vec<u8> = bytemuck::try_zeroed_vec(size).map_err(|()| Error::OutOfMemory)?;
        let skipped = (range.start.wrapping_sub(memory.as_ptr().addr() as u64) % MAP_ALIGNMENT) as usize;
        Ok(Self { memory, skipped, range })
    }

    fn place(&self, range: Range<u64>) -> Range<usize> {
        let start = self.skipped + (range.start - self.range.start) as usize;
        start..start + length(&range) as usize
    }

    pub fn get(&self, range: Range<u64>) -> &[u8] {
        &self.memory[self.place(range)]
    }

    pub fn get_mut(&mut self, range: Range<u64>) -> &mut [u8] {
        let place = self.place(range);
        &mut self.memory[place]
    }
}

pub(crate) struct Shadow {
    pub bytes: HostBytes,
    /// The version of the buffer that it shows.
    version: u64,
    /// For a buffer that shaders write, the last submission to have done so.
    last_write: Option<u64>,
    /// The bytes written since it was last read.
    unread: u64,
    /// Held until it is first read.
    speculation: Option<Charge>,
}

impl Shadow {
    /// Zeroed, for the caller to fill with what is defined.
    pub fn new(buffer: &Buffer, storage: &Storage) -> Result<Self> {
        Ok(Self {
            bytes: HostBytes::new(0..buffer.size())?,
            version: buffer.changes(),
            last_write: buffer.is_volatile().then(|| storage.usage.last_write()),
            unread: 0,
            speculation: None,
        })
    }

    /// The buffer has been changed once, in `bytes` bytes that the shadow has too.
    pub fn follow(&mut self, bytes: u64) {
        self.version += 1;
        self.unread += bytes;
    }

    pub fn note_read(&mut self) {
        (self.unread, self.speculation) = (0, None);
    }

    pub fn is_current(&self, buffer: &Buffer, storage: &Storage) -> bool {
        let is_unwritten =
            || !storage.is_being_written() && self.last_write == Some(storage.usage.last_write());
        self.version == buffer.changes() && (!buffer.is_volatile() || is_unwritten())
    }
}

/// What is known of the CPU's reading of a buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Interest {
    #[default]
    Unknown,
    /// A shadow was kept in vain.
    Unread,
    Read,
}

/// How soon the caller is likely to read a buffer again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Once,
    Often,
}

#[derive(Default)]
pub(crate) struct Shadowing {
    pub shadow: Option<Shadow>,
    pub interest: Interest,
    /// Set once the CPU may write the buffer unseen, through a persistent map or as part of a ring.
    pub is_ruled_out: bool,
    /// How often a shadow was fetched. Each time doubles the rewrites that the next one survives.
    fetches: u32,
    /// The reads that found no shadow since the GPU last wrote the buffer, and the submission that did.
    misses: u32,
    missed_write: u64,
}

impl Shadowing {
    pub fn note_unseen_write(&mut self) {
        (self.shadow, self.misses) = (None, 0);
    }
}

impl Contents {
    /// The shadow, if there is one that is up to date.
    pub fn shadow(&mut self, buffer: &Buffer) -> Option<&mut Shadow> {
        let shadow = &mut self.shadowing.shadow;
        shadow.take_if(|shadow| !shadow.is_current(buffer, &self.storage));
        shadow.as_mut()
    }

    /// Takes out the shadow that a write of `range` must go to as well. Give it to [`Self::restore_shadow`].
    /// `may_be_staged` says that the write may not reach the storage at once.
    pub fn take_shadow(
        &mut self,
        buffer: &Buffer,
        range: &Range<u64>,
        may_be_staged: bool,
    ) -> Option<Shadow> {
        if buffer.is_volatile() {
            self.shadowing.shadow = None;
            return None;
        }
        if self.shadow(buffer).is_some() {
            return self.shadowing.shadow.take();
        }
        let is_needed = may_be_staged || !self.storage.is_cached();
        is_needed.then(|| self.start_shadow(buffer, range))?
    }

    /// A shadow of all that lies outside `range`, if one is wanted and can be had without the GPU.
    fn start_shadow(&mut self, buffer: &Buffer, range: &Range<u64>) -> Option<Shadow> {
        let (defined, storage) = (self.defined.clone(), &self.storage);
        let is_replaced = defined.is_empty() || (range.start <= defined.start && defined.end <= range.end);
        if self.shadowing.is_ruled_out
            || !(is_replaced || (storage.is_cached() && !storage.is_being_written()))
        {
            return None;
        }
        let speculation = match self.shadowing.interest {
            _ if self.is_always_shadowed(buffer) => None,
            Interest::Read => None,
            Interest::Unread => return None,
            Interest::Unknown => Some(storage.device().memory.shadows.charge(buffer.size() + OVERHEAD)?),
        };
        let mut shadow = Shadow { speculation, ..Shadow::new(buffer, storage).ok()? };
        if !is_replaced {
            storage.read(defined.clone(), |bytes| shadow.bytes.get_mut(defined).copy_from_slice(bytes));
        }
        Some(shadow)
    }

    fn is_always_shadowed(&self, buffer: &Buffer) -> bool {
        buffer.size() <= FEW_BYTES && buffer.0.placement != Placement::Static && !self.storage.is_cached()
    }

    /// Puts a shadow back, unless it has been written too often for its reads.
    pub fn restore_shadow(&mut self, buffer: &Buffer, shadow: Shadow) {
        let rewrites = match shadow.speculation {
            Some(_) => SPECULATIVE_REWRITES,
            None => REWRITES << self.shadowing.fetches.min(16),
        };
        if shadow.unread > rewrites.saturating_mul(buffer.size()) && !self.is_always_shadowed(buffer) {
            self.shadowing.interest = Interest::Unread;
        } else if !self.shadowing.is_ruled_out {
            self.shadowing.shadow = Some(shadow);
        }
    }

    /// Notes a read that needs the GPU's help, and says whether to fetch a whole shadow for it. Each such read
    /// of the same contents justifies a larger one.
    pub fn note_miss(&mut self, buffer: &Buffer, reading: Reading) -> bool {
        let (shadowing, last_write) = (&mut self.shadowing, self.storage.usage.last_write());
        if buffer.is_volatile() && std::mem::replace(&mut shadowing.missed_write, last_write) != last_write {
            shadowing.misses = 0;
        }
        let first: u64 = if reading == Reading::Often { 64 << 20 } else { 256 << 10 };
        let affordable = first << (2 * shadowing.misses.min(16));
        shadowing.misses = shadowing.misses.saturating_add(1);
        let is_worthwhile = !self.shadowing.is_ruled_out && length(&self.live(buffer)) <= affordable;
        self.shadowing.fetches = self.shadowing.fetches.saturating_add(is_worthwhile.into());
        is_worthwhile
    }
}
