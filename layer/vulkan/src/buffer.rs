//! Buffers. A [`Buffer`] is a name for a [`Storage`], which is swapped for another ("renamed") when the
//! CPU wants to write what the GPU has yet to read.
//!
//! Bytes that nobody has written read as zero, and never show another buffer's data. Mappable storage is
//! zeroed late, when the GPU or the application is about to see it, since most is overwritten before that.

mod shadow;
mod storage;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, MutexGuard};

use self::shadow::Shadowing;
pub(crate) use self::shadow::{FEW_BYTES, HostBytes, Interest, Reading, Shadow};
pub(crate) use self::storage::Storage;
use crate::memory::{Placement, Spares};
use crate::usage::handle;
use crate::{Error, Result};

pub(crate) fn length(range: &Range<u64>) -> u64 {
    range.end.saturating_sub(range.start)
}

pub(crate) fn overlap(one: &Range<u64>, other: &Range<u64>) -> bool {
    one.start.max(other.start) < one.end.min(other.end)
}

/// The least range that contains both.
pub(crate) fn hull(one: &Range<u64>, other: &Range<u64>) -> Range<u64> {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other.clone(),
        (_, true) => one.clone(),
        _ => one.start.min(other.start)..one.end.max(other.end),
    }
}

/// Bindings follow a buffer when it is renamed, so callers never notice.
#[derive(Clone)]
pub struct Buffer(pub(crate) Arc<Shared>);

handle!(Buffer);

pub(crate) struct Shared {
    size: u64,
    pub placement: Placement,
    contents: Mutex<Contents>,
    /// The address of the current storage and a hint of its slot: with these a batch that already holds
    /// the storage finds it without the lock.
    pub current: AtomicUsize,
    pub slot: AtomicU32,
    /// Changes only under the lock.
    renames: AtomicU64,
    version: AtomicU64,
    /// Shaders, transform feedback or a persistent map may write it without the recorder's knowledge.
    volatile: AtomicBool,
}

pub(crate) struct Contents {
    pub storage: Arc<Storage>,
    /// Nothing outside this range has been written, so no command can depend on it.
    pub defined: Range<u64>,
    /// Outside this range the storage still holds whatever its memory held before.
    pub initialized: Range<u64>,
    /// Covers the CPU's writes that the GPU may have yet to copy in.
    pub staged: Range<u64>,
    pub spares: Spares,
    /// A buffer cannot be renamed while the application has a pointer into it.
    pub maps: u32,
    pub shadowing: Shadowing,
}

impl Contents {
    /// Notes a write that no shadow has seen.
    pub fn define(&mut self, range: Range<u64>) {
        self.defined = hull(&self.defined, &range);
        self.shadowing.note_unseen_write();
    }

    /// The bytes that may matter.
    pub fn live(&self, buffer: &Buffer) -> Range<u64> {
        if buffer.is_volatile() { 0..buffer.size() } else { self.defined.clone() }
    }

    /// Whether a staged write would land on top of what the CPU wrote to `range` now.
    pub fn awaits_staged_write(&mut self, range: &Range<u64>) -> bool {
        if overlap(&self.staged, range) && !self.storage.is_being_written() {
            self.staged = 0..0;
        }
        overlap(&self.staged, range)
    }

    /// Zeroes whatever part of `range` has never been written.
    pub fn initialize(&mut self, range: &Range<u64>) {
        let all = hull(&self.initialized, range);
        let old = if self.initialized.is_empty() { all.end..all.end } else { self.initialized.clone() };
        self.storage.zero(all.start..old.start);
        self.storage.zero(old.end..all.end);
        self.initialized = all;
    }

    /// Lets the CPU write all of a range that the GPU is not using.
    pub fn write(&mut self, range: Range<u64>, fill: impl FnOnce(&mut [u8])) {
        if !self.initialized.is_empty() {
            self.storage.zero(self.initialized.end..range.start);
            self.storage.zero(range.end..self.initialized.start);
        }
        self.storage.write(range.clone(), fill);
        self.initialized = hull(&self.initialized, &range);
        self.defined = hull(&self.defined, &range);
    }

