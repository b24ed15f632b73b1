//! Making resources when memory may be short.
//!
//! The device falls back on slower memory by itself. But a resource stays where it is put, and finished frames
//! may soon give back the memory that it should have. So the first shortage is met by waiting and trying again.

use std::sync::Arc;

use super::Recorder;
use crate::{Device, Result};

impl Recorder {
    /// Never submits, so it may be called in the midst of a command, or under a buffer's lock.
    pub(super) fn allocate<T>(&mut self, make: impl Fn(&Arc<Device>) -> Result<T>) -> Result<T> {
        self.allocate_after(make, |_| Ok(()))
    }

    /// May submit the batch, so that what only that holds is freed too.
    pub(super) fn allocate_or_submit<T>(&mut self, make: impl Fn(&Arc<Device>) -> Result<T>) -> Result<T> {
        self.allocate_after(make, Self::flush)
    }

    fn allocate_after<T>(
        &mut self,
        make: impl Fn(&Arc<Device>) -> Result<T>,
        before_waiting: fn(&mut Self) -> Result<()>,
    ) -> Result<T> {
        self.retire();
        let shortages = self.device.memory.shortages();
        let made = make(&self.device);
        if self.device.memory.shortages() == shortages || (made.is_ok() && self.device.is_memory_known_full())
        {
            return made;
        }
        drop(made);
        before_waiting(self)?;
        self.scratch = Default::default();
        if self.batch.is_empty() {
            self.updates = Default::default();
        }
        self.stall(self.device.last_submit())?;
        self.device.release_spare_memory();

        let shortages = self.device.memory.shortages();
        let made = make(&self.device);
        if made.is_ok() && self.device.memory.shortages() != shortages {
            tracing::info!("the best memory is full, so slower memory is used");
            self.device.note_memory_full();
        }
        made
    }
}
