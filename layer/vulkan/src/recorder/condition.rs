//! Conditional rendering on the GPU.
//!
//! A query's result becomes a word in a buffer, the predicate. Vulkan's condition cannot outlive a pass, so it
//! starts and stops with the samples of queries.

use std::sync::Arc;

use ash::vk;

use super::{Answer, Dirty, Query, Recorder};
use crate::access::Access;
use crate::batch::Command;
use crate::buffer::Storage;
use crate::capability::Technique;
use crate::{Buffer, BufferUsage, Capability, Device, Error, QueryKind, Result};

/// For which results of a query commands take effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    UnlessZero,
    IfZero,
}

pub(super) struct Condition {
    predicate: Arc<Storage>,
    sense: Sense,
    is_running: bool,
}

impl Device {
    /// Whether [`Recorder::begin_condition`] works.
    pub fn has_conditions(&self) -> bool {
        // Emulated feedback counts on the CPU, which would not know what was skipped.
        self.adapter().uses(Technique::ConditionalRendering) && self.has(Capability::NativeFeedback)
    }
}

impl Recorder {
    /// Until [`Self::end_condition`], draws, dispatches, [`Self::clear`] and [`Self::blit_conditionally`] depend
    /// on a query that has ended. Never waits.
    pub fn begin_condition(&mut self, query: &Query, sense: Sense) -> Result<()> {
        if !self.device.has_conditions() {
            return Err(Error::Unsupported("conditions"));
        }
        self.end_condition();
        let predicate = self.predicate(query)?;
        self.condition = Some(Condition { predicate, sense, is_running: false });
        self.dirty |= Dirty::QUERIES;
        Ok(())
    }

    pub fn end_condition(&mut self) {
        self.suspend_condition();
        self.condition = None;
    }

    fn predicate(&mut self, query: &Query) -> Result<Arc<Storage>> {
        if let Some(known) = query.0.predicate.get() {
            return Ok(known.clone());
        }
        let storage = self.allocate(|device| Storage::new(device, 4, BufferUsage::Static))?;
        let is_occlusion =
            matches!(query.0.kind, Some(QueryKind::SamplesPassed | QueryKind::AnySamplesPassed));
        match &query.samples()[..] {
            // Unlike a dispatch, a copy can go before the open pass.
            [sample] if is_occlusion => {
                if self.is_in_open_pass(query) {
                    self.end_pass();
                }
                self.copy_sample(sample.clone(), &storage, 0, vk::QueryResultFlags::empty());
            }
            _ => {
                let word = Buffer::new(storage.clone(), 4, BufferUsage::Static).slice(0, 4);
                self.write_query(query, Answer::Result { most: 1 }, &word)?;
            }
        }
        Ok(query.0.predicate.get_or_init(|| storage).clone())
    }

    /// Runs `work` whatever the condition.
    pub(super) fn unconditionally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.suspend_condition();
        let Some(condition) = self.condition.take() else { return work(self) };
        let done = work(self);
        self.condition = Some(condition);
        self.dirty |= Dirty::QUERIES;
        done
    }

    /// Call it in the pass, or the dispatch, that is to obey.
    pub(super) fn resume_condition(&mut self) {
        let Some(condition) = self.condition.as_mut().filter(|condition| !condition.is_running) else {
            return;
        };
        condition.is_running = true;
        let slot = self.batch.hold(&condition.predicate);
        self.batch.use_storage(slot, Access::PREDICATE);
        let flags = match condition.sense {
            Sense::UnlessZero => vk::ConditionalRenderingFlagsEXT::empty(),
            Sense::IfZero => vk::ConditionalRenderingFlagsEXT::INVERTED,
        };
        let buffer = condition.predicate.raw;
        self.record(Command::BeginCondition { flags, buffer });
    }

    pub(super) fn suspend_condition(&mut self) {
        if self.condition.as_mut().is_some_and(|condition| std::mem::take(&mut condition.is_running)) {
            self.record(Command::EndCondition);
        }
    }
}