    /// The storage, fit for the GPU to see.
    pub fn settled(&mut self) -> &Arc<Storage> {
        if self.initialized != (0..self.storage.size) {
            self.initialize(&(0..self.storage.size));
        }
        &self.storage
    }
}

impl Buffer {
    /// The storage is taken as it is, and not zeroed.
    pub(crate) fn new(storage: Arc<Storage>, size: u64, placement: impl Into<Placement>) -> Self {
        Self(Arc::new(Shared {
            size,
            placement: placement.into(),
            current: AtomicUsize::new(Arc::as_ptr(&storage).addr()),
            slot: AtomicU32::new(0),
            contents: Mutex::new(Contents {
                defined: 0..0,
                initialized: 0..storage.size,
                staged: 0..0,
                storage,
                spares: Spares::default(),
                maps: 0,
                shadowing: Shadowing::default(),
            }),
            renames: AtomicU64::new(0),
            version: AtomicU64::new(0),
            volatile: AtomicBool::new(false),
        }))
    }

    #[inline]
    pub fn size(&self) -> u64 {
        self.0.size
    }

    #[inline]
    pub fn slice(&self, offset: u64, size: u64) -> Slice {
        Slice { buffer: self.clone(), offset, size }
    }

    /// Changes whenever the contents may have: for caching index ranges and converted vertices.
    /// `None` once it cannot be known, because the buffer was mapped persistently or bound for writing.
    pub fn version(&self) -> Option<u64> {
        (!self.is_volatile()).then(|| self.changes())
    }

    /// Counts the writes that the recorders know of.
    fn changes(&self) -> u64 {
        self.0.version.load(Ordering::Relaxed)
    }

    pub fn set_label(&self, label: &str) {
        let storage = self.contents().storage.clone();
        storage.device().set_label(storage.raw, label);
    }

    /// Locks the buffer for the CPU's own use. The storage may not have been zeroed yet.
    pub(crate) fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.contents.lock()
    }

    /// Locks the buffer in order to give its storage to the GPU.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Contents> {
        let mut contents = self.contents();
        contents.settled();
        contents
    }

    pub(crate) fn storage(&self) -> Arc<Storage> {
        self.lock().storage.clone()
    }

    pub(crate) fn storage_unless_locked(&self) -> Option<Arc<Storage>> {
        Some(self.0.contents.try_lock()?.storage.clone())
    }

    /// Changes when the buffer is renamed.
    #[inline]
    pub(crate) fn storage_address(&self) -> usize {
        self.0.current.load(Ordering::Relaxed)
    }

    /// How often it has been given fresh memory. A recorder follows that only when the buffer is bound again.
    #[inline]
    pub fn renames(&self) -> u64 {
        self.0.renames.load(Ordering::Relaxed)
    }

    /// Checks that a range lies inside the buffer.
    pub(crate) fn range(&self, offset: u64, size: u64) -> Result<Range<u64>> {
        let end = offset.checked_add(size).filter(|&end| end <= self.size());
        Ok(offset..end.ok_or(Error::OutOfBounds)?)
    }

    pub(crate) fn touch(&self) {
        self.0.version.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn is_volatile(&self) -> bool {
        self.0.volatile.load(Ordering::Relaxed)
    }

    pub(crate) fn make_volatile(&self) {
        self.0.volatile.store(true, Ordering::Relaxed);
    }

    pub(crate) fn replace_storage(
        &self,
        contents: &mut Contents,
        storage: Arc<Storage>,
        initialized: Range<u64>,
    ) {
        self.0.current.store(Arc::as_ptr(&storage).addr(), Ordering::Relaxed);
        self.0.renames.store(self.renames() + 1, Ordering::Relaxed);
        let old = std::mem::replace(&mut contents.storage, storage);
        if contents.initialized == (0..old.size) {
            contents.spares.put(old, Weak::new(), |stock| &stock.renamed);
        }
        (contents.initialized, contents.staged) = (initialized, 0..0);
    }
}

/// Part of a buffer. What lies past the buffer's end is cut off where it is bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    pub buffer: Buffer,
    pub offset: u64,
    pub size: u64,
}

impl Slice {
    /// The size once cut off.
    #[inline]
    pub(crate) fn available(&self) -> u64 {
        self.size.min(self.buffer.size().saturating_sub(self.offset))
    }
}
