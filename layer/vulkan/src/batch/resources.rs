//! The resources that a batch keeps alive.
//!
//! A resource remembers its slot in the batch that last looked for it. That finds it at once, unless several
//! recorders use it, and then a hash table does.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ash::vk;

use super::Batch;
use crate::Buffer;
use crate::usage::{Resource, Usage};

/// A resource's place in the batch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot(pub(super) usize);

pub(crate) struct Held {
    resource: Arc<dyn Resource>,
    /// Null unless it is a buffer's storage.
    buffer: vk::Buffer,
    is_written: bool,
    /// The number of the last pass or dispatch that used it, and the index of that use among the step's.
    pub(super) step: u32,
    pub(super) place: u32,
    /// For an image, the index of the last finished step that used it.
    pub(super) last_step: Option<u32>,
}

impl Held {
    #[inline]
    fn address(&self) -> usize {
        Arc::as_ptr(&self.resource).addr()
    }

    #[inline]
    pub(super) fn mark_written(&mut self) {
        if !std::mem::replace(&mut self.is_written, true) {
            self.resource.usage().enlist_writer();
        }
    }
}

impl Batch {
    #[inline]
    fn hinted(&self, hint: &AtomicU32, address: usize) -> Option<Slot> {
        let index = hint.load(Relaxed) as usize;
        (self.held.get(index)?.address() == address).then_some(Slot(index))
    }

    pub fn find<T: Resource>(&self, resource: &Arc<T>) -> Option<Slot> {
        let address = Arc::as_ptr(resource).addr();
        self.hinted(&resource.usage().slot, address).or_else(|| self.slots.get(&address).copied())
    }

    /// Keeps a resource alive until the batch has finished.
    #[inline]
    pub fn hold<T: Resource>(&mut self, resource: &Arc<T>) -> Slot {
        self.hinted(&resource.usage().slot, Arc::as_ptr(resource).addr())
            .unwrap_or_else(|| self.enlist(resource))
    }

    fn enlist<T: Resource>(&mut self, resource: &Arc<T>) -> Slot {
        let slot = *self.slots.entry(Arc::as_ptr(resource).addr()).or_insert_with(|| {
            resource.usage().enlist();
            let (resource, buffer) = (resource.clone(), vk::Buffer::null());
            self.held.push(Held { resource, buffer, is_written: false, step: 0, place: 0, last_step: None });
            Slot(self.held.len() - 1)
        });
        resource.usage().slot.store(slot.0 as u32, Relaxed);
        slot
    }

    /// Holds a buffer's current storage.
    #[inline]
    pub fn hold_buffer(&mut self, buffer: &Buffer) -> (Slot, vk::Buffer) {
        match self.hinted(&buffer.0.slot, buffer.storage_address()) {
            Some(slot) if self.held[slot.0].buffer != vk::Buffer::null() => (slot, self.held[slot.0].buffer),
            _ => self.enlist_buffer(buffer),
        }
    }

    fn enlist_buffer(&mut self, buffer: &Buffer) -> (Slot, vk::Buffer) {
        let storage = &buffer.lock().storage;
        let slot = self.enlist(storage);
        self.held[slot.0].buffer = storage.raw;
        buffer.0.slot.store(slot.0 as u32, Relaxed);
        (slot, storage.raw)
    }

    pub fn is_written(&self, slot: Slot) -> bool {
        self.held[slot.0].is_written
    }

    pub fn usage(&self, slot: Slot) -> &Usage {
        self.held[slot.0].resource.usage()
    }

    /// Tells the resources that the batch writes that it is about to be submitted.
    pub fn announce_writes(&self) {
        self.held.iter().filter(|held| held.is_written).for_each(|held| held.resource.will_be_written());
    }

    /// Empties a batch that was submitted with this timeline value, or refused with 0. What it held moves to
    /// `keeper`, which must be empty.
    pub fn hand_over(&mut self, value: u64, keeper: &mut Vec<Held>) {
        self.held.iter().for_each(|held| held.resource.usage().submit(value, held.is_written));
        self.held.iter().filter(|held| held.is_written).for_each(|held| held.resource.was_written());
        std::mem::swap(&mut self.held, keeper);
        self.clear();
    }
}
